"""Prices at an earlier close, kept so that weights can be worked out on them."""

from __future__ import annotations

from datetime import date

import attrs
import numpy as np

from ..arrays import Floats
from ..facts.board_exceptions import LONGEST_REFERENCE_DAYS

NO_RATE = np.inf
"""Stands for a line that had a price but no rate to US dollars. NaN is a line that had no price."""


def in_dollars(prices: Floats, rates: Floats) -> Floats:
    """Each line's price in US dollars, or `NO_RATE`, or NaN."""
    dollars: Floats = prices * rates
    if (unconverted := np.isnan(rates)).any():
        dollars[unconverted & ~np.isnan(prices)] = NO_RATE
    return dollars


@attrs.define
class RecentPrices:
    """The last few closes in US dollars, adjusted for actions since. A recap may name any of them."""

    closes: dict[date, dict[str, Floats]] = attrs.Factory(dict)
    """By day, and then by the fixing whose rates converted them. The unnamed rates have an empty name."""

    def add(self, day: date, by_fixing: dict[str, Floats]) -> None:
        """Keep today's close, and forget the one that no recap can reach any longer."""
        self.closes[day] = by_fixing
        if len(self.closes) > LONGEST_REFERENCE_DAYS:
            del self.closes[min(self.closes)]

    def scale(self, line: int, ratio: float) -> None:
        """Adjust a line's earlier prices as an action has adjusted its latest one."""
        for by_fixing in self.closes.values():
            for prices in by_fixing.values():
                prices[line : line + 1] *= ratio

    def at(self, close: date, fixing: str | None) -> Floats:
        """The prices of a close. It is empty for one before the first input, when no line had a price."""
        by_fixing = self.closes.get(close, {"": np.empty(0)})
        return by_fixing.get(fixing or "", by_fixing[""])
