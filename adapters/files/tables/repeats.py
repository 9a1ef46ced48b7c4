"""Rows that claim the same thing: exact repeats are dropped, and clashes are refused with a safe cure."""

from __future__ import annotations

from collections import Counter
from datetime import date
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from groundrules.application.journal.batch import Quotes
from groundrules.domain.errors import Place, Problem
from ..column_names import KEYS
from ..formats.grid import Mask, Row, without_unused
from ..values.cells import argument, as_text, clipped, key_of
from ..values.dates import is_date
from ..values.numbers import is_number
from .table import Table

_MOST_STUDIED = 100
_SLOTS_WORTH_MARKING = 8
_IDENTIFIERS = ("isin", "sedol", "cusip", "figi", "ric", "permno")
_PLACES = (*KEYS["securities"]["exchange"], *KEYS["securities"]["country"], "location", "market")


def rows_of(quotes: Quotes, keep: Mask) -> Quotes:
    """Those rows, and only the symbols that they use."""
    if not keep.all():
        volume = None if quotes.volume is None else quotes.volume[keep]
        columns = {name: getattr(quotes, name)[keep] for name in ("symbol", "day", "value", "row")}
        quotes = attrs.evolve(quotes, volume=volume, **columns)
    symbols, symbol = without_unused(quotes.symbols, quotes.symbol)
    return attrs.evolve(quotes, symbols=symbols, symbol=symbol)


def without_repeats(table: Table, quotes: Quotes) -> Quotes:
    if len(quotes.day) < 2:
        return quotes
    first_day = int(quotes.day.min())
    slots = (int(quotes.day.max()) - first_day + 1) * len(quotes.symbols)
    key: NDArray[Any] = np.subtract(quotes.day, first_day, dtype=np.int32 if slots < 2**31 else np.int64)
    key *= len(quotes.symbols)
    key += quotes.symbol
    if _are_distinct(key, slots):
        return quotes
    order = np.argsort(key, kind="stable")
    again = np.flatnonzero(np.diff(key[order]) == 0)
    earlier, later = order[again], order[again + 1]
    differs = quotes.value[earlier] != quotes.value[later]
    if quotes.volume is not None:
        one, other = quotes.volume[earlier], quotes.volume[later]
        differs |= (one != other) & ~(np.isnan(one) & np.isnan(other))
    if differs.any():
        first = np.argsort(later[differs])[:_MOST_STUDIED]
        pairs = zip(earlier[differs][first].tolist(), later[differs][first].tolist(), strict=True)
        clashes = [
            (int(quotes.row[one]), int(quotes.row[other]), _words(table, quotes, one, other))
            for one, other in pairs
        ]
        refuse_clashes(table, clashes, int(differs.sum()))
        table.report.raise_faults()
    keep = np.ones(len(key), dtype=np.bool_)
    keep[later] = False
    table.report.count(len(later), "repeated row", "left out")
    return rows_of(quotes, keep)


def _are_distinct(keys: NDArray[Any], slots: int) -> bool:
    if (keys[1:] > keys[:-1]).all():
        return True
    if slots > _SLOTS_WORTH_MARKING * len(keys):
        return bool(np.diff(np.sort(keys)).all())
    taken = np.zeros(slots, dtype=np.bool_)
    taken[keys] = True
    return bool(np.count_nonzero(taken) == len(keys))


def _words(table: Table, quotes: Quotes, one: int, other: int) -> str:
    values, what = quotes.value, table.header.table[:-1]
    if values[one] == values[other] and quotes.volume is not None:
        values, what = quotes.volume, "volume"
    return (
        f"{quotes.symbols[quotes.symbol[one]]} on {date.fromordinal(quotes.day[one])} has the {what} "
        f"{values[other]:.15g} here, and {values[one]:.15g} on row {quotes.row[one]}."
    )


def refuse_clashes(table: Table, clashes: list[tuple[int, int, str]], count: int) -> None:
    """Reports `count` clashes. The first ones come as an earlier row's number, a later one's, and words."""
    clashes = clashes[:_MOST_STUDIED]
    cure = _cure(table, [(one, other) for one, other, _ in clashes])
    for turn, (_, row, words) in enumerate(clashes, 1):
        rows = 1 if turn < len(clashes) else count - turn + 1
        table.report.add(Problem(Place(table.grid.source, row), f"{words} {cure}"), rows, "clash")


def _cure(table: Table, pairs: list[tuple[int, int]]) -> str:
    """A flag that tells the pairs apart, and loses no rows but a minority of a kind."""
    header = table.header
    if header.wide:
        return "Keep one of the two. The table was read as a column for each security or currency."
    rows, sample = table.grid.fetch(number for pair in pairs for number in pair), table.grid.head()
    security = header.positions.get("security")
    cures = []
    for at, label in enumerate(header.labels):
        cells = [(_cell(rows.get(one, ()), at), _cell(rows.get(other, ()), at)) for one, other in pairs]
        parted = sum(one != other for one, other in cells)
        if not label or at == security or parted * 2 <= len(pairs):
            continue
        names_ids = security is not None and header.table != "events"
        if names_ids and key_of(label) in _IDENTIFIERS and parted == len(pairs):
            cures.append((1, label, f"use it as the id, with --map {argument(f'{label}=security')}"))
        elif security is not None and names_ids and key_of(label) in _PLACES:
            both = argument(f"{header.labels[security]}+{label}=security")
            cures.append((2, label, f"build the id from both, with --map {both}"))
        elif at not in header.positions.values():
            column = [_cell(row, at) for row in sample[header.index + 1 :] if any(row)]
            if usual := _usual_value(column, cells):
                cures.append((0, label, f"choose with --where {argument(f'{label}={usual}')}"))
    if not cures:
        return "Keep one of the two."
    _, label, cure = min(cures)
    return f"The column {clipped(label)} tells them apart: {cure}."


def _cell(row: Row, position: int) -> str:
    return as_text(row[position]) if position < len(row) else ""


def _usual_value(column: list[str], pairs: list[tuple[str, str]]) -> str | None:
    """The value that marks a main board or class: most rows have it, and no pair has it twice."""
    value, count = next(iter(Counter(filter(None, column)).most_common(1)), ("", 0))
    # A second price or a volume differs too, but is nothing to filter by.
    is_measure = (is_number(value) and len(value) > 2) or is_date(value)
    is_usual = count > 1 and count * 2 >= len(column)
    settles = (value, value) not in pairs and any(value in pair for pair in pairs)
    return value if is_usual and settles and not is_measure else None
