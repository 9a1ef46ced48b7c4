"""The corporate actions of India's National Stock Exchange, whose kind and terms are one phrase."""

from __future__ import annotations

import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from groundrules.domain.wording import counted
from ..formats.grid import Row
from ..quirks import UnreadAction
from ..values.cells import shown
from .draft import Draft, cell_at

_NUMBER = r"(\d[\d,]*(?:\.\d+)?|\.\d+)"
_RUPEES = rf"(?:r[se]|s|inr|₹)\.?[ -]*{_NUMBER}(?![\d.,]*\s*%)"
_PAID = re.compile(rf"\b(special |spl\.? ?)?(?:interim )?div[a-z]*\W*(?:of )?{_RUPEES}")
_INCLUDING = re.compile(r"\(\s*includ[^)]*\)?")
_TERMS = r"\W*(?:issue\W*)?(\d+) ?: ?(\d+)"
_BONUS = re.compile(rf"\bbonus{_TERMS}")
_RIGHTS = re.compile(
    rf"\brights?{_TERMS}\W*(?:(?:at )?(par)\b|(?:at |with )?(?:a )?prem[a-z]*\W*(?:of )?{_RUPEES})"
)
_SPLIT = re.compile(rf"\b(?:spli?t|sub-?division|consolidation)[^\d+]*?{_RUPEES}[^\d+]*?\bto\b ?{_RUPEES}")
_NO_SHARES = re.compile(r"debenture|preference|ncrps|ncd|warrant|partly")
# Any of these words that is left over marks terms that were not understood.
_MATTERS = re.compile(
    r"\bdiv|\bbonus|\bright|\bspli?t|consolidat|arrange|merger|amalgam|reduction|distribut|\d"
)
_CHANGES_NOTHING = re.compile(r"meet|meeing|\b[ae]gm\b|book closure|buy\W?back|interest|voting|ballot")
_LIKELY_KINDS = {
    "demerger": "spin_off",
    "merger": "merger",
    "amalgam": "merger",
    "right": "rights",
    "bonus": "bonus",
    "split": "split",
    "consolidat": "split",
    "div": "dividend",
}
_FIELDS = ("amount", "new", "held", "price")
Terms = tuple[str, dict[str, Decimal | int]]


def nse_actions(draft: Draft) -> list[Draft]:
    """A row of events for each action in a phrase. Meetings and tender offers change no index."""
    symbol, series, purpose, face, day = (
        draft.position(name)
        for name in ("symbol", "series", "purpose|subject", "face value|faceVal", "ex-date")
    )
    rows: list[tuple[int, Row]] = []
    unread, idle = draft.quirks.unread_actions, 0
    of_shares = draft.read["where"]["SERIES"]
    for number, row in draft.body():
        if not any(row):
            continue
        text = " ".join(cell_at(row, purpose).lower().split())
        found, rest = _actions(text, cell_at(row, face))
        if _MATTERS.search(rest) or not (found or _CHANGES_NOTHING.search(text)):
            kind = next((kind for word, kind in _LIKELY_KINDS.items() if word in rest), "price_adjustment")
            if cell_at(row, series) in of_shares:
                words = shown(cell_at(row, purpose))
                unread.append(UnreadAction(number, cell_at(row, symbol), cell_at(row, day), kind, words))
        elif not found:
            idle += 1
        for kind, terms in found:
            about = [cell_at(row, symbol), cell_at(row, series), kind, cell_at(row, day)]
            rows.append((number, [*about, *(str(terms.get(name, "")) for name in _FIELDS)]))
    if idle:
        draft.quirks.notes.append(f"{counted(idle, 'row')} of meetings, tender offers and interest left out")
    if any(row[2] == "rights" for _, row in rows):
        draft.quirks.warnings.append(
            "a rights price is the premium plus FACE VALUE, which is today's. Check it if a split followed."
        )
    labels = ["SYMBOL", "SERIES", draft.labels[purpose or 0], "EX-DATE", *_FIELDS]
    draft.replace_rows(labels, rows)
    return [draft]


def _number(text: str) -> Decimal:
    return Decimal(text.replace(",", ""))


def _actions(text: str, face: str) -> tuple[list[Terms], str]:
    """The actions in a phrase, and the words that are left."""
    found = list(_payments(text))
    text = re.sub(r"\d+(?:st|nd|rd|th)\b", "", _PAID.sub("", text))
    if _NO_SHARES.search(text):
        return found, text
    for match in _BONUS.finditer(text):
        found.append(("bonus", {"new": int(match[1]), "held": int(match[2])}))
    for match in _SPLIT.finditer(text):
        if before := Fraction(_number(match[1])):
            after = Fraction(_number(match[2])) / before
            found.append(("split", {"new": after.denominator, "held": after.numerator}))
    if re.fullmatch(_NUMBER, face):
        for match in _RIGHTS.finditer(text):
            price = _number(face) + _number(match[4] or "0")
            found.append(("rights", {"new": int(match[1]), "held": int(match[2]), "price": price}))
        text = _RIGHTS.sub("", text)
    return found, _SPLIT.sub("", _BONUS.sub("", text))


def _payments(text: str) -> Iterator[Terms]:
    """One ordinary and one special dividend at most: a final and an interim on one day are added up."""
    totals = {"dividend": Decimal(0), "special_dividend": Decimal(0)}
    included = _INCLUDING.search(text)
    for match in _PAID.finditer(text):
        totals["special_dividend" if match[1] else "dividend"] += _number(match[2])
        if included and included.start() < match.start() < included.end():
            totals["dividend"] -= _number(match[2])
    return ((kind, {"amount": amount}) for kind, amount in totals.items() if amount)
