"""A parent series: the shares, investability and eligibility that indices take, beside the true figures."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from .. import index_days
from ..arrays import Flags, Floats, Numbers, column, extended, padded, where
from ..causes import CauseKind
from ..exact_arithmetic import above, at_least
from ..facts import UNIVERSES, CountryStatus, Fact, Security, ShareChange
from ..rulebook.model import LONGEST_RANKING_LAG, ParentPolicy
from . import investability
from .country_table import CountryTable, concerns, country_table
from .liquidity import MonthlyTrading
from .reference_prices import NO_RATE
from .securities import Fault, Halt, Market


def universe_bits(universes: Iterable[str]) -> int:
    """A set of universes as one number, with a bit for each."""
    return sum(1 << UNIVERSES.index(name) for name in universes)


class Step(NamedTuple):
    """A line's figures after one change. `clause` names a field of the rulebook's clauses."""

    line: int
    change: str
    clause: str
    cause: str
    price: float
    shares: float
    investability: float


class EligibilityChange(NamedTuple):
    """Why a line's eligibility changed today. `what` is a kind of fact, a screen or `suspension`."""

    what: str
    id: str


class Deleted(NamedTuple):
    """A line was taken out of some universes, whether or not it was in them."""

    line: int
    universes: Sequence[str]
    cause: EligibilityChange
    at_zero: bool


@attrs.define
class ParentChanges:
    """What the series did today. Keys are line numbers."""

    day: date
    previous_shares: Floats
    previous_investability: Floats
    """As indices held it, with any tranche."""
    steps: list[Step] = attrs.Factory(list)
    causes: dict[int, EligibilityChange] = attrs.Factory(dict)
    overdue_at_zero: set[int] = attrs.Factory(set)
    countries_at_zero: set[str] = attrs.Factory(set)
    """Those whose lines leave at zero, if they leave an index today."""
    deletions: list[Deleted] = attrs.Factory(list)
    is_amended: bool = False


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

    # Private, so that snapshots leave them out.
    @cached_property
    def _tables(self) -> dict[int, CountryTable]:
        return {}

    @cached_property
    def _price_tests(self) -> list[tuple[int, str]]:
        return []

    @property
    def price_tests(self) -> list[tuple[int, str]]:
        """Each line whose price decided its shares or eligibility at today's open, with the test."""
        return self._price_tests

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

    def follow_country_status(self, market: Market, today: ParentChanges, fact: CountryStatus) -> None:
        """Note what the market's latest change of status does to each line of that country."""
        if not concerns(fact, self.policy):
            return
        if fact.exit == "zero":
            today.countries_at_zero.add(fact.country)
        before = country_table(self.policy, market.country_statuses[:-1]).tranches.get(fact.country)
        reweighted = before != self.countries(market).tranches.get(fact.country)
        in_country = market.country == market.countries.number.get(fact.country, -1)
        for line in market.lines.in_id_order(in_country).tolist():
            today.causes.setdefault(line, EligibilityChange(fact.kind, fact.id))
            if reweighted:
                self.note(market, today, line, "investability", "country_status", fact.id)

    def adopt(self, market: Market, today: ParentChanges, policy: ParentPolicy) -> None:
        """Follow another policy from today's open, with every figure as it stood."""
        self.policy, today.is_amended = policy, True
        if not policy.quarterly.months:
            # No update will run the screens again, so a line that had failed one would stay out for good.
            self.passes_float |= policy.float_screen is None
            self.liquid |= policy.liquidity_screen is None
        self._tables.clear()
        cause = CauseKind.PARENT_AMENDMENT.on(today.day)
        moved = self.index_investability(market) != today.previous_investability
        for line in market.lines.in_id_order(moved).tolist():
            self.note(market, today, line, "investability", "amendment", cause)
        if policy.interim.measure == "every-change":
            # Changes that the old policy was holding back would otherwise never be followed.
            for line in market.lines.by_id.tolist():
                factor = self.target_investability(market, line)
                self.reweight(market, today, line, market.shares.item(line), factor, "amendment", cause)

    def delete(
        self,
        today: ParentChanges,
        line: int,
        universes: Sequence[str],
        cause: EligibilityChange,
        *,
        at_zero: bool = False,
    ) -> None:
        """Take a line out of some universes, and note why."""
        today.deletions.append(Deleted(line, universes, cause, at_zero))
        if self.universes[line] & universe_bits(universes):
            self.universes[line] &= ~universe_bits(universes)
            today.causes[line] = cause
            if at_zero:
                today.overdue_at_zero.add(line)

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
        self.universes = extended(
            self.universes, [0 if s.joined else universe_bits(s.universes) for s in securities]
        )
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

    def begin(self, market: Market, day: date) -> ParentChanges:
        """Start the record of a day's changes."""
        self.price_tests.clear()
        return ParentChanges(day, self.shares.copy(), self.index_investability(market).copy())

    def note(
        self, market: Market, today: ParentChanges, line: int, change: str, clause: str, cause: str
    ) -> None:
        """Record a line's figures after one change, for indices to turn into a step of the divisor."""
        factor = self.investability.item(line) * self.tranche_of(market, line)
        today.steps.append(
            Step(line, change, clause, cause, market.price.item(line), self.shares.item(line), factor)
        )

    def reweight(
        self,
        market: Market,
        today: ParentChanges,
        line: int,
        shares: float,
        factor: float,
        clause: str,
        cause: str,
    ) -> None:
        """Put a line's shares and investability into force, noting each that changes."""
        if shares != self.shares.item(line):
            self.shares[line] = shares
            self.note(market, today, line, "shares", clause, cause)
        if factor != self.investability.item(line):
            self.investability[line] = factor
            self.note(market, today, line, "investability", clause, cause)

    def measure_gap(self, market: Market, today: ParentChanges, line: int, fact: Fact) -> None:
        """Queue an update between quarters if the fact leaves a large enough gap to the true figures."""
        rule = self.policy.interim
        if rule.measure == "every-change":
            shares, factor = market.shares.item(line), self.investability.item(line)
            factor = factor if isinstance(fact, ShareChange) else self.target_investability(market, line)
            self.reweight(market, today, line, shares, factor, "interim_update", fact.id)
            return
        true, in_force = market.shares.item(line), self.shares.item(line)
        if rule.measure == "investable-shares":
            true *= self.target_investability(market, line)
            in_force *= self.investability.item(line)
        elif not isinstance(fact, ShareChange):
            return
        gap = abs(true - in_force)
        if not gap:
            return
        large_part = at_least(gap, in_force * (rule.fraction or 0))
        if not large_part or rule.small_value:
            value = gap * self._dollar_price(market, line, today.day, "gap")
            if not at_least(value, rule.small_value if large_part else rule.value or 0):
                return
        due = max(today.day, index_days.shift(fact.announced or today.day, rule.notice_days or 0))
        self.queued.setdefault(due, {})[line] = fact.id

    def _dollar_price(self, market: Market, line: int, day: date, test: str) -> float:
        """NaN for a line with no price. A missing rate is a fault wherever the answer could matter."""
        self.price_tests.append((line, test))
        rate: float = market.rates_into("USD").item(line)
        lacks_a_rate = rate != rate and market.is_priced(line) and self.universes[line]
        if lacks_a_rate and market.country_of(line) in self.countries(market).admitted:
            self.line_faults.setdefault(line, market.missing_rate(line, "USD", day).message.parts)
        price: float = market.price.item(line)
        return price * rate

    def screen_float(self, market: Market, line: int, day: date) -> None:
        """Run the float screen on one line."""
        screen, free_float = self.policy.float_screen, market.free_float.item(line)
        if screen is None:
            self.passes_float[line] = True
        elif free_float <= screen.minimum:
            self.passes_float[line] = False
        elif free_float <= screen.low_float:
            emerging = market.country_of(line) in self.countries(market).emerging
            needed = screen.low_float_cap_emerging if emerging else screen.low_float_cap
            self.passes_float[line] = above(
                self._dollar_price(market, line, day, "float_screen") * self.shares[line], needed
            )
        else:
            self.passes_float[line] = True

    def test_liquidity(self, market: Market, day: date, lines: slice) -> tuple[Flags, Flags]:
        """Which of a run of lines are liquid enough to stay, and which to enter."""
        screen = self.policy.liquidity_screen
        if screen is None:
            return (passes := np.ones(lines.stop - lines.start, np.bool_)), passes
        thresholds = market.turnover_thresholds
        by_country = [thresholds.get(code, screen.turnover) for code in market.countries.ids]
        return self.turnover.test_turnover(
            screen, day, lines, np.array(by_country, dtype=np.float64)[market.country[lines]]
        )

    def finish_open(self, market: Market, today: ParentChanges) -> None:
        """After the facts, make the updates that are due and delete the lines that are suspended too long."""
        day, with_float = today.day, self.policy.interim.measure == "investable-shares"
        for line, cause in self.queued.pop(day, {}).items():
            factor = self.target_investability(market, line) if with_float else self.investability.item(line)
            self.reweight(market, today, line, market.shares.item(line), factor, "interim_update", cause)
        if day.month in self.policy.quarterly.months and day == index_days.after_third_friday(
            day.year, day.month
        ):
            cause = CauseKind.QUARTERLY_UPDATE.on(day)
            self._update_weightings(market, today, cause)
            self._run_screens(market, today, cause)
        for line, halt in market.halts.items():
            if self._is_overdue(halt, today):
                self.delete(
                    today,
                    line,
                    UNIVERSES,
                    EligibilityChange("suspension", halt.fact.id),
                    at_zero=halt.fact.exit == "zero",
                )

    def _is_overdue(self, halt: Halt, today: ParentChanges) -> bool:
        """Whether today is the day on which a suspension leads to a deletion."""
        if self.policy.suspension_days is None:
            return False
        if halt.retained:
            until = halt.retained_until
            return until is not None and not halt.resumed and index_days.shift(until, 1) == today.day
        last_start = index_days.shift(today.day, -self.policy.suspension_days)
        return halt.fact.day == last_start or (today.is_amended and halt.fact.day < last_start)

    def _update_weightings(self, market: Market, today: ParentChanges, cause: str) -> None:
        always = today.day.month in self.policy.quarterly.months_without_threshold
        threshold = 0.0 if always else self.policy.quarterly.shares_threshold
        lines = market.lines.in_id_order(above(np.abs(market.shares - self.shares), self.shares * threshold))
        self.shares[lines] = market.shares[lines]
        figures = (
            cells[lines].tolist() for cells in (market.price, self.shares, self.index_investability(market))
        )
        today.steps += [
            Step(line, "shares", "quarterly_shares", cause, price, shares, factor)
            for line, price, shares, factor in zip(lines.tolist(), *figures, strict=True)
        ]
        policy = self.policy.investability
        settled = np.isnan(market.free_float) | (investability.targets(policy, market) == self.investability)
        for line in market.lines.in_id_order(~settled).tolist():
            true_figures = market.free_float.item(line), market.foreign_limit.item(line)
            if always or investability.moves_far_enough(policy, self.investability.item(line), *true_figures):
                self.investability[line] = investability.target(policy, *true_figures)
                self.note(market, today, line, "investability", "quarterly_float", cause)

    def _run_screens(self, market: Market, today: ParentChanges, cause: str) -> None:
        passed_float, was_liquid = self.passes_float.copy(), self.liquid
        self._screen_floats(market, np.ones(len(market), np.bool_), today.day)
        may_stay, may_enter = self.test_liquidity(market, today.day, slice(0, len(market)))
        self.liquid = np.where(was_liquid, may_stay, may_enter)
        for line in where(passed_float != self.passes_float):
            today.causes.setdefault(line, EligibilityChange("float_screen", cause))
        for line in where(was_liquid != self.liquid):
            today.causes.setdefault(line, EligibilityChange("liquidity_screen", cause))

    def _screen_floats(self, market: Market, lines: Flags, day: date) -> None:
        screen = self.policy.float_screen
        self.passes_float[lines] = True
        if screen is None:
            return
        doubtful = lines & (market.free_float <= max(screen.minimum, screen.low_float))
        for line in market.lines.in_id_order(doubtful).tolist():
            self.screen_float(market, line, day)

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

    def close(self, market: Market, day: date, first_priced: Flags) -> None:
        """Screen the lines that have had their first price, and keep this close's caps for later rankings."""
        if first_priced.any():
            self._screen_floats(market, first_priced, day)
        self.closing_caps[day] = self.full_caps(market)
        if len(self.closing_caps) > LONGEST_RANKING_LAG:
            del self.closing_caps[min(self.closing_caps)]
