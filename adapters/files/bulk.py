"""The fast way through a large table of prices or rates: polars parses it, a block at a time.

It gives the columns that `Grid.columns` would, or nothing if the two could differ on this text.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import IO

import numpy as np
import polars as pl
from numpy.typing import NDArray

from . import limits
from .grid import OVERFLOW, Coder, Column, Floats, Request, check_size

BLOCK_BYTES = 8 * limits.MEGABYTE


class _UnsureError(Exception):
    """This way of reading cannot vouch for the text."""


def bulk_columns(
    stream: IO[bytes], source: str, delimiter: str, request: Request, *, typed: bool
) -> dict[int, Column] | None:
    """With `typed`, numbers are first tried as plain decimals, which polars rounds as Python does."""
    for numeric in (request.numeric, frozenset[int]()) if typed else (frozenset[int](),):
        try:
            return _columns(stream, source, delimiter, request, numeric)
        except (_UnsureError, pl.exceptions.PolarsError, pl.exceptions.PanicException):
            continue
    return None


def _blocks(stream: IO[bytes], skip: int, header: bytes) -> Iterator[bytes]:
    """Runs of whole lines, each under a header that tells polars how wide a row may be."""
    stream.seek(0)
    for _ in range(skip):
        line = stream.readline(limits.LINE_BYTES)
        if line.count(b'"') % 2 or b"\r" in line[:-2] or not line.endswith(b"\n"):
            raise _UnsureError
    while block := stream.read(BLOCK_BYTES):
        rest = stream.readline(limits.LINE_BYTES)
        if len(rest) == limits.LINE_BYTES:
            raise _UnsureError
        block = b"".join((header, block, rest))
        if b"\r" in block and block.count(b"\r") != block.count(b"\r\n"):
            raise _UnsureError
        yield block


def _frame(block: bytes, delimiter: str, schema: dict[str, pl.DataType]) -> pl.DataFrame:
    numeric = [name for name, kind in schema.items() if isinstance(kind, pl.Float64)]
    blanks = dict.fromkeys(numeric, "N/A") if numeric and b"/" in block else None
    frame = pl.read_csv(block, separator=delimiter, schema=schema, null_values=blanks)
    lines = int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n"))) - block.endswith(b"\n")
    # A line break within quotes, or a space before them, is left to the reader that knows the rules for it.
    if frame.height != lines or (b'"' in block and b' "' in block):
        raise _UnsureError
    return frame


def _floats(series: pl.Series) -> NDArray[np.float64]:
    values: NDArray[np.float64] = series.to_numpy()
    if len(values) - np.count_nonzero(np.isfinite(values)) != series.null_count():
        raise _UnsureError
    return values


def _codes(series: pl.Series, coder: Coder) -> NDArray[np.int32]:
    series = series.fill_null("")
    distinct = series.unique(maintain_order=True)
    places = series.cast(pl.Enum(distinct)).to_physical().to_numpy()
    codes: NDArray[np.int32] = coder.codes_of(distinct.to_list()).take(places)
    return codes


def _columns(
    stream: IO[bytes], source: str, delimiter: str, request: Request, numeric: frozenset[int]
) -> dict[int, Column]:
    overflow = () if numeric else (OVERFLOW,)
    schema = {
        str(at): pl.Float64() if at in numeric else pl.String() for at in (*range(request.width), *overflow)
    }
    header = delimiter.join(schema).encode() + b"\n"
    coders = {at: Coder() for at in (*request.positions, *overflow) if at not in numeric}
    floats: dict[int, list[NDArray[np.float64]]] = {at: [np.empty(0)] for at in numeric}
    total = 0
    for block in _blocks(stream, request.skip, header):
        frame = _frame(block, delimiter, schema)
        total += frame.height
        check_size(source, total, request.width)
        for series in frame:
            at = int(series.name)
            if at in numeric:
                floats[at].append(_floats(series))
            elif (series.str.len_bytes() > limits.FIELD_CHARACTERS).any():
                raise _UnsureError
            elif at in coders:
                coders[at].pieces.append(_codes(series, coders[at]))
    columns: dict[int, Column] = {at: coder.finish() for at, coder in coders.items()}
    return columns | {at: Floats(np.concatenate(floats.pop(at))) for at in numeric}
