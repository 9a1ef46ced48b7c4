"""Capping: from investable caps to the factors that hold weights within their limits."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from ..exact_arithmetic import above, at_least
from ..rulebook.model import Capping
from .registry import Policies

Capped = tuple[list[float], str | None]
"""Weights or factors, and a warning if the limits could not be met."""
CAPPINGS = Policies[Callable[[Capping, Sequence[float]], Capped]]("capping")


def factors_for(weights: Sequence[float], caps: Sequence[float]) -> list[float]:
    """The factors that turn caps above zero into these weights, the largest factor being 1."""
    ratios = [weight / cap for weight, cap in zip(weights, caps, strict=True)]
    largest = max(ratios)
    return [1.0 if at_least(ratio, largest) else ratio / largest for ratio in ratios]


def capped_weights(policy: Capping, caps: Sequence[float]) -> Capped:
    count = len(caps)
    if not at_least(count * policy.limit, 1):
        return [1 / count] * count, f"{count} constituents are too few to cap, so their weights are equal"
    return CAPPINGS[policy.policy](policy, caps)


@CAPPINGS.add("flat", optional=("group_limits",))
def _flat(policy: Capping, caps: Sequence[float]) -> Capped:
    return _cap_flat(caps, policy.limit), None


@CAPPINGS.add("stepped", ("large", "large_total", "rest"), ("steps",))
def _stepped(policy: Capping, caps: Sequence[float]) -> Capped:
    count, flat = len(caps), _cap_flat(caps, policy.limit)
    if _spread_out(policy, flat):
        return flat, None
    weights = list(flat)
    for place in range(1, count):
        stepped = place <= len(policy.steps)
        limit = policy.steps[place - 1] if stepped else policy.rest or policy.limit
        if above(weights[place], limit):
            if place == count - 1:
                return (
                    flat,
                    f"{count} constituents cannot meet every limit, so only {policy.limit:.0%} applies",
                )
            below = math.fsum(weights[place + 1 :])
            growth = (below + weights[place] - limit) / below
            weights[place:] = [limit, *(weight * growth for weight in weights[place + 1 :])]
        if stepped and _spread_out(policy, weights) and not at_least(max(weights[1:]), policy.limit):
            break
    return weights, None


def _cap_flat(caps: Sequence[float], limit: float) -> list[float]:
    for capped in range(len(caps)):
        scale = (1 - capped * limit) / math.fsum(caps[capped:])
        if not above(caps[capped] * scale, limit):
            return [limit] * capped + [cap * scale for cap in caps[capped:]]
    return [limit] * len(caps)


def _spread_out(policy: Capping, weights: Sequence[float]) -> bool:
    large = math.fsum(weight for weight in weights if above(weight, policy.large or 0))
    return not above(large, policy.large_total or 0)
