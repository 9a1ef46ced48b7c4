"""A ledger on a PostgreSQL server, through the library's recorders. No message here may hold a password."""

from __future__ import annotations

import re
import weakref
from collections.abc import Iterator, Sequence
from typing import Any
from urllib.parse import unquote

import psycopg
from eventsourcing.persistence import InterfaceError, OperationalError, PersistenceError, StoredEvent
from eventsourcing.postgres import PostgresApplicationRecorder, PostgresFactory
from eventsourcing.utils import Environment, retry
from psycopg.conninfo import conninfo_to_dict, make_conninfo
from psycopg.rows import DictRow, RowMaker, dict_row
from psycopg.sql import SQL, Identifier

from groundrules.domain.errors import LedgerError
from groundrules.storage.store import Store

_TABLES = {f"{Store.name}_events", f"{Store.name}_snapshots"}
_CONNECTION = "GROUNDRULES_CONNECTION"
# The library looks its row type up without quoting the schema's name.
_SCHEMA_NAME = re.compile(r"[a-z_][a-z0-9_]{0,62}")
_BYTES_A_STATEMENT = 4_000_000
_CREATION_LOCK = int.from_bytes(b"grndrule")
_DEFAULTS = {
    "connect_timeout": "10",
    "fallback_application_name": "groundrules",
    "keepalives_idle": "30",
    "keepalives_interval": "10",
    "keepalives_count": "3",
}
# The library tries everything ten times, so these allow a minute for a restart and five for a lock.
_SETTINGS = {
    "POSTGRES_CONNECT_TIMEOUT": "6",
    "POSTGRES_LOCK_TIMEOUT": "30",
    "POSTGRES_IDLE_IN_TRANSACTION_SESSION_TIMEOUT": "60",
    "POSTGRES_POOL_SIZE": "1",
    "POSTGRES_MAX_OVERFLOW": "2",
    # The library insists on these four. The URL replaces them.
    **dict.fromkeys(("POSTGRES_DBNAME", "POSTGRES_HOST", "POSTGRES_USER", "POSTGRES_PASSWORD"), "unused"),
}


def open_store(url: str, shown: str, *, create: bool) -> tuple[Store, str]:
    """The store, and what tells this ledger from any other. `shown` is the URL without its password."""
    parameters, schema = _parse(url)
    conninfo = make_conninfo(**parameters)
    try:
        # The library's pool would try for a long time, and then not say why it failed.
        with psycopg.connect(conninfo, autocommit=True) as connection:
            schema = _checked(schema or _column(connection, "select current_schema()")[0])
            missing = not _has_ledger(connection, schema)
            if missing and not create:
                raise LedgerError(
                    f"There is no ledger in the schema {schema} of {shown}. Start one with "
                    "`groundrules record`, or bring one with `groundrules copy`."
                )
            if missing:
                missing = _prepare(connection, schema)
            settings = {
                "PERSISTENCE_MODULE": f"{__name__}:{_Factory.__name__}",
                "POSTGRES_SCHEMA": schema,
                "CREATE_TABLE": "yes" if missing else "no",
                _CONNECTION: conninfo,
            }
            server = connection.info
            return Store(_SETTINGS | settings), f"{server.host}:{server.port}/{server.dbname}/{schema}"
    except (psycopg.Error, PersistenceError, UnicodeError) as error:
        cause = " ".join(str(error).split()).rstrip(".")
        for secret in filter(None, map(parameters.get, ("password", "sslpassword"))):
            cause = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", cause)
        raise LedgerError(f"{shown} cannot be opened as a ledger: {cause}.") from None


def _parse(url: str) -> tuple[dict[str, str], str | None]:
    """libpq's parameters, and the `schema` option, which is ours."""
    refusal = LedgerError(
        "The PostgreSQL URL cannot be read. Its form is "
        "postgresql://USER:PASSWORD@HOST:PORT/DATABASE?OPTION=VALUE, "
        "with libpq's options or `schema`, and with any @, /, ?, & or % in a value percent-encoded."
    )
    # libpq would take part of such a password for the host or the database, and name it in an error.
    if re.search("[@/?].*@", url.partition("://")[2], re.DOTALL):
        raise refusal
    address, _, query = url.partition("?")
    options = [option for option in query.split("&") if option]
    schemas = [unquote(option.partition("=")[2]) for option in options if option.startswith("schema=")]
    rest = "&".join(option for option in options if not option.startswith("schema="))
    try:
        given = {name: str(value) for name, value in conninfo_to_dict(f"{address}?{rest}").items()}
    except (psycopg.Error, ValueError):
        given = None
    # Raised out here so that libpq's own message, which quotes the URL, is not even its context.
    if given is None or not re.fullmatch(r"[\d,]*", given.get("port", "")):
        raise refusal
    return _DEFAULTS | given | {"client_encoding": "utf8"}, schemas[-1] if schemas else None


def _checked(schema: str | None) -> str:
    if schema is None:
        raise LedgerError("No schema on the search path exists. Name one in the URL: ?schema=NAME")
    if not _SCHEMA_NAME.fullmatch(schema):
        raise LedgerError("The schema's name must be up to 63 lower-case letters, digits and underscores.")
    return schema


def _column(connection: psycopg.Connection[Any], query: str, *values: object) -> list[Any]:
    return [row[0] for row in connection.execute(query, values)]


def _has_ledger(connection: psycopg.Connection[Any], schema: str) -> bool:
    query = "select tablename from pg_tables where schemaname = %s"
    return set(_column(connection, query, schema)) >= _TABLES


def _prepare(connection: psycopg.Connection[Any], schema: str) -> bool:
    """Keep others from making the tables until this connection closes. True if they are still missing."""
    connection.execute("select pg_advisory_lock(%s)", (_CREATION_LOCK,))
    if not _column(connection, "select 1 from pg_namespace where nspname = %s", schema):
        connection.execute(SQL("create schema {}").format(Identifier(schema)))
    return not _has_ledger(connection, schema)


class _Recorder(PostgresApplicationRecorder):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        # This function would insert without the table's lock, and 9.5.0 makes it outside the ledger's schema.
        del self.sql_create_statements[self.create_insert_function_statement_index]

    @retry((InterfaceError, OperationalError), max_attempts=10, wait=0.2)
    def insert_events(self, stored_events: Sequence[StoredEvent], **_: Any) -> None:
        """Several statements in one transaction: the library sends one, and the server takes 1 GB at most."""
        with self.datastore.transaction(commit=True) as cursor:
            cursor.execute(
                "select set_config('synchronous_commit', 'on', true) "
                "where current_setting('synchronous_commit') = 'off'"
            )
            for some in _statements(stored_events):
                self._insert_stored_events(cursor, some)


def _statements(events: Sequence[StoredEvent]) -> Iterator[Sequence[StoredEvent]]:
    first = size = 0
    for count, event in enumerate(events, 1):
        size += len(event.state)
        if size >= _BYTES_A_STATEMENT or count == len(events):
            yield events[first:count]
            first, size = count, 0


def _rows(cursor: psycopg.Cursor[Any]) -> RowMaker[DictRow]:
    """The library cannot load a null state. An empty one fails its digest, which names the event."""
    as_dict = dict_row(cursor)

    def make(values: Sequence[Any]) -> DictRow:
        row = as_dict(values)
        return row | {"state": b""} if row.get("state", b"") is None else row

    return make


class _Factory(PostgresFactory):
    application_recorder_class = _Recorder

    def __init__(self, env: Environment) -> None:
        super().__init__(env)
        pool = self.datastore.pool
        pool.conninfo, pool.kwargs = env.pop(_CONNECTION), {"row_factory": _rows}
        # The pool's threads cannot be joined once the interpreter has begun to shut down.
        weakref.finalize(self, pool.close)
