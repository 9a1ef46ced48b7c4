"""Levels and total returns, from the lines that are held."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from .. import index_days
from ..arrays import Floats, Numbers, total, where
from ..errors import CalculationError
from ..events.decisions import Closing, DayClosed, Holding
from ..market.securities import Market
from ..market.trading_day import MarketView
from ..rulebook.groups import NO_GROUP, Groups, PublishedIndex
from ..rulebook.model import Rulebook
from ..seating.seats import Caution
from .portfolio import Account, Portfolio


class Basket:
    """A family's lines in id order, arranged once for as long as they stay the same."""

    def __init__(
        self, market: Market, portfolio: Portfolio, indices: Sequence[PublishedIndex], groups: Groups
    ) -> None:
        self.indices, self._fixing = indices, groups.rulebook.fixing
        self.lines: Numbers = market.lines.in_id_order(portfolio.group != NO_GROUP)
        self.groups: Numbers = portfolio.group[self.lines]
        self._by_group = np.argsort(self.groups, kind="stable") if len(groups) > 1 else slice(None)
        bounds = np.searchsorted(self.groups[self._by_group], np.arange(len(groups) + 1)).tolist()
        spans = [slice(*pair) for pair in pairwise(bounds)]
        self._spans = [
            slice(0, len(self.lines)) if index.group is None else spans[index.group] for index in indices
        ]
        used = np.bincount(market.currency[self.lines], minlength=1).nonzero()[0].tolist()
        self.currencies = sorted(market.currencies.ids[number] for number in used)

    def counts(self) -> list[int]:
        """The number of lines in each index."""
        return [span.stop - span.start for span in self._spans]

    def sums(self, values: Floats) -> list[float]:
        """Each index's exact total of values given in id order."""
        arranged = values[self._by_group]
        return [total(arranged[span]) for span in self._spans]

    def index_of(self, group: int) -> str:
        """The narrowest index that holds a group."""
        return next((index.id for index in self.indices if index.group == group), self.indices[0].id)

    def holdings(self, view: MarketView, portfolio: Portfolio) -> dict[str, tuple[Holding, ...]]:
        """Each index's constituents, with their shares and factors."""
        market, lines = view.market, self.lines[self._by_group]
        rows = tuple(
            map(
                Holding,
                map(market.lines.ids.__getitem__, lines.tolist()),
                map(market.currencies.ids.__getitem__, market.currency[lines].tolist()),
                view.parent.shares[lines].astype(np.int64).tolist(),
                view.parent.index_investability(market)[lines].tolist(),
                portfolio.capping[lines].tolist(),
            )
        )
        return {index.id: rows[span] for index, span in zip(self.indices, self._spans, strict=True)}

    def worth(self, view: MarketView, portfolio: Portfolio, currency: str, per_share: Floats) -> Floats:
        """What an amount for each share comes to on each line's holding, in the index's currency."""
        lines, investability = self.lines, view.parent.index_investability(view.market)
        held = view.parent.shares[lines] * investability[lines] * portfolio.capping[lines]
        values: Floats = per_share[lines] * view.market.rates_into(currency, self._fixing)[lines] * held
        return values


def note_income(
    rulebook: Rulebook, view: MarketView, portfolio: Portfolio, basket: Basket, currency: str
) -> None:
    """At the open, work out what today's dividends add to each index's total return."""
    policy, market, day = rulebook.total_return, view.market, view.today.day
    ex_date = policy.policy != "annualised"
    if policy.policy == "none" or not (view.today.dividends if ex_date else market.dividends):
        return
    if ex_date:
        per_share = np.zeros(len(market))
        for line, amounts in view.today.dividends.items():
            for amount in amounts:
                per_share[line] += amount
    else:
        per_share = market.dividends.per_share(day, policy.window_days, len(market))
    paid = basket.worth(view, portfolio, currency, per_share)
    gross = net = basket.sums(paid) if paid.any() else [0.0] * len(basket.indices)
    if market.withholding and any(gross):
        tax = np.array([market.withholding.get(code) for code in market.countries.ids], dtype=np.float64)
        tax = tax[market.country[basket.lines]]
        net = basket.sums(paid * (1 - np.nan_to_num(tax)))
    for index, gross_cash, net_cash in zip(basket.indices, gross, net, strict=True):
        account = portfolio.accounts[index.id]
        scale = account.divisor and (account.divisor if ex_date else account.value * policy.days_a_year)
        account.income, account.net_income = (gross_cash / scale, net_cash / scale) if scale else (0.0, 0.0)
        if ex_date and account.income and account.income >= account.level:
            largest = market.lines.ids[basket.lines[paid.argmax()]]
            raise CalculationError(
                f"The dividends of {day}, the largest from {largest}, are worth all of {index.id} or more. "
                "Correct the amount or its currency, and run again."
            )


def close(
    rulebook: Rulebook, view: MarketView, portfolio: Portfolio, basket: Basket, currency: str, *, launch: bool
) -> DayClosed:
    """Value each index at the close, and move its level and returns on. A launch keeps its base value."""
    market, fixing = view.market, rulebook.fixing
    values = basket.sums(basket.worth(view, portfolio, currency, market.price))
    closings = []
    for index, value, count in zip(basket.indices, values, basket.counts(), strict=True):
        account = portfolio.accounts[index.id]
        if not launch:
            _advance(account, value, rulebook.total_return.policy)
        net_return = account.net_return if market.withholding else None
        closings.append(
            Closing(index.id, account.level, account.total_return, net_return, account.divisor, count)
        )
    return DayClosed(
        day=view.today.day,
        indices=tuple(closings),
        prices=market.price[basket.lines].astype("<f8", copy=False).tobytes(),
        rates={code: market.rates.rate(code, currency, fixing) or math.nan for code in basket.currencies},
    )


def _advance(account: Account, value: float, policy: str) -> None:
    """Move an index's level and returns on to a close at which its holdings are worth `value`."""
    previous = account.level
    if account.divisor is None or value == account.value:
        # Dividing again could move an unmoved level by its last bit.
        account.level = account.opening_level
    else:
        account.level = value / account.divisor
    account.value = value

    def grown(figure: float | None, income: float) -> float | None:
        if figure is None or not previous:
            return figure
        if policy == "annualised":
            return figure * (account.level / previous) * (1 + income)
        if policy == "ex-date-close":
            return figure * ((account.level + income) / previous)
        return figure * (account.level / (previous - income))

    account.total_return = grown(account.total_return, account.income)
    account.net_return = grown(account.net_return, account.net_income)


def stale_prices(rulebook: Rulebook, view: MarketView, basket: Basket) -> Iterator[Caution]:
    """A warning on the day that a constituent has gone too long without a close."""
    market, cutoff = view.market, index_days.shift(view.today.day, -rulebook.stale_days).toordinal()
    for place in where(market.last_close[basket.lines] == cutoff):
        line = basket.lines[place]
        if not market.suspended[line]:
            words = (
                f"{market.lines.ids[line]} has had no close for {rulebook.stale_days} index days, and is not "
                "suspended. Record its prices, a suspension or a deletion."
            )
            yield Caution(basket.groups.item(place), "stale-price", words)
