"""The weights nearest to the uncapped ones, in relative entropy, that meet limits on units and on groups.

Each weight is min(limit, u × exp(−the multipliers of its groups)), and a damped Newton's method finds the
multipliers. It uses only the four basic operations, in a fixed order: no BLAS, and not the platform's exp.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from groundrules.domain.arrays import Flags, Floats, Numbers, total, where
from groundrules.domain.errors import CalculationError

# The methodology promises 1e-12. The search aims lower, and settles for that after `_PATIENCE` near misses.
# The rest are our choice. Published factors depend on all of them to the last bit, so they stay.
_GOAL, _GOOD_ENOUGH = 1e-14, 1e-12
_MAX_STEPS, _PATIENCE, _MAX_TRIALS = 2000, 5, 60
_LEAST_DAMPING = 1e-13
_LN_2 = 0.6931471805599453


class Limits(NamedTuple):
    """The limit on each unit and on each group. Each row of `groups` has every unit's group, or -1."""

    of_units: float
    of_groups: Floats
    names: list[str]
    groups: Numbers

    @classmethod
    def of(cls, of_units: float, rows: Sequence[tuple[float, Sequence[str | None]]]) -> Limits:
        """Number the groups. Each row is one limit, with the name of every unit's group under it."""
        names: list[str] = []
        limits, groups = [], []
        for limit, named in rows:
            own = sorted(set(filter(None, named))) if limit < 1 else []
            number: dict[str | None, int] = {name: len(names) + place for place, name in enumerate(own)}
            groups.append([number.get(name, -1) for name in named])
            names += own
            limits += [limit] * len(own)
        return cls(of_units, np.array(limits, np.float64), names, np.array(groups, np.intp))

    def members(self, group: int) -> list[int]:
        """The units of one group."""
        return where((self.groups == group).any(axis=0))


def limited_weights(caps: Sequence[float], limits: Limits) -> tuple[list[float], list[int]]:
    """The weights, and the groups whose limits bind. The limits must be ones that can be met."""
    problem = _Dual(np.array(caps) / math.fsum(caps), limits)
    multipliers, near_misses = np.zeros(len(problem.targets)), 0
    for _ in range(_MAX_STEPS):
        weights = problem.weights(multipliers)
        slack = problem.slack(weights)
        moving = (multipliers > 0) | (slack < 0)
        moving[0], moving[-1] = True, False
        error = float(np.abs(slack[moving]).max())
        near_misses += error <= _GOOD_ENOUGH
        if error <= _GOAL or (error <= _GOOD_ENOUGH and near_misses > _PATIENCE):
            return weights.tolist(), where(multipliers[1:-1] > _GOOD_ENOUGH)
        direction = _direction(problem.curvature(weights), slack, moving, multipliers, error)
        multipliers = problem.search(multipliers, direction, total(slack * direction))
    raise CalculationError(
        f"The capping limits can be met, but {_MAX_STEPS:,} steps did not find the weights. "
        "Loosen a limit slightly."
    )


class _Dual:
    """The problem in terms of its Lagrange multipliers, of which each group has one.

    A further one at the start holds the total to 1. One at the end is for units in no group, and stays 0.
    """

    def __init__(self, uncapped: Floats, limits: Limits) -> None:
        self._uncapped, self._limit = uncapped, limits.of_units if limits.of_units < 1 else math.inf
        self.targets: Floats = np.concatenate([[1.0], limits.of_groups, [0.0]])
        numbered = np.where(limits.groups < 0, len(self.targets) - 1, limits.groups + 1)
        self._rows: Numbers = np.vstack([np.zeros(len(uncapped), np.intp), numbered])

    def weights(self, multipliers: Floats) -> Floats:
        """The weights that these multipliers give. They add up to 1 only at the answer."""
        exponent = np.zeros(len(self._uncapped))
        for row in self._rows:
            exponent -= multipliers[row]
        return np.minimum(self._limit, self._uncapped * _exp(exponent))

    def slack(self, weights: Floats) -> Floats:
        """What each group lacks of its limit, which is the gradient."""
        slack = self.targets.copy()
        for row in self._rows[1:]:
            slack -= np.bincount(row, weights, len(slack))
        slack[0], slack[-1] = 1 - total(weights), 0
        return slack

    def curvature(self, weights: Floats) -> Floats:
        """The Hessian: for each pair of groups, the weight that they share in units below the limit."""
        size, free = len(self.targets), np.where(weights < self._limit, weights, 0.0)
        matrix = np.zeros(size * size)
        for one in self._rows:
            for other in self._rows:
                matrix += np.bincount(one * size + other, free, size * size)
        return matrix.reshape(size, size)

    def search(self, start: Floats, direction: Floats, slope: float) -> Floats:
        """Go along a direction until the slope is nearly level, or a multiplier reaches 0."""
        falling = direction < 0
        falling[0] = False
        reach = np.divide(start, -direction, out=np.full(len(start), math.inf), where=falling)
        furthest, short, past = float(reach.min()), 0.0, math.inf
        length, point = min(1.0, furthest), start
        for _ in range(_MAX_TRIALS):
            point = np.where(reach <= length, 0.0, start + length * direction)
            here = total(self.slack(self.weights(point)) * direction)
            if abs(here) <= abs(slope) / 10 or (here < 0 and length == furthest):
                break
            short, past = (length, past) if here < 0 else (short, length)
            length = min(2 * length, furthest) if past == math.inf else (short + past) / 2
        return point


def _direction(curvature: Floats, slack: Floats, moving: Flags, multipliers: Floats, error: float) -> Floats:
    """Newton's step, damped by the error, among multipliers that it would not take below 0."""
    while True:
        matrix = curvature[np.ix_(moving, moving)] + max(error, _LEAST_DAMPING) * np.eye(int(moving.sum()))
        direction = np.zeros(len(slack))
        direction[moving] = _solve(matrix, -slack[moving])
        blocked = (multipliers <= 0) & (direction < 0)
        blocked[0] = False
        if not blocked.any():
            return direction
        moving = moving & ~blocked


def _solve(matrix: Floats, right: Floats) -> Floats:
    """Gauss-Jordan elimination. A positive definite matrix needs no exchange of rows."""
    rows = np.column_stack([matrix, right])
    for place in range(len(right)):
        pivot = rows[place] / rows[place, place]
        rows -= rows[:, place, None] * pivot
        rows[place] = pivot
    return rows[:, -1]


def _exp(exponent: Floats) -> Floats:
    """e to these powers by Taylor's series, which gives the same bits on every platform."""
    exponent = np.clip(exponent, -600, 600)
    twos = np.rint(exponent / _LN_2)
    rest, series = exponent - twos * _LN_2, np.ones(len(exponent))
    for term in range(14, 0, -1):
        series = 1 + series * rest / term
    powers: Floats = np.ldexp(series, twos.astype(np.int32))
    return powers
