"""The index aggregate: one launch of a rulebook, deciding day by day.

A launch may publish several indices, such as one for each sector. They share their seats, so they are
one aggregate, called a family.
"""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date

import attrs
import numpy as np

from .. import index_days
from ..arrays import Flags, Numbers, extended, where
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
from ..market.securities import Market
from ..market.trading_day import MarketView, TradingDay
from ..rulebook.groups import NO_GROUP, Groups
from ..rulebook.model import Rulebook
from ..rulebook.review_schedule import reviews_from
from ..seating.candidates import Units
from ..seating.eligibility import exclusions_of
from ..seating.seats import SeatChanges, Seats
from ..steps import review
from ..steps.given_constituents import Given
from . import levels
from .divisor import Side, Transition
from .levels import Basket
from .membership import Membership
from .portfolio import Account, Portfolio


@attrs.define
class IndexState:
    launch: IndexLaunched
    rulebook: Rulebook
    seats: Seats = attrs.Factory(Seats)
    portfolio: Portfolio = attrs.Factory(Portfolio)


class IndexAggregate:
    def __init__(self, state: IndexState) -> None:
        self.state, self.family, self.currency = state, state.launch.family, state.launch.currency
        self._follow(state.rulebook)

    def _follow(self, rulebook: Rulebook) -> None:
        self.rulebook = self.state.rulebook = rulebook
        self.groups = Groups(rulebook)
        self.indices = self.groups.published(self.family)
        self._numbering = {index.id: index.group for index in self.indices}
        self._line_group: Numbers = np.empty(0, np.intp)
        self._basket: Basket | None = None
        self._eligible_lines: Flags | None = None

    def open(self, trading_day: TradingDay) -> list[Decision]:
        """Decide a day after the launch, once the world has opened it."""
        view = trading_day.view(self.rulebook.parent)
        day, portfolio = view.today.day, self.state.portfolio
        for account in portfolio.accounts.values():
            account.opening_level, account.income, account.net_income = account.level, 0.0, 0.0
        before = self._yesterday(view)
        amendments = [fact for fact in view.today.amendments if fact.index == self.family]
        if amendments:
            decisions = self._amend(trading_day, amendments[-1], before)
            view = trading_day.view(self.rulebook.parent)
        elif self._is_quiet(contest := self.contest(view)):
            decisions = []
        else:
            membership = Membership(self.family, contest, before.group)
            membership.ordinary_day()
            decisions = self._adjust(view, membership, before)
        decisions += levels.note_income(self.rulebook, view, portfolio, self.basket(view), self.currency)
        if amendments or day.month != index_days.shift(day, -1).month:
            decisions.append(self._statement(view))
        openings = (
            Opening(index, a.opening_level, a.divisor) for index, a in sorted(portfolio.accounts.items())
        )
        return [*decisions, DayOpened(day=day, indices=tuple(openings))]

    def _is_quiet(self, contest: SeatChanges) -> bool:
        """Whether the steps of the mechanism would all do nothing, as they do on most days."""
        seats, (_, today, _, notes) = contest.seats, contest.units.view
        before, self._eligible_lines = self._eligible_lines, contest.units.eligible_line
        due = notes.steps or today.concerns_seats or seats.seatless or today.day in seats.review_caps
        return not due and before is not None and np.array_equal(before, self._eligible_lines)

    def close(self, trading_day: TradingDay) -> list[Decision]:
        """Value a day once the world has closed it. On the launch day, that starts the index."""
        view = trading_day.view(self.rulebook.parent)
        day, launching = view.today.day, view.today.day == self.state.launch.day
        decisions = self._launch(view) if launching else []
        basket = self.basket(view)
        cutoff = index_days.shift(day, -self.rulebook.stale_days).toordinal()
        decisions += levels.stale_prices(self.rulebook, view, basket, cutoff)
        decisions += self._announce(view)
        closed = levels.close(
            self.rulebook, view, self.state.portfolio, basket, self.currency, launch=launching
        )
        return [*decisions, closed]

    def basket(self, view: MarketView) -> Basket:
        if self._basket is None:
            self.state.portfolio.grow(len(view.market))
            self._basket = Basket(view, self.state.portfolio, self.indices, len(self.groups))
        return self._basket

    def contest(self, view: MarketView) -> SeatChanges:
        """The seats beside who is eligible now."""
        market, day, seats = view.market, view.today.day, self.state.seats
        self._classify(view)
        excluded = [
            line
            for line, fact in exclusions_of(market, self.family)
            if day <= (fact.until or day) and self._covers(fact.index or "", line)
        ]
        units = Units(self.rulebook, view, self._line_group, excluded)
        seats.grow(len(units))
        self.state.portfolio.grow(len(market))
        held = seats.seat.copy()
        for unit in seats.seatless:
            held[unit] = self.state.portfolio.group[units.lines(unit)].max()
        return SeatChanges(self.rulebook, self.groups, seats, units, held)

    def _covers(self, index: str, line: int) -> bool:
        group = self._line_group[line]
        return index == self.family or (
            group != NO_GROUP and index == f"{self.family}.{self.groups.codes[group]}"
        )

    def _classify(self, view: MarketView) -> None:
        market, known = view.market, len(self._line_group)
        if known < len(market):
            described = list(
                zip(
                    market.country[known:].tolist(),
                    *(codes[known:] for codes in market.codes.values()),
                    strict=True,
                )
            )
            one_of_each = {description: line for line, description in enumerate(described, known)}
            group = {description: self._group_of(market, line) for description, line in one_of_each.items()}
            self._line_group = extended(self._line_group, [group[description] for description in described])
        for line in (*view.today.reclassified, *view.today.children):
            self._line_group[line] = self._group_of(market, line)

    def _group_of(self, market: Market, line: int) -> int:
        return self.groups.classify(market.country_of(line), market.codes_of(line))

    def _yesterday(self, view: MarketView) -> Side:
        portfolio, notes = self.state.portfolio, view.notes
        portfolio.grow(len(view.market))
        figures = view.today.previous_price, notes.previous_shares, notes.previous_investability
        return Side(self._numbering, portfolio.group, *figures, portfolio.capping)

    def _launch(self, view: MarketView) -> list[Decision]:
        before, day, given = self._yesterday(view), view.today.day, self.state.launch.constituents
        membership = Membership(self.family, self.contest(view), before.group)
        membership.fresh_start("launch", self.rulebook.selection.clause, day, given)
        decisions = [
            *self._start_indices(day, "launch"),
            *self._adjust(view, membership, before, given=given),
        ]
        if not len(self.basket(view).lines):
            words = "No line is eligible, so the level stands still. Ask `explain` about one."
            decisions.append(Warned(day=day, index=self.indices[0].id, about="empty", message=words))
        return [*decisions, self._statement(view)]

    def _amend(self, trading_day: TradingDay, fact: Amendment, before: Side) -> list[Decision]:
        day, clause, accounts = fact.day, self.rulebook.clauses.amendment, self.state.portfolio.accounts
        self._follow(fact.rulebook)
        view = trading_day.view(self.rulebook.parent)
        self.state.seats = Seats()
        contest = self.contest(view)
        # Constituents stay constituents through the review, for the sake of buffers and suspensions.
        for line in where(before.group != NO_GROUP):
            unit = contest.units.of_line(line)
            contest.seats.seat[unit] = contest.units.group[unit]
        membership = Membership(self.family, contest, before.group, amendment=(clause, fact.id))
        membership.fresh_start(fact.id, clause, None)
        decisions: list[Decision] = [
            RulebookAdopted(day=day, rulebook=self.rulebook.id, rule=clause, cause=fact.id)
        ]
        decisions += self._start_indices(day, fact.id)
        decisions += self._adjust(view, membership, before)
        for index in sorted(accounts.keys() - self._numbering.keys()):
            del accounts[index]
            decisions.append(IndexEnded(day=day, index=index, cause=fact.id))
        for account in accounts.values():
            if self.rulebook.total_return.policy == "none":
                account.total_return = account.net_return = None
            elif account.total_return is None:
                account.total_return = account.net_return = account.level
        return decisions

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
        self, view: MarketView, membership: Membership, before: Side, given: Given | None = None
    ) -> list[Decision]:
        market, day, portfolio = view.market, view.today.day, self.state.portfolio
        portfolio.group, portfolio.capping = membership.holdings(given)
        if not np.array_equal(portfolio.group, before.group):
            self._basket = None
        rates, basket = market.rates_into(self.currency), self.basket(view)
        if (unconverted := np.isnan(rates[basket.lines])).any():
            raise market.missing_rate(basket.lines[unconverted.argmax()], self.currency, day)
        after = Side(
            self._numbering,
            portfolio.group,
            market.price,
            view.parent.shares,
            view.parent.investability,
            portfolio.capping,
        )
        alive = [index for index, account in portfolio.accounts.items() if account.opening_level]
        transition = Transition(view, membership, before, after, rates, self._exit_prices(membership))
        decisions = [*membership.decisions, *transition.decide(portfolio.accounts)]
        for group, about, words in membership.contest.warnings:
            decisions.append(Warned(day=day, index=basket.index_of(group), about=about, message=words))
        for index in sorted(index for index in alive if not portfolio.accounts[index].opening_level):
            words = "Every constituent left at a price of zero, so the level is zero from now on."
            decisions.append(Warned(day=day, index=index, about="zero", message=words))
        return decisions

    def _exit_prices(self, membership: Membership) -> dict[int, float]:
        units = membership.contest.units
        prices = dict.fromkeys(units.view.notes.overdue_at_zero, 0.0)
        return prices | {
            line: price for line, price in units.view.today.exit_prices.items() if not units.in_universe[line]
        }

    def _announce(self, view: MarketView) -> Iterator[Decision]:
        day, policy = view.today.day, self.rulebook.review
        for dates in reviews_from(policy, day):
            if policy is not None and day in (dates.ranked, dates.indicative):
                indicative = day != dates.ranked
                clause = (policy.indicative_clause if indicative else None) or policy.clause
                yield from review.announce(self.contest(view), dates, clause, indicative=indicative)

    def _statement(self, view: MarketView) -> HoldingsStated:
        register = view.market.lines if self.rulebook.unit == "line" else view.market.companies
        return HoldingsStated(
            day=view.today.day,
            holdings=self.basket(view).holdings(view, self.state.portfolio),
            reserve=tuple(register.ids[unit] for unit in self.state.seats.reserve),
        )
