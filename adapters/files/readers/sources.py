"""From what a caller names (files, folders, rows or frames) to grids, and on to their tables' headers."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from groundrules.domain.errors import InputError, Place, Problem
from groundrules.domain.messages import option
from groundrules.domain.wording import printable
from .. import limits
from ..formats.grid import Grid
from ..formats.objects import object_grid
from ..formats.opening import name_of, opened
from ..headers.refusals import NoTableError
from ..headers.search import find_headers
from ..hints import Hint, hint, with_hints_tried, without_hints
from ..options import ReadOptions
from ..tables.report import Report
from ..tables.table import Found
from ..values.cells import key_of, refuse, shown_list
from ..vendors.profiles import Profile, merged
from ..vendors.recognition import by_layout

_SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".json", ".jsonl", ".ndjson"),
    *(".parquet", ".pq", ".xlsx", ".xls", ".ods", ".gz", ".zip"),
)
_Read = TypeVar("_Read")
_CELLS_TRIED = 200_000
"""How much of a table a hint is tried on. It is chosen to keep each trial well under a second."""


class Source(NamedTuple):
    """One thing to read, with the name that messages give it."""

    name: str
    content: Any
    """A path, a data frame, or rows."""
    ticker: str | None = None
    """For a file in a folder: its name, which is its security if it names none."""


def is_path(source: object) -> bool:
    """Whether a source names a file or folder, and is not rows or a frame."""
    return isinstance(source, str | os.PathLike)


def files_in(folder: Path, warnings: list[str]) -> list[Source]:
    """The tables in a folder and those under it, by name. Hidden files are passed over."""
    name, sources, others = name_of(folder.resolve()), [], []
    for parent, folders, files in os.walk(
        folder, onerror=lambda error: refuse(Place(name), f"it cannot be read: {error.strerror}.")
    ):
        folders[:] = sorted(each for each in folders if not each.startswith((".", "__")))
        for path in (Path(parent, file) for file in sorted(files) if not file.startswith((".", "~$"))):
            inside, stem = path.relative_to(folder).as_posix(), path
            while stem.suffix.lower() in _SUFFIXES:
                stem = stem.with_suffix("")
            if stem is path or not path.is_file():
                others.append(inside)
            else:
                sources.append(Source(printable(f"{name}/{inside}", 255), path, stem.name))
        if len(sources) + len(others) > limits.FOLDER_FILES:
            refuse(Place(name), f"it is past the limit of {limits.FOLDER_FILES:,} files.")
    if not sources:
        refuse(Place(name), f"the folder holds no file that ends in {', '.join(_SUFFIXES)}.")
    if others:
        warnings.append(f"{name}: left out what is no table by its name: {shown_list(others)}.")
    return sources


def read_source(
    source: Source,
    options: ReadOptions,
    read: Callable[[list[Grid], ReadOptions], _Read],
    *,
    offers_hints: bool = True,
) -> _Read:
    """What `read` makes of a source's grids. If it refuses them, it is called again to try each hint."""
    grids: list[Grid] = []

    def read_with(proposed: Hint) -> None:
        read(list(map(_start_of, grids)), merged(ReadOptions(**proposed.arguments), options.stated()))

    with ExitStack() as stack:
        try:
            grids += _grids_of(source, options, stack)
            return read(grids, options)
        except InputError as error:
            raise with_hints_tried(error, read_with) if offers_hints else without_hints(error) from None


def _start_of(grid: Grid) -> Grid:
    rows = _CELLS_TRIED // max([1, *map(len, grid.head())]) + limits.TITLE_ROWS
    return grid.with_rows(lambda: islice(grid.rows(), rows))


def _grids_of(source: Source, options: ReadOptions, stack: ExitStack) -> list[Grid]:
    """A source's grids, which can be read until the stack closes."""
    content = source.content
    if isinstance(content, Path):
        return stack.enter_context(opened(content, source.name, options))
    if type(content).__module__.partition(".")[0] == "polars" or hasattr(content, "iloc"):
        from ..formats.frames import frame_grid

        return [frame_grid(content, source.name)]
    if isinstance(content, bytes) or not isinstance(content, Iterable):
        words = f"it is of the type {type(content).__name__}, not a path, rows or a data frame."
        refuse(Place(source.name), words)
    return [object_grid([content] if isinstance(content, Mapping) else content, source.name)]


def tables_in(
    grid: Grid,
    options: ReadOptions,
    layout: Profile | None,
    table: str | None = None,
    ticker: str | None = None,
) -> list[Found]:
    """The grid's tables, as its layout and the options have them. `table` overrules both."""
    found = []
    for part, how in by_layout(grid, options, layout):
        beside = (
            value
            for key, value in part.beside.items()
            if key_of(key).lstrip("0123456789") in ("ticker", "symbol")
        )
        if isinstance(named := next(beside, None), str) and not how.security:
            how = replace(how, security=named)
        found += _with_headers(part, how, table or how.table, ticker)
    return found


def _with_headers(grid: Grid, options: ReadOptions, table: str | None, ticker: str | None) -> list[Found]:
    """A file's name is its security only where the table cannot be read without one."""
    by_name = replace(options, security=ticker) if ticker and not options.security else None
    try:
        headers = find_headers(grid, options, table)
    except InputError as error:
        if by_name is None:
            raise
        try:
            return _with_headers(grid, by_name, table, None)
        except NoTableError:
            raise error from None
    if by_name and any(each.table == "events" and "security" not in each.positions for each in headers):
        options = by_name
    return [Found(grid, header, options, Report(grid.source)) for header in headers]


def only_sheet(
    grids: list[Grid], options: ReadOptions, layout: Profile | None, tables: tuple[str, ...]
) -> dict[str, Found]:
    """Each of these tables that a sheet can be read as. Exactly one visible sheet must fit any."""
    sheets: list[dict[str, Found]] = []
    problems: list[Problem] = []
    for grid in grids:
        sheets.append({})
        for table in () if grid.is_hidden else tables:
            try:
                sheets[-1][table] = tables_in(grid, options, layout, table)[0]
            except InputError as error:
                problems += error.problems
    fitting = [(grid.source, found) for grid, found in zip(grids, sheets, strict=True) if found]
    if not fitting:
        raise InputError(dict.fromkeys(problems) or f"{grids[0].source} is hidden, as is every other sheet.")
    if len(fitting) > 1:
        words = f"more than one sheet has {' or '.join(tables)}. Keep one."
        refuse(Place(fitting[1][0]), words + hint(" Or choose one with ", option(sheet=...)))
    return fitting[0][1]
