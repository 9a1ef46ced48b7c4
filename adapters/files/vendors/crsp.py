"""The distributions in CRSP's daily stock file, of which only some are plain dividends and splits."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from ..formats.grid import Row
from ..quirks import UnreadAction
from .draft import Draft, cell_at, decimal_or_zero

# The digits of a DISTCD are the event, the way of payment, the frequency and the tax status.
_CASH_DIVIDENDS = ("10", "11", "12", "13")
_EXTRA_OR_NON_RECURRING = ("7", "9")
_SAME_SHARES = "55"
_ONLY_NOTES = ("6", "7")
"""These mark an issue of shares, or news. Holders get nothing."""
_LIKELY_KINDS = {
    "1": "special_dividend",
    "2": "capital_repayment",
    "3": "spin_off",
    "4": "rights",
    "5": "spin_off",
}


def crsp_distributions(draft: Draft) -> list[Draft]:
    """Add columns of dividends and splits. Spin-offs, rights and payments in kind are left to look up."""
    security, day, code = map(draft.position, ("PERMNO", "date|DlyCalDt", "DISTCD"))
    amount, other = map(draft.position, ("DIVAMT|DlyOrdDivAmt", "DlyNonOrdDivAmt"))
    shares, factor = map(draft.position, ("FACSHR|FACPR", "DlyFacPrc"))
    if amount is None and shares is None and factor is None:
        if draft.position("CFACPR|CFACSHR|DlyCumFacPr") is not None:
            draft.quirks.warnings.append(
                "no split is taken from its cumulative factors. Download DISTCD, DIVAMT and FACSHR too."
            )
        return [draft]

    def terms(row: Row) -> tuple[str, str, str] | None:
        """A dividend, a special dividend and a split's factor; or nothing for any other distribution."""
        kind = cell_at(row, code)
        paid, extra = decimal_or_zero(cell_at(row, amount)), decimal_or_zero(cell_at(row, shares))
        split = decimal_or_zero(cell_at(row, factor)) or 1 + extra
        if kind.startswith(_ONLY_NOTES):
            return "", "", ""
        if kind:
            is_plain = kind.startswith(_CASH_DIVIDENDS) or (kind.startswith(_SAME_SHARES) and not paid)
        else:
            is_plain = factor is not None or not (paid and extra)
        if not is_plain or split <= 0 or decimal_or_zero(cell_at(row, other)):
            return None
        is_special = kind[2:3] in _EXTRA_OR_NON_RECURRING
        return ("", str(paid), str(split)) if is_special else (str(paid), "", str(split))

    unread, further = draft.quirks.unread_actions, set()
    codes_paying: defaultdict[tuple[str, ...], list[str]] = defaultdict(list)
    for number, row in draft.body():
        kind, where = cell_at(row, code), (cell_at(row, security), cell_at(row, day))
        if (found := terms(row)) is None:
            words = f"the distribution code {kind[:4]}" if kind else "a distribution that is not ordinary"
            unread.append(UnreadAction(number, *where, _LIKELY_KINDS.get(kind[:1], "spin_off"), words))
        elif kind.startswith(_CASH_DIVIDENDS):
            # Equal payments under two codes are two payments. Under one code, the row is a repeat.
            (codes := codes_paying[*where, *found]).append(kind)
            if kind != codes[0]:
                further.add(number)
    source, labels = draft.grid, draft.labels

    def rows() -> Iterator[Row]:
        yield from islice(source.rows(), draft.index)
        yield [*labels, "dividend", "special_dividend", "split"]
        for row in islice(source.rows(), draft.index + 1, None):
            own = [*row, *[""] * (len(labels) - len(row))]
            yield (
                [*own[: len(labels)], *(terms(row) or ("", "", "")), *own[len(labels) :]] if any(row) else row
            )

    draft.grid = source.with_rows(rows)
    draft.quirks.further_payments = further
    draft.quirks.used_columns = {code, amount, shares, factor, other}
    return [draft]
