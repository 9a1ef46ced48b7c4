"""Arithmetic on figures as they were typed: 0.15 is 15%, whatever binary floating point makes of it."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

# Wider than the rounding error of a few operations, and narrower than one share in a trillion.
_SLACK = 1e-13


def as_typed(value: float) -> Fraction:
    """The decimal that was typed for a float, as an exact fraction."""
    return Fraction(repr(value))


def ratio(new: float, held: float) -> Fraction:
    """The exact ratio of terms such as 3 new shares for 10 held."""
    return as_typed(new) / as_typed(held)


def whole_shares(shares: float, ratio: Fraction) -> float:
    """Shares times a ratio, rounded half up."""
    return float(math.floor(int(shares) * ratio + Fraction(1, 2)))


def above(value: Any, threshold: Any) -> Any:
    """Strictly above a threshold that is not negative. Takes numbers or columns."""
    return value > threshold * (1 + _SLACK)


def at_least(value: Any, threshold: Any) -> Any:
    """At or above a threshold that is not negative. Takes numbers or columns."""
    return value >= threshold * (1 - _SLACK)


def at_least_signed(value: Any, threshold: Any) -> Any:
    """As `at_least`, for a threshold of either sign."""
    return value >= threshold - abs(threshold) * _SLACK
