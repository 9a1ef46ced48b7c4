"""Open ledgers, each lent to one request at a time."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from groundrules.adapters.python.ledger import Ledger
from groundrules.application.analysis.upcoming import Scheduled
from groundrules.projections.index_state.moments import KnownAt
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.storage import streams

_MOST_IDLE = 24


class ServedLedger(Ledger):
    """A ledger that also opens its read model to the pages."""

    _advises_in_keywords = False

    def author(self) -> str:
        return self._author()

    def known(self, known_at: KnownAt | None = None) -> KnownLedger:
        return self._known(known_at)

    def journal_length(self) -> int:
        """How many entries the journal has. Unlike the position, a real-time feed does not move it."""
        return self._model().store.head(streams.JOURNAL).version


class LedgerPool:
    def __init__(self, location: str, by: str | None = None) -> None:
        self._location, self._by = location, by
        self._idle: deque[ServedLedger] = deque()
        self._schedule: tuple[int, list[Scheduled]] = (-1, [])
        self._scheduling = threading.Lock()

    def upcoming(self, ledger: ServedLedger) -> list[Scheduled]:
        """The schedule, worked out once for each position: it replays the rules from a checkpoint."""
        with self._scheduling:
            if (position := ledger.position) != self._schedule[0]:
                self._schedule = (position, ledger.upcoming())
            return self._schedule[1]

    @contextmanager
    def lend(self) -> Iterator[ServedLedger]:
        try:
            ledger = self._idle.pop()
        except IndexError:
            ledger = ServedLedger(self._location, by=self._by)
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

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()
