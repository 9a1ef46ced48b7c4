"""The steps that a layout can name, for what options cannot do. The short ones are here."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator
from decimal import Decimal, InvalidOperation
from itertools import islice

import attrs

from groundrules.domain.messages import Message, option
from groundrules.domain.wording import counted
from ..formats.grid import Row
from ..values.cells import as_text, key_of, shown_list
from ..values.codes import is_currency
from .draft import Draft, cell_at
from .holdings import holdings
from .nse import nse_actions
from .stacked import bloomberg, datastream, fields_and_tickers

_H10_SERIES = re.compile(r"RXI(\$US)?_N\.B\.\w+")


def fed_h10(draft: Draft) -> list[Draft]:
    """Names each series' pair. Its id gives the way round, and the rows above give the other currency."""
    above = [row for row in draft.head[: draft.index] if key_of(cell_at(row, 0)) in ("unit", "currency")]
    pairs = {}
    for at, label in enumerate(draft.labels):
        codes = {cell_at(row, at).rpartition("_")[2] for row in above}
        others = [code for code in codes if code != "USD" and is_currency(code)]
        if (series := _H10_SERIES.fullmatch(label)) and len(others) == 1:
            pairs[label] = f"{others[0]}/USD" if series[1] else f"USD/{others[0]}"
    draft.map_columns(pairs)
    return only_rates(draft)


def only_rates(draft: Draft) -> list[Draft]:
    """Warns of each series that is not mapped to a pair."""
    mapped = {
        key_of(name)
        for name in (*draft.read.get("columns", ()), *draft.options.columns, *draft.options.ignore)
    }
    if others := [label for label in draft.labels[1:] if label and key_of(label) not in mapped]:
        left_out = f"left out {shown_list(others)}: not known as a daily rate. One can be mapped, as in "
        draft.warn(Message(left_out, option(columns={others[0]: "EUR/USD"}), "."))
    return [draft]


def polygon_bars(draft: Draft) -> list[Draft]:
    """Whether the closes are adjusted stands beside the rows. `T` is the ticker, and `t` the time."""
    draft.add_quirks(adjusted=draft.grid.beside.get("adjusted") is not False)
    if "T" in draft.labels:
        labels = ["ticker" if label == "T" else label for label in draft.labels]
        draft.replace_rows(labels, list(draft.body()))
    return [draft]


def some_kinds(draft: Draft) -> list[Draft]:
    """Keeps the kinds of action whose terms the file gives, and warns of the others."""
    at, kinds = draft.position(draft.settings.get("column", "kind")), draft.settings.get("kinds", ())
    rows = [(number, row) for number, row in draft.body() if any(row)]
    others = Counter(kind for _, row in rows if (kind := cell_at(row, at)) not in kinds)
    if others:
        named = shown_list([f"{kind} ({count})" for kind, count in others.most_common()])
        draft.warn(
            f"left out {counted(others.total(), 'row')} whose terms it does not give: {named}. Record "
            "those that matter by hand."
        )
    draft.replace_rows(draft.labels, [(number, row) for number, row in rows if cell_at(row, at) in kinds])
    return [draft]


def sharadar_dividends(draft: Draft) -> list[Draft]:
    """Older files have dividends, divided by later splits as `close` is. This multiplies them back."""
    paid, close, traded = map(draft.position, ("dividends", "close", "closeunadj"))
    if paid is None:
        return [draft]

    def as_declared(row: Row) -> Row:
        amount, adjusted = _decimal(cell_at(row, paid)), _decimal(cell_at(row, close))
        factor = _decimal(cell_at(row, traded)) / adjusted if amount and adjusted else 0
        return (
            [*row[:paid], float(f"{amount * factor:.5g}"), *row[paid + 1 :]] if factor not in (0, 1) else row
        )

    source = draft.grid
    draft.grid = attrs.evolve(source, rows=lambda: map(as_declared, source.rows()), bulk=None)
    draft.note("dividends multiplied by closeunadj over close")
    return [draft]


def crsp_distributions(draft: Draft) -> list[Draft]:
    """Adds columns of dividends and splits. CRSP's own also hold spin-offs, rights and mergers."""
    code, amount, shares, factor, other = (
        draft.position(names)
        for names in ("DISTCD", "DIVAMT|DlyOrdDivAmt", "FACSHR|FACPR", "DlyFacPrc", "DlyNonOrdDivAmt")
    )
    if amount is None and shares is None and factor is None:
        if draft.position("CFACPR|CFACSHR|DlyCumFacPr") is not None:
            draft.warn(
                "no split is taken from its cumulative factors. Download DISTCD, DIVAMT and FACSHR too."
            )
        return [draft]

    def terms(row: Row) -> tuple[str, str, str] | None:
        """A dividend, a special dividend and a split's factor; or nothing for any other distribution."""
        kind, paid, extra = cell_at(row, code), _decimal(cell_at(row, amount)), _decimal(cell_at(row, shares))
        split = _decimal(cell_at(row, factor)) or 1 + extra
        is_plain = kind[:1] in "15" if kind else factor is not None or not (paid and extra)
        if not is_plain or split <= 0 or _decimal(cell_at(row, other)) or (kind[:1] == "5" and paid):
            return None
        return ("", str(paid), str(split)) if kind[:1] + kind[2:3] == "17" else (str(paid), "", str(split))

    source, labels = draft.grid, draft.labels
    unread = [str(number) for number, row in draft.body() if terms(row) is None]

    def rows() -> Iterator[Row]:
        yield from islice(source.rows(), draft.index)
        yield [*labels, "dividend", "special_dividend", "split"]
        for row in islice(source.rows(), draft.index + 1, None):
            own = [*row, *[""] * (len(labels) - len(row))]
            yield (
                [*own[: len(labels)], *(terms(row) or ("", "", "")), *own[len(labels) :]] if any(row) else row
            )

    draft.grid = attrs.evolve(source, rows=rows, bulk=None, last_widths=None)
    if unread:
        draft.warn(
            f"{counted(len(unread), 'distribution')} that are no plain dividend or split must be "
            f"recorded by hand: rows {shown_list(unread)}."
        )
    return [draft]


def _decimal(text: str) -> Decimal:
    try:
        number = Decimal(as_text(text))
    except InvalidOperation:
        return Decimal(0)
    return number if number.is_finite() and abs(number.adjusted()) < 20 else Decimal(0)


STEPS: dict[str, Callable[[Draft], list[Draft]]] = {
    step.__name__.replace("_", "-"): step
    for step in (
        *(fields_and_tickers, bloomberg, datastream, holdings, nse_actions),
        *(fed_h10, only_rates, polygon_bars, some_kinds, sharadar_dividends, crsp_distributions),
    )
}
