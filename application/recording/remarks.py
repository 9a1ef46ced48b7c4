"""What there is to say about a batch: counts, faults, warnings and changes, gathered as it is compared."""

from __future__ import annotations

from collections.abc import Iterator

import attrs

from groundrules.domain.errors import Problem
from groundrules.domain.messages import Message, option
from groundrules.domain.wording import listed

CORRECT_IT = Message("To replace it, add ", option(correct=...), ".")
MOST_CHANGES_LISTED = 20
"""A corrected file may change a million figures. This many fit on a screen."""


@attrs.define
class Tally:
    """How many rows of one sort were given, by what became of them."""

    new: int = 0
    corrected: int = 0
    unchanged: int = 0
    passed_over: int = 0
    """Those that were cancelled, and stay so."""


@attrs.define
class Remarks:
    """Everything but the counts. If there is any problem, nothing is recorded."""

    problems: list[Problem] = attrs.Factory(list)
    warnings: list[str] = attrs.Factory(list)
    changes: list[str] = attrs.Factory(list)
    """Each field that a correction changes."""
    revived: list[str] = attrs.Factory(list)
    """The ids of cancelled facts and quotes that are brought back."""
    still_cancelled: list[str] = attrs.Factory(list)

    def note_change(self, words: str) -> None:
        """List a corrected close, rate or field value, unless enough changes are listed already."""
        if len(self.changes) < MOST_CHANGES_LISTED:
            self.changes.append(words)

    def all_warnings(self) -> Iterator[str]:
        """The warnings, and then a sentence each on what stayed cancelled and what came back."""
        yield from self.warnings
        if self.still_cancelled:
            yield Message(
                f"Passed over, because cancelled: {listed(self.still_cancelled)}. ",
                "To bring back what was cancelled, add ",
                option(correct=...),
                ".",
            )
        if self.revived:
            yield f"Brought back, after being cancelled: {listed(self.revived)}."
