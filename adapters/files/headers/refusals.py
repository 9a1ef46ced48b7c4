"""Says why a row is not a sound header, and which flag would mend it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from groundrules.domain.errors import InputError, Place, Problem
from .. import limits
from ..choices import TABLES
from ..column_names import COLUMNS, KNOWN_KEYS
from ..values.cells import argument, clipped, key_of, refuse, shown, shown_list
from .candidate import FLAG_FOR, Candidate
from .header import Header

_NOT_MISSPELT = frozenset(("gics", "field", "account", "county", "amounttype", "change", "exch", "data"))
_MOVES_THE_WEIGHT = ("freefloat", "foreignlimit", "investability", "capping")


class NoTableError(InputError):
    """The grid is nothing like any table: a sheet of notes, say."""


def check_headers(row: Candidate, headers: list[Header]) -> None:
    """Refuses a row that fits two tables, or has a repeated, misspelt or back-adjusted column."""
    if len(headers) > 1:
        tables = [header.table for header in headers]
        is_snapshot = tables == ["securities", "prices"] and "date" not in headers[1].positions
        if not is_snapshot:
            flags = " or ".join(f"--as {table}" for table in tables)
            refuse(row.place, f"its columns fit more than one table. Pass {flags}.")
    problems = [problem for header in headers for problem in _faults(row, header)]
    if problems:
        raise InputError(problems[: limits.PROBLEMS])


def _faults(row: Candidate, header: Header) -> list[Problem]:
    problems = []
    if header.adjusted_by and not row.options.adjusted:
        close = next((label for label in row.labels if key_of(label) == "close"), None)
        can_map = close and "yfinance" not in header.adjusted_by
        other = f" If {close} is as traded (Yahoo's is not), pass --map {close}=price." if can_map else ""
        message = (
            f"its closes are back-adjusted, as {header.adjusted_by} shows, so splits and dividends would "
            f"count twice. Record closes as traded, or pass --adjusted to accept these.{other}"
        )
        problems.append(Problem(Place(row.grid.source), message))
    if header.wide:
        return problems
    used = {row.keys[at]: at for at in header.positions.values() if row.keys[at]}
    filtered = {key_of(name) for name in row.options.where}
    absent = [name for name in COLUMNS[header.table] if row.grid.keyed or name not in header.positions]
    for at, key in enumerate(row.keys):
        label = row.labels[at]
        place = row.place._replace(column=clipped(label))
        if used.get(key, at) != at:
            twin = row.labels[used[key]]
            problems.append(Problem(place, f"there is also a column {shown(twin)}. Remove or rename one."))
        elif key and key not in KNOWN_KEYS and key not in filtered and (meant := _meant(key, absent)):
            message = (
                f"it looks like a misspelling of {meant}. Rename it, or pass "
                f"--map {argument(f'{label}={meant}')} or --ignore {argument(label)}."
            )
            problems.append(Problem(place, message))
    return problems


def refusal(row: Candidate, table: str | None) -> InputError:
    """Why this row, the likeliest header, is not a whole one."""
    if table is None and row.is_ticks():
        message = "it holds ticks. Give it to `groundrules live`, or pass --map time=date for closes."
        return InputError([Problem(Place(row.grid.source), message)])
    if table is None and row.keys and _only_constituents(row):
        message = "it lists constituents. Give it to `groundrules launch` with --constituents."
        return InputError([Problem(Place(row.grid.source), message)])
    tried = [row.header(name) for name in ([table] if table else TABLES)]
    tried.sort(key=lambda header: 2 * len(row.lacking(header)) - len(header.positions))
    found = f"Its columns are {shown_list([label for label in row.labels if label])}."
    if table is None and len(tried[0].positions) < 2:
        message = (
            f"it has no header that fits {', '.join(TABLES)}. {found} Add a header, or name columns with "
            "--map SRC=COLUMN, the table with --as, or the delimiter with --delimiter."
        )
        return NoTableError([Problem(row.place, message)])
    if not tried[0].positions.keys() & {"kind", "shares", "rate", "withholding"}:
        # A screener is a table of securities or of prices, whichever the flags complete.
        screener = [each for each in tried if "price" in each.positions and each.table != "events"]
        tried = screener if len(screener) > 1 else tried[:1]
    else:
        tried = tried[:1]
    wants = [_wants(row, header) for header in tried]
    problems = [Problem(row.place, " ".join([*wants, found]))]
    return InputError(_faults(row, tried[0]) + problems)


def _only_constituents(row: Candidate) -> bool:
    positions = row.positions("constituents")
    return "security" in positions and (len(positions) == 2 or sum(map(bool, row.labels)) == 1)


def _wants(row: Candidate, header: Header) -> str:
    cures = []
    for name in row.lacking(header):
        flag = FLAG_FOR.get(header.table, {}).get(name)
        cures.append(f"{name} ({flag + ' or ' if flag else ''}--map SRC={name})")
    return f"As {header.table}, it lacks {' and '.join(cures)}."


def _meant(key: str, columns: Sequence[str]) -> str | None:
    from difflib import SequenceMatcher

    if key in _NOT_MISSPELT:
        return None
    for column in columns:
        real = key_of(column)
        if real in _MOVES_THE_WEIGHT and real in key and not re.search("cap$|shares|date", key):
            return column
        close = abs(len(real) - len(key)) <= 2 and SequenceMatcher(None, key, real).ratio() >= 0.8
        if close or sorted(key) == sorted(real):
            return column
    return None
