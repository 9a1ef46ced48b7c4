"""A close's previous close, high and low. They move no level, so a cell that cannot be read is a blank."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from groundrules.application.journal.batch import Quotes
from groundrules.domain.facts.fields import LARGEST_NUMBER, SMALLEST_NUMBER
from ..formats.grid import Floats
from ..values.cells import Cell, CellError, Percentage
from ..values.numbers import parse_number
from .table import Table

_DECIMALS_KEPT = 8
"""More than any exchange quotes, and few enough to drop the noise of subtracting floats."""
_SECURITIES_TRIED, _FEWEST_DAYS_TO_TELL = 20, 3


def with_evidence(table: Table, quotes: Quotes) -> Quotes:
    """The closes of a long table, with whichever of the three columns the table has."""
    columns: dict[str, Any] = {
        name: _numbers(table, name) for name in ("previous_close", "high", "low") if table.has(name)
    }
    if table.has("change") and not table.has("previous_close"):
        previous = np.round(quotes.value - _numbers(table, "change"), _DECIMALS_KEPT)
        if _follows_the_closes(quotes, previous):
            columns["previous_close"] = previous
        else:
            table.report.note(f"{table.label('change')} ignored, as it is not the change in price")
    for name, values in columns.items():
        if (wrong := (values < SMALLEST_NUMBER) | (values > LARGEST_NUMBER)).any():
            columns[name] = np.where(wrong, np.nan, values)
    return attrs.evolve(quotes, **{name: each for name, each in columns.items() if not np.isnan(each).all()})


def _numbers(table: Table, name: str) -> NDArray[np.float64]:
    """A column's numbers, in the unit of the price unless it has its own."""
    header = table.header
    position = header.positions[name]
    column = table.columns[position]
    values = column.values if isinstance(column, Floats) else _parsed(column.cells, table.mark)[column.codes]
    factor = header.units.get(position, header.unit_at(header.positions["price"])).factor
    return values if factor == 1 else np.round(values * float(factor), _DECIMALS_KEPT)


def _parsed(cells: list[Cell], mark: str) -> NDArray[np.float64]:
    if mark == "." and Percentage not in map(type, cells):
        # Most columns hold only plain numbers, and numpy reads those many times faster.
        with suppress(ValueError):
            return np.array(cells, np.float64)
    values = np.full(len(cells), np.nan)
    for code, cell in enumerate(cells):
        with suppress(CellError):
            values[code] = parse_number(cell, mark)
    return values


def _follows_the_closes(quotes: Quotes, previous: NDArray[np.float64]) -> bool:
    """Whether most previous closes are the day before's. Some vendors' `Change` is a bare percentage.

    A table of one day cannot show it, and is trusted.
    """
    rows = np.flatnonzero((quotes.symbol < _SECURITIES_TRIED) & ~np.isnan(previous))
    rows = rows[np.lexsort((quotes.day[rows], quotes.symbol[rows]))]
    earlier, later = rows[:-1], rows[1:]
    # Four days reach over a long weekend. After a longer gap the file may have skipped sessions.
    gaps = quotes.day[later] - quotes.day[earlier]
    is_next = (quotes.symbol[earlier] == quotes.symbol[later]) & (gaps > 0) & (gaps <= 4)
    agrees = np.isclose(previous[later], quotes.value[earlier], rtol=1e-4)[is_next]
    return len(agrees) < _FEWEST_DAYS_TO_TELL or bool(agrees.mean() >= 0.5)
