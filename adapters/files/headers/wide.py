"""Recognises a wide table: dates down the side, and a column for each security or currency."""

from __future__ import annotations

import re

from ..column_names import ADJUSTED_CLOSE_KEYS, KEYS, KNOWN_KEYS
from ..values.cells import is_blank
from ..values.codes import SURELY_A_PAIR, is_currency, pair_in
from ..values.dates import is_date
from ..values.numbers import is_number
from .candidate import Candidate
from .header import Header

_LOOKS_LIKE_TICKER = re.compile(r"\d|[A-Z]{2}|^[^a-z]+$")
_NAMES_OF_SECURITY = frozenset(
    ("security", "ticker", "symbol", "securityid", "isin", "sedol", "cusip", "permno")
)
_NAMES_OF_VALUE = frozenset(("price", "close", "volume", "rate", *ADJUSTED_CLOSE_KEYS))


def _names_fields(row: Candidate, *, stated: bool) -> bool:
    """Whether the header names fields, not tickers. Many tickers are such words: OPEN, LOW, TYPE."""
    keys = set(row.keys) - {""}
    if row.mapped.keys() - {"date"} or {"open", "high", "low"} <= keys or keys & _NAMES_OF_SECURITY:
        return True
    others = [key for key in row.keys if key and key not in KEYS["prices"]["date"]]
    mostly_fields = sum(key in KNOWN_KEYS for key in others) * 2 > len(others)
    return mostly_fields or (not stated and bool(keys & _NAMES_OF_VALUE))


def has_repeated_dates(row: Candidate, position: int) -> bool:
    """Whether one date is on rows that differ, as it is where each row is one security's."""
    rows = {tuple(each) for each in row.sample if position < len(each) and is_date(each[position])}
    return len({each[position] for each in rows}) < len(rows)


def _holds_remarks(row: Candidate, position: int) -> bool:
    if _LOOKS_LIKE_TICKER.search(row.labels[position]):
        return False
    cells = [cell for cell in row.cells_at(position) if not is_blank(cell)]
    return bool(cells) and not any(map(is_number, cells))


def wide_headers(row: Candidate, table: str | None) -> list[Header]:
    """The row as the header of a wide table, if it can be one: of prices, of rates, or of some of each."""
    filled = [at for at, label in enumerate(row.labels) if label and at not in row.ignored]
    if table not in (None, "prices", "rates") or not filled or _names_fields(row, stated=bool(table)):
        return []
    at = row.positions("prices").get("date")
    if "date" not in row.mapped and (at is None or row.keys[at] != "date"):
        # DAY is a ticker too, and pandas leaves the dates' column without a name.
        at = filled[0] if at == filled[0] else filled[0] - 1
    if at is None or at < 0 or not any(map(is_date, row.cells_at(at))) or has_repeated_dates(row, at):
        return []
    others = [
        other for other in filled if other not in (at, *row.filtered) and not _holds_remarks(row, other)
    ]
    if row.pairs:
        others = [other for other in others if other in row.pairs or pair_in(row.labels[other])]
    names = [row.pairs.get(other) or row.labels[other] for other in others]
    first = row.sample[0]
    cells = [
        each[at] for each in row.sample for at in others[:50] if at < len(each) and not is_blank(each[at])
    ]
    if not others or at >= len(first) or sum(map(is_number, cells)) * 2 < len(cells):
        return []
    if table is None:
        if not is_date(first[at]) or (any(map(is_date, names[:1])) and not names[0].isdigit()):
            return []
        currencies = sum(is_currency(name) or bool(pair_in(name)) for name in names)
        is_mixed = any(map(SURELY_A_PAIR.search, names)) and currencies < len(names)
        if currencies > 0.75 * len(names) and not is_mixed:
            table = "rates"
        elif sum(bool(_LOOKS_LIKE_TICKER.search(name)) for name in names) * 2 > len(names):
            table = "prices"
    columns = dict(zip(others, names, strict=True))
    pairs = {other: name for other, name in columns.items() if table == "rates" or SURELY_A_PAIR.search(name)}
    securities = {other: name for other, name in columns.items() if other not in pairs}
    if table is None or (securities and row.options.security):
        return []
    parts = (("prices", securities), ("rates", pairs))
    adjusted_by = {"prices": row.yahoo_digits(list(securities))}
    return [
        row.scaled(Header(name, row.index, row.labels, {"date": at}, wide, adjusted_by.get(name)))
        for name, wide in parts
        if wide
    ]
