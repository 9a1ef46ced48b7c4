"""A grid's data rows as named columns, and the notes and errors that reading them gives."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from datetime import date
from typing import Any, TypeVar

import numpy as np

from ...domain.errors import InputError, Place, Problem
from . import limits
from .cells import (
    ALWAYS_BLANK,
    SHEET_ERRORS,
    Cell,
    CellError,
    argument,
    as_text,
    counted,
    key_of,
    listed,
    printable,
    shown,
)
from .dates import Order, UnsettledError, is_date, is_serial, parse_date, settle_order
from .grid import OVERFLOW, Coded, Column, Grid, Mask, Request
from .layout import Layout
from .names import KIND_BY_KEY
from .numerals import is_number, settle_mark
from .options import ReadOptions
from .values import is_currency

_Parsed = TypeVar("_Parsed")
_TOTAL = re.compile(
    r"(?:grand |sub)?totals?\b|(?:sum|summe|gesamt|count|average|rows|records)\b", re.IGNORECASE
)
_REMARK = re.compile(r"\S\s+\S|:|^[#*©(=_-]|^(?:end|eof|notes?|disclaimer|confidential)$", re.IGNORECASE)
_NUMBER_COLUMNS = ("price", "volume", "rate", "shares", "market_cap", "withholding", "capping", "amount")


class Table:
    def __init__(self, grid: Grid, layout: Layout, options: ReadOptions) -> None:
        self.grid, self.layout, self.options = grid, layout, options
        self.problems: list[Problem] = []
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.order: Order | None = None
        self.mark = "."
        self._filters = self._find_filters()
        named = {*layout.positions.values(), *layout.wide, *self._filters}
        first = next(at for at, label in enumerate(layout.labels) if label)
        self._nameless = [at for at, label in enumerate(layout.labels) if not label and at > first]
        numeric = {*layout.wide}
        if layout.table in ("prices", "rates"):
            numeric |= {at for name, at in layout.positions.items() if name in _NUMBER_COLUMNS}
        request = Request(
            skip=layout.header_index + 1,
            width=len(layout.labels),
            positions=sorted({*named, *self._nameless}),
            numeric=frozenset(numeric.difference(self._filters)),
        )
        self.columns: dict[int, Column] = grid.columns(request)
        start = grid.number_of(request.skip)
        self._empty = np.logical_and.reduce([column.empty() for column in self.columns.values()])
        self.rows = np.arange(start, start + len(self._empty), dtype=np.int32)
        self._note_columns(named)
        self._keep_data_rows()
        self._filter()
        self._check_nameless()

    def __len__(self) -> int:
        return len(self.rows)

    def column(self, name: str) -> Column | None:
        position = self.layout.positions.get(name)
        return None if position is None else self.columns[position]

    def coded(self, name: str) -> Coded:
        """A column of text. One that the file lacks is empty."""
        column = self.column(name) or Coded([""], np.zeros(len(self), np.int32))
        assert isinstance(column, Coded)
        return column

    def label(self, name: str) -> str:
        position = self.layout.positions.get(name)
        return name if position is None else printable(self.layout.labels[position] or name)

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

    def _cells(self, positions: list[int]) -> Iterable[Cell]:
        columns = (self.columns[position] for position in positions)
        return (cell for column in columns if isinstance(column, Coded) for cell in column.cells)

    def _report_unsettled(self, error: UnsettledError, positions: list[int]) -> None:
        for position in positions:
            column = self.columns[position]
            if isinstance(column, Coded) and error.cell in column.cells:
                index = int(np.argmax(column.codes == column.cells.index(error.cell)))
                label = printable(self.layout.labels[position]) or None
                self.problems.append(Problem(self.place(index, label), str(error)))
                return

    def _find_filters(self) -> dict[int, list[str]]:
        filters = {}
        keys = [key_of(label) for label in self.layout.labels] if self.options.where else []
        for name, wanted in self.options.where.items():
            at = keys.index(key_of(name)) if key_of(name) in keys else self.layout.positions.get(name.lower())
            if at is not None:
                filters[at] = [wanted] if isinstance(wanted, str) else [str(value) for value in wanted]
        return filters

    def _note_columns(self, named: set[int]) -> None:
        labels = self.layout.labels
        if self.layout.header_index:
            self.notes.append(f"header on row {self.layout.header_index + 1}")
        renamed = [
            f"{printable(labels[at])} as {name}"
            for name, at in self.layout.positions.items()
            if labels[at] and key_of(labels[at]) != key_of(name)
        ]
        self.notes += [", ".join(renamed)] if renamed else []
        if ignored := [label for at, label in enumerate(labels) if label and at not in named]:
            self.notes.append(f"ignored {listed(ignored)}")

    def _keep_data_rows(self) -> None:
        keep = ~self._empty
        if not self.grid.keyed:
            keep &= ~self._repeated_headers()
            footer = []
            for index in np.flatnonzero(keep)[: -limits.FOOTER_ROWS - 1 : -1].tolist():
                if not self._is_footer(index):
                    break
                footer.append(index)
            if footer:
                keep[footer] = False
                start = shown(self._filled_cells(footer[-1])[0])
                self.notes.append(f"footer from row {self.rows[footer[-1]]} ({start}) left out")
        self.keep(keep)

    def _repeated_headers(self) -> Mask:
        """Files that were joined end to end have a header for each."""
        same = np.ones(len(self), dtype=np.bool_)
        for position in (*self.layout.positions.values(), *self.layout.wide):
            column, label = self.columns[position], self.layout.labels[position]
            if not isinstance(column, Coded) or label not in column.cells:
                return ~np.ones(len(self), dtype=np.bool_)
            same &= column.matching(lambda cell, label=label: cell == label)  # type: ignore[misc]
        return same

    def _filled_cells(self, index: int) -> list[Cell]:
        in_order = sorted(self.columns, key=lambda position: (position == OVERFLOW, position))
        return [cell for position in in_order if (cell := self.columns[position].at(index)) != ""]

    def _is_footer(self, index: int) -> bool:
        """A remark or a total. A row with anything that only data would have is data, and is checked."""
        cells = {name: self.columns[at].at(index) for name, at in self.layout.positions.items()}
        dated = any(is_date(cells.get(name, "")) for name in ("date", "effective", "announced"))
        if dated or key_of(cells.get("kind", "")) in KIND_BY_KEY:
            return False
        if any(is_currency(as_text(cells.get(name, ""))) for name in ("currency", "base", "quote")):
            return False
        filled = self._filled_cells(index)
        first, after_gap = as_text(filled[0]), index > 0 and bool(self._empty[index - 1])
        if _TOTAL.match(first):
            # TOTAL is a company too: with only a number beside it, just a gap or an empty column tells.
            others = [name for name in ("date", "security", "kind", "currency") if name in cells]
            return (
                after_gap
                or bool(self.layout.wide)
                or len(others) > 1
                or (first.lower() != "total"
                and " " in first)
            )
        numbers = [cells.get(name, "") for name in _NUMBER_COLUMNS]
        numbers += [self.columns[at].at(index) for at in self.layout.wide]
        if any(map(is_number, numbers)) or re.match(r"\d+[-/.]\d", first):
            return False
        if self.layout.table == "constituents":
            return (":" in first and " " in first) or (after_gap and len(first.split()) > 3)
        mostly_empty = len(filled) <= 2 or after_gap or len(first.split()) > 3 or ":" in first
        return mostly_empty and bool(_REMARK.search(first) or (after_gap and len(filled) == 1))

    def _filter(self) -> None:
        for position, values in self._filters.items():
            column, label = self.columns[position], self.layout.labels[position]
            assert isinstance(column, Coded)
            wanted = {value.strip().casefold() for value in values}
            keep = column.matching(lambda cell, wanted=wanted: as_text(cell).casefold() in wanted)  # type: ignore[misc]
            flag = " ".join(f"--where {argument(f'{label}={value}')}" for value in values)
            if len(self) and not keep.any():
                found = listed(sorted({as_text(cell) for cell in column.cells}))
                place = Place(self.grid.source, None, printable(label))
                raise InputError([Problem(place, f"no row passes {flag}. The column holds {found}.")])
            self.notes.append(f"{counted(len(self) - int(keep.sum()), 'row')} left out by {flag}")
            self.keep(keep)

    def _check_nameless(self) -> None:
        for position in (*self._nameless, OVERFLOW):
            column = self.columns.get(position)
            if isinstance(column, Coded):
                self.report(
                    column.matching(lambda cell: as_text(cell).lower() not in ALWAYS_BLANK),
                    None,
                    lambda index, column=column: (  # type: ignore[misc]
                        f"{shown(column.at(index))} is under no column's name. Name its column, "
                        "or put quotes around a value that holds the delimiter."
                    ),
                )

    def reading(self, what: str) -> str:
        saved_as = f" ({self.grid.saved_as})" if self.grid.saved_as else ""
        return f"{self.grid.source}{saved_as}: {'; '.join([what, *self.notes])}."
