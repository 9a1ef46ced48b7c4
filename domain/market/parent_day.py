"""One day of a parent series: it follows the day's facts, makes its updates, and notes each change."""

from __future__ import annotations

from datetime import date
from typing import NamedTuple

import numpy as np

from .. import index_days
from ..arrays import Flags, where
from ..causes import CauseKind
from ..exact_arithmetic import above, at_least
from ..facts import UNIVERSES, CountryStatus, Fact, ShareChange
from ..rulebook.model import LONGEST_RANKING_LAG, ParentPolicy
from . import investability
from .country_table import concerns, country_table
from .parent_series import ParentSeries, universe_bits
from .securities import Market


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
    universes: tuple[str, ...]
    cause: EligibilityChange
    at_zero: bool


class ParentDay:
    """Changes a parent series on one day, and keeps notes for the indices to act on. Keys are lines."""

    def __init__(self, series: ParentSeries, market: Market, day: date) -> None:
        self.series, self.market, self.day = series, market, day
        self.previous_shares = series.shares.copy()
        self.previous_investability = series.index_investability(market).copy()
        """As indices held it, with any tranche."""
        self.steps: list[Step] = []
        self.causes: dict[int, EligibilityChange] = {}
        self.deletions: list[Deleted] = []
        self.overdue_at_zero: set[int] = set()
        self.countries_at_zero: set[str] = set()
        """Those whose lines leave at zero, if they leave an index today."""
        self.price_tests: list[tuple[int, str]] = []
        """Each line whose price decided its shares or eligibility today, with the test."""
        self._is_amended = False

    def note(self, line: int, change: str, clause: str, cause: str) -> None:
        """Record a line's figures after one change, for indices to turn into a step of the divisor."""
        series, price = self.series, self.market.price.item(line)
        factor = series.investability.item(line) * series.tranche_of(self.market, line)
        self.steps.append(Step(line, change, clause, cause, price, series.shares.item(line), factor))

    def reweight(self, line: int, shares: float, factor: float, clause: str, cause: str) -> None:
        """Put a line's shares and investability into force, noting each that changes."""
        if shares != self.series.shares.item(line):
            self.series.shares[line] = shares
            self.note(line, "shares", clause, cause)
        if factor != self.series.investability.item(line):
            self.series.investability[line] = factor
            self.note(line, "investability", clause, cause)

    def delete(self, deletion: Deleted) -> None:
        """Take a line out of some universes, and note why."""
        self.deletions.append(deletion)
        line, bits = deletion.line, universe_bits(deletion.universes)
        if self.series.universes[line] & bits:
            self.series.universes[line] &= ~bits
            self.causes[line] = deletion.cause
            if deletion.at_zero:
                self.overdue_at_zero.add(line)

    def follow_country_status(self, fact: CountryStatus) -> None:
        """Note what the market's latest change of status does to each line of that country."""
        series, market = self.series, self.market
        if not concerns(fact, series.policy):
            return
        if fact.exit == "zero":
            self.countries_at_zero.add(fact.country)
        before = country_table(series.policy, market.country_statuses[:-1]).tranches.get(fact.country)
        reweighted = before != series.countries(market).tranches.get(fact.country)
        in_country = market.country == market.countries.number.get(fact.country, -1)
        for line in market.lines.in_id_order(in_country).tolist():
            self.causes.setdefault(line, EligibilityChange(fact.kind, fact.id))
            if reweighted:
                self.note(line, "investability", "country_status", fact.id)

    def adopt(self, policy: ParentPolicy) -> None:
        """Follow another policy from today's open, with every figure as it stood."""
        series, market, cause = self.series, self.market, CauseKind.PARENT_AMENDMENT.on(self.day)
        series.adopt(policy)
        self._is_amended = True
        moved = series.index_investability(market) != self.previous_investability
        for line in market.lines.in_id_order(moved).tolist():
            self.note(line, "investability", "amendment", cause)
        if policy.interim.measure == "every-change":
            # Changes that the old policy was holding back would otherwise never be followed.
            for line in market.lines.by_id.tolist():
                factor = series.target_investability(market, line)
                self.reweight(line, market.shares.item(line), factor, "amendment", cause)

    def measure_gap(self, line: int, fact: Fact) -> None:
        """Queue an update between quarters if the fact leaves a large enough gap to the true figures."""
        series, rule = self.series, self.series.policy.interim
        true, in_force = self.market.shares.item(line), series.shares.item(line)
        if rule.measure == "every-change":
            self._catch_up(line, fact.id, with_float=not isinstance(fact, ShareChange))
            return
        if rule.measure == "investable-shares":
            true *= series.target_investability(self.market, line)
            in_force *= series.investability.item(line)
        elif not isinstance(fact, ShareChange):
            return
        gap = abs(true - in_force)
        if not gap:
            return
        large_part = at_least(gap, in_force * (rule.fraction or 0))
        if not large_part or rule.small_value:
            value = gap * self._dollar_price(line, "gap")
            if not at_least(value, rule.small_value if large_part else rule.value or 0):
                return
        due = max(self.day, index_days.shift(fact.announced or self.day, rule.notice_days or 0))
        series.queued.setdefault(due, {})[line] = fact.id

    def _catch_up(self, line: int, cause: str, *, with_float: bool) -> None:
        """Make an update between quarters: take the line's true shares, and perhaps its true float."""
        series, market = self.series, self.market
        factor = series.target_investability(market, line) if with_float else series.investability.item(line)
        self.reweight(line, market.shares.item(line), factor, "interim_update", cause)

    def _dollar_price(self, line: int, test: str) -> float:
        """NaN for a line with no price. A missing rate is a fault wherever the answer could matter."""
        series, market = self.series, self.market
        self.price_tests.append((line, test))
        rate: float = market.rates_into("USD").item(line)
        lacks_a_rate = rate != rate and market.is_priced(line) and series.universes[line]
        if lacks_a_rate and market.country_of(line) in series.countries(market).admitted:
            series.line_faults.setdefault(line, market.missing_rate(line, "USD", self.day).message.parts)
        price: float = market.price.item(line)
        return price * rate

    def screen_float(self, line: int) -> None:
        """Run the float screen on one line."""
        series, market = self.series, self.market
        screen, free_float = series.policy.float_screen, market.free_float.item(line)
        if screen is None:
            series.passes_float[line] = True
        elif free_float <= screen.minimum:
            series.passes_float[line] = False
        elif free_float <= screen.low_float:
            emerging = market.country_of(line) in series.countries(market).emerging
            needed = screen.low_float_cap_emerging if emerging else screen.low_float_cap
            full_cap = self._dollar_price(line, "float_screen") * series.shares[line]
            series.passes_float[line] = above(full_cap, needed)
        else:
            series.passes_float[line] = True

    def _screen_floats(self, lines: Flags) -> None:
        self.series.passes_float[lines] = True
        if screen := self.series.policy.float_screen:
            doubtful = lines & (self.market.free_float <= max(screen.minimum, screen.low_float))
            for line in self.market.lines.in_id_order(doubtful).tolist():
                self.screen_float(line)

    def finish_open(self) -> None:
        """After the facts, make the updates that are due and delete the lines that are suspended too long."""
        day, policy = self.day, self.series.policy
        for line, cause in self.series.queued.pop(day, {}).items():
            self._catch_up(line, cause, with_float=policy.interim.measure == "investable-shares")
        if day.month in policy.quarterly.months and day == index_days.after_third_friday(day.year, day.month):
            cause = CauseKind.QUARTERLY_UPDATE.on(day)
            self._update_weightings(cause)
            self._run_screens(cause)
        for line, halt in self.market.halts.items():
            due = halt.deletion_day(policy)
            # Under a new policy, the day may have passed already.
            if due == day or (due and due < day and self._is_amended and not halt.retained):
                why = EligibilityChange("suspension", halt.fact.id)
                self.delete(Deleted(line, UNIVERSES, why, at_zero=halt.fact.exit == "zero"))

    def _update_weightings(self, cause: str) -> None:
        """The quarterly update of shares, for all lines at once, and then of investability."""
        series, market, quarterly = self.series, self.market, self.series.policy.quarterly
        always = self.day.month in quarterly.months_without_threshold
        allowed = series.shares * (0.0 if always else quarterly.shares_threshold)
        lines = market.lines.in_id_order(above(np.abs(market.shares - series.shares), allowed))
        series.shares[lines] = market.shares[lines]
        columns = market.price, series.shares, series.index_investability(market)
        rows = zip(lines.tolist(), *(cells[lines].tolist() for cells in columns), strict=True)
        self.steps += [
            Step(line, "shares", "quarterly_shares", cause, price, shares, factor)
            for line, price, shares, factor in rows
        ]
        rule, in_force = series.policy.investability, series.investability
        settled = np.isnan(market.free_float) | (investability.targets(rule, market) == in_force)
        for line in market.lines.in_id_order(~settled).tolist():
            true_figures = market.free_float.item(line), market.foreign_limit.item(line)
            if always or investability.moves_far_enough(rule, in_force.item(line), *true_figures):
                in_force[line] = investability.target(rule, *true_figures)
                self.note(line, "investability", "quarterly_float", cause)

    def _run_screens(self, cause: str) -> None:
        series, market = self.series, self.market
        passed_float, was_liquid = series.passes_float.copy(), series.liquid
        self._screen_floats(np.ones(len(market), np.bool_))
        may_stay, may_enter = series.test_liquidity(market, self.day, slice(0, len(market)))
        series.liquid = np.where(was_liquid, may_stay, may_enter)
        for line in where(passed_float != series.passes_float):
            self.causes.setdefault(line, EligibilityChange("float_screen", cause))
        for line in where(was_liquid != series.liquid):
            self.causes.setdefault(line, EligibilityChange("liquidity_screen", cause))

    def close(self, first_priced: Flags) -> None:
        """Screen the lines that have had their first price, and keep this close's caps for later rankings."""
        if np.count_nonzero(first_priced):
            self._screen_floats(first_priced)
        closing_caps = self.series.closing_caps
        closing_caps[self.day] = self.series.full_caps(self.market)
        if len(closing_caps) > LONGEST_RANKING_LAG:
            del closing_caps[min(closing_caps)]
