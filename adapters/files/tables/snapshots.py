"""Snapshots: tables of securities that have a date, and so are a vendor's whole list at that close."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from datetime import date

import attrs
import numpy as np

from groundrules.application.journal.batch import Quotes, SkippedRow, Snapshot, SnapshotLine
from groundrules.domain.errors import Place
from groundrules.domain.facts import Security
from ..values.cells import CellError, as_text, is_blank, key_of, shown
from ..values.numbers import parse_number, without_multiple
from .parsers import parse_id, parse_text
from .rounding import finest_digit, last_digits
from .rows import Parsed, Rows, Values, built, distinct, made_from, require
from .securities import STAND_INS, security_rows, settle_shares, stated_columns
from .table import Table

_FRACTIONS = ("free_float", "foreign_limit", "investability")
_COARSEST_DIGIT = 0.01
"""A price of `50` or a float of `0.5` has lost its zeros. No vendor rounds either more than this."""
_CAUSES = {
    "security": "no id",
    "market_cap": "no market cap",
    "price": "no price",
    "shares": "no share count",
    "currency": "no currency",
    "country": "no country",
}
"""What a row may lack, in the order in which it is blamed."""
_Dated = tuple[date, SnapshotLine | SkippedRow]


def read_snapshots(table: Table) -> list[Snapshot]:
    """A snapshot for each date in the table. Its closes are read apart, as a table of prices."""
    rows = security_rows(table)
    if not table.has("date") or not rows.columns["date"].stated().all():
        table.report.used.add("date")
    columns, quirks = stated_columns(rows), table.grid.quirks
    stated_day = table.flag_date()
    _add_rounding(rows)

    def make(values: Values, place: Place) -> _Dated:
        if stated_day is not None:
            values.setdefault("date", stated_day)
        require(values, ("date",), "a row of a snapshot", place)
        return values.pop("date"), _line(table, values, place)

    made = distinct(
        table,
        made_from(table, rows.each(), make),
        lambda each: (each[0], _id_of(each[1]) or each[1].place),
        lambda each: shown(_id_of(each[1])),
        content=lambda each: attrs.evolve(each[1], place=Place()),
    )
    layout = quirks.list_name or ",".join(sorted(filter(None, map(key_of, table.header.labels))))
    snapshots: dict[date, Snapshot] = {}

    def snapshot_of(day: date) -> Snapshot:
        if day not in snapshots:
            snapshots[day] = Snapshot(
                table.grid.source, day, columns, layout=layout, is_holdings=quirks.holdings
            )
        return snapshots[day]

    for _, (day, row) in made:
        if isinstance(row, SnapshotLine):
            snapshot_of(day).lines.append(row)
        else:
            snapshot_of(day).skipped.append(row)
    closes: dict[date, dict[str, tuple[float, int]]] = {}
    for day, skipped, close in _other_instruments(table):
        snapshot_of(day).skipped.append(skipped)
        if skipped.security and close > 0:
            closes.setdefault(day, {})[skipped.security] = close, skipped.place.row or 0
    for day, by_id in closes.items():
        values, numbers = zip(*by_id.values(), strict=True)
        symbol, days = np.arange(len(by_id), dtype=np.int32), np.full(len(by_id), day.toordinal(), np.int32)
        quotes = Quotes(
            table.grid.source, list(by_id), symbol, days, np.array(values), np.array(numbers, np.int32)
        )
        snapshots[day].other_closes.append(quotes)
    return [snapshots[day] for day in sorted(snapshots)]


def _id_of(row: SnapshotLine | SkippedRow) -> str:
    return row.security.security if isinstance(row, SnapshotLine) else row.security


def _add_rounding(rows: Rows) -> None:
    """Give each row the unit of the last digit of its figures, in columns such as `shares digit`."""
    table = rows.table
    for name in filter(table.has, ("shares", "market_cap", "price", *_FRACTIONS)):
        column = rows.columns[name]
        if name in _FRACTIONS:
            digit = min(finest_digit(table, name, column), _COARSEST_DIGIT)
            digits = Parsed([digit] * len(column.values), column.codes)
        elif name == "price":
            own = last_digits(table, name, column).values
            digits = Parsed([each and min(each, _COARSEST_DIGIT) for each in own], column.codes)
        else:
            # `1.25B` and `1.25E+09` are rounded each in its own way. Other cells share the column's.
            own = last_digits(table, name, column).values
            finest = min((each for each in own if each is not None), default=0.0)
            is_short = (
                without_multiple(cell)[1] or "E+" in as_text(cell) for cell in table.coded(name).cells
            )
            digits = Parsed(
                [each if short else finest for each, short in zip(own, is_short, strict=True)], column.codes
            )
        rows.columns[f"{name} digit"] = digits


def _line(table: Table, values: Values, place: Place) -> SnapshotLine | SkippedRow:
    figures = {name: values.get(name) for name in ("market_cap", "price") if table.has(name)}
    halves = {
        name: (values.pop(f"{name} digit", None) or 0.0) / 2 for name in ("shares", *figures, *_FRACTIONS)
    }
    settle_shares(table, values, place)
    # Vendors write 0 for a count that they do not know, and for a holding that they have sold.
    stated = {
        name: value for name, value in values.items() if value is not None and (value or name != "shares")
    }
    rounding = {name: halves[name] for name in _FRACTIONS if name in stated and halves[name]}
    if "shares" in stated and figures:
        # A quotient is out by the sum of its parts' relative errors, and is then rounded itself.
        rounding["shares"] = (
            stated["shares"] * sum(halves[name] / (figures[name] or 1) for name in figures) + 1
        )
    elif "shares" in stated and halves["shares"] >= 1:
        rounding["shares"] = halves["shares"]
    security = built(Security, {"security": "?", **STAND_INS, **stated}, place)
    given = figures | stated
    lacking = next((name for name in _CAUSES if not given.get(name, name in ("market_cap", "price"))), None)
    if lacking is None:
        return SnapshotLine(place, security, rounding)
    fields = {name: getattr(security, name) for name in stated}
    return SkippedRow(
        place, stated.get("security", ""), _CAUSES[lacking], security.name, fields=fields, rounding=rounding
    )


def _other_instruments(table: Table) -> Iterator[tuple[date, SkippedRow, float]]:
    """The rows that are no ordinary shares, each with its close or 0. Nothing in them is ever refused."""
    if (others := table.other_instruments) is None:
        return
    ids, names, days = (others.coded(name) for name in ("security", "name", "date"))
    stated_day, price_at = table.flag_date(), table.header.closes_at
    for index, number in enumerate(others.rows.tolist()):
        day, security, close = stated_day, "", 0.0
        with suppress(CellError):
            day = others.parse_day(days.at(index)) or stated_day
            security = parse_id(ids.at(index)) or ""
            if price_at is not None and not is_blank(cell := others.columns[price_at].at(index)):
                close = parse_number(cell, table.mark) * float(table.header.unit_at(price_at).factor)
        if day:
            cause = table.grid.quirks.other_rows[number]
            yield (
                day,
                SkippedRow(others.place(index), security, cause, parse_text(names.at(index)), is_share=False),
                close,
            )
