"""Real-time values as they were published, and the ticks behind them."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date, datetime
from typing import TypeVar

import attrs
import msgspec

from groundrules.domain.event import Event
from groundrules.domain.events.real_time import Instructed, TicksReceived, TicksStated, ValuesPublished
from groundrules.domain.real_time.ticks import TickBook
from groundrules.storage.envelope import DamagedEventError
from groundrules.storage.store import Store
from ..read_model.as_known import KnownLedger, damaged
from ..results.rows import Rows

LIVE_PREFIX = "live/"
"""Each day has a stream of ticks and values. Its version is what two feeds compete for."""
INSTRUCTIONS = "instructions"
"""The stream of holds, releases and indicative declarations."""

_EventT = TypeVar("_EventT", bound=Event)
_decode_values = msgspec.json.Decoder(list[tuple[str, float, str]]).decode


@attrs.frozen
class LiveValue:
    """One real-time value of one index, as it was published."""

    time: datetime
    index: str
    level: float
    status: str


def stream_of(day: date) -> str:
    """The name of the stream of a day's ticks and values."""
    return f"{LIVE_PREFIX}{day}"


def live_values(
    known: KnownLedger, names: Iterable[str], on: date | None, *, latest: bool
) -> Rows[LiveValue]:
    """The values that were published, in order of time and then of index."""
    wanted, rows = set(known.expand(names)), []
    of_day = "" if on is None else "and date = :day"
    order = "order by date desc, time desc limit 1" if latest else ""
    query = f"select time, levels from beats where family = :family {of_day} and position <= :known {order}"
    for family in {known.indices[index].family for index in wanted}:
        for text, values in known.query(query, family=family, day=str(on)):
            time = datetime.fromisoformat(text)
            rows += [(time, *value) for value in _decode_values(values) if value[0] in wanted]
    return Rows(LiveValue, (LiveValue(*row) for row in sorted(rows)))


def last_beat(
    known: KnownLedger, family: str, day: date, by: datetime | None = None
) -> tuple[int, ValuesPublished] | None:
    """A family's last values of a day, up to an instant in UTC, with their version in the day's stream."""
    row = known.one(
        "select version from beats where family = :family and date = :day and time <= :time "
        "and position <= :known order by time desc",
        family=family,
        day=str(day),
        time=(by or datetime.max).replace(microsecond=0).isoformat(),  # noqa: DTZ901
    )
    return (row[0], event_at(known.store, day, row[0], ValuesPublished)) if row else None


def event_at(store: Store, day: date, version: int, kind: type[_EventT]) -> _EventT:
    """The event at a version of a day's stream, which must be of this kind."""
    for envelope in store.read(stream_of(day), gt=version - 1, lte=version):
        if isinstance(event := envelope.open(), kind):
            return event
    raise damaged(f"The ledger lacks real-time events of {day}.")


def tick_book(store: Store, day: date, stated: int, last: int) -> TickBook:
    """The latest ticks at version `last` of a day's stream, read from the statement at version `stated`."""
    book, stream = TickBook(), stream_of(day)
    for envelope in store.read(stream, gt=max(stated - 1, 0), lte=last):
        if envelope.topic in (TicksReceived.TOPIC, TicksStated.TOPIC):
            event = envelope.open()
            assert isinstance(event, TicksReceived | TicksStated)
            try:
                book.evolve(event)
            except ValueError as error:
                raise DamagedEventError(stream, envelope.originator_version, "cannot be unpacked") from error
    return book


def instructions_after(store: Store, count: int = 0) -> list[Instructed]:
    """The holds, releases and indicative declarations after the first `count`."""
    events = (envelope.open() for envelope in store.read(INSTRUCTIONS, gt=count))
    return [event for event in events if isinstance(event, Instructed)]
