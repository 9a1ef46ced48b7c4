"""Opening a SQLite file that other processes share, or that this one may only read."""

from __future__ import annotations

import os
import sqlite3
import time
from collections.abc import Callable
from contextlib import closing
from functools import cache
from pathlib import Path, PurePath
from typing import Any, TypeVar
from urllib.parse import quote

from groundrules.domain.errors import LedgerError

OLDEST_SQLITE = (3, 32, 0)
"""The first with `iif`."""
LOCK_SECONDS = 300
# SQLite waits in C, where Ctrl-C goes unheard, so it is asked to wait a little at a time.
_WAIT_SECONDS = 0.2
_ANY_WRITE_PERMISSION = 0o222
_ResultT = TypeVar("_ResultT")


def patiently(attempt: Callable[..., _ResultT], *arguments: Any) -> _ResultT:
    """Try until no other process holds the lock."""
    deadline = None
    while True:
        try:
            return attempt(*arguments)
        except sqlite3.OperationalError as error:
            code, deadline = error_code(error), deadline or time.monotonic() + LOCK_SECONDS
            stale = getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_BUSY_SNAPSHOT
            if code != sqlite3.SQLITE_BUSY or stale or time.monotonic() > deadline:
                raise
            # A change of journal mode reports the lock without having waited for it.
            time.sleep(0.01)


def error_code(error: sqlite3.Error) -> int:
    """SQLite's primary code for an error, such as SQLITE_BUSY, without its extended part."""
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


class PatientConnection(sqlite3.Connection):
    """A connection that waits for other processes' locks, and can still be interrupted."""

    def execute(self, sql: str, parameters: Any = (), /) -> sqlite3.Cursor:
        return patiently(super().execute, sql, parameters)

    def commit(self) -> None:
        patiently(super().commit)


def is_writable(path: Path) -> bool:
    """Whether the file and its journals can be written. Root too respects a file marked read-only."""
    path = path.resolve()
    return all(
        os.access(place, os.W_OK) and place.stat().st_mode & _ANY_WRITE_PERMISSION
        for place in (path.parent, *([path] if path.exists() else []))
    )


def open_temporary() -> sqlite3.Connection:
    """A private database that spills to the temporary folder, and vanishes even if the process is killed."""
    return _connect("")


def open_writable(path: Path, *, create: bool) -> sqlite3.Connection:
    """A connection that can write. Without `create`, a missing file is an error."""
    return _connect(file_uri(path.resolve(), "mode=rwc" if create else "mode=rw"))


def open_read_only(path: Path) -> sqlite3.Connection:
    """A connection that leaves no file behind. Use it briefly: it misses a writer that starts later."""
    try:
        return _open_read_only(path.resolve())
    except sqlite3.OperationalError:
        # A writer may have come or gone between looking for its journal and opening it.
        return _open_read_only(path.resolve())


def _open_read_only(path: Path) -> sqlite3.Connection:
    log, shared, journal = (Path(f"{path}-{suffix}").exists() for suffix in ("wal", "shm", "journal"))
    if log and not shared:
        # A copy with its write-ahead log but not that log's index, which is then kept in memory.
        connection = _connect(file_uri(path, "mode=ro&vfs=unix-none" if os.name == "posix" else "mode=ro"))
        connection.execute("pragma locking_mode = exclusive")
    else:
        connection = _connect(file_uri(path, "mode=ro" if log or journal else "mode=ro&immutable=1"))
    try:
        connection.execute("pragma schema_version")
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def file_uri(path: PurePath, options: str) -> str:
    """SQLite's name for an absolute path. It takes no host, so a Windows share stays part of the path."""
    text = path.as_posix()
    if path.drive:
        text = text.replace("//?/UNC/", "//", 1).removeprefix("//?/")
    return f"file://{'' if text.startswith('/') else '/'}{quote(os.fsencode(text), safe='/:')}?{options}"


@cache
def _check_sqlite(version: tuple[int, ...]) -> None:
    with closing(sqlite3.connect(":memory:")) as connection:
        try:
            has_json = bool(connection.execute("select json_valid('1')"))
        except sqlite3.OperationalError:
            has_json = False
    if version < OLDEST_SQLITE or not has_json:
        oldest, found = (".".join(map(str, each)) for each in (OLDEST_SQLITE, version))
        raise LedgerError(
            f"groundrules needs SQLite {oldest} or later, with its JSON functions, and this Python has "
            f"{found}{'' if has_json else ' without them'}. Install a newer Python or SQLite."
        )


def _connect(uri: str) -> sqlite3.Connection:
    _check_sqlite(sqlite3.sqlite_version_info)
    return sqlite3.connect(
        uri,
        uri=True,
        timeout=_WAIT_SECONDS,
        isolation_level=None,
        check_same_thread=False,
        factory=PatientConnection,
    )
