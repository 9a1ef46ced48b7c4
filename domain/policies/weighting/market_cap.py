"""Market-cap weights: the factor is 1, unless the rulebook caps them."""

import numpy as np

from groundrules.domain.arrays import Floats
from groundrules.domain.rulebook.groups import NO_GROUP
from groundrules.domain.rulebook.model import Capping
from .limits import capping_factors
from .weighing import WEIGHTINGS, Weighing


@WEIGHTINGS.add("cap")
def _market_cap(weighing: Weighing) -> Floats:
    seats, units, policy = weighing.seating.seats, weighing.seating.units, weighing.seating.rulebook.capping
    if policy is None:
        seats.capping = {}
    else:
        _update_unit_factors(weighing, policy)
    seats.capping |= weighing.given
    factors = np.ones(len(units))
    factors[list(seats.capping)] = list(seats.capping.values())
    return factors if units.are_lines else factors[units.market.company]


def _update_unit_factors(weighing: Weighing, policy: Capping) -> None:
    """Cap the scopes that are due. In the others an entrant gets 1, or a child its source's factor."""
    seating, held = weighing.seating, weighing.held
    seats, units = seating.seats, seating.units
    inherited = {
        units.of_line(line): seats.capping.get(units.named(fact.security, fact), 1.0)
        for line, fact in units.view.today.children.items()
    }
    for unit in units.in_id_order(held != seating.held_before):
        seats.capping.pop(unit, None)
        if held[unit] != NO_GROUP:
            seats.capping[unit] = inherited.get(unit, 1.0)
    for scope in sorted(weighing.afresh):
        lines = weighing.lines_in(scope)
        caps = weighing.by_unit(lines, weighing.investable_caps(scope, lines, "USD"))
        seats.capping |= capping_factors(weighing, policy, scope, caps)
    seats.capping = {unit: factor for unit, factor in seats.capping.items() if factor != 1}
