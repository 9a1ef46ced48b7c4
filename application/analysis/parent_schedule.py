"""The days on which a parent series will act by itself."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date

from groundrules.domain import index_days
from groundrules.domain.market.securities import Halt
from groundrules.domain.rulebook.model import ParentPolicy


def quarterly_updates(policy: ParentPolicy, first: date) -> Iterator[date]:
    """A parent series' quarterly updates, from a day to the end of the next year."""
    for year in (first.year, first.year + 1):
        days = (index_days.after_third_friday(year, month) for month in sorted(set(policy.quarterly.months)))
        yield from (day for day in days if day >= first)


def deletion_day(halt: Halt, policy: ParentPolicy) -> date | None:
    """The day on which a suspension that goes on leads to a deletion. None if it never does."""
    if policy.suspension_days is None:
        return None
    if not halt.retained:
        return index_days.shift(halt.fact.day, policy.suspension_days)
    return halt.retained_until and index_days.shift(halt.retained_until, 1)
