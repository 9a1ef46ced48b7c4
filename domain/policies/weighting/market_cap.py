"""Market-cap weights: the factor is 1, unless the rulebook caps them."""

import numpy as np

from groundrules.domain.arrays import Floats
from groundrules.domain.errors import CalculationError
from groundrules.domain.events.decisions import BoundLimit
from groundrules.domain.exact_arithmetic import at_least
from groundrules.domain.rulebook.groups import NO_GROUP
from groundrules.domain.rulebook.model import Capping, GroupLimit
from ..capping import capped_weights, factors_for
from .feasibility import shortfall
from .group_limits import Limits, limited_weights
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
    return factors if units.are_lines else factors[units.view.market.company]


def _update_unit_factors(weighing: Weighing, policy: Capping) -> None:
    """Cap the scopes that are due. In the others an entrant gets 1, or a child its source's factor."""
    seating, held = weighing.seating, weighing.held
    seats, units, market = seating.seats, seating.units, seating.units.view.market
    inherited = {
        units.of_line(line): seats.capping.get(units.of_line(market.line_of(fact.security, fact)), 1.0)
        for line, fact in units.view.today.children.items()
    }
    entrants: dict[int, list[int]] = {}
    for unit in units.in_id_order(held != seating.held_before):
        seats.capping.pop(unit, None)
        if held[unit] != NO_GROUP:
            seats.capping[unit] = inherited.get(unit, 1.0)
            entrants.setdefault(weighing.scope_of(int(held[unit])), []).append(unit)
    for scope in sorted({*weighing.afresh, *entrants}):
        caps = _unit_caps(weighing, scope)
        if scope in weighing.afresh:
            _cap(weighing, policy, scope, caps)
            continue
        value = sum(cap * seats.capping.get(unit, 1.0) for unit, cap in caps.items())
        for unit in entrants[scope] if value else ():
            if (weight := caps[unit] * seats.capping[unit] / value) > policy.limit:
                words = (
                    f"{units.name(unit)} comes in at {weight:.1%}, above the cap. Consider a recap exception."
                )
                seating.warnings.append((scope, "recap", words))
    seats.capping = {unit: factor for unit, factor in seats.capping.items() if factor != 1}


def _unit_caps(weighing: Weighing, scope: int) -> dict[int, float]:
    units = weighing.seating.units
    lines = units.view.market.lines.in_id_order(weighing.lines_in(scope))
    caps: dict[int, float] = {}
    for unit, value in zip(
        units.of_lines(lines).tolist(), weighing.investable_caps(lines, "USD").tolist(), strict=True
    ):
        caps[unit] = caps.get(unit, 0.0) + value
    return caps


def _cap(weighing: Weighing, policy: Capping, scope: int, unit_caps: dict[int, float]) -> None:
    seating = weighing.seating
    seating.seats.capping |= dict.fromkeys(unit_caps, 1.0)
    order = sorted(
        filter(unit_caps.get, unit_caps), key=lambda unit: (-unit_caps[unit], seating.units.name(unit))
    )
    if not order:
        return
    caps = [unit_caps[unit] for unit in order]
    lines: dict[int, list[int]] = {unit: [] for unit in unit_caps}
    for line in seating.units.view.market.lines.in_id_order(weighing.lines_in(scope)).tolist():
        lines[seating.units.of_line(line)].append(line)
    bound: list[tuple[str, float, list[int]]] = []
    if limits := _limits_that_can_be_met(weighing, policy, scope, [lines[unit][0] for unit in order]):
        weights, binding = limited_weights(caps, limits)
        bound = [
            (limits.names[group], limits.of_groups.item(group), limits.members(group)) for group in binding
        ]
    else:
        weights, warning = capped_weights(policy, caps)
        if warning:
            seating.warnings.append((scope, "capping", f"Its {warning}."))
    seating.seats.capping.update(zip(order, factors_for(weights, caps), strict=True))
    for limit in dict.fromkeys(filter(None, (policy.limit, *policy.steps, policy.rest))):
        at_it = [
            place
            for place, weight in enumerate(weights)
            if at_least(weight, limit) and at_least(limit, weight)
        ]
        bound += [("each unit", limit, at_it)] if at_it else []
    ids = seating.units.view.market.lines.ids
    weighing.bound[scope] = tuple(
        BoundLimit(name, limit, tuple(sorted(ids[line] for place in places for line in lines[order[place]])))
        for name, limit, places in bound
    )


def _limits_that_can_be_met(
    weighing: Weighing, policy: Capping, scope: int, lines: list[int]
) -> Limits | None:
    """The group limits, less the last ones while they cannot be met. `lines` has one for each unit."""
    seating, stated = weighing.seating, list(policy.group_limits)
    while stated:
        limits = Limits.of(policy.limit, [(each.limit, _groups_of(weighing, each, lines)) for each in stated])
        if (why := shortfall(limits)) is None:
            return limits
        where = f" in {seating.groups.names[scope]}" if scope != NO_GROUP else ""
        words = f"The capping limits cannot all be met{where} on {seating.day}: {why}."
        if weighing.is_launch:
            raise CalculationError(f"{words} Loosen a limit, or hold more constituents.")
        seating.warnings.append((scope, "capping", f"{words} The limit by {stated.pop().by} was left out."))
    return None


def _groups_of(weighing: Weighing, limit: GroupLimit, lines: list[int]) -> list[str | None]:
    market = weighing.seating.units.view.market
    codes = map(market.country_of if limit.by == "country" else market.codes[limit.by].__getitem__, lines)
    return [code and f"{limit.by} {code[: limit.digits]}" for code in codes]
