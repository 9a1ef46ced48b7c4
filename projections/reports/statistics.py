"""An index's return, volatility and drawdown, from its closes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from datetime import date
from itertools import accumulate, pairwise

import attrs

from ..index_state.history import Level

DAYS_PER_YEAR = 365.25


@attrs.frozen
class Statistics:
    """How an index did from one close to a later one. Each figure is a fraction.

    They are of the total return, or of the level if the index has none. One that needs more closes than
    there are is None.
    """

    total_return: float | None
    annual_return: float | None
    """Compounded over 365.25 days."""
    volatility: float | None
    """The sample deviation of the returns between closes, times the root of their number in a year."""
    max_drawdown: float | None
    """The deepest fall from a peak: zero or negative."""
    yearly_returns: dict[int, float] = attrs.field(hash=False)
    """By calendar year. The first and the last may be of part of a year."""


def performance_figures(closes: Sequence[Level]) -> list[tuple[date, float]]:
    """Each close's total return or, unless every close has one, its level."""
    total_returns = [(row.date, row.total_return) for row in closes if row.total_return is not None]
    return total_returns if len(total_returns) == len(closes) else [(row.date, row.level) for row in closes]


def statistics_of(closes: Sequence[Level]) -> Statistics:
    """The statistics of one index's closes, given in order of date."""
    figures = performance_figures(closes)
    values = [value for _, value in figures]
    if len(values) < 2 or not values[0]:
        return Statistics(None, None, None, None, {})
    years, growth = years_between(closes[0].date, closes[-1].date), values[-1] / values[0]
    # An index whose constituents all left at zero stays at zero, and has no further return.
    returns = [after / before - 1 for before, after in pairwise(values) if before]
    return Statistics(
        total_return=growth - 1,
        annual_return=_compounded(growth, years),
        volatility=_deviation(returns) * math.sqrt((len(values) - 1) / years) if len(returns) > 1 else None,
        max_drawdown=min(
            value / peak - 1 for value, peak in zip(values, accumulate(values, max), strict=True)
        ),
        yearly_returns=_yearly_returns(figures),
    )


def years_between(first: date, last: date) -> float:
    """The time between two closes, in years of 365.25 days."""
    return (last - first).days / DAYS_PER_YEAR


def per_year(amount: float, first: date, last: date) -> float | None:
    """An amount that built up between two closes, such as turnover, as a yearly rate."""
    return amount / years_between(first, last) if last > first else None


def _compounded(growth: float, years: float) -> float | None:
    try:
        return math.pow(growth, 1 / years) - 1
    except OverflowError:
        # A day's jump, compounded for a year, can be larger than any float.
        return None


def _deviation(values: Sequence[float]) -> float:
    mean = math.fsum(values) / len(values)
    return math.sqrt(math.fsum((value - mean) ** 2 for value in values) / (len(values) - 1))


def _yearly_returns(figures: Sequence[tuple[date, float]]) -> dict[int, float]:
    year_ends = {day.year: value for day, value in figures[1:]}
    year_starts = [figures[0][1], *year_ends.values()]
    return {
        year: end / start - 1
        for (year, end), start in zip(year_ends.items(), year_starts, strict=False)
        if start
    }
