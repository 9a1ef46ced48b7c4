"""Reads files, or rows in memory, into a `Batch`: all of them, or an `InputError` with every fault found."""

from __future__ import annotations

import gc
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any

import attrs

from groundrules.application.journal.batch import Batch, Quotes
from groundrules.domain.errors import InputError, Place, Problem, nearest
from groundrules.domain.wording import counted, printable
from ..formats.delimited import delimited_grid
from ..formats.grid import Grid
from ..formats.objects import is_json, json_grids, object_grid
from ..formats.unpack import SAVE_AGAIN, USUAL_CODE_PAGE, as_utf8, code_page_warning, open_unpacked, peek
from ..headers.header import Header
from ..headers.refusals import NoTableError
from ..headers.search import find_headers
from ..options import DEFAULT_OPTIONS, ReadOptions, options_from
from ..tables.quotes import read_quotes
from ..tables.records import read_constituent_rows, read_events, read_securities, read_withholding
from ..tables.table import Table
from ..values.cells import argument, clipped, key_of, refuse

_LONGEST_NAME = 255
_JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")


def read_files(paths: Iterable[str | Path], options: ReadOptions = DEFAULT_OPTIONS) -> Batch:
    """A batch from files of any mix of tables, told apart by their columns."""
    reader = _Reader(options)
    for path in map(Path, paths):
        reader.batch.sources.append(_name_of(path))
        with reader.collecting(), _opened(path, options, reader.batch.warnings) as grids:
            reader.add_all(grids)
    return reader.finish()


def read_rows(
    rows: Iterable[Mapping[str, Any]],
    source: str = "rows",
    options: ReadOptions = DEFAULT_OPTIONS,
    table: str | None = None,
) -> Batch:
    """A batch from one table in memory. Rows are numbered from 1, and need not have the same keys."""
    reader = _Reader(attrs.evolve(options, table=table) if table else options)
    reader.batch.sources.append(source)
    with reader.collecting():
        reader.add_all([object_grid(rows, source)])
    return reader.finish()


def read_sources(sources: Iterable[Any], keywords: Mapping[str, Any]) -> Batch:
    """A batch from any mix of paths, lists of rows and data frames."""
    options, given = options_from(keywords), list(sources)
    if not given:
        raise InputError("There is nothing to record. Name at least one file.")
    batch = read_files([Path(each) for each in given if isinstance(each, str | os.PathLike)], options)
    for number, rows in enumerate((each for each in given if not isinstance(each, str | os.PathLike)), 1):
        if hasattr(rows, "to_dicts"):
            rows = rows.to_dicts()
        elif hasattr(rows, "to_dict"):
            rows = rows.astype(object).where(rows.notna(), None).to_dict("records")
        more = read_rows([rows] if isinstance(rows, Mapping) else rows, f"table {number}", options)
        for field in attrs.fields(Batch):
            mine = getattr(batch, field.name)
            (mine.extend if isinstance(mine, list) else mine.update)(getattr(more, field.name))
    return batch


def read_constituents(
    path: str | Path, options: ReadOptions = DEFAULT_OPTIONS
) -> list[tuple[Place, str, float | None]]:
    """Each security that a file lists, with its capping factor if it has one."""
    with _opened(Path(path), options, []) as grids:
        tables: list[Table] = []
        refusals: list[Problem] = []
        for grid in grids:
            try:
                tables.append(Table(grid, find_headers(grid, options, "constituents")[0], options))
            except InputError as error:
                refusals += error.problems
        if not tables:
            raise InputError(refusals)
        if len(tables) > 1:
            refuse(Place(_name_of(Path(path))), "more than one sheet lists securities. Choose with --sheet.")
        reader = _Reader(options)
        reader.note_names(tables[0].header)
        reader.finish()
        return read_constituent_rows(tables[0]) or refuse(
            Place(tables[0].grid.source), "it lists no security."
        )


def _name_of(path: Path) -> str:
    return printable(path.name or str(path), _LONGEST_NAME)


@contextmanager
def _opened(path: Path, options: ReadOptions, warnings: list[str]) -> Iterator[list[Grid]]:
    place = Place(_name_of(path))
    if "\0" in str(path):
        refuse(place, "there is no such file.")
    try:
        with ExitStack() as stack:
            yield _grids(path, place, options, stack, warnings)
    except FileNotFoundError:
        refuse(Place(printable(str(path), 1000)), "there is no such file.")
    except OSError as error:
        refuse(place, f"it cannot be read: {error.strerror or error}.")
    except MemoryError:
        refuse(place, "there is not enough memory to read it. Split it into several files.")


def _grids(
    path: Path, place: Place, options: ReadOptions, stack: ExitStack, warnings: list[str]
) -> list[Grid]:
    stream = open_unpacked(path, place, stack)
    if peek(stream, 4) in (b"PK\x03\x04", b"PK\x05\x06"):
        from ..formats.workbook import open_archive

        found = open_archive(stream, place, options, stack)
        if isinstance(found, list):
            return found
        stream = found
    text, encoding = as_utf8(stream, place, options.encoding, stack)
    if encoding == USUAL_CODE_PAGE and not options.encoding:
        warnings.append(f"{place.source}: {code_page_warning(stream)}")
    if is_json(text) or (path.suffix.lower() in _JSON_SUFFIXES and b"{" in peek(text, 4096)):
        return json_grids(text, place.source)
    if (
        peek(text, 200)
        .lstrip(b"\xef\xbb\xbf \r\n")
        .lower()
        .startswith((b"<!doctype", b"<html", b"<?xml", b"<table"))
    ):
        refuse(place, f"it is a web page or XML, not a table. {SAVE_AGAIN}")
    return [delimited_grid(text, place.source, encoding, options)]


class _Reader:
    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        self.batch = Batch()
        self.problems: list[list[Problem]] = []
        self.column_names: set[str] = set()

    @contextmanager
    def collecting(self) -> Iterator[None]:
        # Rows make no cycles, and searching millions of them for some would double the time.
        if was_enabled := gc.isenabled():
            gc.disable()
        try:
            yield
        except InputError as error:
            self.problems.append(list(error.problems))
        finally:
            if was_enabled:
                gc.enable()

    def add_all(self, grids: list[Grid]) -> None:
        """One file's tables. A sheet that is nothing like a table is passed over, if another is one."""
        passed_over: list[Problem] = []
        for grid in grids:
            with self.collecting():
                if grid.is_hidden:
                    passed_over.append(Problem(Place(grid.source), "it is hidden. To read it, pass --sheet."))
                    continue
                if grid.keyed and not list(islice(grid.rows(), 1, 2)):
                    self.batch.readings.append(f"{grid.source}: no rows.")
                    continue
                try:
                    headers = find_headers(grid, self.options, self.options.table)
                except NoTableError as error:
                    passed_over += error.problems
                    continue
                for header in headers:
                    self.note_names(header)
                    self.add(Table(grid, header, self.options))
        if len(passed_over) == len(grids):
            raise InputError(passed_over)
        self.batch.warnings += [
            f"{problem.place.source} was left out: {problem.message}"
            for problem in passed_over
            if problem.message != "it is empty."
        ]

    def note_names(self, header: Header) -> None:
        self.column_names.update(header.labels, header.positions)

    def add(self, table: Table) -> None:
        batch, kind = self.batch, table.header.table
        if kind == "securities":
            batch.securities += (securities := read_securities(table))
            what = counted(len(securities), "security", "securities")
        elif kind == "events":
            batch.facts += (facts := read_events(table))
            what = counted(len(facts), "event")
        elif kind == "withholding":
            batch.withholding += (rates := read_withholding(table))
            what = counted(len(rates), "withholding rate")
        else:
            quotes = read_quotes(table)
            what = _described(quotes, kind)
            if len(quotes.value):
                (batch.prices if kind == "prices" else batch.rates).append(quotes)
            if table.header.adjusted_by:
                batch.adjusted_tickers.update(quotes.symbols)
                table.notes.append("closes accepted as back-adjusted")
        batch.readings.append(table.reading(what))
        batch.warnings += table.warnings

    def finish(self) -> Batch:
        batch, options = self.batch, self.options
        if self.problems:
            raise InputError(_each_file_first(self.problems))
        # A filter that filters nothing, through a slip in its name, would record rows that are not wanted.
        for flag, names in (("--where", options.where), ("--map", options.columns)):
            for name in names:
                if key_of(name) not in map(key_of, self.column_names):
                    hint = nearest(name, map(clipped, sorted(self.column_names)))
                    raise InputError(f"{flag}: no table here has a column {argument(name)}.{hint}")
        if options.adjusted and batch.prices and not batch.adjusted_tickers:
            batch.adjusted_tickers.update(symbol for quotes in batch.prices for symbol in quotes.symbols)
            batch.warnings.append(
                "No column shows back-adjusted closes. On --adjusted, all are taken to be so."
            )
        return batch


def _each_file_first(groups: list[list[Problem]]) -> list[Problem]:
    """All the problems, with the first few of each table ahead, so that one bad file hides no other."""
    share = max(InputError.MOST_SHOWN // len(groups), 1)
    ahead = [problem for group in groups for problem in group[:share]]
    return list(dict.fromkeys(ahead + [problem for group in groups for problem in group[share:]]))


def _described(quotes: Quotes, kind: str) -> str:
    what = counted(len(quotes.value), kind[:-1])
    if not len(quotes.value):
        return what
    first, last = date.fromordinal(int(quotes.day.min())), date.fromordinal(int(quotes.day.max()))
    names = ("security", "securities") if kind == "prices" else ("currency pair", "currency pairs")
    when = f"on {first}" if first == last else f"from {first} to {last}"
    return f"{what} of {counted(len(quotes.symbols), *names)} {when}"
