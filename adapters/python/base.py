"""What every verb of the `Ledger` shares: the connection, the author, and the checks on arguments."""

from __future__ import annotations

import getpass
import os
from datetime import date
from types import TracebackType
from typing import Self

from groundrules.domain.errors import InputError
from groundrules.domain.facts.fields import FIELDS, value_fault
from groundrules.projections.index_state.moments import KnownAt, parse_date, parse_known_at
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.database import ReadModel
from ..databases import connection


class LedgerBase:
    def __init__(self, db: str | os.PathLike[str] | None = None, *, by: str | None = None) -> None:
        """`db` is a path, a `postgresql://` URL or `:memory:`. Its default is that of `--db`.

        `by` is the author of what is recorded; by default, `GROUNDRULES_BY` or the login name.
        Nothing is opened until a verb needs it, and only a verb that records can create a ledger.
        """
        self._location = connection.default_location() if db is None else os.fspath(db)
        self._by = by
        self._open_model: ReadModel | None = None

    def close(self) -> None:
        if self._open_model is not None:
            self._open_model.close()
            self._open_model.store.close()
            self._open_model = None

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self.close()

    def _model(self, *, create: bool = False) -> ReadModel:
        if self._open_model is None:
            self._open_model = connection.connect(self._location, create=create)
        return self._open_model

    def _known(self, known_at: KnownAt | None = None) -> KnownLedger:
        return KnownLedger(self._model(), parse_known_at(known_at))

    def _author(self, by: str | None = None) -> str:
        for name in (by, self._by, os.environ.get("GROUNDRULES_BY") or None):
            if name is not None:
                return checked_text(name, "The author")
        try:
            return getpass.getuser()
        except (KeyError, OSError):
            return "unknown"


def checked_text(text: str, what: str) -> str:
    if not isinstance(text, str) or not text.strip():
        raise InputError(f"{what} cannot be empty.")
    if fault := value_fault(FIELDS["reason"], text):
        raise InputError(f"{what} is refused: {fault}")
    return text.encode(errors="replace").decode()


def optional_date(day: str | date | None) -> date | None:
    return None if day is None else parse_date(day)
