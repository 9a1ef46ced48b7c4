"""The read model: a SQLite file that follows the ledger by position, and can be deleted at any time."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..domain.errors import LedgerError
from ..storage.envelope import DIGEST_SIZE
from ..storage.store import Store
from . import schema

_LOCK_SECONDS = 300


class ReadModel:
    def __init__(self, store: Store, path: Path | None) -> None:
        """With no path, or one that cannot be written, it lives in a temporary file."""
        self.store, self._path = store, path
        self._connection: sqlite3.Connection | None = None

    @property
    def connection(self) -> sqlite3.Connection:
        if self._connection is None:
            self._connection = sqlite3.connect(
                self._path or "", timeout=_LOCK_SECONDS, isolation_level=None, check_same_thread=False
            )
            # It can always be made again, so it need not wait for the disk.
            self._connection.executescript("pragma journal_mode = wal; pragma synchronous = normal")
        return self._connection

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()
            self._connection = None

    def follow(self) -> int:
        """Catch up with the ledger, and give the position reached."""
        try:
            return self._follow()
        except sqlite3.Error as error:
            self.recover(error)
        try:
            return self._follow()
        except sqlite3.Error as error:
            raise LedgerError(f"The read model cannot be written: {error}. Free some disk space.") from error

    def recover(self, error: sqlite3.Error) -> None:
        """Start afresh in place of a damaged file, or elsewhere if the file cannot be written."""
        self.close()
        unwritable = (
            sqlite3.SQLITE_CANTOPEN,
            sqlite3.SQLITE_READONLY,
            sqlite3.SQLITE_FULL,
            sqlite3.SQLITE_IOERR,
        )
        if getattr(error, "sqlite_errorcode", 0) & 0xFF in (*unwritable, sqlite3.SQLITE_BUSY):
            self._path = None
        if self._path is not None:
            try:
                for suffix in ("-wal", "-shm", ""):
                    Path(f"{self._path}{suffix}").unlink(missing_ok=True)
            except OSError:
                self._path = None

    def rebuild(self) -> int:
        try:
            return self._follow(afresh=True)
        except sqlite3.Error as error:
            self.recover(error)
        return self.follow()

    def _follow(self, *, afresh: bool = False) -> int:
        progress = None if afresh else self._progress()
        if progress is not None and progress[0] >= self.store.last_notification():
            return progress[1]
        from .projector import Projector

        with self._transaction() as connection:
            # Read again under the lock: another process may have done the work.
            progress = None if afresh else self._progress()
            if progress is None:
                self._empty()
                schema.create(connection)
            after, position = progress or (0, 0)
            projector, latest = Projector(connection, position), None
            for latest in self.store.notifications(after):
                projector.project(self.store.mapper.to_domain_event(latest))
            projector.flush()
            if latest is not None:
                reached = (latest.id, projector.position, latest.state[:DIGEST_SIZE].hex())
                connection.execute("update progress set notification = ?, position = ?, digest = ?", reached)
        return projector.position

    def _progress(self) -> tuple[int, int] | None:
        """The last notification followed and its position, unless this is no model of this ledger."""
        if not self.connection.execute("select 1 from sqlite_master where name = 'progress'").fetchone():
            return None
        row = self.connection.execute(
            "select version, notification, position, digest from progress"
        ).fetchone()
        if (
            row is None
            or row[0] != schema.VERSION
            or not isinstance(row[1], int)
            or not isinstance(row[2], int)
        ):
            return None
        last = self.store.notification(row[1]) if row[1] else None
        digest = last.state[:DIGEST_SIZE] if last else b""
        return (row[1], row[2]) if isinstance(digest, bytes) and row[3] == digest.hex() else None

    def _empty(self) -> None:
        query = (
            "select type, name from sqlite_master where type in ('view', 'table') and name not like 'sqlite%'"
        )
        for kind, name in self.connection.execute(query).fetchall():
            self.connection.execute(f'drop {kind} "{name.replace(chr(34), chr(34) * 2)}"')

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        self.connection.execute("begin immediate")
        with self.connection:
            yield self.connection
