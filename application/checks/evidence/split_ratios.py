"""The ratios that splits really have, and how near a move is to one."""

from __future__ import annotations

from math import log, log10
from typing import NamedTuple

NEAR_A_SPLIT = 0.08
"""How near, as a logarithm, a move must be to a whole ratio. It was chosen on Indonesian and US closes."""


class Ratio(NamedTuple):
    """A split's terms: `new` shares for every `held`."""

    new: int
    held: int

    def __str__(self) -> str:
        return f"{self.new}-for-{self.held}"

    @property
    def value(self) -> float:
        """What it multiplies the shares by."""
        return self.new / self.held


_WHOLE = (2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100, 200, 1000)
_USUAL = (
    Ratio(5, 4),
    Ratio(4, 3),
    Ratio(3, 2),
    Ratio(5, 2),
    *(Ratio(n, 1) for n in _WHOLE),
    *(Ratio(1, n) for n in _WHOLE),
)


def apart(one: float, other: float = 1.0) -> float:
    """How far apart two positive figures are, the same either way round: about 0.05 for 5%."""
    return abs(log(one / other))


def power_of_ten(ratio: float, tolerance: float) -> float | None:
    """The power of ten that a ratio is near, as a moved decimal point would leave it. It is never 1."""
    power = 10.0 ** round(log10(ratio))
    return power if power != 1 and apart(ratio, power) < tolerance else None


def nearest_split(move: float) -> tuple[Ratio, float]:
    """The usual split that best explains a price multiplied by `move`, and how far off it is."""
    ratio = min(_USUAL, key=lambda ratio: apart(move * ratio.value))
    return ratio, apart(move * ratio.value)


def fits_a_whole_ratio(move: float, tolerance: float) -> bool:
    """Whether a price multiplied by `move` fits a whole number of shares for one, or the reverse."""
    ratio, off = nearest_split(move)
    return min(ratio) == 1 and off < tolerance
