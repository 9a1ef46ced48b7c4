"""The scale and the rounding of one of their columns, learnt from how most of it agrees with ours."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import accumulate
from typing import NamedTuple

from .theirs import Figure

NOISE = 1e-9
"""Two calculators may differ by this part of a figure through the order of their arithmetic."""
# These two are judgements. Rounding that a file does not show may hide a thousandth of a figure at most, and
# it is believed only if it explains three lines, since one or two round figures may be chance.
_MOST_UNSTATED_ROUNDING, _FEWEST_TO_SHOW_ROUNDING = 1e-3, 3


class Pair(NamedTuple):
    """One line's figure on both sides. `leeway` is how far theirs may be off by rounding alone."""

    ours: float
    theirs: float
    leeway: float
    weight: float

    def agrees(self, scale: float) -> bool:
        """Whether theirs is ours times this scale, but for their rounding."""
        return abs(self.theirs - self.ours * scale) <= self.leeway


class Fit(NamedTuple):
    """`scale` times ours gives theirs, on every line but the outliers."""

    scale: float
    outliers: frozenset[str]

    def misfit(self, pairs: Mapping[str, Pair]) -> tuple[int, int, float]:
        """How many lines disagree, how many need their rounding to agree, and the gap's part of the index."""
        odd = [pairs[name] for name in self.outliers if pairs[name].ours]
        gaps = (abs(each.theirs / each.ours / self.scale - 1) * each.weight for each in odd)
        inexact = sum(not math.isclose(p.theirs, p.ours * self.scale, rel_tol=NOISE) for p in pairs.values())
        return len(self.outliers), inexact, round(math.fsum(gaps), 9)


def pair(ours: float, theirs: Figure, weight: float) -> Pair:
    """Our figure beside theirs, which may be off by half of its last digit."""
    return Pair(ours, theirs.value, theirs.step / 2 + abs(theirs.value) * NOISE, weight)


def fit(pairs: Mapping[str, Pair], scale: float | None = None) -> Fit:
    """The lines that disagree at a given scale, or else at the scale on which most agree."""
    stated = _fit(pairs, scale)
    if not stated.outliers:
        return stated
    # A single round figure proves nothing, so unstated rounding must explain several lines at once.
    coarse = _fit(_with_unstated_rounding(pairs), scale)
    explained = len(stated.outliers) - len(coarse.outliers)
    return coarse if explained >= _FEWEST_TO_SHOW_ROUNDING else stated


def _fit(pairs: Mapping[str, Pair], scale: float | None) -> Fit:
    found = scale or _common_scale([each for each in pairs.values() if each.ours > 0])
    return Fit(found, frozenset(name for name, each in pairs.items() if not each.agrees(found)))


def _common_scale(pairs: Sequence[Pair]) -> float:
    """The scale that fits the most lines; where no one scale fits many, their median."""
    if not any(each.theirs > 0 for each in pairs):
        return 1.0
    edges = sorted(
        ((each.theirs + side * each.leeway) / each.ours, side, each.weight)
        for each in pairs
        for side in (-1, 1)
    )
    # Between scales that fit as many lines, the one that fits the larger lines wins.
    fitted = list(accumulate(-side * (1 + weight / 2) for _, side, weight in edges))
    best = max(range(len(edges) - 1), key=lambda place: (edges[place + 1][0] > 0, fitted[place]))
    scale = (max(edges[best][0], 0) + edges[best + 1][0]) / 2

    def lines_fitted(candidate: float) -> int:
        return sum(each.agrees(candidate) for each in pairs)

    most = lines_fitted(scale)
    for candidate in (1.0, 10.0 ** round(math.log10(scale))):
        # Most lines agreeing to the last digit is no coincidence, even if another scale just fits them all.
        exact = sum(math.isclose(each.theirs, each.ours * candidate, rel_tol=NOISE) for each in pairs)
        if lines_fitted(candidate) >= most or exact * 2 >= len(pairs):
            return candidate
    return scale if most * 2 >= len(pairs) else median_ratio(pairs)


def median_ratio(pairs: Sequence[Pair]) -> float:
    """Theirs over ours, at the middle of the index's weight."""
    ratios = sorted((p.theirs / p.ours, p.weight or NOISE) for p in pairs if p.ours > 0 and p.theirs > 0)
    totals = list(accumulate(weight for _, weight in ratios))
    return next(
        (ratio for (ratio, _), below in zip(ratios, totals, strict=True) if below * 2 >= totals[-1]), 1.0
    )


def spread(pairs: Sequence[Pair]) -> float:
    """How far the lines are from sharing one scale: the sum of their log distances from the median."""
    middle = median_ratio(pairs)
    return math.fsum(abs(math.log(p.theirs / p.ours / middle)) for p in pairs if p.ours > 0 and p.theirs > 0)


def _with_unstated_rounding(pairs: Mapping[str, Pair]) -> dict[str, Pair]:
    """The pairs, allowing for a column kept to so many significant digits, or to thousands."""
    written = {name: Decimal(f"{p.theirs:.15g}").normalize() for name, p in pairs.items() if p.theirs}
    digits = max((len(number.as_tuple().digits) for number in written.values()), default=0)
    finest = min((int(number.as_tuple().exponent) for number in written.values()), default=0)
    widened = dict(pairs)
    for name, number in written.items():
        step, each = 10.0 ** max(finest, number.adjusted() - digits + 1), pairs[name]
        extra = min(step / 2, abs(each.theirs) * _MOST_UNSTATED_ROUNDING)
        widened[name] = each._replace(leeway=each.leeway + extra)
    return widened
