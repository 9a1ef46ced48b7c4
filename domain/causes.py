"""What a decision can be caused by.

A decision stores its cause as text, such as `review-2024-06-24` or a fact's id. Only this module knows how
that text is made up.
"""

from __future__ import annotations

import re
from datetime import date
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple


class CauseKind(StrEnum):
    """Each kind's value starts its stored text. All but a fact and the launch end with a date."""

    FACT = "fact"
    LAUNCH = "launch"
    REVIEW = "review"
    REWEIGHTING = "reweighting"
    QUARTERLY_UPDATE = "quarterly-update"
    FIRST_PRICE = "first-price"
    FORWARD_CORRECTION = "forward"
    PARENT_AMENDMENT = "amendment"
    UNEXPLAINED = "eligibility"

    def on(self, day: date) -> str:
        """The stored text of the cause of this kind on a day."""
        return f"{self}-{day}"


LAUNCH = CauseKind.LAUNCH.value
"""The stored cause of everything that a launch decides."""

_WORDS = {
    CauseKind.REVIEW: "the review effective {}",
    CauseKind.REWEIGHTING: "the reweighting effective {}",
    CauseKind.QUARTERLY_UPDATE: "the parent series' quarterly update of {}",
    CauseKind.FIRST_PRICE: "the security's first price, on {}",
    CauseKind.FORWARD_CORRECTION: "the forward correction of the closes up to {}",
    CauseKind.PARENT_AMENDMENT: "the change of the parent series' policy on {}",
    CauseKind.UNEXPLAINED: "a change in eligibility on {}",
}
_DATED = re.compile(f"({'|'.join(_WORDS)})-([0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}})")


class Cause(NamedTuple):
    """A cause as a kind and an id. The id is a fact's own, or the ISO date of anything scheduled."""

    kind: CauseKind
    id: str

    @property
    def words(self) -> str:
        """A phrase such as `the review effective 2024-06-24`. A fact is given by its id alone."""
        return "the launch" if self.kind is CauseKind.LAUNCH else _WORDS.get(self.kind, "{}").format(self.id)


@lru_cache(maxsize=4096)
def read_cause(stored: str) -> Cause:
    """The cause that a decision's stored text stands for."""
    if stored == LAUNCH:
        return Cause(CauseKind.LAUNCH, "")
    dated = _DATED.fullmatch(stored)
    return Cause(CauseKind(dated[1]), dated[2]) if dated else Cause(CauseKind.FACT, stored)


def is_review(stored: str) -> bool:
    """Whether a stored cause is a scheduled review, or a scheduled renewal of the weights alone."""
    return read_cause(stored).kind in (CauseKind.REVIEW, CauseKind.REWEIGHTING)
