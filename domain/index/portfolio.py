"""An index's books: what it holds, and the level, returns and divisor of each index that it publishes."""

from __future__ import annotations

import attrs
import numpy as np

from ..arrays import Floats, Numbers, column, padded
from ..rulebook.groups import NO_GROUP


@attrs.define
class Account:
    """The level, returns and divisor of one published index."""

    level: float
    total_return: float | None
    net_return: float | None
    divisor: float | None = None
    value: float = 0.0
    """At the latest close; from the open on, at the open."""
    opening_level: float = 0.0
    income: float = 0.0
    """What today's dividends add: index points if ex-date, the day's yield if annualised."""
    net_income: float = 0.0


@attrs.define
class Portfolio:
    """What one launch holds, with an account for each of its indices. Columns have a cell for each line."""

    group: Numbers = column(np.intp)
    """The group in which the line is held, or NO_GROUP."""
    capping: Floats = column(np.float64)
    accounts: dict[str, Account] = attrs.Factory(dict)

    def grow(self, size: int) -> None:
        """Make room for lines that have come on record since."""
        self.group, self.capping = padded(self.group, size, NO_GROUP), padded(self.capping, size, 1.0)
