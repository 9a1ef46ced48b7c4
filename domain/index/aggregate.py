"""The index aggregate: one launch of a rulebook, deciding day by day.

A launch may publish several indices, such as one for each sector. They share their seats, so they are
one aggregate, called a family.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

import attrs
import numpy as np

from .. import index_days
from ..arrays import Flags, Floats, Numbers, where
from ..causes import LAUNCH
from ..errors import CalculationError
from ..events.decisions import (
    DayOpened,
    Decision,
    HoldingsStated,
    IndexEnded,
    IndexStarted,
    Opening,
    RulebookAdopted,
    Warned,
)
from ..events.recorded import Amendment, IndexLaunched
from ..facts import Fact
from ..market.markets import Markets
from ..market.trading_day import MarketView
from ..messages import Message
from ..rulebook.differences import changes_the_measures, changes_the_weighting
from ..rulebook.groups import NO_GROUP, Groups
from ..rulebook.model import Rulebook
from ..seating.candidates import Units
from ..seating.eligibility import Eligibility
from ..seating.left_out import nothing_is_eligible
from ..seating.line_groups import LineGroups
from ..seating.measurement import Measurement
from ..seating.screens import screens_of
from ..seating.seats import Caution, SeatChanges, Seats
from ..steps import measuring, review, schedule
from ..steps.given_constituents import Given
from . import levels
from .amendment import carried_over, take_new_measures
from .divisor import Holdings, Transition
from .levels import Basket
from .membership import Membership
from .portfolio import Account, Portfolio


@attrs.define
class IndexState:
    """All that an index carries from one close to the next open. Checkpoints save it."""

    launch: IndexLaunched
    rulebook: Rulebook
    seats: Seats = attrs.Factory(Seats)
    portfolio: Portfolio = attrs.Factory(Portfolio)


class IndexAggregate:
    """One launch, stepped through the index days.

    Each day, call `prepare` before the markets open, and `open` and `close` after the markets have.
    """

    def __init__(self, state: IndexState) -> None:
        self.state, self.family, self.currency = state, state.launch.family, state.launch.currency
        self.units_at_open: Units | None = None
        """The candidates as the latest open saw them, with the rankings that it made."""
        self._for_amendment: tuple[Measurement | None, list[Caution]] = None, []
        self._follow(state.rulebook)

    def _follow(self, rulebook: Rulebook) -> None:
        self.rulebook = self.state.rulebook = rulebook
        self.groups = Groups(rulebook)
        self.indices = self.groups.published(self.family)
        self._numbering = {index.id: index.group for index in self.indices}
        self._line_groups, self._screens = LineGroups(self.groups), screens_of(rulebook)
        self._basket: Basket | None = None
        self._eligible_lines: Flags | None = None

    def prepare(self, markets: Markets, day: date, facts: Sequence[Fact]) -> None:
        """Measure for any amendment of a day, while the markets still stand at the close before it."""
        own = (fact for fact in facts if isinstance(fact, Amendment) and fact.index == self.family)
        amendment = max(own, key=lambda fact: (fact.own_date, fact.id), default=None)
        if amendment is None or not (rulebook := amendment.rulebook).measures:
            return
        if amendment.holds_a_review(self.rulebook) or changes_the_measures(self.rulebook, rulebook):
            view, eve = markets.view(self.family), index_days.shift(day, -1)
            self.state.portfolio.grow(len(view.market))
            line_groups = LineGroups(Groups(rulebook))
            lines = Eligibility(self.family, rulebook, screens_of(rulebook), view, eve, line_groups, None)
            held = self.state.portfolio.group != NO_GROUP
            self._for_amendment = measuring.measure(lines, held, amendment.id, day)

    def open(self, markets: Markets) -> list[Decision]:
        """Act on the day's facts, and give the decisions that bring the index to its open."""
        view, portfolio = markets.view(self.family), self.state.portfolio
        day = view.today.day
        for account in portfolio.accounts.values():
            account.opening_level, account.income, account.net_income = account.level, 0.0, 0.0
        schedule.follow_actions(self.rulebook, self.state.seats, view)
        self._require_sound(view)
        amendments = [fact for fact in view.today.amendments if fact.index == self.family]
        if amendments:
            before = self._yesterday(markets.view_of_previous_close(self.family))
            decisions = self._amend(view, amendments[-1], before)
        elif self._is_quiet(seating := self.seating(view)):
            decisions, self.units_at_open = [], seating.units
            self._require_sound(view, seating.units)
        else:
            before = self._yesterday(view)
            membership = Membership(seating, before.group)
            membership.ordinary_day()
            # A review's results may have changed who is eligible since the test above.
            self._eligible_lines = seating.units.eligible_line
            decisions = self._adjust(view, membership, before)
        levels.note_income(self.rulebook, view, portfolio, self.basket(view), self.currency)
        if amendments or day.month != index_days.shift(day, -1).month:
            decisions.append(self.statement(view))
        openings = (
            Opening(index, a.opening_level, a.divisor) for index, a in sorted(portfolio.accounts.items())
        )
        return [*decisions, DayOpened(day=day, indices=tuple(openings))]

    def _is_quiet(self, seating: SeatChanges) -> bool:
        """Whether none of the day's steps would change anything. That is so on most days, which skip them."""
        seats, (_, today, _, notes) = seating.seats, seating.units.view
        before, self._eligible_lines = self._eligible_lines, seating.units.eligible_line
        is_scheduled = today.day in seats.announced or today.day in seats.references
        due = is_scheduled or notes.steps or notes.deletions or today.concerns_seats or seats.seatless
        return not due and before is not None and before.tobytes() == self._eligible_lines.tobytes()

    def _require_sound(self, view: MarketView, units: Units | None = None) -> None:
        """Stop on a fault in a line that is held, or that the fault may be keeping from being eligible."""
        if view.parent.fault:
            raise CalculationError(Message(*view.parent.fault))
        held = self.state.portfolio.group
        for line, fault in view.parent.faults(view.market).items():
            if (line < len(held) and held[line] != NO_GROUP) or (units is not None and units.is_barred(line)):
                raise CalculationError(Message(*fault))

    def close(self, markets: Markets) -> list[Decision]:
        """Value the day. On the launch day, that starts the index."""
        view = markets.view(self.family)
        launching = view.today.day == self.state.launch.day
        self._require_sound(view)
        decisions = self._launch(view) if launching else []
        basket = self.basket(view)
        decisions += self._warned(view, levels.stale_prices(self.rulebook, view, basket))
        decisions += self._keep_schedule(markets, view, is_new=launching or self._is_amended(view))
        closed = levels.close(
            self.rulebook, view, self.state.portfolio, basket, self.currency, launch=launching
        )
        return [*decisions, closed]

    def basket(self, view: MarketView) -> Basket:
        """The lines that are held now, arranged for valuing."""
        if self._basket is None:
            self.state.portfolio.grow(len(view.market))
            self._basket = Basket(view.market, self.state.portfolio, self.indices, self.groups)
        return self._basket

    def rates(self, view: MarketView) -> Floats:
        """Each line's rate into the index's currency, as its levels take it."""
        return view.market.rates_into(self.currency, self.rulebook.fixing)

    def seating(self, view: MarketView) -> SeatChanges:
        """Pair the current seats with today's eligible units, ready for the day's steps to change them."""
        seats, units = self.state.seats, self._units(view)
        seats.grow(len(units))
        self.state.portfolio.grow(len(view.market))
        held = seats.seat.copy()
        for unit in seats.seatless:
            held[unit] = self.state.portfolio.group[units.lines(unit)].max()
        return SeatChanges(self.rulebook, self.groups, seats, units, held)

    def _units(self, view: MarketView) -> Units:
        day, measured = view.today.day, self.state.seats.measured
        return Units(
            Eligibility(self.family, self.rulebook, self._screens, view, day, self._line_groups, measured)
        )

    def _is_amended(self, view: MarketView) -> bool:
        return any(fact.index == self.family for fact in view.today.amendments)

    def _yesterday(self, view: MarketView) -> Holdings:
        """The holdings at the previous close, before any of today's facts."""
        portfolio, notes, rates = self.state.portfolio, view.notes, self.rates(view)
        portfolio.grow(len(view.market))
        if view.today.redenominated:
            rates = rates.copy()
            for line, (currency, _) in view.today.redenominated.items():
                rates[line] = view.market.rates.rate(currency, self.currency, self.rulebook.fixing)
        figures = view.today.previous_price, notes.previous_shares, notes.previous_investability
        return Holdings(self._numbering, portfolio.group, *figures, portfolio.capping, rates)

    def _launch(self, view: MarketView) -> list[Decision]:
        before, day, given = self._yesterday(view), view.today.day, self.state.launch.constituents
        seating = self.seating(view)
        if self.rulebook.measures:
            # Whoever takes over a running index gives its constituents, and those need only stay.
            held = np.isin(view.market.lines.ids, [security for security, _ in given or ()])
            measured, seating.warnings = measuring.measure(seating.units.eligibility, held, LAUNCH, day)
            self.state.seats.measured = measured
            seating.take_results(measured)
        membership = Membership(seating, before.group)
        membership.fresh_start(LAUNCH, self.rulebook.selection.clause, day, given)
        decisions = [*self._start_indices(day, LAUNCH), *self._adjust(view, membership, before, given=given)]
        return [*decisions, self.statement(view)]

    def _amend(self, view: MarketView, fact: Amendment, before: Holdings) -> list[Decision]:
        """Move to an amendment's rulebook, and give the decisions that bring the index to its open."""
        day, old, accounts = fact.day, self.rulebook, self.state.portfolio.accounts
        clause = old.clauses.amendment
        self._follow(fact.rulebook)
        (measured, cautions), self._for_amendment = self._for_amendment, (None, [])
        measuring.pass_to_children(self.rulebook, view, [measured])
        if is_reviewed := fact.holds_a_review(old):
            seating = self._seating_among_constituents(view, before.group, measured)
        else:
            state = self.state
            if not take_new_measures(state.seats, old, self.rulebook, measured):
                cautions = []
            state.seats, state.portfolio.group = carried_over(
                state.seats, old, self.rulebook, self._units(view), before.group
            )
            seating = self.seating(view)
        seating.amendment, seating.warnings = fact.id, cautions
        membership = Membership(seating, before.group, amendment=(clause, fact.id))
        membership.reweights = changes_the_weighting(old, self.rulebook)
        if not is_reviewed:
            membership.ordinary_day()
        else:
            membership.fresh_start(fact.id, clause, None)
            if self.rulebook.reading.amendments_carry_on:
                membership.follow_exceptions()
        adopted = RulebookAdopted(day=day, rulebook=self.rulebook.id, rule=clause, cause=fact.id)
        decisions = [adopted, *self._start_indices(day, fact.id), *self._adjust(view, membership, before)]
        for index in sorted(accounts.keys() - self._numbering.keys()):
            del accounts[index]
            decisions.append(IndexEnded(day=day, index=index, cause=fact.id))
        for account in accounts.values():
            if self.rulebook.total_return.policy == "none":
                account.total_return = account.net_return = None
            elif account.total_return is None:
                account.total_return = account.net_return = account.level
        return decisions

    def _seating_among_constituents(
        self, view: MarketView, line_groups: Numbers, measured: Measurement | None
    ) -> SeatChanges:
        """Start the seats again with today's constituents in them, since a buffer favours constituents."""
        self.state.seats = Seats(measured=measured)
        seating = self.seating(view)
        for line in where(line_groups != NO_GROUP):
            unit = seating.units.of_line(line)
            seating.seats.seat[unit] = seating.units.group[unit]
        return seating

    def _start_indices(self, day: date, cause: str) -> Iterator[Decision]:
        base = self.state.launch.base or self.rulebook.base
        start = None if self.rulebook.total_return.policy == "none" else base
        for index in self.indices:
            if index.id not in self.state.portfolio.accounts:
                self.state.portfolio.accounts[index.id] = Account(base, start, start, opening_level=base)
                yield IndexStarted(
                    day=day, index=index.id, name=index.name, currency=self.currency, cause=cause
                )

    def _adjust(
        self, view: MarketView, membership: Membership, before: Holdings, given: Given | None = None
    ) -> list[Decision]:
        """Weight the lines that now have seats, and move the divisors from `before` to those holdings."""
        market, day, portfolio = view.market, view.today.day, self.state.portfolio
        portfolio.group, portfolio.capping = membership.holdings(portfolio, self.currency, given)
        self.units_at_open = membership.seating.units
        self._require_sound(view, self.units_at_open)
        if view.today.redenominated or not np.array_equal(portfolio.group, before.group):
            self._basket = None
        rates, basket = self.rates(view), self.basket(view)
        market.required_rates(basket.lines, self.currency, day, self.rulebook.fixing)
        figures = market.price, view.parent.shares, view.parent.index_investability(market)
        after = Holdings(self._numbering, portfolio.group, *figures, portfolio.capping, rates)
        alive = [index for index, account in portfolio.accounts.items() if account.opening_level]
        transition = Transition(view, membership, before, after)
        decisions = [*membership.decisions, *transition.decide(portfolio.accounts)]
        decisions += membership.evidence_of_weights(basket.index_of)
        if membership.review and not len(basket.lines):
            membership.seating.warnings.append(nothing_is_eligible(membership.seating))
        decisions += self._warned(view, membership.seating.warnings)
        for index in sorted(index for index in alive if not portfolio.accounts[index].opening_level):
            words = "Every constituent left at a price of zero, so the level is zero from now on."
            decisions.append(Warned(day=day, index=index, about="zero", message=words))
        return decisions

    def _warned(self, view: MarketView, cautions: Iterable[Caution]) -> Iterator[Warned]:
        for group, about, message, security, misplaced in cautions:
            day, index = view.today.day, self.basket(view).index_of(group)
            yield Warned(
                day=day, index=index, about=about, message=message, security=security, misplaced=misplaced
            )

    def _keep_schedule(self, markets: Markets, view: MarketView, *, is_new: bool) -> Iterator[Decision]:
        """Do what the schedule sets for this close. `is_new` marks the first day under a rulebook."""
        rulebook, seats, day = self.rulebook, self.state.seats, view.today.day
        sessions = markets.plan.sessions_of(rulebook)
        due = schedule.due_at(rulebook, seats, day, sessions)
        cautions = list(schedule.years_without_closures(rulebook, day, sessions, due, is_new=is_new))
        for dates in due:
            if day in (dates.ranked, dates.indicative) and not dates.is_reweighting:
                seating = self.seating(view)
                yield from review.announce(seating, dates, self.state.portfolio.group != NO_GROUP)
                cautions += seating.warnings
        schedule.keep_reference_prices(rulebook, seats, view, due)
        yield from self._warned(view, cautions)

    def statement(self, view: MarketView) -> HoldingsStated:
        """State every holding of every index, and the reserve list, as they are now."""
        register = view.market.lines if self.rulebook.unit == "line" else view.market.companies
        return HoldingsStated(
            day=view.today.day,
            holdings=self.basket(view).holdings(view, self.state.portfolio),
            reserve=tuple(register.ids[unit] for unit in self.state.seats.reserve),
        )
