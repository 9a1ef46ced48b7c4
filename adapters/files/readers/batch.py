"""Reads files, folders, rows or frames into a `Batch`: all of them, or an error with every fault."""

from __future__ import annotations

import gc
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any

import attrs

from groundrules.application.journal.batch import AmbiguousTable, Batch
from groundrules.domain.errors import InputError, Place, Problem, nearest
from groundrules.domain.facts.fields import fields_of, kind_named
from groundrules.domain.messages import Message, option
from groundrules.domain.wording import counted, listed
from ..column_names import ACTION_COLUMNS
from ..formats.grid import Grid
from ..formats.opening import name_of
from ..headers.refusals import EmptyGridError, NoTableError
from ..options import DEFAULT_OPTIONS, NO_PROFILE, ReadOptions, options_from
from ..tables.actions import Facts, as_declared, read_actions
from ..tables.events import Events, read_events
from ..tables.fields import read_fields
from ..tables.notices import has_split_factors, pending_odd_split, unread_actions
from ..tables.quotes import read_quotes, settle_quotes, stated_quotes
from ..tables.records import read_constituent_rows, read_weights, read_withholding
from ..tables.report import Report
from ..tables.securities import read_securities
from ..tables.snapshots import read_snapshots
from ..tables.table import Table, tables_of, whole_table
from ..values.cells import refuse, shown_list
from ..values.codes import pair_in
from ..vendors.profiles import check_name, save_profile
from ..vendors.recognition import with_saved_flags
from .sources import CHOOSE_A_SHEET, Found, Source, files_in, grids_of, is_path, tables_in
from .unused import OptionUse

_MOST_READINGS = 10
"""For one folder."""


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


def read_rows(
    rows: Iterable[Mapping[str, Any]],
    source: str = "rows",
    options: ReadOptions = DEFAULT_OPTIONS,
    table: str | None = None,
) -> Batch:
    """A batch from one table in memory. Rows are numbered from 1, and need not have the same keys."""
    reader = _Reader(attrs.evolve(options, table=table) if table else options)
    reader.add_source(Source(source, rows))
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


def read_constituents(
    path: str | Path, options: ReadOptions = DEFAULT_OPTIONS
) -> list[tuple[Place, str, float | None]]:
    """Each security that a file lists, with its capping factor if it has one."""
    source, (options, layout) = Source(name_of(Path(path)), Path(path)), with_saved_flags(options)
    with grids_of(source, options) as grids:
        tables: list[Found] = []
        refusals: list[Problem] = []
        for grid in grids:
            try:
                tables += tables_in(grid, options, layout, "constituents")
            except InputError as error:
                refusals += error.problems
        if not tables:
            raise InputError(refusals)
        if len(tables) > 1:
            refuse(Place(source.name), "more than one sheet lists securities." + CHOOSE_A_SHEET)
        report, used = Report(tables[0].grid.source), OptionUse(options)
        used.note(tables[0], report)
        used.check()
        rows = read_constituent_rows(whole_table(*tables[0], report))
        return rows or refuse(Place(report.source), "it lists no security.")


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
        self.priced: set[str] = set()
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
        """Add a source's tables. A sheet that is nothing like a table is passed over, if another is one."""
        self.batch.sources.append(source.name)
        with self.collecting(), grids_of(source, self.options) as grids:
            passed_over = [error for grid in grids if (error := self._add_grid(grid, source.ticker))]
            if len(passed_over) == len(grids):
                raise InputError(problem for error in passed_over for problem in error.problems)
            self.batch.warnings += [
                f"{error.problems[0].place.source} was left out: " + error.problems[0].message
                for error in passed_over
                if not isinstance(error, EmptyGridError)
            ]

    def _add_grid(self, grid: Grid, ticker: str | None) -> NoTableError | None:
        """Add the grid's tables, or give the reason why it is none."""
        if grid.is_hidden:
            message = Message("it is hidden. To read it, name it with ", option(sheet=...), ".")
            return NoTableError([Problem(Place(grid.source), message)])
        with self.collecting():
            if grid.keyed and not list(islice(grid.rows(), 1, 2)):
                self.batch.readings.append(f"{grid.source}: no rows.")
                return None
            try:
                tables = tables_in(grid, self.options, self.layout, ticker=ticker)
            except NoTableError as error:
                return error
            said: list[str] = []
            for found in tables:
                report = Report(grid.source, is_typed=self.is_typed)
                what = self._add_table(found, report)
                self.used.note(found, report)
                notes = [note for note in report.notes if note not in said]
                saved_as = f" ({grid.saved_as})" if grid.saved_as else ""
                self.batch.readings.append(f"{grid.source}{saved_as}: {'; '.join([what, *notes])}.")
                said += notes
                for warning in report.warnings:
                    self.warned.setdefault(warning, {})[grid.source] = None
        return None

    def _add_table(self, found: Found, report: Report) -> str:
        """Adds the table to the batch, and says what it held."""
        batch, kind = self.batch, found.header.table
        if kind in ("prices", "rates"):
            return self._add_quotes(found, report)
        table = whole_table(*found, report)
        if table.is_snapshot:
            batch.snapshots += (snapshots := read_snapshots(table))
            rows = counted(sum(len(each.lines) + len(each.skipped) for each in snapshots), "row")
            if len(snapshots) == 1:
                return f"a snapshot of {rows} on {snapshots[0].day}"
            return f"{counted(len(snapshots), 'snapshot')} of {rows} in all"
        if kind == "securities":
            return counted(read_securities(table, batch), "security", "securities")
        if kind == "withholding":
            batch.withholding += (rates := read_withholding(table))
            return counted(len(rates), "withholding rate")
        if kind == "weights":
            batch.weights += (weights := read_weights(table))
            return counted(len(weights), "weight")
        if kind == "fields":
            batch.fields += (values := read_fields(table))
            names = sorted({each.field for _, each in values})
            return counted(
                len(values), "value"
            ) + f" of the {'fields' if names[1:] else 'field'} {shown_list(names)}" * bool(names)
        if kind == "actions":
            settle_quotes(table)
        events = read_events(table) if kind == "events" else Events(read_actions(table), [], [])
        report.raise_faults()
        batch.notices += events.notices
        batch.other_identifiers += events.other_identifiers
        self._add_facts(
            table, as_declared(events.facts, report) if found.grid.quirks.restated_dividends else events.facts
        )
        return (
            counted(len(events.notices), "notice") if events.notices else counted(len(events.facts), "event")
        )

    def _add_facts(self, table: Table, facts: Facts) -> list[str]:
        """Add a table's facts, and as pending notices those that need looking up. Gives all their ids."""
        pending = list(unread_actions(table))
        is_vendors = has_split_factors(table)
        for place, fact in facts:
            if is_vendors and (notice := pending_odd_split(place, fact)):
                pending.append(notice)
            else:
                self.batch.facts.append((place, fact))
        self.batch.notices += pending
        table.report.count(len(pending), "action", "to be looked up, and pending until then")
        return [*(fact.id for _, fact in facts), *(notice.id for notice in pending)]

    def _add_quotes(self, found: Found, report: Report) -> str:
        is_prices = found.header.table == "prices"
        count, symbols, days, facts = 0, set[str](), list[int](), Facts()
        for table in tables_of(*found, report):
            settle_quotes(table)
            quotes, groups = read_quotes(table)
            facts += read_actions(table)
            if report.is_cut_off:
                break
            for part in () if report.faulty_rows else stated_quotes(table, quotes, groups):
                count += len(part.day)
                symbols.update(part.symbols)
                days += int(part.day.min()), int(part.day.max())
                (self.batch.prices if is_prices else self.batch.rates).append(part)
        report.raise_faults()
        self.batch.incidental_facts.update(self._add_facts(table, facts))
        if is_prices and (problem := _could_be_rates(found, symbols)):
            self.batch.ambiguous.append(AmbiguousTable(frozenset(symbols), problem))
        for name in ACTION_COLUMNS:
            report.count(
                sum(fact.kind == name for _, fact in facts), name.replace("_", " "), "taken from its column"
            )
        self.priced |= symbols if is_prices else set()
        if found.header.adjusted_by:
            self.batch.adjusted_tickers.update(symbols)
            report.note("closes accepted as back-adjusted")
        what = counted(count, found.header.table[:-1])
        if not count:
            return what
        first, last = date.fromordinal(min(days)), date.fromordinal(max(days))
        names = ("security", "securities") if is_prices else ("currency pair", "currency pairs")
        when = f"on {first}" if first == last else f"from {first} to {last}"
        return f"{what} of {counted(len(symbols), *names)} {when}"

    def finish(self) -> Batch:
        """The batch, or an error with every fault that was found."""
        batch, options = self.batch, self.options
        if self.problems:
            raise InputError(_each_file_first(self.problems))
        batch.warnings += [f"{listed(list(files), 3)}: " + words for words, files in self.warned.items()]
        batch.warnings += self.used.check()
        if options.adjusted and self.priced and not batch.adjusted_tickers:
            batch.adjusted_tickers.update(self.priced)
            batch.warnings.append("No column shows back-adjusted closes, so all are taken to be adjusted.")
        if options.save_profile:
            batch.readings.append(save_profile(options, replacing=self.profile == options.save_profile))
        return batch


def _could_be_rates(found: Found, names: set[str]) -> Problem | None:
    """The refusal for a table of prices that nothing but its names can tell from a table of rates."""
    grid, header, options = found
    if options.table or not names:
        return None
    if header.wide:
        as_rates = option(table="rates", columns={next(iter(header.wide.values())): "BASE/QUOTE"})
    elif "security" in header.positions and all(map(pair_in, names)):
        as_rates = option(table="rates", columns={header.labels[header.positions["security"]]: "pair"})
    else:
        return None
    message = Message(
        f"it could hold prices or exchange rates, and none of {shown_list(sorted(names))} is a security on ",
        "record. For prices, record the securities first or use ",
        option(table="prices"),
        ". For rates, use ",
        as_rates,
        ", and map each other column likewise." if header.wide else ".",
    )
    return Problem(Place(grid.source), message)


def _each_file_first(groups: list[list[Problem]]) -> list[Problem]:
    """All the problems, with the first few of each table ahead, so that one bad file hides no other."""
    share = max(InputError.MOST_SHOWN // len(groups), 1)
    ahead = [problem for group in groups for problem in group[:share]]
    return list(dict.fromkeys(ahead + [problem for group in groups for problem in group[share:]]))
