"""The market, stepped by the real rules, but able to start on any day and to pass over an impossible fact."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

import attrs
import numpy as np

from groundrules.domain import facts
from groundrules.domain.arrays import Flags, Floats, Numbers
from groundrules.domain.errors import CalculationError
from groundrules.domain.facts import Fact
from groundrules.domain.market.closes import Closes
from groundrules.domain.market.fact_effects import FactEffects, Opening
from groundrules.domain.market.trading_day import DayInputs, MarketState, TradingDay
from groundrules.domain.rulebook.editions import EDITIONS, NEWEST
from groundrules.projections.checks import queries
from .check_inputs import CheckInputs
from .findings import Finding

RECENT_DAYS = 10
_VOLUME_DAYS = 5
LARGE_DIVIDEND = 0.10
AFTER_A_SPLIT = timedelta(days=100)


@attrs.define
class Unconfirmed:
    """Actions on a line since its last close, which its next close should bear out."""

    last_close: float
    actions: list[Fact] = attrs.Factory(list)
    dividend: float = 0.0
    """Large ordinary dividends, as a part of the price. They leave the opening price alone."""


class PricedDay(NamedTuple):
    day: date
    opening: Floats
    moves: Floats
    """Close over adjusted open: 1 for a line with no new close, and NaN for one with no open."""
    closed: Flags
    closes: list[Closes]


class ScannedMarket(TradingDay):
    def __init__(
        self,
        check_inputs: CheckInputs,
        first: date,
        last: date,
        reporting_from: date = date.min,
        jumps: float = np.inf,
    ) -> None:
        """Days before `reporting_from` only give the checks their bearings."""
        self.source, self.first, self.reporting_from, self.jumps_left = (
            check_inputs,
            first,
            reporting_from,
            jumps,
        )
        self.splits = check_inputs.splits_around(first, last, AFTER_A_SPLIT)
        self.duplicated: set[str] = set()
        earlier = check_inputs.status_facts_before(first)
        self._securities = _with_children(check_inputs.inputs.securities, earlier)
        super().__init__(MarketState(), self._securities.values(), check_inputs.inputs.tickers)
        self.tickers = check_inputs.inputs.tickers
        self.recent: deque[PricedDay] = deque(maxlen=RECENT_DAYS + 1)
        self.unconfirmed: dict[int, Unconfirmed] = {}
        self.delisted: dict[int, Fact] = {}
        self.impossible: list[tuple[Fact, str | None]] = []
        """Each with the rules' objection, or None if it names a security that is not on record."""
        self._universes: dict[int, set[str]] = {}
        self._closed_lines: list[Numbers] = []
        for fact in earlier:
            if (line := self.line_of(fact.security)) is not None:
                if isinstance(fact, facts.Suspension | facts.Resumption | facts.Rename):
                    FactEffects(
                        Opening(self.market, self.today, [], EDITIONS[NEWEST], self._when_issued), fact
                    ).apply()
                self._note_status(fact, line)
        self._route_tickers(())
        for day, pair, rate in queries.latest_rates(check_inputs.known, first):
            self.market.take_rates(day, {pair: rate})

    @property
    def priced(self) -> PricedDay | None:
        """The day just closed, if it had a close."""
        return self.recent[-1] if self.recent and self.recent[-1].day == self.today.day else None

    def line_of(self, security: str) -> int | None:
        line = self.market.lines.number.get(security)
        return self.market.tickers.get(security) if line is None else line

    def universes_of(self, line: int) -> set[str]:
        if line not in self._universes:
            row = self._securities.get(self.market.lines.ids[line])
            self._universes[line] = set(row.universes if row else ())
        return self._universes[line]

    def open(self, inputs: DayInputs) -> None:
        super().open(DayInputs(inputs.day))
        market, number = self.market, self.market.lines.number
        others = []
        for fact in inputs.facts:
            # Nearly all facts are of these two kinds, and the checks need little of them.
            line = number.get(fact.security)
            if line is not None and type(fact) is facts.ShareChange:
                market.shares[line] = fact.shares
            elif not (
                line is not None
                and type(fact) is facts.Dividend
                and fact.currency is None
                and fact.amount < LARGE_DIVIDEND * market.price.item(line)
            ):
                others.append(fact)
        for fact in sorted(others, key=lambda fact: (fact.ORDER, fact.id)):
            if not fact.security:
                continue
            if (line := self.line_of(fact.security)) is None:
                self.impossible.append((fact, None))
                continue
            try:
                self._apply(
                    FactEffects(Opening(market, self.today, [], EDITIONS[NEWEST], self._when_issued), fact),
                    fact,
                    line,
                )
            except CalculationError as error:
                self.impossible.append((fact, str(error)))
        if self.today.children or any(type(fact) is facts.Rename for fact in others):
            self._route_tickers((fact.child, line) for line, fact in self.today.children.items())

    def _apply(self, effects: FactEffects, fact: Fact, line: int) -> None:
        price = self.market.price.item(line)
        if isinstance(fact, facts.Dividend):
            part = effects.in_own_currency(fact.amount, fact.currency) / price
            if part >= LARGE_DIVIDEND:
                waiting = self.unconfirmed.setdefault(line, Unconfirmed(price))
                waiting.actions.append(fact)
                waiting.dividend += part
            return
        if isinstance(fact, facts.Reclassification):
            return
        effects.apply()
        if price == price and self.market.price.item(line) != price:
            self.unconfirmed.setdefault(line, Unconfirmed(price)).actions.append(fact)
        self._note_status(fact, line)

    def _note_status(self, fact: Fact, line: int) -> None:
        if isinstance(fact, facts.Addition):
            self.universes_of(line).update(fact.universes)
            self.delisted.pop(line, None)
        elif isinstance(fact, facts.Deletion | facts.Merger):
            self.universes_of(line).difference_update(getattr(fact, "universes", facts.UNIVERSES))
            if isinstance(fact, facts.Merger) or fact.universes == facts.UNIVERSES:
                self.delisted[line] = fact
        elif isinstance(fact, facts.SpinOff) and (child := self._child_made_by(fact)) is not None:
            self._universes[child] = set(
                self.universes_of(line) if fact.universes is None else fact.universes
            )

    def _child_made_by(self, fact: facts.SpinOff) -> int | None:
        return next((line for line, made_by in self.today.children.items() if made_by is fact), None)

    def close(self, inputs: DayInputs) -> None:
        opening = self.market.price.copy()
        self._closed_lines = []
        super().close(inputs)
        closed = np.zeros(len(opening), np.bool_)
        for lines in self._closed_lines:
            closed[lines] = True
        if closed.any():
            self.recent.append(
                PricedDay(inputs.day, opening, self.market.price / opening, closed, inputs.closes)
            )

    def _counted(self, closes: Closes) -> tuple[Closes, Numbers]:
        counted, lines = super()._counted(closes)
        self._closed_lines.append(lines)
        return counted, lines

    def quote(self, line: int, day: PricedDay) -> tuple[str, date, float] | None:
        """The ticker, date and volume under which a line's close of a recent day is on record."""
        for number in (self.line_of_ticker == line).nonzero()[0].tolist():
            for closes in reversed(day.closes):
                place = closes.tickers.searchsorted(number)
                if place < len(closes.tickers) and closes.tickers[place] == number:
                    volume = np.nan if closes.volumes is None else closes.volumes.item(place)
                    return self.tickers[number], closes.day, volume
        return None

    def usual_move(self, line: int) -> float:
        """The median size of a line's log moves before today; 0 if too few are known."""
        moves = [day.moves.item(line) for day in list(self.recent)[:-1] if _has_close(day, line)]
        sizes = sorted(abs(float(np.log(move))) for move in moves if move == move)
        return sizes[len(sizes) // 2] if len(sizes) >= 3 else 0.0

    def volume_ratio(self, line: int) -> float:
        """Today's volume over the median of the days before; NaN if either is unknown."""
        *before, today = (self.quote(line, day) for day in list(self.recent)[-_VOLUME_DAYS - 1 :])
        volumes = sorted(quote[2] for quote in before if quote and quote[2] > 0)
        return today[2] / volumes[len(volumes) // 2] if today and volumes else np.nan

    def newcomers(self) -> Numbers:
        """Tickers with a close today and none the day before, that no fact explains."""
        if len(self.recent) < 2:
            return np.empty(0, np.intp)
        before, today = (day.closes[-1].tickers for day in (self.recent[-2], self.recent[-1]))
        if len(before) == len(today) and (before == today).all():
            return today[:0]
        seen = np.zeros(len(self.tickers), np.bool_)
        seen[before] = True
        new = today[~seen[today]]
        lines = self.line_of_ticker[new]
        return new[(lines < 0) | np.isnan(self.recent[-1].opening[lines])]


class Detector:
    """One check. It is shown each day once that has closed, and asked for its findings at the end."""

    def __init__(self, scanned: ScannedMarket) -> None:
        self._scanned = scanned
        self.found: list[Finding] = []

    def look(self, inputs: DayInputs) -> None:
        pass

    def findings(self) -> Iterable[Finding]:
        return self.found


def _with_children(securities: dict[str, facts.Security], earlier: list[Fact]) -> dict[str, facts.Security]:
    """The securities and earlier spin-offs' children: listing these is far quicker than applying each."""
    rows = dict(securities)
    for fact in earlier:
        if isinstance(fact, facts.SpinOff) and fact.child not in rows and (source := rows.get(fact.security)):
            currency = fact.currency or source.currency
            universes = source.universes if fact.universes is None else fact.universes
            rows[fact.child] = attrs.evolve(
                source, security=fact.child, currency=currency, universes=universes
            )
    return rows


def _has_close(day: PricedDay, line: int) -> bool:
    return line < len(day.closed) and bool(day.closed[line])
