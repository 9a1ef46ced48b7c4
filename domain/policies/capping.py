"""The capping policies: from the weights that units would have, to weights within a rulebook's limits."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence

from ..exact_arithmetic import above, at_least
from ..rulebook.model import Capping
from ..wording import counted, percent
from .registry import Policies

Capped = tuple[list[float], str | None]
"""The weights and, if the limits could not be met, why not."""
CAPPINGS = Policies[Callable[[Capping, Sequence[float]], Capped]]("capping")
"""Each takes figures above zero, largest first, to which the uncapped weights are in proportion."""


def factors_for(weights: Sequence[float], caps: Sequence[float]) -> list[float]:
    """The factors that turn caps above zero into these weights, the largest factor being 1."""
    ratios = [weight / cap for weight, cap in zip(weights, caps, strict=True)]
    largest = max(ratios)
    return [1.0 if at_least(ratio, largest) else ratio / largest for ratio in ratios]


def capped_weights(policy: Capping, caps: Sequence[float]) -> Capped:
    """Apply a capping policy to caps above zero, largest first. It takes no notice of group limits."""
    if not at_least(len(caps) * policy.limit, 1):
        return _equal_weights_instead(caps, f"cannot add up to 100% with none above {percent(policy.limit)}")
    return CAPPINGS[policy.policy](policy, caps)


def _equal_weights_instead(caps: Sequence[float], why: str) -> Capped:
    return [1 / len(caps)] * len(caps), f"{counted(len(caps), 'constituent')} {why}"


@CAPPINGS.add("flat", optional=("group_limits", "floor"))
def _flat(policy: Capping, caps: Sequence[float]) -> Capped:
    if policy.floor is None:
        return _cap_flat(caps, policy.limit), None
    if above(len(caps) * policy.floor, 1):
        return _equal_weights_instead(
            caps, f"add up to more than 100% with none below {percent(policy.floor)}"
        )
    return _between_floor_and_limit(caps, policy.floor, policy.limit), None


def _between_floor_and_limit(caps: Sequence[float], floor: float, limit: float) -> list[float]:
    """Each cap times k, held between the floor and the limit, for the k that makes them add up to 1."""

    def weights_at(scale: float) -> list[float]:
        return [min(limit, max(floor, cap * scale)) for cap in caps]

    # The total grows with k, in a straight line between the values of k at which some unit meets a bound.
    bends = sorted(bound / cap for cap in caps for bound in (floor, limit))
    place = bisect_left(bends, 1.0, key=lambda scale: math.fsum(weights_at(scale)))
    if place in (0, len(bends)):
        return [1 / len(caps)] * len(caps)
    inside = weights_at((bends[place - 1] + bends[place]) / 2)
    free = math.fsum(cap for cap, weight in zip(caps, inside, strict=True) if floor < weight < limit)
    bound = math.fsum(weight for weight in inside if not floor < weight < limit)
    return weights_at((1 - bound) / free) if free else inside


@CAPPINGS.add("concentration", ("large", "large_total"))
def _concentration(policy: Capping, caps: Sequence[float]) -> Capped:
    """Keep as many large weights as `large_total` has room for, and hold all the others to `large`."""
    large, large_total = policy.large or 0, policy.large_total or 0
    kept: list[float] = []
    for weight in _cap_flat(caps, policy.limit):
        if not above(weight := min(weight, large_total - math.fsum(kept)), large):
            break
        kept.append(weight)
    others, rest = caps[len(kept) :], 1 - math.fsum(kept)
    if not at_least(math.fsum(kept) + len(others) * large, 1):
        why = f"cannot add up to 100% while those above {percent(large)} total {percent(large_total)} at most"
        return _equal_weights_instead(caps, why)
    return kept + _cap_flat(others, large, rest), None


@CAPPINGS.add("stepped", ("large", "large_total", "rest"), ("steps",))
def _stepped(policy: Capping, caps: Sequence[float]) -> Capped:
    """Hold the second largest, the third and so on to their own limits, until the large ones fit."""
    count, flat = len(caps), _cap_flat(caps, policy.limit)
    if _large_weights_fit(policy, flat):
        return flat, None
    weights = list(flat)
    for place in range(1, count):
        stepped = place <= len(policy.steps)
        limit = policy.steps[place - 1] if stepped else policy.rest or policy.limit
        if above(weights[place], limit):
            if place == count - 1:
                return flat, f"{count} constituents cannot meet every limit"
            below = math.fsum(weights[place + 1 :])
            growth = (below + weights[place] - limit) / below
            weights[place:] = [limit, *(weight * growth for weight in weights[place + 1 :])]
        if stepped and _large_weights_fit(policy, weights) and not at_least(max(weights[1:]), policy.limit):
            break
    return weights, None


def _cap_flat(caps: Sequence[float], limit: float, whole: float = 1) -> list[float]:
    """Share `whole` in proportion to the caps, spreading any excess over the limit to the smaller ones."""
    for capped in range(len(caps)):
        scale = (whole - capped * limit) / math.fsum(caps[capped:])
        if not above(caps[capped] * scale, limit):
            return [limit] * capped + [cap * scale for cap in caps[capped:]]
    return [limit] * len(caps)


def _large_weights_fit(policy: Capping, weights: Sequence[float]) -> bool:
    """Whether the large weights add up to no more than they may."""
    large = math.fsum(weight for weight in weights if above(weight, policy.large or 0))
    return not above(large, policy.large_total or 0)
