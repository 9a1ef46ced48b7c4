"""Prices at an earlier close, kept so that weights can be worked out on them."""

from __future__ import annotations

from datetime import date

import attrs
import numpy as np

from .. import index_days
from ..arrays import Floats
from ..facts.board_exceptions import LONGEST_REFERENCE_DAYS

NO_RATE = np.inf
"""Stands for a line that had a price but no rate to US dollars. NaN is a line that had no price."""


@attrs.define
class ReferenceCloses:
    """The recent closes that recaps name as their reference, in US dollars and adjusted for actions since."""

    closes: dict[date, dict[str, Floats]] = attrs.Factory(dict)
    """By day, and then by the fixing whose rates converted them. The unnamed rates have an empty name."""

    def forget_old(self, close: date) -> None:
        """After a close, drop those that no later recap can reach."""
        earliest = index_days.shift(close, -LONGEST_REFERENCE_DAYS)
        self.closes = {day: prices for day, prices in self.closes.items() if day > earliest}

    def scale(self, line: int, ratio: float) -> None:
        """Adjust a line's earlier prices as an action has adjusted its latest one."""
        for by_fixing in self.closes.values():
            for prices in by_fixing.values():
                prices[line : line + 1] *= ratio

    def at(self, close: date, fixing: str | None) -> Floats | None:
        """The prices of a close, or None if it was not kept."""
        by_fixing = self.closes.get(close)
        return by_fixing.get(fixing or "", by_fixing[""]) if by_fixing else None
