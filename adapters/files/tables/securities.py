"""The table of securities. One that has a date is a snapshot, which `snapshots.py` reads."""

from __future__ import annotations

from groundrules.application.journal.batch import Batch
from groundrules.domain.errors import Place
from groundrules.domain.exchange_rates import MINOR_UNITS
from groundrules.domain.facts import Security
from groundrules.domain.facts.fields import fields_of
from groundrules.domain.messages import Message, option
from ..hints import hint
from ..values.cells import key_of, refuse, shown, shown_list
from ..values.codes import fits_sign, is_currency, parse_country, parse_currency
from .parsers import marks_of
from .rows import Rows, Values, built, distinct, fault_at, made_from
from .table import Table

STAND_INS = {"currency": "USD", "country": "US", "shares": 1}
"""Required values, so that a row which states only some fields can be checked as a whole one."""
_CAP = "market_cap"


def security_rows(table: Table) -> Rows:
    """The table's parsed rows, with the options' currency and country in its blanks."""
    if absent := table.grid.quirks.absent_columns:
        message = f"it has no column {shown_list(list(absent))}, by which the profile tells ordinary shares."
        refuse(Place(table.grid.source), message)
    rows = Rows(table)
    rows.check_identifiers()
    rows.fill("currency", table.flag("currency", parse_currency))
    rows.fill("country", table.flag("country", parse_country))
    if table.has(_CAP):
        table.report.note("shares from market cap over price")
        for name in (_CAP, "price"):
            rows.columns[f"{name} mark"] = marks_of(table, name)
    if table.grid.quirks.holdings:
        table.report.note("its shares are what the fund holds, not the shares in issue")
    return rows


def settle_shares(table: Table, values: Values, place: Place) -> None:
    """Give a row its share count, from its market cap and price if need be."""
    if table.has(_CAP):
        values["shares"] = _shares_from_cap(table, values, place)
    elif table.grid.quirks.holdings and "shares" in values:
        # A fund may hold a fraction of a share.
        values["shares"] = round(values["shares"])


def read_securities(table: Table, batch: Batch) -> int:
    """Add an undated table to the batch, and give the count of its securities."""
    rows = security_rows(table)
    columns = frozenset(
        rows.columns.keys() & fields_of(Security) | ({"shares"} if table.has(_CAP) else set())
    )
    stand_ins = {name: value for name, value in STAND_INS.items() if name not in columns}

    def make(values: Values, place: Place) -> Security:
        settle_shares(table, values, place)
        # Vendors write 0 for a count that they do not know, and for a holding that they have sold.
        if values.get("shares") == 0 and table.options.skip_incomplete:
            del values["shares"]
        return built(Security, stand_ins | values, place)

    made = made_from(table, rows.each(), make)
    found = distinct(table, made, lambda each: each.security, lambda each: shown(each.security))
    if stand_ins:
        table.report.note(f"with no {', '.join(stand_ins)}, it can only correct securities on record")
        batch.partial_securities += [
            (place, {name: getattr(each, name) for name in sorted(columns)}) for place, each in found
        ]
    else:
        batch.securities += found
        batch.security_columns.update(dict.fromkeys(found, columns))
        _count_defaults(rows, [each for _, each in found])
    return len(found)


def _shares_from_cap(table: Table, values: Values, place: Place) -> int | None:
    """The market cap over the price, which may be in pounds and in pence. None if the row lacks either."""
    cap, price = values.pop("market_cap", None), values.pop("price", None)
    cap_mark, price_mark = values.pop("market_cap mark", None), values.pop("price mark", None)
    # A screener writes 0 for a market cap that it does not know.
    if not (cap and price):
        return None
    if min(cap, price) < 0:
        raise fault_at(place, "price" if price < 0 else "market_cap", "it must be above zero.")
    priced_in = price_mark if price_mark and is_currency(price_mark) else values.get("currency")
    if priced_in and cap_mark not in (None, priced_in) and cap_mark != price_mark:
        major, parts = MINOR_UNITS.get(priced_in, (priced_in, 1))
        if not fits_sign(major, cap_mark):
            message = (
                f"it is in '{cap_mark}', but the price is in '{priced_in}'. Give the shares, or convert it."
            )
            raise fault_at(place, "market_cap", message)
        cap *= parts
    elif priced_in in MINOR_UNITS and cap_mark is None and not _is_cap_scaled(table):
        major, parts = MINOR_UNITS[priced_in]
        label, factor = table.label(_CAP), int(table.header.unit_at(table.header.positions[_CAP]).factor)
        in_major = f" if every market cap is in {major} and every price in {priced_in}."
        message = Message(
            f"beside a price in {priced_in}, it could be in {major} or in {priced_in}.",
            hint(" Use ", option(scale={label: factor * int(parts)}), after=in_major),
            hint(" Use ", option(scale={label: factor}), after=" if each is in the currency of its price."),
        )
        raise fault_at(place, _CAP, message)
    return round(min(float(cap / price), 1e300))


def _is_cap_scaled(table: Table) -> bool:
    return not {key_of(table.label(_CAP)), key_of(_CAP)}.isdisjoint(map(key_of, table.options.scale))


def _count_defaults(rows: Rows, securities: list[Security]) -> None:
    table = rows.table
    unfloated = sum(each.free_float is None and each.investability is None for each in securities)
    table.report.count(unfloated, "security", "with no free float: taken as 100% if new", "securities")
    if "universes" in rows.columns:
        blank = int((~rows["universes"].stated()).sum())
        table.report.count(blank, "security", "with no universes: taken as in all of them", "securities")
