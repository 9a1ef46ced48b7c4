"""A family's real-time levels and statuses, from its opening, the latest ticks and any instructions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import compress
from math import fsum
from operator import mul
from typing import NamedTuple

import attrs

from ..events.decisions import Holding, Opening
from ..events.real_time import (
    FIRM,
    HELD,
    INDICATIVE,
    PART,
    IndexHeld,
    IndexReleased,
    IndicativeDeclared,
    Instructed,
    LiveOpened,
    Value,
    ValuesPublished,
)
from ..exact_arithmetic import above, at_least
from ..exchange_rates import RateTable
from ..rulebook.model import RealTime
from .publication_times import PublicationTimes
from .ticks import LatestTicks, TickBook


class Instructions:
    """What operators have said, up to instruction number `count`."""

    def __init__(self, events: Iterable[Instructed] = ()) -> None:
        self.count = 0
        self.held: set[str] = set()
        self.indicative: set[str] = set()
        self.released: dict[str, int] = {}
        """The number of each index's latest release."""
        for event in events:
            self.evolve(event)

    def evolve(self, event: Instructed) -> None:
        """Take in the next instruction."""
        self.count += 1
        if isinstance(event, IndexHeld):
            self.held.add(event.index)
        elif isinstance(event, IndexReleased):
            self.held.discard(event.index)
            self.released[event.index] = self.count
        elif isinstance(event, IndicativeDeclared):
            self.indicative.add(event.index)
        else:
            self.indicative.discard(event.index)


@attrs.frozen
class FamilyOpening:
    """All that a family's values need besides ticks. `prices` and `rates` are the open's."""

    event: LiveOpened
    policy: RealTime
    beats: PublicationTimes
    currency: str
    indices: Sequence[Opening]
    holdings: Mapping[str, Mapping[str, Holding]]
    prices: Mapping[str, float]
    rates: Mapping[str, float]
    rate_table: RateTable
    fixing: str | None
    """The named rates that its levels prefer, for the pairs that have not ticked."""
    in_doubt: frozenset[str]
    """The indices that were opened despite an open finding. Their values are only indicative."""


class TickedLevel(NamedTuple):
    """An index as the ticks alone give it."""

    opening: Opening
    level: float
    is_firm: bool


class Valuer:
    """Values a family at the latest ticks: each line once, however many of its indices hold it."""

    def __init__(self, opening: FamilyOpening) -> None:
        self.opening = opening
        held = [list(opening.holdings.get(index.index_id, {}).values()) for index in opening.indices]
        lines = list(dict.fromkeys(line for each in held for line in each))
        place_of = {line: place for place, line in enumerate(lines)}
        self._places = [[place_of[line] for line in each] for each in held]
        self._securities = [line.security for line in lines]
        self._currencies = [line.currency for line in lines]
        self._quantities = [line.shares * line.investability * line.capping for line in lines]
        self._opening_prices = [opening.prices[security] for security in self._securities]
        self._otherwise_ticked = [
            (place, opening.event.tickers[security])
            for place, security in enumerate(self._securities)
            if security in opening.event.tickers
        ]
        self._rate_ticks: tuple[dict[str, int], dict[str, float]] = ({}, {})
        self._line_rates = [opening.rates[currency] for currency in self._currencies]
        self.moved_rates: dict[str, float] = {}
        """Those of the last `measure` that differ from the open's."""
        values = self._values(self._opening_prices)
        self._opening_values = [fsum(map(values.__getitem__, places)) for places in self._places]

    def measure(self, book: TickBook) -> list[TickedLevel]:
        """Each index's level at the latest ticks. A line that has not ticked keeps its opening price."""
        self._take_rates(book.rates)
        ticked = list(map(book.prices.values.get, self._securities))
        for place, tickers in self._otherwise_ticked:
            ticked[place] = book.price(tickers)
        values = self._values(
            [tick or price for tick, price in zip(ticked, self._opening_prices, strict=True)]
        )
        measures, firm_share, all_firm = [], self.opening.policy.firm_share, all(ticked)
        for index, places, at_open in zip(
            self.opening.indices, self._places, self._opening_values, strict=True
        ):
            own = list(map(values.__getitem__, places))
            value = fsum(own)
            firm = value if all_firm else fsum(compress(own, map(ticked.__getitem__, places)))
            # As at a close: dividing again could move an unmoved level by its last bit.
            level = index.level if not index.divisor or value == at_open else value / index.divisor
            measures.append(TickedLevel(index, level, at_least(firm, firm_share * value)))
        return measures

    def _values(self, prices: Sequence[float]) -> list[float]:
        return list(map(mul, map(mul, prices, self._line_rates), self._quantities))

    def _take_rates(self, ticks: LatestTicks) -> None:
        if (ticks.times, ticks.values) == self._rate_ticks:
            return
        self._rate_ticks = dict(ticks.times), dict(ticks.values)
        opening = self.opening
        table = attrs.evolve(
            opening.rate_table, quotes={code: dict(each) for code, each in opening.rate_table.quotes.items()}
        )
        # A tick's time stands in for the date, so it is fresher than any close, and the latest wins.
        for time, pair in sorted((time, pair) for pair, time in ticks.times.items()):
            table.update(time, pair, ticks.values[pair])
        rates = {
            code: table.rate(code, opening.currency, opening.fixing) or opening.rates[code]
            for code in sorted(set(self._currencies))
        }
        self._line_rates = list(map(rates.__getitem__, self._currencies))
        self.moved_rates = {code: rate for code, rate in rates.items() if rate != opening.rates[code]}


def decide(
    measures: Iterable[TickedLevel],
    opening: FamilyOpening,
    previous: ValuesPublished | None,
    instructions: Instructions,
) -> tuple[Value, ...]:
    """The level and status of each index, judged against the `previous` beat or else the opening level."""
    before = {value.index_id: value for value in previous.values} if previous else {}
    read_before, values = previous.instructions if previous else 0, []
    for (index, good, _), level, is_firm in measures:
        status = None
        if index in before:
            _, good, status = before[index]
        if index in instructions.held:
            is_held = True
        elif status == HELD:
            # A release accepts the move, or the limit would hold the index again at once.
            is_held = instructions.released.get(index, 0) <= read_before
        else:
            is_held = above(abs(level - good), opening.policy.operating_limit * good)
        if is_held:
            values.append(Value(index, good, HELD))
        else:
            is_indicative = index in instructions.indicative or index in opening.in_doubt
            status = INDICATIVE if is_indicative else FIRM if is_firm else PART
            values.append(Value(index, level, status))
    return tuple(values)
