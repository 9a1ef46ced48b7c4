"""Counts, lists, figures and users' text, as every message and explanation writes them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import datetime

CONTROL_CHARACTERS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_SCALES = ((1e12, "tn"), (1e9, "bn"), (1e6, "m"))


def printable(text: str, longest: int | None = None) -> str:
    """The text with each control character spelt out, so that it cannot steer a terminal."""
    if longest is not None and len(text) > longest:
        text = text[:longest] + "..."
    return text if text.isprintable() else CONTROL_CHARACTERS.sub(lambda match: ascii(match[0])[1:-1], text)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """A count with its noun, as in `1 day` or `1,200 days`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Sequence[str], most: int = 10) -> str:
    """The first few names, and how many more there are."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def figure(value: float, digits: int = 10) -> str:
    """A number with enough digits to check a calculation by hand."""
    return f"{value:,.0f}" if abs(value) >= 10**digits else f"{value:,.{digits}g}"


def percent(fraction: float, digits: int = 10) -> str:
    """A fraction as a percentage, to at most this many significant digits."""
    return f"{fraction * 100:.{digits}g}%"


def dollars(value: float) -> str:
    """An amount of US dollars, as in `USD 2.500bn`."""
    scale, suffix = next((pair for pair in _SCALES if abs(value) >= pair[0]), (1, ""))
    return f"USD {value / scale:,.3f}{suffix}" if suffix else f"USD {value:,.2f}"


def instant(moment: datetime) -> str:
    """A time of recording, which must be in UTC, to the second."""
    return f"{moment:%Y-%m-%d %H:%M:%S} UTC"


def clause(rule: str) -> str:
    """`clause 7.4` for a clause's number, or `the rule 'flat'` for a policy's name."""
    return f"clause {rule}" if rule[:1].isdigit() else f"the rule '{rule}'"
