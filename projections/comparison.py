"""Where a read model differs from one that was just made from the ledger."""

from __future__ import annotations

import re
import sqlite3
from itertools import zip_longest
from typing import Any

from .schema import TABLES

_ROWS_A_PAGE = 5_000
_QUOTING = re.compile(r'[\s"\[\]]')


def first_difference(kept: sqlite3.Connection, fresh: sqlite3.Connection) -> str | None:
    """Tables and indexes that a user has added are their own business."""
    try:
        for table in TABLES:
            if difference := _rows(table, kept, fresh):
                return difference
        return _definitions(kept, fresh) or _indexes(kept)
    except sqlite3.Error as error:
        return f"it cannot be read ({error})"


def _rows(table: str, kept: sqlite3.Connection, fresh: sqlite3.Connection) -> str | None:
    columns = list(TABLES[table])
    query = f"select {', '.join(columns)} from {table} order by rowid"
    found, due = kept.execute(query), fresh.execute(query)
    while (pages := (found.fetchmany(_ROWS_A_PAGE), due.fetchmany(_ROWS_A_PAGE))) != ([], []):
        if pages[0] != pages[1]:
            row, right = next(pair for pair in zip_longest(*pages) if pair[0] != pair[1])
            return f"its table {table} {_difference(columns, row, right)}"
    return None


def _difference(columns: list[str], row: tuple[Any, ...] | None, right: tuple[Any, ...] | None) -> str:
    position = (right or row or ())[columns.index("position")]
    if row is None or right is None:
        return (
            f"{'lacks a' if row is None else 'has an extra'} row for the event at position {position!r:.20}"
        )
    column, value, due = next(
        cells for cells in zip(columns, row, right, strict=True) if cells[1] != cells[2]
    )
    return f"has {column} {value!r:.80}, not {due!r:.80}, in the row for the event at position {position}"


def _definitions(kept: sqlite3.Connection, fresh: sqlite3.Connection) -> str | None:
    def views(connection: sqlite3.Connection) -> dict[str, str]:
        # Versions of sqlite-utils quote names differently.
        rows = connection.execute("select name, sql from sqlite_master where type = 'view'")
        return {name: _QUOTING.sub("", sql).lower() for name, sql in rows}

    found = views(kept)
    for name, definition in views(fresh).items():
        if found.get(name) != definition:
            return f"its view {name} was changed"
    for name, table in kept.execute("select name, tbl_name from sqlite_master where type = 'trigger'"):
        if table in TABLES:
            return f"its table {table} has the trigger {name}"
    return None


def _indexes(kept: sqlite3.Connection) -> str | None:
    """Questions are answered through the indexes, so they must agree with the rows."""
    (verdict,) = kept.execute("pragma integrity_check(1)").fetchone()
    return None if verdict == "ok" else f"its file is damaged ({' '.join(verdict.split())})"
