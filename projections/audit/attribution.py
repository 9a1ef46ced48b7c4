"""The arithmetic of one day: each step of the divisor, and each line's part in the level's move."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from fractions import Fraction
from typing import Any, NamedTuple

from groundrules.domain.causes import CauseKind
from groundrules.domain.event import Event
from groundrules.domain.events import decisions
from groundrules.domain.events.decisions import Holding
from groundrules.domain.wording import figure
from ..index_state.holdings import FamilyHoldings
from ..read_model.as_known import damaged
from ..results.answers import Contribution, DivisorStep
from ..results.rows import Rows

_NOT_HELD = (None,) * 5
_NOISE = 1e-14
"""A change of value below this part of the line is rounding: about fifty of a float's last digits."""
_MOST_ROUNDING = 1e-9
"""As a part of the level. More than this is no rounding: the stored figures disagree."""


class LineFigures(NamedTuple):
    """What one line's value in an index is made of."""

    price: float
    rate: float
    shares: int
    investability: float
    capping: float

    @property
    def index_shares(self) -> float:
        """The shares that the index counts."""
        return self.shares * self.investability * self.capping

    @property
    def value(self) -> float:
        """In the index's currency."""
        return self.price * self.rate * self.index_shares


Lines = Mapping[str, LineFigures]


def _line(price: float, rate: float, weighting: Holding | decisions.Adjustment) -> LineFigures:
    return LineFigures(price, rate, weighting.shares, weighting.investability, weighting.capping)


def lines_of(fold: FamilyHoldings, index: str) -> dict[str, LineFigures]:
    """Each constituent's figures, by id."""
    return {
        security: _line(fold.prices[security], fold.rates[holding.currency], holding)
        for security, holding in fold.holdings.get(index, {}).items()
    }


class PublishedChange(NamedTuple):
    """One published step. `line` has the figures after it, or None once the line has left."""

    step: decisions.Adjustment
    line: LineFigures | None


def changes_in(events: Sequence[Event], index: str, before: Lines) -> Iterator[PublishedChange]:
    """The changes of one open. A step has no currency, so its rate is worked out from the steps around it."""
    new_rates = {each.security: each.rate for each in events if isinstance(each, decisions.Redenominated)}
    for event in events:
        if isinstance(event, decisions.HoldingsAdjusted) and event.index == index:
            unconverted = {step.security for step in event.adjustments if step.change == "redenomination"}
            for step in event.adjustments:
                if step.change == "redenomination":
                    unconverted.discard(step.security)
                old_rate = before[step.security].rate
                rate = old_rate if step.security in unconverted else new_rates.get(step.security, old_rate)
                yield PublishedChange(step, _line(step.price, rate, step))
        elif isinstance(event, decisions.MembershipChange) and event.index == index:
            (step,) = event.adjustments
            yield PublishedChange(
                step, _line(step.price, event.rate, step) if step.change == "added" else None
            )


def divisor_steps(moves: Sequence[PublishedChange], before: Lines, opening_level: float) -> Rows[DivisorStep]:
    """The arithmetic of each change at one open, starting from the lines of the close before."""
    # Fractions keep the running value exact, so that an index that empties comes to zero.
    values = {security: Fraction(line.value) for security, line in before.items()}
    whole = sum(values.values(), Fraction()) if moves else Fraction()
    steps, latest = Rows(DivisorStep), dict[str, LineFigures | None](before)
    for (security, change, rule, cause, *_, old, new), line in moves:
        value = Fraction(line.value if line else 0)
        gain, values[security] = value - values.get(security, 0), value
        # A split changes the value only by floating-point noise.
        figures = float(whole), float(gain) if abs(gain) > value * _NOISE else 0.0, float(whole + gain)
        whole += gain
        level = figures[2] / old if change == "revalued" and old else opening_level
        words = _arithmetic(change, figures[0], figures[1], level, old, new)
        sides: list[Any] = [*(latest.get(security) or _NOT_HELD), *(line or _NOT_HELD)]
        latest[security] = line
        steps.append(DivisorStep(security, change, rule, cause, *figures, level, old, new, words, *sides))
    return steps


def _arithmetic(
    change: str, value: float, gain: float, level: float, old: float | None, new: float | None
) -> str:
    total = f"({figure(value)} {'-' if gain < 0 else '+'} {figure(abs(gain))})"
    if new is None:
        return "the index has no value, and so no divisor"
    if change == "revalued":
        return f"the divisor stays, and the level becomes {total} / {figure(new)} = {figure(level)}"
    if old == new:
        return f"the value is the same, so the divisor stays {figure(new)}"
    return f"{total} / {figure(level)} = {figure(new)}"


class Valuation(NamedTuple):
    """An index at one moment: its lines, level and divisor."""

    lines: Lines
    level: float
    divisor: float | None


def correction_step(published: Valuation, right: Valuation, close: date) -> DivisorStep:
    """The step from a close as it was published to that close as it should have been."""
    was, now = (math.fsum(line.value for line in each.lines.values()) for each in (published, right))
    words = _arithmetic("corrected", was, now - was, right.level, None, right.divisor)
    figures = was, now - was, now, right.level, published.divisor, right.divisor
    return DivisorStep(
        "", "corrected", "forward-correction", CauseKind.FORWARD_CORRECTION.on(close), *figures, words
    )


def contributions(
    previous: Valuation,
    opening: Lines,
    now: Valuation,
    moves: Sequence[PublishedChange],
    names: Mapping[str, str],
) -> tuple[Rows[Contribution], float]:
    """Each line's effects, and the rounding that was placed among them."""
    spans, effects = [], []
    for security, start in sorted(opening.items()):
        end, points = now.lines[security], start.index_shares / now.divisor if now.divisor else 0.0
        spans.append((security, start, end))
        by_price = (end.price - start.price) * start.rate * points
        effects += [by_price, end.price * (end.rate - start.rate) * points, 0.0]
    for step, line in moves:
        if step.change == "revalued" and line is not None:
            start = previous.lines[step.security]
            spans.append((step.security, start, line))
            effects += [0.0, 0.0, (line.value - start.value) / previous.divisor if previous.divisor else 0.0]
    effects, rounding = _adding_up(effects, previous.level, now.level)
    rows = []
    for place, (security, start, end) in enumerate(spans):
        price, currency, exit_ = own = effects[3 * place : 3 * place + 3]
        figures = start.price, end.price, start.rate, end.rate
        rows.append(
            Contribution(security, names.get(security), price, currency, exit_, math.fsum(own), *figures)
        )
    return largest_first(rows), rounding


def largest_first(rows: Iterable[Contribution]) -> Rows[Contribution]:
    """The contributions by size, whatever their sign."""
    return Rows(Contribution, sorted(rows, key=lambda row: (-abs(row.total), row.security)))


def _adding_up(effects: Sequence[float], previous: float, level: float) -> tuple[list[float], float]:
    """Effects rounded to the level's last binary digit, with the rest put into the largest.

    Their exact sum is the move. Unless they outweigh the level, so is their floating-point sum in any order.
    """
    move = level - previous
    grain = max(math.ulp(min(previous, level) or previous or 1.0), math.ulp(move))
    rounded = [round(effect / grain) * grain for effect in effects]
    rest = math.fsum([move, *(-effect for effect in rounded)])
    if abs(rest) > _MOST_ROUNDING * max(previous, level) or (rest and not rounded):
        raise damaged(
            f"The published prices and holdings leave {rest:+g} points of the day's move unexplained."
        )
    if rest:
        # An effect far larger than the level has no digit in which to hold the rest.
        able = [place for place, effect in enumerate(rounded) if math.ulp(effect + rest) <= grain]
        rounded[max(able, key=lambda place: abs(rounded[place]))] += rest
    return rounded, rest
