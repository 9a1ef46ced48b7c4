"""Finds the seats that a doubtful figure decides, whether through a rank or through a screen.

The index's own rules are run again on a copy of the market in which the figure is put right. If they then
seat other lines, the finding puts those seats at stake.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from datetime import date, timedelta
from functools import cache
from typing import NamedTuple

import attrs
import numpy as np

from groundrules.domain import index_days
from groundrules.domain.arrays import Flags, Floats, Numbers, padded
from groundrules.domain.errors import CalculationError
from groundrules.domain.events.decisions import Decision, ReviewAnnounced
from groundrules.domain.index.aggregate import IndexAggregate
from groundrules.domain.index.amendment import carried_over, take_new_measures
from groundrules.domain.index.membership import Membership
from groundrules.domain.market.trading_day import MarketView
from groundrules.domain.policies.selection import select
from groundrules.domain.rulebook.groups import NO_GROUP
from groundrules.domain.rulebook.model import LONGEST_RANKING_LAG, Rulebook
from groundrules.domain.seating.candidates import Units
from groundrules.domain.seating.measurement import Measurement, Meter
from groundrules.domain.seating.seats import AnnouncedReview, SeatChanges, Seats
from groundrules.domain.wording import listed
from .findings import Exposure, Finding
from .true_market import Correction, corrections, with_caps

_MOST_NAMED = 3
_NEAR_A_SEAT = 0.5
"""An outsider under this part of the smallest constituent is no rival, even at an earlier ranking close."""
_MONTHLY_SUMS_KEPT = timedelta(days=430)

Exposed = tuple[Finding, Exposure]


class Seat(NamedTuple):
    """What a finding puts at stake: the groups whose seats could change, and a sentence that says how."""

    groups: frozenset[int]
    words: str


def natures_that_decide(rulebook: Rulebook) -> set[str]:
    """The natures of exposure that can change who has a seat under a rulebook."""
    if rulebook.weighting.is_supplied:
        return set()
    natures, parent, sizes = {"float"}, rulebook.parent, {"shares", "value", "price", "rate"}
    if rulebook.selection.policy != "all" or rulebook.screens:
        natures |= {*sizes, "vanished"}
    if parent.liquidity_screen or (parent.float_screen and parent.float_screen.low_float):
        natures |= sizes
    return natures | {"income"} if "dividend_yield" in rulebook.measures else natures


def seats_of_vanished_lines(
    aggregate: IndexAggregate, view: MarketView, exposed: Iterable[Exposed]
) -> Iterator[tuple[Finding, Seat]]:
    """The findings about constituents that always trade, and have no close."""
    held, number = aggregate.state.portfolio.group, view.market.lines.number
    for finding, exposure in exposed:
        name = finding.security
        if exposure.nature == "vanished" and (group := held.item(number[name])) != NO_GROUP:
            words = f"The seat of {name} is at stake, since a line that stops trading may have left."
            yield finding, Seat(frozenset([group]), words)


def seats_at_close(
    aggregate: IndexAggregate, view: MarketView, made: Sequence[Decision], lasting: Sequence[Exposed]
) -> Iterator[tuple[Finding, Seat]]:
    """The findings that could change who a launch seats, or who a review is announced to add or delete."""
    launch, held = aggregate.state.launch, aggregate.state.portfolio.group
    if launch.day == view.today.day and launch.constituents is None:
        rerun = _Rerun(aggregate, view, aggregate.state.seats, np.full_like(held, NO_GROUP), is_at_close=True)
        yield from rerun.at_stake(lasting, rerun.selection, "launch")
    elif any(type(each) is ReviewAnnounced and not each.indicative for each in made):
        rerun = _Rerun(aggregate, view, aggregate.state.seats, held, is_at_close=True)
        yield from rerun.at_stake(lasting, rerun.selection, "review")


class Eve:
    """A launch's seats at a close, and the group in which it holds each line. The next open changes both."""

    def __init__(self, aggregate: IndexAggregate) -> None:
        self._seats, self._lines = _copied(aggregate.state.seats), aggregate.state.portfolio.group
        self._rulebook = aggregate.rulebook

    def seats_at_open(
        self, aggregate: IndexAggregate, view: MarketView, lasting: Sequence[Exposed]
    ) -> Iterator[tuple[Finding, Seat]]:
        """The findings that could have changed who holds a seat at the open just made."""
        held, units = padded(self._lines, len(view.market), NO_GROUP), aggregate.units_at_open
        rerun = _Rerun(aggregate, view, self._seats, held, is_at_close=False)
        if amendments := [fact for fact in view.today.amendments if fact.index == aggregate.family]:
            old, new = self._rulebook, aggregate.rulebook
            if new.selection.policy == "all" or amendments[-1].holds_a_review(old):
                rerun.seats = aggregate.state.seats
                yield from rerun.at_stake(lasting, rerun.selection, "review")
                return
            # With no review, the seats pass to the new rules, and the day is then an ordinary one.
            take_new_measures(self._seats, old, new, aggregate.state.seats.measured)
            rerun.seats, rerun.held = carried_over(self._seats, old, new, aggregate.seating(view).units, held)
        if view.today.day in self._seats.announced:
            yield from rerun.at_stake(lasting, rerun.ordinary_open, "review")
        elif units and units.rankings:
            yield from rerun.at_stake(lasting, rerun.ordinary_open, "index")
        elif (lines := _screened_today(view, held, aggregate.state.portfolio.group)).any():
            # Nothing was ranked, so a seat can turn only on a line's own eligibility.
            yield from rerun.at_stake(lasting, rerun.ordinary_open, "index", among=lines)


@attrs.define
class _Rerun:
    """A moment at which the rules give out seats, to be run again. The index's own state is left alone."""

    aggregate: IndexAggregate
    view: MarketView
    seats: Seats
    held: Numbers
    """The group in which each line was held until then."""
    is_at_close: bool

    def at_stake(
        self, exposed: Sequence[Exposed], run: Callable[[Correction], Numbers], occasion: str,
        among: Flags | bool = True,
    ) -> Iterator[tuple[Finding, Seat]]:  # fmt: skip
        """The findings that change the seats that `run` gives. `among` limits them to those of some lines."""
        natures, since = natures_that_decide(self.aggregate.rulebook), self._earliest_close_read()
        too_small, as_recorded = cache(self._too_small), None
        for finding, exposure in exposed:
            if exposure.nature not in natures or not exposure.is_in_force_between(since, self.view.today.day):
                continue
            # A line that the true figures make eligible may lack a rate, which has a finding of its own.
            with np.errstate(all="ignore"), suppress(CalculationError):
                for correction in corrections(self.view.market, finding, exposure):
                    if (correction.lines & among & (correction.by.clip(1) >= too_small())).any():
                        as_recorded = run(correction.of_no_line()) if as_recorded is None else as_recorded
                        if ((true := run(correction)) != as_recorded).any():
                            yield finding, self._seat(true, as_recorded, occasion)

    def _too_small(self) -> Floats | float:
        """The factor by which each line would have to grow to come near a seat, or 0 if any may matter.

        Most findings are about small lines, and this spares running the rules for them.
        """
        units, seats = self.aggregate.seating(self.view).units, self.aggregate.state.seats
        policy, is_seated = self.aggregate.rulebook.selection, seats.seat != NO_GROUP
        is_by_size = policy.policy in ("largest", "buffered") and not policy.rank_by
        if not (is_by_size and is_seated.any() and np.count_nonzero(is_seated) >= sum(seats.count)):
            return 0.0
        line_caps = np.nan_to_num(self.view.parent.full_caps(self.view.market))
        unit_of = units.of_lines(np.arange(len(line_caps)))
        caps = np.bincount(unit_of, line_caps, len(units))
        factors: Floats = caps[is_seated].min() * _NEAR_A_SEAT / caps[unit_of] * (self.held == NO_GROUP)
        return np.nan_to_num(factors)

    def selection(self, correction: Correction) -> Numbers:
        """The seats that a launch, an announcement or an amendment's review gives. Each selects afresh."""
        today = self.view.today.day
        announced = (each.measured for each in self.seats.announced.values() if each.ranked == today)
        measured = self._measured_again(next(announced, self.seats.measured), correction, self.view)
        seating = self._seating(Seats(measured=measured), correction)
        lines = (self.held != NO_GROUP).nonzero()[0]
        seating.seats.seat[seating.units.of_lines(lines)] = self.held[lines]
        seating.seats.seat[list(self.seats.seatless)] = NO_GROUP
        return select(seating, seating.units.ranking()).seat

    def ordinary_open(self, correction: Correction) -> Numbers:
        """The seats after an open's departures, challenges and vacancies, and any review that is due."""
        seats, today = _copied(self.seats), self.view.today.day
        seats.measured = self._measured_again(seats.measured, correction, self.view)
        if today in seats.announced:
            seats.announced[today] = self._announced_again(seats.announced[today], correction)
        seating = self._seating(seats, correction)
        if correction.exposure.nature in ("shares", "value") and seating.outsiders()[seats.reserve].any():
            # Too small a size may have kept a line off the reserve list, which goes ahead of all others.
            seats.reserve = seats.reserve + seating.units.of_lines((correction.by > 1).nonzero()[0]).tolist()
        Membership(seating, self.held).ordinary_day()
        return seats.seat

    def _earliest_close_read(self) -> date:
        """The rules read no earlier figure, so a doubt that was over by then decides nothing."""
        if self.view.parent.turnover.months or self.view.parent.traded_value:
            return self.view.today.day - _MONTHLY_SUMS_KEPT
        closes = [each.ranked for each in self.seats.announced.values()]
        closes += [self.seats.measured.close] if self.seats.measured else []
        return min([index_days.shift(self.view.today.day, -LONGEST_RANKING_LAG), *closes])

    def _seating(self, seats: Seats, correction: Correction) -> SeatChanges:
        """Pair some seats with the units that are eligible on the true figures."""
        exposure, today = correction.exposure, self.view.today.day
        # By the open today's facts have applied, and today's closes are still to come.
        is_from_a_fact = exposure.nature in ("shares", "value", "float", "income")
        close = today if self.is_at_close or is_from_a_fact else index_days.shift(today, -1)
        aggregate, state = copy(self.aggregate), self.aggregate.state
        portfolio = attrs.evolve(state.portfolio, group=self.held)
        aggregate.state = attrs.evolve(state, seats=seats, portfolio=portfolio)
        return aggregate.seating(correction.applied(self.view, close))

    def _announced_again(self, review: AnnouncedReview, correction: Correction) -> AnnouncedReview:
        """An announcement with the true figures of its ranking close."""
        then = with_caps(self.view, review.line_caps, by_price=correction.exposure.nature == "price")
        true = correction.applied(then, review.ranked)
        by = true.parent.full_caps(true.market) / then.parent.full_caps(then.market)
        measured = self._measured_again(review.measured, correction, then)
        return attrs.evolve(
            review, line_caps=review.line_caps * by[: len(review.line_caps)], measured=measured
        )

    def _measured_again(
        self, measured: Measurement | None, correction: Correction, view: MarketView
    ) -> Measurement | None:
        """A measurement with true figures.

        Its close may be past, and only the present market is at hand. So that is measured with the recorded
        figures and with the true ones, and the difference is carried over.
        """
        if measured is None or correction.exposure.day > measured.close:
            return measured
        rulebook, held, company = self.aggregate.rulebook, self.held != NO_GROUP, view.market.company
        held = held if rulebook.unit == "line" else np.isin(company, company[held])
        # A line's measures rest on its own figures alone, so the others are left unpriced and cost no work.
        view = view._replace(market=copy(view.market))
        view.market.price = np.where(correction.lines, view.market.price, np.nan)
        recorded, true = (
            Meter(each, measured.close, np.zeros_like(held)).measure(rulebook, "", measured.close, held)
            for each in (view, correction.applied(view, measured.close))
        )
        measured.grow(len(held))
        failed = np.where(true.failed != recorded.failed, true.failed, measured.failed)
        values = {
            name: each + np.nan_to_num(true.values[name] - recorded.values[name])
            for name, each in measured.values.items()
        }
        failures = true.failures | measured.failures
        return attrs.evolve(measured, failed=failed, failures=failures, values=values)

    def _seat(self, true: Numbers, as_recorded: Numbers, occasion: str) -> Seat:
        units, differs = self.aggregate.seating(self.view).units, true != as_recorded
        gains, loses = (_named(units, differs & (each != NO_GROUP)) for each in (true, as_recorded))
        swap = f"{gains} in place of {loses}" if gains and loses else gains or f"no seat for {loses}"
        words = f"A seat is at stake: if this is wrong, the {occasion} should have {swap}."
        return Seat(frozenset({*true[differs].tolist(), *as_recorded[differs].tolist()} - {NO_GROUP}), words)


def _named(units: Units, flags: Flags) -> str:
    return listed([units.name(unit) for unit in units.in_id_order(flags)], _MOST_NAMED) if flags.any() else ""


def _screened_today(view: MarketView, held_before: Numbers, held: Numbers) -> Flags:
    """The lines that the parent series has screened since the last open, or that have joined or left."""
    day = view.today.day
    is_update = day.month in view.parent.policy.quarterly.months
    if is_update and day == index_days.after_third_friday(day.year, day.month):
        return np.ones(len(held), np.bool_)
    lines: Flags = (view.market.first_close == index_days.shift(day, -1).toordinal()) | (held != held_before)
    lines[list(view.notes.causes)] = True
    return lines


def _copied(seats: Seats) -> Seats:
    """A copy that a day's steps can change."""
    changed = ("seat", "count", "seatless", "included", "steady_in", "announced", "references")
    return attrs.evolve(seats, **{name: getattr(seats, name).copy() for name in changed})
