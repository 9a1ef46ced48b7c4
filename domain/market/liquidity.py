"""How much each line has traded in recent months, and the liquidity screen that tests it."""

from __future__ import annotations

from datetime import date

import attrs
import numpy as np

from ..arrays import Flags, Floats, Numbers, column, padded
from ..exact_arithmetic import at_least
from ..facts import RuleException
from ..rulebook.model import LiquidityScreen, ParentPolicy
from ..wording import percent

# The twelve whole months that a screen can read, and one more because a weekend can close a month late.
_MONTHS_KEPT = 13


def threshold_fault(policy: ParentPolicy, fact: RuleException) -> str | None:
    """Why a `liquidity` exception is refused, if it would raise the threshold."""
    screen = policy.liquidity_screen
    if screen is None or (fact.fraction or 0) <= screen.turnover:
        return None
    asked, usual = percent(fact.fraction or 0), percent(screen.turnover)
    return f"a turnover threshold of {asked} is above the {usual} of {policy.id}, and may only be lower."


@attrs.define
class _Month:
    """One calendar month, with a cell for each line."""

    total: Floats = column(np.float64)
    days: Numbers = column(np.intp)

    def grow(self, size: int) -> None:
        self.total, self.days = padded(self.total, size, 0), padded(self.days, size, 0)


def _month_number(day: date) -> int:
    return day.year * 12 + day.month


@attrs.define
class MonthlyTrading:
    """For each line and each recent calendar month: a sum over its days with a volume, and their number."""

    months: dict[int, _Month] = attrs.Factory(dict)
    """By months since the year 0, oldest first."""

    def add(self, day: date, lines: Numbers, amounts: Floats, size: int) -> None:
        """Count one day's amount for some of the market's `size` lines."""
        number = _month_number(day)
        if number not in self.months:
            self.months = {old: month for old, month in self.months.items() if old >= number - _MONTHS_KEPT}
            self.months[number] = _Month()
        month = self.months[number]
        month.grow(size)
        month.total[lines] += amounts
        month.days[lines] += 1

    def daily_mean(self, today: date, months: int, size: int) -> Floats:
        """Each line's mean over this month so far and the `months` - 1 before it. NaN if it had no day."""
        sums, days = np.zeros(size), np.zeros(size, np.intp)
        for number, month in self.months.items():
            if number > _month_number(today) - months:
                month.grow(size)
                sums, days = sums + month.total, days + month.days
        means: Floats = np.divide(sums, days, out=np.full(size, np.nan), where=days > 0)
        return means

    def test_turnover(
        self, screen: LiquidityScreen, today: date, lines: slice, thresholds: Floats
    ) -> tuple[Flags, Flags]:
        """Which of a run of lines are liquid enough to stay, and which to enter."""
        size, now = len(thresholds), _month_number(today)
        counted, failed = np.zeros(size, np.int8), np.zeros(size, np.int8)
        for number, month in self.months.items():
            if now - screen.months <= number < now:
                month.grow(max(lines.stop, len(month.days)))
                counts = month.days[lines] >= screen.days_with_volume
                counted += counts
                failed += counts & ~at_least(month.total[lines], thresholds)
        allowed = np.where(counted == screen.months, screen.failures_to_enter, 0)
        return failed <= screen.failures_to_stay, failed <= allowed
