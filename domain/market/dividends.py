"""The last year's ordinary dividends, per share as shares stand today."""

from __future__ import annotations

from datetime import date

import attrs
import numpy as np

from ..arrays import Floats, Numbers, column, extended
from ..rulebook.model import LONGEST_DIVIDEND_WINDOW


@attrs.define
class Dividends:
    """A row for each dividend, oldest first.

    Amounts are in the line's own currency, and days are ordinals.
    """

    line: Numbers = column(np.intp)
    day: Numbers = column(np.intp)
    amount: Floats = column(np.float64)
    unfiled: list[tuple[int, int, float]] = attrs.Factory(list)
    """Those paid since the columns were last read. Adding them in one go is far quicker."""
    first: date | None = None
    """The earliest ex-date ever on record."""

    def __len__(self) -> int:
        return len(self.line) + len(self.unfiled)

    def pay(self, line: int, day: date, amount: float) -> None:
        """Add a dividend on its ex-date."""
        self.first = self.first or day
        self.unfiled.append((line, day.toordinal(), amount))

    def divide(self, line: int, ratio: float) -> None:
        """Spread a line's past dividends, and today's, over the shares that a split or bonus leaves."""
        self._move_unfiled_into_columns()
        self.amount[self.line == line] /= ratio

    def convert(self, line: int, rate: float) -> None:
        """Put a line's dividends into its new currency."""
        self._move_unfiled_into_columns()
        self.amount[self.line == line] *= rate

    def per_share(self, today: date, days: int, size: int) -> Floats:
        """Each line's dividends with an ex-date in the `days` calendar days up to today."""
        self._move_unfiled_into_columns()
        start = np.searchsorted(self.day, today.toordinal() - days, side="right")
        sums = np.bincount(self.line[start:], weights=self.amount[start:], minlength=size)
        return sums.astype(np.float64, copy=False)

    def _move_unfiled_into_columns(self) -> None:
        if self.unfiled:
            lines, days, amounts = zip(*self.unfiled, strict=True)
            start = np.searchsorted(self.day, days[-1] - LONGEST_DIVIDEND_WINDOW)
            self.line = extended(self.line[start:], lines)
            self.day = extended(self.day[start:], days)
            self.amount = extended(self.amount[start:], amounts)
            self.unfiled = []
