"""Where a read model differs from one that was just made from the ledger."""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from hashlib import sha256
from itertools import zip_longest
from typing import Any

from .schema import TABLES

_ROWS_A_PAGE = 20_000
_QUOTING = re.compile(r'[\s"\[\]]')


@contextmanager
def comparing(kept: sqlite3.Connection) -> Iterator[Callable[[sqlite3.Connection], str | None]]:
    """Gives a function from the fresh model to the first difference. A user's own tables are passed over.

    SQLite's share of the work on the kept model starts now, on another core, while the fresh one is made.
    """

    def first_difference(fresh: sqlite3.Connection) -> str | None:
        due = _digests(fresh)
        try:
            found, damage = examined.result()
            for table in TABLES:
                same = table in due and found[table] == due[table]
                if not same and (difference := _rows(table, kept, fresh)):
                    return difference
            return _definitions(kept, fresh) or damage
        except sqlite3.Error as error:
            return f"it cannot be read ({error})"

    with ThreadPoolExecutor(1) as thread:
        examined = thread.submit(lambda: (_digests(kept), _indexes(kept)))
        try:
            yield first_difference
        finally:
            while not wait([examined], 0.01).done:
                kept.interrupt()


def _digests(connection: sqlite3.Connection) -> dict[str, bytes]:
    """A digest of each table that SQLite can write out exactly: far quicker than fetching its rows."""
    digests = {}
    for table, columns in TABLES.items():
        if float not in columns.values():
            query = (
                f"select cast(group_concat(json_array({', '.join(columns)})) as blob), max(row_number) from "
                f"(select rowid as row_number, * from {table} "
                f"where rowid >= ? order by rowid limit {_ROWS_A_PAGE})"
            )
            digest, first = sha256(), -(2**63)
            while first < 2**63 and (page := connection.execute(query, (first,)).fetchone())[0] is not None:
                digest.update(page[0])
                first = page[1] + 1
            digests[table] = digest.digest()
    return digests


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
    """What is wrong with the indexes, through which questions are answered, if anything."""
    (verdict,) = kept.execute("pragma integrity_check(1)").fetchone()
    return None if verdict == "ok" else f"its file is damaged ({' '.join(verdict.split())})"
