"""What each kind of fact does to the market and to every parent series."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np

from .. import facts
from ..events.recorded import Amendment
from ..exact_arithmetic import as_typed, whole_shares
from ..facts import Fact
from ..facts.fields import LARGEST_NUMBER
from .parent_series import Cause, ParentChanges, ParentSeries, universe_bits
from .securities import CLASSIFICATIONS, AppliedFacts, Halt, Market, impossible


class Opening:
    """The market and its parent series while a day's facts apply."""

    def __init__(
        self, market: Market, today: AppliedFacts, parents: Sequence[tuple[ParentSeries, ParentChanges]]
    ) -> None:
        self.market, self.today, self.parents = market, today, parents

    def apply(self, fact: Fact) -> None:
        line = self.market.line_of(fact.security, fact) if fact.security else -1
        _EFFECTS[type(fact)](self, fact, line)

    def convert(self, fact: Fact, amount: float, source: str, target: str) -> float:
        rate = self.market.rates.rate(source, target)
        if rate is None:
            raise impossible(fact, f"no rate from {source} to {target} is on record before it.", "Record one")
        return amount * rate

    def adjust(
        self, fact: Fact, line: int, formula: Callable[[float], float], ratio: Fraction | None = None
    ) -> None:
        """Reprice a line, and multiply its shares by `ratio`."""
        market = self.market
        before = market.price.item(line)
        if (after := formula(before)) <= 0:
            raise impossible(
                fact, f"it would take the price of {fact.security} from {before:g} to {after:g}."
            )
        market.price[line] = after
        self.today.repricings.append((line, formula))
        if ratio is not None:
            self.set_shares(fact, line, lambda shares: whole_shares(shares[line], ratio))
        self.note_action(fact, line)

    def set_shares(self, fact: Fact, line: int, worked_out_from: Callable[[Any], float]) -> None:
        """True shares come from true shares, and each series' shares from its own."""
        for shares in (self.market.shares, *(parent.shares for parent, _ in self.parents)):
            count = worked_out_from(shares)
            if not 1 <= count <= LARGEST_NUMBER:
                raise impossible(
                    fact, f"it would leave {self.market.lines.ids[line]} with {count:.0f} shares."
                )
            shares[line] = count

    def note_action(self, fact: Fact, line: int) -> None:
        for parent, notes in self.parents:
            parent.note(self.market, notes, line, fact.kind, "corporate_action", fact.id)

    def note_cause(self, fact: Fact, line: int) -> None:
        for _, notes in self.parents:
            notes.causes[line] = Cause(fact.kind, fact.id)

    def require_alive(self, fact: Fact, line: int) -> None:
        if line in self.market.ended_by:
            name, merger = self.market.lines.ids[line], self.market.ended_by[line]
            raise impossible(fact, f"{name} had already ended, by {merger}.")


_FactT = TypeVar("_FactT", bound=Fact)
_Effect = Callable[[Opening, _FactT, int], None]
_EFFECTS: dict[type[Fact], _Effect[Any]] = {}


def _effect(*kinds: type[_FactT]) -> Callable[[_Effect[_FactT]], _Effect[_FactT]]:
    def register(effect: _Effect[_FactT]) -> _Effect[_FactT]:
        _EFFECTS.update(dict.fromkeys(kinds, effect))
        return effect

    return register


def _ratio(new: float, held: float) -> Fraction:
    return as_typed(new) / as_typed(held)


def _cash(opening: Opening, fact: facts.CashPayment, line: int) -> float:
    if fact.currency is None:
        return fact.amount
    return opening.convert(fact, fact.amount, fact.currency, opening.market.currency_of(line))


@_effect(facts.Addition, facts.FastEntry)
def _add(opening: Opening, fact: facts.Addition, line: int) -> None:
    market, day = opening.market, opening.today.day
    opening.require_alive(fact, line)
    if fact.price is not None and not market.is_priced(line):
        market.price[line], market.last_close[line] = fact.price, day.toordinal()
    if isinstance(fact, facts.FastEntry):
        opening.today.fast_entries[line] = fact
    for parent, _ in opening.parents:
        parent.universes[line] |= universe_bits(fact.universes)
        parent.screen_float(market, line, day)
        parent.liquid[line] = isinstance(fact, facts.FastEntry) or parent.test_liquidity(market, day)[1][line]
    opening.note_cause(fact, line)


@_effect(facts.Dividend)
def _pay_dividend(opening: Opening, fact: facts.Dividend, line: int) -> None:
    opening.market.dividends.pay(line, opening.today.day, _cash(opening, fact, line))


@_effect(facts.SpecialDividend, facts.CapitalRepayment)
def _repay(opening: Opening, fact: facts.CashPayment, line: int) -> None:
    if opening.market.is_priced(line):
        amount = _cash(opening, fact, line)
        opening.adjust(fact, line, lambda price: price - amount)


@_effect(facts.SpinOff)
def _spin_off(opening: Opening, fact: facts.SpinOff, line: int) -> None:
    market, ratio = opening.market, _ratio(fact.new, fact.held)
    child = market.lines.number.get(fact.child, market.tickers.get(fact.child))
    if child is None or not market.is_priced(child):
        child = _create_child(opening, fact, line, ratio)
    if market.is_priced(line):
        child_price = market.price.item(child) if fact.price is None else fact.price
        if child_price != child_price:
            raise impossible(fact, f"{fact.child} has no close yet, and the fact gives no price for it.")
        worth = float(ratio) * opening.convert(
            fact, child_price, market.currency_of(child), market.currency_of(line)
        )
        opening.adjust(fact, line, lambda price: price - worth)


def _create_child(opening: Opening, fact: facts.SpinOff, line: int, ratio: Fraction) -> int:
    market = opening.market
    states_weighting = fact.free_float is not None or fact.foreign_limit is not None
    described = facts.Security(
        security=fact.child,
        company=fact.company,
        currency=fact.currency or market.currency_of(line),
        country=fact.country or market.country_of(line),
        shares=1,
        **{name: getattr(fact, name) or market.codes[name][line] for name in CLASSIFICATIONS},  # type: ignore[arg-type]
    )
    if fact.child not in market.lines.number:
        market.list_securities([described])
        for parent, _ in opening.parents:
            parent.list_securities(market, [described])
    child = market.lines.number[fact.child]
    market.describe_again(child, described)
    if any(
        _classification(market, other) != _classification(market, child)
        for other in market.lines_of_company(child)
    ):
        raise impossible(
            fact, f"{fact.child} would differ in country or classification from its company's lines."
        )
    market.free_float[child] = market.free_float[line] if fact.free_float is None else fact.free_float
    market.foreign_limit[child] = (
        market.foreign_limit[line] if fact.foreign_limit is None else fact.foreign_limit
    )
    if fact.investability is not None and fact.free_float is None:
        market.free_float[child] = np.nan
    market.price[child], market.last_close[child] = fact.price, opening.today.day.toordinal()
    opening.set_shares(fact, child, lambda shares: fact.shares or whole_shares(shares[line], ratio))
    for parent, _ in opening.parents:
        parent.investability[child] = parent.investability[line]
        if fact.investability is not None:
            parent.investability[child] = fact.investability
        elif states_weighting:
            parent.investability[child] = parent.target_investability(market, child)
        parent.universes[child] = (
            parent.universes[line] if fact.universes is None else universe_bits(fact.universes)
        )
        parent.liquid[child] = True
        parent.screen_float(market, child, opening.today.day)
    opening.today.children[child] = fact
    opening.note_cause(fact, child)
    return child


def _classification(market: Market, line: int) -> object:
    return market.country_of(line), market.codes_of(line)


@_effect(facts.Rights)
def _issue_rights(opening: Opening, fact: facts.Rights, line: int) -> None:
    ratio = _ratio(fact.new, fact.held)
    # With no price to compare, the offer counts as taken up.
    if not opening.market.price[line] <= fact.price:
        paid, growth = float(ratio) * fact.price, float(1 + ratio)
        opening.adjust(fact, line, lambda price: (price + paid) / growth, 1 + ratio)


@_effect(facts.Buyback)
def _buy_back(opening: Opening, fact: facts.Buyback, line: int) -> None:
    kept = 1 - as_typed(fact.fraction)
    opening.adjust(fact, line, lambda price: (price - fact.fraction * fact.price) / float(kept), kept)


@_effect(facts.Bonus)
def _issue_bonus(opening: Opening, fact: facts.Bonus, line: int) -> None:
    _multiply_shares(opening, fact, line, 1 + _ratio(fact.new, fact.held))


@_effect(facts.Split)
def _split(opening: Opening, fact: facts.Split, line: int) -> None:
    _multiply_shares(opening, fact, line, _ratio(fact.new, fact.held))


def _multiply_shares(opening: Opening, fact: Fact, line: int, ratio: Fraction) -> None:
    opening.adjust(fact, line, lambda price: price / float(ratio), ratio)
    opening.market.dividends.divide(line, float(ratio))


@_effect(facts.Merger, facts.Conversion)
def _merge(opening: Opening, fact: facts.Merger, line: int) -> None:
    market = opening.market
    opening.require_alive(fact, line)
    if fact.acquirer is not None and (fact.new or fact.shares):
        acquirer = market.line_of(fact.acquirer, fact)
        opening.require_alive(fact, acquirer)
        ratio = _ratio(fact.new or 0, fact.held or 1)
        opening.set_shares(
            fact, acquirer, lambda shares: fact.shares or shares[acquirer] + whole_shares(shares[line], ratio)
        )
        opening.note_action(fact, acquirer)
    market.ended_by[line] = fact.id
    opening.today.merged[line] = fact
    _leave(opening, fact, line, facts.UNIVERSES, fact.price)


@_effect(facts.Deletion)
def _delete(opening: Opening, fact: facts.Deletion, line: int) -> None:
    _leave(opening, fact, line, fact.universes, fact.price)


def _leave(opening: Opening, fact: Fact, line: int, universes: Sequence[str], price: float | None) -> None:
    for parent, notes in opening.parents:
        if parent.universes[line] & universe_bits(universes):
            parent.universes[line] &= ~universe_bits(universes)
            notes.causes[line] = Cause(fact.kind, fact.id)
    if price is not None:
        opening.today.exit_prices[line] = price


@_effect(facts.ShareChange)
def _change_shares(opening: Opening, fact: facts.ShareChange, line: int) -> None:
    opening.market.shares[line] = fact.shares
    for parent, notes in opening.parents:
        parent.measure_gap(opening.market, notes, line, fact)


@_effect(facts.FreeFloatChange)
def _change_float(opening: Opening, fact: facts.FreeFloatChange, line: int) -> None:
    if fact.free_float is not None:
        opening.market.free_float[line] = fact.free_float
    if fact.foreign_limit is not None:
        opening.market.foreign_limit[line] = fact.foreign_limit
    for parent, notes in opening.parents:
        parent.measure_gap(opening.market, notes, line, fact)


@_effect(facts.WeightingChange)
def _change_weighting(opening: Opening, fact: facts.WeightingChange, line: int) -> None:
    if fact.shares is not None:
        opening.market.shares[line] = fact.shares
    if fact.investability is not None:
        opening.market.free_float[line] = np.nan
    for parent, notes in opening.parents:
        shares = fact.shares or parent.shares.item(line)
        factor = parent.investability.item(line) if fact.investability is None else fact.investability
        parent.reweight(opening.market, notes, line, shares, factor, "weighting", fact.id)


@_effect(facts.Reclassification)
def _reclassify(opening: Opening, fact: facts.Reclassification, named: int) -> None:
    market = opening.market
    for line in market.lines_of_company(named):
        for name, codes in market.codes.items():
            codes[line] = getattr(fact, name) or codes[line]
        if fact.country is not None:
            market.country[line] = market.countries.add([fact.country])[0]
        opening.today.reclassified[line] = fact


@_effect(facts.Suspension)
def _suspend(opening: Opening, fact: facts.Suspension, line: int) -> None:
    if not opening.market.suspended[line]:
        opening.market.suspended[line] = True
        opening.market.halts[line] = Halt(fact)


@_effect(facts.Resumption)
def _resume(opening: Opening, fact: facts.Resumption, line: int) -> None:
    market = opening.market
    if market.suspended[line]:
        market.suspended[line] = False
        market.halts[line].resumed = True
        market.last_close[line] = opening.today.day.toordinal()
        for _, notes in opening.parents:
            notes.causes.setdefault(line, Cause(fact.kind, fact.id))


@_effect(facts.Rename)
def _rename(opening: Opening, fact: facts.Rename, line: int) -> None:
    if fact.ticker is not None:
        opening.market.tickers.pop(fact.ticker, None)
        opening.market.tickers[fact.ticker] = line


@_effect(facts.RuleException)
def _make_exception(opening: Opening, fact: facts.RuleException, line: int) -> None:
    market = opening.market
    if fact.action == "exclude":
        market.exclusions.append(fact)
    elif fact.action == "retain":
        if line in market.halts:
            market.halts[line].retained = True
    elif fact.country is not None and fact.fraction is not None:
        market.turnover_thresholds[fact.country] = fact.fraction
    else:
        opening.today.exceptions.append(fact)


@_effect(Amendment)
def _amend(opening: Opening, fact: Amendment, _: int) -> None:
    opening.today.amendments.append(fact)
