"""The terms of a split or an issue, written as `4-for-1`, `4:1` or the single factor `4`."""

from __future__ import annotations

import re
from decimal import Decimal
from fractions import Fraction

from .cells import Cell, CellError, as_text, shown
from .numbers import parse_number

Ratio = tuple[float, float]
"""New shares, and shares held."""
_RATIO = re.compile(r"(.{1,40}?)(?: ?[:/] ?|[ -]?(?:for|to)[ -]?)(.{1,40})", re.IGNORECASE)


def parse_ratio_or_number(cell: Cell, mark: str) -> Ratio | float:
    """The two terms of a ratio such as `4:1`, or else the one number in the cell."""
    text = as_text(cell)
    if re.fullmatch(r"(?:[\d-]{10} )?\d\d:\d\d(?::\d\d)?", text) and (text.count(":") > 1 or text[0] == "0"):
        raise CellError(
            f"{shown(text)} is a ratio that a spreadsheet made a time or date. Type it as 4-for-1."
        )
    if match := _RATIO.fullmatch(text):
        return parse_number(match[1].strip(), mark), parse_number(match[2].strip(), mark)
    return parse_number(cell, mark)


def ratio_of_factor(factor: float) -> Ratio:
    """The terms behind a split's factor: 1.5 is 3-for-2, and 0.3333 is 1-for-3 cut short."""
    written = Decimal(repr(factor))
    exact, places = Fraction(written), -int(written.as_tuple().exponent)
    if exact.denominator <= 100:
        return float(exact.numerator), float(exact.denominator)
    simple = exact.limit_denominator(9) if exact > 1 else 1 / (1 / exact).limit_denominator(3)
    is_cut_short = len(written.as_tuple().digits) >= 4 and abs(simple - exact) < Fraction(
        1, 10 ** min(places, 7)
    )
    if simple == exact or (is_cut_short and simple != 1):
        return float(simple.numerator), float(simple.denominator)
    return factor, 1.0
