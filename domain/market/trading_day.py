"""The market and its parent series, stepped through one day: open with its facts, close with its prices."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from operator import attrgetter
from typing import Any, NamedTuple

import attrs
import numpy as np

from ..arrays import Floats, Numbers, column, padded
from ..errors import CalculationError
from ..events.recorded import Amendment, Mandate, SuppliedWeights
from ..facts import Fact, FieldValues, PendingAction, Rename, Security, Withholding
from ..rulebook.editions import EDITIONS, NEWEST
from ..rulebook.model import ParentPolicy
from .closes import Closes
from .fact_effects import FactEffects, OpeningMarket
from .parent_day import ParentDay
from .parent_series import ParentSeries
from .securities import NO_LINE, AppliedFacts, Market, UnknownSecurityError

Observer = Callable[[FactEffects], None]


@attrs.define
class DayInputs:
    """All that is on record for one index day. Closes and rates may also be of the days off before it."""

    day: date
    facts: list[Fact] = attrs.Factory(list)
    withholding: list[Withholding] = attrs.Factory(list)
    closes: list[Closes] = attrs.Factory(list)
    rates: dict[date, dict[str, float]] = attrs.Factory(dict)
    is_reference_close: bool = False
    """Whether a later recap names this close, so that its prices must be kept."""


class MarketView(NamedTuple):
    """The market and one parent series, with what today has done to each."""

    market: Market
    today: AppliedFacts
    parent: ParentSeries
    notes: ParentDay


@attrs.define
class MarketState:
    """All that carries over from one close to the next open."""

    market: Market = attrs.Factory(Market)
    parents: list[ParentSeries] = attrs.Factory(list)
    edition: int = NEWEST
    begun: bool = False
    """Quarterly updates start with the first fact or price, so that a cancelled fact leaves no trace."""
    unclaimed_closes: Floats = column(np.float64)
    """By ticker number, the latest close from a day when the ticker belonged to no line."""


class TradingDay:
    """The market on the day being calculated. Call `open` and `close` for each index day in turn."""

    def __init__(self, state: MarketState, securities: Iterable[Security], tickers: Sequence[str]) -> None:
        """`tickers` gives the text of each ticker number. Securities that the state lacks are listed."""
        self.state, self.market = state, state.market
        new = [security for security in securities if security.security not in self.market.lines.number]
        self.market.list_securities(new)
        for parent in state.parents:
            parent.list_securities(self.market, new)
        state.unclaimed_closes = padded(state.unclaimed_closes[: len(tickers)], len(tickers), np.nan)
        self._ticker_number = {ticker: number for number, ticker in enumerate(tickers)}
        self.line_of_ticker = np.full(len(tickers), NO_LINE, np.intp)
        self._route_tickers(self.market.lines.number.items())
        self.observer: Observer | None = None
        """If set, it is handed each fact in turn, and applies it or not."""
        self.adopting: ParentPolicy | None = None
        """A policy that its one parent series moves to at the next open."""
        self.counted: list[tuple[Closes, Numbers]] = []
        """The closes that counted today, with their lines."""
        self._begin(date.min)

    def _route_tickers(self, lines: Iterable[tuple[str, int]]) -> None:
        for ticker, line in (*lines, *self.market.tickers.items()):
            if (number := self._ticker_number.get(ticker)) is not None:
                self.line_of_ticker[number] = line

    def _begin(self, day: date) -> None:
        market = self.market
        self.today = AppliedFacts(day, market.price.copy())
        self._parents = [ParentDay(series, market, day) for series in self.state.parents]
        self.views = [MarketView(market, self.today, each.series, each) for each in self._parents]
        """One for each parent series, in the state's order."""

    def open(self, inputs: DayInputs) -> None:
        """Apply the day's facts in order, and then each parent series' own updates."""
        market, day, edition = self.market, inputs.day, EDITIONS[self.state.edition]
        self._begin(day)
        parents = self._parents
        if self.adopting is not None:
            parents[0].adopt(self.adopting)
            self.adopting = None
        for rate in inputs.withholding:
            market.withholding[rate.country] = rate.withholding
        if market.liquidity_exceptions:
            market.liquidity_exceptions = [e for e in market.liquidity_exceptions if day <= (e.until or day)]
        if inputs.facts:
            self._apply_facts(
                OpeningMarket(market, self.today, parents, edition, self._when_issued), inputs.facts
            )
            self.state.begun = self.state.begun or any(map(_is_about_the_market, inputs.facts))
        if self.state.begun:
            for parent in parents:
                parent.finish_open()
        market.halts = {line: halt for line, halt in market.halts.items() if not halt.resumed}

    def _apply_facts(self, opening: OpeningMarket, facts: Sequence[Fact]) -> None:
        market, today, edition = self.market, self.today, opening.edition
        by_date = ("own_date",) if edition.facts_apply_by_own_date else ()
        ordered = sorted(facts, key=attrgetter(*by_date, "ORDER", "id"))
        renames = {fact.ticker: fact.security for fact in ordered if type(fact) is Rename and fact.ticker}
        mandates, apply = [], self.observer or self._apply_or_note_fault
        for fact in ordered:
            if isinstance(fact, Mandate):
                mandates.append(fact)
                continue
            if type(fact) is PendingAction:
                # It moves nothing, so it stops nothing, even if its security is not listed until later.
                continue
            may_be_reused = fact.COUNTERPARTY or fact.security in market.tickers or fact.security in renames
            if may_be_reused and edition.reused_tickers_take_facts:
                fact = self._redirected(fact, renames)
            apply(FactEffects(opening, fact))
        for mandate in sorted(mandates, key=attrgetter("own_date", "id")):
            if isinstance(mandate, Amendment):
                today.amendments.append(mandate)
            elif isinstance(mandate, SuppliedWeights):
                market.weights[mandate.index] = today.weights[mandate.index] = mandate
        if today.children or renames:
            self._route_tickers((fact.child, line) for line, fact in today.children.items())

    def _redirected(self, fact: Fact, renames: Mapping[str, str]) -> Fact:
        """The fact with each ended security's id replaced by that of whoever trades under it today."""
        market = self.market
        for field in filter(None, ("security", fact.COUNTERPARTY)):
            if (name := getattr(fact, field)) and market.lines.number.get(name) in market.ended_by:
                heir = market.find_line(renames[name]) if name in renames else market.line_trading_as(name)
                if heir != NO_LINE and heir not in market.ended_by:
                    replaced: dict[str, Any] = {field: market.lines.ids[heir]}
                    fact = attrs.evolve(fact, **replaced)
        return fact

    def _apply_or_note_fault(self, effects: FactEffects) -> None:
        """Apply a fact. One that cannot apply spoils only the lines that it would have changed."""
        market, fact = self.market, effects.fact
        ended_by = market.ended_by.get(effects.line)
        try:
            effects.apply()
        except UnknownSecurityError:
            raise
        except CalculationError as error:
            market.note_fault(self.today, self._lines_changed(fact), error)
            return
        if ended_by is not None:
            self.today.idle.append(
                f"The {fact.kind} {fact.id}, effective {fact.day}, did nothing: {fact.security} had ended, "
                f"by {ended_by}. If it is another security's, correct it."
            )
        if fact.COUNTERPARTY:
            lines = self._lines_changed(fact)
            for faults in (market.faults, *(parent.line_faults for parent in self.state.parents)):
                if inherited := [faults[line] for line in lines if line in faults]:
                    faults.update({line: inherited[0] for line in lines if line not in faults})

    def _lines_changed(self, fact: Fact) -> list[int]:
        names = fact.securities if fact.changes_shares or fact.MOVES_PRICE else fact.securities[:1]
        return [line for line in map(self.market.find_line, names) if line != NO_LINE]

    def _when_issued(self, ticker: str) -> float:
        number = self._ticker_number.get(ticker)
        return np.nan if number is None else self.state.unclaimed_closes.item(number)

    def close(self, inputs: DayInputs) -> None:
        """Take the day's rates, closes and volumes."""
        market = self.market
        unpriced = np.isnan(market.price)
        for day in sorted(inputs.rates):
            market.take_rates(day, inputs.rates[day])
        self.counted = [self._counted(recorded) for recorded in inputs.closes]
        for closes, lines in self.counted:
            market.take_closes(self.today, closes, lines)
            self.state.begun |= bool(len(lines))
            if closes.volumes is not None:
                for parent in self.state.parents:
                    parent.count_volumes(market, closes.day, lines, closes.prices, closes.volumes)
        first_priced = unpriced & ~np.isnan(market.price) if np.count_nonzero(unpriced) else unpriced
        for parent_day in self._parents:
            parent_day.close(first_priced)
        if market.reference_closes.closes:
            market.reference_closes.forget_old(inputs.day)
        if inputs.is_reference_close:
            by_fixing = {name: market.prices_in_dollars(name or None) for name in ("", *market.rates.fixings)}
            market.reference_closes.closes[inputs.day] = by_fixing

    def _counted(self, closes: Closes) -> tuple[Closes, Numbers]:
        """The closes that count, with their lines: one for each known line that is not suspended."""
        lines = self.line_of_ticker[closes.tickers]
        counts = lines != NO_LINE
        if not (are_known := np.count_nonzero(counts) == len(counts)):
            self.state.unclaimed_closes[closes.tickers[~counts]] = closes.prices[~counts]
        if np.count_nonzero(self.market.suspended):
            counts &= ~self.market.suspended[lines]
        elif are_known and not self.market.tickers:
            return closes, lines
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


def _is_about_the_market(fact: Fact) -> bool:
    """Whether a fact starts the market's history. A user's field or a pending notice must move no figure."""
    return not isinstance(fact, FieldValues | PendingAction)
