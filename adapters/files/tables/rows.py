"""Tables whose rows each become one object: their parsed columns, their rows, and the objects made."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np

from groundrules.domain.errors import InputError, Place, Problem
from groundrules.domain.event import Event
from groundrules.domain.facts.fields import build, fields_of
from groundrules.domain.messages import option
from groundrules.domain.wording import counted
from .. import limits
from ..formats.grid import Mask
from ..values.cells import CellError, as_text, clipped, or_use, shown, shown_list
from ..values.identifiers import exchange_code, parse_identifier
from .arrays import Codes
from .parsers import READ_FIELDS, ignoring, parser_for, warn_of_numeric_ids
from .repeats import refuse_clashes
from .table import Table

_Made = TypeVar("_Made")
_Event = TypeVar("_Event", bound=Event)
Values = dict[str, Any]

_ROUNDED = re.compile(r"\d(?:[.,]\d{1,5})?E\+\d\d")
_WORDS_FOR_NOTHING = ("NA", "NULL", "null", "None", "nan", "NaN")


class IncompleteRowError(InputError):
    """A row's only fault is that it lacks required values. Each problem's column is one of them."""


class Parsed(NamedTuple):
    """A column's distinct values, with None for a blank, and each row's place among them."""

    values: list[Any]
    codes: Codes

    @classmethod
    def of(cls, values: Iterable[Any]) -> Parsed:
        """The column that has these values, one for each row."""
        places: dict[Any, int] = {}
        codes = np.array([places.setdefault(value, len(places)) for value in values], np.int32)
        return cls(list(places), codes)

    def stated(self) -> Mask:
        """Which rows have a value."""
        stated: Mask = np.array([value is not None for value in self.values], np.bool_)[self.codes]
        return stated

    def cleared(self, rows: Mask) -> Parsed:
        """The column with these rows blank."""
        return Parsed([*self.values, None], np.where(rows, np.int32(len(self.values)), self.codes))

    def of_row(self, index: int) -> Any:
        """One row's value."""
        return self.values[self.codes[index]]

    def at(self, rows: Any) -> list[Any]:
        """The values of some rows, given as a mask, indices or a slice."""
        return list(map(self.values.__getitem__, self.codes[rows].tolist()))


class Rows:
    """A table's columns, each distinct cell parsed once."""

    def __init__(
        self, table: Table, unparsed: Collection[str] = (), more_numbers: Iterable[int] = ()
    ) -> None:
        """The caller parses the `unparsed` columns. `more_numbers` also bear on the decimal mark."""
        self.table = table
        positions = {name: at for name, at in table.header.positions.items() if name not in unparsed}
        forms = {at: READ_FIELDS[name].form for name, at in positions.items() if name in READ_FIELDS}
        numbers = [at for at, form in forms.items() if form in ("number", "whole", "fraction")]
        dates = [at for at, form in forms.items() if form == "date"]
        table.settle(dates, [*numbers, *more_numbers])
        warn_of_numeric_ids(table)
        if rounded := [cell for cell in table.coded("shares").cells if _ROUNDED.fullmatch(as_text(cell))]:
            table.report.warn(f"shares such as {shown(rounded[0])} may have been rounded by a spreadsheet.")
        self.columns: dict[str, Parsed] = {}
        self.sound = np.ones(len(table), dtype=np.bool_)
        """The rows whose cells could all be read."""
        for name in positions:
            column = table.coded(name)
            values, wrong = table.parse(column, table.label(name), parser_for(table, name))
            self.columns[name] = Parsed(values, column.codes)
            if wrong is not None:
                self.sound &= ~wrong
        self._drop_words_for_nothing(numbers + dates)

    def _drop_words_for_nothing(self, typed: list[int]) -> None:
        """A table that writes NA for a number it lacks does the same for a company, which is then no id."""
        table, positions = self.table, self.table.header.positions
        names = [name for name in self.columns if positions[name] not in typed and name != "security"]
        for word in _WORDS_FOR_NOTHING:
            if any(word in table.coded(name).cells for name, at in positions.items() if at in typed):
                for name in names:
                    is_namibia = name == "country" and table.header.table != "events"
                    if word in self.columns[name].values and not is_namibia:
                        rows = table.coded(name).holding({word})
                        own = table.coded("security").holding({word} if name == "company" else ())
                        self.columns[name] = self.columns[name].cleared(rows & ~own)

    def fill(self, name: str, default: Any, option: str | None = None) -> None:
        """Puts an option's value in a column's blanks, and counts them."""
        if default is not None:
            column = self.columns.get(name) or Parsed([None], np.zeros(len(self.table), np.int32))
            if count := int((~column.stated() & self.sound).sum()):
                self.table.report.count(count, "row", f"with no {name}: taken as {clipped(str(default))}")
                self.table.report.used.add(option or name)
            self.columns[name] = Parsed(
                [default if each is None else each for each in column.values], column.codes
            )

    def check_identifiers(self, names: Iterable[str]) -> None:
        """Tests check digits. A wrong one is refused, unless its column is the id, which need not be one."""
        table, positions = self.table, self.table.header.positions
        for name in filter(self.columns.__contains__, names):
            column, label = self.columns[name], table.label(name)
            values, faults = [], [""] * len(column.values)
            for code, text in enumerate(column.values):
                try:
                    values.append(
                        text and (exchange_code(text) if name == "exchange" else parse_identifier(name, text))
                    )
                except CellError as error:
                    values.append(None)
                    faults[code] = error.message + " Mend it."
            checked = self.columns[name] = Parsed(values, column.codes)
            lost = column.stated() & ~checked.stated()
            if name != "exchange" and positions[name] != positions.get("security"):
                # The text stays, so that the row is not also refused for lacking it.
                checked.values[:] = [each or text for each, text in zip(values, column.values, strict=True)]
                table.refuse_rows(lost, label, Parsed(faults, column.codes).of_row, ignoring(label))
            elif lost.any():
                what = (
                    "name no exchange that is known here" if name == "exchange" else "fail their check digit"
                )
                examples = shown_list(list(dict.fromkeys(column.at(lost))))
                table.report.warn(f"some values under {label} {what}, so {name} was left empty: {examples}.")

    def each(self, which: Mask | None = None) -> Iterator[tuple[Place, Values]]:
        """The stated values of each sound row."""
        indices = np.flatnonzero(self.sound if which is None else self.sound & which)
        names, source = list(self.columns), self.table.grid.source
        columns = [column.at(indices) for column in self.columns.values()]
        for number, *cells in zip(self.table.rows[indices].tolist(), *columns, strict=True):
            values = {name: cell for name, cell in zip(names, cells, strict=True) if cell is not None}
            if values or self.table.grid.keyed:
                yield Place(source, number), values


def built(cls: type[_Event], values: Values, place: Place) -> _Event:
    """A checked security, withholding rate or fact. One that only lacks values is an incomplete row."""
    try:
        return build(cls, values, place)
    except InputError as error:
        required = {"effective", *(name for name, is_required in fields_of(cls).items() if is_required)}
        lacking = {name for name in required if values.get(name) is None}
        if all(problem.place.column in lacking for problem in error.problems):
            raise IncompleteRowError(error.problems) from None
        raise


def require(values: Values, names: Iterable[str], what: str, place: Place) -> None:
    """Refuse a row as incomplete if it lacks any of these values. `what` is such as `a weight`."""
    if lacking := [name for name in names if name not in values]:
        raise IncompleteRowError(
            Problem(place._replace(column=name), f"{what} needs {name}. Fill it in.") for name in lacking
        )


def made_from(
    table: Table, rows: Iterable[tuple[Place, Values]], make: Callable[[Values, Place], _Made]
) -> Iterator[tuple[Place, _Made]]:
    """Each row's object. A row that cannot be one is reported, or left out if it is only incomplete."""
    incomplete: list[str] = []
    for place, values in rows:
        try:
            yield place, make(values, place)
        except InputError as error:
            is_incomplete = isinstance(error, IncompleteRowError)
            if is_incomplete and table.options.skip_incomplete:
                incomplete.append(str(place.row))
                continue
            for problem in error.problems:
                _report_row_fault(table, problem, is_lacking=is_incomplete)
            if table.report.faulty_rows >= limits.FAULTS:
                table.report.is_cut_off = True
                break
    if incomplete:
        table.report.warn(f"left out {counted(len(incomplete), 'incomplete row')}: {shown_list(incomplete)}.")


def distinct(
    table: Table,
    objects: Iterable[tuple[Place, _Made]],
    identity: Callable[[_Made], Hashable],
    describe: Callable[[_Made], str],
    content: Callable[[_Made], object] = lambda made: made,
) -> list[tuple[Place, _Made]]:
    """Drops a row that repeats another exactly, refuses one that differs, and raises any fault so far."""
    found: dict[Hashable, tuple[Place, _Made]] = {}
    clashes: list[tuple[int, int, str]] = []
    repeats = 0
    for pair in objects:
        if (first := found.setdefault(identity(pair[1]), pair)) is not pair:
            if content(first[1]) == content(pair[1]):
                repeats += 1
            else:
                words = f"{describe(pair[1])} is also on row {first[0].row}, with other values."
                clashes.append((first[0].row or 0, pair[0].row or 0, words))
    if clashes:
        refuse_clashes(table, clashes, len(clashes))
    table.report.raise_faults()
    table.report.count(repeats, "repeated row", "left out")
    return list(found.values())


def _report_row_fault(table: Table, problem: Problem, *, is_lacking: bool) -> None:
    """Report a problem under the file's own name for its column, with the options that would mend it."""
    name, offer = problem.place.column or "", ""
    if is_lacking and table.header.table == "securities":
        fills = [option(**{name: ...})] if name in ("currency", "country") else []
        offer = or_use(*fills, option(skip_incomplete=True), when="for all such rows")
    table.report.add(relabelled(table, problem), kind="lacking" if is_lacking else "wrong", offer=offer)


def relabelled(table: Table, problem: Problem) -> Problem:
    """A problem with a field, placed under the file's own name for the column that gave it."""
    name = problem.place.column or ""
    if not table.has(name):
        stand_ins = ("ratio", "value") if name in ("new", "held") else ("value",) if name == "amount" else ()
        name = next(filter(table.has, stand_ins), name)
    return Problem(problem.place._replace(column=table.label(name) or None), problem.message)


def fault_at(place: Place, column: str, message: str) -> InputError:
    """The refusal of one value of a row."""
    return InputError([Problem(place._replace(column=column), message)])
