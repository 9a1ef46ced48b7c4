"""The geometry of charts. Templates draw it as SVG.

Positions are percentages of the plot, so that one drawing fits any width and its text keeps its size.
"""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

import attrs

Points = Sequence[tuple[date, float]]
_MOST_DATE_LABELS = 8
# A line that runs off the plot is cut at 100 times its height, so that a spike makes no enormous path.
_FAR_OFF = 10_000


class Series(NamedTuple):
    """One line of a chart. `style` is a CSS class. A `stepped` line keeps each value until the next."""

    name: str
    style: str
    points: Points
    stepped: bool = False
    sets_scale: bool = True
    """False for a line that may run off the plot, so that a spike in it cannot flatten the others."""


class Mark(NamedTuple):
    """A dot on a chart's first line, with the words and the link that go with it."""

    day: date
    words: str
    link: str
    style: str = ""


class Tick(NamedTuple):
    """A label on an axis, at a percentage of its length."""

    at: float
    label: str


@attrs.frozen
class Chart:
    """A line chart, ready for a template to draw."""

    title: str
    lines: list[tuple[Series, str]]
    """Each series with its SVG path."""
    value_ticks: list[Tick]
    date_ticks: list[Tick]
    marks: list[tuple[float, float, Mark]]
    cursor: float | None
    band: tuple[float, float] | None
    """The start and width of a stretch to shade."""
    readout: str
    """JSON for the script that follows the pointer."""
    off_scale: dict[str, float]
    """The furthest value of each series that runs off the plot, by its name."""


def chart(
    title: str,
    series: Sequence[Series],
    marks: Sequence[Mark] = (),
    cursor: date | None = None,
    band: tuple[date, date] | None = None,
) -> Chart | None:
    """A line chart with marks on its first series, or None if that has too few points for a line."""
    if len(series[0].points) < 2:
        return None
    series = [line for line in series if line.points]
    main = dict(series[0].points)
    first, last = min(main), max(main)
    values = [value for line in series if line.sets_scale for _, value in line.points]
    steps = _round_steps(min(values), max(values))

    def x(day: date) -> float:
        return round(min(max((day - first) / (last - first), 0), 1) * 100, 3)

    def y(value: float) -> float:
        return round(min(max((steps[-1] - value) / (steps[-1] - steps[0]) * 100, -_FAR_OFF), _FAR_OFF), 2)

    def path(line: Series) -> str:
        (day, value), *rest = line.points
        step = "H{}V{}" if line.stepped else "L{} {}"
        return f"M{x(day)} {y(value)}h0" + "".join(step.format(x(day), y(value)) for day, value in rest)

    beyond = {
        line.name: max((max(steps[0] - value, value - steps[-1]), value) for _, value in line.points)
        for line in series
    }
    return Chart(
        off_scale={name: value for name, (distance, value) in beyond.items() if distance > 0},
        title=title,
        lines=[(line, path(line)) for line in series],
        value_ticks=[Tick(y(step), _value_label(step, steps)) for step in steps],
        date_ticks=[Tick(x(day), label) for day, label in _date_labels(list(main))],
        marks=[(x(mark.day), y(main[mark.day]), mark) for mark in marks if mark.day in main],
        cursor=x(cursor) if cursor and first <= cursor <= last else None,
        band=(x(band[0]), max(x(band[1]) - x(band[0]), 0.3)) if band and band[1] >= first else None,
        readout=_readout(list(main), {line.name: dict(line.points) for line in series}),
    )


def sparkline(values: Sequence[float]) -> str:
    """An SVG path in a box of 100 by 100."""
    if len(values) < 2:
        return ""
    low, high = min(values), max(values)
    heights = [(high - value) / (high - low) * 100 if high > low else 50 for value in values]
    return "M" + "L".join(f"{n / (len(values) - 1) * 100:.1f} {y:.0f}" for n, y in enumerate(heights))


def _readout(days: list[date], series: Mapping[str, Mapping[date, float]]) -> str:
    figures = {name: [round(v[day], 4) if day in v else None for day in days] for name, v in series.items()}
    return json.dumps({"days": list(map(str, days)), "series": figures}, separators=(",", ":"))


def _round_steps(low: float, high: float) -> list[float]:
    """Round values, evenly spaced, from at or below `low` to at or above `high`."""
    if high - low <= abs(high) * 1e-9:
        margin = abs(high) / 100 or 1
        low, high = low - margin, high + margin
    rough = (high - low) / 6
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(size * power for size in (1, 2, 5, 10) if size * power >= rough)
    return [n * step for n in range(math.floor(low / step), math.ceil(high / step) + 1)]


def _value_label(value: float, steps: Sequence[float]) -> str:
    unit, suffix = next(
        ((unit, suffix) for unit, suffix in ((1e12, "tn"), (1e9, "bn"), (1e6, "m")) if steps[-1] >= unit),
        (1, ""),
    )
    decimals = max(0, math.ceil(-math.log10((steps[1] - steps[0]) / unit) - 1e-6))
    return f"{value / unit:,.{decimals}f}{suffix}"


def _date_labels(days: list[date]) -> list[tuple[date, str]]:
    first, last = days[0], days[-1]
    if (last - first).days < 100:
        return [(day, f"{day.day} {day:%b}") for day in days[:: math.ceil(len(days) / _MOST_DATE_LABELS)]]
    months = range(first.year * 12 + first.month, last.year * 12 + last.month)
    every = next((n for n in (1, 2, 3, 6, 12, 24, 60) if len(months) / n <= _MOST_DATE_LABELS), 240)
    starts = [date(month // 12, month % 12 + 1, 1) for month in months if month % every == 0]
    return [(day, f"{day:%Y}" if every >= 12 else f"{day:%b %Y}") for day in starts]
