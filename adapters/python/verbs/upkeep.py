"""The verbs that fill a ledger with a demo, and look after it."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from groundrules.domain.errors import InputError, LedgerError
from groundrules.domain.messages import Message, call, option
from .base import LedgerBase
from .values import PathLike

if TYPE_CHECKING:
    from groundrules.application.publishing.run import Progress
    from groundrules.application.verification.copy import Copy
    from groundrules.application.verification.verify import Verification
    from groundrules.projections.index_state.history import IndexSummary
    from groundrules.projections.read_model.database import ReadModel
    from groundrules.projections.results.rows import Rows


class UpkeepVerbs(LedgerBase):
    """Whole ledgers: the demo's, copies, and the read model."""

    def demo(self, *, seed: int = 1, progress: Progress | None = None) -> Rows[IndexSummary]:
        """Record an invented market in a new ledger, and publish every rulebook up to its last day.

        Args:
            seed: Another seed gives another market.
        """
        from groundrules.adapters.demo.script import fill
        from groundrules.projections.index_state.history import indices

        if self._model(create=True).store.last_notification():
            advice = Message("Name a new one, as with ", option(db="demo.db"), ".")
            raise LedgerError("The demo would mix invented facts into this ledger. " + advice)
        fill(self._model(), seed, progress)
        return indices(self._known())

    def rebuild(self) -> int:
        """Make the read model again, and give the ledger's position."""
        return self._model().rebuild()

    def backup(self, to: PathLike, *, progress: Progress | None = None) -> Verification:
        """Copy the ledger to a new SQLite file, which appears only once it is whole and verified.

        Args:
            to: The new file.
        """
        from groundrules.adapters.databases import connection
        from groundrules.adapters.databases.new_sqlite_file import new_file
        from groundrules.application.verification.copy import copy
        from groundrules.application.verification.verify import verify

        if (path := connection.file_of(location := _destination(to))) is None:
            raise InputError(
                Message("A backup is a file. To copy the ledger to a database: ", call("copy", to=...))
            )
        source = self._model().store
        try:
            with new_file(path) as draft, _opened(str(draft), self._location) as model:
                copy(source, model.store, location)
                return verify(model, None, progress)
        except OSError as error:
            raise LedgerError(f"No backup was made at {path}: {error.strerror or error}.") from error

    def copy(self, to: PathLike, *, progress: Progress | None = None) -> Copy:
        """Copy the ledger to a database that is new, or holds an earlier copy of it.

        Args:
            to (PATH_OR_URL): A path or a `postgresql://` URL.
        """
        from groundrules.adapters.databases.addresses import describe
        from groundrules.application.verification.copy import copy

        source, location = self._model().store, _destination(to)
        if _same_file(location, self._location):
            raise InputError(f"{location} is the ledger itself. Name another place for the copy.")
        with _opened(location, self._location) as model:
            return copy(source, model.store, describe(location), progress)


def _destination(to: PathLike) -> str:
    if (location := os.fspath(to)) in ("", ":memory:"):
        raise InputError("Name a place for the copy that will outlast this command.")
    return location


def _same_file(first: str, second: str) -> bool:
    try:
        return Path(first).expanduser().samefile(Path(second).expanduser())
    except (OSError, RuntimeError, ValueError):
        return False


@contextmanager
def _opened(location: str, original: str) -> Iterator[ReadModel]:
    """The place for a copy. If it is a file, it is no more open than the original."""
    from groundrules.adapters.databases.connection import connect, file_of
    from groundrules.projections.read_model.permissions import guard_like

    path = file_of(location)
    if path is not None and not path.exists():
        # Where no file can be made, `connect` says why.
        with suppress(OSError):
            guard_like(path, file_of(original))
    with closing(connect(location, create=True)) as model, closing(model.store):
        if path is not None:
            # An earlier copy is narrowed too, now that it is known to be a ledger.
            guard_like(path, file_of(original))
        yield model
