"""Rows that claim the same thing: exact repeats are dropped, and clashes are refused with a safe cure."""

from __future__ import annotations

import re
from collections import Counter
from datetime import date
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundrules.application.journal.batch import Quotes
from groundrules.domain.errors import Place, Problem
from groundrules.domain.messages import Cure, Message, option
from ..column_names import KEYS
from ..formats.grid import Row
from ..hints import hint
from ..values.cells import as_text, clipped, is_blank, key_of, tidy
from ..values.dates import is_date
from ..values.numbers import is_number
from .table import Table

_MOST_STUDIED = 100
_MOST_ROWS_STUDIED = 100_000
_SLOTS_WORTH_MARKING = 8
"""A mark is one byte and a key up to eight, so marking needs no more memory than sorting."""
_IDENTIFIERS = ("isin", "sedol", "cusip", "figi", "ric", "permno")
_EXCHANGES = KEYS["securities"]["exchange"]
_PLACES = (*_EXCHANGES, *KEYS["securities"]["country"], "location", "market")
_DESCRIBES_A_COMPANY = re.compile("sector|industry|currency|ccy|country|location|region|name")
"""A filter on such a column would drop real securities, and not second copies of them."""


def without_repeats(table: Table, quotes: Quotes) -> Quotes:
    """The quotes with each symbol once a day. Rows that disagree are refused."""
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
    return quotes.only(keep)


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
    """Report `count` clashes. Each of the first few is given as its two rows' numbers and a sentence."""
    clashes = clashes[:_MOST_STUDIED]
    cure = _cure(table, {row for one, other, _ in clashes for row in (one, other)})
    for turn, (_, row, words) in enumerate(clashes, 1):
        rows = 1 if turn < len(clashes) else count - turn + 1
        table.report.add(Problem(Place(table.grid.source, row), words + cure), rows, kind="clash")


def _cure(table: Table, clashing: set[int]) -> str:
    """What to do about these rows, with a hint for each column that may tell them apart, the best first."""
    header, grid = table.header, table.grid
    if header.wide and header.table != "fields":
        return " Keep one of the two. The table was read as a column for each security or currency."
    rows = islice(enumerate(grid.rows()), header.index + 1, _MOST_ROWS_STUDIED)
    body = [(int(grid.number_of(index)), row) for index, row in rows if any(row)]
    security = None if header.table == "events" else header.positions.get("security")
    # In order of preference: an id that keeps every row, a filter, and an identifier in place of the id.
    cures: list[tuple[int, str, Cure, str]] = []
    for at, label in enumerate(header.labels):
        if not label or at == header.positions.get("security"):
            continue
        key, start = key_of(label), f" The column {clipped(label)} tells them apart: "
        if security is not None and key in _PLACES:
            both = option(columns={f"{header.labels[security]}+{label}": "security"})
            cures.append((key not in _EXCHANGES, start + "build the id from both, with ", both, "."))
        elif security is not None and key in _IDENTIFIERS:
            if not any(is_blank(_cell(row, at)) for _, row in body if _cell(row, security)):
                cures.append((3, start + "use it as the id, with ", option(columns={label: "security"}), "."))
        elif at not in header.positions.values() and not _DESCRIBES_A_COMPANY.search(key):
            column = [_cell(row, at) for _, row in body]
            usual = _usual_value(column)
            # A filter that neither row passes would end the clash by losing the security.
            if usual and any(_cell(row, at) == usual for number, row in body if number in clashing):
                lost = f", which leaves out {len(column) - column.count(usual):,} of {len(column):,} rows."
                cures.append((2, start + "choose with ", option(where={label: usual}), lost))
    cures.sort(key=itemgetter(0))
    hints = (hint(before, cure, after=after, is_fallback=True) for _, before, cure, after in cures)
    return Message(" If one of the two is wrong, remove it.", *hints)


def _cell(row: Row, position: int) -> str:
    return as_text(tidy(row[position])) if position < len(row) else ""


def _usual_value(column: list[str]) -> str | None:
    """The value that marks a main board or class, which two rows in three have."""
    value, count = next(iter(Counter(filter(None, column)).most_common(1)), ("", 0))
    # A second price or a volume differs too, but is nothing to filter by.
    is_measure = (is_number(value) and len(value) > 2) or is_date(value)
    return value if count > 1 and count * 3 >= len(column) * 2 and not is_measure else None
