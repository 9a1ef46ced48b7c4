"""Data frames of pandas and polars, and Parquet files, as grids whose columns are taken whole."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import IO, Any

import numpy as np

from groundrules.domain.errors import Place
from .. import limits
from ..values.cells import Cell, CellError, as_cell, clipped, refuse, tidy
from .grid import Coded, Column, Floats, Grid, Request, Row, check_size

_ROWS_AT_ONCE = 100
_TWO_LEVELS = re.compile(r"\('([^']*)', '([^']*)'\)")
_UNNAMED_INDEX = "__index_level_0__"
Slice = Callable[[int, int, Sequence[int]], list[Any]]
"""From a first row, a count of rows and some positions to those pandas or polars series."""


def frame_grid(frame: Any, source: str) -> Grid:
    """A frame or series as a grid. A pandas index gives the first columns, unless it only counts rows."""
    frame = frame.to_frame() if hasattr(frame, "to_frame") else frame
    if not hasattr(frame, "iloc"):
        frame = frame.lazy().collect()
        return _polars_grid(frame.lazy(), frame.columns, frame.height, source, "")
    index, depth = frame.index, frame.columns.nlevels
    levels = [index.get_level_values(level).to_series() for level in range(index.nlevels)]
    levels = [
        level
        for level in levels
        if (level.dtype.kind not in "iu" if level.name is None else level.name not in list(frame.columns))
    ]
    series = [*levels, *(frame.iloc[:, at] for at in range(frame.shape[1]))]
    headers = [
        [
            *("" if row else _label(level.name) for level in levels),
            *map(_label, frame.columns.get_level_values(row)),
        ]
        for row in range(depth)
    ]

    def part(start: int, count: int, positions: Sequence[int]) -> list[Any]:
        return [series[at].iloc[start : start + count] for at in positions]

    return _grid(headers, len(frame), part, source, "")


@contextmanager
def _refusing_damage(place: Place) -> Iterator[None]:
    import polars as pl

    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, UnicodeError):
        refuse(place, "the Parquet file is damaged, cut short or locked. Fetch or save it again.")


def parquet_grid(stream: IO[bytes], place: Place) -> Grid:
    """A Parquet file as a grid. An index that pandas saved with it comes first."""
    import polars as pl

    with _refusing_damage(place):
        stream.seek(0)
        scan = pl.scan_parquet(stream)
        names, height = scan.collect_schema().names(), scan.select(pl.len()).collect().item()
        if _UNNAMED_INDEX in names and scan.collect_schema()[_UNNAMED_INDEX].is_integer():
            names.remove(_UNNAMED_INDEX)
    # pandas saves its index last.
    is_index = names[-1:] == [_UNNAMED_INDEX] or all(map(_TWO_LEVELS.fullmatch, names[:-1]))
    names = [*names[-1:], *names[:-1]] if is_index else names
    return _polars_grid(scan, names, height, place.source, "Parquet")


def _polars_grid(scan: Any, names: list[str], height: int, source: str, saved_as: str) -> Grid:
    def part(start: int, count: int, positions: Sequence[int]) -> list[Any]:
        import polars as pl

        with _refusing_damage(Place(source)):
            wanted = pl.nth([places[names[at]] for at in positions])
            return list(scan.slice(start, count).select(wanted).collect())

    places = {name: at for at, name in enumerate(scan.collect_schema().names())}
    labels = ["" if name == _UNNAMED_INDEX else name for name in names]
    pairs = [match.groups() if (match := _TWO_LEVELS.fullmatch(name)) else (name, "") for name in labels]
    headers = [list(row) for row in zip(*pairs, strict=True) if any(row)]
    return _grid(headers or [labels], height, part, source, saved_as)


def _label(name: Any) -> str:
    return "" if name is None else str(name)


def _grid(headers: Sequence[Row], height: int, part: Slice, source: str, saved_as: str) -> Grid:
    width = len(headers[0])
    check_size(source, height, width)

    def rows() -> Iterator[Row]:
        yield from headers
        start, count = 0, _ROWS_AT_ONCE
        while width and start < height:
            columns = [_coded(series, source) for series in part(start, count, range(width))]
            yield from zip(*(each.tolist() for each in columns), strict=True)
            start, count = start + count, max(limits.CHUNK_CELLS // 10 // width, _ROWS_AT_ONCE)

    grid = Grid(source, rows, saved_as, keyed=True)
    if len(headers) == 1 and height:
        grid.bulk = partial(_chunks, part, height, source)
    return grid


def _chunks(part: Slice, height: int, source: str, request: Request) -> Iterator[dict[int, Column]]:
    count = max(limits.CHUNK_CELLS // len(request.positions), 1) if request.in_chunks else height
    for start in range(0, height, count):
        found = zip(request.positions, part(start, count, request.positions), strict=True)
        yield {
            at: (at in request.numeric and _floats(series)) or _coded(series, source) for at, series in found
        }


def _floats(series: Any) -> Floats | None:
    if str(series.dtype).lower() not in ("float64", "int64", "int32", "uint32", "uint64"):
        return None
    values = (
        series.to_numpy(float, na_value=np.nan)
        if hasattr(series, "iloc")
        else series.to_numpy().astype(float)
    )
    return None if np.isinf(values).any() else Floats(values)


def _coded(series: Any, source: str) -> Coded:
    """The column's distinct cells. NaN is how a frame leaves a cell empty."""
    values, codes = _pandas_distinct(series) if hasattr(series, "iloc") else _polars_distinct(series)
    cells: list[Cell] = []
    for value in values:
        try:
            cell = tidy(as_cell(value))
        except CellError:
            # It matters only if the column is read, and then it is refused for what it is.
            cell = f"#{type(value).__name__}!"
        if isinstance(cell, str) and len(cell) > limits.FIELD_CHARACTERS:
            refuse(Place(source, None, clipped(str(series.name))), limits.FIELD_TOO_LONG)
        cells.append("" if cell != cell else cell)
    return Coded(cells, codes.astype(np.int32))


def _pandas_distinct(series: Any) -> tuple[list[Any], Any]:
    if series.dtype == object:
        return series.tolist(), np.arange(len(series))
    codes, distinct = series.factorize(use_na_sentinel=False)
    return list(distinct.array), codes


def _polars_distinct(series: Any) -> tuple[list[Any], Any]:
    import polars as pl

    if series.dtype.is_nested() or series.dtype in (pl.Object, pl.Null):
        return series.to_list(), np.arange(len(series))
    if series.dtype == pl.Float32:
        series = series.cast(pl.String).cast(pl.Float64)
    elif series.dtype in (pl.Categorical, pl.Enum, pl.Date):
        series = series.cast(pl.String)
    distinct = series.unique(maintain_order=True)
    places = distinct.to_frame("value").with_row_index("place")
    joined = series.to_frame("value").join(
        places, on="value", how="left", nulls_equal=True, maintain_order="left"
    )
    try:
        return distinct.to_list(), joined["place"].to_numpy()
    except (ValueError, OverflowError):
        return distinct.to_physical().to_list(), joined["place"].to_numpy()
