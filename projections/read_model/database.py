"""The read model: a SQLite file that follows the ledger by position, and can be deleted at any time."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from groundrules.domain.errors import LedgerError
from groundrules.storage.envelope import DIGEST_SIZE, DamagedEventError, Envelope
from groundrules.storage.store import Store
from . import schema
from .permissions import guard_like
from .sqlite_file import error_code, open_temporary, open_writable

_CACHE_KIBIBYTES = 64_000
"""A round figure. SQLite's default of 2,000 is too small for the indexes of a long history."""
_NOT_THE_FILES_FAULT = (
    sqlite3.SQLITE_BUSY,
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_PERM,
    sqlite3.SQLITE_READONLY,
)


class Reached(NamedTuple):
    """The last event followed: the database's id for it, and its position."""

    notification: int = 0
    position: int = 0


class ReadModel:
    """The tables that answer questions about one ledger. `follow` brings them up to date."""

    def __init__(self, store: Store, path: Path | None, ledger_file: Path | None = None) -> None:
        """With no path, or one that cannot be written, it lives in a temporary file.

        The file gets the permissions of `ledger_file`, since it holds the same data.
        """
        self.store, self._path, self._ledger_file = store, path, ledger_file
        self._connection: sqlite3.Connection | None = None

    @property
    def connection(self) -> sqlite3.Connection:
        """The SQLite connection, opened at first use."""
        if self._connection is None:
            if self._path:
                # Where no file can be made, SQLite says why.
                with suppress(OSError):
                    guard_like(self._path, self._ledger_file)
            self._connection = open_writable(self._path, create=True) if self._path else open_temporary()
            self._connection.execute("pragma page_size = 16384")
            self._connection.execute("pragma journal_mode = wal")
            # It can always be made again, so it need not wait for the disk.
            self._connection.execute("pragma synchronous = normal")
            self._connection.execute(f"pragma cache_size = -{_CACHE_KIBIBYTES}")
        return self._connection

    def close(self) -> None:
        """Close the connection. The next use opens it again."""
        if self._connection is not None:
            self._connection.close()
            self._connection = None

    def follow(self) -> int:
        """Catch up with the ledger, and give the position reached."""
        # From a damaged file to a new one, and from that to a temporary one.
        for _ in range(2):
            try:
                return self._follow()
            except sqlite3.Error as error:
                self.recover(error)
        try:
            return self._follow()
        except sqlite3.Error as error:
            raise LedgerError(
                f"The read model cannot be written: {error}. Whatever reached the ledger is safe. "
                "Free some disk space, and run the command again."
            ) from error

    def recover(self, error: sqlite3.Error) -> None:
        """Start afresh in place of a damaged file, or elsewhere if the file cannot be written."""
        self.close()
        if error_code(error) in _NOT_THE_FILES_FAULT:
            self._path = None
        if self._path is not None:
            try:
                for suffix in ("-wal", "-shm", ""):
                    Path(f"{self._path}{suffix}").unlink(missing_ok=True)
            except OSError:
                self._path = None

    def rebuild(self) -> int:
        """Make every row again. Readers see the old rows until the new ones are whole."""
        try:
            return self._follow(afresh=True)
        except sqlite3.Error as error:
            if self._path is not None and error_code(error) in _NOT_THE_FILES_FAULT:
                raise LedgerError(f"The read model {self._path} cannot be rebuilt: {error}.") from error
            self.recover(error)
        return self.follow()

    def extend(self, events: Iterable[tuple[int, Envelope]]) -> int:
        """Follow just these events, each with its notification's id. They must be the next ones."""
        with self._transaction():
            return self._project(self.reached(self.connection) or self._start(), events)

    @contextmanager
    def as_it_stands(self) -> Iterator[sqlite3.Connection | None]:
        """An unchanging view of its rows, neither brought up to date nor repaired; None with no file."""
        if self._path is None or not self._path.is_file():
            yield None if self._path else self._connection
            return
        with closing(open_writable(self._path, create=False)) as connection:
            connection.execute("begin")
            yield connection

    def reached(self, connection: sqlite3.Connection) -> Reached | None:
        """How far a model has followed this ledger. None if it is of another, and must be made again."""
        if not connection.execute("select 1 from sqlite_master where name = 'progress'").fetchone():
            return None
        match connection.execute("select version, notification, position, digest from progress").fetchone():
            case (schema.VERSION, 0, 0, ""):
                return Reached()
            case (schema.VERSION, int(notification), int(position), digest) if notification > 0:
                last = self.store.notification(notification)
                if last and isinstance(last.state, bytes) and last.state[:DIGEST_SIZE].hex() == digest:
                    return Reached(notification, position)
        return None

    def _follow(self, *, afresh: bool = False) -> int:
        reached = None if afresh else self.reached(self.connection)
        if reached is not None and reached.notification >= self.store.last_notification():
            return reached.position
        with self._transaction():
            # Read again under the lock: another process may have done the work.
            reached = (None if afresh else self.reached(self.connection)) or self._start()
            return self._project(reached, self._events_after(reached.notification))

    def _events_after(self, after: int) -> Iterator[tuple[int, Envelope]]:
        envelope, part = None, 1
        for notification in self.store.notifications(after):
            envelope = self.store.mapper.to_domain_event(notification)
            if envelope.stamp.part != part:
                raise DamagedEventError(*envelope[:2], "does not follow the event that was stored before it")
            part = 1 if part == envelope.stamp.parts else part + 1
            yield notification.id, envelope
        if envelope is not None and part != 1:
            raise DamagedEventError(*envelope[:2], "has lost the events that were stored with it")

    def _project(self, reached: Reached, events: Iterable[tuple[int, Envelope]]) -> int:
        from .projector import Projector

        projector, latest = Projector(self.connection, reached.position), None
        for latest in events:
            projector.project(latest[1])
        projector.finish()
        if latest is not None:
            self.connection.execute(
                "update progress set notification = ?, position = ?, digest = ?",
                (latest[0], projector.position, latest[1].digest.hex()),
            )
        return projector.position

    def _start(self) -> Reached:
        query = (
            "select type, name from sqlite_master where type in ('view', 'table') and name not like 'sqlite%'"
        )
        for kind, name in self.connection.execute(query).fetchall():
            self.connection.execute(f'drop {kind} "{name.replace(chr(34), chr(34) * 2)}"')
        schema.create(self.connection)
        return Reached()

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        self.connection.execute("begin immediate")
        with self.connection:
            yield
