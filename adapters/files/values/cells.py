"""A cell is text, or a number that its source stored as a number. This module tidies and shows cells."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NoReturn

from groundrules.domain.errors import InputError, Place, Problem, nearest
from groundrules.domain.wording import listed, printable

Cell = str | int | float

# NA, NULL, NONE and NIL are also tickers, so they are blank only where an id cannot stand.
ALWAYS_BLANK = frozenset(("", "n/a", "#n/a", "n.a.", "#n/a n/a", "<na>", "\\n", "-", "--", "---", "–", "—"))
BLANK = ALWAYS_BLANK | {"na", "null", "none", "nil", "nat", ".", "nd", "#n/a field not applicable"}
_PADDING = " \t\r\n\v\f\x1a\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"
_NO_LETTERS = re.compile(r"[\W_]+")
_LONGEST_SHOWN = 60
UNCALCULATED = "#NO-VALUE!"
"""Stands for a formula that was saved without its result."""
SHEET_ERRORS = frozenset(
    (UNCALCULATED, "#NAME?", "#REF!", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!")
)


class Percentage(float):
    """A number that a sheet shows as a percentage. Its value is the fraction, and its text has the sign."""

    def __str__(self) -> str:
        return f"{self * 100:.15g}%"


class CellError(InputError):
    """One value is wrong. Whoever knows its place adds that."""


class UnsettledError(CellError):
    """A whole table can be read in two ways. `cell` is one that shows it."""

    def __init__(self, cell: Cell, message: str) -> None:
        super().__init__(message)
        self.cell = cell


def refuse(place: Place, message: str) -> NoReturn:
    """Raise an `InputError` with one problem."""
    raise InputError([Problem(place, message)])


def tidy(cell: Cell) -> Cell:
    """Text without its padding, or the `="0005"` wrapping that keeps a spreadsheet from spoiling it."""
    if not isinstance(cell, str):
        return cell
    text = cell.strip(_PADDING)
    return text[2:-1].strip() if text[:2] == '="' and text[-1] == '"' else text


def is_blank(cell: Cell) -> bool:
    """Whether a cell is empty, or holds a word for nothing such as `N/A`."""
    return isinstance(cell, str) and cell.lower() in BLANK


def as_text(cell: Cell) -> str:
    """A cell as text. The number 7203.0 is `7203`."""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e16 and type(cell) is not Percentage:
        return str(int(cell))
    return str(cell)


def as_cell(value: Any) -> Cell:
    """A cell for a value from JSON or Python."""
    if isinstance(value, str):
        return str(value)
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, Integral):
        if abs(int(value)) > 10**300:
            raise CellError("the number is too large. Check its unit.")
        return int(value)
    if isinstance(value, Real) or (isinstance(value, Decimal) and not value.is_snan()):
        # A float of 32 bits stands for the decimal that it prints as.
        return float(str(value)) if getattr(value, "itemsize", 8) < 8 else float(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, list | tuple | set | frozenset):
        if all(isinstance(item, str) for item in value):
            return ";".join(sorted(value)) or "none"
    elif getattr(value, "ndim", None) == 0 or type(value).__name__ in ("Period", "UUID", "time"):
        return str(value)
    raise CellError("the value is nested too deeply. A cell holds text, a number, a date or a list of words.")


def clipped(text: str) -> str:
    """Text that is short enough for a message, and safe for a terminal."""
    return printable(text, _LONGEST_SHOWN)


def shown(cell: Cell) -> str:
    """A cell in quotes, for a message."""
    return f"'{clipped(as_text(cell))}'"


def shown_list(names: list[str]) -> str:
    """The first dozen names, for a message."""
    return listed([clipped(name) for name in names], 12)


def likely_spelling(text: str, choices: Iterable[str]) -> str:
    """A sentence that offers a choice of which the text is a slight misspelling, or nothing."""
    from difflib import SequenceMatcher

    typed = key_of(text[:100])
    return nearest(
        text, (each for each in choices if SequenceMatcher(None, typed, key_of(each)).ratio() >= 0.8)
    )


def key_of(name: Cell) -> str:
    """A column's name without its case, spaces and punctuation."""
    return _NO_LETTERS.sub("", as_text(name).casefold())
