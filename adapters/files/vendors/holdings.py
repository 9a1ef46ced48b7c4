"""A fund's list of holdings, as iShares, SPDR and Vanguard publish them."""

from __future__ import annotations

import re
from collections import Counter
from contextlib import suppress

from groundrules.domain.errors import Place
from groundrules.domain.messages import Message, option
from groundrules.domain.wording import counted
from ..hints import hint
from ..options import DECIMAL_MARKS
from ..values.cells import (
    Cell,
    CellError,
    UnsettledError,
    as_text,
    clipped,
    is_blank,
    key_of,
    refuse,
    shown_list,
)
from ..values.codes import is_currency
from ..values.dates import is_date, parse_date
from ..values.identifiers import exchange_code
from ..values.numbers import parse_number, settle_mark
from .draft import Draft, cell_at

Numbered = list[tuple[int, list[Cell]]]
_FEWEST_CELLS = 4
"""A row with fewer is a title or a remark."""
_HALF_A_CENT = 0.005
_NAMES_A_FUND = re.compile(r"\b(?:ETF|UCITS)\b|\S (?:Fund|Trust)$")


def holdings(draft: Draft) -> list[Draft]:
    """Keep the first table, date it from the title, and give each holding a price and an id."""
    settings, labels = draft.settings, draft.labels
    rows = _first_table(draft)
    if day := _date_in_title(draft):
        draft.read["date"] = day
    elif not draft.options.date:
        draft.quirks.warnings.append(
            Message("no title gives its date, so its prices are read only with ", option(date=...), ".")
        )
    if draft.position("Currency|Local Currency") is None:
        code = settings.get("currency") or _currency_of_cash(draft, rows) or draft.options.currency
        if not code:
            words = "it does not say the fund's currency, which its prices are in."
            refuse(Place(draft.grid.source), words + hint(" Use ", option(currency=...)))
        _add_column(labels, rows, "Currency", code)
        draft.quirks.notes.append(f"prices in {clipped(code)}")
    if "market_currency" in settings and draft.position_for("market_currency") is not None:
        draft.quirks.notes.append(
            "each security is in the fund's currency, as its price is, and not in its market's"
        )
    if fund := _fund_in_title(draft):
        draft.quirks.list_name += f": {fund}"
    _refine_prices(draft, labels, rows)
    _tell_tickers_apart(draft, rows)
    draft.replace_rows(labels, rows)
    return [draft]


def _add_column(labels: list[str], rows: Numbered, label: str, cell: Cell) -> int:
    """Add a column that has one cell throughout, and give its position."""
    for _, row in rows:
        row[len(labels) :] = [cell]
    labels.append(label)
    return len(labels) - 1


def _first_table(draft: Draft) -> Numbered:
    """The rows down to a title or a repeated header that follows a gap. Bonds and cash may come after."""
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
        draft.quirks.warnings.append(
            f"left out {counted(later, 'row')} in the tables that follow its shares."
        )
    return rows


def _date_in_title(draft: Draft) -> str | None:
    for row in draft.head[: draft.index]:
        text = " ".join(as_text(cell) for cell in row if cell != "")
        if (match := re.search(draft.settings.get("date", "$^"), text)) and is_date(match[1]):
            with suppress(CellError):
                return parse_date(match[1], draft.settings.get("date_order")).isoformat()
            break
    return None


def _currency_of_cash(draft: Draft, rows: Numbered) -> str | None:
    """Cash is priced at 100 in the fund's own currency."""
    price, currency = map(draft.position_for, ("price", "market_currency"))
    found = {
        code
        for _, row in rows
        if re.fullmatch(r"100(?:[.,]0+)?", cell_at(row, price))
        and is_currency(code := cell_at(row, currency))
        if f"{code} CASH" in row
    }
    return found.pop() if len(found) == 1 else None


def _fund_in_title(draft: Draft) -> str | None:
    cells = (as_text(cell) for row in draft.head[: draft.index] for cell in row)
    return next((clipped(cell) for cell in cells if _NAMES_A_FUND.search(cell)), None)


def _refine_prices(draft: Draft, labels: list[str], rows: Numbered) -> None:
    """Make each price the market value over the quantity, since a price in cents is too coarse for some."""
    value, quantity, price = map(draft.position_for, ("market_value", "quantity", "price"))
    if value is None or quantity is None:
        return
    if price is None:
        price = _add_column(labels, rows, "Price", "")
    try:
        figures = (row[at] for _, row in rows for at in (value, quantity, price))
        mark = draft.options.decimal_mark or settle_mark(figures, point_is_usual=draft.grid.point_is_usual)
    except UnsettledError:
        mark = DECIMAL_MARKS[draft.read.get("decimal", ".")]
    for _, row in rows:
        with suppress(CellError, ZeroDivisionError):
            held = parse_number(row[quantity], mark)
            exact = parse_number(row[value], mark) / held
            if is_blank(row[price]):
                row[price] = round(exact, 6) or ""
            # A quotient within the value's own rounding adds nothing, and one far off is not the price.
            elif (
                _HALF_A_CENT / abs(held) < abs(exact - parse_number(row[price], mark)) <= _HALF_A_CENT * 1.01
            ):
                row[price] = float(f"{exact:.8g}")
    draft.quirks.notes.append("prices from market value over quantity")
    draft.quirks.used_columns = {value}


def _tell_tickers_apart(draft: Draft, rows: Numbered) -> None:
    """Add the exchange to each ticker that two lines share, unless the user says what the id is."""
    ticker, exchange = map(draft.position_for, ("id", "exchange"))
    targets = {key_of(ours): key_of(theirs) for theirs, ours in draft.options.columns.items()}
    if (
        ticker is None
        or exchange is None
        or targets.get("security") not in (None, key_of(draft.labels[ticker]))
    ):
        return
    rows = [(number, row) for number, row in rows if number not in draft.quirks.other_rows]
    counts = Counter(name for name, _ in {(row[ticker], row[exchange]) for _, row in rows})
    changed = []
    for _, row in rows:
        if counts[row[ticker]] > 1 and not is_blank(row[ticker]) and not is_blank(row[exchange]):
            name = as_text(row[exchange])
            row[ticker] = f"{as_text(row[ticker])}.{exchange_code(name) or name}"
            changed.append(as_text(row[ticker]))
    if changed:
        draft.quirks.notes.append(
            f"the exchange added to {counted(len(changed), 'shared ticker')} ({shown_list(changed)})"
        )
