"""Finds the seats that a doubtful figure decides, by ranking again with the figure as it should be.

A launch, a review and its announcement are selected again by the rulebook's own policy. For a vacancy or a
challenge, a seat is at stake if the true size would lie on the other side of whoever entered or left.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from datetime import date
from typing import NamedTuple

import attrs
import numpy as np

from groundrules.domain import index_days
from groundrules.domain.arrays import Flags, Floats, Numbers, padded, where
from groundrules.domain.events.decisions import Decision, ReviewAnnounced, ReviewHeld
from groundrules.domain.exchange_rates import major_unit
from groundrules.domain.index.aggregate import IndexAggregate
from groundrules.domain.market.securities import Market
from groundrules.domain.market.trading_day import MarketView
from groundrules.domain.policies.selection import select
from groundrules.domain.rulebook.groups import NO_GROUP
from groundrules.domain.seating.candidates import Ranking
from groundrules.domain.seating.seats import AnnouncedReview, SeatChanges
from groundrules.domain.steps.review import announced_ranking
from groundrules.domain.wording import listed
from .findings import Exposure, Finding

_MOST_NAMED = 3
_MEASURES_OF_SIZE = ("full_cap", "investable_cap")
_AT_STAKE = "A seat is at stake: if this is wrong,"

Exposed = tuple[Finding, Exposure]


class Seat(NamedTuple):
    """What a finding puts at stake: the groups whose seats could change, and a sentence that says how."""

    groups: frozenset[int]
    words: str


class Eve(NamedTuple):
    """What the next open will change of a launch's seats: who has them, and the review that is due."""

    seat: Numbers
    review: AnnouncedReview | None

    @classmethod
    def of(cls, aggregate: IndexAggregate, next_day: date) -> Eve:
        """Note them at a close."""
        seats = aggregate.state.seats
        return cls(seats.seat.copy(), seats.announced.get(next_day))


def seats_at_open(
    aggregate: IndexAggregate,
    view: MarketView,
    eve: Eve,
    made: Sequence[Decision],
    lasting: Sequence[Exposed],
) -> Iterator[tuple[Finding, Seat]]:
    """The findings that could have changed who holds a seat at the open just made."""
    day, now = view.today.day, aggregate.state.seats.seat
    yield from _vanished(aggregate, view, (each for each in lasting if each[1].day == day))
    before = padded(eve.seat, len(now), NO_GROUP)
    is_review = any(type(decision) is ReviewHeld for decision in made)
    if aggregate.rulebook.selection.policy == "all" or not (is_review or (before != now).any()):
        return
    seating, last_close = aggregate.seating(view), index_days.shift(day, -1)
    # Today's facts have applied by the open, and today's closes are still to come.
    current = [
        (finding, each)
        for finding, each in lasting
        if each.is_in_force(last_close) or (each.day == day and each.nature in ("shares", "value"))
    ]
    if not is_review:
        yield from _contested(seating, before, current)
    elif eve.review is None:
        yield from _selected_again(_with_seats(seating, before), seating.units.ranking(), current, "review")
    else:
        seating, ranked = _with_seats(seating, before), eve.review.ranked
        doubted = [each for each in lasting if each[1].is_in_force(ranked) and each[1].nature != "vanished"]
        doubted += [each for each in current if each[1].nature == "vanished"]
        yield from _selected_again(seating, announced_ranking(seating, eve.review), doubted, "review")


def seats_at_close(
    aggregate: IndexAggregate, view: MarketView, made: Sequence[Decision], lasting: Sequence[Exposed]
) -> Iterator[tuple[Finding, Seat]]:
    """The findings that could change who a launch seats, or who a review is announced to add or delete."""
    day, launch = view.today.day, aggregate.state.launch
    is_launch = launch.day == day and launch.constituents is None
    is_announced = any(type(each) is ReviewAnnounced and not each.indicative for each in made)
    if aggregate.rulebook.selection.policy != "all" and (is_launch or is_announced):
        seating, current = aggregate.seating(view), [each for each in lasting if each[1].is_in_force(day)]
        if is_launch:
            seating = _with_seats(seating, np.full(len(seating.units), NO_GROUP))
        for review in aggregate.state.seats.announced.values():
            if review.ranked == day and review.measured is not None:
                # An announcement already goes by the screens and measures of its own close.
                seating.take_results(review.measured)
        yield from _selected_again(
            seating, seating.units.ranking(), current, "launch" if is_launch else "review"
        )


def _vanished(
    aggregate: IndexAggregate, view: MarketView, exposed: Iterable[Exposed]
) -> Iterator[tuple[Finding, Seat]]:
    held = aggregate.state.portfolio.group
    for finding, exposure in exposed:
        if exposure.nature == "vanished":
            lines = [line for line in _lines(view.market, exposure) if held[line] != NO_GROUP]
            if lines:
                names = listed([view.market.lines.ids[line] for line in lines], _MOST_NAMED)
                words = f"The seat of {names} is at stake, since a line that stops trading may have left."
                yield finding, Seat(frozenset(held[lines].tolist()), words)


def _with_seats(seating: SeatChanges, seat: Numbers) -> SeatChanges:
    """A copy of the seating in which other units hold the seats. The index's own state is left alone."""
    return attrs.evolve(
        seating, seats=attrs.evolve(seating.seats, seat=padded(seat, len(seating.units), NO_GROUP))
    )


def _selected_again(
    seating: SeatChanges, ranking: Ranking, exposed: Sequence[Exposed], occasion: str
) -> Iterator[tuple[Finding, Seat]]:
    if not exposed:
        return
    as_recorded = select(seating, ranking).seat
    for finding, corrected in _corrected_rankings(ranking, exposed):
        if (true := select(seating, corrected).seat).tobytes() != as_recorded.tobytes():
            differs = true != as_recorded
            gains, loses = (_named(seating, differs & (each != NO_GROUP)) for each in (true, as_recorded))
            swap = f"{gains} in place of {loses}" if gains and loses else gains or f"no seat for {loses}"
            words = f"{_AT_STAKE} the {occasion} should have {swap}."
            groups = {*true[differs].tolist(), *as_recorded[differs].tolist()} - {NO_GROUP}
            yield finding, Seat(frozenset(groups), words)


def _contested(
    seating: SeatChanges, before: Numbers, exposed: Sequence[Exposed]
) -> Iterator[tuple[Finding, Seat]]:
    """The seats that changed hands between reviews, and that a true size could have given to another."""
    units, now = seating.units, seating.seats.seat
    ranking = units.ranking()
    outside = seating.outsiders()
    entered, displaced = (now != NO_GROUP) & (before == NO_GROUP), outside & (before != NO_GROUP)
    for finding, true in _corrected_rankings(ranking, exposed):
        for unit in where(_differences(ranking, true)):
            if entered[unit] or displaced[unit]:
                rivals = outside if entered[unit] else now != NO_GROUP
            else:
                rivals = entered if outside[unit] else displaced
            for rival in sorted(where(rivals & (units.group == units.group[unit])), key=true.key):
                gains, loses = (unit, rival) if outside[unit] else (rival, unit)
                if true.key(gains) < true.key(loses) and ranking.key(gains) > ranking.key(loses):
                    words = f"{units.name(gains)} may be due the seat that {units.name(loses)} has"
                    yield finding, Seat(frozenset([units.group.item(unit)]), f"{_AT_STAKE} {words}.")
                    break


def _corrected_rankings(ranking: Ranking, exposed: Sequence[Exposed]) -> Iterator[tuple[Finding, Ranking]]:
    """For each way in which a finding may be true, the ranking with its figure put right."""
    units = ranking.units
    market = units.view.market
    caps = np.nan_to_num(units.view.parent.full_caps(market))
    for finding, exposure in exposed:
        corrections = []
        for by_line in _true_over_recorded(market, finding, exposure):
            with np.errstate(all="ignore"):
                factors = np.nan_to_num(units.caps_from(caps * by_line) / units.caps_from(caps), nan=1.0)
            values = ranking.values * factors if ranking.measure in _MEASURES_OF_SIZE else ranking.values
            if exposure.nature == "vanished" and ranking.measure not in _MEASURES_OF_SIZE:
                values = np.where(factors == 0, _last_place(ranking), values)
            corrections.append((ranking.caps * factors, values))
        if ranking.measure == "dividend_yield" and finding.facts and exposure.nature == "income":
            # The error of a dividend, as a part of the price, is that of the yield. Its sign is not known.
            errors = _errors_by_line(market, exposure)
            corrections += [(ranking.caps, ranking.values + sign * errors) for sign in (-1, 1)]
        for true_caps, true_values in corrections:
            corrected = copy(ranking)
            corrected.caps, corrected.values = true_caps, true_values
            if _differences(ranking, corrected).any():
                yield finding, corrected


def _last_place(ranking: Ranking) -> float:
    """A value of the ranking's measure that puts a unit behind every other."""
    probe = copy(ranking)
    probe.values = np.ones(len(ranking.caps))
    return math.copysign(math.inf, probe.key(0)[0])


def _differences(one: Ranking, other: Ranking) -> Flags:
    """The eligible units to which two rankings give different figures."""
    differs: Flags = (abs(one.values - other.values) > 0) & (one.units.group != NO_GROUP)
    return differs


def _errors_by_line(market: Market, exposure: Exposure) -> Floats:
    if exposure.nature == "rate":
        by_currency = [exposure.errors.get(major_unit(code), 0.0) for code in market.currencies.ids]
        return np.array(by_currency).take(market.currency)
    errors, lines = np.zeros(len(market)), _lines(market, exposure)
    errors[lines] = [exposure.errors[market.lines.ids[line]] for line in lines]
    return errors


def _true_over_recorded(market: Market, finding: Finding, exposure: Exposure) -> Iterator[Floats]:
    """Each line's true size over its size on record. An error of unknown sign gives two answers."""
    errors = _errors_by_line(market, exposure)
    match exposure.nature:
        case "shares" | "value":
            yield 1 / np.where(errors > 0, errors, 1)
        case "vanished":
            yield 1 - errors
        case "price" if finding.log_ratio:
            yield np.where(errors > 0, math.exp(-finding.log_ratio), 1)
        case "price" | "rate":
            yield from (1 + errors, 1 / (1 + errors))


def _lines(market: Market, exposure: Exposure) -> list[int]:
    return [line for name in exposure.errors if (line := market.lines.number.get(name)) is not None]


def _named(seating: SeatChanges, units: Flags) -> str:
    names = [seating.units.name(unit) for unit in seating.units.in_id_order(units)]
    return listed(names, _MOST_NAMED) if names else ""
