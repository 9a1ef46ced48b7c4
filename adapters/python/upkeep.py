"""The verbs that look after a ledger."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from groundrules.domain.errors import InputError, LedgerError
from groundrules.projections.read_model.database import ReadModel
from groundrules.storage.envelope import DamagedEventError
from ..databases import connection
from .writing import PathLike, WritingVerbs

if TYPE_CHECKING:
    from groundrules.application.publishing.run import Progress
    from groundrules.application.verification.copy import Copy
    from groundrules.application.verification.verify import Verification


class UpkeepVerbs(WritingVerbs):
    def verify(self, *, seal: str | None = None, progress: Progress | None = None) -> Verification:
        """Check every event, run the rules again and compare the read model. Nothing is changed.

        With `seal`, also prove that nothing up to it was changed or cut off. Raises `VerificationError`.
        """
        from groundrules.application.verification.verify import verify
        from groundrules.storage.chain import wrong_event

        try:
            model = self._model()
        except DamagedEventError as error:
            # Opening a ledger reads only its first event.
            raise wrong_event(1, error.stream, error.version, error.fault) from None
        return verify(model, seal, progress)

    def rebuild(self) -> int:
        """Make the read model again, and give the ledger's position."""
        return self._model().rebuild()

    def backup(self, to: PathLike, *, progress: Progress | None = None) -> Verification:
        """Copy the ledger to a new SQLite file, which appears only once it is whole and verified."""
        from groundrules.application.verification.copy import copy
        from groundrules.application.verification.verify import verify
        from ..databases.new_sqlite_file import new_file

        if not connection.is_file(location := _destination(to)):
            raise InputError("A backup is a file. To copy the ledger to a database, use `groundrules copy`.")
        source, path = self._model().store, Path(os.path.expanduser(location))  # noqa: PTH111
        try:
            with new_file(path) as draft, _opened(str(draft)) as model:
                copy(source, model.store, location)
                return verify(model, None, progress)
        except OSError as error:
            raise LedgerError(f"No backup was made at {path}: {error.strerror or error}.") from error

    def copy(self, to: PathLike, *, progress: Progress | None = None) -> Copy:
        """Copy the ledger to a path or a `postgresql://` URL that is new, or holds an earlier copy of it."""
        from groundrules.application.verification.copy import copy

        source, location = self._model().store, _destination(to)
        if _same_file(location, self._location):
            raise InputError(f"{location} is the ledger itself. Name another place for the copy.")
        with _opened(location) as model:
            return copy(source, model.store, connection.describe(location), progress)


def _destination(to: PathLike) -> str:
    if (location := os.fspath(to)) in ("", connection.IN_MEMORY):
        raise InputError("Name a place for the copy that will outlast this command.")
    return location


def _same_file(first: str, second: str) -> bool:
    try:
        return Path(first).expanduser().samefile(Path(second).expanduser())
    except (OSError, RuntimeError, ValueError):
        return False


@contextmanager
def _opened(location: str) -> Iterator[ReadModel]:
    with closing(connection.connect(location, create=True)) as model, closing(model.store):
        yield model
