"""The unit that a column's name states: `Shares (m)`, `Market Cap (£m)`, `Price (GBp)`, `Volume '000`."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from ..options import wrong_option
from .cells import Cell, as_text, shown
from .codes import is_currency, parse_currency
from .numbers import SIGN_CURRENCIES

_POWERS = {
    3: "k thousand thousands thous ths 000 000s '000 '000s ,000 1000 1000s 1,000 1,000s 10^3 1e3 tsd",
    5: "lakh lakhs lac lacs",
    6: "m mm mn mns mln mil mill mio million millions 000000 '000,000 000,000 1,000,000 10^6 1e6",
    7: "cr crore crores",
    9: "b bn bln bil billion billions 10^9 1e9 mrd",
    12: "tn trn trillion trillions",
}
_POWER_OF = {word: power for power, words in _POWERS.items() for word in words.split()}
_MONEY_WORDS = {"p": "GBX", "pence": "GBX", "fils": "KWF", "rs": "INR"}
_PER = re.compile(r"(?i)(?:(\S+)[ _])??(?:per|/)[ _]?([1-9]\d{0,5})?[ _]?(?:shares?|units?)?")
_BARE_UNIT = re.compile(r"(?i)[(\[]?(?:[$€£¥%#]|-+|:-+:?|units?|shares|yyyy-mm-dd|dd/mm/yyyy)[)\]]?")
_BRACKETED = re.compile(r"(.+?)\s*[(\[]([^()\[\]]{1,30})[)\]]\*?")
_TRAILING = re.compile(r"(.+?)(?:,? in |[ _,]+|(?=['%]))((?:\S{1,3}[ _])?[^ _]{1,12})")


class Unit(NamedTuple):
    """What a column's numbers are counted in."""

    factor: Decimal = Decimal(1)
    currency: str | None = None
    """A code, or a sign such as `$` that several currencies share."""
    percent: bool = False


NO_UNIT = Unit()


@lru_cache(maxsize=1024)
def readings_of(label: str) -> tuple[tuple[str, Unit], ...]:
    """Each way to split a label into a name and a unit, the shortest name first."""
    label, found = label[:200].replace("’", "'"), []
    if (match := _BRACKETED.fullmatch(label)) or (match := re.fullmatch(r"(?i)(.+?)[ _](per[ _].+)", label)):
        found.append((match[1], parse_unit(match[2])))
    elif match := _TRAILING.fullmatch(label):
        found.append((match[1], parse_unit(match[2])))
        if last := re.fullmatch(r"(.+)[ _]([^ _]+)", label):
            found.append((last[1], parse_unit(last[2])))
    return tuple((name, unit) for name, unit in found if unit is not None)


def parse_unit(text: str) -> Unit | None:
    """The unit that some words state, such as `£m`, `cents` or `per 10 shares`, if they state one."""
    if per := _PER.fullmatch(text):
        unit = parse_unit(per[1]) if per[1] else NO_UNIT
        return unit and unit._replace(factor=unit.factor / int(per[2] or 1))
    if text.lower() in ("cent", "cents"):
        return Unit(Decimal("0.01"))
    text = re.sub(r"(?i)^in |^[x×] ?(?=1)|\bof\b|\bshares\b|\.$", "", text.replace("_", " ")).strip()
    if text.lower() in ("%", "pct", "percent"):
        return Unit(percent=True)
    if text.lower() in _POWER_OF:
        return Unit(Decimal(10) ** _POWER_OF[text.lower()])
    if currency := _currency(text):
        return Unit(currency=currency)
    for word in sorted(_POWER_OF, key=len, reverse=True):
        lower = text.lower()
        rest = (
            text[: -len(word)]
            if lower.endswith(word)
            else text[len(word) :]
            if lower.startswith(word)
            else ""
        )
        if currency := _currency(rest.strip(" ,.")):
            return Unit(Decimal(10) ** _POWER_OF[word], currency)
    return None


def is_row_of_units(cells: Iterable[Cell]) -> bool:
    """Whether a row under a header holds only words such as `$` and `%`, or a ruled line."""
    return all(_BARE_UNIT.fullmatch(as_text(cell)) for cell in cells if cell != "")


def _currency(text: str) -> str | None:
    if known := SIGN_CURRENCIES.get(text) or _MONEY_WORDS.get(text.lower()):
        return known
    return text if text in ("$", "¥") else parse_currency(text) if is_currency(text) else None


def scaled(number: float, factor: Decimal) -> float:
    """The product, rounded once: 1234.567 million is a whole number."""
    return number if factor == 1 else float(Decimal(repr(number)) * factor)


def parse_factor(column: str, given: str | float) -> Decimal:
    """A factor such as `1000`, `1e6`, `0.01` or `millions`."""
    text = str(given).strip().lower()
    with suppress(ArithmeticError):
        factor = Decimal(10) ** _POWER_OF[text] if text in _POWER_OF else Decimal(text)
        if Decimal("1e-15") <= factor <= Decimal("1e15"):
            return factor
    raise wrong_option("scale", f"a factor above zero for {shown(column)}, such as 1000", text)
