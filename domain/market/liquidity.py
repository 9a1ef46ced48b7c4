"""Monthly turnover, and the screen that tests it."""

from __future__ import annotations

from datetime import date

import attrs
import numpy as np

from ..arrays import Flags, Floats, Numbers, column, padded
from ..exact_arithmetic import at_least
from ..facts import RuleException
from ..rulebook.model import LiquidityScreen, ParentPolicy
from ..wording import percent


def threshold_fault(policy: ParentPolicy, fact: RuleException) -> str | None:
    """Why a `liquidity` exception is refused where it may only lower the threshold, if it is."""
    screen = policy.liquidity_screen
    if screen is None or (fact.fraction or 0) <= screen.turnover:
        return None
    asked, usual = percent(fact.fraction or 0), percent(screen.turnover)
    return f"a turnover threshold of {asked} is above the {usual} of {policy.id}, and may only be lower."


@attrs.define
class _Month:
    turnover: Floats = column(np.float64)
    days: Numbers = column(np.intp)

    def grow(self, size: int) -> None:
        self.turnover, self.days = padded(self.turnover, size, 0), padded(self.days, size, 0)


@attrs.define
class Turnover:
    months: dict[int, _Month] = attrs.Factory(dict)
    """By months since the year 0."""

    def add(self, day: date, lines: Numbers, volumes: Floats, investable_shares: Floats) -> None:
        number = day.year * 12 + day.month
        if number not in self.months:
            self.months = {old: month for old, month in self.months.items() if old >= number - 13}
            self.months[number] = _Month()
        month = self.months[number]
        month.grow(len(investable_shares))
        if (unknown := np.isnan(volumes)).any():
            lines, volumes = lines[~unknown], volumes[~unknown]
        shares = investable_shares[lines]
        month.turnover[lines] += np.divide(volumes, shares, out=np.zeros(len(lines)), where=shares > 0)
        month.days[lines] += 1

    def test(
        self, screen: LiquidityScreen, today: date, lines: slice, thresholds: Floats
    ) -> tuple[Flags, Flags]:
        """Which of a run of lines are liquid enough to stay, and which to enter."""
        size, now = len(thresholds), today.year * 12 + today.month
        counted, failed = np.zeros(size, np.int8), np.zeros(size, np.int8)
        for number, month in self.months.items():
            if now - screen.months <= number < now:
                month.grow(max(lines.stop, len(month.days)))
                counts = month.days[lines] >= screen.days_with_volume
                counted += counts
                failed += counts & ~at_least(month.turnover[lines], thresholds)
        allowed = np.where(counted == screen.months, screen.failures_to_enter, 0)
        return failed <= screen.failures_to_stay, failed <= allowed
