"""Numpy columns with a cell for each line or company, and the register that numbers them."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import compress
from typing import Any, TypeVar

import attrs
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Numbers = NDArray[np.intp]
Flags = NDArray[np.bool_]
# Timed on random caps, `math.fsum` alone is the quicker way up to this many. Either way gives the same sum.
_FEW_VALUES = 400
_Cell = TypeVar("_Cell", bound=np.generic)
_Value = TypeVar("_Value")


def column(kind: type) -> Any:
    """An attrs field that starts as an empty column."""
    return attrs.field(factory=lambda: np.empty(0, kind))


def extended(cells: NDArray[_Cell], more: Sequence[Any]) -> NDArray[_Cell]:
    """The column with more cells. In a column of floats, None becomes NaN."""
    return np.concatenate([cells, np.array(more, dtype=cells.dtype)])


def padded(cells: NDArray[_Cell], size: int, filler: Any) -> NDArray[_Cell]:
    """The column lengthened to `size` with a filler, since more lines come on record as time goes on."""
    if len(cells) == size:
        return cells
    return np.concatenate([cells, np.full(size - len(cells), filler, dtype=cells.dtype)])


def without_unused(values: Sequence[_Value], codes: NDArray[Any]) -> tuple[list[_Value], NDArray[Any]]:
    """For a column of places among `values`: the values that it uses, and its places among those."""
    used = np.zeros(len(values), dtype=np.bool_)
    # In a file sorted by date, the first few days have every ticker.
    used[codes[: 2 * len(values)]] = True
    if not used.all():
        used[codes] = True
    if used.all():
        return list(values), codes
    return list(compress(values, used.tolist())), (np.cumsum(used, dtype=np.int32) - 1)[codes]


def where(flags: Flags) -> list[int]:
    """The numbers of the cells that are true, as a list."""
    numbers: list[int] = flags.nonzero()[0].tolist()
    return numbers


def total(values: Floats) -> float:
    """The exactly rounded sum, so that no order of lines and no numpy build changes a bit."""
    if len(values) < _FEW_VALUES:
        return math.fsum(values.data)
    # Adding and taking away a large power of two cuts off the leading bits of each value. Those sum with
    # no rounding in any order, and what is left of each value is exact too (Rump, Ogita and Oishi's method).
    parts = []
    while 1e-200 < (largest := float(np.abs(values).max())) < 1e200:
        pivot = math.ldexp(1, math.frexp(largest)[1] + len(values).bit_length() + 1)
        leading = (values + pivot) - pivot
        parts.append(float(leading.sum()))
        values = values - leading
    return math.fsum([*parts, *values[values != 0].data] if largest else parts)


@attrs.define(slots=False)
class Register:
    """Numbers for ids, in order of arrival.

    That order depends on how facts were recorded, so results may depend only on `rank`, the order by id.
    """

    ids: list[str] = attrs.Factory(list)
    rank: Numbers = column(np.intp)
    by_id: Numbers = column(np.intp)

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def number(self) -> dict[str, int]:
        """Each id's number."""
        return self._numbers

    # Private, so that snapshots leave it out.
    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.ids)}

    def add(self, names: Iterable[str]) -> list[int]:
        """The numbers of these ids, registering those that are new."""
        known, number = len(self.ids), self.number
        numbers = [number.setdefault(name, len(number)) for name in names]
        if len(number) > known:
            self._number_in_order(known)
        return numbers

    def _number_in_order(self, known: int) -> None:
        number = self.number
        if len(number) == known + 1:
            self.ids.append(name := next(reversed(number)))
            place = bisect_left(self.by_id.data, name, key=self.ids.__getitem__)
            self.by_id = np.concatenate([self.by_id[:place], [known], self.by_id[place:]])
            self.rank = np.concatenate([self.rank + (self.rank >= place), [place]])
        else:
            self.ids = list(number)
            self.by_id = np.array(sorted(range(len(number)), key=self.ids.__getitem__), dtype=np.intp)
            self.rank = np.empty_like(self.by_id)
            self.rank[self.by_id] = np.arange(len(number))

    def in_id_order(self, flags: Flags) -> Numbers:
        """The numbers of the flagged cells, sorted by their ids."""
        return self.by_id[flags[self.by_id]]
