"""Carries out a fact's effects on the market and on every parent series."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ..arrays import Floats
from ..exact_arithmetic import whole_shares
from ..facts import Fact, Security, SpinOff
from ..facts.fields import LARGEST_NUMBER
from .parent_series import Cause, ParentChanges, ParentSeries, universe_bits
from .securities import CLASSIFICATIONS, NO_LINE, AppliedFacts, Halt, Market, impossible

Parents = Sequence[tuple[ParentSeries, ParentChanges]]


class FactEffects:
    """The `Effects` of one fact, on the line that it names."""

    def __init__(self, market: Market, today: AppliedFacts, parents: Parents, fact: Fact) -> None:
        self.market, self.today, self.parents = market, today, parents
        # Each effect that keeps the fact is called only by the kind that it keeps.
        self.fact: Any = fact
        self.line = market.find_line(fact.security)
        """NO_LINE if the fact names no security, or one that is not on record."""

    def apply(self) -> None:
        if self.line == NO_LINE and self.fact.security:
            raise self.market.unknown(self.fact.security, self.fact)
        self.fact.apply(self)

    @property
    def price(self) -> float:
        price: float = self.market.price.item(self.line)
        return price

    def in_own_currency(self, amount: float, currency: str | None) -> float:
        """An amount in the line's currency, at the previous close's rate."""
        if currency is None:
            return amount
        own = self.market.currency_of(self.line)
        if (rate := self.market.rates.rate(currency, own)) is None:
            raise impossible(
                self.fact, f"no rate from {currency} to {own} is on record before it.", "Record one"
            )
        return amount * rate

    def reprice(self, formula: Callable[[float], float], shares: Fraction | None = None) -> None:
        """Put the price through a formula, and multiply the shares."""
        line, before = self.line, self.price
        if (after := formula(before)) <= 0:
            raise impossible(
                self.fact, f"it would take the price of {self.fact.security} from {before:g} to {after:g}."
            )
        self.market.price[line] = after
        self.today.repricings.append((line, formula))
        if shares is not None:
            self._set_shares(line, lambda counts: whole_shares(counts[line], shares))
        self._note_action(line)

    def pay_dividend(self, amount: float) -> None:
        self.market.dividends.pay(self.line, self.today.day, amount)

    def divide_dividends(self, ratio: Fraction) -> None:
        self.market.dividends.divide(self.line, float(ratio))

    def spin_off(self, ratio: Fraction) -> float:
        """List the child unless it trades already, and return its worth for each share of this line."""
        market, fact = self.market, self.fact
        child = market.lines.number.get(fact.child, market.tickers.get(fact.child))
        if child is None or not market.is_priced(child):
            child = self._list_child(fact, ratio)
        if not market.is_priced(self.line):
            return np.nan
        price = market.price.item(child) if fact.price is None else fact.price
        if price != price:
            raise impossible(fact, f"{fact.child} has no close yet, and the fact gives no price for it.")
        return float(ratio) * self.in_own_currency(price, market.currency_of(child))

    def _list_child(self, fact: SpinOff, ratio: Fraction) -> int:
        market, line = self.market, self.line
        described = Security(
            security=fact.child,
            company=fact.company,
            currency=fact.currency or market.currency_of(line),
            country=fact.country or market.country_of(line),
            shares=1,
            **{name: getattr(fact, name) or market.codes[name][line] for name in CLASSIFICATIONS},  # type: ignore[arg-type]
        )
        if fact.child not in market.lines.number:
            market.list_securities([described])
            for parent, _ in self.parents:
                parent.list_securities(market, [described])
        child = market.lines.number[fact.child]
        market.describe_again(child, described)
        placed = [(market.country_of(each), market.codes_of(each)) for each in market.lines_of_company(child)]
        if any(each != placed[0] for each in placed):
            raise impossible(
                fact, f"{fact.child} would differ in country or classification from its company's lines."
            )
        market.free_float[child] = market.free_float[line] if fact.free_float is None else fact.free_float
        market.foreign_limit[child] = (
            market.foreign_limit[line] if fact.foreign_limit is None else fact.foreign_limit
        )
        if fact.investability is not None and fact.free_float is None:
            market.free_float[child] = np.nan
        market.price[child], market.last_close[child] = fact.price, self.today.day.toordinal()
        self._set_shares(child, lambda counts: fact.shares or whole_shares(counts[line], ratio))
        for parent, _ in self.parents:
            parent.investability[child] = parent.investability[line]
            if fact.investability is not None:
                parent.investability[child] = fact.investability
            elif fact.free_float is not None or fact.foreign_limit is not None:
                parent.investability[child] = parent.target_investability(market, child)
            parent.universes[child] = (
                parent.universes[line] if fact.universes is None else universe_bits(fact.universes)
            )
            parent.liquid[child] = True
            parent.screen_float(market, child, self.today.day)
        self.today.children[child] = fact
        self._note_cause(child)
        return child

    def end(self) -> None:
        self._require_alive(self.line)
        self.market.ended_by[self.line] = self.fact.id
        self.today.merged[self.line] = self.fact

    def issue_shares_of(self, acquirer: str, ratio: Fraction, total: int | None) -> None:
        """The acquirer gains `ratio` of this line's shares, or ends up with `total`."""
        buyer, line = self.market.line_of(acquirer, self.fact), self.line
        self._require_alive(buyer)
        self._set_shares(buyer, lambda counts: total or counts[buyer] + whole_shares(counts[line], ratio))
        self._note_action(buyer)

    def join(self, universes: Sequence[str], price: float | None, *, fast: bool) -> None:
        market, line, day = self.market, self.line, self.today.day
        self._require_alive(line)
        if price is not None and not market.is_priced(line):
            market.price[line], market.last_close[line] = price, day.toordinal()
        if fast:
            self.today.fast_entries[line] = self.fact
        for parent, _ in self.parents:
            parent.universes[line] |= universe_bits(universes)
            parent.screen_float(market, line, day)
            parent.liquid[line] = fast or parent.test_liquidity(market, day)[1][line]
        self._note_cause(line)

    def leave(self, universes: Sequence[str], price: float | None) -> None:
        for parent, changes in self.parents:
            if parent.universes[self.line] & universe_bits(universes):
                parent.universes[self.line] &= ~universe_bits(universes)
                changes.causes[self.line] = Cause(self.fact.kind, self.fact.id)
        if price is not None:
            self.today.exit_prices[self.line] = price

    def set_true_shares(self, shares: int) -> None:
        self.market.shares[self.line] = shares
        self._measure_gap()

    def set_true_float(self, free_float: float | None, foreign_limit: float | None) -> None:
        if free_float is not None:
            self.market.free_float[self.line] = free_float
        if foreign_limit is not None:
            self.market.foreign_limit[self.line] = foreign_limit
        self._measure_gap()

    def set_weighting(self, shares: int | None, investability: float | None) -> None:
        market, line = self.market, self.line
        if shares is not None:
            market.shares[line] = shares
        if investability is not None:
            market.free_float[line] = np.nan
        for parent, changes in self.parents:
            count = shares or parent.shares.item(line)
            factor = parent.investability.item(line) if investability is None else investability
            parent.reweight(market, changes, line, count, factor, "weighting", self.fact.id)

    def reclassify(self, codes: Mapping[str, str | None], country: str | None) -> None:
        market = self.market
        for line in market.lines_of_company(self.line):
            for name, code in codes.items():
                market.codes[name][line] = code or market.codes[name][line]
            if country is not None:
                market.country[line] = market.countries.add([country])[0]
            self.today.reclassified[line] = self.fact

    def suspend(self) -> None:
        if not self.market.suspended[self.line]:
            self.market.suspended[self.line] = True
            self.market.halts[self.line] = Halt(self.fact)

    def resume(self) -> None:
        market, line = self.market, self.line
        if market.suspended[line]:
            market.suspended[line], market.halts[line].resumed = False, True
            market.last_close[line] = self.today.day.toordinal()
            for _, changes in self.parents:
                changes.causes.setdefault(line, Cause(self.fact.kind, self.fact.id))

    def retain(self) -> None:
        if self.line in self.market.halts:
            self.market.halts[self.line].retained = True

    def take_ticker(self, ticker: str) -> None:
        self.market.tickers.pop(ticker, None)
        self.market.tickers[ticker] = self.line

    def exclude(self) -> None:
        self.market.exclusions.append(self.fact)

    def set_turnover_threshold(self, country: str, fraction: float) -> None:
        self.market.turnover_thresholds[country] = fraction

    def refer_to_indices(self) -> None:
        self.today.exceptions.append(self.fact)

    def _set_shares(self, line: int, worked_out_from: Callable[[Floats], float]) -> None:
        """True shares come from true shares, and each series' shares from its own."""
        for counts in (self.market.shares, *(parent.shares for parent, _ in self.parents)):
            count = worked_out_from(counts)
            if not 1 <= count <= LARGEST_NUMBER:
                raise impossible(
                    self.fact, f"it would leave {self.market.lines.ids[line]} with {count:.0f} shares."
                )
            counts[line] = count

    def _measure_gap(self) -> None:
        for parent, changes in self.parents:
            parent.measure_gap(self.market, changes, self.line, self.fact)

    def _note_action(self, line: int) -> None:
        for parent, changes in self.parents:
            parent.note(self.market, changes, line, self.fact.kind, "corporate_action", self.fact.id)

    def _note_cause(self, line: int) -> None:
        for _, changes in self.parents:
            changes.causes[line] = Cause(self.fact.kind, self.fact.id)

    def _require_alive(self, line: int) -> None:
        if line in self.market.ended_by:
            name, merger = self.market.lines.ids[line], self.market.ended_by[line]
            raise impossible(self.fact, f"{name} had already ended, by {merger}.")
