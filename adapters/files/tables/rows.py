"""Tables whose rows each become one object: their parsed columns, their rows, and the objects made."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from functools import partial
from itertools import product
from operator import itemgetter
from typing import Any, TypeVar

import numpy as np

from groundrules.domain.errors import InputError, Place, Problem
from groundrules.domain.event import Event
from groundrules.domain.facts import IDENTIFIERS
from groundrules.domain.facts.fields import build, fields_of
from groundrules.domain.messages import option
from groundrules.domain.wording import counted
from .. import limits
from ..column_names import FORMS, NUMBER_FORMS
from ..formats.grid import Coded, Mask
from ..hints import or_use
from ..values.cells import CellError, as_text, clipped, shown, shown_list
from ..values.identifiers import exchange_code, parse_identifier
from .parsers import ignoring, parser_for, warn_of_numeric_ids
from .repeats import refuse_clashes
from .table import Table

_Made = TypeVar("_Made")
_Event = TypeVar("_Event", bound=Event)
Values = dict[str, Any]

_ROUNDED = re.compile(r"\d(?:[.,]\d{1,5})?E\+\d\d")
_WORDS_FOR_NOTHING = ("NA", "NULL", "null", "None", "nan", "NaN")


class IncompleteRowError(InputError):
    """A row's only fault is that it lacks required values. Each problem's column is one of them."""


class Rows:
    """A table's columns, each distinct cell parsed once."""

    def __init__(self, table: Table, unparsed: Collection[str] = ()) -> None:
        """The caller parses the `unparsed` columns."""
        self.table = table
        warn_of_numeric_ids(table)
        if rounded := [cell for cell in table.coded("shares").cells if _ROUNDED.fullmatch(as_text(cell))]:
            table.report.warn(f"shares such as {shown(rounded[0])} may have been rounded by a spreadsheet.")
        names = (name for name in table.header.positions if name not in unparsed)
        self.columns = {name: table.values(name, parser_for(table, name)) for name in names}
        self._drop_words_for_nothing()

    def _drop_words_for_nothing(self) -> None:
        """A table that writes NA for a number it lacks does the same for a company, which is then no id."""
        table = self.table
        typed = [name for name in self.columns if FORMS[name] in (*NUMBER_FORMS, "date")]
        words = [
            word for word in _WORDS_FOR_NOTHING if any(word in table.coded(name).cells for name in typed)
        ]
        # Outside a table of events, the country NA is Namibia.
        spared = (*typed, "security", *(() if table.header.table == "events" else ("country",)))
        if "NA" in words and "country" in spared and "NA" in table.coded("country").cells:
            table.report.warn("the country NA was read as Namibia. If it stands for none, empty those cells.")
        for word, name in product(words, self.columns.keys() - spared):
            if word in self[name].cells:
                own = table.coded("security").holding({word} if name == "company" else ())
                self.clear(name, table.coded(name).holding({word}) & ~own)

    def __getitem__(self, name: str) -> Coded:
        """A column's values. One that the table lacks is blank."""
        return self.columns[name] if name in self.columns else Coded.filled(None, len(self.table))

    def clear(self, name: str, which: Mask) -> None:
        """Make some rows of a column blank."""
        self.columns[name] = self[name].cleared(which)

    def fill(self, name: str, default: Any, option: str | None = None) -> None:
        """Put an option's value in a column's blanks, and count them."""
        if default is not None:
            self.columns[name] = self.table.filled(self[name], name, default, option)

    def check_identifiers(self) -> None:
        """Put each identifier in its one spelling. A wrong check digit is refused.

        An unknown exchange is only left out. So is a wrong identifier that is the row's id, since an id may
        be any text.
        """
        table, positions = self.table, self.table.header.positions
        for name in filter(table.has, IDENTIFIERS):
            given, label = self[name], table.label(name)
            outcomes = given.mapped(partial(_checked_identifier, name, label))
            self.columns[name] = outcomes.mapped(itemgetter(0))
            wrong = given.stated() & ~self[name].stated()
            if name != "exchange" and positions[name] != positions.get("security"):
                table.refuse_rows(wrong, label, outcomes.mapped(itemgetter(1)).at)
                table.sound &= ~wrong
            elif wrong.any():
                why = (
                    "name no exchange that is known here" if name == "exchange" else "fail their check digit"
                )
                examples = shown_list(list(dict.fromkeys(given.tolist(wrong))))
                table.report.warn(f"some values under {label} {why}, so {name} was left empty: {examples}.")

    def each(self, which: Mask | bool = True) -> Iterator[tuple[Place, Values]]:
        """The stated values of each sound row."""
        indices = np.flatnonzero(self.table.sound & which)
        names, source = list(self.columns), self.table.grid.source
        columns = [column.tolist(indices) for column in self.columns.values()]
        for number, *cells in zip(self.table.rows[indices].tolist(), *columns, strict=True):
            values = {name: cell for name, cell in zip(names, cells, strict=True) if cell is not None}
            if values or self.table.grid.keyed:
                yield Place(source, number), values


def _checked_identifier(name: str, label: str, text: str | None) -> tuple[str | None, str]:
    """An identifier in its one spelling, or else None and what is wrong with it."""
    try:
        return text and (exchange_code(text) if name == "exchange" else parse_identifier(name, text)), ""
    except CellError as error:
        return None, error.message + " Mend it." + ignoring(label)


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


def refuse_mixed_percentages(table: Table, position: int, values: Coded, groups: Coded, others: str) -> None:
    """A percentage is a fraction, so 80% among figures of 40 to 90 in its group would count as the lowest."""
    is_percentage = table.coded_at(position).matching(lambda cell: as_text(cell).endswith("%"))
    is_percentage &= values.matching(lambda value: isinstance(value, float))
    is_above_one = values.matching(lambda value: isinstance(value, float) and abs(value) > 1)
    is_mixed = is_percentage & np.isin(groups.codes, groups.codes[is_above_one & ~is_percentage])
    words = (
        f"it is a percentage, which is read as a fraction, and other {others} are plain numbers above 1. "
        "Write them all in one way."
    )
    table.refuse_rows(is_mixed, clipped(table.header.labels[position]), words)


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
    """Drop each row that repeats another exactly, refuse one that differs, and raise any fault so far."""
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
    place = relabelled(table, problem).place
    table.report.add(Problem(place, problem.message + offer), kind="lacking" if is_lacking else "wrong")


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
