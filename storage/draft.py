"""The events of one commit, before it is made. Closes beyond the first few megabytes wait on disk."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, KeysView, Sequence
from datetime import date
from typing import Any, NamedTuple

from groundrules.domain.event import Event
from groundrules.domain.events.recorded import PricesRecorded
from .codec import msgpack_reader, to_msgpack
from .envelope import encode
from .spill import Kept, Spill
from .store import Pending

_MAX_CLOSES_BYTES_IN_MEMORY = 8_000_000
_read_closes = msgpack_reader(PricesRecorded)


class _Closes(NamedTuple):
    """A `PricesRecorded`, encoded."""

    day: date
    kept: Kept
    topic: str = PricesRecorded.TOPIC

    @property
    def body(self) -> bytes:
        return self.kept.read()


def _opened(item: Event | _Closes) -> Event:
    return _read_closes(item.body) if isinstance(item, _Closes) else item


class Draft(Sequence[tuple[str, Event]]):
    """Each event with its stream, in order."""

    def __init__(self, events: Iterable[tuple[str, Event]] = ()) -> None:
        self._streams: list[str] = []
        self._items: list[Event | _Closes] = []
        self._by_stream: dict[str, list[Event | _Closes]] = defaultdict(list)
        self._spill = Spill(_MAX_CLOSES_BYTES_IN_MEMORY)
        self.rows: list[Event] = []
        """Every event but the closes, which are slow to go through."""
        self.priced_dates: list[date] = []
        for stream, event in events:
            self.add(stream, event)

    def add(self, stream: str, event: Event) -> None:
        """Add an event, for the end of a stream."""
        if type(event) is PricesRecorded:
            self._extend(stream, [_Closes(event.day, self._spill.keep(to_msgpack(event)))])
            self.priced_dates.append(event.day)
        else:
            self.add_rows(stream, [event])

    def add_rows(self, stream: str, events: Sequence[Event]) -> None:
        """Add many events to one stream at once. None of them may be closes."""
        self.rows += events
        self._extend(stream, events)

    def _extend(self, stream: str, items: Sequence[Event | _Closes]) -> None:
        self._streams += [stream] * len(items)
        self._items += items
        self._by_stream[stream] += items

    @property
    def streams(self) -> KeysView[str]:
        """The streams that it adds to."""
        return self._by_stream.keys()

    def of_stream(self, stream: str) -> list[Event]:
        """The events that it adds to one stream."""
        return [_opened(item) for item in self._by_stream.get(stream, ())]

    def pending(self) -> list[Pending]:
        """The events, encoded for `Store.commit`."""
        encoded = (item if isinstance(item, _Closes) else encode(item) for item in self._items)
        return list(zip(self._streams, encoded, strict=True))

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[tuple[str, Event]]:
        return zip(self._streams, map(_opened, self._items), strict=True)

    def __getitem__(self, place: Any) -> Any:
        return list(self)[place]
