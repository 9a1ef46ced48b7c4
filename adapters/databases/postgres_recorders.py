"""The library's PostgreSQL recorders, on connections that say at once when the server has gone."""

from __future__ import annotations

import time
import weakref
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import psycopg
from eventsourcing.persistence import InterfaceError, OperationalError, PersistenceError, StoredEvent
from eventsourcing.postgres import (
    PostgresAggregateRecorder,
    PostgresApplicationRecorder,
    PostgresDatastore,
    PostgresFactory,
)
from eventsourcing.utils import Environment, retry
from psycopg.pq import TransactionStatus
from psycopg.rows import DictRow, RowMaker, dict_row
from psycopg.sql import SQL, Identifier

CONNECTION, WAIT_SECONDS = "GROUNDRULES_CONNECTION", "GROUNDRULES_WAIT_SECONDS"
# A commit waits out a restart, because its work is done, and it may even have been stored.
_COMMIT_WAIT_SECONDS = 60
_PAUSE_SECONDS = 0.2
# An insert is tried ten times, so this allows five minutes for the table's lock.
_LOCK_SECONDS = 30
_IDLE_IN_TRANSACTION_SECONDS = 60
_COPY = SQL("copy {} (originator_id, originator_version, topic, state) from stdin (format binary)")
_Connection = psycopg.Connection[DictRow]


class _Connections:
    """Stands in for the library's pool, which tries to reconnect more rarely after each failure."""

    def __init__(self, conninfo: str, wait_seconds: float, datastore: PostgresDatastore) -> None:
        self._conninfo, self._wait_seconds = conninfo, wait_seconds
        self._configure = datastore.after_connect_func()
        self._idle: list[_Connection] = []

    def open(self, *_: object) -> None:
        """Connections are made as they are needed."""

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()

    def await_server(self) -> None:
        if not self._idle:
            self._idle.append(self._connect(max(self._wait_seconds, _COMMIT_WAIT_SECONDS)))

    @contextmanager
    def connection(self) -> Iterator[_Connection]:
        try:
            connection = self._idle.pop()
        except IndexError:
            connection = self._connect(self._wait_seconds)
        try:
            yield connection
        finally:
            if connection.info.transaction_status == TransactionStatus.IDLE:
                self._idle.append(connection)
            else:
                connection.close()

    def _connect(self, seconds: float) -> _Connection:
        deadline = time.monotonic() + seconds
        while True:
            with suppress(psycopg.OperationalError):
                connection = psycopg.connect(self._conninfo, row_factory=_rows)
                self._configure(connection)
                return connection
            if time.monotonic() >= deadline:
                # Of a class that the library does not try again.
                raise PersistenceError("the server does not answer, or accepts no connection")
            time.sleep(_PAUSE_SECONDS)


def _rows(cursor: psycopg.Cursor[Any]) -> RowMaker[DictRow]:
    """The library cannot load a null state. An empty one fails its digest, which names the event."""
    as_dict = dict_row(cursor)

    def make(values: Sequence[Any]) -> DictRow:
        row = as_dict(values)
        return row | {"state": b""} if row.get("state", b"") is None else row

    return make


class _Datastore(PostgresDatastore):
    def __init__(self, schema: str, conninfo: str, wait_seconds: float) -> None:
        super().__init__(
            *("unused",) * 5,
            schema=schema,
            lock_timeout=_LOCK_SECONDS,
            idle_in_transaction_session_timeout=_IDLE_IN_TRANSACTION_SECONDS,
            originator_id_type="text",
        )
        self.connections = _Connections(conninfo, wait_seconds, self)
        self.pool = self.connections  # type: ignore[assignment]
        weakref.finalize(self, self.connections.close)

    def register_type_adapters(self) -> None:
        """`copy` needs no row type, which the library would look up without quoting the schema's name."""


class _SnapshotRecorder(PostgresAggregateRecorder):
    datastore: _Datastore

    @retry((InterfaceError, OperationalError), max_attempts=10, wait=_PAUSE_SECONDS)
    def insert_events(self, stored_events: Sequence[StoredEvent], **_: Any) -> None:
        """Stream the rows in one transaction: the library sends one statement, of at most 1 GB."""
        self.datastore.connections.await_server()
        with self.datastore.transaction(commit=True) as cursor:
            cursor.execute(
                "select set_config('synchronous_commit', 'on', true) "
                "where current_setting('synchronous_commit') = 'off'"
            )
            # For events, the lock makes the order of their ids that of their commits.
            for statement in self.lock_table_statements:
                cursor.execute(statement)
            with cursor.copy(_COPY.format(Identifier(self.datastore.schema, self.events_table_name))) as copy:
                copy.set_types(("text", "int8", "text", "bytea"))
                for event in stored_events:
                    copy.write_row((event.originator_id, event.originator_version, event.topic, event.state))


class _Recorder(_SnapshotRecorder, PostgresApplicationRecorder):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        # This function would insert without the table's lock, and 9.5.0 makes it outside the ledger's schema.
        del self.sql_create_statements[self.create_insert_function_statement_index]


class Factory(PostgresFactory):
    """Gives the eventsourcing library these recorders and connections in place of its own."""

    aggregate_recorder_class = _SnapshotRecorder
    application_recorder_class = _Recorder

    def __init__(self, env: Environment) -> None:
        super().__init__(env)
        self.datastore = _Datastore(self.datastore.schema, env.pop(CONNECTION), float(env[WAIT_SECONDS]))
