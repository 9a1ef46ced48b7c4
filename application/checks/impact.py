"""The impact of an exposure: the error in each index's level or total return, in basis points."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from groundrules.domain.arrays import Floats, Numbers, padded
from groundrules.domain.exchange_rates import major_unit
from groundrules.domain.market.securities import Market
from .findings import BASIS_POINTS, DRIFT, Exposure

WHOLE = -1
"""In place of a group, for an index that holds every group."""


@attrs.define(slots=False)
class Holdings:
    """The value of each line in a launch's indices at one moment, and the group that it is held in."""

    values: Floats
    groups: Numbers

    def grown(self, size: int) -> Holdings:
        """The same, with room for lines that have been listed since."""
        return Holdings(padded(self.values, size, 0), padded(self.groups, size, 0))

    @cached_property
    def _totals(self) -> Floats:
        totals: Floats = np.bincount(self.groups, self.values)  # type: ignore[assignment]
        return np.where(totals > 0, totals, np.inf)

    @cached_property
    def total(self) -> float:
        """The value of all the lines. It is infinite if there are none, so that every weight is 0."""
        return float(self.values.sum()) or np.inf

    def weights(self, lines: Numbers, index_groups: Numbers) -> Floats:
        """A row for each index, given as a column of groups, and a column for each of the lines."""
        values, groups = self.values[lines], self.groups[lines]
        in_group = (index_groups == groups) * (values / self._totals[groups])
        return np.where(index_groups == WHOLE, values / self.total, in_group)


class Indices(NamedTuple):
    """A launch's indices on one day, or the whole market taken as one."""

    market: Market
    groups: Numbers
    """A column with each index's group."""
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

    def impact(self, exposure: Exposure, *, is_its_day: bool, is_gross: bool = False) -> Floats | None:
        """The impact on each index, or None if it cannot bear on them.

        After its day, only a gross exposure counts where no line enters or is reweighted.
        """
        if exposure.nature in ("table", "unknown"):
            return np.full(len(self.groups), self._of_the_whole(exposure) * BASIS_POINTS)
        lines, errors = self._converted(exposure) if exposure.nature == "rate" else self._named(exposure)
        if not len(lines):
            return None
        before, after = self.before.weights(lines, self.groups), self.after.weights(lines, self.groups)
        enters, leaves = (after > 0) & (before == 0), (before > 0) & (after == 0)
        match exposure.nature:
            case "shares" | "float" | "value" if self._follows(exposure):
                # On its day the index may not have taken the figure up yet, so it is judged from the old one.
                true = before * (is_its_day and exposure.nature != "value")
                misplaced = np.where(
                    true > 0, _scaled(true, errors) - true, after - _scaled(after, 1 / errors)
                )
                parts = DRIFT * abs(misplaced)
            case "shares" | "float" | "value" | "vanished":
                # They can only change who is in, which `seats.py` judges.
                return None
            case "absent":
                part = errors * self.market.rates_into(self.currency)[lines] / self.after.total
                parts = DRIFT * np.minimum(part, 1) * (self.groups == WHOLE)
            case "exit":
                parts = before * leaves * errors
            case "income" if not (self.has_total_return and is_its_day):
                return None
            case _ if is_its_day:
                parts = np.maximum(before, after) * errors
            case _:
                parts = after * (enters | is_gross | self.is_launch) * _of_the_wrong(errors)
        impacts: Floats = np.where(parts > 0, parts, 0).sum(axis=1) * BASIS_POINTS
        return impacts

    def _follows(self, exposure: Exposure) -> bool:
        """Whether the weights follow the figure in doubt. Otherwise it can only change who is in."""
        return self.weighting == "cap" or (self.weighting == "price" and exposure.nature == "value")

    def _of_the_whole(self, exposure: Exposure) -> float:
        if exposure.nature == "unknown":
            return 1.0
        if not self.family:
            return DRIFT * sum(exposure.errors.values())
        return DRIFT * exposure.errors.get(self.family, 0) * (self.weighting == "supplied")

    def _named(self, exposure: Exposure) -> tuple[Numbers, Floats]:
        """The exposure's lines that count here, with their errors."""
        number, before, after = self.market.lines.number, self.before.values, self.after.values
        held = {
            line: error
            for name, error in exposure.errors.items()
            if (line := number.get(name)) is not None
            and (after[line] or before[line] or exposure.nature == "absent")
        }
        return np.array(list(held), np.intp), np.array(list(held.values()), np.float64)

    def _converted(self, exposure: Exposure) -> tuple[Numbers, Floats]:
        """The lines whose rate into the index's currency is in doubt, with its error."""
        own, codes = major_unit(self.currency), map(major_unit, self.market.currencies.ids)
        by_currency = [
            max(exposure.errors.get(code, 0), exposure.errors.get(own, 0)) * (code != own) for code in codes
        ]
        errors = np.array(by_currency, np.float64)[self.market.currency]
        return errors.nonzero()[0], errors[errors != 0]


def rounded_bp(bp: float) -> float:
    """An impact without its last digits, which depend on the order of a sum."""
    return float(f"{bp:.6g}")


def _of_the_wrong(errors: Floats) -> Floats:
    """Errors as parts of the wrong figure, which is in the weights after its day. 1 or more is an excess."""
    return np.where(errors >= 1, errors / (1 + errors), np.minimum(errors / (1 - errors), 100))


def _scaled(weights: Floats, factors: Floats) -> Floats:
    return weights * factors / (1 - weights + weights * factors)
