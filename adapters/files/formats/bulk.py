"""The fast way through a large table of prices or rates: polars parses it, a block at a time.

It gives the columns that the row-by-row reader would, or gives up where the two could differ.
"""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import suppress
from itertools import islice
from typing import IO, Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from groundrules.domain.arrays import without_unused
from .. import limits
from ..values.cells import tidy
from ..values.numbers import is_number
from .grid import OVERFLOW, Coder, Column, Floats, Request, UnsureError

BLOCK_BYTES = 4 * limits.MEGABYTE
CHUNK_BLOCKS = 3
_MOST_WORKERS = 4
_RUN_SAMPLE = 50
"""How many rows show whether a column comes in runs. Like the three sizes above, it is a round figure."""
Schema = dict[str, pl.DataType]
_KnownCells = dict[str, tuple[list[str], pl.Enum]]


class _Texts(NamedTuple):
    """A column's distinct cells, and the place among them of each row, or of each run of equal rows."""

    cells: list[str]
    places: NDArray[Any]
    run_lengths: NDArray[Any] | None


class _Parsed(NamedTuple):
    floats: dict[int, NDArray[np.float64]]
    texts: dict[int, _Texts]


def bulk_chunks(
    stream: IO[bytes], delimiter: str, request: Request, *, typed: bool
) -> Iterator[dict[int, Column]]:
    """The columns asked for, a few blocks at a time.

    With `typed`, numbers are first tried as plain decimals, which polars rounds as Python does. The attempts,
    each slower than the last: only such numbers, such numbers among words, and all as text.
    """
    ways = [(request.numeric, True), (request.numeric, False)] if typed and request.numeric else []
    ways.append((frozenset[int](), False))
    # polars gives a block just one core. The next chunk is parsed while the caller works on this one.
    with ThreadPoolExecutor(min(pl.thread_pool_size(), _MOST_WORKERS)) as pool:
        attempts = [_Attempt(pool, delimiter, request, numeric, clean=clean) for numeric, clean in ways]
        started: deque[tuple[list[bytes], Iterator[_Parsed]]] = deque()
        for blocks in _chunks(stream, request):
            started.append((blocks, attempts[0].start(blocks)))
            if len(started) > 1:
                yield _first_that_works(attempts, *started.popleft())
        yield _first_that_works(attempts, *started.popleft())


class _Attempt:
    """One way to parse blocks. With `clean`, each numeric column holds only numbers and no row overflows."""

    def __init__(
        self, pool: Executor, delimiter: str, request: Request, numeric: frozenset[int], *, clean: bool
    ) -> None:
        floating, overflow = (numeric, ()) if clean else (frozenset[int](), (OVERFLOW,))
        self._pool, self._delimiter, self._numeric = pool, delimiter, numeric
        self._schema: Schema = {
            str(at): pl.Float64() if at in floating else pl.String()
            for at in (*range(request.width), *overflow)
        }
        self._coded = [at for at in (*request.positions, *overflow) if at not in floating]
        self._known: _KnownCells = {}

    def start(self, blocks: list[bytes]) -> Iterator[_Parsed]:
        return self._pool.map(self._parse, blocks)

    def _parse(self, block: bytes) -> _Parsed:
        parsed = _Parsed({}, {})
        for series in _frame(block, self._delimiter, self._schema):
            at = int(series.name)
            if series.dtype == pl.Float64:
                parsed.floats[at] = _floats(series)
            elif (series.str.len_bytes() > limits.FIELD_CHARACTERS).any():
                raise UnsureError
            elif at in self._numeric:
                parsed.floats[at], parsed.texts[at] = _among_words(series)
            elif at in self._coded:
                parsed.texts[at] = _distinct(series, self._known)
        return parsed

    def columns(self, parts: Iterable[_Parsed]) -> dict[int, Column]:
        coders = {at: Coder() for at in self._coded}
        floats: dict[int, list[NDArray[np.float64]]] = {at: [] for at in self._numeric}
        for parsed in parts:
            for at, values in parsed.floats.items():
                floats[at].append(values)
            for at, part in parsed.texts.items():
                codes = coders[at].codes_of(part.cells).take(part.places)
                coders[at].extend(codes if part.run_lengths is None else codes.repeat(part.run_lengths))
        texts = {at: coder.finish() for at, coder in coders.items()}
        return {
            **texts,
            **{at: Floats(np.concatenate(floats[at]), texts.get(at)) for at in floats},
        }


def _first_that_works(
    attempts: list[_Attempt], blocks: list[bytes], first: Iterator[_Parsed]
) -> dict[int, Column]:
    for attempt in attempts:
        with suppress(UnsureError, pl.exceptions.PolarsError, pl.exceptions.PanicException):
            return attempt.columns(first if attempt is attempts[0] else attempt.start(blocks))
    raise UnsureError


def _chunks(stream: IO[bytes], request: Request) -> Iterator[list[bytes]]:
    """The blocks of each chunk. There is at least one."""
    blocks = _blocks(stream, request.skip)
    some = list(islice(blocks, CHUNK_BLOCKS if request.in_chunks else None))
    if not some:
        raise UnsureError
    while some:
        following = list(islice(blocks, 1))
        # A short last block stays with those before it, so that no footer is cut in two.
        if following and len(following[0]) < BLOCK_BYTES:
            some.append(following.pop())
        yield some
        some = following + list(islice(blocks, CHUNK_BLOCKS - 1))


def _blocks(stream: IO[bytes], skip: int) -> Iterator[bytes]:
    """Runs of whole lines. It keeps its own place in the stream."""
    stream.seek(0)
    for _ in range(skip):
        line = stream.readline(limits.LINE_BYTES)
        if line.count(b'"') % 2 or b"\r" in line[:-2] or not line.endswith(b"\n"):
            raise UnsureError
    start, size = stream.tell(), stream.seek(0, os.SEEK_END)
    while start < size:
        # Finding the end of its last line first spares a copy of the block.
        stream.seek(end := start + BLOCK_BYTES)
        if (rest := len(stream.readline(limits.LINE_BYTES))) == limits.LINE_BYTES:
            raise UnsureError
        stream.seek(start)
        yield stream.read(end + rest - start)
        start = end + rest


def _frame(block: bytes, delimiter: str, schema: Schema) -> pl.DataFrame:
    if b"\r" in block and block.count(b"\r") != block.count(b"\r\n"):
        raise UnsureError
    # The header tells polars how wide a row may be.
    block = b"".join((delimiter.join(schema).encode(), b"\n", block))
    frame = pl.read_csv(block, separator=delimiter, schema=schema)
    lines = int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n"))) - block.endswith(b"\n")
    # A line break within quotes, or a space before them, is left to the reader that knows the rules for it.
    if frame.height != lines or (b'"' in block and b' "' in block):
        raise UnsureError
    return frame


def _floats(series: pl.Series) -> NDArray[np.float64]:
    values: NDArray[np.float64] = series.to_numpy()
    if len(values) - np.count_nonzero(np.isfinite(values)) != series.null_count():
        raise UnsureError
    return values


def _distinct(series: pl.Series, known: _KnownCells | None = None) -> _Texts:
    series, lengths = series.fill_null(""), None
    # Files are sorted by date or by security, and that column is then a few long runs.
    if series.head(_RUN_SAMPLE).n_unique() <= 2:
        runs = series.rle().struct.unnest()
        series, lengths = runs["value"], runs["len"].to_numpy()
    # One block's tickers are mostly the last one's, and trying those spares finding them again.
    cells, kind = (known or {}).get(series.name, ([], None))
    if kind is None or (coded := series.cast(kind, strict=False)).null_count():
        unique = series.unique(maintain_order=True)
        cells, kind = unique.to_list(), pl.Enum(unique)
        coded = series.cast(kind)
        if known is not None:
            known[series.name] = cells, kind
    return _Texts(*without_unused(cells, coded.to_physical().to_numpy()), lengths)


def _among_words(series: pl.Series) -> tuple[NDArray[np.float64], _Texts]:
    numbers = series.cast(pl.Float64, strict=False)
    plain = numbers.is_finite().fill_null(False)
    words = _distinct(series.set(plain, ""))
    # A number that is written another way may show the decimal mark, and so how to read the plain ones.
    if any(is_number(tidy(word)) for word in words.cells):
        raise UnsureError
    return numbers.set(~plain, None).to_numpy(), words
