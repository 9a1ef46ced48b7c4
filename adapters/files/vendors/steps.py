"""The steps that a layout can name, for what options cannot do. The short ones are here."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable

from groundrules.domain.messages import Message, option
from groundrules.domain.wording import counted
from ..formats.grid import Row
from ..quirks import UnreadAction
from ..values.cells import key_of, shown, shown_list
from ..values.codes import is_currency
from .crsp import crsp_distributions
from .draft import Draft, cell_at, decimal_or_zero
from .holdings import holdings
from .nse import nse_actions
from .stacked import bloomberg, datastream, fields_and_tickers

_H10_SERIES = re.compile(r"RXI(\$US)?_N\.B\.\w+")


def fed_h10(draft: Draft) -> list[Draft]:
    """Map each series to its pair. Its id gives the way round, and the rows above give the other currency."""
    above = [row for row in draft.head[: draft.index] if key_of(cell_at(row, 0)) in ("unit", "currency")]
    for at, label in enumerate(draft.labels):
        codes = {cell_at(row, at).rpartition("_")[2] for row in above}
        others = [code for code in codes if code != "USD" and is_currency(code)]
        if (series := _H10_SERIES.fullmatch(label)) and len(others) == 1:
            draft.read["columns"][label] = f"{others[0]}/USD" if series[1] else f"USD/{others[0]}"
    return only_rates(draft)


def only_rates(draft: Draft) -> list[Draft]:
    """Warn of each series that is not mapped to a pair. A lone `VALUE` is the series in the file's name."""
    columns = draft.read["columns"]
    pairs = [pair for series, pair in columns.items() if series in draft.grid.source]
    if draft.labels[1:] == ["VALUE"] and len(pairs) == 1:
        columns["VALUE"] = pairs[0]
    mapped = {key_of(name) for name in (*columns, *draft.options.columns, *draft.options.ignore)}
    if others := [label for label in draft.labels[1:] if label and key_of(label) not in mapped]:
        left_out = f"left out {shown_list(others)}: not known as a daily rate. One can be mapped, as in "
        draft.quirks.warnings.append(Message(left_out, option(columns={others[0]: "EUR/USD"}), "."))
    return [draft]


def polygon_bars(draft: Draft) -> list[Draft]:
    """Whether the closes are adjusted stands beside the rows. `T` is the ticker, and `t` the time."""
    draft.quirks.adjusted = draft.grid.beside.get("adjusted") is not False
    if "T" in draft.labels:
        labels = ["ticker" if label == "T" else label for label in draft.labels]
        draft.replace_rows(labels, list(draft.body()))
    return [draft]


def some_kinds(draft: Draft) -> list[Draft]:
    """Keep the kinds of action whose terms the file gives. Others that may matter are left to look up."""
    at, kinds = draft.position(draft.settings.get("column", "kind")), draft.settings.get("kinds", ())
    security, day, unread = draft.position("ticker"), draft.position("date"), draft.settings.get("unread", {})
    kept, others = [], Counter[str]()
    for number, row in draft.body():
        if (kind := cell_at(row, at)) in kinds:
            kept.append((number, row))
        elif kind in unread:
            action = UnreadAction(
                number, cell_at(row, security), cell_at(row, day), unread[kind], shown(kind)
            )
            draft.quirks.unread_actions.append(action)
        elif any(row):
            others[kind] += 1
    if others:
        named = shown_list([f"{kind} ({count})" for kind, count in others.most_common()])
        draft.quirks.notes.append(f"{counted(others.total(), 'row')} of other kinds left out: {named}")
    draft.replace_rows(draft.labels, kept)
    return [draft]


def sharadar_dividends(draft: Draft) -> list[Draft]:
    """Older files have dividends, divided by later splits as `close` is. This multiplies them back."""
    paid, close, traded = map(draft.position, ("dividends", "close", "closeunadj"))
    if paid is None:
        return [draft]

    def as_declared(row: Row) -> Row:
        amount, adjusted = decimal_or_zero(cell_at(row, paid)), decimal_or_zero(cell_at(row, close))
        factor = decimal_or_zero(cell_at(row, traded)) / adjusted if amount and adjusted else 0
        return (
            [*row[:paid], float(f"{amount * factor:.5g}"), *row[paid + 1 :]] if factor not in (0, 1) else row
        )

    source = draft.grid
    draft.grid = source.with_rows(lambda: map(as_declared, source.rows()), last_widths=source.last_widths)
    draft.quirks.notes.append("dividends multiplied by closeunadj over close")
    return [draft]


STEPS: dict[str, Callable[[Draft], list[Draft]]] = {
    step.__name__.replace("_", "-"): step
    for step in (
        *(fields_and_tickers, bloomberg, datastream, holdings, nse_actions),
        *(fed_h10, only_rates, polygon_bars, some_kinds, sharadar_dividends, crsp_distributions),
    )
}
