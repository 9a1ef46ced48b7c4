"""Ticks, and the latest one of each ticker and currency pair."""

from __future__ import annotations

from collections.abc import Sequence

from ..events.real_time import PackedTicks, TicksReceived, TicksStated

Tick = tuple[int, bool, str, float, int]
"""Microseconds since 1970 in UTC, whether it is a rate, its ticker or pair, its price or rate, and its row.

A plain tuple, because a named one takes as long to make as a tick takes to read.
"""


class LatestTicks:
    """The time and value of the latest tick of each ticker, or of each pair."""

    def __init__(self) -> None:
        self.times: dict[str, int] = {}
        self.values: dict[str, float] = {}

    def take(self, ticks: PackedTicks) -> None:
        """Take in some ticks, oldest first."""
        names, times, values = ticks.columns()
        self.times.update(zip(names, times, strict=True))
        self.values.update(zip(names, values, strict=True))

    def packed(self) -> PackedTicks:
        """The latest ticks, as an event stores them."""
        return PackedTicks.of(self.times, self.times.values(), self.values.values())


class TickBook:
    """The latest prices and rates of a day."""

    def __init__(self) -> None:
        self.prices, self.rates = LatestTicks(), LatestTicks()

    def evolve(self, event: TicksReceived | TicksStated) -> None:
        """Take in the ticks of a stored event."""
        self.prices.take(event.prices)
        self.rates.take(event.rates)

    @property
    def latest_time(self) -> int | None:
        """The time of the latest tick of any kind, if there is one."""
        return max((*self.prices.times.values(), *self.rates.times.values()), default=None)

    def price(self, tickers: Sequence[str]) -> float | None:
        """The price under the newest ticker that has ticked: an old one may be another company's now."""
        prices = self.prices.values
        return next((prices[ticker] for ticker in tickers if ticker in prices), None)
