"""From a float and a foreign limit to an investability factor, and when a quarterly update follows it."""

import math

import numpy as np

from ..arrays import Floats
from ..exact_arithmetic import above, as_typed
from ..rulebook.model import Investability
from .securities import Market


def target(policy: Investability, free_float: float, foreign_limit: float) -> float:
    """The factor that these figures give. A limit that is not on record is NaN."""
    if foreign_limit < free_float:
        return foreign_limit
    if policy.policy == "actual":
        return free_float
    if free_float <= policy.low_float:
        return math.ceil(as_typed(free_float) * 100) / 100
    return next(band for band in policy.bands if free_float <= band)


def targets(policy: Investability, market: Market) -> Floats:
    """`target` for every line, worked out once for each distinct float. NaN where none is on record."""
    floats, places = np.unique(market.free_float, return_inverse=True)
    unlimited = np.array([f if math.isnan(f) else target(policy, f, math.nan) for f in floats.tolist()])
    return np.where(market.foreign_limit < market.free_float, market.foreign_limit, unlimited[places])


def moves_far_enough(policy: Investability, in_force: float, free_float: float, foreign_limit: float) -> bool:
    """Whether a float has moved far enough from the factor in force for a quarterly update to follow it."""
    wanted = target(policy, free_float, foreign_limit)
    if policy.policy == "actual":
        threshold = policy.low_threshold if in_force <= policy.low_float else policy.threshold
        return bool(above(max(wanted, in_force), min(wanted, in_force) + threshold))
    bands = policy.bands
    if foreign_limit < free_float or in_force not in bands or wanted not in bands:
        return True
    if abs(bands.index(wanted) - bands.index(in_force)) != 1:
        return True
    # The boundary between two neighbouring bands is the top of the lower one.
    if wanted > in_force:
        return bool(above(free_float, in_force + policy.threshold))
    return bool(above(wanted, free_float + policy.threshold))
