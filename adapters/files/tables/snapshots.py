"""Snapshots: tables of securities that have a date, and so are a vendor's whole list at that close."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from groundrules.application.journal.batch import Snapshot, SnapshotRow
from groundrules.domain.errors import Place
from groundrules.domain.facts import Security
from ..formats.grid import Coded
from ..values.cells import CellError, as_text, is_blank, key_of, shown
from ..values.numbers import parse_number, without_multiple
from .parsers import parse_id, parse_text
from .rounding import finest_digit, last_digits
from .rows import Rows, Values, built, distinct, made_from, require
from .securities import STAND_INS, security_rows, settle_shares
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
_Dated = tuple[date, SnapshotRow]


def read_snapshots(table: Table) -> list[Snapshot]:
    """A snapshot for each date in the table. Its closes are read apart, as a table of prices."""
    rows, quirks, stated_day = security_rows(table), table.grid.quirks, table.flag_date()
    if not rows["date"].stated().all():
        table.report.used.add("date")
    for name in filter(table.has, ("shares", "market_cap", "price", *_FRACTIONS)):
        rows.columns[f"{name} digit"] = _rounded_to(rows, name)

    def make(values: Values, place: Place) -> _Dated:
        if stated_day is not None:
            values.setdefault("date", stated_day)
        require(values, ("date",), "a row of a snapshot", place)
        return values.pop("date"), _row_of_a_share(table, values, place)

    shares = distinct(
        table,
        made_from(table, rows.each(), make),
        lambda each: (each[0], each[1].ticker or each[1].place),
        lambda each: shown(each[1].ticker),
        content=lambda each: each[1]._replace(place=Place()),
    )
    by_day: defaultdict[date, list[SnapshotRow]] = defaultdict(list)
    for day, row in (*(dated for _, dated in shares), *_other_instruments(table)):
        by_day[day].append(row)
    layout = quirks.list_name or ",".join(sorted(filter(None, map(key_of, table.header.labels))))
    return [Snapshot(day, by_day[day], layout, quirks.holdings) for day in sorted(by_day)]


def _rounded_to(rows: Rows, name: str) -> Coded:
    """The unit to which the file has rounded each row's figure in a column."""
    if name in _FRACTIONS:
        return Coded.filled(min(finest_digit(rows, name), _COARSEST_DIGIT), len(rows.table))
    own = last_digits(rows, name)
    if name == "price":
        return own.mapped(lambda digit: digit and min(digit, _COARSEST_DIGIT))
    # `1.25B` and `1.25E+09` are rounded each in its own way. Other cells share the column's finest digit.
    finest = min((digit for digit in own.cells if digit is not None), default=0.0)
    cells = zip(rows.table.coded(name).cells, own.cells, strict=True)
    digits = [
        digit if without_multiple(cell)[1] or "E+" in as_text(cell) else finest for cell, digit in cells
    ]
    return Coded(digits, own.codes)


def _row_of_a_share(table: Table, values: Values, place: Place) -> SnapshotRow:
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
    lacking = next((name for name in _CAUSES if not given.get(name, name in ("market_cap", "price"))), "")
    fields = {name: getattr(security, name) for name in sorted(stated) if name != "security"}
    return SnapshotRow(place, stated.get("security", ""), fields, rounding, _CAUSES.get(lacking, ""))


def _other_instruments(table: Table) -> Iterator[_Dated]:
    """The rows that are no ordinary shares. Nothing in them is ever refused."""
    if (others := table.other_instruments) is None:
        return
    ids, names, days = (others.coded(name) for name in ("security", "name", "date"))
    stated_day, price_at = table.flag_date(), table.header.closes_at
    for index, number in enumerate(others.rows.tolist()):
        day, ticker, close = stated_day, "", 0.0
        with suppress(CellError):
            day = table.parse_day(days.at(index)) or stated_day
            ticker = parse_id(ids.at(index)) or ""
            if price_at is not None and not is_blank(cell := others.columns[price_at].at(index)):
                close = parse_number(cell, table.mark) * float(table.header.unit_at(price_at).factor)
        values = {"name": name} if (name := parse_text(names.at(index))) else {}
        row = SnapshotRow(others.place(index), ticker, values, cause=table.grid.quirks.other_rows[number])
        if day:
            yield day, row._replace(is_share=False, close=close if ticker and close > 0 else None)
