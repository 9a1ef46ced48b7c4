"""The statuses and event codes of a feed of corporate actions, in plain words and in ISO 15022's codes."""

from __future__ import annotations

from groundrules.domain.events.feeds import NoticeStatus
from .cells import Cell, CellError, key_of, shown

_STATUSES: dict[NoticeStatus, str] = {
    "confirmed": "new confirmed NEWM RMDR COMP",
    "updated": "updated update amended revised replaced REPL REPE",
    "cancelled": "cancelled canceled withdrawn CANC WITH",
    "pending": "pending unconfirmed PREU PREC COMU",
}
STATUS_BY_KEY = {key_of(word): status for status, words in _STATUSES.items() for word in words.split()}


def _by_code(codes: dict[str, str]) -> dict[str, str]:
    return {key_of(code): kind for kind, words in codes.items() for code in words.split()}


KIND_BY_CODE = _by_code(
    {
        "dividend": "DVCA DVOP DRIP",
        "capital_repayment": "CAPD",
        "bonus": "BONU DVSE",
        "split": "SPLF SPLR",
        "rights": "RHTS",
        "spin_off": "SOFF",
        "merger": "MRGR",
        "deletion": "DLST",
        "suspension": "SUSP",
        "resumption": "ACTV",
    }
)
LIKELY_KIND_BY_CODE = _by_code(
    {
        "merger": "TEND EXOF",
        "conversion": "CONV PARI",
        "rights": "RHDI PRIO EXRI",
        "bonus": "DVSC",
        "capital_repayment": "DECR SHPR",
        "special_dividend": "CAPG",
        "deletion": "LIQU BRUP WRTH",
        "rename": "CHAN",
        "redenomination": "REDO",
        "price_adjustment": "OTHR NOOF",
    }
)
"""Codes that may move an index, though the code alone does not say how. Somebody must read the notice."""
_MEETINGS_AND_PAPERWORK = "MEET OMET XMET BMET CMET AGM EGM INFO CONS DSCL CERT CLSA WTRC TREC PLAC"
_OFFERS_TO_BUY_BACK = "BIDS DTCH ODLT"
_OF_BONDS_AND_WARRANTS = "INTR REDM MCAL PCAL PRED BPUT DRAW PINK DFLT CAPI EXTM REMK CREV EXWA"
IDLE_CODES = frozenset(
    f"{_MEETINGS_AND_PAPERWORK} {_OFFERS_TO_BUY_BACK} {_OF_BONDS_AND_WARRANTS}".lower().split()
)
"""Codes that cannot move an index, as keys."""


def parse_status(cell: Cell) -> NoticeStatus:
    """What a row of a feed is."""
    if status := STATUS_BY_KEY.get(key_of(cell)):
        return status
    raise CellError(f"{shown(cell)} is no status. Use new, confirmed, updated, pending or cancelled.")
