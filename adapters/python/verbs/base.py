"""What every verb of the `Ledger` shares: the connection and the author."""

from __future__ import annotations

import getpass
import os
from typing import TYPE_CHECKING, Self

from .values import checked_text, optional_text

if TYPE_CHECKING:
    from groundrules.adapters.databases.workers import Workers
    from groundrules.application.journal.batch import Batch
    from groundrules.application.recording.draft import RecordOptions, RecordResult
    from groundrules.projections.index_state.moments import KnownAt
    from groundrules.projections.read_model.as_known import KnownLedger
    from groundrules.projections.read_model.database import ReadModel


class LedgerBase:
    """A connection that is opened on first use, and the author of what is recorded through it."""

    def __init__(self, db: str | os.PathLike[str] | None = None, *, by: str | None = None) -> None:
        """`db` is a path, a `postgresql://` URL or `:memory:`. Its default is that of `--db`.

        `by` is the author of what is recorded; by default, `GROUNDRULES_BY` or the login name.
        Nothing is opened until a verb needs it, and only a verb that records can create a ledger.
        """
        from groundrules.adapters.databases.connection import default_location

        self._location = default_location() if db is None else os.fspath(db)
        self._by = by
        self._open_model: ReadModel | None = None

    def close(self) -> None:
        """Close the connection. The next verb opens it again."""
        if self._open_model is not None:
            self._open_model.close()
            self._open_model.store.close()
            self._open_model = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def position(self) -> int:
        """The number of events in the ledger. Keep it, to ask later what was known now."""
        return self._known().position

    def _model(self, *, create: bool = False) -> ReadModel:
        from groundrules.adapters.databases.connection import connect

        if self._open_model is None:
            self._open_model = connect(self._location, create=create)
        return self._open_model

    def _known(self, known_at: KnownAt | None = None) -> KnownLedger:
        from groundrules.projections.index_state.moments import parse_known_at
        from groundrules.projections.read_model.as_known import KnownLedger

        return KnownLedger(self._model(), parse_known_at(known_at))

    def _workers(self, jobs: int | None) -> Workers:
        from groundrules.adapters.databases.workers import Workers

        return Workers(self._location, jobs)

    def _author(self, by: str | None = None) -> str:
        for name in (by, self._by, os.environ.get("GROUNDRULES_BY") or None):
            if name is not None:
                return checked_text(name, "The author")
        try:
            return getpass.getuser()
        except (KeyError, OSError):
            return "unknown"

    def _record(self, batch: Batch, *, by: str | None, correct: str | None, **how: bool) -> RecordResult:
        """`how` has further fields of `RecordOptions`."""
        from groundrules.application.recording.record import record

        options, author = record_options(correct, **how), self._author(by)
        model = self._model(create=not options.known_securities_only)
        return record(model, batch, options, by=author, jobs=self._workers(None))


def record_options(correct: str | None, **how: bool) -> RecordOptions:
    """How to record a batch: with this reason for correcting, and the built-in rulebooks at hand."""
    from groundrules.adapters.rulebooks.built_ins import built_in
    from groundrules.application.recording.draft import RecordOptions

    return RecordOptions(optional_text(correct, "The reason for correcting"), built_in=built_in, **how)
