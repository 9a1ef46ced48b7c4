"""Sheets whose header gives each column a security and a field, rearranged as long tables."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import attrs
import numpy as np

from groundrules.domain.errors import Place
from ..column_names import ADJUSTED_CLOSE_KEYS, KEYS
from ..formats.grid import Row
from ..values.cells import Cell, as_text, is_blank, key_of, refuse, shown, shown_list
from ..values.codes import SURELY_A_PAIR, pair_in
from ..values.dates import is_date
from ..values.numbers import is_number
from .draft import Draft, cell_at

_FIELDS = frozenset(
    (
        *(key for name in ("price", "volume", "dividend", "split") for key in KEYS["prices"][name]),
        *("open", "high", "low", "capitalgains", "pxopen", "pxhigh", "pxlow", *ADJUSTED_CLOSE_KEYS),
    )
)
_DATES = frozenset(KEYS["prices"]["date"])
_BLOOMBERG_NAME = re.compile(r"(?i)\S (?:Equity|Index|Curncy|Comdty|Corp|Govt|Pfd)$")
_BLOOMBERG_FIELD = re.compile(r"(?i)[A-Z][A-Z0-9]*(?:_[A-Z0-9]+)+")
_DATASTREAM_CODE = re.compile(r"(.+?)\(([A-Z]+)(?:#[A-Z])?\)(~\S+)?")


class Column(NamedTuple):
    """One field of one security, down a sheet."""

    position: int
    security: str
    field: str
    dates: int = 0
    """The position of its dates."""
    currency: str = ""


def fields_and_tickers(draft: Draft) -> list[Draft]:
    """A row of fields and a row of tickers, in either order, as pandas saves them."""
    rows = [_carried_right(row) for row in draft.head[:2]]
    fields, names = sorted(rows, key=lambda row: -sum(key_of(cell) in _FIELDS for cell in row[1:]))
    # pandas may add a third row, which holds only the name of its index.
    has_third = len(draft.head) > 2 and not any(draft.head[2][1:]) and not is_date(cell_at(draft.head[2], 0))
    columns = [
        Column(at, name, field) for at, (name, field) in enumerate(zip(names, fields, strict=False)) if at
    ]
    return _long(draft, columns, 3 if has_third else 2)


def bloomberg(draft: Draft) -> list[Draft]:
    """Names such as `ASH US Equity` above fields such as PX_LAST, with one column of dates or many."""
    head = [[as_text(cell) for cell in row] for row in draft.head]
    named = next((index for index, row in enumerate(head) if any(map(_BLOOMBERG_NAME.search, row))), None)
    below = range(len(head)) if named is None else range(named + 1, len(head))
    at_fields = next((index for index in below if any(map(_BLOOMBERG_FIELD.fullmatch, head[index]))), None)
    if (
        named is None
        or at_fields is None
        or any(key_of(cell) in KEYS["prices"]["security"] for cell in head[at_fields])
    ):
        return [draft]
    fields = head[at_fields]
    names = {at: cell for at, cell in enumerate(head[named]) if _BLOOMBERG_NAME.search(cell)}
    columns, dates = [], next((at for at, field in enumerate(fields) if key_of(field) in _DATES), 0)
    for at, field in enumerate(fields):
        if key_of(field) in _DATES or (
            not field and any(is_date(cell_at(row, at)) for row in head[at_fields + 1 :][:3])
        ):
            dates = at
        elif field and (owner := max((each for each in names if each <= at), default=None)) is not None:
            columns.append(Column(at, names[owner], field, dates))
    return _long(draft, columns, at_fields + 1)


def datastream(draft: Draft) -> list[Draft]:
    """Rows headed Name, Code and CURRENCY. A code such as `901234(UP)` ends in its datatype."""
    first = next((index for index, row in enumerate(draft.head) if is_date(cell_at(row, 0))), len(draft.head))
    rows = {key_of(cell_at(row, 0)): row for row in draft.head[:first]}
    types, signs = draft.settings.get("datatypes", {}), draft.settings.get("currencies", {})
    columns, failed = [], 0
    for at in range(1, max(map(len, rows.values()), default=0)):
        name, code, sign = (cell_at(rows.get(key, ()), at) for key in ("name", "code", "currency"))
        if name == "#ERROR" or any(cell_at(row, at).startswith("$$ER") for row in draft.head[: first + 1]):
            failed += 1
        elif match := _DATASTREAM_CODE.fullmatch(code):
            columns.append(Column(at, match[1], types.get(match[2], match[2]), 0, signs.get(sign, "")))
        elif code or name:
            security, _, datatype = name.rpartition(" - ") if " - " in name else (name, "", "P")
            columns.append(
                Column(at, code or security, types.get(datatype, datatype), 0, signs.get(sign, ""))
            )
    if failed:
        draft.quirks.warnings.append(f"left out {failed} of its columns, which hold Datastream's errors.")
    if not any(column.field == types.get("UP") for column in columns):
        draft.quirks.warnings.append(
            "the datatype P is adjusted for capital changes, so record no split beside it. UP is as traded."
        )
    return _long(draft, columns, first)


def _carried_right(row: Row) -> list[str]:
    """The row's text, with merged cells filled in."""
    cells = [cell_at(row, 0), *map(as_text, row[1:])]
    for at in range(2, len(cells)):
        cells[at] = cells[at] or cells[at - 1]
    return cells


def _long(draft: Draft, columns: list[Column], first: int) -> list[Draft]:
    """A table of prices and one of rates, as far as there are any, with a row for each date and security."""
    width = max(map(len, draft.head[: first + 1]), default=0)
    series: dict[str, dict[str, Column]] = {}
    for column in columns:
        is_empty = not any(cell_at(row, column.position) for row in draft.head)
        if is_empty or column.position >= width:
            continue
        if series.setdefault(column.security, {}).setdefault(column.field, column) is not column:
            place = Place(draft.grid.source, None, shown(column.security))
            refuse(place, f"it has two columns of {shown(column.field)}. Remove one.")
    if not series:
        refuse(
            Place(draft.grid.source),
            f"no column has a security and a field. Its first row is {shown_list(draft.labels)}.",
        )
    rates = {name: each for name, each in series.items() if SURELY_A_PAIR.search(name) and pair_in(name)}
    prices = {name: each for name, each in series.items() if name not in rates}
    parts = (("security", prices), ("pair", rates))
    return [_rearranged(draft, label, part, first) for label, part in parts if part]


def _rearranged(draft: Draft, label: str, series: dict[str, dict[str, Column]], first: int) -> Draft:
    fields = list(dict.fromkeys(field for columns in series.values() for field in columns))
    source, plans = draft.grid, []
    for name, columns in series.items():
        any_column = next(iter(columns.values()))
        positions = [columns[field].position if field in columns else -1 for field in fields]
        plans.append((name, any_column.dates, positions, any_column.currency))
    currency = ["currency"] if any(plan[3] for plan in plans) else []
    width = max(column.position for columns in series.values() for column in columns.values()) + 1

    def rows() -> Iterator[Row]:
        yield ["date", label, *fields, *currency]
        for row in islice(source.rows(), first, None):
            cells: list[Cell] = [*row, *[""] * (width - len(row)), ""]
            for turn, (name, dates, positions, code) in enumerate(plans):
                values = [cells[at] for at in positions]
                if any(value != "" for value in values) and (
                    cells[dates] != "" or not all(map(is_blank, values))
                ):
                    yield [cells[dates], name, *values, code] if currency else [cells[dates], name, *values]
                else:
                    # A footer stays, once, to be told from a mistyped date as in any table.
                    yield (
                        [cells[0]] if turn == 0 and not is_date(cells[0]) and not is_number(cells[0]) else []
                    )

    def numbering(index: Any) -> Any:
        return source.number_of(np.maximum((index - 1) // len(plans), -1) + first)

    former_labels = [cell_at(row, 0) for row in draft.head[:first]]
    grid = source.with_rows(rows, numbering=numbering, former_labels=former_labels)
    if label == "pair":
        grid.quirks = attrs.evolve(grid.quirks, adjusted=False, warnings=[])
    read = {**draft.read, "table": "rates" if label == "pair" else "prices"}
    return attrs.evolve(draft, grid=grid, read=read)
