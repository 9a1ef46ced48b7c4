"""How the pages write numbers, times and codes. Templates use these as filters."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import UTC, date, datetime
from functools import partial
from typing import Any, get_args

from markupsafe import Markup, escape

from groundrules.adapters.output.columns import FORMATS, Figure
from groundrules.domain.messages import Message
from groundrules.domain.wording import counted, figure, listed, printable

# The labels that are not simply a field's name in words.
_LABELS = {name: name.upper() for name in ("icb", "gcs", "isin", "sedol", "cusip", "figi", "ric")} | {
    "as": "Id",
    "columns": "Column names",
    "correct": "Reason for correcting",
    "decimal": "Decimal mark",
    "despite": "Reason for going past findings",
    "drop": "Rows to leave out",
    "event_id": "Id",
    "hold_bp": "Hold from, in basis points",
    "icb_legacy": "ICB, before 2021",
    "ignore": "Columns to leave out",
    "seal": "An earlier seal",
    "tolerance_bp": "Tolerance, in basis points",
    "where": "Rows to keep",
}


def _price(value: float) -> str:
    """A price with all the decimals that it was recorded with, up to six, and at least two."""
    whole, _, decimals = f"{value:,.6f}".partition(".")
    return f"{whole}.{decimals.rstrip('0'):0<2}"


def _factor(value: float) -> str:
    """An investability or capping factor: to four decimals, or to six digits where those would round it."""
    return f"{value:,.4f}" if round(value, 4) == value else figure(value, 6)


def _signed(value: float, decimals: int = 2) -> str:
    """A number with its sign, unless it rounds to zero."""
    return f"{value:+,.{decimals}f}".replace("-", "−") if round(value, decimals) else f"{0:.{decimals}f}"


# The kinds of number that a page writes otherwise than the terminal does.
_OWN_FORMATS: dict[str, Callable[[Any], str]] = {
    "price": _price,
    "factor": _factor,
    # With enough digits to work a level out by hand.
    "rate": lambda value: figure(value, 7),
    "divisor": lambda value: f"{value:,.2f}" if value >= 1e5 else f"{value:,.6f}",
    "exact": lambda value: text(value) if isinstance(value, str) else figure(value),
    "signed": _signed,
    "points": lambda value: _signed(value, 4),
    "move": lambda value: f"{_signed(value * 100)}%",
}


def number(form: str, value: Any) -> str:
    """A number of one of the kinds that a column may hold. None is left blank."""
    if value is None:
        return ""
    return _OWN_FORMATS[form](value) if form in _OWN_FORMATS else format(value, FORMATS[form])


def caveat(close: Any) -> str | None:
    """The tag for a `Level` that stands in error, went out despite a finding, or was restated."""
    marks = {"in error": close.is_in_error, "in doubt": close.doubts, "restated": close.restated}
    return ", ".join(words for words, applies in marks.items() if applies) or None


def direction(value: float | None) -> str:
    """The CSS class that colours a rise or a fall."""
    return "" if not value else "up" if value > 0 else "down"


def words(code: str | None) -> str:
    """A code such as `special_dividend`, with spaces."""
    return (code or "").replace("_", " ")


def label(name: str) -> str:
    """A field's or a kind's name as a heading."""
    return _LABELS.get(name) or words(name).capitalize()


def country(code: str | None) -> str:
    """A country's name, from its ISO code."""
    import pycountry

    found = pycountry.countries.get(alpha_2=code) if code else None
    return getattr(found, "common_name", None) or getattr(found, "name", None) or code or ""


def text(value: Any) -> str:
    """Any value as text, with control characters spelt out. A message keeps its cures."""
    if isinstance(value, Message):
        return value
    if isinstance(value, datetime):
        return f"{value.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC"
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, bool):
        return "yes" if value else ""
    if isinstance(value, tuple | list):
        return ", ".join(map(text, value))
    if isinstance(value, float):
        return f"{value:,.12g}"
    if isinstance(value, int):
        return f"{value:,}"
    return "" if value is None else printable(str(value))


def basis_points(value: float) -> str:
    """A size in basis points, with enough digits to show that it is not zero."""
    if value >= 1000:
        return f"{value:,.0f} bp"
    return f"{value:,.2f} bp" if value >= 0.01 or not value else f"{value:.1g} bp"


def with_code(words: str) -> Markup:
    """Help or a docstring as HTML, with what is between backticks set as code."""
    return Markup(re.sub("`([^`]+)`", r"<code>\1</code>", str(escape(words))))


NUMBERS = {form: partial(number, form) for form in get_args(Figure)}
"""The filter for each kind of number that a column may hold."""
FILTERS: dict[str, Any] = {**NUMBERS} | {
    f.__name__: f for f in (direction, label, country, words, text, basis_points, with_code, counted, listed)
}
