"""Finds dividends that are dated a day out: the price fell by the amount on the day before or after."""

from __future__ import annotations

import math
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import attrs
import numpy as np

from groundrules.domain import index_days
from groundrules.domain.messages import Cure
from ..evidence import cures
from ..evidence.market_day import Applied, Detector, MarketDay, named
from ..evidence.surprise import market_move
from ..findings import Exposure, Finding, finding_id
from .price_jumps import PriceJumps

# These are judgements, checked on the benchmark's markets.
_SMALLEST = 2.0
"""A dividend below this many usual moves cannot be told from an ordinary day's move."""
_BETTER_FIT, _NEAR = 10.0, 2.0
"""The other date must cut the squared moves by so much, and leave each day within so many usual moves."""
_EARLIER_KINDS = (*PriceJumps.KINDS, "unrecorded-dividend")


class Payment(NamedTuple):
    """A dividend, with the move on the date that it has on record."""

    day: date
    fields: dict[str, str]
    words: str
    fall: float
    """The logarithm of what it should have multiplied the price by."""
    move: float
    """The line's own move that day, or NaN if it has no close yet."""
    usual: float


@attrs.define
class MisdatedPayments(Detector):
    """The total return takes a dividend on its date on record, so it is wrong on both days."""

    KINDS = ("misdated-fact",)
    unseen: dict[int, Payment] = attrs.Factory(dict)
    """The last day's dividends that left the price unmoved."""

    def look(self, day: MarketDay) -> Iterator[Finding]:
        unseen, self.unseen = self.unseen, {}
        yesterday = index_days.shift(day.date, -1)
        for line, payment in unseen.items():
            if payment.day == yesterday and day.closed[line] and _fits(payment, _own_move(day, line)):
                day.explained.add(line)
                yield _misdated(day, line, payment, day.date)
        for paid in day.dividends:
            line = paid.line
            if not 0 < paid.after < paid.before or day.last_closed_on(line) != yesterday:
                continue
            fall = math.log(paid.after / paid.before)
            if stated := _fall_stated_yesterday(day, line, fall):
                yield stated.reworded("misdated-fact", *_dated_late(day, paid, stated), [paid.fact.id])
                day.explained.add(line)
            elif -fall > _SMALLEST * (usual := day.habits.usual_move_before_last(line)):
                has_close = day.closed[line] and not day.silent[line]
                move = _own_move(day, line) if has_close else math.nan
                payment = Payment(day.date, cures.fields_of(paid.fact), named(paid.fact), fall, move, usual)
                if _fits(payment, _last_own_move(day, line)):
                    day.explained.add(line)
                    yield _misdated(day, line, payment, yesterday)
                elif abs(move) < _NEAR * usual:
                    self.unseen[line] = payment


def _own_move(day: MarketDay, line: int) -> float:
    move: float = day.moves.item(line)
    return move - market_move(day, line)


def _last_own_move(day: MarketDay, line: int) -> float:
    moves = day.habits.last_move
    others = np.delete(moves, line)
    move: float = moves.item(line) - (float(np.median(others[others != 0])) if others.any() else 0.0)
    return move


def _fits(payment: Payment, other_move: float) -> bool:
    """Whether the two days' moves make far more sense with the payment on the other day."""
    as_dated, moved = [other_move], [other_move - payment.fall]
    if not math.isnan(payment.move):
        as_dated.append(payment.move - payment.fall)
        moved.append(payment.move)
    gain = (math.hypot(*as_dated) ** 2 - math.hypot(*moved) ** 2) / payment.usual**2
    return gain > _BETTER_FIT and max(map(abs, moved)) < max(_NEAR * payment.usual, -payment.fall / 3)


def _fall_stated_yesterday(day: MarketDay, line: int, fall: float) -> Finding | None:
    """Yesterday's finding about a fall of this size, unless today's close has fallen as far again."""
    for earlier in day.findings_about(day.name(line), _EARLIER_KINDS, days=4):
        if abs(earlier.log_ratio - fall) < -fall / 4 and day.moves.item(line) > fall / 2:
            return earlier
    return None


def _dated_late(day: MarketDay, paid: Applied, earlier: Finding) -> tuple[str, list[Cure]]:
    cause = f"{earlier.observed}, which fits {named(paid.fact)}, but that is dated {day.date}."
    return cause, [cures.date_event(cures.fields_of(paid.fact), earlier.date)]


def _misdated(day: MarketDay, line: int, payment: Payment, likely: date) -> Finding:
    name, fact = day.name(line), payment.fields["id"]
    part = -math.expm1(payment.fall)
    cause = (
        f"The price fell by about {part:.1%}, the worth of {payment.words}, on {likely}, but that is dated "
        f"{payment.day}."
    )
    exposures = tuple(Exposure(each, "income", {name: part}) for each in sorted({likely, day.date}))
    cure = cures.date_event(payment.fields, likely)
    basis = fact, "misdated", str(payment.day)
    return Finding(
        finding_id(likely, name, basis),
        likely,
        name,
        "misdated-fact",
        cause,
        (cure,),
        exposures,
        facts=(fact,),
    )
