"""How finely a file states its figures: the unit of the last digit that it shows."""

from __future__ import annotations

import re

from ..formats.grid import Coded
from ..values.cells import Cell, as_text
from ..values.numbers import without_multiple
from .rows import Rows

_FULL_PRECISION_DIGITS = 13
"""A float holds 15 to 17, so a decimal with this many was not rounded for show."""
_EXPONENT, _NOT_A_DIGIT = re.compile(r"(?<=\d)[eE]"), re.compile(r"\D")


def last_digits(rows: Rows, name: str) -> Coded:
    """The unit of each row's last digit, such as 0.01 for `12.50` or 1e7 for `1.25B`. 0 is full precision."""
    cells = zip(rows.table.coded(name).cells, rows[name].cells, strict=False)
    digits = [_last_digit(cell, value, rows.table.mark) if value else None for cell, value in cells]
    return Coded(digits, rows[name].codes)


def finest_digit(rows: Rows, name: str) -> float:
    """The finest last digit in a column. It stands for them all, since a spreadsheet drops final zeros."""
    return min((step for step in last_digits(rows, name).cells if step is not None), default=0.0)


def _last_digit(cell: Cell, value: float, mark: str) -> float:
    """The value over its digits, which allows for any percentage, unit or exponent."""
    text = as_text(without_multiple(cell)[0])
    digits = _NOT_A_DIGIT.sub("", _EXPONENT.split(text)[0]).lstrip("0")
    if not digits or (len(digits) >= _FULL_PRECISION_DIGITS and (mark in text or "." in text)):
        return 0.0
    return float(f"{abs(value) / int(digits):.6g}")
