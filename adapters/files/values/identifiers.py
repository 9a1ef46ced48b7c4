"""Securities' standard identifiers, with their check digits, and exchanges' codes."""

from __future__ import annotations

import re
from functools import cache, lru_cache
from importlib import import_module

from .cells import CellError, key_of, shown

_CHECKED = {
    "isin": ("stdnum.isin", "an ISIN", 12),
    "sedol": ("stdnum.gb.sedol", "a SEDOL", 7),
    "cusip": ("stdnum.cusip", "a CUSIP", 9),
    "figi": ("stdnum.figi", "a FIGI", 12),
}
# The names that vendors give the larger exchanges, by market identifier code (ISO 10383).
_EXCHANGES = """
XNYS NYSE; New York Stock Exchange; New York Stock Exchange Inc.
XNAS NASDAQ; Nasdaq GS; Nasdaq GM; Nasdaq CM
XASE AMEX; NYSE American; NYSE MKT; NYSE MKT LLC
ARCX ARCA; NYSE Arca
BATS Cboe BZX; Cboe BZX formerly known as BATS
XTSE TSX; Toronto Stock Exchange
XMEX Bolsa Mexicana de Valores
BVMF B3; XBSP; Bovespa
XLON LSE; London Stock Exchange
XPAR Euronext Paris; NYSE Euronext - Euronext Paris
XAMS Euronext Amsterdam
XBRU Euronext Brussels; NYSE Euronext - Euronext Brussels
XLIS Euronext Lisbon; NYSE Euronext - Euronext Lisbon
XDUB Euronext Dublin; Irish Stock Exchange - All Market
XETR Xetra; Deutsche Boerse Xetra
XSWX SIX; SIX Swiss Exchange
XMAD Bolsa de Madrid
XMIL Borsa Italiana
XWBO Wiener Boerse AG
XSTO Nasdaq Stockholm; Nasdaq OMX Nordic
XCSE Nasdaq Copenhagen; OMX Nordic Exchange Copenhagen A/S
XHEL Nasdaq Helsinki; Nasdaq OMX Helsinki Ltd.
XOSL Oslo Bors; Oslo Bors ASA
XWAR Warsaw Stock Exchange; Warsaw Stock Exchange/Equities/Main Market
XIST Borsa Istanbul; Istanbul Stock Exchange
XTAE TASE; Tel Aviv Stock Exchange
XJSE JSE; Johannesburg Stock Exchange
XSAU Tadawul; Saudi Stock Exchange
XADS Abu Dhabi Securities Exchange
XDFM Dubai Financial Market
DSMD Qatar Exchange
XKUW Kuwait Stock Exchange
XNSE National Stock Exchange of India
XBOM BSE Ltd
XTKS Tokyo Stock Exchange
XHKG HKEX; SEHK; Hong Kong Exchanges and Clearing Ltd
XSHG Shanghai Stock Exchange
XSHE SZSE; Shenzhen Stock Exchange
XTAI TWSE; Taiwan Stock Exchange
XKRX KRX; Korea Exchange (Stock Market)
XKOS Kosdaq; Korea Exchange (Kosdaq)
XSES SGX; Singapore Exchange
XKLS Bursa Malaysia
XBKK Stock Exchange of Thailand
XIDX IDX; Indonesia Stock Exchange
XPHS Philippine Stock Exchange Inc.
XASX ASX; ASX - All Markets
XNZE NZX; New Zealand Exchange Ltd
"""


@lru_cache(maxsize=1 << 16)
def parse_identifier(column: str, text: str) -> str:
    """An ISIN, SEDOL, CUSIP or FIGI in its one spelling, with its check digit tested. Others as they are."""
    if column not in _CHECKED:
        return text
    module, what, length = _CHECKED[column]
    standard = import_module(module)
    code: str = standard.compact(text)
    # A spreadsheet takes the leading zeros off one that is all digits.
    if (code.isdigit() and length - 3 <= len(code) < length and column == "sedol") or (
        code.isdigit() and column == "cusip" and standard.is_valid(code.zfill(length))
    ):
        code = code.zfill(length)
    if len(code) != length:
        raise CellError(f"{shown(text)} is not {what}, which has {length} characters.")
    if not standard.is_valid(code):
        raise CellError(f"{shown(text)} is not {what}: its check digit or one of its characters is wrong.")
    return code


@cache
def _exchange_codes() -> dict[str, str]:
    lines = _EXCHANGES.strip().splitlines()
    return {key_of(name): line[:4] for line in lines for name in (line[:4], *line[5:].split(";"))}


def exchange_code(text: str) -> str | None:
    """The MIC, from itself or from the name of one of the larger exchanges."""
    return _exchange_codes().get(key_of(text)) or (text if re.fullmatch("[A-Z][A-Z0-9]{3}", text) else None)
