"""What reading one table has found, over all its chunks: notes, warnings, faults, and the options used."""

from __future__ import annotations

from collections import Counter

import attrs

from groundrules.domain.errors import InputError, Problem
from groundrules.domain.wording import counted
from .. import limits
from ..values.cells import Cell, shown
from ..values.dates import Order

ROWS_NAMED = 9
_FEWEST_JOINED = 3
"""From this many on, faults of one kind are told as one, which names up to `ROWS_NAMED` rows."""


@attrs.define
class _Fault:
    """One kind of fault in one column: how many rows have it, and the first few, each with its cell."""

    examples: list[tuple[Problem, Cell | None]] = attrs.Factory(list)
    rows: int = 0


class Report:
    """What there is to say of one table."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.is_typed = False
        """Whether it is one fact that was typed by hand, and so no vendor's."""
        self.order: Order | None = None
        self.mark: str | None = None
        """The decimal mark. Like the order of day and month, the first chunk settles it for all."""
        self.used: set[str] = set()
        """The options that made a difference."""
        self.is_cut_off = False
        """Whether reading stopped at a limit of faults, so that their counts are too low."""
        self._faults: dict[tuple[str | None, str], _Fault] = {}
        self._notes: Counter[str | tuple[str, str | None, str]] = Counter()
        self._warnings: dict[str, None] = {}

    def note(self, text: str) -> None:
        """Add some words to the sentence that says how the table was read."""
        self._notes[text] += 1

    def count(self, number: int, noun: str, rest: str, plural: str | None = None) -> None:
        """Note `3 rows left out`, adding up the counts of the same words."""
        if number:
            self._notes[noun, plural, rest] += number

    def warn(self, message: str) -> None:
        """Add a warning, once."""
        self._warnings[message] = None

    @property
    def notes(self) -> list[str]:
        """The notes and counts, in the order in which they were first made."""
        return [
            key if isinstance(key, str) else f"{counted(number, key[0], key[1])} {key[2]}"
            for key, number in self._notes.items()
        ]

    @property
    def warnings(self) -> list[str]:
        """The warnings, which do not yet name their file."""
        return list(self._warnings)

    @property
    def faulty_rows(self) -> int:
        """How many faults have been found on rows so far."""
        return sum(fault.rows for fault in self._faults.values())

    def add(self, problem: Problem, rows: int = 1, *, kind: str = "", cell: Cell | None = None) -> None:
        """Add a fault on `rows` rows. Many of one `kind` in one column are told as one, with their cells."""
        key = problem.place.column, kind
        if key in self._faults or len(self._faults) < limits.PROBLEMS:
            fault = self._faults.setdefault(key, _Fault())
            fault.rows += rows
            if len(fault.examples) < ROWS_NAMED:
                fault.examples.append((problem, cell))

    def raise_faults(self) -> None:
        """Refuse the table, if any fault has been found."""
        problems = [problem for fault in self._faults.values() for problem in self._joined(fault)]
        if problems:
            raise InputError(sorted(problems, key=lambda each: each.place.row or 0)[: limits.PROBLEMS])

    def _joined(self, fault: _Fault) -> list[Problem]:
        if fault.rows == len(fault.examples) < _FEWEST_JOINED:
            return [problem for problem, _ in fault.examples]
        (first, first_cell), *others = sorted(fault.examples, key=lambda each: each[0].place.row or 0)
        rows = ", ".join(
            f"row {problem.place.row}" + ("" if cell is None or cell == first_cell else f" ({shown(cell)})")
            for problem, cell in others
        )
        among = f"{': ' if fault.rows == len(fault.examples) else ', among them '}{rows}" if rows else ""
        how_many = f"{'at least ' * self.is_cut_off}{counted(fault.rows, 'row')}"
        return [Problem(first.place, first.message + f" In all, {how_many} have such a fault{among}.")]
