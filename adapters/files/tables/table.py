"""A grid's data rows as named columns, and the notes and errors that reading them gives."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from datetime import date
from functools import partial
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from groundrules.domain.errors import InputError, Place, Problem
from groundrules.domain.wording import counted
from .. import limits
from ..formats.grid import OVERFLOW, Coded, Column, Grid, Mask, Request
from ..headers.header import Header
from ..options import ReadOptions
from ..values.cells import (
    ALWAYS_BLANK,
    SHEET_ERRORS,
    Cell,
    CellError,
    argument,
    as_text,
    clipped,
    key_of,
    shown,
    shown_list,
)
from ..values.dates import Order, UnsettledError, is_serial, parse_date, settle_order
from ..values.numbers import settle_mark, sign_of
from .margins import data_rows

_Parsed = TypeVar("_Parsed")
_SIGN_SAMPLE = 500


class Table:
    def __init__(self, grid: Grid, header: Header, options: ReadOptions) -> None:
        self.grid, self.header, self.options = grid, header, options
        self.problems: list[Problem] = []
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.order: Order | None = None
        self.mark = "."
        self._filters = self._find_filters()
        named = {*header.positions.values(), *header.wide, *self._filters}
        first = next(at for at, label in enumerate(header.labels) if label)
        self._nameless = [at for at, label in enumerate(header.labels) if not label and at > first]
        numeric = {*header.wide}
        if header.table in ("prices", "rates"):
            numeric |= {at for name, at in header.positions.items() if name in ("price", "rate", "volume")}
        request = Request(
            skip=header.index + 1,
            width=len(header.labels),
            positions=sorted({*named, *self._nameless}),
            numeric=frozenset(numeric.difference(self._filters)),
        )
        self.columns: dict[int, Column] = grid.columns(request)
        start = grid.number_of(request.skip)
        self.rows = np.arange(start, start + len(next(iter(self.columns.values()))), dtype=np.int32)
        self.last_row = start + len(self.rows) - 1
        self._note_columns(named)
        self._keep_data_rows()
        self._filter()
        self._check_nameless()

    def __len__(self) -> int:
        return len(self.rows)

    def column(self, name: str) -> Column | None:
        position = self.header.positions.get(name)
        return None if position is None else self.columns[position]

    def coded(self, name: str) -> Coded:
        """A column of text. One that the file lacks is empty."""
        if (column := self.column(name)) is None:
            return Coded([""], np.zeros(len(self), np.int32))
        assert isinstance(column, Coded)
        return column

    def label(self, name: str) -> str:
        position = self.header.positions.get(name)
        return name if position is None else clipped(self.header.labels[position] or name)

    def place(self, index: int, label: str | None = None) -> Place:
        return Place(self.grid.source, int(self.rows[index]), label)

    def warn(self, message: str) -> None:
        self.warnings.append(f"{self.grid.source}: {message}")

    def report(self, rows: Mask, label: str | None, message: Callable[[int], str]) -> None:
        room = limits.PROBLEMS if len(self.problems) < 10 * limits.PROBLEMS else 0
        for index in np.flatnonzero(rows)[:room].tolist():
            self.problems.append(Problem(self.place(index, label), message(index)))

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(sorted(self.problems, key=lambda each: each.place.row or 0)[: limits.PROBLEMS])

    def keep(self, rows: Mask) -> None:
        if not rows.all():
            self.columns = {position: column.only(rows) for position, column in self.columns.items()}
            self.rows = self.rows[rows]

    def parse(
        self, column: Coded, label: str, parser: Callable[[Cell], _Parsed]
    ) -> tuple[list[_Parsed | None], Mask | None]:
        """Each distinct cell's value, and the rows, if any, whose cell was reported as wrong."""
        values: list[_Parsed | None] = []
        faults: dict[int, str] = {}
        for code, cell in enumerate(column.cells):
            try:
                if cell in SHEET_ERRORS:
                    raise CellError(
                        f"{cell} is a formula that failed or was never calculated. Put in its value."
                    )
                values.append(parser(cell))
            except CellError as error:
                values.append(None)
                faults[code] = str(error)
                if len(faults) >= 10 * limits.PROBLEMS:
                    break
        if not faults:
            return values, None
        wrong = np.isin(column.codes, list(faults))
        self.report(wrong, label, lambda index: faults[int(column.codes[index])])
        if len(values) < len(column.cells):
            self.raise_problems()
        return values, wrong

    def flag(self, name: str, parser: Callable[[Any], _Parsed]) -> _Parsed | None:
        """The value of an option that fills empty cells."""
        value = getattr(self.options, name)
        try:
            return parser(value) if value else None
        except CellError as error:
            raise InputError(f"--{name}: {error}") from None

    def flag_date(self) -> date | None:
        return self.flag("date", lambda value: parse_date(value, self._stated_order()))

    def _stated_order(self) -> Order | None:
        if self.options.day_first or self.options.month_first:
            return "day-first" if self.options.day_first else "month-first"
        return "year-first" if self.options.year_first else None

    def settle(self, dates: Iterable[int], numbers: Iterable[int]) -> None:
        """Fixes the order of day and month, and the decimal mark, from the columns at these positions."""
        dates, numbers = list(dates), list(numbers)
        earlier = len(self.problems)
        try:
            self.order = self._stated_order() or settle_order(self._cells(dates))
        except UnsettledError as error:
            self._report_unsettled(error, dates)
        try:
            usual = self.grid.point_is_usual
            self.mark = self.options.decimal_mark or settle_mark(self._cells(numbers), point_is_usual=usual)
        except UnsettledError as error:
            self._report_unsettled(error, numbers)
        if len(self.problems) > earlier:
            self.raise_problems()
        self.notes += [f"dates {self.order}"] if self.order and dates else []
        self.notes += ["dates as spreadsheet serials"] if any(map(is_serial, self._cells(dates))) else []
        self.notes += ["decimal commas"] if self.mark == "," else []
        if signs := {sign for cell in islice(self._cells(numbers), _SIGN_SAMPLE) if (sign := sign_of(cell))}:
            self.notes.append(f"numbers marked {shown_list(sorted(signs))}, not converted")

    def _cells(self, positions: list[int]) -> Iterable[Cell]:
        columns = (self.columns[position] for position in positions)
        return (cell for column in columns if isinstance(column, Coded) for cell in column.cells)

    def _report_unsettled(self, error: UnsettledError, positions: list[int]) -> None:
        for position in positions:
            column = self.columns[position]
            if isinstance(column, Coded) and error.cell in column.cells:
                index = int(np.argmax(column.codes == column.cells.index(error.cell)))
                label = clipped(self.header.labels[position]) or None
                self.problems.append(Problem(self.place(index, label), str(error)))
                return

    def _find_filters(self) -> dict[int, list[str]]:
        filters = {}
        keys = [key_of(label) for label in self.header.labels] if self.options.where else []
        for name, wanted in self.options.where.items():
            at = keys.index(key_of(name)) if key_of(name) in keys else self.header.positions.get(name.lower())
            if at is not None:
                filters[at] = [wanted] if isinstance(wanted, str) else [str(value) for value in wanted]
        return filters

    def _note_columns(self, named: set[int]) -> None:
        labels = self.header.labels
        if self.header.index:
            self.notes.append(f"header on row {self.header.index + 1}")
        renamed = [
            f"{clipped(labels[at])} as {name}"
            for name, at in self.header.positions.items()
            if labels[at] and key_of(labels[at]) != key_of(name)
        ]
        self.notes += [", ".join(renamed)] if renamed else []
        if ignored := [label for at, label in enumerate(labels) if label and at not in named]:
            self.notes.append(f"ignored {shown_list(ignored)}")

    def _keep_data_rows(self) -> None:
        keep, note = data_rows(self.columns, self.header, self.grid)
        self.notes += note
        self.keep(keep)

    def _filter(self) -> None:
        for position, values in self._filters.items():
            column, label = self.columns[position], self.header.labels[position]
            assert isinstance(column, Coded)
            wanted = {value.strip().casefold() for value in values}
            keep = column.holding(wanted, str.casefold)
            flag = " ".join(f"--where {argument(f'{label}={value}')}" for value in values)
            if len(self) and not keep.any():
                found = shown_list(sorted({as_text(cell) for cell in column.cells}))
                place = Place(self.grid.source, None, clipped(label))
                raise InputError([Problem(place, f"no row passes {flag}. The column holds {found}.")])
            self.notes.append(f"{counted(len(self) - int(keep.sum()), 'row')} left out by {flag}")
            self.keep(keep)

    def _check_nameless(self) -> None:
        for position in (*self._nameless, OVERFLOW):
            if isinstance(column := self.columns.get(position), Coded):
                self.report(~column.holding(ALWAYS_BLANK, str.lower), None, partial(_stray, column))

    def reading(self, what: str) -> str:
        saved_as = f" ({self.grid.saved_as})" if self.grid.saved_as else ""
        return f"{self.grid.source}{saved_as}: {'; '.join([what, *self.notes])}."


def _stray(column: Coded, index: int) -> str:
    return (
        f"{shown(column.at(index))} is under no column's name. Name its column, "
        "or put quotes around a value that holds the delimiter."
    )
