"""Carries out a fact's effects on the market and on every parent series."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import CalculationError
from ..exact_arithmetic import whole_shares
from ..facts import Fact, Security, SpinOff
from ..facts.fields import LARGEST_NUMBER
from ..rulebook.editions import Edition
from ..rulebook.measures import CLASSIFICATIONS
from .fields import Field, FieldValue
from .liquidity import threshold_fault
from .parent_day import Deleted, EligibilityChange, ParentDay
from .parent_series import universe_bits
from .securities import NO_LINE, AppliedFacts, Halt, HoldingChange, Market, impossible


class OpeningMarket(NamedTuple):
    """The market and its parent series while a day's facts apply."""

    market: Market
    today: AppliedFacts
    parents: Sequence[ParentDay]
    edition: Edition
    when_issued: Callable[[str], float]
    """The latest close under a ticker that belongs to no line, or NaN."""


class FactEffects:
    """The `Effects` of one fact, on the line that it names."""

    def __init__(self, opening: OpeningMarket, fact: Fact) -> None:
        self.market, self.today, self.parents, self._edition, self._when_issued = opening
        # Each effect that keeps the fact is called only by the kind that it keeps.
        self.fact: Any = fact
        self.line = self.market.find_line(fact.security)
        """NO_LINE if the fact names no security, or one that is not on record."""
        self.formula_price = np.nan
        """The price that its terms gave, before any `ex_price` replaced that."""

    def apply(self) -> None:
        """Apply the fact. It raises a `CalculationError` if the fact cannot apply."""
        if self.line == NO_LINE and self.fact.security:
            raise self.market.unknown(self.fact.security, self.fact)
        self.fact.apply(self)

    @property
    def price(self) -> float:
        """The line's price so far today, or NaN if it has none yet."""
        price: float = self.market.price.item(self.line)
        return price

    def in_own_currency(self, amount: float, currency: str | None) -> float:
        """An amount in the line's currency, at the previous close's rate."""
        if currency is None:
            return amount
        own = self.market.currency_of(self.line)
        if (rate := self.market.rates.rate(currency, own)) is None:
            raise self._no_rate(currency, own)
        return amount * rate

    def redenominate(self, currency: str) -> None:
        """Move the line to another currency, converting its price and dividends at the latest rate."""
        market, line = self.market, self.line
        if (old := market.currency_of(line)) == currency:
            return
        rate = market.rates.rate(old, currency)
        market.redenominate(line, currency)
        if rate is None:
            if market.is_priced(line) or line in self.today.dividends or line in market.dividends.line:
                raise self._no_rate(old, currency)
            return
        first, so_far = self.today.redenominated.get(line, (old, 1.0))
        self.today.redenominated[line] = first, so_far * rate
        self._set_price(lambda price: price * rate)
        self._note_action(line)
        market.dividends.convert(line, rate)
        if line in self.today.dividends:
            self.today.dividends[line] = [amount * rate for amount in self.today.dividends[line]]
        if line in self.today.exit_prices:
            self.today.exit_prices[line] *= rate

    def is_above(self, price: float) -> bool:
        """Whether the line's price is above this one. With no price to compare, it counts as above."""
        for parent in self.parents:
            parent.price_tests.append((self.line, "rights"))
        return not self.price <= price

    def share_of_holding(self, declared: Fraction) -> Fraction:
        """New shares for each share held now, given those for each held before that date's issues."""
        if not self._edition.issues_share_a_holding:
            return declared
        key = self.line, self.fact.own_date
        earlier = self.today.issued.get(key, Fraction(0))
        self.today.issued[key] = earlier + declared
        return declared / (1 + earlier)

    def reprice(
        self, formula: Callable[[float], float], shares: Fraction | None = None, *, paid_for: bool = False
    ) -> None:
        """Put the price through a formula, or take the fact's `ex_price`, and multiply the shares."""
        line, before = self.line, self.price
        after = self._set_price(formula)
        if is_priced := before == before:
            self.today.price_scalings.append((line, after / before))
            self.market.reference_closes.scale(line, after / before)
        if shares is not None:
            self._set_shares(line, lambda counts: whole_shares(counts[line], shares))
            # An investor who puts no money in sells some rights to pay for the rest.
            growth = before / after if paid_for and is_priced else float(shares)
            subscribed = float(shares) if paid_for else None
            self._note_holding(growth, subscribed=subscribed)
        self._note_action(line)

    def _set_price(self, formula: Callable[[float], float]) -> float:
        before, fact = self.price, self.fact
        after = self.formula_price = formula(before)
        if (stated := getattr(fact, "ex_price", None)) is not None and before == before:
            after, formula = stated, lambda _: stated
        if after <= 0:
            raise impossible(
                fact, f"it would take the price of {fact.security} from {before:g} to {after:g}."
            )
        self.market.price[self.line] = after
        allowed_for_from = fact.own_date if self._edition.facts_apply_by_own_date else self.today.day
        self.today.repricings.append((self.line, allowed_for_from, formula))
        return after

    def pay_dividend(self, amount: float) -> None:
        """Count an ordinary dividend, in the line's own currency, towards the total return."""
        self.market.dividends.pay(self.line, self.today.day, amount)
        self.today.dividends.setdefault(self.line, []).append(amount)

    def divide_dividends(self, ratio: Fraction, *, past_too: bool) -> None:
        """Spread today's dividends over the new number of shares, and perhaps the past year's."""
        paid = self.today.dividends.get(self.line)
        if paid and (past_too or self._edition.rights_divide_dividends):
            paid[:] = [amount / float(ratio) for amount in paid]
        if past_too:
            self.market.dividends.divide(self.line, float(ratio))

    def spin_off(self, ratio: Fraction) -> None:
        """List the child unless it trades already, and take its worth off this line's price."""
        market, fact, before = self.market, self.fact, self.price
        child = market.find_line(fact.child)
        if child == NO_LINE or not market.is_priced(child):
            child = self._list_child(fact, ratio)
        self._note_holding(float(ratio), into=child, is_spin_off=True)
        if before != before:
            return
        child_price = market.price.item(child) if fact.price is None else fact.price
        if child_price != child_price:
            raise impossible(fact, f"{fact.child} has no close yet, and the fact gives no price for it.")
        worth = float(ratio) * self.in_own_currency(child_price, market.currency_of(child))
        self.reprice(lambda price: price - worth)
        if self._edition.spin_offs_scale_earlier_caps:
            self.today.cap_scalings.append((self.line, self.price / before))
            for parent in self.parents:
                parent.series.scale_closing_caps(self.line, self.price / before)

    def _list_child(self, fact: SpinOff, ratio: Fraction) -> int:
        market, line = self.market, self.line
        described = Security(
            security=fact.child,
            company=fact.company,
            currency=fact.currency or market.currency_of(line),
            country=fact.country or market.country_of(line),
            shares=1,
            exchange=fact.exchange,
            **{name: getattr(fact, name) or market.codes[name][line] for name in CLASSIFICATIONS},  # type: ignore[arg-type]
        )
        if fact.child not in market.lines.number:
            market.list_securities([described])
            for parent in self.parents:
                parent.series.list_securities(market, [described])
        child = market.lines.number[fact.child]
        market.describe_again(child, described)
        placed = [(market.country_of(each), market.codes_of(each)) for each in market.lines_of_company(child)]
        if any(each != placed[0] for each in placed):
            raise impossible(
                fact, f"{fact.child} would differ in country or classification from its company's lines."
            )
        for cells, own in ((market.free_float, fact.free_float), (market.foreign_limit, fact.foreign_limit)):
            cells[child] = cells[line] if own is None else own
        if fact.investability is not None and fact.free_float is None:
            market.free_float[child] = np.nan
        when_issued = self._when_issued(fact.child) if market.is_priced(line) else np.nan
        market.price[child] = when_issued if fact.price is None else fact.price
        market.last_close[child] = self.today.day.toordinal()
        self._set_shares(child, lambda counts: fact.shares or whole_shares(counts[line], ratio))
        for parent in self.parents:
            series = parent.series
            series.investability[child] = series.investability[line]
            if fact.investability is not None:
                series.investability[child] = fact.investability
            elif fact.free_float is not None or fact.foreign_limit is not None:
                series.investability[child] = series.target_investability(market, child)
            stated = fact.universes
            series.universes[child] = series.universes[line] if stated is None else universe_bits(stated)
            series.liquid[child] = True
            parent.screen_float(child)
        self.today.children[child] = fact
        self._note_cause(child)
        return child

    def end(self) -> None:
        """End the security, as a merger or a conversion does."""
        self._require_alive(self.line)
        self.market.ended[self.line], self.market.ended_by[self.line] = True, self.fact.id
        self.today.merged[self.line] = self.fact

    def issue_shares_of(self, acquirer: str, ratio: Fraction, total: int | None) -> None:
        """The acquirer gains `ratio` of this line's shares, or ends up with `total`."""
        buyer, line = self.market.line_of(acquirer, self.fact), self.line
        self._require_alive(buyer)
        self._set_shares(buyer, lambda counts: total or counts[buyer] + whole_shares(counts[line], ratio))
        if ratio:
            self._note_holding(float(ratio), into=buyer)
        self._note_action(buyer)

    def join(
        self, universes: tuple[str, ...], price: float | None, currency: str | None, *, fast: bool
    ) -> None:
        """Add the line to some universes, and screen it. `price` stands in if it has no close yet."""
        market, line, day = self.market, self.line, self.today.day
        # First, so that if the fact cannot apply, the indices that it would join know to stop.
        for parent in self.parents:
            parent.series.universes[line] |= universe_bits(universes)
        self._require_alive(line)
        if price is not None and not market.is_priced(line):
            market.price[line] = self.in_own_currency(price, currency)
            market.last_close[line] = day.toordinal()
        if fast:
            self.today.fast_entries[line] = self.fact
        for parent in self.parents:
            parent.screen_float(line)
            series = parent.series
            series.liquid[line] = fast or series.test_liquidity(market, day, slice(line, line + 1))[1][0]
        self._note_cause(line)

    def leave(self, universes: tuple[str, ...], price: float | None, currency: str | None) -> None:
        """Take the line out of some universes, at an exit price if one is stated."""
        for parent in self.parents:
            parent.delete(Deleted(self.line, universes, self._cause, at_zero=False))
        if price is not None:
            self.today.exit_prices[self.line] = price and self.in_own_currency(price, currency)

    def set_true_shares(self, shares: int) -> None:
        """Change the true share count. Each parent series decides when to follow it."""
        self.market.shares[self.line] = shares
        self._measure_gap()

    def set_true_float(self, free_float: float | None, foreign_limit: float | None) -> None:
        """Change the true float or foreign limit. Each parent series decides when to follow it."""
        if free_float is not None:
            self.market.free_float[self.line] = free_float
        if foreign_limit is not None:
            self.market.foreign_limit[self.line] = foreign_limit
        self._measure_gap()

    def set_weighting(self, shares: int | None, investability: float | None) -> None:
        """Put shares or an investability into force at once, in every parent series."""
        market, line = self.market, self.line
        if shares is not None:
            market.shares[line] = shares
        if investability is not None:
            market.free_float[line] = np.nan
        for parent in self.parents:
            count = shares or parent.series.shares.item(line)
            factor = parent.series.investability.item(line) if investability is None else investability
            parent.reweight(line, count, factor, "weighting", self.fact.id)

    def reclassify(self, codes: Mapping[str, str | None], country: str | None) -> None:
        """Give every line of the company the codes and the country that are stated."""
        market = self.market
        for line in market.lines_of_company(self.line):
            tranches = [parent.series.tranche_of(market, line) for parent in self.parents]
            market.reclassify(line, codes, country)
            self.today.reclassified[line] = self.fact
            for parent, tranche in zip(self.parents, tranches, strict=True):
                if parent.series.tranche_of(market, line) != tranche:
                    parent.note(line, "investability", "country_status", self.fact.id)

    def suspend(self) -> None:
        """Freeze the line's price. A second suspension does not restart the count of days."""
        if not self.market.suspended[self.line]:
            self.market.suspended[self.line] = True
            self.market.halts[self.line] = Halt(self.fact)

    def resume(self) -> None:
        """End the line's suspension, if it has one."""
        market, line = self.market, self.line
        if market.suspended[line]:
            market.suspended[line], market.halts[line].resumed = False, True
            market.last_close[line] = self.today.day.toordinal()
            for parent in self.parents:
                parent.causes.setdefault(line, self._cause)

    def rename(self, ticker: str | None, exchange: str | None) -> None:
        """From now on, closes under this ticker are the line's, and it trades on this exchange."""
        if ticker is not None:
            self.market.tickers.pop(ticker, None)
            self.market.tickers[ticker] = self.line
        if exchange:
            self.market.exchanges[self.line] = exchange

    def follow_exception(self) -> None:
        """Do what a board decided. An inclusion or a recap changes no market, and waits for its index."""
        market, fact = self.market, self.fact
        if fact.action == "exclude":
            market.exclusions.append(fact)
        elif fact.action == "retain":
            if halt := market.halts.get(self.line):
                halt.retained, halt.retained_until = True, fact.until
        elif fact.action == "liquidity":
            market.liquidity_exceptions.append(fact)
            for parent in self.parents if self._edition.liquidity_exceptions_only_lower else ():
                if fault := threshold_fault(parent.series.policy, fact):
                    parent.series.fault = parent.series.fault or impossible(fact, fault).message.parts
        else:
            self.today.exceptions.append(fact)

    def set_country_status(self) -> None:
        """Change a country's status, or its tranche, in the parent series that the fact concerns."""
        self.market.country_statuses.append(self.fact)
        for parent in self.parents:
            parent.follow_country_status(self.fact)

    def set_field(self, field: str, values: Sequence[tuple[str, float | str | None]]) -> None:
        """Take some securities' values of a user's field. None ends a value."""
        market, dated = self.market, self.fact.own_date
        kept = market.fields.setdefault(field, Field())
        kept.note_date(dated)
        for name, value in values:
            line = market.line_trading_as(name)
            security = name if line == NO_LINE else market.lines.ids[line]
            if value is None:
                kept.values.pop(security, None)
            else:
                kept.values[security] = FieldValue(value, dated, self.fact.id)

    def _set_shares(self, line: int, worked_out_from: Callable[[Floats], float]) -> None:
        """True shares come from true shares, and each series' shares from its own."""
        for counts in (self.market.shares, *(parent.series.shares for parent in self.parents)):
            count = worked_out_from(counts)
            if not 1 <= count <= LARGEST_NUMBER:
                raise impossible(
                    self.fact, f"it would leave {self.market.lines.ids[line]} with {count:.0f} shares."
                )
            counts[line] = count

    def _measure_gap(self) -> None:
        for parent in self.parents:
            parent.measure_gap(self.line, self.fact)

    def _note_holding(self, ratio: float, **details: Any) -> None:
        self.today.holding_changes.append(HoldingChange(self.fact.id, self.line, ratio, **details))

    def _note_action(self, line: int) -> None:
        for parent in self.parents:
            parent.note(line, self.fact.kind, "corporate_action", self.fact.id)

    def _note_cause(self, line: int) -> None:
        for parent in self.parents:
            parent.causes[line] = self._cause

    @property
    def _cause(self) -> EligibilityChange:
        return EligibilityChange(self.fact.kind, self.fact.id)

    def _no_rate(self, source: str, target: str) -> CalculationError:
        return impossible(
            self.fact, f"no rate from {source} to {target} is on record before it.", "Record one"
        )

    def _require_alive(self, line: int) -> None:
        if line in self.market.ended_by:
            name, merger = self.market.lines.ids[line], self.market.ended_by[line]
            raise impossible(self.fact, f"{name} had already ended, by {merger}.")
