"""A table's columns as arrays: numbers, dates, and keys such as tickers."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from groundrules.domain.facts.fields import FIELDS, LARGEST_NUMBER, SMALLEST_NUMBER, value_fault
from groundrules.domain.messages import option
from ..flags import FLAG_OF
from ..formats.grid import Floats, Mask
from ..hints import or_use
from ..values.cells import Cell, clipped
from .parsers import ignoring, number_parser
from .table import Table

_Parsed = TypeVar("_Parsed")
Codes = NDArray[np.int32]
NOTHING = -1
"""The code of a row that has no value."""


def numbers_at(table: Table, position: int, name: str) -> NDArray[np.float64]:
    """The values of the column at this position, with NaN for a blank. Only a price or rate cannot be 0."""
    column, label = table.columns[position], clipped(table.header.labels[position])
    is_needed = name in ("price", "rate")
    parse, offer = number_parser(table, position, name), "" if is_needed else ignoring(label)
    if isinstance(column, Floats):
        values = column.values
        if column.words is not None:
            table.parse(column.words, label, parse, offer)
    else:
        values = np.array(table.parse(column, label, parse, offer).cells, dtype=np.float64)[column.codes]
    if table.grid.quirks.midpoints and name == "price":
        table.report.count(int((values < 0).sum()), "close", "marked as the midpoint of bid and ask")
        values = np.where(values == 0, np.nan, np.abs(values))
    elif table.grid.quirks.midpoints and name == "volume":
        values = np.where(values < 0, np.nan, values)
    wrong = (values < SMALLEST_NUMBER) | (values > LARGEST_NUMBER)
    if wrong.any():
        if is_needed and table.skips_incomplete and (zeros := values == 0).any():
            table.report.count(int(zeros.sum()), name, "of 0 taken as blank")
            values, wrong = np.where(zeros, np.nan, values), wrong & ~zeros
        if is_needed and (values == 0).any():
            offer = or_use(option(skip_incomplete=True))

        def message(index: int) -> str:
            fault = value_fault(FIELDS["price"], float(values[index]), zero_allowed=not is_needed)
            return f"{fault} Leave the cell empty if there is none." + offer

        table.refuse_rows(wrong if is_needed else wrong & (values != 0), label, message)
    return values


def keys(
    table: Table,
    name: str,
    parser: Callable[[Cell], _Parsed | None],
    default: _Parsed | None,
    needed: Mask | None,
) -> tuple[list[_Parsed], Codes]:
    """A column's distinct values, and each row's place among them. The `needed` rows must have one."""
    label = table.label(name)
    column = table.filled(
        table.values(name, parser, ignoring(label) if needed is None else ""), name, default
    )
    parsed = column.cells
    distinct = dict.fromkeys(each for each in parsed if each is not None)
    places = {value: at for at, value in enumerate(distinct)}
    codes = column.codes
    if len(places) < len(parsed):
        new = np.array([NOTHING if each is None else places[each] for each in parsed], np.int32)
        codes = new.take(codes) if len(new) > 1 else np.full(len(codes), new[0])
    if needed is not None and None in parsed and not table.skips_incomplete:
        fills = [option(**{name: ...})] if name in FLAG_OF else []
        words = f"the {name} is missing. Fill it in." + or_use(*fills, option(skip_incomplete=True))
        table.refuse_rows((codes == NOTHING) & needed & table.sound, label, words)
    return list(places), codes


def ordinals(table: Table, needed: Mask) -> Codes:
    """Each row's date as `date.toordinal()`, or NOTHING."""
    days, codes = keys(table, "date", table.parse_day, table.flag_date(), needed)
    return np.array([*(day.toordinal() for day in days), NOTHING], np.int32).take(codes)
