"""A day's real-time stream: where it stands, and what a feed has yet to commit to it."""

from __future__ import annotations

from datetime import date
from operator import attrgetter, itemgetter

from groundrules.domain.errors import ConflictError
from groundrules.domain.event import Event
from groundrules.domain.events.real_time import (
    LiveOpened,
    PackedTicks,
    TicksReceived,
    TicksStated,
    ValuesPublished,
)
from groundrules.domain.real_time.ticks import Tick
from groundrules.projections.index_state import real_time_values
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.database import ReadModel
from groundrules.storage.envelope import encode
from groundrules.storage.store import Pending

# Every latest tick is stated afresh this often, so that `show` and a resumed feed need read no further back.
TICKS_BETWEEN_STATEMENTS = 100_000
EVENTS_BETWEEN_STATEMENTS = 500
_basis = attrgetter("opening", "entry", "hours")
"""Two openings that agree in these give the same values, whatever the position at which each was read."""


class LiveJournal:
    """Queues a feed's ticks and values for the day's stream, going on from what is on record."""

    def __init__(self, model: ReadModel, day: date, families: list[str]) -> None:
        self.day, self._store, self._stream = day, model.store, real_time_values.stream_of(day)
        # The head is read first, so whatever another feed adds after this makes the next commit a conflict.
        self._heads = {self._stream: self._store.head(self._stream)}
        self._version = self._heads[self._stream].version
        known = KnownLedger(model)
        beats = (real_time_values.last_beat(known, family, day) for family in families)
        self.last = {beat[1].family: beat[1] for beat in beats if beat}
        """Each family's latest values."""
        self._opened = {
            family: (last.opened, real_time_values.event_at(self._store, day, last.opened, LiveOpened))
            for family, last in self.last.items()
        }
        self.stated = max((last.stated for last in self.last.values()), default=0)
        self.book = real_time_values.tick_book(self._store, day, self.stated, self._version)
        self.unpacked: tuple[list[Tick], list[Tick]] = ([], [])
        """Prices and rates that are in the book, and in no event yet."""
        self.uncommitted: list[ValuesPublished] = []
        self._ticks_unstated = TICKS_BETWEEN_STATEMENTS if self._version else 0
        self._pending: list[Pending] = []

    def _append(self, event: Event) -> int:
        self._pending.append((self._stream, encode(event)))
        self._version += 1
        return self._version

    def pack_ticks(self) -> None:
        """Queue the ticks that are in no event yet as one event."""
        prices, rates = self.unpacked
        if prices or rates:
            self._append(TicksReceived(day=self.day, prices=_packed(prices), rates=_packed(rates)))
            self._ticks_unstated += len(prices) + len(rates)
            prices.clear()
            rates.clear()

    def state_ticks_if_due(self) -> None:
        """Queue a statement of every latest tick, if many ticks or events have come since the last."""
        if (
            self._ticks_unstated >= TICKS_BETWEEN_STATEMENTS
            or self._version - self.stated >= EVENTS_BETWEEN_STATEMENTS
        ):
            prices, rates = self.book.prices.packed(), self.book.rates.packed()
            self.stated = self._append(TicksStated(day=self.day, prices=prices, rates=rates))
            self._ticks_unstated = 0

    def version_of(self, opened: LiveOpened) -> int:
        """Where this opening is on record. It is added if it is new."""
        version, last = self._opened.get(opened.family, (0, None))
        if last is not opened:
            if last is None or _basis(last) != _basis(opened):
                version = self._append(opened)
            self._opened[opened.family] = version, opened
        return version

    def publish(self, values: ValuesPublished) -> None:
        """Queue one beat's values."""
        self._append(values)
        self.last[values.family] = values
        self.uncommitted.append(values)

    @property
    def has_pending(self) -> bool:
        """Whether anything is queued."""
        return bool(self._pending)

    def commit(self, *, by: str, entry: int) -> list[ValuesPublished]:
        """Store what is pending, and give the values among it."""
        try:
            self._store.commit(self._pending, self._heads, by=by, entry=entry)
        except ConflictError:
            raise ConflictError(
                f"Another feed is publishing {self.day}, so this one stops. Nothing was published twice."
            ) from None
        committed, self.uncommitted, self._pending = self.uncommitted, [], []
        return committed


def _packed(ticks: list[Tick]) -> PackedTicks:
    names, times, values = (list(map(itemgetter(field), ticks)) for field in (2, 0, 3))
    return PackedTicks.of(names, times, values)
