"""Steps the market by the real rules, with no index in it, and shows it to the detectors a day at a time."""

# ruff: noqa: RUF009  `column` makes a field with a factory.
from __future__ import annotations

from collections.abc import Sequence
from operator import attrgetter

import attrs
import numpy as np

from groundrules.domain.arrays import Flags, Floats, Numbers, column, extended, padded
from groundrules.domain.errors import CalculationError
from groundrules.domain.facts import (
    Addition,
    Deletion,
    Dividend,
    Fact,
    MarketClosure,
    Merger,
    Security,
    ShareChange,
)
from groundrules.domain.market.fact_effects import FactEffects
from groundrules.domain.market.parent_series import universe_bits
from groundrules.domain.market.securities import NO_LINE
from groundrules.domain.market.trading_day import DayInputs, MarketState, TradingDay
from groundrules.domain.messages import worded
from ..calculation.inputs import Inputs
from .evidence.habits import Habits
from .evidence.market_day import Applied, Figures, MarketDay, Venues
from .evidence.sessions import Closure, Sessions, Venue
from .findings import Finding


@attrs.define
class WatchState:
    """All that the watch carries from one close to the next open. Columns have a cell for each line."""

    market_state: MarketState = attrs.Factory(MarketState)
    habits: Habits = attrs.Factory(Habits)
    sessions: Sessions = attrs.Factory(Sessions)
    universes: Numbers = column(np.intp)
    floats: Floats = column(np.float64)
    states_float: Flags = column(np.bool_)
    """Whether its float is on record. If not, it counts in full."""
    exchanges: list[str] = attrs.Factory(list)
    gone: dict[int, str] = attrs.Factory(dict)
    quoted: Flags = column(np.bool_)
    """By ticker number, whether it has had a close."""


class MarketWatch:
    """Steps the market through each day, and notes what every fact did to its line."""

    def __init__(self, state: WatchState, inputs: Inputs) -> None:
        securities, tickers = inputs.securities, inputs.tickers
        self.state, self._inputs, self._tickers = state, inputs, tickers
        self._trading = TradingDay(state.market_state, securities.values(), tickers)
        self._trading.observer = self._apply
        self._market = market = self._trading.market
        new = [securities[name] for name in market.lines.ids[len(state.floats) :]]
        state.universes = extended(
            state.universes, [0 if row.joined else universe_bits(row.universes) for row in new]
        )
        state.floats = extended(state.floats, [_first_float(row) for row in new])
        state.states_float = extended(state.states_float, [_states_float(row) for row in new])
        for (country, effective), rate in inputs.withholding.items():
            if effective is None:
                market.withholding.setdefault(country, rate.withholding)
        state.exchanges += [row.exchange or "" for row in new]
        state.quoted = padded(state.quoted[: len(tickers)], len(tickers), False)
        self._venues: Venues | None = None
        self._investable = state.floats * (state.universes != 0)
        self._facts: list[Applied] = []
        self._dividends: list[Applied] = []
        self._counts: list[Applied] = []
        self._idle: list[Applied] = []
        self._refused: list[tuple[Fact, int, str]] = []

    def step(self, inputs: DayInputs, earlier: dict[str, Finding], *, is_due: bool) -> MarketDay:
        """Open and close a day. Call `learn` once the checks have seen it."""
        state, market, trading = self.state, self._market, self._trading
        self._facts, self._dividends, self._counts, self._idle, self._refused = [], [], [], [], []
        shares, floats, investable = market.shares, state.floats, self._investable
        last_close_day = market.last_close.copy()
        if inputs.facts:
            shares, floats = shares.copy(), floats.copy()
        trading.open(attrs.evolve(inputs, facts=self._take_routine(inputs.facts)) if inputs.facts else inputs)
        size = len(market)
        if self._facts or self._refused or self._idle:
            self._investable = state.floats * (state.universes != 0)
        yesterday = Figures(
            padded(trading.today.previous_price, size, np.nan),
            padded(shares, size, 0),
            padded(investable, size, 0),
        )
        opening = Figures(market.price.copy(), market.shares, self._investable)
        trading.close(inputs)
        closed, closed_today, volumes = self._closes(inputs)
        moves = np.zeros(size)
        if inputs.closes:
            np.log(market.price / opening.price, out=moves)
            moves[np.isnan(moves)] = 0
        state.habits.grow(size)
        state.habits.halted |= market.suspended
        return MarketDay(
            date=inputs.day, is_due=is_due, inputs=inputs, market=market, tickers=self._tickers,
            line_of_ticker=trading.line_of_ticker, habits=state.habits, sessions=state.sessions,
            venues=self._current_venues(), facts=self._facts, dividends=self._dividends, counts=self._counts,
            idle=self._idle, refused=self._refused, yesterday=yesterday, opening=opening,
            floats_before=padded(floats, size, 0), floats=state.floats, closed=closed,
            closed_today=closed_today, states_float=state.states_float,
            securities=self._inputs.securities,
            last_close_day=padded(last_close_day, size, 0), counted=trading.counted,
            ignored=self._ignored(inputs), moves=moves, volumes=volumes, gone=state.gone,
            first_quoted=self._first_quoted(inputs), earlier=earlier,
        )  # fmt: skip

    def learn(self, day: MarketDay) -> None:
        """Add a day to the lines' habits, leaving out those whose market was shut or has not arrived."""
        if day.counted:
            heard = ~day.silent
            closed = day.closed & heard
            expected = heard & day.live if day.is_due else closed
            moves = day.moves if heard.all() else day.moves * heard
            day.habits.learn(moves, closed, expected, self._market.price, day.volumes)

    def _take_routine(self, facts: Sequence[Fact]) -> list[Fact]:
        """Apply the plain dividends and counts, which are nearly all facts, and return the others."""
        market, others = self._market, []
        number = market.lines.number
        # One fact may name a line by its id, and another by its ticker.
        named = (name for fact in facts if not fact.ROUTINE for name in fact.securities)
        unusual = set(map(market.line_trading_as, named))
        for fact in sorted(facts, key=attrgetter("id")):
            line = number.get(fact.security)
            if line is None or line in unusual or line in market.ended_by:
                others.append(fact)
            elif type(fact) is Dividend and fact.currency is None:
                price = market.price.item(line)
                self._dividends.append(Applied(fact, line, price, price - fact.amount, 1, 1, price))
            elif type(fact) is ShareChange:
                self._counts.append(Applied(fact, line, 1, 1, market.shares.item(line), fact.shares, 1))
                market.shares[line] = fact.shares
            else:
                others.append(fact)
        return others

    def _apply(self, effects: FactEffects) -> None:
        market, fact, line = self._market, effects.fact, effects.line
        if isinstance(fact, MarketClosure):
            reason = fact.reason or "a closure on record"
            self.state.sessions.closures.append(
                Closure(fact.country, fact.own_date, fact.last_date, reason, fact.id)
            )
        before, shares, has_ended = effects.price, market.shares.item(line), line in market.ended_by
        currency = market.currency.item(line)
        try:
            paid = 0.0
            if type(fact) is Dividend and line != NO_LINE:
                paid = effects.in_own_currency(fact.amount, fact.currency)
            if not paid:
                effects.apply()
        except CalculationError as error:
            # The finding offers cures of its own.
            words = worded(error.message, lambda _: "").rstrip(": .")
            self._refused.append((fact, line, f"{words}."))
        else:
            if line == NO_LINE:
                return
            after, shares_after = effects.price - paid, market.shares.item(line)
            applied = Applied(fact, line, before, after, shares, shares_after, effects.formula_price)
            (self._idle if has_ended else self._dividends if paid else self._facts).append(applied)
        self._list_children()
        if line != NO_LINE and not fact.ROUTINE:
            self._follow(fact, line)
            if market.currency[line] != currency:
                self._venues = None
                self.state.habits.turnover[line : line + 1] = np.nan

    def _list_children(self) -> None:
        state, market = self.state, self._market
        state.universes = padded(state.universes, len(market), 0)
        state.floats = padded(state.floats, len(market), 1)
        state.states_float = padded(state.states_float, len(market), True)
        state.exchanges += [""] * (len(market) - len(state.exchanges))

    def _follow(self, fact: Fact, line: int) -> None:
        """Keep up the universes, floats and exchanges, which a parent series would otherwise do."""
        state, market = self.state, self._market
        if isinstance(fact, Addition):
            state.universes[line] |= universe_bits(fact.universes)
            state.gone.pop(line, None)
        elif isinstance(fact, Merger | Deletion):
            was_listed = state.universes[line]
            state.universes[line] &= ~universe_bits(fact.universes) if isinstance(fact, Deletion) else 0
            if isinstance(fact, Merger) or (was_listed and not state.universes[line]):
                state.gone[line] = fact.id
        elif fact.CHILD_FIELDS:
            children = self._trading.today.children.items()
            child = next((child for child, made_by in children if made_by is fact), None)
            if child is None:
                return
            stated = getattr(fact, "universes", None)
            state.universes[child] = state.universes[line] if stated is None else universe_bits(stated)
            state.floats[child], state.exchanges[child] = state.floats[line], state.exchanges[line]
            line = child
        state.states_float[line] |= _states_float(fact)
        if (stated_part := getattr(fact, "investability", None)) is not None:
            state.floats[line] = stated_part
        elif market.free_float[line] == market.free_float[line]:
            state.floats[line] = np.fmin(market.free_float[line], market.foreign_limit[line])
        exchange = getattr(fact, "exchange", None)
        if exchange or getattr(fact, "country", None) or fact.CHILD_FIELDS:
            state.exchanges[line], self._venues = exchange or state.exchanges[line], None

    def _current_venues(self) -> Venues:
        market = self._market
        if self._venues is None or len(self._venues.of_line) < len(market):
            exchanges = {name: number for number, name in enumerate(set(self.state.exchanges))}
            keys = (market.country * len(market.currencies) + market.currency) * len(exchanges)
            if len(exchanges) > 1:
                keys += np.fromiter(map(exchanges.__getitem__, self.state.exchanges), np.intp, len(market))
            _, lines, alike = np.unique(keys, return_index=True, return_inverse=True)
            venues = [
                Venue(market.country_of(line), market.currency_of(line), self.state.exchanges[line])
                for line in lines.tolist()
            ]
            order = sorted(range(len(venues)), key=venues.__getitem__)
            self._venues = Venues(sorted(venues), np.argsort(order)[alike])
        return self._venues

    def _closes(self, inputs: DayInputs) -> tuple[Flags, Flags, Floats | None]:
        size = len(self._market)
        closed, today, volumes = np.zeros(size, np.bool_), np.zeros(size, np.bool_), None
        for closes, lines in self._trading.counted:
            (today if closes.day == inputs.day else closed)[lines] = True
            if closes.volumes is not None:
                volumes = np.full(size, np.nan) if volumes is None else volumes
                volumes[lines] = closes.volumes
        return closed | today, today, volumes

    def _ignored(self, inputs: DayInputs) -> dict[int, float]:
        if not (self._market.halts and inputs.closes):
            return {}
        closes = inputs.closes[-1]
        lines = self._trading.line_of_ticker[closes.tickers]
        halted = self._market.suspended[lines] & (lines != NO_LINE)
        return dict(zip(lines[halted].tolist(), closes.prices[halted].tolist(), strict=True))

    def _first_quoted(self, inputs: DayInputs) -> list[int]:
        first: list[int] = []
        for closes in inputs.closes:
            if not (self.state.quoted.all() or (known := self.state.quoted[closes.tickers]).all()):
                first += closes.tickers[~known].tolist()
                self.state.quoted[closes.tickers] = True
        return first


def _first_float(row: Security) -> float:
    stated = [part for part in (row.free_float, row.foreign_limit) if part is not None]
    return min(stated, default=1.0) if row.investability is None else row.investability


def _states_float(row: Security | Fact) -> bool:
    return any(getattr(row, name, None) is not None for name in ("free_float", "investability"))
