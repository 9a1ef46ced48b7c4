"""A ledger in a SQLite file: the library's recorders, on connections that sync, wait and read as we need."""

from __future__ import annotations

import shutil
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from eventsourcing.persistence import OperationalError, PersistenceError, StoredEvent
from eventsourcing.sqlite import (
    SQLiteAggregateRecorder,
    SQLiteApplicationRecorder,
    SQLiteConnection,
    SQLiteConnectionPool,
    SQLiteCursor,
    SQLiteFactory,
)
from eventsourcing.utils import Environment

from groundrules.domain.errors import LedgerError
from groundrules.projections.read_model.sqlite_file import (
    error_code,
    is_writable,
    open_read_only,
    open_writable,
    patiently,
)
from groundrules.storage.store import Store
from .errors import NoLedgerError

_EVENTS, _SNAPSHOTS = "stored_events", "stored_snapshots"
_ACCESS = "GROUNDRULES_ACCESS"


def open_store(path: Path, *, create: bool) -> Store:
    try:
        tables, writable = _tables(path, create=create), is_writable(path)
        if tables and _EVENTS not in tables:
            raise LedgerError(f"{path} is a database of some other program. Name another with --db.")
        if not tables and not create:
            raise NoLedgerError(f"{path} holds no ledger yet. Start one with `groundrules record`.")
        if create and not writable:
            raise LedgerError(f"{path} or its folder is read-only, so nothing can be recorded there.")
        if tables and _SNAPSHOTS not in tables:
            # No table is added to a file before it is known to be a ledger.
            with closing(_store(path, "write" if writable else "read", add_tables=False)) as unchanged:
                unchanged.check_format()
        access = "create" if not tables else "write" if writable else "read"
        return _store(path, access, add_tables=writable and _SNAPSHOTS not in tables)
    except (sqlite3.Error, PersistenceError, OSError, ValueError, RuntimeError) as error:
        raise LedgerError(
            f"{path} cannot be opened as a ledger: {error}{_want_of_room(error, path)}."
        ) from error


def _want_of_room(error: BaseException | None, path: Path) -> str:
    """The likely cause of a failed write, to follow SQLite's own words; nothing for any other failure."""
    while error is not None and not isinstance(error, sqlite3.Error):
        error = error.__cause__ or error.__context__
    if error is None or error_code(error) not in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
        return ""
    folder, free = path.resolve().parent, ""
    with suppress(OSError):
        free = f" ({shutil.disk_usage(folder).free / 1e6:,.0f} MB free)"
    return (
        f". Most likely the disk of {folder} is full{free}, or a quota or a limit on the size of a file was "
        "reached. Nothing was half recorded"
    )


def _store(path: Path, access: str, *, add_tables: bool) -> Store:
    return Store(
        {
            "PERSISTENCE_MODULE": f"{__name__}:{_Factory.__name__}",
            "SQLITE_DBNAME": str(path.resolve()),
            "CREATE_TABLE": "yes" if add_tables else "no",
            _ACCESS: access,
        }
    )


def _tables(path: Path, *, create: bool) -> set[str]:
    if path.is_dir():
        raise LedgerError(f"{path} is a folder. Name a file in it, such as {path / 'groundrules.db'}.")
    if not path.exists() and not create:
        raise NoLedgerError(
            f"There is no ledger at {path}. Start one with `groundrules record` or `groundrules demo`, "
            "or name another with --db."
        )
    if not path.resolve().parent.is_dir():
        raise LedgerError(f"{path} cannot be made, because there is no folder {path.parent}.")
    if not path.exists():
        return set()
    with closing(open_writable(path, create=False) if is_writable(path) else open_read_only(path)) as opened:
        return {row[0] for row in opened.execute("select name from sqlite_master where type = 'table'")}


class _Cursor(SQLiteCursor):
    def __enter__(self) -> Any:
        """The library would give the bare cursor, which does not wait for the lock."""
        return self

    def execute(self, *arguments: Any, **_: Any) -> None:
        patiently(self.sqlite_cursor.execute, *arguments)

    def executemany(self, *arguments: Any, **_: Any) -> None:
        # Only the first row can meet the lock, so trying again repeats none.
        patiently(self.sqlite_cursor.executemany, *arguments)


class _Connection(SQLiteConnection):
    def __init__(self, connection: sqlite3.Connection) -> None:
        super().__init__(connection, None)
        self._connection = connection

    def cursor(self) -> SQLiteCursor:
        return _Cursor(self._connection.cursor())

    @contextmanager
    def transaction(self, *, commit: bool) -> Iterator[SQLiteCursor]:
        try:
            if commit:
                with super().transaction(commit=commit) as cursor:
                    yield cursor
            else:
                # Each of the library's reads is one statement, which needs no transaction around it.
                with closing(self._connection.cursor()) as reading:
                    yield _Cursor(reading)
        except sqlite3.Error as error:
            # The library translates only the errors that happen inside its transactions.
            raise OperationalError(error) from error
        finally:
            # The library leaves the transaction open if the commit itself fails.
            if not self.closed and self._connection.in_transaction:
                self.rollback()


class _Pool(SQLiteConnectionPool):
    def __init__(self, path: Path, access: str) -> None:
        # A read-only connection is not kept: the next one may find a writer at work.
        super().__init__(db_name="", pool_size=0 if access == "read" else 5)
        self.path, self._access = path, access

    def _create_connection(self) -> SQLiteConnection:
        """The method that the library leaves abstract for each kind of pool."""
        try:
            connection = open_read_only(self.path) if self._access == "read" else self._writable()
        except sqlite3.Error as error:
            raise OperationalError(error) from error
        connection.row_factory = sqlite3.Row
        # Text that is not UTF-8 then fails its event's digest, which names the event.
        connection.text_factory = partial(str, encoding="utf-8", errors="replace")
        return _Connection(connection)

    def _writable(self) -> sqlite3.Connection:
        connection = open_writable(self.path, create=self._access == "create")
        if self._access == "create":
            # A day's prices then span a few pages, not dozens. It has no effect on a ledger that exists.
            connection.execute("pragma page_size = 16384")
            connection.execute("pragma journal_mode = wal")
        # Some builds do not sync at each commit, and macOS's plain sync stops short of the disk.
        connection.execute("pragma synchronous = extra")
        connection.execute("pragma fullfsync = on")
        return connection


class _Recorder(SQLiteApplicationRecorder):
    def insert_events(self, stored_events: Sequence[StoredEvent], **_: Any) -> None:
        """All rows in one call. The library inserts them one by one to learn ids that nothing here needs."""
        rows = [
            (each.originator_id, each.originator_version, each.topic, each.state) for each in stored_events
        ]
        try:
            with self.datastore.transaction(commit=True) as cursor:
                cursor.executemany(self.insert_events_statement, rows)
        except OperationalError as error:
            assert isinstance(self.datastore.pool, _Pool)
            raise OperationalError(f"{error}{_want_of_room(error, self.datastore.pool.path)}") from error


class _SnapshotRecorder(SQLiteAggregateRecorder):
    def construct_create_table_statements(self) -> list[str]:
        """Without row ids, SQLite would read whole snapshots of megabytes just to compare their keys."""
        return [sql.removesuffix(" WITHOUT ROWID") for sql in super().construct_create_table_statements()]


class _Factory(SQLiteFactory):
    aggregate_recorder_class = _SnapshotRecorder
    application_recorder_class = _Recorder

    def __init__(self, env: Environment) -> None:
        super().__init__(env)
        self.datastore.pool = _Pool(Path(env[self.SQLITE_DBNAME]), env[_ACCESS])
