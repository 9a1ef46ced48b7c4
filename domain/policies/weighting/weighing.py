"""What a weighting policy is given on one day, and what it reports besides the factors."""

from collections.abc import Callable, Collection, Mapping

import attrs
import numpy as np

from groundrules.domain.arrays import Flags, Floats, Numbers
from groundrules.domain.events.decisions import BoundLimit
from groundrules.domain.rulebook.groups import NO_GROUP
from groundrules.domain.seating.seats import SeatChanges
from ..registry import Policies

WHOLE = NO_GROUP
"""The scope of an index that is weighted as a whole. Otherwise each group is a scope."""


@attrs.define
class Weighing:
    """Columns have a cell for each line, but `held` has one for each unit."""

    seating: SeatChanges
    currency: str
    held: Numbers
    line_groups: Numbers
    line_groups_before: Numbers
    factors_before: Floats
    afresh: Collection[int]
    """The scopes that are weighted anew today. In the others, yesterday's weighting carries on."""
    is_launch: bool = False
    given: Mapping[int, float] = attrs.Factory(dict)
    """The factors that a launch gives some units, in place of its own weighting."""
    supplied: Mapping[int, float] = attrs.Factory(dict)
    """Each line's weight in today's table."""

    step_factors: dict[int, float] = attrs.Factory(dict)
    """The factor after each of the parent's steps that alters it, by the step's place."""
    causes: dict[int, str] = attrs.Factory(dict)
    """The fact behind a line's new factor, where no step of its own shows that."""
    bound: dict[int, tuple[BoundLimit, ...]] = attrs.Factory(dict)
    """The limits that bound in each scope that was capped."""

    def scope_of(self, group: int) -> int:
        return group if self.seating.rulebook.publish == "groups" else WHOLE

    def lines_in(self, scope: int) -> Flags:
        flags: Flags = self.line_groups != NO_GROUP if scope == WHOLE else self.line_groups == scope
        return flags

    def investable_caps(self, lines: Numbers, currency: str) -> Floats:
        """At the open, and at the rates that the levels use."""
        (market, today, parent, _), fixing = self.seating.units.view, self.seating.rulebook.fixing
        rates = market.rates_into(currency, fixing)[lines]
        if np.isnan(rates).any():
            raise market.missing_rate(int(lines[np.isnan(rates).argmax()]), currency, today.day, fixing)
        return market.price[lines] * rates * parent.shares[lines] * parent.index_investability(market)[lines]


WEIGHTINGS = Policies[Callable[[Weighing], Floats]]("weighting")
