"""What there is to say about a batch: counts, faults, warnings and changes, gathered as it is compared."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import attrs

from groundrules.domain.errors import Place, Problem
from groundrules.domain.messages import Message, option
from groundrules.domain.wording import counted, listed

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
    withdrawn: int = 0
    """Those on record that a notice has cancelled."""


@attrs.frozen
class PassedOver:
    """A row of a snapshot or a feed that was left out, and why."""

    security: str
    name: str | None
    cause: str
    source: str
    row: int | None


@attrs.define
class Remarks:
    """Everything but the counts. If there is any problem, nothing is recorded."""

    problems: list[Problem] = attrs.Factory(list)
    warnings: list[str] = attrs.Factory(list)
    changes: list[str] = attrs.Factory(list)
    """What each snapshot, notice or correction changes."""
    revived: list[str] = attrs.Factory(list)
    """The ids of cancelled facts and quotes that are brought back."""
    still_cancelled: list[str] = attrs.Factory(list)
    passed_over: list[PassedOver] = attrs.Factory(list)

    def refuse(self, place: Place, column: str | None, words: str) -> None:
        """Note a fault in one column of a row. The other rows are still looked at."""
        self.problems.append(Problem(place._replace(column=column), words))

    def pass_over(self, place: Place, security: str, name: str | None, cause: str) -> None:
        """Note a row that is left out. `cause` is the words to count it under."""
        self.passed_over.append(PassedOver(security, name, cause, place.source, place.row))

    def passed_over_in_words(self) -> list[str]:
        """A sentence that counts the rows left out by cause, if there are any."""
        counts = Counter(row.cause for row in self.passed_over).most_common()
        causes = ", ".join(f"{cause} ({count:,})" for cause, count in counts)
        return [f"Passed over {counted(len(self.passed_over), 'row')}: {causes}."] if counts else []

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
