"""The library's SQLite recorders, on connections that sync, wait and read as we need."""

from __future__ import annotations

import os
import shutil
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import partial
from itertools import islice
from pathlib import Path
from threading import Lock, Thread, current_thread
from typing import Any, NamedTuple
from uuid import UUID

from eventsourcing.persistence import ConnectionPoolClosedError, OperationalError, StoredEvent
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
    open_read_only,
    open_writable,
    patiently,
)

EVENTS, SNAPSHOTS = "stored_events", "stored_snapshots"
ACCESS = "GROUNDRULES_ACCESS"
_ROWS_PER_INSERT = 256
_EVENTS_IN_A_LONG_COMMIT = 1000
"""A round figure: about four years of closes."""
_USUAL_CHECKPOINT_PAGES = 1000
"""SQLite's own default."""
# Text that is not UTF-8 then fails its event's digest, which names the event.
_lenient_text = partial(str, encoding="utf-8", errors="replace")


def disk_full_advice(error: BaseException | None, path: Path) -> str:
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
    def __init__(self, connection: sqlite3.Connection, require_same_file: Callable[[], None]) -> None:
        super().__init__(connection, None)
        self._connection, self._require_same_file = connection, require_same_file

    def cursor(self) -> SQLiteCursor:
        return _Cursor(self._connection.cursor())

    @contextmanager
    def transaction(self, *, commit: bool) -> Iterator[SQLiteCursor]:
        # Every question and every commit begins here, by asking for the latest event.
        self._require_same_file()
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
        self._checkpointer: Thread | None = None
        self._reader: sqlite3.Connection | None = None
        self._reading = Lock()
        self._file: os.stat_result | None = None
        """The file that the first connection opened, if connections are kept."""

    def fetch(self, query: str, values: Sequence[object]) -> list[tuple[Any, ...]]:
        """A query's rows. A replay makes one a day, and the library's pool would cost more than each."""
        with self._reading:
            if self.closed:
                raise ConnectionPoolClosedError
            reader = self._reader = self._reader or self._open()
            try:
                return _plain_rows(reader, query, values)
            finally:
                if self._access == "read":
                    self._close_reader()

    def _close_reader(self) -> None:
        if self._reader is not None:
            self._reader.close()
            self._reader = None

    def start_checkpoint(self) -> None:
        """Copy the write-ahead log into the ledger's file on another core. What it holds is already safe."""
        self._await_checkpoint()
        (thread := Thread(target=self._checkpoint)).start()
        self._checkpointer = thread

    def _checkpoint(self) -> None:
        # As with SQLite's own checkpoints, a later one makes up for one that fails.
        with suppress(sqlite3.Error), closing(self._writable()) as connection:
            connection.execute("pragma wal_checkpoint(passive)")

    def _await_checkpoint(self) -> None:
        # The collector can close a pool from any thread, that one included.
        if self._checkpointer and self._checkpointer is not current_thread():
            self._checkpointer.join()

    def close(self) -> None:
        """Wait for a checkpoint too, so that a closed ledger is one file."""
        self._await_checkpoint()
        with self._reading:
            self._close_reader()
            super().close()

    def _create_connection(self) -> SQLiteConnection:
        """The method that the library leaves abstract for each kind of pool."""
        try:
            connection = self._open()
        except sqlite3.Error as error:
            raise OperationalError(error) from error
        connection.row_factory = sqlite3.Row
        connection.text_factory = _lenient_text
        return _Connection(connection, self._require_same_file)

    def _require_same_file(self) -> None:
        """SQLite would go on reading and writing a file that has been deleted, and say nothing."""
        with suppress(OSError):
            if self._file is None or os.path.samestat(self._file, self.path.stat()):
                return
        raise LedgerError(
            f"{self.path} was replaced or removed while it was open, as by a restore. Open it again."
        )

    def _open(self) -> sqlite3.Connection:
        return open_read_only(self.path) if self._access == "read" else self._writable()

    def _writable(self) -> sqlite3.Connection:
        connection = open_writable(self.path, create=self._access == "create")
        self._file = self._file or self.path.stat()
        if self._access == "create":
            # A day's prices then span a few pages, not dozens. It has no effect on a ledger that exists.
            connection.execute("pragma page_size = 16384")
            connection.execute("pragma journal_mode = wal")
        # Some builds do not sync at each commit, and macOS's plain sync stops short of the disk.
        connection.execute("pragma synchronous = extra")
        connection.execute("pragma fullfsync = on")
        return connection


def _plain_rows(reader: sqlite3.Connection, query: str, values: Sequence[object]) -> list[tuple[Any, ...]]:
    """SQLite's own decoding of text is tried first, being far quicker than the lenient one."""
    try:
        return reader.execute(query, values).fetchall()
    except sqlite3.OperationalError as error:
        if error_code(error):
            raise
    reader.text_factory = _lenient_text
    return reader.execute(query, values).fetchall()


class _Row(NamedTuple):
    """Stands in for the library's stored events and notifications, which take longer to make than to read."""

    id: int
    originator_id: str
    originator_version: int
    topic: str
    state: bytes


_as_row = partial(tuple.__new__, _Row)
_SELECT = f"select rowid, originator_id, originator_version, topic, state from {EVENTS}"


class _Recorder(SQLiteApplicationRecorder):
    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Sequence[Any]:
        bounds = {" and originator_version > ?": gt, " and originator_version <= ?": lte}
        given = {condition: bound for condition, bound in bounds.items() if bound is not None}
        query = f"where originator_id = ?{''.join(given)} order by originator_version{' desc' * desc} limit ?"
        return self._rows(query, originator_id, *given.values(), -1 if limit is None else limit)

    def select_notifications(
        self, start: int | None, limit: int, stop: int | None = None, *others: Any, **options: Any
    ) -> Sequence[Any]:
        if start is None or stop is None or others or options:
            return super().select_notifications(start, limit, stop, *others, **options)
        return self._rows("where rowid between ? and ? order by rowid limit ?", start, stop, limit)

    def _rows(self, query: str, *values: object) -> list[_Row]:
        pool = self.datastore.pool
        assert isinstance(pool, _Pool)
        try:
            return list(map(_as_row, pool.fetch(f"{_SELECT} {query}", values)))
        except sqlite3.Error as error:
            raise OperationalError(error) from error

    def insert_events(self, stored_events: Sequence[StoredEvent], **_: Any) -> None:
        """Many rows to a call. The library inserts them one by one to learn ids that nothing here needs."""
        rows = (
            (each.originator_id, each.originator_version, each.topic, each.state) for each in stored_events
        )
        pool, is_long = self.datastore.pool, len(stored_events) >= _EVENTS_IN_A_LONG_COMMIT
        assert isinstance(pool, _Pool)
        try:
            with self.datastore.transaction(commit=True) as cursor:
                # The checkpoint of a long commit would take as long again as the commit.
                cursor.execute(f"pragma wal_autocheckpoint = {0 if is_long else _USUAL_CHECKPOINT_PAGES}")
                while batch := list(islice(rows, _ROWS_PER_INSERT)):
                    cursor.executemany(self.insert_events_statement, batch)
        except OperationalError as error:
            raise OperationalError(f"{error}{disk_full_advice(error, pool.path)}") from error
        if is_long:
            pool.start_checkpoint()


class _SnapshotRecorder(SQLiteAggregateRecorder):
    def construct_create_table_statements(self) -> list[str]:
        """Without row ids, SQLite would read whole snapshots of megabytes just to compare their keys."""
        return [sql.removesuffix(" WITHOUT ROWID") for sql in super().construct_create_table_statements()]


class Factory(SQLiteFactory):
    """Gives the eventsourcing library these recorders and connections in place of its own."""

    aggregate_recorder_class = _SnapshotRecorder
    application_recorder_class = _Recorder

    def __init__(self, env: Environment) -> None:
        super().__init__(env)
        self.datastore.pool = _Pool(Path(env[self.SQLITE_DBNAME]), env[ACCESS])
