"""Holding any weighting's weights to a rulebook's limits, and reporting those that are left outside them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from groundrules.domain.errors import CalculationError
from groundrules.domain.events.decisions import BoundLimit
from groundrules.domain.exact_arithmetic import at_least
from groundrules.domain.rulebook.groups import NO_GROUP
from groundrules.domain.rulebook.model import Capping, GroupLimit
from groundrules.domain.seating.seats import Caution
from groundrules.domain.wording import listed, percent
from ..capping import capped_weights, factors_for
from .feasibility import shortfall
from .group_limits import Limits, limited_weights
from .weighing import Weighing

# The solver of group limits reaches 1e-12, so anything within this is rounding and no breach.
TOLERANCE = 1e-9
_GroupNames = dict[GroupLimit, list[str | None]]
"""For each group limit, the name of every unit's group under it, with the largest unit first."""


class _Breach(NamedTuple):
    words: str
    excess: float
    """The weight that would have to move to end it."""


def capping_factors(
    weighing: Weighing, policy: Capping, scope: int, uncapped: dict[int, float]
) -> dict[int, float]:
    """Each unit's capping factor, from figures to which the units' uncapped weights are in proportion."""
    seating, factors = weighing.seating, dict.fromkeys(uncapped, 1.0)
    order = weighing.largest_first(uncapped)
    if not order:
        return factors
    lines: dict[int, list[int]] = {unit: [] for unit in uncapped}
    for line in weighing.lines_in(scope).tolist():
        lines[seating.units.of_line(line)].append(line)
    caps = [uncapped[unit] for unit in order]
    groups = {each: _groups_of(weighing, each, [lines[u][0] for u in order]) for each in policy.group_limits}
    limits, reasons = _limits_that_can_be_met(weighing, policy, scope, groups)
    bound: list[tuple[str, float, list[int]]] = []
    if limits:
        weights, binding = limited_weights(caps, limits)
        bound = [(limits.names[n], limits.of_groups.item(n), limits.members(n)) for n in binding]
    else:
        weights, why = capped_weights(policy, caps)
        if why:
            reasons.append(_cannot_be_met(weighing, scope, why))
    for limit in dict.fromkeys(filter(None, _limits_of_units(policy))):
        if at_it := [n for n, w in enumerate(weights) if at_least(w, limit) and at_least(limit, w)]:
            bound.append(("floor" if limit == policy.floor else "each unit", limit, at_it))
    ids = seating.units.market.lines.ids
    weighing.bound[scope] = tuple(
        BoundLimit(name, limit, tuple(sorted(ids[line] for place in places for line in lines[order[place]])))
        for name, limit, places in bound
    )
    by_name = dict(zip(map(seating.units.name, order), weights, strict=True))
    seating.warnings += _cautions(policy, scope, by_name, groups, reasons)
    return factors | dict(zip(order, factors_for(weights, caps), strict=True))


def _limits_of_units(policy: Capping) -> tuple[float | None, ...]:
    large = policy.large if policy.policy == "concentration" else None
    return policy.limit, *policy.steps, policy.rest, large, policy.floor


def _cannot_be_met(weighing: Weighing, scope: int, why: str) -> str:
    in_group = f" in {weighing.seating.groups.names[scope]}" if scope != NO_GROUP else ""
    return f"The capping limits cannot all be met{in_group} on {weighing.seating.day}: {why}."


def _limits_that_can_be_met(
    weighing: Weighing, policy: Capping, scope: int, groups: _GroupNames
) -> tuple[Limits | None, list[str]]:
    """The group limits, less the last ones for as long as they cannot be met, and why each was left out."""
    stated, reasons = list(groups), list[str]()
    while stated:
        limits = Limits.of(policy.limit, [(each.limit, groups[each]) for each in stated])
        if (why := shortfall(limits)) is None:
            return limits, reasons
        words = _cannot_be_met(weighing, scope, why)
        if weighing.is_launch:
            remedy = f"Loosen a limit of {weighing.seating.rulebook.id}, or hold more constituents."
            raise CalculationError(f"{words} {remedy}")
        reasons.append(f"{words} The limit by {stated.pop().by} was left out.")
    return None, reasons


def _groups_of(weighing: Weighing, limit: GroupLimit, lines: list[int]) -> list[str | None]:
    market = weighing.seating.units.market
    codes = map(market.country_of if limit.by == "country" else market.codes[limit.by].__getitem__, lines)
    return [code and f"{limit.by} {code[: limit.digits]}" for code in codes]


def _cautions(
    policy: Capping, scope: int, weights: dict[str, float], groups: _GroupNames, reasons: Sequence[str]
) -> Iterator[Caution]:
    """Test the weights against every limit, whatever the steps that gave them believed."""
    if breaches := list(_breaches(policy, weights, groups)):
        words = " ".join([*reasons, f"The capping leaves {', and '.join(each.words for each in breaches)}."])
        yield Caution(scope, "outside-limits", words, "", math.fsum(each.excess for each in breaches))
    elif reasons:
        yield Caution(scope, "capping", " ".join(reasons))
    for by, named in {limit.by: named for limit, named in groups.items()}.items():
        # Such an index would look capped, and not be. The half is our judgement, and was not tuned on data.
        loose = math.fsum(w for w, name in zip(weights.values(), named, strict=True) if name is None)
        if loose > 0.5:
            words = (
                f"{percent(loose, 4)} of the index has no {by} code, so the limit by {by} does not hold it."
            )
            yield Caution(scope, "missing-field", words, by, loose)


def _breaches(policy: Capping, weights: dict[str, float], groups: _GroupNames) -> Iterator[_Breach]:
    yield from _outside(weights, policy.limit, "above the limit")
    if policy.floor:
        yield from _outside(weights, policy.floor, "below the floor", sign=-1)
    if policy.large is not None and policy.large_total is not None:
        large = math.fsum(weight for weight in weights.values() if weight > policy.large + TOLERANCE)
        if large > policy.large_total + TOLERANCE:
            words = (
                f"the weights above {percent(policy.large)} at {percent(large, 4)} together, "
                f"above their limit of {percent(policy.large_total)}"
            )
            yield _Breach(words, large - policy.large_total)
    for limit, named in groups.items():
        totals: dict[str, float] = {}
        for name, weight in zip(named, weights.values(), strict=True):
            if name is not None:
                totals[name] = totals.get(name, 0.0) + weight
        yield from _outside(totals, limit.limit, "above the limit")


def _outside(weights: dict[str, float], bound: float, side: str, sign: int = 1) -> Iterator[_Breach]:
    if outside := {name: w for name, w in weights.items() if sign * (w - bound) > TOLERANCE}:
        named = listed([f"{name} at {percent(weight, 4)}" for name, weight in outside.items()], 5)
        words = f"{named}, {side} of {percent(bound)}"
        yield _Breach(words, math.fsum(abs(weight - bound) for weight in outside.values()))
