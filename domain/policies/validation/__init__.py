"""What makes a rulebook unworkable although each of its values is in range.

That is a figure that a policy lacks, one that it would ignore, or two that contradict each other.
"""

from collections.abc import Iterator

from groundrules.domain.rulebook.model import Rulebook
from .faults import Fault, Key
from .markets import country_faults, group_faults, parent_faults
from .schedule import hours_faults, review_faults
from .seats import screen_faults, seat_faults
from .weights import weight_faults

__all__ = ["Fault", "Key", "faults_of", "hours_faults"]

# Our choice: it is the limit of the rulebook's other counts of days.
MOST_STALE_DAYS = 366


def faults_of(rulebook: Rulebook) -> Iterator[Fault]:
    """Every fault but those of the hours, which can be checked only once their zones are known to exist."""
    yield from parent_faults(rulebook.parent)
    for faults in (country_faults, group_faults, seat_faults, screen_faults, review_faults, weight_faults):
        yield from faults(rulebook)
    if rulebook.stale_days > MOST_STALE_DAYS:
        yield Fault(("stale_days",), f"{rulebook.stale_days:,} is more than the limit of {MOST_STALE_DAYS}.")
