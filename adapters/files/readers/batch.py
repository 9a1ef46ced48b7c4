"""Reads files, folders, rows or frames into a `Batch`: all of them, or an error with every fault."""

from __future__ import annotations

import gc
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from groundrules.application.journal.batch import Batch
from groundrules.domain.errors import InputError, Place, Problem, nearest
from groundrules.domain.facts.fields import fields_of, kind_named
from groundrules.domain.messages import Message, option
from groundrules.domain.wording import counted, listed
from ..formats.grid import Grid
from ..formats.opening import name_of
from ..headers.refusals import EmptyGridError, NoTableError
from ..options import NO_PROFILE, ReadOptions, options_from
from ..tables.records import read_constituent_rows
from ..values.cells import refuse
from ..vendors.profiles import check_name, save_profile
from ..vendors.recognition import with_saved_flags
from .adding import add_table
from .sources import Source, files_in, is_path, only_sheet, read_source, tables_in
from .unused import OptionUse

_MOST_READINGS = 10
"""How many tables of one folder are each described. The rest are only counted."""


def read_sources(sources: Iterable[Any], keywords: Mapping[str, Any]) -> Batch:
    """A batch from any mix of paths, lists of rows and data frames. `keywords` are of `ReadOptions`."""
    reader, given = _Reader(options_from(keywords)), list(sources)
    if not given:
        raise InputError("There is nothing to record. Name at least one file.")
    for path in filter(is_path, given):
        reader.add_path(Path(path))
    for number, rows in enumerate((each for each in given if not is_path(each)), 1):
        reader.add_source(Source(f"table {number}", rows))
    return reader.finish()


def read_rows(rows: Iterable[Mapping[str, Any]]) -> Batch:
    """A batch from one table in memory. Rows are numbered from 1, and need not have the same keys."""
    reader = _Reader(ReadOptions())
    reader.add_source(Source("rows", rows))
    return reader.finish()


def read_fact(kind: str, security: str | None, fields: Mapping[str, Any]) -> Batch:
    """A batch of one fact that was typed by hand. Its faults offer no reading options, as it takes none."""
    names = list(fields_of(kind_named(kind, Place())))
    names += ["ratio"] * ("new" in names)
    for name in fields:
        if name not in names:
            hint = nearest(name, names) or f" Its fields are {', '.join(names)}."
            raise InputError(f"A {kind} has no {name}.{hint}")
    reader = _Reader(ReadOptions(decimal="point", table="events", profile=NO_PROFILE), is_typed=True)
    reader.add_source(Source("event", [{"kind": kind, "security": security, "effective": None, **fields}]))
    batch = reader.finish()
    # In a table a blank means "not stated". Given for a field, it is more likely a variable that was not set.
    for name, value in fields.items():
        if isinstance(value, str) and (not value.strip() or getattr(batch.facts[0][1], name, "") is None):
            refuse(Place(column=name), f"{value!r} is no value. Give one, or leave it out.")
    return batch


def read_constituents(path: Path) -> list[tuple[Place, str, float | None]]:
    """Each security that a file lists, with its capping factor if it has one. It takes no reading options."""

    def read(grids: list[Grid], options: ReadOptions) -> list[tuple[Place, str, float | None]]:
        table = only_sheet(grids, options, None, ("constituents",))["constituents"].whole()
        return read_constituent_rows(table) or refuse(Place(table.grid.source), "it lists no security.")

    return read_source(Source(name_of(path), path), ReadOptions(), read, offers_hints=False)


class _Reader:
    """Gathers sources into one batch, and the faults of all of them into one error."""

    def __init__(self, options: ReadOptions, *, is_typed: bool = False) -> None:
        self.is_typed = is_typed
        if options.save_profile:
            check_name(options.save_profile)
        self.options, self.layout = with_saved_flags(options)
        self.batch = Batch()
        self.problems: list[list[Problem]] = []
        self.used = OptionUse(self.options, options)
        self.warned: dict[str, dict[str, None]] = {}
        """Each warning about a table, with its files, so that a folder of them gets it once."""
        self.profile = options.profile
        if options.profile and options.profile != self.options.profile:
            self.batch.readings.append(f"Read with the profile {options.profile}.")

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep an `InputError` for the end, and go on to the next table."""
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

    def add_path(self, path: Path) -> None:
        """Add a file, or every table under a folder."""
        if "\0" in str(path) or not os.path.isdir(path):  # noqa: PTH112
            self.add_source(Source(name_of(path), path))
            return
        batch, sources, readings = self.batch, len(self.batch.sources), len(self.batch.readings)
        with self.collecting():
            for source in files_in(path, batch.warnings):
                if len(self.problems) <= InputError.MOST_SHOWN:
                    self.add_source(source)
        if (more := len(batch.readings) - readings - _MOST_READINGS) > 0:
            name = name_of(path.resolve())
            batch.readings[readings + _MOST_READINGS :] = [f"{name}: and {counted(more, 'more table')}."]
            batch.sources[sources:] = [f"{name}/"]

    def add_source(self, source: Source) -> None:
        """Add a source's tables. Trying a hint adds some again, but by then the batch is refused."""
        self.batch.sources.append(source.name)
        with self.collecting():
            read = partial(self._add_grids, source.ticker)
            read_source(source, self.options, read, offers_hints=not self.is_typed)

    def _add_grids(self, ticker: str | None, grids: list[Grid], options: ReadOptions) -> None:
        """A sheet that is nothing like a table is passed over, if another is one."""
        faults, passed_over = [], []
        for grid in grids:
            try:
                self._add_grid(grid, options, ticker)
            except NoTableError as error:
                passed_over.append(error)
            except InputError as error:
                faults.append(error.problems)
        if faults or len(passed_over) == len(grids):
            raise InputError(_each_table_first(faults or [error.problems for error in passed_over]))
        self.batch.warnings += [
            f"{error.problems[0].place.source} was left out: " + error.problems[0].message
            for error in passed_over
            if not isinstance(error, EmptyGridError)
        ]

    def _add_grid(self, grid: Grid, options: ReadOptions, ticker: str | None) -> None:
        if grid.is_hidden:
            message = Message("it is hidden. To read it, name it with ", option(sheet=...), ".")
            raise NoTableError([Problem(Place(grid.source), message)])
        if grid.keyed and not list(islice(grid.rows(), 1, 2)):
            self.batch.readings.append(f"{grid.source}: no rows.")
            return
        said: list[str] = []
        for found in tables_in(grid, options, self.layout, ticker=ticker):
            found.report.is_typed = self.is_typed
            what = add_table(self.batch, found)
            self.used.note(found)
            notes = [note for note in found.report.notes if note not in said]
            saved_as = f" ({grid.saved_as})" if grid.saved_as else ""
            self.batch.readings.append(f"{grid.source}{saved_as}: {'; '.join([what, *notes])}.")
            said += notes
            for warning in found.report.warnings:
                self.warned.setdefault(warning, {})[grid.source] = None

    def finish(self) -> Batch:
        """The batch, or an error with every fault that was found."""
        batch, options = self.batch, self.options
        if self.problems:
            raise InputError(_each_table_first(self.problems))
        batch.warnings += [f"{listed(list(files), 3)}: " + words for words, files in self.warned.items()]
        batch.warnings += self.used.check()
        if options.adjusted and not batch.adjusted_tickers and batch.prices:
            batch.adjusted_tickers.update(batch.prices.symbols)
            batch.warnings.append("No column shows back-adjusted closes, so all are taken to be adjusted.")
        if options.save_profile:
            batch.readings.append(save_profile(options, replacing=self.profile == options.save_profile))
        return batch


def _each_table_first(groups: Sequence[Sequence[Problem]]) -> list[Problem]:
    """All the problems, with the first few of each table ahead, so that one bad file hides no other."""
    share = max(InputError.MOST_SHOWN // len(groups), 1)
    ahead = [problem for group in groups for problem in group[:share]]
    return list(dict.fromkeys(ahead + [problem for group in groups for problem in group[share:]]))
