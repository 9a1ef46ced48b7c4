"""How the pages write numbers, times and codes. Each function is a template filter."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import UTC, date, datetime
from typing import Any

from markupsafe import Markup, escape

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


def level(value: float | None) -> str:
    """An index level, to two decimals."""
    return "" if value is None else f"{value:,.2f}"


def whole(value: float | None) -> str:
    """A count, with thousands marked."""
    return "" if value is None else f"{value:,.0f}"


def price(value: float | None) -> str:
    """A price, with two more decimals below 10."""
    return "" if value is None else f"{value:,.2f}" if value >= 10 or value == 0 else f"{value:,.4f}"


def rate(value: float | None) -> str:
    """An exchange rate, with enough digits to work a level out by hand."""
    return "" if value is None else figure(value, 7)


def serial(value: int | None) -> str:
    """An entry's number or a position, as it is typed."""
    return "" if value is None else str(value)


def factor(value: float | None) -> str:
    """An investability or capping factor."""
    return "" if value is None else f"{value:,.4f}"


def divisor(value: float | None) -> str:
    """A divisor, with more decimals if it is small."""
    return "" if value is None else f"{value:,.2f}" if value >= 1e5 else f"{value:,.6f}"


def exact(value: float | str | None) -> str:
    """A figure of any size to ten digits, or text as it is."""
    return figure(value) if isinstance(value, int | float) else text(value)


def percent(value: float | None) -> str:
    """A fraction as a percentage."""
    return "" if value is None else f"{value:.2%}"


def move(value: float | None) -> str:
    """A fraction as a percentage with its sign."""
    return "" if value is None else f"{signed(value * 100)}%"


def signed(value: float | None, decimals: int = 2) -> str:
    """A number with its sign, unless it rounds to zero."""
    if value is None:
        return ""
    return f"{value:+,.{decimals}f}".replace("-", "−") if round(value, decimals) else f"{0:.{decimals}f}"


def points(value: float | None) -> str:
    """An effect in index points."""
    return signed(value, 4)


def caveat(close: Any) -> str | None:
    """The tag for a `Level` that stands in error, went out despite a finding, or was restated."""
    marks = {"in error": close.error_bp is not None, "in doubt": close.doubts, "restated": close.restated}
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


NUMBERS: dict[str, Callable[[Any], str]] = {
    f.__name__: f
    for f in (level, whole, serial, exact, price, rate, factor, divisor, percent, move, signed, points)
} | {"weight": percent}
"""The filter for each kind of number that a column may hold."""
FILTERS: dict[str, Any] = NUMBERS | {
    f.__name__: f for f in (direction, label, country, words, text, basis_points, with_code, counted, listed)
}
