"""A backtest's factsheet: one HTML page that needs no other file, and is fit to print."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from groundrules.application.backtesting.results import Backtest, FinalHolding, SimulatedIndex
from groundrules.domain.rulebook.groups import family_of
from groundrules.projections.reports.statistics import performance_figures
from ..output.charts import Chart, Series, chart
from .report_page import standalone_page

TITLE = "Factsheet of a backtest"
_MAX_LINES_LISTED, _MAX_GROUPS_LISTED = 10, 11
"""Eleven is the number of ICB's industries."""
_COLOURS = 8
"""How many the style sheet has. Further lines take them again, dashed."""


class Composition(NamedTuple):
    """What one index holds at the last close. Each list has names with weights, the largest first."""

    row: SimulatedIndex
    lines: Sequence[FinalHolding]
    countries: Sequence[tuple[str, float]]
    sectors: Sequence[tuple[str, float]]


def factsheet(result: Backtest) -> str:
    """The whole page. A series that publishes its whole is shown by that, and its groups are only listed."""
    ids = {row.index for row in result}
    shown = [row for row in result if row.index == family_of(row.index) or family_of(row.index) not in ids]
    yearly = {(each.index, each.year): each.total_return for each in result.yearly_returns}
    return standalone_page(
        "factsheet.html",
        title=TITLE,
        result=result,
        shown=shown,
        chart=_growth_chart(result, shown),
        years=sorted({year for _, year in yearly}),
        yearly=yearly,
        compositions=[_composition(result, row) for row in shown if row.constituents],
    )


def _growth_chart(result: Backtest, shown: Sequence[SimulatedIndex]) -> Chart | None:
    """Each index from 100, since their base values may differ."""
    closes = defaultdict(list)
    for close in result.levels:
        closes[close.index].append(close)
    lines = []
    for number, row in enumerate(shown):
        figures = performance_figures(closes[row.index])
        style = f"line-{number % _COLOURS}" + " dashed" * (number >= _COLOURS)
        lines.append(Series(row.index, style, [(day, 100 * value / figures[0][1]) for day, value in figures]))
    return chart("Growth of 100", lines)


def _composition(result: Backtest, row: SimulatedIndex) -> Composition:
    held = [each for each in result.holdings if each.index == row.index]
    is_classified = any(each.sector for each in held)
    sectors = _weights_by(held, lambda each: each.sector or "Not classified") if is_classified else []
    return Composition(row, held[:_MAX_LINES_LISTED], _weights_by(held, lambda each: each.country), sectors)


def _weights_by(
    held: Sequence[FinalHolding], group: Callable[[FinalHolding], str]
) -> list[tuple[str, float]]:
    weights: dict[str, float] = defaultdict(float)
    for each in held:
        weights[group(each)] += each.weight
    largest = sorted(weights.items(), key=lambda pair: -pair[1])
    if len(largest) <= _MAX_GROUPS_LISTED:
        return largest
    named, others = largest[: _MAX_GROUPS_LISTED - 1], largest[_MAX_GROUPS_LISTED - 1 :]
    return [*named, (f"{len(others)} others", sum(weight for _, weight in others))]
