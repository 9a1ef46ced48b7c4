"""Tells data from what surrounds it under a header: blank rows, units, more headers, totals and remarks.

A row with anything that only data would have is data, and is checked as such.
"""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray

from .. import limits
from ..column_names import FORMS, KIND_BY_KEY, NUMBER_FORMS
from ..formats.grid import OVERFLOW, Coded, Column, Grid, Mask
from ..headers.header import Header
from ..values.cells import Cell, as_text, is_blank, key_of, shown
from ..values.codes import is_currency
from ..values.dates import is_date
from ..values.numbers import is_number
from ..values.units import is_row_of_units

_TOTAL = re.compile(
    r"(?:(?:grand |sub)?totals?|sum|summe|gesamt|count|average|rows|records)\b", re.IGNORECASE
)
_REMARK = re.compile(r"\S\s+\S|:|^\W|^(?:end|eof|notes?|disclaimer|confidential)$", re.IGNORECASE)
_TICKER = re.compile(r"[A-Z0-9][A-Z0-9./-]*")
_TAIL_ROWS = 1 << 20
"""How far up a footer is looked for. A sheet saved as CSV may end in this many blank rows."""


def data_rows(
    columns: dict[int, Column],
    header: Header,
    grid: Grid,
    numbers: NDArray[np.int32],
    ends: tuple[bool, bool],
) -> tuple[Mask, list[str]]:
    """Which rows are data, and a note on each part that is not.

    `ends` says whether these rows are the table's first, and whether they are its last.
    """
    empty = np.ones(len(next(iter(columns.values()))), dtype=np.bool_)
    for column in columns.values():
        if empty.any():
            empty &= column.empty()
    keep, notes = ~empty, list[str]()
    if grid.keyed and not grid.bulk and not grid.numbering and all(ends) and empty.any():
        # An object with only unknown keys was meant as a row, and is refused for what it lacks.
        keep = np.array([any(cell != "" for cell in row) for row in grid.rows()][1:], dtype=np.bool_)
    if grid.keyed or not keep.any():
        return keep, notes
    _drop_repeated_headers(columns, header, keep)
    if ends[0] and keep[0] and is_row_of_units(_filled(columns, 0)):
        keep[0] = False
        notes.append(f"row {numbers[0]} taken as part of the header")
    if not ends[1]:
        return keep, notes
    tail, footer = max(len(keep) - _TAIL_ROWS, 0), None
    for index in (np.flatnonzero(keep[tail:])[: -limits.FOOTER_ROWS - 1 : -1] + tail).tolist():
        if not _is_footer(columns, header, index, after_gap=index > 0 and bool(empty[index - 1])):
            break
        keep[index], footer = False, index
    if footer is not None:
        notes.append(f"footer from row {numbers[footer]} ({shown(_filled(columns, footer)[0])}) left out")
    return keep, notes


def _drop_repeated_headers(columns: dict[int, Column], header: Header, keep: Mask) -> None:
    """Files that were joined end to end have a header for each."""
    same = keep
    for position in (*header.positions.values(), *header.wide):
        column, label = columns[position], header.labels[position]
        words = column if isinstance(column, Coded) else column.words
        if words is None or label not in words.cells:
            return
        same = same & words.holding({label})
    keep &= ~same


def _filled(columns: dict[int, Column], index: int) -> list[Cell]:
    in_order = sorted(columns, key=lambda position: (position == OVERFLOW, position))
    return [cell for position in in_order if (cell := columns[position].at(index)) != ""]


def _is_footer(columns: dict[int, Column], header: Header, index: int, *, after_gap: bool) -> bool:
    cells = {name: columns[at].at(index) for name, at in header.positions.items()}
    dated = any(is_date(cells.get(name, "")) for name in ("date", "effective", "announced"))
    priced = any(is_currency(as_text(cells.get(name, ""))) for name in ("currency", "base", "quote"))
    if dated or priced or key_of(cells.get("kind", "")) in KIND_BY_KEY:
        return False
    first, *others = _filled(columns, index)
    text = as_text(first)
    if _TOTAL.match(text) and all(is_number(cell) or is_blank(cell) for cell in others):
        # TOTAL and SUM are tickers too, so only a gap, or a column that data would fill, tells.
        lacks_more = not cells.keys().isdisjoint(("date", "kind", "currency", "country", "base", "quote"))
        return after_gap or lacks_more or first != cells.get("security") or ":" in text
    numbers = [cell for name, cell in cells.items() if FORMS.get(name) in NUMBER_FORMS]
    numbers += [columns[at].at(index) for at in header.wide]
    if any(map(is_number, numbers)) or re.match(r"\d+[-/.]", text):
        return False
    # A company's long name reads like a sentence, but a ticker follows it.
    has_ticker = cells.get("security") in others and _TICKER.fullmatch(as_text(cells["security"]))
    if has_ticker and not after_gap and ":" not in text:
        return False
    is_sentence = len(text.split()) > 3 or ": " in text or text.endswith(":")
    if header.table == "constituents":
        return is_sentence
    return is_sentence or (not others and (after_gap or bool(_REMARK.search(text))))
