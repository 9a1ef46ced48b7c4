"""A fund's list of holdings, as iShares and Vanguard publish them."""

from __future__ import annotations

import re
from collections import Counter

from groundrules.domain.errors import Place
from groundrules.domain.messages import Message, option
from groundrules.domain.wording import counted
from ..formats.grid import Row
from ..values.cells import Cell, CellError, as_text, clipped, is_blank, key_of, refuse, shown_list
from ..values.codes import is_currency
from ..values.dates import is_date, parse_date
from ..values.identifiers import exchange_code
from ..values.numbers import parse_number
from .draft import Draft, cell_at

Numbered = list[tuple[int, list[Cell]]]
_FEWEST_CELLS = 4


def holdings(draft: Draft) -> list[Draft]:
    """Keeps the first table's shares, dates them from the title, and gives each a price and an id."""
    settings, labels = draft.settings, draft.labels
    rows = _first_table(draft)
    if day := _date_in_title(draft):
        draft.read["date"] = day
    elif not draft.options.date:
        draft.warn(
            Message("no title gives its date, so its prices are read only with ", option(date=...), ".")
        )
    if draft.position("currency") is None:
        code = settings.get("currency") or _currency_of_cash(draft, rows) or draft.options.currency
        if not code:
            refuse(
                Place(draft.grid.source),
                Message(
                    "it does not say the fund's currency, which its prices are in. Use ",
                    option(currency=...),
                    ".",
                ),
            )
        labels, rows = [*labels, "Currency"], [(number, [*row[: len(labels)], code]) for number, row in rows]
        draft.note(f"prices in {clipped(code)}")
    if draft.position(settings.get("market_currency", "")) is not None and "market_currency" in settings:
        draft.note("each security is in the fund's currency, as its price is, and not in its market's")
    rows = _only_shares(draft, rows)
    if draft.position(settings.get("price", "price")) is None:
        labels, rows = [*labels, "Price"], _priced(draft, rows, len(labels))
    _tell_tickers_apart(draft, rows)
    draft.replace_rows(labels, rows)
    return [draft]


def _first_table(draft: Draft) -> Numbered:
    rows: Numbered = []
    ended, later = False, 0
    for number, row in draft.body():
        filled = sum(cell != "" for cell in row)
        is_header = list(map(as_text, row[:3])) == draft.labels[:3]
        ended = ended or (
            bool(rows) and (is_header or 0 < filled < _FEWEST_CELLS) and rows[-1][0] < number - 1
        )
        if ended:
            later += filled >= _FEWEST_CELLS and not is_header
        elif filled:
            rows.append((number, row))
    if later:
        draft.warn(f"left out {counted(later, 'row')} in the tables that follow its shares.")
    return rows


def _date_in_title(draft: Draft) -> str | None:
    for row in draft.head[: draft.index]:
        text = " ".join(as_text(cell) for cell in row if cell != "")
        if (match := re.search(draft.settings.get("date", "$^"), text)) and is_date(match[1]):
            try:
                day = parse_date(match[1], draft.settings.get("date_order"))
            except CellError:
                return None
            return day.isoformat()
    return None


def _currency_of_cash(draft: Draft, rows: Numbered) -> str | None:
    """Cash is priced at 100 in the fund's own currency."""
    price, currency = (
        draft.position(draft.settings.get(name, name)) for name in ("price", "market_currency")
    )
    found = {
        code
        for _, row in rows
        if re.fullmatch(r"100(?:[.,]0+)?", cell_at(row, price))
        and is_currency(code := cell_at(row, currency))
        if f"{code} CASH" in row
    }
    return found.pop() if len(found) == 1 else None


def _only_shares(draft: Draft, rows: Numbered) -> Numbered:
    names = draft.settings.get("asset_class", "")
    if (
        not names
        or (at := draft.position(names)) is None
        or key_of(draft.labels[at]) in map(key_of, draft.options.where)
    ):
        return rows
    wanted = {key_of(name) for name in draft.settings.get("shares", ())}
    others = [cell_at(row, at) for _, row in rows if key_of(row[at]) not in wanted]
    if others:
        draft.note(f"{counted(len(others), 'row')} left out, as {shown_list(sorted(set(others)))}")
    return [(number, row) for number, row in rows if key_of(row[at]) in wanted]


def _priced(draft: Draft, rows: Numbered, width: int) -> Numbered:
    value, shares = (draft.position(draft.settings.get(name, name)) for name in ("market_value", "quantity"))

    def price(row: Row) -> Cell:
        try:
            return round(parse_number(cell_at(row, value)) / parse_number(cell_at(row, shares)), 6) or ""
        except (CellError, ZeroDivisionError):
            return ""

    draft.note("prices from market value over shares")
    return [(number, [*row[:width], price(row)]) for number, row in rows]


def _tell_tickers_apart(draft: Draft, rows: Numbered) -> None:
    """Adds the exchange to each ticker that two lines share, unless the user says what the id is."""
    ticker, exchange = (draft.position(draft.settings.get(name, name)) for name in ("id", "exchange"))
    targets = {key_of(ours): key_of(theirs) for theirs, ours in draft.options.columns.items()}
    if (
        ticker is None
        or exchange is None
        or targets.get("security") not in (None, key_of(draft.labels[ticker]))
    ):
        return
    counts = Counter(name for name, _ in {(row[ticker], row[exchange]) for _, row in rows})
    changed = []
    for _, row in rows:
        if counts[row[ticker]] > 1 and not is_blank(row[ticker]) and not is_blank(row[exchange]):
            name = as_text(row[exchange])
            row[ticker] = f"{as_text(row[ticker])}.{exchange_code(name) or name}"
            changed.append(as_text(row[ticker]))
    if changed:
        draft.warn(
            f"{counted(len(changed), 'line')} share a ticker, so their ids end in the exchange: "
            f"{shown_list(changed)}."
        )
