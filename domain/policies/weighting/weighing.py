"""What a weighting policy is given on one day, and what it reports besides the factors."""

from collections.abc import Callable, Collection, Mapping

import attrs
import numpy as np

from groundrules.domain.arrays import Flags, Floats, Numbers, padded
from groundrules.domain.events.decisions import BoundLimit
from groundrules.domain.market.reference_prices import NO_RATE
from groundrules.domain.rulebook.groups import NO_GROUP
from groundrules.domain.seating.seats import Reference, SeatChanges
from ..registry import Policies

WHOLE = NO_GROUP
"""The scope of an index that is weighted as a whole. Otherwise each group is a scope."""


@attrs.define
class Weighing:
    """One index's constituents on one day, ready to be given their factors.

    Columns have a cell for each line, but `held` has one for each unit.
    """

    seating: SeatChanges
    currency: str
    held: Numbers
    line_groups: Numbers
    line_groups_before: Numbers
    factors_before: Floats
    afresh: Collection[int] = ()
    """The scopes that are weighted anew today. In the others, yesterday's weighting carries on."""
    is_launch: bool = False
    given: Mapping[int, float] = attrs.Factory(dict)
    """The factors that a launch gives some units, in place of its own weighting."""
    supplied: Mapping[int, float] = attrs.Factory(dict)
    """Each line's weight in today's table."""
    references: Mapping[int, Reference] = attrs.Factory(dict)
    """For the scopes that are weighted anew at the prices of an earlier close."""

    step_factors: dict[int, float] = attrs.Factory(dict)
    """The factor after each of the parent's steps that alters it, by the step's place."""
    causes: dict[int, str] = attrs.Factory(dict)
    """The fact behind a line's new factor, where no step of its own shows that."""
    bound: dict[int, tuple[BoundLimit, ...]] = attrs.Factory(dict)
    """The limits that bound in each scope that was capped."""

    def scope_of(self, group: int) -> int:
        """The scope in which a group's lines are weighted."""
        return group if self.seating.rulebook.publish == "groups" else WHOLE

    def lines_in(self, scope: int) -> Numbers:
        """The lines that a scope holds today, in id order."""
        flags: Flags = self.line_groups != NO_GROUP if scope == WHOLE else self.line_groups == scope
        return self.seating.units.market.lines.in_id_order(flags)

    def prices(self, scope: int, lines: Numbers, currency: str) -> Floats:
        """The prices to weight by: a scope's reference prices in US dollars, or else those at the open."""
        if (reference := self.references.get(scope)) is None:
            return self._at_the_open(lines, currency)
        market = self.seating.units.market
        prices = padded(reference.prices, len(market), np.nan)[lines]
        for line in lines[prices == NO_RATE].tolist():
            raise market.missing_rate(line, "USD", reference.close, self.seating.rulebook.fixing)
        had_none = np.isnan(prices)
        prices[had_none] = self._at_the_open(lines[had_none], "USD")
        return prices

    def _at_the_open(self, lines: Numbers, currency: str) -> Floats:
        market, fixing = self.seating.units.market, self.seating.rulebook.fixing
        return market.price[lines] * market.required_rates(lines, currency, self.seating.day, fixing)

    def investable_caps(self, scope: int, lines: Numbers, currency: str) -> Floats:
        """Today's investable shares, at the prices to weight by."""
        market, _, parent, _ = self.seating.units.view
        prices = self.prices(scope, lines, currency)
        return prices * parent.shares[lines] * parent.index_investability(market)[lines]

    def is_held_to_a_limit(self, scope: int, line: int) -> bool:
        """Whether a limit decided a line's weight in today's capping."""
        security = self.seating.units.market.lines.ids[line]
        return any(security in limit.securities for limit in self.bound.get(scope, ()))

    def by_unit(self, lines: Numbers, values: Floats) -> dict[int, float]:
        """Add up a figure over each unit's lines."""
        sums: dict[int, float] = {}
        for unit, value in zip(self.seating.units.of_lines(lines).tolist(), values.tolist(), strict=True):
            sums[unit] = sums.get(unit, 0.0) + value
        return sums

    def largest_first(self, figures: Mapping[int, float]) -> list[int]:
        """The units whose figure is not zero, in the order that a capping takes them. Ties go by name."""
        return sorted(
            filter(figures.get, figures), key=lambda unit: (-figures[unit], self.seating.units.name(unit))
        )


WEIGHTINGS = Policies[Callable[[Weighing], Floats]]("weighting")
