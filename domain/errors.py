"""The exceptions that groundrules raises. Each message names the cause and, where it can, the cure."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from .messages import Cure, Message, joined


class Place(NamedTuple):
    """Where a value came from. `row` counts as a spreadsheet does, from 1 and with the header."""

    source: str = ""
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        parts = (self.source, self.row and f"row {self.row}", self.column and f"column {self.column}")
        return ", ".join(str(part) for part in parts if part)


class Problem(NamedTuple):
    """One fault in the input: where it is, and what is wrong. The message may offer cures."""

    place: Place
    message: str

    def with_place(self) -> Message:
        """The message, after the file, row and column that it is about."""
        return Message(f"{self.place}: " if str(self.place) else "", self.message)

    def __str__(self) -> str:
        return self.with_place()


class GroundrulesError(Exception):
    """The base of every refusal."""

    @property
    def message(self) -> Message:
        """What is wrong and what to do, with the cures kept as data."""
        return Message(self.args[0] if self.args and isinstance(self.args[0], str) else str(self))

    @property
    def cures(self) -> tuple[Cure, ...]:
        """What the message suggests doing, each as a verb with its arguments."""
        return self.message.cures


class InputError(GroundrulesError):
    """Input is wrong, and nothing was recorded. `problems` holds each fault with its place."""

    # Our choice: about one screen of a terminal.
    MOST_SHOWN = 20

    def __init__(self, problems: Iterable[Problem] | str) -> None:
        self.problems = (Problem(Place(), problems),) if isinstance(problems, str) else tuple(problems)
        lines: list[str] = [problem.with_place() for problem in self.problems[: self.MOST_SHOWN]]
        if len(self.problems) > self.MOST_SHOWN:
            lines.append(f"... and at least {len(self.problems) - self.MOST_SHOWN} more.")
        super().__init__(joined("\n", lines))


class NotFoundError(GroundrulesError):
    """The ledger has no such index, security, fact or day."""


class CalculationError(GroundrulesError):
    """A day cannot be calculated from the facts on record."""


class LedgerError(GroundrulesError):
    """The ledger is missing, damaged, foreign, too new, out of reach or out of space."""


class ConflictError(LedgerError):
    """Another writer got there first. Doing the same again is safe."""


def nearest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the closest choice, with a leading space, or nothing."""
    from difflib import get_close_matches

    by_folded = {choice.casefold(): choice for choice in choices}
    # Our choice of cutoff, a little below difflib's 0.6, so that a slip in a short name still finds it.
    matches = get_close_matches(word.casefold()[:100], by_folded, n=1, cutoff=0.55)
    return f" Did you mean {by_folded[matches[0]]!r}?" if matches else ""
