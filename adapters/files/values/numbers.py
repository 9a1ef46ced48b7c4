"""Numbers as people write them. The decimal mark is settled for a whole table, never for one cell."""

from __future__ import annotations

import math
import re
import struct
from collections.abc import Iterable

from groundrules.domain.messages import option
from ..hints import hint, or_use
from .cells import Cell, CellError, Percentage, UnsettledError, shown
from .codes import is_currency

_SIGN = r"[A-Z]{0,3}[$€£¥￥₹₩₪₺₽฿₱₫円元]|[A-Z]{3}|[kK]r\.?|Fr\.|Rs\.?|zł|Kč"
_WRITTEN_NUMBER = re.compile(
    rf"(?P<open>\()?(?P<minus>[-+−])?(?P<before>{_SIGN})?\s?(?P<inner_minus>[-−])?"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,'’_\s]*[0-9])?[.,]?)(?:[eE](?P<exponent>[-+]?[0-9]{1,4}))?"
    rf"(?P<last_minus>-)?\s?(?:(?P<percent>%)|(?P<after>{_SIGN}))?(?(open)\))"
)
_PLAIN = {".": re.compile(r"[0-9]{1,99}(?:\.[0-9]*)?"), ",": re.compile(r"[0-9]{1,99}(?:,[0-9]*)?")}
# Groups of three, or the Indian 12,34,567.
_GROUPED = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([{other}'’_\s])(?:[0-9]{{3}}\1)*[0-9]{{3}}"
        rf"|[1-9][0-9]?(?:{other}[0-9]{{2}})+{other}[0-9]{{3}})(?:{re.escape(mark)}[0-9]*)?"
    )
    for mark, other in ((".", ","), (",", r"\."))
}
SIGN_CURRENCIES = {
    "€": "EUR",
    "£": "GBP",
    "₹": "INR",
    "₩": "KRW",
    "₪": "ILS",
    "฿": "THB",
    "₱": "PHP",
    "円": "JPY",
    "US$": "USD",
    "HK$": "HKD",
    "A$": "AUD",
    "AU$": "AUD",
    "C$": "CAD",
    "CA$": "CAD",
    "NZ$": "NZD",
    "S$": "SGD",
    "R$": "BRL",
    "NT$": "TWD",
    "zł": "PLN",
    "Kč": "CZK",
}
_POWERS = {"k": 3, "m": 6, "mn": 6, "b": 9, "bn": 9, "t": 12, "tn": 12}
_MULTIPLE = re.compile(rf"(?i)(.{{0,40}}[0-9]) ?({'|'.join(_POWERS)})")
MARK_NAMES = {".": "point", ",": "comma"}
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # East Asian full-width forms
_LONGEST = 100


def _match(text: str) -> re.Match[str] | None:
    match = (
        _WRITTEN_NUMBER.fullmatch(text if text.isascii() else text.translate(_NARROW))
        if len(text) <= _LONGEST
        else None
    )
    sign = match and (match["before"] or match["after"])
    return None if sign and re.fullmatch("[A-Z]{3}", sign) and not is_currency(sign) else match


def is_number(cell: Cell) -> bool:
    """Whether it has the shape of a number, with either decimal mark and any currency sign."""
    return not isinstance(cell, str) or _match(cell) is not None


def is_widened_float(text: str) -> bool:
    """Whether a number is a float of 32 bits that was printed as one of 64, with its false digits."""
    if len(text) < 14 or not re.fullmatch(r"[0-9]{1,7}\.[0-9]{7,20}", text):
        return False
    (narrowed,) = struct.unpack("f", struct.pack("f", float(text)))
    # A spreadsheet that saves it again keeps 15 digits.
    return text in (repr(narrowed), f"{narrowed:.15g}")


def parse_number(cell: Cell, mark: str = ".", *, percent: bool = False) -> float:
    """The nearest float. `percent` says whether a % sign may stand here."""
    if isinstance(cell, str) and _PLAIN[mark].fullmatch(cell):
        return float(cell.replace(",", "."))
    number = _from_text(cell, mark) if isinstance(cell, str) else float(cell)
    if not percent and (type(cell) is Percentage or (isinstance(cell, str) and "%" in cell)):
        raise CellError(f"{shown(cell)} is a percentage, and this column takes a plain number.")
    if not math.isfinite(number):
        raise CellError(f"{shown(cell)} is not a finite number. Leave the cell empty if it has no value.")
    return number


def without_multiple(cell: Cell) -> tuple[Cell, int]:
    """A number such as `1.25M` as its digits, and the power of ten that its letter stands for."""
    match = _MULTIPLE.fullmatch(cell) if isinstance(cell, str) and cell[-1:].isalpha() else None
    return (match[1], _POWERS[match[2].lower()]) if match else (cell, 0)


def _from_text(text: str, mark: str) -> float:
    match = _match(text)
    if match is None:
        if text.lower().lstrip("+-") in ("nan", "inf", "infinity", "∞"):
            return math.nan
        if text.startswith(("#", "=")):
            raise CellError(f"{shown(text)} is a spreadsheet's error or formula. Put its value in the cell.")
        raise CellError(f"{shown(text)} is not a number. Write it in digits, with no unit.")
    if not _GROUPED[mark].fullmatch(match["digits"]):
        other = "," if mark == "." else "."
        words = f"{shown(text)} is not a number with a decimal {MARK_NAMES[mark]}. Write it as 1234{mark}5."
        raise CellError(words + or_use(option(decimal=MARK_NAMES[other])))
    digits = re.sub(f"[^0-9{mark}]", "", match["digits"]).replace(",", ".")
    # Moving the exponent rounds once, so 7% is exactly what 0.07 is.
    number = float(f"{digits}e{int(match['exponent'] or 0) - (2 if match['percent'] else 0)}")
    negative = match["minus"] in ("-", "−") or any(match.group("open", "inner_minus", "last_minus"))
    return -number if negative else number


def sign_of(cell: Cell) -> str | None:
    """The currency sign or code that is written beside a number, if any."""
    match = _match(cell) if isinstance(cell, str) else None
    return (match["before"] or match["after"]) if match else None


def currency_of(cell: Cell) -> str | None:
    """The currency that a number's sign names, if it names only one: `€` does and `$` does not."""
    sign = sign_of(cell)
    return (sign if is_currency(sign) else SIGN_CURRENCIES.get(sign)) if sign else None


def settle_mark(cells: Iterable[Cell], *, point_is_usual: bool) -> str:
    """The decimal mark that the first telling number shows. Numbers that disagree then fail to parse."""
    doubtful: str | None = None
    for cell in cells:
        if not isinstance(cell, str) or ("." not in cell and "," not in cell) or not (match := _match(cell)):
            continue
        fitting = [mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(match["digits"])]
        if len(fitting) == 1:
            return fitting[0]
        if fitting and (match["exponent"] or match["percent"]):
            return "," if "," in match["digits"] else "."
        if fitting and doubtful is None and ("," in match["digits"] or not point_is_usual):
            doubtful = cell
    if doubtful is not None:
        raise UnsettledError(
            doubtful,
            f"{shown(doubtful)} could hold a decimal mark or a thousands separator, and no number in the "
            "table settles it." + hint(" Use ", option(decimal="point"), option(decimal="comma")),
        )
    return "."
