"""What real time records: each day's ticks and values, and operators' instructions."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Collection
from datetime import date, datetime
from typing import NamedTuple, Self

import attrs

from ..event import Event

CLOSED, HELD, INDICATIVE, PART, FIRM = "CLOSED", "HELD", "IND", "PART", "FIRM"


@attrs.frozen(kw_only=True)
class PackedTicks:
    """Three columns of one length, each compressed with zlib, or empty if there are no ticks.

    `names` are tickers, or pairs written `EUR/USD`, in UTF-8 with a line feed between them. `times` are
    microseconds since 1970 in UTC, as little-endian 64-bit integers. `values` are little-endian doubles.
    """

    count: int
    names: bytes = attrs.field(repr=False)
    times: bytes = attrs.field(repr=False)
    values: bytes = attrs.field(repr=False)

    @classmethod
    def of(cls, names: Collection[str], times: Collection[int], values: Collection[float]) -> Self:
        """Pack three columns of one length."""
        if not (count := len(names)):
            return cls(count=0, names=b"", times=b"", values=b"")
        return cls(
            count=count,
            names=zlib.compress("\n".join(names).encode(), 1),
            times=zlib.compress(struct.pack(f"<{count}q", *times), 1),
            values=zlib.compress(struct.pack(f"<{count}d", *values), 1),
        )

    def columns(self) -> tuple[list[str], tuple[int, ...], tuple[float, ...]]:
        """Unpack the names, times and values. It raises `ValueError` if they are damaged."""
        if not self.count:
            return [], (), ()
        try:
            return (
                zlib.decompress(self.names).decode().split("\n"),
                struct.unpack(f"<{self.count}q", zlib.decompress(self.times)),
                struct.unpack(f"<{self.count}d", zlib.decompress(self.values)),
            )
        except (zlib.error, struct.error) as error:
            raise ValueError("the ticks cannot be unpacked") from error


@attrs.frozen(kw_only=True)
class LiveOpened(Event):
    """The opening on which a family's values rest, until another of these."""

    TOPIC = "live_opened.1"
    day: date
    family: str
    opening: int
    """The version of the `day_opened` event in the family's stream."""
    position: int
    """A ledger position at which that opening stood."""
    entry: int
    """The journal entry whose facts gave the suspensions, tickers and rates."""
    tickers: dict[str, tuple[str, ...]]
    """For each line that does not simply tick under its id: its tickers, newest first; empty if suspended."""
    hours: tuple[int, int] | None = attrs.field(default=None, eq=False)
    """The open and the close by the zone rules of the time, in microseconds since 1970 in UTC."""


@attrs.frozen(kw_only=True)
class TicksReceived(Event):
    """The ticks accepted since the last of these, in the order in which they came."""

    TOPIC = "ticks.1"
    day: date
    prices: PackedTicks
    rates: PackedTicks


@attrs.frozen(kw_only=True)
class TicksStated(Event):
    """The day's latest tick of each ticker and pair, so that no question reads the ticks before it."""

    TOPIC = "ticks_stated.1"
    day: date
    prices: PackedTicks
    rates: PackedTicks


class Value(NamedTuple):
    """One index at one beat."""

    index_id: str
    level: float
    status: str


@attrs.frozen(kw_only=True)
class ValuesPublished(Event):
    """A family's values at one beat, from all the ticks before this event in its stream."""

    TOPIC = "values_published.1"
    day: date
    family: str
    time: datetime
    values: tuple[Value, ...]
    rates: dict[str, float]
    """Into the family's currency, where they differ from the open's."""
    opened: int
    """The version of the `live_opened` event in force."""
    stated: int
    """The version of the latest `ticks_stated` event, or 0."""
    instructions: int
    """How many of the operators' instructions had been read."""


@attrs.frozen(kw_only=True)
class Instructed(Event):
    """An operator's instruction. It stands from the next beat, on any day, until another ends it."""

    index: str
    reason: str


@attrs.frozen(kw_only=True)
class IndexHeld(Instructed):
    """Keeps an index at its last good value."""

    TOPIC = "index_held.1"


@attrs.frozen(kw_only=True)
class IndexReleased(Instructed):
    """Ends a hold, whether an operator or the operating limit began it."""

    TOPIC = "index_released.1"


@attrs.frozen(kw_only=True)
class IndicativeDeclared(Instructed):
    """An index's values go on moving, with the status IND."""

    TOPIC = "indicative_declared.1"


@attrs.frozen(kw_only=True)
class IndicativeEnded(Instructed):
    """An index's values are no longer only indicative."""

    TOPIC = "indicative_ended.1"
