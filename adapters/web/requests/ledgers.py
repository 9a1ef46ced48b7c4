"""Open ledgers, each lent to one request at a time."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any

from groundrules.adapters.databases.addresses import IN_MEMORY
from groundrules.adapters.databases.connection import NoLedgerError
from groundrules.adapters.files.readers.batch import read_sources
from groundrules.adapters.python.ledger import Ledger
from groundrules.adapters.python.verbs.values import Source
from groundrules.application.analysis.preview import Preview
from groundrules.application.calculation.inputs import Inputs
from groundrules.application.recording.draft import RecordResult
from groundrules.projections.index_state.moments import KnownAt
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.storage import streams
from ..security.rate_limits import too_many

_MOST_IDLE = 24


class ServedLedger(Ledger):
    """A `Ledger` that also lets the pages query its read model."""

    def author(self) -> str:
        """The name that the command line would record."""
        return self._author()

    def known(self, known_at: KnownAt | None = None) -> KnownLedger:
        """The read model as known at a time or position; by default, now."""
        return self._known(known_at)

    def record_typed(
        self, rows: Source, *, by: str | None, correct: str | None, **options: Any
    ) -> RecordResult:
        """As `record`, for rows that somebody typed, which come under four eyes."""
        return self._record(read_sources([rows], options), by=by, correct=correct, by_hand=True)

    def preview_typed(self, rows: Source, *, correct: str | None, **options: Any) -> Preview:
        """What `record_typed` would do, with each typed figure said back."""
        return self._preview(read_sources([rows], options), correct, by_hand=True)

    def journal_length(self) -> int:
        """How many entries the journal has. Unlike the position, a real-time feed does not move it."""
        return self._model().store.head(streams.JOURNAL).version

    def launches(self) -> list[str]:
        """The ids of the launches on record, including those with no close yet."""
        return list(Inputs(self._model().store).launches)

    def priced_days(self) -> tuple[date | None, date | None]:
        """The first and the last date with a close."""
        totals = Inputs(self._model().store).totals
        return totals.first_priced, totals.last_priced


class LedgerPool:
    """Open ledgers of one location. A ledger serves one thread at a time, so each request borrows one."""

    def __init__(self, location: str, by: str | None = None) -> None:
        self.location, self._by = location, by
        self.confirming = threading.Lock()
        """Held from the last look at an effect until it is recorded."""
        self._verifying = threading.Lock()
        self._idle: deque[ServedLedger] = deque()
        self._exists = False

    @contextmanager
    def lend(self, *, or_empty: bool = False) -> Iterator[ServedLedger]:
        """Borrow a ledger for the length of a `with` block.

        With `or_empty`, an empty one stands in until the real one is made. Never write to that.
        """
        if or_empty and not self.has_been_made():
            with ServedLedger(IN_MEMORY, by=self._by) as empty:
                yield empty
            return
        try:
            ledger = self._idle.pop()
        except IndexError:
            ledger = ServedLedger(self.location, by=self._by)
        try:
            yield ledger
        except BaseException:
            # Its connection may be what failed.
            ledger.close()
            raise
        if len(self._idle) < _MOST_IDLE:
            self._idle.append(ledger)
        else:
            ledger.close()

    def has_been_made(self) -> bool:
        """Whether the ledger exists. It stays true, so that a ledger that vanishes is seen as a fault."""
        if not self._exists:
            try:
                with self.lend() as ledger:
                    ledger.journal_length()
            except NoLedgerError:
                return False
            self._exists = True
        return True

    @contextmanager
    def verifying(self) -> Iterator[None]:
        """Hold the right to verify, or raise a 429. A verification reruns all of history."""
        if not self._verifying.acquire(blocking=False):
            raise too_many("A verification is running, and only one runs at a time. Try again after it.", 10)
        try:
            yield
        finally:
            self._verifying.release()

    def close(self) -> None:
        """Close the ledgers that are not lent out."""
        while self._idle:
            self._idle.pop().close()
