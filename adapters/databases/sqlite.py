"""Opening a ledger in a SQLite file."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from pathlib import Path

from eventsourcing.persistence import PersistenceError

from groundrules.domain.errors import LedgerError
from groundrules.domain.messages import Message, call, option
from groundrules.projections.read_model.sqlite_file import is_writable, open_read_only, open_writable
from groundrules.storage.store import Store
from .errors import NoLedgerError
from .sqlite_recorders import ACCESS, EVENTS, SNAPSHOTS, Factory, disk_full_advice


def open_store(path: Path, *, create: bool) -> Store:
    """Open the ledger in a file. Without `create`, a missing one is refused."""
    try:
        tables, writable = _tables(path, create=create), is_writable(path)
        if tables and EVENTS not in tables:
            raise LedgerError(
                Message(
                    f"{path} is a database of some other program. Name another with ", option(db=...), "."
                )
            )
        if not tables and not create:
            raise NoLedgerError(
                Message(f"{path} holds no ledger yet. Start one with ", call("record", sources=...), ".")
            )
        if create and not writable:
            raise LedgerError(f"{path} or its folder is read-only, so nothing can be recorded there.")
        if tables and SNAPSHOTS not in tables:
            # No table is added to a file before it is known to be a ledger.
            with closing(_store(path, "write" if writable else "read", add_tables=False)) as unchanged:
                unchanged.check_format()
        access = "create" if not tables else "write" if writable else "read"
        return _store(path, access, add_tables=writable and SNAPSHOTS not in tables)
    except (sqlite3.Error, PersistenceError, OSError, ValueError, RuntimeError) as error:
        raise LedgerError(
            f"{path} cannot be opened as a ledger: {error}{disk_full_advice(error, path)}."
        ) from error


def _store(path: Path, access: str, *, add_tables: bool) -> Store:
    return Store(
        {
            "PERSISTENCE_MODULE": f"{Factory.__module__}:{Factory.__name__}",
            "SQLITE_DBNAME": str(path.resolve()),
            "CREATE_TABLE": "yes" if add_tables else "no",
            ACCESS: access,
        }
    )


def _tables(path: Path, *, create: bool) -> set[str]:
    if path.is_dir():
        raise LedgerError(f"{path} is a folder. Name a file in it, such as {path / 'groundrules.db'}.")
    if not path.exists() and not create:
        raise NoLedgerError(
            Message(
                f"There is no ledger at {path}. Start one with ",
                call("record", sources=...),
                " or ",
                call("demo"),
                ", or name another with ",
                option(db=...),
                ".",
            )
        )
    if not path.resolve().parent.is_dir():
        raise LedgerError(f"{path} cannot be made, because there is no folder {path.parent}.")
    if not path.exists():
        return set()
    with closing(open_writable(path, create=False) if is_writable(path) else open_read_only(path)) as opened:
        return {row[0] for row in opened.execute("select name from sqlite_master where type = 'table'")}
