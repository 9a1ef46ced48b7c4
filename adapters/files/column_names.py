"""The tables, their columns, and the other names that each column goes by."""

from __future__ import annotations

import attrs

from groundrules.domain.facts import KINDS, Security
from groundrules.domain.facts.fields import fields_of
from .values.cells import key_of

COLUMNS: dict[str, tuple[str, ...]] = {
    "securities": (*fields_of(Security), "market_cap", "price"),
    "prices": ("date", "security", "price", "volume"),
    "rates": ("date", "base", "quote", "rate", "pair"),
    "withholding": ("country", "withholding", "effective"),
    "events": (
        "kind",
        *dict.fromkeys(name for kind in KINDS.values() for name in attrs.fields_dict(kind)),
        "ratio",
    ),
    "constituents": ("security", "capping"),
}

# Where a table has two of a column's names, the earlier one wins.
_SYNONYMS = {
    "security": "ticker, symbol, security id, ticker symbol, stock symbol, TckrSymb, stock code, code, ric, "
    "instrument, stock, identifier, id, sedol, isin, cusip",
    "date": "trade date, trading date, price date, business date, as of, as of date, TradDt, timestamp, "
    "time period, day, datetime, datum",
    "price": "close, closing price, close price, official close, ClsPric, px last, last sale, close/last, "
    "last, last price, closing",
    "volume": "vol, TotTrdQty, TtlTradgVol, shares traded, traded volume, total volume, px volume",
    "name": "security name, company name, long name, short name",
    "company": "company id, issuer id",
    "currency": "ccy, currency code, curr, crncy, trading currency",
    "country": "country code, country name, nationality, domicile",
    "shares": "shares outstanding, shares in issue, outstanding shares, issued shares, number of shares, "
    "shares out, share count, total shares",
    "market_cap": "market capitalisation, market capitalization, mkt cap, mcap",
    "free_float": "float, free float factor, float factor, ff",
    "foreign_limit": "foreign ownership limit, fol",
    "investability": "investability weight, investability weighting, investability factor, iwf",
    "icb": "icb code",
    "icb_legacy": "legacy icb, icb legacy code",
    "gcs": "gcs code",
    "universes": "universe",
    "joined": "join date, date joined",
    "base": "base currency, base ccy, from, from currency",
    "quote": "quote currency, quote ccy, to, to currency, counter currency",
    "rate": "fx rate, exchange rate, fx, spot, mid, close, value",
    "pair": "currency pair, ccy pair",
    "withholding": "withholding tax, withholding rate, withholding tax rate, wht, tax rate, tax",
    "effective": "ex date, effective date, ex dividend date, effective from, date",
    "announced": "announcement date, announced date, announce date, announcement, declaration date, declared",
    "kind": "event type, action type, corporate action, event, type, action",
    "id": "event id",
    "amount": "dividend amount, cash amount, gross amount, dividend, dividends",
    "new": "new shares, ratio new",
    "held": "old, old shares, shares held, held shares, ratio old",
    "ratio": "split ratio, terms",
    "capping": "capping factor, cap factor",
}
# In these tables the usual synonyms would mean something else: a close is not an offer price.
_OWN_SYNONYMS = {
    ("events", "price"): "offer price, subscription price, exit price",
    ("events", "ticker"): "new ticker, new symbol",
    ("events", "name"): "new name",
    (
        "events",
        "security",
    ): "ticker, symbol, security id, ticker symbol, stock symbol, stock code, code, ric, "
    "instrument, stock, sedol, isin, cusip",
    ("withholding", "withholding"): _SYNONYMS["withholding"] + ", rate",
}


def _keys(table: str, column: str) -> tuple[str, ...]:
    others = _OWN_SYNONYMS.get((table, column), _SYNONYMS.get(column, ""))
    return tuple(key_of(name) for name in (column, *others.split(", ")) if name)


KEYS = {table: {column: _keys(table, column) for column in columns} for table, columns in COLUMNS.items()}
ADJUSTED_CLOSE_KEYS = ("adjclose", "adjustedclose", "closeadj", "adjprice", "adjustedprice", "adjcloseprice")
KNOWN_KEYS = frozenset(
    (
        *(key for table in KEYS.values() for keys in table.values() for key in keys),
        *ADJUSTED_CLOSE_KEYS,
        "time",
    )
)

KIND_BY_KEY = {key_of(name): kind for kind, cls in KINDS.items() for name in (kind, *cls.SYNONYMS)}
