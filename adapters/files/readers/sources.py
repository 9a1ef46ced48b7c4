"""From what a caller names (files, folders, rows or frames) to grids, and on to their tables' headers."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from groundrules.domain.errors import InputError, Place
from groundrules.domain.messages import Message, option
from groundrules.domain.wording import printable
from .. import limits
from ..formats.grid import Grid
from ..formats.objects import object_grid
from ..formats.opening import name_of, opened
from ..headers.header import Header
from ..headers.refusals import NoTableError
from ..headers.search import find_headers
from ..options import ReadOptions
from ..values.cells import key_of, refuse, shown_list
from ..vendors.profiles import Profile
from ..vendors.recognition import by_layout

_SUFFIXES = (
    ".csv",
    ".tsv",
    ".txt",
    ".json",
    ".jsonl",
    ".ndjson",
    ".parquet",
    ".pq",
    ".xlsx",
    ".xls",
    ".ods",
    ".gz",
    ".zip",
)
CHOOSE_A_SHEET = Message(" Choose one with ", option(sheet=...), ".")


class Source(NamedTuple):
    """One thing to read, with the name that messages give it."""

    name: str
    content: Any
    """A path, a data frame, or rows."""
    ticker: str | None = None
    """For a file in a folder: its name, which is its security if it names none."""


class Found(NamedTuple):
    """One table of a source, ready to be read."""

    grid: Grid
    header: Header
    options: ReadOptions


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


@contextmanager
def grids_of(source: Source, options: ReadOptions) -> Iterator[list[Grid]]:
    """A source's grids, which can be read until the block ends."""
    content = source.content
    if isinstance(content, Path):
        with opened(content, source.name, options) as grids:
            yield grids
    elif type(content).__module__.partition(".")[0] == "polars" or hasattr(content, "iloc"):
        from ..formats.frames import frame_grid

        yield [frame_grid(content, source.name)]
    elif isinstance(content, Iterable) and not isinstance(content, bytes):
        yield [object_grid([content] if isinstance(content, Mapping) else content, source.name)]
    else:
        refuse(
            Place(source.name),
            f"it is of the type {type(content).__name__}, not a path, rows or a data frame.",
        )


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
            how = attrs.evolve(how, security=named)
        found += _with_headers(part, how, table or how.table, ticker)
    return found


def _with_headers(grid: Grid, options: ReadOptions, table: str | None, ticker: str | None) -> list[Found]:
    """A file's name is its security only where the table cannot be read without one."""
    by_name = attrs.evolve(options, security=ticker) if ticker and not options.security else None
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
    return [Found(grid, header, options) for header in headers]
