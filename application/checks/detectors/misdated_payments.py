"""Finds dividends that are dated a day out: the price fell by the amount on the day before or after."""

from __future__ import annotations

import math
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import attrs
import numpy as np

from groundrules.domain import index_days
from ..evidence import cures, jumps
from ..evidence.market_day import Detector, MarketDay, named
from ..evidence.surprise import market_move
from ..findings import Exposure, Finding

# These are judgements, checked on the benchmark's markets.
_SMALLEST = 2.0
"""A dividend below this many usual moves cannot be told from an ordinary day's move."""
_BETTER_FIT, _NEAR = 10.0, 2.0
"""The other date must cut the squared moves by so much, and leave each day within so many usual moves."""
_EARLIER_KINDS = (*jumps.KINDS, "unrecorded-dividend")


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
            if payment.day == yesterday and day.closed[line] and _falls_today(day, line, payment):
                day.explained.add(line)
                yield _misdated(day, line, payment, day.date)
        for paid in day.dividends:
            line = paid.line
            if not 0 < paid.after < paid.before or day.last_closed_on(line) != yesterday:
                continue
            fall = math.log(paid.after / paid.before)
            if stated := _fall_stated_yesterday(day, line, fall):
                day.explained.add(line)
                yield jumps.dated_late(
                    day, stated, "misdated-fact", named(paid.fact), cures.fields_of(paid.fact)
                )
                continue
            usual = day.habits.usual_move_before_last(line)
            is_unstated = _stated_fall(day, line) > fall / 4
            if -fall > _SMALLEST * usual or is_unstated:
                has_close = day.closed[line] and not day.silent[line]
                move = _own_move(day, line) if has_close else math.nan
                payment = Payment(day.date, cures.fields_of(paid.fact), named(paid.fact), fall, move, usual)
                if _fits(payment, _last_own_move(day, line)) and not _stated_fall(day, line) < fall / 2:
                    day.explained.add(line)
                    yield _misdated(day, line, payment, yesterday)
                elif abs(move) < _NEAR * usual or is_unstated:
                    self.unseen[line] = payment


def _stated_fall(day: MarketDay, line: int) -> float:
    """The logarithm of a row's previous close over the opening price, or NaN if it states none."""
    stated = day.stated_previous_closes
    return math.nan if stated is None else math.log(stated.item(line) / day.opening.price.item(line))


def _falls_today(day: MarketDay, line: int, payment: Payment) -> bool:
    """Whether yesterday's dividend shows today, in the previous close or else in the move."""
    is_stated = abs(_stated_fall(day, line) - payment.fall) < -payment.fall / 4
    is_paid_today = any(each.line == line for each in day.dividends)
    return (is_stated and not is_paid_today) or _fits(payment, _own_move(day, line))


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
        is_stated = earlier.kind == "unrecorded-dividend" and not _stated_fall(day, line) < fall / 2
        if abs(earlier.log_ratio - fall) < -fall / 4 and (is_stated or day.moves.item(line) > fall / 2):
            return earlier
    return None


def _misdated(day: MarketDay, line: int, payment: Payment, likely: date) -> Finding:
    name, fact = day.name(line), payment.fields["id"]
    part = -math.expm1(payment.fall)
    cause = (
        f"The price fell by about {part:.1%}, the worth of {payment.words}, on {likely}, but that is dated "
        f"{payment.day}."
    )
    exposures = (Exposure(each, "income", {name: part}) for each in sorted({likely, day.date}))
    cure, basis = cures.date_event(payment.fields, likely), (fact, "misdated", str(payment.day))
    return Finding.of(likely, name, "misdated-fact", basis, cause, [cure], *exposures, facts=[fact])
