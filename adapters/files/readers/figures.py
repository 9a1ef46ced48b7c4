"""Reads somebody else's constituents, holdings or levels, for `reconcile`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from datetime import date
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from groundrules.application.reconciliation.theirs import Figure, TheirFigures, TheirLevel, TheirLine
from groundrules.domain.errors import Place, Problem
from groundrules.domain.wording import counted
from ..formats.grid import SAMPLE_ROWS, Grid
from ..formats.opening import name_of
from ..options import ReadOptions, options_from
from ..tables.parsers import marks_of
from ..tables.report import Report
from ..tables.rounding import finest_digit
from ..tables.rows import Rows
from ..tables.table import Found, Table
from ..values.cells import CellError, as_text, key_of, refuse
from ..values.codes import is_currency, parse_currency
from ..values.numbers import is_number
from ..vendors.profiles import Profile
from ..vendors.recognition import with_saved_flags
from .sources import Source, is_path, only_sheet, read_source
from .unused import OptionUse

_NAMES = ("security", "ticker", "isin", "sedol", "cusip", "figi", "ric")
_OF_A_LINE = ("price", "rate", "shares", "investability", "capping", "weight", "market_value")
_AS_OF = re.compile(r"\bas (?:of|at)\W+(.+)", re.IGNORECASE)
_OF_A_LEVEL = ("level", "total_return", "net_return")


def read_figures(given: Any, keywords: Mapping[str, Any]) -> TheirFigures:
    """The one table in a file, a frame or a list of rows. `keywords` are of `ReadOptions`."""
    source = Source(name_of(Path(given)), Path(given)) if is_path(given) else Source("table", given)
    options, layout = with_saved_flags(options_from(keywords))

    return read_source(source, options, partial(_figures, source, layout))


def _figures(source: Source, layout: Profile | None, grids: list[Grid], options: ReadOptions) -> TheirFigures:
    fitting = only_sheet(grids, options, layout, ("holdings", "levels"))
    if len(fitting) > 1:
        del fitting["holdings" if _is_one_series(fitting["holdings"]) else "levels"]
    (found,) = fitting.values()
    table, report, used = found.whole(), found.report, OptionUse(options)
    is_levels = found.header.table == "levels"
    lines, levels = ([], _levels(table)) if is_levels else (_lines(table), [])
    report.raise_faults()
    if not (lines or levels):
        refuse(Place(report.source), "it has no rows.")
    used.note(found)
    what = counted(len(levels), "level") if is_levels else counted(len(lines), "line")
    readings = [f"{report.source}: {'; '.join([what, *report.notes])}."]
    warnings = [*(f"{report.source}: " + warning for warning in report.warnings), *used.check()]
    is_fund = found.grid.quirks.holdings
    return TheirFigures(source.name, lines, levels, is_fund, readings, warnings, _unread_figures(table))


def _is_one_series(found: Found) -> bool:
    """Whether a table with a column of ids is the history of one, such as `^GSPC`."""
    positions = found.header.positions
    if "date" not in positions or not positions.keys().isdisjoint(("shares", "weight", "capping")):
        return False
    table = found._replace(report=Report(found.grid.source)).whole()
    return len(set(table.coded("security").cells)) == 1


def _unread_figures(table: Table) -> list[str]:
    """The headings of columns of numbers that we do not know, and were not told to ignore."""
    header, ignored = table.header, set(map(key_of, table.options.ignore))
    read = {*table.columns, *header.read_elsewhere, *table.grid.quirks.used_columns}
    sample = list(islice(table.grid.rows(), header.index + 1, header.index + 1 + SAMPLE_ROWS))
    return [
        label
        for at, label in enumerate(header.labels)
        if label and at not in read and key_of(label) not in ignored
        if sum(is_number(row[at]) for row in sample if at < len(row)) * 2 > len(sample)
    ]


def _date_in_title(table: Table) -> date | None:
    """The date of a line above the headings such as `Holdings as of 13-Mar-2025`."""
    for number, row in enumerate(islice(table.grid.rows(), table.header.index), 1):
        if stated := _AS_OF.search(" ".join(map(as_text, row)).strip()):
            try:
                return table.parse_day(stated[1])
            except CellError:
                words = f"the date in row {number} cannot be read for certain, so it was not used."
                table.report.warn(words)
    return None


def _rows(table: Table, names: tuple[str, ...]) -> tuple[Rows, dict[str, float]]:
    """The parsed rows, and the unit of the last digit of each column of figures."""
    rows = Rows(table)
    rows.fill("date", table.flag_date() or _date_in_title(table))
    return rows, {name: finest_digit(rows, name) for name in names if table.has(name)}


def _lines(table: Table) -> list[TheirLine]:
    rows, steps = _rows(table, _OF_A_LINE)
    if table.has("price"):
        rows.columns["mark"] = marks_of(table, "price")
    rows.fill("currency", table.flag("currency", parse_currency))
    scale = 100 if table.has("weight") and table.header.is_percent("weight") else 1
    lines = []
    for place, values in rows.each():
        names = tuple(dict.fromkeys(values[name] for name in _NAMES if name in values))
        if not names and "name" in values and values.keys() & {"shares", "weight", "market_value"}:
            # A holding with no id, such as an unlisted one, must not pass unseen.
            names = (values["name"],)
        if not names:
            table.report.count(1, "row", "with no id left out")
            continue
        figures = {name: Figure(values[name], step) for name, step in steps.items() if name in values}
        if "weight" in figures and not any("%" in as_text(cell) for cell in table.coded("weight").cells[:5]):
            figures["weight"] = Figure(*(number / scale for number in figures["weight"]))
        currency = mark if is_currency(mark := values.get("mark", "")) else values.get("currency")
        name, country, day = (values.get(each) for each in ("name", "country", "date"))
        lines.append(TheirLine(place, names, name, country, day, currency, figures, values.get("index")))
    return lines


def _levels(table: Table) -> list[TheirLevel]:
    rows, steps = _rows(table, _OF_A_LEVEL)
    levels = []
    for place, values in rows.each():
        figures = {name: Figure(values[name], step) for name, step in steps.items() if name in values}
        if figures and "date" not in values:
            place = place._replace(column=table.label("date"))
            table.report.add(Problem(place, "the date is missing. Fill it in."))
        elif wrong := [name for name, figure in figures.items() if figure.value <= 0]:
            place = place._replace(column=table.label(wrong[0]))
            table.report.add(Problem(place, "a level must be above zero."))
        elif figures:
            levels.append(TheirLevel(place, values["date"], values.get("index"), figures))
    return levels
