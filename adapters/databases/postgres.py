"""Opening a ledger on a PostgreSQL server. No message here may hold a password."""

from __future__ import annotations

import re
from typing import Any
from urllib.parse import unquote

import psycopg
from eventsourcing.persistence import PersistenceError
from psycopg.conninfo import conninfo_to_dict, make_conninfo
from psycopg.sql import SQL, Identifier

from groundrules.domain.errors import LedgerError
from groundrules.domain.messages import Message, call
from groundrules.storage.store import Store
from .errors import NoLedgerError
from .postgres_recorders import CONNECTION, WAIT_SECONDS, Factory

_TABLES = {f"{Store.name}_events", f"{Store.name}_snapshots"}
_SCHEMA_NAME = re.compile(r"[a-z_][a-z0-9_]{0,62}")
_CREATION_LOCK = int.from_bytes(b"grndrule")
_DEFAULTS = {
    "connect_timeout": "3",
    "fallback_application_name": "groundrules",
    "keepalives_idle": "30",
    "keepalives_interval": "10",
    "keepalives_count": "3",
}
_OWN_OPTIONS = ("schema", "wait")
_DEFAULT_WAIT_SECONDS = "1"
# The library insists on these four. The URL replaces them.
_UNUSED = dict.fromkeys(("POSTGRES_DBNAME", "POSTGRES_HOST", "POSTGRES_USER", "POSTGRES_PASSWORD"), "unused")


def open_store(url: str, shown: str, *, create: bool) -> tuple[Store, str]:
    """The store, and what tells this ledger from any other. `shown` is the URL without its password."""
    parameters, own = _parse(url)
    conninfo = make_conninfo(**parameters)
    try:
        with psycopg.connect(conninfo, autocommit=True) as connection:
            schema = _checked(own.get("schema") or _column(connection, "select current_schema()")[0])
            missing = not _has_ledger(connection, schema)
            if missing and not create:
                raise NoLedgerError(
                    Message(
                        f"There is no ledger in the schema {schema} of {shown}. Start one with ",
                        call("record", sources=...),
                        ", or bring one with ",
                        call("copy", to=...),
                        ".",
                    )
                )
            if missing:
                missing = _prepare(connection, schema)
            settings = {
                "PERSISTENCE_MODULE": f"{Factory.__module__}:{Factory.__name__}",
                "POSTGRES_SCHEMA": schema,
                "CREATE_TABLE": "yes" if missing else "no",
                CONNECTION: conninfo,
                WAIT_SECONDS: own.get("wait", _DEFAULT_WAIT_SECONDS),
            }
            server = connection.info
            return Store(_UNUSED | settings), f"{server.host}:{server.port}/{server.dbname}/{schema}"
    except (psycopg.Error, PersistenceError, UnicodeError) as error:
        cause = " ".join(str(error).split()).rstrip(".")
        for secret in filter(None, map(parameters.get, ("password", "sslpassword"))):
            cause = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", cause)
        raise LedgerError(f"{shown} cannot be opened as a ledger: {cause}.") from None


def _parse(url: str) -> tuple[dict[str, str], dict[str, str]]:
    """libpq's parameters, and the options that are ours."""
    refusal = LedgerError(
        "The PostgreSQL URL cannot be read. Its form is "
        "postgresql://USER:PASSWORD@HOST:PORT/DATABASE?OPTION=VALUE, "
        "with libpq's options, `schema` or `wait`, and with any @, /, ?, & or % in a value percent-encoded."
    )
    # libpq would take part of such a password for the host or the database, and name it in an error.
    if re.search("[@/?].*@", url.partition("://")[2], re.DOTALL):
        raise refusal
    address, _, query = url.partition("?")
    options = [option.partition("=") for option in query.split("&") if option]
    own = {name: unquote(value) for name, _, value in options if name in _OWN_OPTIONS}
    rest = "&".join("".join(option) for option in options if option[0] not in _OWN_OPTIONS)
    try:
        given = {name: str(value) for name, value in conninfo_to_dict(f"{address}?{rest}").items()}
    except (psycopg.Error, ValueError):
        given = None
    # Raised out here so that libpq's own message, which quotes the URL, is not even its context.
    if given is None or not re.fullmatch(r"[\d,]*", given.get("port", "")):
        raise refusal
    if not re.fullmatch("[0-9]{1,4}", own.get("wait", "0")):
        raise LedgerError("`wait` in the PostgreSQL URL is a whole number of seconds, up to 9999.")
    return _DEFAULTS | given | {"client_encoding": "utf8"}, own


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
