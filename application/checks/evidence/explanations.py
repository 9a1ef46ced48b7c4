"""What could account for a change in a line's price: a split, a spun-off child, or another currency."""

from __future__ import annotations

import math
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from groundrules.domain.exchange_rates import major_unit
from groundrules.domain.market.securities import NO_LINE
from groundrules.domain.messages import Cure
from . import cures
from .calendars import home_of
from .market_day import MarketDay, Newcomer
from .split_ratios import Ratio, apart

_SPIN_OFF_RATIOS = (*(Ratio(1, held) for held in (1, 2, 3, 4, 5, 6, 8, 10)), Ratio(2, 1), Ratio(3, 1))
# These are judgements. Some ratio makes almost any new ticker fit a fall, so a fit alone proves little.
_SAME_COUNT, _EXACT = 0.05, 0.002
_LEAST_TRADED = 0.003
"""On its first day a child trades at least this part of the shares handed out, as many holders sell."""
_MOST_NEWCOMERS = 3
"""Among more new tickers than this, one would fit by chance, so its count or volume must fit too."""


class Child(NamedTuple):
    """A new ticker that could have been spun off a line, and the terms on which it would."""

    ticker: str
    ratio: Ratio
    price: float

    def cure(self, parent: str, day: date) -> Cure:
        """Record the spin-off."""
        words = f"Record the spin-off of {self.ticker}, {self.ratio.new} for {self.ratio.held}"
        terms = {"child": self.ticker, "new": self.ratio.new, "held": self.ratio.held, "price": self.price}
        return cures.record_event(words, "spin_off", parent, effective=day, **terms)


def likeliest_child(day: MarketDay, line: int, fall: float, tolerance: float) -> Child | None:
    """The ticker first quoted today that is worth a line's fall, within a tolerance, at a usual ratio."""
    fitting = sorted(
        (not is_proven, off, Child(newcomer.ticker, ratio, price))
        for newcomer in day.newcomers
        for ratio, price, off, is_proven in _fits(day, line, newcomer, fall)
        if off <= tolerance
    )
    return fitting[0][2] if fitting else None


def _fits(
    day: MarketDay, line: int, newcomer: Newcomer, fall: float
) -> Iterator[tuple[Ratio, float, float, bool]]:
    """Each ratio that a newcomer's count and volume allow.

    With it come the child's price, how far its worth is from the fall, and whether its count or its own
    previous close proves the ratio.
    """
    price = newcomer.previous_close if newcomer.previous_close > 0 else newcomer.close
    shares = math.nan if newcomer.line == NO_LINE else day.market.shares.item(newcomer.line)
    for ratio in _SPIN_OFF_RATIOS:
        handed_out = day.market.shares.item(line) * ratio.value
        has_its_count = apart(shares, handed_out) < _SAME_COUNT
        off = abs(price * ratio.value - fall)
        is_exact = newcomer.previous_close > 0 and off < fall * _EXACT
        is_belied = not math.isnan(shares) or newcomer.volume < handed_out * _LEAST_TRADED
        is_one_of_many = len(day.newcomers) > _MOST_NEWCOMERS and math.isnan(newcomer.volume)
        if has_its_count or is_exact or not (is_belied or is_one_of_many):
            yield ratio, price, off, has_its_count or is_exact


def split_cure(day: MarketDay, line: int, ratio: Ratio) -> Cure:
    """Record a split of a line today."""
    terms = {"effective": day.date, "new": ratio.new, "held": ratio.held}
    return cures.record_event(f"Record a {ratio} split", "split", day.name(line), **terms)


def other_currency(
    day: MarketDay, line: int, factor: float, tolerance: float, *, any_currency: bool
) -> tuple[str, float] | None:
    """The currency whose rate would multiply a line's price by this factor, and that rate.

    Among all currencies some rate fits any modest move. So without `any_currency`, only those of its likely
    other listings count: the dollar, and that of its own country.
    """
    own, country = day.market.currency_of(line), day.market.country_of(line)
    rates = {
        other: rate
        for other in sorted(day.market.rates.quotes)
        if other != major_unit(own) and (any_currency or other == "USD" or home_of(other) == country)
        if (rate := day.market.rates.rate(own, other)) and apart(factor, rate) < tolerance
    }
    return min(rates.items(), key=lambda each: apart(factor, each[1]), default=None)


def action_forms(day: MarketDay, line: int) -> list[Cure]:
    """Forms for the actions that lower a price, with blanks for the terms in the company's notice."""
    name, ratio = day.name(line), {"effective": day.date, "new": ..., "held": ...}
    return [
        cures.record_event("Record a spin-off", "spin_off", name, **ratio, child=..., price=...),
        cures.record_event(
            "Record a special dividend", "special_dividend", name, effective=day.date, amount=...
        ),
        cures.record_event("Record a rights issue", "rights", name, **ratio, price=...),
        cures.record_event("Record a bonus issue", "bonus", name, **ratio),
    ]
