"""The other party's figures, as read from their file."""

from __future__ import annotations

from datetime import date
from typing import NamedTuple

import attrs

from groundrules.domain.errors import Place


class Figure(NamedTuple):
    """A number from their file, with the precision to which they wrote it."""

    value: float
    step: float = 0.0
    """The unit of the last digit that was written, or 0 for full precision."""


@attrs.frozen
class TheirLine:
    """One row of their constituents or holdings."""

    place: Place
    names: tuple[str, ...]
    """The file's id for it, then its ticker and identifiers."""
    name: str | None = None
    country: str | None = None
    day: date | None = None
    currency: str | None = None
    """The currency of the price."""
    figures: dict[str, Figure] = attrs.Factory(dict)
    """Any of price, rate, shares, investability, capping, weight and market_value."""
    index: str | None = None


@attrs.frozen
class TheirLevel:
    """One row of their levels."""

    place: Place
    day: date
    index: str | None = None
    figures: dict[str, Figure] = attrs.Factory(dict)
    """Any of level, total_return and net_return."""


@attrs.frozen
class TheirFigures:
    """A file holds either `lines` or `levels`."""

    source: str
    lines: list[TheirLine] = attrs.Factory(list)
    levels: list[TheirLevel] = attrs.Factory(list)
    is_fund: bool = False
    """Whether the shares are a fund's holding, and not those in issue."""
    readings: list[str] = attrs.Factory(list)
    warnings: list[str] = attrs.Factory(list)
    unread: list[str] = attrs.Factory(list)
    """The headings of columns of numbers that were not understood."""
