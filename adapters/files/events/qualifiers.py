"""Columns that change what a row of events means: a type, a net amount, a unit, and other dates.

Each is used where it can be. Where it contradicts its row, that is given back for the caller to act on.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from datetime import timedelta
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from groundrules.domain.exchange_rates import major_unit
from groundrules.domain.facts import KINDS
from groundrules.domain.facts.fields import fields_of
from ..column_names import KIND_BY_KEY, QUALIFIER_COLUMNS
from ..formats.grid import Coded
from ..tables.rows import Rows, Values
from ..values.cells import as_text, key_of, shown
from ..values.notice_words import LIKELY_KIND_BY_CODE
from ..values.units import parse_unit, scaled

_PLAIN_TYPE = re.compile(
    r"(?:cash|regular|ordinary|normal|final|interim|monthly|quarterly|semiannual|annual|yearly|recurring|"
    r"income|dividend|payment|mandatory|voluntary|optional|mand|volu|chos|inte|finl|regr|cd|gross)+"
)
_KINDS_OF_CASH = (
    (
        re.compile(r"(?:special|extra|extraordinary|nonrecurring|onetime|spec|sc)(?:cash)?(?:dividend)?"),
        "special_dividend",
    ),
    (re.compile(r"capital|roc|returnofcapital|capitalreturn|capitalrepayment"), "capital_repayment"),
)
_DIRECTION = re.compile(r"(?P<reverse>splr|reverse(?:split)?)|splf|forward(?:split)?")
_IN_SHARES = re.compile(r"(?:stock|shares?|scrip)(?:dividend)?")
_MOST_DAYS_AFTER_RECORD, _MOST_DAYS_BEFORE_RECORD = timedelta(7), timedelta(31)
"""An ex-date is a settlement period from its record date. Both allow for long holidays, and are by eye."""
_SAID_TWICE = "the name of the amount's column says so too, and it would apply twice. Keep one of them."
_NO_EX_DATE = "the row has this date, but no ex-date. Give that, since its announcement cannot stand in."


class Contradiction(NamedTuple):
    """Why a row cannot be taken as it stands."""

    column: str
    words: str


def find_contradictions(rows: Rows) -> dict[int, Contradiction]:
    """Fold these columns into the rows' kinds and amounts, and give each contradiction by its row number."""
    return _apply_qualifiers(rows) | dict(_contradicting_terms(rows))


def _contradicting_terms(rows: Rows) -> Iterator[tuple[int, Contradiction]]:
    """The rows whose kind or type, as the file writes it, does not fit their terms."""
    table, written = rows.table, rows.table.coded("kind")
    is_vague = written.matching(lambda cell: key_of(cell) in LIKELY_KIND_BY_CODE)
    for index in np.flatnonzero(is_vague).tolist():
        words = f"{shown(written.at(index))} does not say how the index moves. Look it up, and give its kind."
        yield int(table.rows[index]), Contradiction("kind", words)
    news, helds, ratios, values = (rows[name] for name in ("new", "held", "ratio", "value"))
    descriptions = {"kind": written, "type": table.coded("type")}
    for index in np.flatnonzero(rows["kind"].holding({"split"})).tolist():
        new, held, ratio = news.at(index), helds.at(index), ratios.at(index) or values.at(index)
        terms = next((each for each in (new, ratio) if isinstance(each, tuple)), (ratio or new, held or 1.0))
        number = int(table.rows[index])
        if isinstance(terms[0], float) and terms[0] == terms[1] and (held or not isinstance(new, float)):
            words = f"a split of {terms[0]:g} for {terms[1]:g} changes nothing. Look up its true terms."
            yield number, Contradiction("new" if new else "ratio" if table.has("ratio") else "value", words)
        for name, column in descriptions.items():
            if against := _against_direction(as_text(column.at(index)), *terms):
                yield number, Contradiction(name, against)


def _apply_qualifiers(rows: Rows) -> dict[int, Contradiction]:
    present = [name for name in QUALIFIER_COLUMNS if name in rows.columns]
    if not present or "kind" not in rows.columns:
        return {}
    changing = [name for name in ("kind", "amount", "value", "price", "currency") if name in rows.columns]
    names, header = [*changing, *present, "effective"], rows.table.header
    cells = zip(*(rows[name].tolist() for name in names), strict=True)
    scales = {header.unit_at(at).factor for name, at in header.positions.items() if name in changing} - {1}
    every = [dict(zip(names, row, strict=True), scales=scales) for row in cells]
    rules = [(name, _RULES[name]) for name in present]
    found: dict[int, Contradiction] = {}
    for number, values in zip(rows.table.rows.tolist(), every, strict=True):
        for name, rule in rules:
            if values["kind"] and values[name] is not None and (words := rule(values)):
                found.setdefault(number, Contradiction(name, words))
    for name in {*changing, "currency"}:
        rows.columns[name] = Coded.of([values.get(name) for values in every])
    for name in present:
        del rows.columns[name]
    return found


def _amount_name(values: Values) -> str | None:
    """The column that holds the row's cash for each share, if it has any."""
    has_amount = "amount" in fields_of(KINDS[values["kind"]])
    return next(
        (name for name in ("amount", "value") if has_amount and type(values.get(name)) is float), None
    )


def _type(values: Values) -> str | None:
    kind, key = values["kind"], key_of(values["type"])
    named = KIND_BY_KEY.get(key) or next(
        (each for words, each in _KINDS_OF_CASH if words.fullmatch(key)), None
    )
    if kind == "dividend" and named in ("special_dividend", "capital_repayment"):
        values["kind"] = named
    elif kind == "split" and _DIRECTION.fullmatch(key):
        # `_contradicting_terms` tests it, whichever columns hold the terms.
        return None
    elif _IN_SHARES.fullmatch(key) and kind in ("dividend", "special_dividend"):
        return (
            f"{shown(values['type'])} says that it is paid in shares, not cash. Record it as a bonus: "
            "a stock dividend of 3%, or 0.03, is new 3, held 100."
        )
    elif not (named == kind or _PLAIN_TYPE.fullmatch(key) or _IN_SHARES.fullmatch(key)):
        return f"{shown(values['type'])} is no known type of {kind.replace('_', ' ')}. Check its kind."
    return None


def _against_direction(word: str, new: object, held: object) -> str | None:
    """A sentence, if a split that is said to be forward or reverse has its terms the other way round."""
    if not (direction := _DIRECTION.fullmatch(key_of(word))):
        return None
    is_reverse = bool(direction["reverse"])
    if isinstance(new, float) and isinstance(held, float) and new != held and (new < held) != is_reverse:
        return (
            f"{shown(word)} is a split into {'fewer' if is_reverse else 'more'} shares, but the terms are "
            f"{new:g} new for {held:g} held. They may have changed places."
        )
    return None


def _basis(values: Values) -> str | None:
    if _amount_name(values) and key_of(values["basis"]) not in ("gross", "g", "grss"):
        return f"the amount is marked {shown(values['basis'])}. Give it gross, before withholding tax."
    return None


def _gross_amount(values: Values) -> str | None:
    if (name := _amount_name(values)) and values[name] != values["gross_amount"]:
        return f"it is {values['gross_amount']:g}, but the amount is {values[name]:g}. Give the amount gross."
    return None


def _net_amount(values: Values) -> str | None:
    if (name := _amount_name(values)) is None:
        needs_amount = fields_of(KINDS[values["kind"]]).get("amount")
        return (
            "the row has only a net amount. Give it gross, before withholding tax." if needs_amount else None
        )
    if values["net_amount"] > values[name]:
        return f"it is more than the gross amount of {values[name]:g}. They may have changed places."
    return None


def _unit(values: Values) -> str | None:
    name, unit = _amount_name(values), parse_unit(values["unit"])
    # A spin-off's price and currency are its child's.
    has_price = values.get("price") is not None and not KINDS[values["kind"]].CHILD_FIELDS
    if unit is None or unit.percent or not (name or has_price):
        words = f"{shown(values['unit'])} is not known as a unit of cash. Give the amount for one share."
        return words if name else None
    if unit.factor in values["scales"]:
        return _SAID_TWICE
    if name:
        values[name] = scaled(values[name], unit.factor)
    if "cent" in key_of(values["unit"]):
        # A price is always that of one share, so `per 10 shares` does not touch it.
        values["price"] = scaled(values["price"], Decimal("0.01")) if has_price else values.get("price")
        # The cents have become rands, even on a row whose currency is ZAC.
        values["currency"] = values.get("currency") and major_unit(values["currency"])
    if unit.currency and unit.currency.isalpha():
        if values.get("currency") not in (None, unit.currency, major_unit(unit.currency)):
            return f"it is {unit.currency}, but the currency is {values['currency']}. Mend one."
        values["currency"] = unit.currency
    return None


def _per(values: Values) -> str | None:
    if name := _amount_name(values):
        if values["per"] <= 0:
            return "the number of shares that the amount is for must be above zero."
        if (factor := 1 / Decimal(repr(values["per"]))) in values["scales"]:
            return _SAID_TWICE
        values[name] = scaled(values[name], factor)
    return None


def _record_date(values: Values) -> str | None:
    record, ex = values["record_date"], values.get("effective")
    if ex is None:
        return _NO_EX_DATE
    # A split or a large payment goes ex after it is paid, so only an ordinary dividend is tested.
    if (
        values["kind"] == "dividend"
        and not -_MOST_DAYS_BEFORE_RECORD <= ex - record <= _MOST_DAYS_AFTER_RECORD
    ):
        return f"the ex-date, {ex}, is far from the record date, {record}. Check that it is the ex-date."
    return None


def _payment_date(values: Values) -> str | None:
    paid, ex = values["payment_date"], values.get("effective")
    if ex is None:
        return _NO_EX_DATE
    if values["kind"] == "dividend" and paid < ex:
        return (
            f"the dividend is paid on {paid}, before its ex-date of {ex}. The dates may have changed places. "
            "If they are right, it is a large payment: record it as a special dividend."
        )
    return None


_RULES: dict[str, Callable[[Values], str | None]] = {
    "type": _type,
    "basis": _basis,
    "gross_amount": _gross_amount,
    "net_amount": _net_amount,
    "unit": _unit,
    "per": _per,
    "payment_date": _payment_date,
    "record_date": _record_date,
}
"""Each takes a row whose column is filled, may change it, and gives any contradiction in words."""
