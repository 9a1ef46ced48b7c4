"""A stake in basis points: the error in each index's level or total return, if the doubt is true."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from groundrules.domain.arrays import Floats, Numbers, padded
from groundrules.domain.exchange_rates import major_unit
from groundrules.domain.market.securities import Market
from .evidence.doubts import DRIFT, Stake

_BASIS_POINTS = 10_000


class Holdings(NamedTuple):
    """The value of each line in a launch's indices at one moment, and the group that it is held in."""

    values: Floats
    groups: Numbers

    def weights(self, lines: Numbers, index_groups: Sequence[int | None]) -> Floats:
        """A row for each index, given as its group or None for all, and a column for each of the lines."""
        size = int(lines.max(initial=0)) + 1
        values, groups = (padded(cells, max(size, len(cells)), 0) for cells in self)
        totals = np.bincount(groups, values, max(group or 0 for group in index_groups) + 1)
        rows = [
            values[lines] / (totals.sum() or 1)
            if group is None
            else values[lines] * (groups[lines] == group) / (totals[group] or 1)
            for group in index_groups
        ]
        return np.array(rows, np.float64)


class Indices(NamedTuple):
    """A launch's indices on one day, or the whole market taken as one."""

    market: Market
    groups: Sequence[int | None]
    before: Holdings
    """At the close before."""
    after: Holdings
    """At the open."""
    currency: str
    family: str = ""
    weighting: str = "cap"
    has_total_return: bool = True
    is_launch: bool = False
    """Whether this is the first open, at which every line counts as taken up."""

    def impact(self, stake: Stake, *, is_its_day: bool, is_gross: bool = False) -> Floats:
        """On each index. After its day, only a gross stake counts where no line enters or is reweighted."""
        if stake.nature in ("table", "unknown"):
            part = (
                1.0
                if stake.nature == "unknown"
                else DRIFT * stake.errors.get(self.family, 0) * (self.weighting == "supplied")
            )
            return np.full(len(self.groups), part * _BASIS_POINTS)
        if stake.nature == "rate":
            lines, errors = self._converted(stake)
        else:
            number = self.market.lines.number
            known = {number[name]: error for name, error in stake.errors.items() if name in number}
            lines, errors = np.array(list(known), np.intp), np.array(list(known.values()), np.float64)
        before, after = self.before.weights(lines, self.groups), self.after.weights(lines, self.groups)
        enters, leaves = (after > 0) & ((before == 0) | self.is_launch), (before > 0) & (after == 0)
        if stake.nature in ("shares", "value"):
            parts = DRIFT * self._misplaced(
                stake, before * (is_its_day and stake.nature == "shares"), after, errors
            )
            if self.weighting != "cap" and not (self.weighting == "price" and stake.nature == "value"):
                parts = (
                    DRIFT
                    * np.maximum(before, after)
                    * (leaves | (enters & (not self.is_launch) & (self.weighting != "supplied")))
                )
        elif stake.nature == "absent":
            total = self.after.values.sum() or np.inf
            parts = (
                DRIFT
                * np.minimum(errors * self.market.rates_into(self.currency)[lines] / total, 1)
                * np.array([[group is None] for group in self.groups])
            )
        elif stake.nature == "entry":
            parts = after * enters * (not self.is_launch) * errors
        elif stake.nature == "exit":
            parts = before * leaves * errors
        else:
            # After its day the wrong figure is in the weights too, which bounds what mending it can move.
            parts = (
                np.maximum(before, after) * errors
                if is_its_day
                else after * (enters | is_gross) * _of_the_wrong(errors)
            )
            parts *= stake.nature != "income" or self.has_total_return
        impacts: Floats = np.nansum(parts, axis=1) * _BASIS_POINTS
        return impacts

    def _misplaced(self, stake: Stake, true: Floats, recorded: Floats, factors: Floats) -> Floats:
        """The weight that a line has too much or too little of. The index may not have the new figure yet."""
        return np.where(
            true > 0, abs(_scaled(true, factors) - true), abs(recorded - _scaled(recorded, 1 / factors))
        )

    def _converted(self, stake: Stake) -> tuple[Numbers, Floats]:
        """Every line, with the error in its rate into the index's currency."""
        own = major_unit(self.currency)
        codes = map(major_unit, self.market.currencies.ids)
        errors = [max(stake.errors.get(code, 0), stake.errors.get(own, 0)) * (code != own) for code in codes]
        return np.arange(len(self.market)), np.array(errors, np.float64)[self.market.currency]


def _of_the_wrong(errors: Floats) -> Floats:
    """Errors that are parts of the true figure, as parts of the wrong one. One of 1 or more is an excess."""
    return np.where(errors >= 1, errors / (1 + errors), np.minimum(errors / (1 - errors), 100))


def _scaled(weights: Floats, factors: Floats) -> Floats:
    return weights * factors / (1 - weights + weights * factors)
