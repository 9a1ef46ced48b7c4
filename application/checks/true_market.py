"""The market as it would be if a finding is true, for an index's rules to be run on. Nothing is changed."""

from __future__ import annotations

import math
from copy import copy
from datetime import date, timedelta
from typing import NamedTuple

import attrs
import numpy as np

from groundrules.domain.arrays import Flags, Floats, padded, where
from groundrules.domain.exchange_rates import major_unit
from groundrules.domain.market.liquidity import MonthlyTrading
from groundrules.domain.market.parent_day import ParentDay
from groundrules.domain.market.securities import Market
from groundrules.domain.market.trading_day import MarketView
from .findings import SMALLEST_FLOAT, Exposure, Finding

_YIELD_ERRORS = {
    "outsized-dividend": (-1,),
    "duplicate": (-1,),
    "undersized-dividend": (1,),
    "unrecorded-dividend": (1,),
    "wrong-terms": (-1, 1),
}
"""Whether each kind's true yield is lower or higher. A wrong date or tax rate leaves the yield as it is."""
_A_DAY = timedelta(days=1)


class Correction(NamedTuple):
    """One way in which an exposure may be put right."""

    exposure: Exposure
    lines: Flags
    by: Floats
    """Each line's true figure over that on record. For a dividend, it is what to add to the yield."""

    def of_no_line(self) -> Correction:
        """A correction that leaves every figure as it is on record."""
        return self._replace(lines=np.zeros_like(self.lines), by=np.ones_like(self.by))

    def applied(self, view: MarketView, close: date) -> MarketView:
        """A copy of the view with true figures, taking its latest figures to be those of a close.

        If the doubt is not in force at that close, only what it left in earlier caps and sums changes.
        """
        market, parent, today = copy(view.market), copy(view.parent), view.today.day
        nature, is_in_force = self.exposure.nature, self.exposure.is_in_force(close)
        by = self.by if is_in_force else np.ones_like(self.by)
        match nature:
            case "vanished":
                parent.universes = np.where(self.lines & is_in_force, 0, parent.universes)
            case "income":
                market.dividends = attrs.evolve(market.dividends, unfiled=list(market.dividends.unfiled))
                for line in where(self.lines & is_in_force):
                    market.dividends.pay(line, today, by[line] * market.price[line])
            case "float":
                recorded = np.where(np.isnan(market.free_float), parent.investability, market.free_float)
                true = np.where(by != 1, np.minimum(np.maximum(recorded, SMALLEST_FLOAT) * by, 1), recorded)
                parent.investability = np.where(
                    _has_followed(parent.investability, recorded, true), true, parent.investability
                )
                market.free_float = np.where(np.isnan(market.free_float), np.nan, true)
            case "price":
                market.price = market.price * by
            case "shares" if self.exposure.is_in_force(today):
                has_followed = _has_followed(parent.shares, market.shares, market.shares * by)
                parent.shares = parent.shares * np.where(has_followed, by, 1)
                if is_in_force and not has_followed.any():
                    return view
            case _:
                # A wrong rate is a wrong size too, and leaves the yield alone.
                parent.shares = parent.shares * by
        if nature in ("price", "rate", "shares", "value"):
            parent.closing_caps = {
                day: caps * self.by[: len(caps)] if self.exposure.is_in_force(day) else caps
                for day, caps in parent.closing_caps.items()
            }
        if nature in ("shares", "value", "float"):
            parent.turnover = self._in_the_months(parent.turnover, 1 / self.by, today)
        elif nature in ("price", "rate") and parent.traded_value is not None:
            parent.traded_value = self._in_the_months(parent.traded_value, self.by, today)
        return _screened_again(view, view._replace(market=market, parent=parent), where(self.lines))

    def _in_the_months(self, trading: MonthlyTrading, by: Floats, today: date) -> MonthlyTrading:
        """Monthly sums in which each day of the doubt is multiplied. A month's days are taken as alike."""
        months = {}
        for number, month in trading.months.items():
            first, after = (date(n // 12, n % 12 + 1, 1) for n in (number - 1, number))
            last = min(after - _A_DAY, today)
            doubted = max(first, self.exposure.day), min(last, self.exposure.until or last)
            part = _index_days_in(*doubted) / max(_index_days_in(first, last), 1)
            too_large_by = 1 + part * (1 / by[: len(month.total)] - 1)
            months[number] = attrs.evolve(month, total=month.total / too_large_by)
        return MonthlyTrading(months)


def corrections(market: Market, finding: Finding, exposure: Exposure) -> list[Correction]:
    """The ways in which an exposure may be put right. An error of unknown sign gives two."""
    errors = np.zeros(len(market))
    if exposure.nature == "rate":
        by_currency = [exposure.errors.get(major_unit(code), 0.0) for code in market.currencies.ids]
        errors = np.array(by_currency).take(market.currency)
    else:
        for name, error in exposure.errors.items():
            if (line := market.lines.number.get(name)) is not None:
                errors[line] = error
    lines = errors > 0
    match exposure.nature:
        case "income":
            factors = [sign * errors for sign in _YIELD_ERRORS.get(finding.kind, ())]
        case "price" if finding.log_ratio:
            # A jump is too large if its own close is wrong, or if the close before is too small.
            jump = finding.log_ratio if exposure.day < finding.date else -finding.log_ratio
            factors = [np.where(lines, math.exp(jump), 1)]
        case "price" | "rate":
            factors = [1 + errors, 1 / (1 + errors)]
        case _:
            factors = [1 / np.where(lines, errors, 1)]
    return [Correction(exposure, lines, by) for by in factors]


def with_caps(view: MarketView, caps: Floats, *, by_price: bool) -> MarketView:
    """A copy of the view in which each line's price, or else its count, gives an earlier close's full cap."""
    market, parent = copy(view.market), copy(view.parent)
    change = np.nan_to_num(padded(caps, len(market), np.nan) / parent.full_caps(market), nan=1.0)
    if by_price:
        market.price = market.price * change
    else:
        parent.shares = parent.shares * change
    return view._replace(market=market, parent=parent)


def _index_days_in(first: date, last: date) -> int:
    return max(int(np.busday_count(first, last + _A_DAY)), 0)


def _has_followed(in_force: Floats, recorded: Floats, true: Floats) -> Flags:
    """Where a parent series has taken up a doubtful figure. It may wait for its quarterly update."""
    is_nearer = (in_force == recorded) | (abs(np.log(in_force / recorded)) < abs(np.log(in_force / true)))
    has_followed: Flags = is_nearer & (true != recorded)
    return has_followed


def _screened_again(view: MarketView, true: MarketView, lines: list[int]) -> MarketView:
    """Give lines the results that their true figures get from the parent series' screens.

    The screens may have last run before the doubt arose. So a result changes only where the true figure and
    the recorded one would now get different results.
    """
    parent, was_liquid = true.parent, view.parent.liquid.copy()
    for line, change in view.notes.causes.items():
        # Today's change is taken back, since it is harder to enter than to stay.
        was_liquid[line] = change.what == "liquidity_screen" and not was_liquid[line]
    (floats, liquid), (true_floats, true_liquid) = (
        _results(each, lines, was_liquid) for each in (view, true)
    )
    parent.passes_float = np.where(floats != true_floats, true_floats, parent.passes_float)
    parent.liquid = np.where(liquid != true_liquid, true_liquid, parent.liquid)
    return true


def _results(view: MarketView, lines: list[int], was_liquid: Flags) -> tuple[Flags, Flags]:
    """Which lines would pass the float screen, and which the liquidity screen, if those ran today."""
    market, day = view.market, view.today.day
    parent = attrs.evolve(view.parent, passes_float=view.parent.passes_float.copy(), line_faults={})
    today = ParentDay(parent, market, day)
    for line in lines:
        today.screen_float(line)
    may_stay, may_enter = parent.test_liquidity(market, day, slice(0, len(market)))
    return parent.passes_float, np.where(was_liquid, may_stay, may_enter)
