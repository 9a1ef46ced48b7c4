"""The tables, their columns, and the other names that each column goes by."""

from __future__ import annotations

import attrs

from groundrules.domain.facts import KINDS, Security
from groundrules.domain.facts.fields import FIELDS, fields_of
from .options import TABLES
from .values.cells import key_of
from .values.notice_words import KIND_BY_CODE

ACTION_COLUMNS = ("dividend", "special_dividend", "split")
"""Kinds of fact that a table by date may have a column for."""
EVIDENCE_COLUMNS = ("previous_close", "change", "high", "low")
"""Columns beside a close that only the checks use."""
QUALIFIER_COLUMNS = (
    "type",
    "basis",
    "gross_amount",
    "net_amount",
    "unit",
    "per",
    "payment_date",
    "record_date",
)
"""Columns of events that are no field of any fact, but change or test what a row means."""
COLUMNS: dict[str, tuple[str, ...]] = {
    "securities": (*fields_of(Security), "market_cap", "price", "date"),
    "prices": (
        "date",
        "security",
        "price",
        "volume",
        "currency",
        *ACTION_COLUMNS,
        "dividend_currency",
        *EVIDENCE_COLUMNS,
    ),
    "actions": ("date", "security", "currency", *ACTION_COLUMNS, "dividend_currency"),
    "rates": ("date", "base", "quote", "rate", "pair", "fixing", "per", "type", "status"),
    "withholding": ("country", "withholding", "effective"),
    "events": (
        "kind",
        *dict.fromkeys(name for kind in KINDS.values() for name in attrs.fields_dict(kind)),
        "ratio",
        "value",
        "function",
        *QUALIFIER_COLUMNS,
    ),
    "weights": ("index", "effective", "security", "weight"),
    "fields": ("effective", "security", "field", "value"),
    "constituents": ("security", "capping"),
    "holdings": (
        *("security", "ticker", "isin", "sedol", "cusip", "figi", "ric", "name", "country"),
        *("date", "index", "currency"),
        *("price", "rate", "shares", "investability", "capping", "weight", "market_value"),
    ),
    "levels": ("date", "index", "level", "total_return", "net_return"),
}
"""Beside the tables that are recorded: `actions` is dividends and splits by date, and `holdings` and `levels`
are somebody else's figures."""
_FORMS_OF_OTHERS = {
    "date": ("date", "payment_date", "record_date"),
    "id": ("field",),
    "text": ("type", "basis", "unit", "function"),
    "fraction": ("capping",),
    "number": (
        *("gross_amount", "net_amount", "per", "value", "ratio"),
        *("market_cap", "market_value", "weight", "rate", "level", "total_return", "net_return"),
        *("volume", *ACTION_COLUMNS),
    ),
    "kind": ("kind",),
}
FORMS = {name: field.form for name, field in FIELDS.items()} | {
    name: form for form, names in _FORMS_OF_OTHERS.items() for name in names
}
"""The form of each column's values. Most columns are fields of a fact or a security, and have its form.

Evidence has none, since it is never refused and so cannot settle the decimal mark.
"""
NUMBER_FORMS = ("number", "whole", "fraction")

# Where a table has two of a column's names, the earlier one wins.
_SYNONYMS = {
    "security": "ticker, symbol, security id, ticker symbol, stock symbol, TckrSymb, stock code, code, ric, "
    "instrument, stock, identifier, id, sedol, isin, cusip, figi, permno",
    "date": "trade date, trading date, price date, business date, as of, as of date, TradDt, timestamp, "
    "time period, day, datetime, datum, dates, observation date",
    "price": "unadjusted close, closeunadj, unadj close, raw close, close, closing price, close price, "
    "official close, ClsPric, px last, last sale, close/last, "
    "last, last price, closing",
    "volume": "vol, TotTrdQty, TtlTradgVol, shares traded, traded volume, total volume, px volume",
    "previous_close": "prev close, previous closing price, prior close, pre close, PrvsClsgPric, "
    "px yest close, previous",
    "change": "net change, price change, chg, net chg, chg net 1d",
    "high": "high price, day high, px high, HghPric",
    "low": "low price, day low, px low, LwPric",
    "field": "field name",
    "dividend_currency": "dividends fx, dividend ccy, div currency, div ccy",
    "status": "event status, action status, notice status, ca status, processing status, state",
    "function": "message function, notification type",
    "type": "flag, dividend type, div type, distribution type, payment type, subtype, "
    "event type, action type",
    "basis": "gross/net, net/gross, gross or net, tax basis, amount type, amount basis",
    "gross_amount": "gross, gross dividend, gross rate, amount gross",
    "net_amount": "net, net dividend, net rate, amount net",
    "unit": "units, amount unit",
    "per": "per shares, shares per, share basis",
    "payment_date": "pay date, payable date, payable, paid, date paid",
    "record_date": "record, date of record",
    "name": "security name, company name, long name, short name",
    "company": "company id, issuer id",
    "currency": "ccy, currency code, curr, crncy, trading currency, local currency",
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
    "rate": "fx rate, exchange rate, fx, spot, mid, close, value, px last, price",
    "pair": "currency pair, ccy pair",
    "withholding": "withholding tax, withholding rate, withholding tax rate, wht, tax rate, tax",
    "effective": "ex date, effective date, ex dividend date, effective from, date",
    "announced": "announcement date, announced date, announce date, announcement, declaration date, declared",
    "kind": "event type, action type, corporate action, event code, caev, event, type, action",
    "id": "event id, action id, corporate action id, ca id, notice id",
    "amount": "dividend amount, cash amount, gross amount, dividend, dividends, gross dividend, "
    "gross rate, gross, amount gross",
    "new": "new shares, ratio new",
    "held": "old, old shares, shares held, held shares, ratio old",
    "ratio": "split ratio, split factor, split coefficient, stock splits, terms",
    "capping": "capping factor, cap factor",
    "dividend": "dividends, ex-dividend, dividend amount, div cash, cash dividend",
    "split": "splits, stock splits, split ratio, split factor, split coefficient",
    "isin": "isin code, id isin",
    "sedol": "sedol code",
    "figi": "id bb global",
    "exchange": "mic, exchange code, exchange name, primary exchange, börse",
    "index": "index id, index name, index code, portfolio",
    "weight": "weights, weighting, index weight, target weight, portfolio weight, % of fund, "
    "% of net assets, % of nav, % net assets, market weight",
    "market_value": "market val, mkt val, market value base, market value local, mv, valuation, value",
    "level": "index level, index value, price index, price return, close, closing level, px last, last, "
    "value, price",
    "total_return": "total return index, tr, tri, gross return",
    "net_return": "net total return, ntr",
}
# In these tables the usual synonyms would mean something else: a close is not an offer price.
_OWN_SYNONYMS = {
    ("events", "price"): "offer price, subscription price, exit price",
    ("events", "currency"): _SYNONYMS["currency"] + ", dividend currency, " + _SYNONYMS["dividend_currency"],
    ("rates", "per"): "unit, units, nominal, amount, quantity, multiplier",
    ("rates", "type"): "rate type, tenor",
    ("events", "ticker"): "new ticker, new symbol",
    ("events", "name"): "new name",
    ("events", "security"): "ticker, symbol, security id, ticker symbol, stock symbol, stock code, code, "
    "ric, instrument, stock, sedol, isin, cusip, figi",
    ("actions", "date"): "ex date, ex dividend date, effective, effective date, execution date, "
    + _SYNONYMS["date"],
    ("holdings", "ticker"): "symbol",
    ("holdings", "shares"): _SYNONYMS["shares"]
    + ", quantity, shares held, index shares, units, qty, holding, holdings, position, "
    "nominal, par, no of shares",
    ("holdings", "investability"): _SYNONYMS["investability"] + ", free float, " + _SYNONYMS["free_float"],
    ("holdings", "rate"): "fx rate, exchange rate, fx",
    ("weights", "effective"): "effective date, rebalance date, date, " + _SYNONYMS["date"],
    ("fields", "effective"): "effective date, effective from, date, " + _SYNONYMS["date"],
    ("withholding", "withholding"): _SYNONYMS["withholding"] + ", rate",
}


def _keys(table: str, column: str) -> tuple[str, ...]:
    others = _OWN_SYNONYMS.get((table, column), _SYNONYMS.get(column, ""))
    return tuple(key_of(name) for name in (column, *others.split(", ")) if name)


KEYS = {table: {column: _keys(table, column) for column in columns} for table, columns in COLUMNS.items()}
ADJUSTED_CLOSE_KEYS = ("adjclose", "adjustedclose", "closeadj", "adjprice", "adjustedprice", "adjcloseprice")
UNADJUSTED_CLOSE_KEYS = KEYS["prices"]["price"][1:5]
"""The first four synonyms of a price, which say that it is as traded."""
KNOWN_KEYS = frozenset(
    (
        *(
            key
            for table in (*TABLES, "constituents")
            for column, keys in KEYS[table].items()
            if column not in (*EVIDENCE_COLUMNS, *QUALIFIER_COLUMNS)
            for key in keys
        ),
        *ADJUSTED_CLOSE_KEYS,
        "time",
    )
)
"""The names that show a row to be a header. Evidence and qualifiers are left out: LOW is a ticker too."""

KIND_BY_KEY = {
    key_of(name): kind for kind, cls in KINDS.items() for name in (kind, *cls.SYNONYMS)
} | KIND_BY_CODE
