"""Findings about units that enter between two cappings, with more weight than the limits would allow them."""

from __future__ import annotations

import math

from groundrules.domain.arrays import Floats, Numbers, where
from groundrules.domain.rulebook.groups import NO_GROUP
from groundrules.domain.rulebook.model import Capping
from groundrules.domain.seating.seats import Caution
from groundrules.domain.wording import percent
from ..capping import capped_weights
from .limits import TOLERANCE
from .weighing import Weighing

_OVERWEIGHT = 1.25
"""Times the weight that a capping would give. It is our judgement of more than drift would explain."""


def note_large_entrants(weighing: Weighing, policy: Capping, factors: Floats) -> None:
    """Raise a finding for each unit that enters too large, on a day when its scope is not capped."""
    seating, held = weighing.seating, weighing.held
    entrants = where((held != seating.held_before) & (held != NO_GROUP))
    scopes = {weighing.scope_of(held.item(unit)) for unit in entrants}
    for scope in sorted(scopes.difference(weighing.afresh)):
        lines = weighing.lines_in(scope)
        caps = weighing.investable_caps(scope, lines, weighing.currency)
        values = weighing.by_unit(lines, caps * factors[lines])
        if not (whole := math.fsum(values.values())):
            continue
        due = _weights_under_a_floor(weighing, policy, lines, caps)
        for unit in sorted(values.keys() & entrants, key=seating.units.name):
            name, weight = seating.units.name(unit), values[unit] / whole
            if weight > policy.limit + TOLERANCE:
                words = f"{name} comes in at {weight:.1%}, above the limit of {percent(policy.limit)}."
                excess = weight - policy.limit
                seating.warnings.append(Caution(scope, "entrant-above-limit", words, name, excess))
            elif unit in due and weight > due[unit] * _OVERWEIGHT:
                words = (
                    f"{name} comes in at {weight:.2%}, where a capping would give it {due[unit]:.2%}. An "
                    "entrant gets the factor of the line that the floor lifted most."
                )
                excess = weight - due[unit]
                seating.warnings.append(Caution(scope, "entrant-overweight", words, name, excess))


def _weights_under_a_floor(
    weighing: Weighing, policy: Capping, lines: Numbers, caps: Floats
) -> dict[int, float]:
    """What a capping of `cap` weights would give each unit today, if the limits have a floor.

    New children are left out, since each only carries on a part of its parent's weight.
    """
    units = weighing.seating.units
    if not policy.floor or weighing.seating.rulebook.weighting.policy != "cap":
        return {}
    of_units = weighing.by_unit(lines, caps)
    order = weighing.largest_first(of_units)
    weights, _ = capped_weights(policy, [of_units[unit] for unit in order])
    children = set(map(units.of_line, units.view.today.children))
    return {unit: weight for unit, weight in zip(order, weights, strict=True) if unit not in children}
