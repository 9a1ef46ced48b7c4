"""What reading one table has found, over all its chunks: notes, warnings, faults, and the options used."""

from __future__ import annotations

import re
from collections import Counter

import attrs

from groundrules.domain.errors import InputError, Problem
from groundrules.domain.wording import counted
from .. import limits
from ..values.dates import Order

_VALUE = re.compile(r"'[^']*'|(?<![\w-])-?\d[\d.,:e+-]*")
_GUESS = re.compile(r" Did you mean [^?]*\?")
_MOST_EXAMPLES = 8
_FEWEST_JOINED = 3


@attrs.define
class _Fault:
    """One kind of fault in one column."""

    examples: list[Problem] = attrs.Factory(list)
    rows: int = 0


class Report:
    def __init__(self, source: str) -> None:
        self.source = source
        self.order: Order | None = None
        self.mark: str | None = None
        self.used: set[str] = set()
        """The options that made a difference."""
        self.is_cut_off = False
        """Whether reading stopped at a limit of faults, so that their counts are too low."""
        self._faults: dict[tuple[str | None, str], _Fault] = {}
        self._notes: Counter[str | tuple[str, str | None, str]] = Counter()
        self._warnings: dict[str, None] = {}

    def note(self, text: str) -> None:
        self._notes[text] += 1

    def count(self, number: int, noun: str, rest: str, plural: str | None = None) -> None:
        """Notes `3 rows left out`, adding up the counts of the same words."""
        if number:
            self._notes[noun, plural, rest] += number

    def warn(self, message: str) -> None:
        self._warnings[f"{self.source}: {message}"] = None

    @property
    def notes(self) -> list[str]:
        return [
            key if isinstance(key, str) else f"{counted(number, key[0], key[1])} {key[2]}"
            for key, number in self._notes.items()
        ]

    @property
    def warnings(self) -> list[str]:
        return list(self._warnings)

    @property
    def faulty_rows(self) -> int:
        return sum(fault.rows for fault in self._faults.values())

    def add(self, problem: Problem, rows: int = 1, kind: str | None = None) -> None:
        """Adds a fault on `rows` rows. By default its kind is its words, less their values."""
        key = problem.place.column, kind or _VALUE.sub("", _GUESS.sub("", problem.message))
        if key in self._faults or len(self._faults) < limits.PROBLEMS:
            fault = self._faults.setdefault(key, _Fault())
            fault.rows += rows
            if len(fault.examples) <= _MOST_EXAMPLES:
                fault.examples.append(problem)

    def raise_faults(self) -> None:
        problems = [problem for fault in self._faults.values() for problem in self._joined(fault)]
        if problems:
            raise InputError(sorted(problems, key=lambda each: each.place.row or 0)[: limits.PROBLEMS])

    def _joined(self, fault: _Fault) -> list[Problem]:
        if fault.rows == len(fault.examples) < _FEWEST_JOINED:
            return fault.examples
        first, *others = sorted(fault.examples, key=lambda each: each.place.row or 0)
        rows = []
        for other in others:
            value = _VALUE.match(other.message) if other.message != first.message else None
            rows.append(f"row {other.place.row}" + (f" ({value[0]})" if value else ""))
        among = (
            f"{': ' if fault.rows == len(fault.examples) else ', among them '}{', '.join(rows)}"
            if rows
            else ""
        )
        how_many = f"{'at least ' * self.is_cut_off}{counted(fault.rows, 'row')}"
        return [Problem(first.place, f"{first.message} This is so on {how_many} in all{among}.")]
