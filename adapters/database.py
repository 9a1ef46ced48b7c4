"""From a path or URL to an open ledger and its read model."""

from __future__ import annotations

import os
import sqlite3
from contextlib import closing
from pathlib import Path
from urllib.parse import quote

from eventsourcing.persistence import PersistenceError

from ..domain.errors import LedgerError
from ..projections.read_model import ReadModel
from ..storage.store import Store

IN_MEMORY = ":memory:"
DEFAULT_LOCATION = "groundrules.db"
LOCK_SECONDS = 300
_TABLES = {"stored_events", "stored_snapshots"}


def default_location() -> str:
    return os.environ.get("GROUNDRULES_DB") or DEFAULT_LOCATION


def connect(location: str, *, create: bool) -> ReadModel:
    """The ledger's store is the read model's `store`. Without `create`, a missing ledger is refused."""
    if location == IN_MEMORY:
        return ReadModel(Store({"PERSISTENCE_MODULE": "eventsourcing.popo"}), None)
    path = Path(location).expanduser()
    try:
        store = _sqlite_store(path, create=create)
    except (sqlite3.Error, PersistenceError, OSError) as error:
        raise LedgerError(f"{path} cannot be opened as a ledger: {error}.") from error
    store.check_format()
    return ReadModel(store, Path(f"{path}.read"))


def _sqlite_store(path: Path, *, create: bool) -> Store:
    from eventsourcing.sqlite import SQLiteFactory

    if not path.exists() and not create:
        raise LedgerError(
            f"There is no ledger at {path}. Start one with `groundrules record` or `groundrules demo`, "
            "or name another with --db."
        )
    uri = f"file:{quote(os.fsencode(path.absolute()))}?{_access(path)}"
    with closing(sqlite3.connect(uri, uri=True, timeout=LOCK_SECONDS)) as connection:
        tables = {row[0] for row in connection.execute("select name from sqlite_master where type = 'table'")}
    if not tables <= _TABLES and "stored_events" not in tables:
        raise LedgerError(f"{path} is a database of some other program. Name another with --db.")
    if not tables >= _TABLES and not create:
        raise LedgerError(f"{path} holds no ledger yet. Start one with `groundrules record`.")
    store = Store(
        {
            "PERSISTENCE_MODULE": "eventsourcing.sqlite",
            "SQLITE_DBNAME": uri,
            "SQLITE_LOCK_TIMEOUT": str(LOCK_SECONDS),
            "CREATE_TABLE": "no" if tables >= _TABLES else "yes",
        }
    )
    if not create and isinstance(store.factory, SQLiteFactory):
        # Or the library would switch a copy's journal mode, which changes the file.
        store.factory.datastore.pool.is_journal_mode_wal = True
    return store


def _access(path: Path) -> str:
    if not path.exists():
        return "mode=rwc"
    if os.access(path, os.W_OK) and os.access(path.parent, os.W_OK):
        return "mode=rw"
    # SQLite cannot read a write-ahead database without making files beside it, unless nothing can change it.
    return "mode=ro" if Path(f"{path}-wal").exists() or os.access(path.parent, os.W_OK) else "immutable=1"
