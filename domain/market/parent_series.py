"""A parent series: the shares, investability and eligibility that indices take, beside the true figures."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from functools import cache, cached_property

import attrs
import numpy as np

from ..arrays import Flags, Floats, Numbers, column, extended, padded
from ..facts import UNIVERSES, Security
from ..rulebook.model import ParentPolicy
from . import investability
from .country_table import CountryTable, country_table
from .liquidity import MonthlyTrading
from .reference_prices import NO_RATE
from .securities import Fault, Market


@cache
def universe_bits(universes: tuple[str, ...]) -> int:
    """A set of universes as one number, with a bit for each."""
    return sum(1 << UNIVERSES.index(name) for name in universes)


@attrs.define(slots=False)
class ParentSeries:
    """One parent series' figures, with a cell for each line. `investability` is before any tranche."""

    policy: ParentPolicy
    shares: Floats = column(np.float64)
    investability: Floats = column(np.float64)
    universes: Numbers = column(np.intp)
    passes_float: Flags = column(np.bool_)
    liquid: Flags = column(np.bool_)
    turnover: MonthlyTrading = attrs.Factory(MonthlyTrading)
    traded_value: MonthlyTrading | None = None
    """In US dollars. It is kept only for a series on which some index measures it."""
    queued: dict[date, dict[int, str]] = attrs.Factory(dict)
    """Updates under notice: their day, then the line and the id of the fact behind it."""
    closing_caps: dict[date, Floats] = attrs.Factory(dict)
    line_faults: dict[int, Fault] = attrs.Factory(dict)
    """Lines that this series could not test, for want of a rate. An index that needs one stops."""
    fault: Fault | None = None
    """Why no index on this series can go on."""

    # Private, so that snapshots leave it out.
    @cached_property
    def _tables(self) -> dict[int, CountryTable]:
        return {}

    def faults(self, market: Market) -> dict[int, Fault]:
        """Each line whose figures in this series are unknown, and why."""
        return self.line_faults | market.faults

    def countries(self, market: Market) -> CountryTable:
        """The table in force. It is the same object for as long as nothing changes."""
        if (count := len(market.country_statuses)) not in self._tables:
            self._tables[count] = country_table(self.policy, market.country_statuses)
        return self._tables[count]

    def tranche_of(self, market: Market, line: int) -> float:
        """The part of a line's investable shares that indices hold, given its country's tranche."""
        tranches = self.countries(market).tranches
        return tranches.get(market.country_of(line), 1.0) if tranches else 1.0

    def index_investability(self, market: Market) -> Floats:
        """The factors that indices hold: the series' own, times any country's tranche."""
        if not (tranches := self.countries(market).tranches):
            return self.investability
        by_country = np.array([tranches.get(code, 1.0) for code in market.countries.ids])
        factors: Floats = self.investability * by_country[market.country]
        return factors

    def adopt(self, policy: ParentPolicy) -> None:
        """Take another policy. No share count or investability changes by that alone."""
        self.policy = policy
        self._tables.clear()
        if not policy.quarterly.months and policy.float_screen is None:
            # No update will run the screens again, so a line that had failed one would stay out for good.
            # Every policy of release 1.1 has a float screen, so its ledgers never come here.
            self.passes_float[:] = True
            self.liquid |= policy.liquidity_screen is None

    def scale_closing_caps(self, line: int, factor: float) -> None:
        """Scale a line's earlier caps after a spin-off, so that the child is not counted twice."""
        for caps in self.closing_caps.values():
            caps[line : line + 1] *= factor

    def list_securities(self, market: Market, securities: Sequence[Security]) -> None:
        """Give new securities their first figures. The market must have listed them already."""
        factors = [
            self.target_investability(market, line) if s.investability is None else s.investability
            for line, s in enumerate(securities, len(self.shares))
        ]
        self.shares = extended(self.shares, [s.shares for s in securities])
        self.investability = extended(self.investability, factors)
        universes = [0 if s.joined else universe_bits(s.universes) for s in securities]
        self.universes = extended(self.universes, universes)
        self.passes_float = extended(self.passes_float, [True] * len(securities))
        self.liquid = extended(self.liquid, [True] * len(securities))

    def target_investability(self, market: Market, line: int) -> float:
        """The factor that the true float gives; with no float on record, the one in force."""
        free_float = market.free_float.item(line)
        if free_float != free_float:
            return self.investability.item(line)
        return investability.target(self.policy.investability, free_float, market.foreign_limit.item(line))

    def full_caps(self, market: Market) -> Floats:
        """Each line's price times its shares in this series, in US dollars."""
        return market.price * market.rates_into("USD") * self.shares

    def caps_at(self, market: Market, close: date | Floats | None) -> Floats:
        """Full caps at a recent close, or as given, or now. A line that had none takes today's."""
        now = self.full_caps(market)
        then = self.closing_caps.get(close) if isinstance(close, date) else close
        if then is None:
            return now
        then = padded(then, len(now), np.nan)
        return np.where(np.isnan(then), now, then)

    def test_liquidity(self, market: Market, day: date, lines: slice) -> tuple[Flags, Flags]:
        """Which of a run of lines are liquid enough to stay, and which to enter."""
        screen = self.policy.liquidity_screen
        if screen is None:
            return (passes := np.ones(lines.stop - lines.start, np.bool_)), passes
        thresholds = market.turnover_thresholds
        by_country = [thresholds.get(code, screen.turnover) for code in market.countries.ids]
        by_line = np.array(by_country, dtype=np.float64)[market.country[lines]]
        return self.turnover.test_turnover(screen, day, lines, by_line)

    def count_volumes(
        self, market: Market, day: date, lines: Numbers, prices: Floats, volumes: Floats
    ) -> None:
        """Add one date's trading to the monthly sums. A volume that is not on record is NaN."""
        if self.policy.liquidity_screen is None and self.traded_value is None:
            return
        if (unknown := np.isnan(volumes)).any():
            lines, prices, volumes = lines[~unknown], prices[~unknown], volumes[~unknown]
        if self.policy.liquidity_screen is not None:
            shares = (self.shares * self.investability)[lines]
            turnover = np.divide(volumes, shares, out=np.zeros(len(lines)), where=shares > 0)
            self.turnover.add(day, lines, turnover, len(market))
        if self.traded_value is not None:
            values = prices * volumes * market.rates_into("USD")[lines]
            self.traded_value.add(day, lines, np.where(np.isnan(values), NO_RATE, values), len(market))
