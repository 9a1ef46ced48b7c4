"""Columns of numbers as bytes: as small as whole numbers allow, and always exact."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .inputs import Packed

_DECIMALS = (0, 2, 4, 6)
_TYPES = ("<u2", "<u4", "<f8")


def pack(values: NDArray[Any]) -> Packed:
    if len(values) and values.min() >= 0:
        largest, sample = float(values.max()), values[:8].tolist()
        for decimals in _DECIMALS:
            scale = 10.0**decimals
            if largest * scale >= 2**32 - 1:
                break
            if any(round(value * scale) / scale != value for value in sample):
                continue
            whole = np.rint(values * scale)
            if np.array_equal(whole / scale, values):
                kind = "<u2" if largest * scale < 2**16 - 1 else "<u4"
                return Packed(type=kind, decimals=decimals, data=whole.astype(kind).tobytes())
    return Packed(type="<f8", decimals=0, data=values.astype("<f8").tobytes())


def unpack(packed: Packed) -> NDArray[np.float64]:
    values: NDArray[np.float64] = np.divide(_stored(packed), 10.0**packed.decimals, dtype=np.float64)
    return values


def unpack_whole(packed: Packed) -> NDArray[np.intp]:
    return _stored(packed).astype(np.intp)


def _stored(packed: Packed) -> NDArray[Any]:
    if packed.type not in _TYPES:
        raise ValueError(f"{packed.type!r} is no type of packed column")
    return np.frombuffer(packed.data, dtype=packed.type)
