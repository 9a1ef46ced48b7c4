"""The market and its parent series, stepped through one day: open with its facts, close with its prices."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import NamedTuple

import attrs
import numpy as np

from ..arrays import Numbers
from ..events.recorded import Amendment
from ..facts import Fact, Rename, Security, Withholding
from ..rulebook.model import ParentPolicy
from .closes import Closes
from .fact_effects import FactEffects
from .parent_series import ParentChanges, ParentSeries
from .securities import NO_LINE, AppliedFacts, Market

Observer = Callable[[FactEffects], None]


@attrs.define
class DayInputs:
    """All that is on record for one index day. Closes and rates may also be of the days off before it."""

    day: date
    facts: list[Fact] = attrs.Factory(list)
    withholding: list[Withholding] = attrs.Factory(list)
    closes: list[Closes] = attrs.Factory(list)
    rates: dict[date, dict[str, float]] = attrs.Factory(dict)


class MarketView(NamedTuple):
    """The market and one parent series, with what today has done to each."""

    market: Market
    today: AppliedFacts
    parent: ParentSeries
    notes: ParentChanges


@attrs.define
class MarketState:
    """All that carries over from one close to the next open."""

    market: Market = attrs.Factory(Market)
    parents: list[ParentSeries] = attrs.Factory(list)
    begun: bool = False
    """Quarterly updates start with the first fact or price, so that a cancelled fact leaves no trace."""


class TradingDay:
    """The market on the day being calculated. Call `open` and `close` for each index day in turn."""

    def __init__(self, state: MarketState, securities: Iterable[Security], tickers: Sequence[str]) -> None:
        """`tickers` gives the text of each ticker number. Securities that the state lacks are listed."""
        self.state, self.market = state, state.market
        new = [security for security in securities if security.security not in self.market.lines.number]
        self.market.list_securities(new)
        for parent in state.parents:
            parent.list_securities(self.market, new)
        self._ticker_number = {ticker: number for number, ticker in enumerate(tickers)}
        self._line_of_ticker = np.full(len(tickers), NO_LINE, np.intp)
        self._route_tickers(self.market.lines.number.items())
        self.observer: Observer | None = None
        """If set, it is handed each fact in turn, and applies it or not."""
        self.counted: list[tuple[Closes, Numbers]] = []
        """The closes that counted today, with their lines."""
        self._views: list[MarketView] = []
        self._parent_of: dict[int, tuple[ParentPolicy, int]] = {}
        self._today = AppliedFacts(date.min, self.market.price)

    def _route_tickers(self, lines: Iterable[tuple[str, int]]) -> None:
        for ticker, line in (*lines, *self.market.tickers.items()):
            if (number := self._ticker_number.get(ticker)) is not None:
                self._line_of_ticker[number] = line

    @property
    def today(self) -> AppliedFacts:
        return self._today

    @property
    def line_of_ticker(self) -> Numbers:
        return self._line_of_ticker

    def view(self, policy: ParentPolicy) -> MarketView:
        # Comparing whole policies twice a day for every index adds up, so each object is compared once.
        if id(policy) not in self._parent_of:
            policies = [parent.policy for parent in self.state.parents]
            self._parent_of[id(policy)] = policy, policies.index(policy)
        return self._views[self._parent_of[id(policy)][1]]

    def open(self, inputs: DayInputs) -> None:
        market = self.market
        self._today = today = AppliedFacts(inputs.day, market.price.copy())
        parents = [(parent, parent.begin(inputs.day)) for parent in self.state.parents]
        self._views = [MarketView(market, today, parent, notes) for parent, notes in parents]
        for rate in inputs.withholding:
            market.withholding[rate.country] = rate.withholding
        ordered = sorted(inputs.facts, key=lambda fact: (fact.ORDER, fact.id))
        for fact in ordered:
            if isinstance(fact, Amendment):
                today.amendments.append(fact)
                continue
            effects = FactEffects(market, today, parents, fact)
            if self.observer is None:
                effects.apply()
            else:
                self.observer(effects)
        if today.children or any(type(fact) is Rename for fact in ordered):
            self._route_tickers((fact.child, line) for line, fact in today.children.items())
        self.state.begun |= bool(ordered)
        if self.state.begun:
            for parent, notes in parents:
                parent.finish_open(market, notes)
        market.halts = {line: halt for line, halt in market.halts.items() if not halt.resumed}

    def close(self, inputs: DayInputs) -> None:
        market = self.market
        unpriced = np.isnan(market.price)
        for day in sorted(inputs.rates):
            market.take_rates(day, inputs.rates[day])
        self.counted = [self._counted(recorded) for recorded in inputs.closes]
        for closes, lines in self.counted:
            market.take_closes(self._today, closes, lines)
            self.state.begun |= bool(len(lines))
            if closes.volumes is not None:
                for parent in self.state.parents:
                    parent.count_volumes(closes.day, lines, closes.volumes)
        first_priced = unpriced & ~np.isnan(market.price)
        for parent in self.state.parents:
            parent.close(market, inputs.day, first_priced)

    def _counted(self, closes: Closes) -> tuple[Closes, Numbers]:
        """The closes that count, with their lines: one for each known line that is not suspended."""
        lines = self._line_of_ticker[closes.tickers]
        counts = lines != NO_LINE
        counts[counts] = ~self.market.suspended[lines[counts]]
        if self.market.tickers and np.bincount(lines[counts], minlength=1).max() > 1:
            # An old ticker may have gone to another company, so the newest one wins.
            newest: dict[int, int] = {}
            for ticker, line in self.market.tickers.items():
                number = self._ticker_number.get(ticker, -1)
                place = np.searchsorted(closes.tickers, number)
                if place < len(lines) and closes.tickers[place] == number:
                    newest[line] = int(place)
            counts &= ~np.isin(lines, list(newest))
            counts[[place for line, place in newest.items() if not self.market.suspended[line]]] = True
        if counts.all():
            return closes, lines
        volumes = None if closes.volumes is None else closes.volumes[counts]
        return Closes(closes.day, closes.tickers[counts], closes.prices[counts], volumes), lines[counts]
