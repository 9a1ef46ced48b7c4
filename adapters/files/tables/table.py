"""A grid's data rows as named columns: all of them, or one chunk of a long table."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from copy import copy
from datetime import date
from functools import partial
from itertools import islice
from typing import Any, NamedTuple, TypeVar

import numpy as np

from groundrules.domain.errors import InputError, Place, Problem
from groundrules.domain.messages import Message, option
from .. import limits
from ..column_names import EVIDENCE_COLUMNS, FORMS, NUMBER_FORMS
from ..formats.grid import OVERFLOW, Coded, Column, Grid, Mask, Request
from ..headers.header import Header
from ..hints import hint
from ..options import ReadOptions, option_name
from ..values.cells import (
    ALWAYS_BLANK,
    SHEET_ERRORS,
    Cell,
    CellError,
    UnsettledError,
    as_text,
    clipped,
    is_blank,
    key_of,
    shown,
    shown_list,
)
from ..values.dates import (
    SERIALS_OF_1904,
    Order,
    check_not_half_converted,
    is_serial,
    parse_date,
    settle_order,
)
from ..values.numbers import settle_mark, without_multiple
from ..values.stamps import check_utc_stamps, instant_of, parse_zone, trading_day
from .margins import data_rows
from .report import ROWS_NAMED, Report
from .selection import filters_of, joined_ids, passing

_Parsed = TypeVar("_Parsed")
_IN_BULK = ("price", "rate", "volume", "dividend", "special_dividend", "split", *EVIDENCE_COLUMNS)
_MORE_PAGES = ("nexturl", "next", "nextpage", "nextpagetoken", "nextcursor", "hasmore")


class Found(NamedTuple):
    """One table of a source, ready to be read."""

    grid: Grid
    header: Header
    options: ReadOptions
    report: Report

    def chunks(self) -> Iterator[Table]:
        """The rows under the header. Those of prices or rates come in chunks, and any others whole."""
        grid, header, options, report = self
        filters = {each.position for each in filters_of(header, options)}
        named = {*header.positions.values(), *header.wide, *header.id_parts, *filters}
        named |= set() if header.closes_at is None else {header.closes_at}
        first = next(at for at, label in enumerate(header.labels) if label)
        nameless = [
            at for at in range(first, len(header.labels)) if not header.labels[at] and at not in named
        ]
        is_quotes = header.table in ("prices", "rates")
        numeric = {*header.wide, *(at for name, at in header.positions.items() if name in _IN_BULK)}
        request = Request(
            skip=header.index + 1,
            width=len(header.labels),
            positions=sorted({*named, *nameless}),
            numeric=frozenset(at for at in numeric - filters if is_quotes and header.unit_at(at).factor == 1),
            in_chunks=is_quotes,
        )
        _note_columns(grid, header, named, report)
        chunks = _without_blank_chunks(grid.chunks(request), request.skip)
        following = next(chunks, None)
        while following is not None:
            table, following = Table(self, *following), next(chunks, None)
            table.keep_data_rows(is_last=following is None)
            table.check_nameless(nameless)
            table.check_cents()
            table.settle()
            yield table

    def whole(self) -> Table:
        """The rows under the header, for any kind of table but prices and rates."""
        (table,) = self.chunks()
        return table


def _without_blank_chunks(
    chunks: Iterable[dict[int, Column]], first: int
) -> Iterator[tuple[dict[int, Column], int]]:
    """Each chunk with the index of its first row. Blank rows after a footer must not hide that it is one."""
    start = first
    for columns in chunks:
        if start == first or not all(column.empty().all() for column in columns.values()):
            yield columns, start
        start += len(next(iter(columns.values())))


def _note_columns(grid: Grid, header: Header, named: set[int], report: Report) -> None:
    """Say how the header was understood: its layout, and the columns that were renamed, scaled or ignored."""
    labels = header.labels
    for warning in (*grid.quirks.warnings, *header.warnings):
        report.warn(warning)
    if more := [key for key, value in grid.beside.items() if value and key_of(key) in _MORE_PAGES]:
        report.warn(
            f"it is one page of a longer reply, as its {clipped(more[0])} shows. Record the other pages too."
        )
    for note in (grid.quirks.layout, *grid.quirks.notes, *header.notes):
        if note:
            report.note(note)
    if header.index:
        report.note(f"header on row {grid.number_of(header.index)}")
    parts = "".join(f"+{clipped(labels[at])}" for at in header.id_parts)
    own = {name: clipped(labels[at]) + parts * (name == "security") for name, at in header.positions.items()}
    renamed = [f"{label} as {name}" for name, label in own.items() if label and key_of(label) != key_of(name)]
    if header.table == "prices" and header.closes_at is not None:
        # The snapshot beside these closes has just named its ids.
        renamed = [words for words in renamed if words != f"{own.get('security')} as security"]
    if renamed:
        report.note(", ".join(renamed))
    for at, unit in header.units.items():
        if unit.factor != 1 and at in named:
            report.note(f"{clipped(labels[at])} multiplied by {unit.factor.normalize():,f}")
    read = {*named, *header.read_elsewhere, *grid.quirks.used_columns}
    if ignored := [label for at, label in enumerate(labels) if label and at not in read]:
        report.note(f"ignored {shown_list(ignored)}")


class Table:
    """Data rows as columns by position, with what is needed to parse them and report their faults."""

    def __init__(self, found: Found, columns: dict[int, Column], start: int) -> None:
        """`start` is the index in the grid of the first of these rows."""
        self.grid, self.header, self.options, self.report = found
        self.columns, self._start = columns, start
        indices = np.arange(start, start + len(next(iter(columns.values()))), dtype=np.int32)
        self.rows = np.asarray(self.grid.number_of(indices), np.int32)
        """Each row's number in the file."""
        self.sound = np.ones(len(indices), np.bool_)
        """The rows in which no fault has been found, and which are still to be read."""
        self.mark = "."
        self.other_instruments: Table | None = None
        """The rows that the layout says are no ordinary shares, which were taken out of this table."""
        self._zone = parse_zone(self.options.timezone) if self.options.timezone else None

    def __len__(self) -> int:
        return len(self.rows)

    def keep_data_rows(self, *, is_last: bool) -> None:
        """Leave out margins, the rows that the filters refuse, and those that are no ordinary shares."""
        is_first, last_row = self._start == self.header.index + 1, self.rows[-1:].tolist()
        keep, notes = data_rows(self.columns, self.header, self.grid, self.rows, (is_first, is_last))
        for note in notes:
            self.report.note(note)
        self.keep(keep)
        if is_last and len(self) > 1 and self.rows[-1:].tolist() == last_row:
            self._check_not_cut_short()
        for each in filters_of(self.header, self.options):
            self.keep(passing(each, self.coded_at(each.position), self.report, alone=is_first and is_last))
        self._set_aside_other_instruments()

    def _set_aside_other_instruments(self) -> None:
        quirks, header = self.grid.quirks, self.header
        # Closes that come with no securities do no harm, and the user may have such a line on record.
        is_only_closes = header.table == "prices" and header.closes_at is None and not quirks.holdings
        if not quirks.other_rows or is_only_closes:
            return
        is_other = np.isin(self.rows, list(quirks.other_rows))
        self.other_instruments = self.unreported()
        self.other_instruments.keep(is_other)
        self.keep(~is_other)
        if header.closes_at is None and not self.is_snapshot:
            for number in self.other_instruments.rows.tolist():
                self.report.count(1, "row", f"of {quirks.other_rows[number]} left out")

    @property
    def is_snapshot(self) -> bool:
        """Whether it is a table of securities that has a date."""
        return self.header.table == "securities" and (self.has("date") or bool(self.options.date))

    @property
    def skips_incomplete(self) -> bool:
        """Whether a row that lacks a required value is left out. A snapshot always has a few."""
        return self.options.skip_incomplete or self.header.closes_at is not None

    def _check_not_cut_short(self) -> None:
        """A download that stopped within a line may have stopped within a number."""
        before, last = self.grid.last_widths or (0, 0)
        if self.header.table in ("prices", "rates") and last < len(self.header.labels) <= before:
            message = "the file ends in the middle of this row. Fetch it again, or finish the row."
            self.report.add(Problem(self.place(-1), message), kind="cut short")

    def check_nameless(self, nameless: list[int]) -> None:
        """Refuse values under no column's name, which an unquoted delimiter puts there."""
        for position in (*nameless, OVERFLOW):
            if isinstance(column := self.columns.get(position), Coded):
                self.refuse_rows(~column.holding(ALWAYS_BLANK, str.lower), None, partial(_stray, column))

    def check_cents(self) -> None:
        """Refuse to divide cents by 100 on rows whose currency is itself the cent."""
        for position, unit in self.header.units.items():
            label = self.header.labels[position]
            if position in self.columns and unit.factor * 100 == 1 and "cent" in label.lower():
                words = "its cents would be divided by 100, but ZAC is counted in cents. Write ZAR instead."
                offer = hint(" If every row is in ZAC, use ", option(scale={label: 1}))
                in_cents = self.coded("currency").holding({"ZAC"}, str.upper)
                self.refuse_rows(in_cents, clipped(label), words + offer)

    def keep(self, rows: Mask) -> None:
        """Leave out all other rows."""
        if not rows.all():
            self.columns = {position: column.only(rows) for position, column in self.columns.items()}
            self.rows, self.sound = self.rows[rows], self.sound[rows]

    def coded_at(self, position: int) -> Coded:
        """The column at this position, which was not read as numbers in bulk."""
        column = self.columns[position]
        assert isinstance(column, Coded)
        return column

    def unreported(self) -> Table:
        """The same rows, with a report that is thrown away."""
        twin = copy(self)
        twin.report, twin.sound = Report(self.grid.source), self.sound.copy()
        twin.report.order = self.report.order
        return twin

    def has(self, name: str) -> bool:
        """Whether the file has this column of ours."""
        return name in self.header.positions

    def coded(self, name: str) -> Coded:
        """A column of text, in our words where the vendor has its own. One that the file lacks is empty."""
        if not self.has(name):
            return Coded.filled("", len(self))
        column = self.coded_at(self.header.positions[name])
        if name == "security" and self.header.id_parts:
            parts = (self.header.positions[name], *self.header.id_parts)
            column = joined_ids([(self.header.labels[at], self.coded_at(at)) for at in parts])
        if ours := self.grid.quirks.values.get(name):
            return column.mapped(lambda cell: ours.get(as_text(cell), cell))
        return column

    def label(self, name: str) -> str:
        """The file's own name for a column of ours."""
        position = self.header.positions.get(name)
        return name if position is None else clipped(self.header.labels[position] or name)

    def place(self, index: int, label: str | None = None) -> Place:
        """Where the row at this index is in the file."""
        return Place(self.grid.source, int(self.rows[index]), label)

    def refuse_rows(self, rows: Mask, label: str | None, message: str | Callable[[int], str]) -> None:
        """Report a fault on these rows. A function gives the words for each by its index."""
        found = np.flatnonzero(rows)
        for turn, index in enumerate(found[:ROWS_NAMED].tolist(), 1):
            words = message if isinstance(message, str) else message(index)
            count = 1 if turn < ROWS_NAMED else len(found) - turn + 1
            self.report.add(Problem(self.place(index, label), words), count)

    def parse(self, column: Coded, label: str, parser: Callable[[Cell], Any], offer: str = "") -> Coded:
        """A column's values. A cell that cannot be parsed is reported, and its rows are no longer sound.

        `offer` is a hint for faults that have none of their own.
        """
        values: list[Any] = []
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
                faults[code] = error.message + ("" if error.cures else offer)
                if len(faults) >= limits.FAULTS:
                    self.report.is_cut_off = True
                    break
        if not faults:
            return Coded(values, column.codes)
        wrong = np.isin(column.codes, list(faults))
        if len(faults) == 1:
            self.refuse_rows(wrong, label, lambda index: faults[column.codes[index]])
        else:
            # The examples are different cells, so that a thousand rows of one slip do not hide another.
            rows = np.flatnonzero(wrong)
            _, firsts, counts = np.unique(column.codes[rows], return_index=True, return_counts=True)
            for index, count in sorted(zip(rows[firsts].tolist(), counts.tolist(), strict=True)):
                problem = Problem(self.place(index, label), faults[column.codes[index]])
                self.report.add(problem, count, cell=column.at(index))
        if len(values) < len(column.cells):
            self.report.raise_faults()
        self.sound &= ~wrong
        return Coded(values, column.codes)

    def values(self, name: str, parser: Callable[[Cell], Any], offer: str = "") -> Coded:
        """One of our columns, parsed. One that the file lacks is blank."""
        return self.parse(self.coded(name), self.label(name), parser, offer)

    def filled(self, column: Coded, name: str, default: Any, option: str | None = None) -> Coded:
        """A parsed column with an option's value, if it was given, in its blanks. Those are counted."""
        if default is None:
            return column
        if count := int((~column.stated() & self.sound).sum()):
            self.report.count(count, "row", f"with no {name}: taken as {clipped(str(default))}")
            self.report.used.add(option or name)
        return column.mapped(lambda value: default if value is None else value)

    def flag(self, name: str, parser: Callable[[Any], _Parsed]) -> _Parsed | None:
        """The value of an option that fills empty cells."""
        value = getattr(self.options, name)
        try:
            return parser(value) if value else None
        except CellError as error:
            raise InputError(f"{option_name(name)}: " + error.message) from None

    def flag_date(self) -> date | None:
        """The date that the user gave for rows that have none."""
        if (order := self._stated_order()) and self.options.date and not _is_iso(str(self.options.date)):
            self.report.used.add(order.replace("-", "_"))
        return self.flag("date", lambda value: parse_date(value, self._stated_order()))

    def parse_day(self, cell: Cell) -> date | None:
        """A cell's date, by the table's order of day and month, time zone and date system."""
        if is_blank(cell):
            return None
        day = trading_day(cell, self.report.order, self._zone)
        if self._zone is not None and instant_of(cell, self.report.order):
            self.report.used.add("timezone")
        return day + SERIALS_OF_1904 if self.grid.counts_from_1904 and is_serial(cell) else day

    def _stated_order(self) -> Order | None:
        if self.options.day_first or self.options.month_first:
            return "day-first" if self.options.day_first else "month-first"
        return "year-first" if self.options.year_first else None

    def settle(self) -> None:
        """Fix the order of day and month, and the decimal mark, from all the table's dates and numbers."""
        report, forms = self.report, {at: FORMS.get(name) for name, at in self.header.positions.items()}
        dates = [at for at, form in forms.items() if form == "date"]
        numbers = [*(at for at, form in forms.items() if form in NUMBER_FORMS), *self.header.wide]
        earlier = report.faulty_rows
        try:
            for position in dates if self.grid.is_sheet else ():
                check_not_half_converted(self.coded_at(position).cells)
            report.order = self._stated_order() or report.order or settle_order(self._cells(dates))
            if self._zone is None and (clock := check_utc_stamps(self._cells(dates), report.order)):
                offer = Message(" To give the market's zone, use ", option(timezone=...), ".")
                report.warn(
                    f"stamps of {clock:%H:%M} UTC were taken as written. If that is midnight where the "
                    "market is, they are a day early." + ("" if report.is_typed else offer)
                )
        except UnsettledError as error:
            self._report_unsettled(error, dates)
        try:
            digits = (without_multiple(cell)[0] for cell in self._cells(numbers))
            stated = self.options.decimal_mark or report.mark
            report.mark = self.mark = stated or settle_mark(digits, point_is_usual=self.grid.point_is_usual)
        except UnsettledError as error:
            self._report_unsettled(error, numbers)
        if report.faulty_rows > earlier:
            report.raise_faults()
        if report.order and any(not _is_iso(cell) for cell in self._cells(dates) if cell != ""):
            report.note(f"dates {report.order}")
            report.used.add(report.order.replace("-", "_"))
        if any(map(is_serial, islice(self._cells(dates), 1000))):
            report.note(f"dates as spreadsheet serials{' from 1904' * self.grid.counts_from_1904}")
        if self.mark == ",":
            report.note("decimal commas")

    def _cells(self, positions: list[int]) -> Iterable[Cell]:
        columns = (self.columns[position] for position in positions)
        return (cell for column in columns if isinstance(column, Coded) for cell in column.cells)

    def _report_unsettled(self, error: UnsettledError, positions: list[int]) -> None:
        for position in positions:
            if isinstance(column := self.columns[position], Coded):
                rows = column.matching(lambda cell: error.cell in (cell, without_multiple(cell)[0]))
                if rows.any():
                    label = clipped(self.header.labels[position]) or None
                    self.report.add(Problem(self.place(int(rows.argmax()), label), error.message))
                    return


def _is_iso(cell: Cell) -> bool:
    return as_text(cell)[:4].isdigit() and as_text(cell)[4:5] == "-"


def _stray(column: Coded, index: int) -> str:
    return (
        f"{shown(column.at(index))} is under no column's name. Name its column, "
        "or put quotes around a value that holds the delimiter."
    )
