"""How the pages write numbers, times and codes. Each function is a template filter."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import UTC, date, datetime
from typing import Any

from markupsafe import Markup, escape

from groundrules.domain.wording import counted, figure, printable

_LABELS = {name: name.upper() for name in ("icb", "gcs", "isin", "sedol", "cusip", "figi", "ric")}
_LABELS |= {"icb_legacy": "ICB, before 2021", "columns": "Column names", "where": "Rows to keep"}
_LABELS |= {"drop": "Rows to leave out", "ignore": "Columns to leave out", "decimal": "Decimal mark"}


def level(value: float | None) -> str:
    return "" if value is None else f"{value:,.2f}"


def whole(value: float | None) -> str:
    return "" if value is None else f"{value:,.0f}"


def price(value: float | None) -> str:
    return "" if value is None else f"{value:,.2f}" if value >= 10 or value == 0 else f"{value:,.4f}"


def factor(value: float | None) -> str:
    return "" if value is None else f"{value:,.4f}"


def divisor(value: float | None) -> str:
    return "" if value is None else f"{value:,.2f}" if value >= 1e5 else f"{value:,.6f}"


def exact(value: float | str | None) -> str:
    return figure(value) if isinstance(value, int | float) else text(value)


def percent(value: float | None) -> str:
    return "" if value is None else f"{value:.2%}"


def move(value: float | None) -> str:
    return "" if value is None else f"{signed(value * 100)}%"


def signed(value: float | None, decimals: int = 2) -> str:
    if value is None:
        return ""
    return f"{value:+,.{decimals}f}".replace("-", "−") if round(value, decimals) else f"{0:.{decimals}f}"


def points(value: float | None) -> str:
    return signed(value, 4)


def caveat(doubts: str | None, error_bp: float | None) -> str | None:
    """For a level that was corrected forward, or published through an open finding."""
    return "in error" if error_bp is not None else "in doubt" if doubts else None


def direction(value: float | None) -> str:
    return "" if not value else "up" if value > 0 else "down"


def words(code: str | None) -> str:
    return (code or "").replace("_", " ")


def label(name: str) -> str:
    """A field's or a kind's name as a heading."""
    return _LABELS.get(name) or sentence(words(name))


def country(code: str | None) -> str:
    import pycountry

    found = pycountry.countries.get(alpha_2=code) if code else None
    return getattr(found, "common_name", None) or getattr(found, "name", None) or code or ""


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def text(value: Any) -> str:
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
    if value >= 1000:
        return f"{value:,.0f} bp"
    return f"{value:,.2f} bp" if value >= 0.01 or not value else f"{value:.1g} bp"


def with_code(words: str) -> Markup:
    """Text, escaped, with what is between backticks set as code."""
    return Markup(re.sub("`([^`]+)`", r"<code>\1</code>", str(escape(words))))


def marked(message: str) -> Markup:
    """A message, escaped, with its commands set as code and its dates kept on one line."""
    html = re.sub("`(groundrules [a-z -]+)`", r"<code>\1</code>", str(escape(printable(message))))
    return Markup(re.sub(r"(?<![\w-])\d{4}-\d\d-\d\d(?![\w-])", r"<time>\g<0></time>", html))


NUMBERS: dict[str, Callable[[Any], str]] = {
    f.__name__: f for f in (level, whole, exact, price, factor, divisor, percent, move, signed, points)
}
FILTERS: dict[str, Any] = NUMBERS | {
    f.__name__: f
    for f in (direction, label, country, words, sentence, text, basis_points, with_code, marked, counted)
}
