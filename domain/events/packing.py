"""Columns of numbers as bytes: as small as whole numbers allow, and always exact."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .recorded import Packed

# The decimals that are tried: for counts, then for prices in cents, and for finer quotes and rates.
_DECIMALS = (0, 2, 4, 6)
_TYPES = ("<u2", "<u4", "<f8")


def pack(values: NDArray[Any]) -> Packed:
    """The smallest exact form: 2 or 4 bytes a number if they have few decimals, and otherwise 8."""
    # This runs for each column of each day, and the ufuncs are quicker to call than the array's own methods.
    if len(values) and np.minimum.reduce(values) >= 0:
        largest, first = float(np.maximum.reduce(values)), values.item(0)
        for decimals in _DECIMALS:
            scale = 10.0**decimals
            if largest * scale >= 2**32 - 1:
                break
            if values.dtype.kind == "i":
                return _as_whole(values, largest, 0)
            if round(first * scale) / scale == first and round(largest * scale) / scale == largest:
                whole = np.rint(values * scale)
                if not np.count_nonzero(whole / scale != values):
                    return _as_whole(whole, largest * scale, decimals)
    return Packed(type="<f8", decimals=0, data=values.astype("<f8").tobytes())


def _as_whole(whole: NDArray[Any], largest: float, decimals: int) -> Packed:
    kind = "<u2" if largest < 2**16 - 1 else "<u4"
    return Packed(type=kind, decimals=decimals, data=whole.astype(kind).tobytes())


def unpack(packed: Packed) -> NDArray[np.float64]:
    """The very numbers that were packed."""
    values: NDArray[np.float64] = np.divide(_stored(packed), 10.0**packed.decimals, dtype=np.float64)
    return values


def unpack_whole(packed: Packed) -> NDArray[np.intp]:
    """A column of whole numbers, such as ticker numbers, as array indices."""
    return _stored(packed).astype(np.intp)


def _stored(packed: Packed) -> NDArray[Any]:
    if packed.type not in _TYPES:
        raise ValueError(f"{packed.type!r} is no type of packed column")
    return np.frombuffer(packed.data, dtype=packed.type)
