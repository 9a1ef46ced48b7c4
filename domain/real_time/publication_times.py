"""When values are due. Instants are microseconds since 1970 in UTC."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

from ..rulebook import trading_hours
from ..rulebook.model import Hours, RealTime

SECOND = 1_000_000
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


def _microseconds(moment: datetime) -> int:
    return (moment - _EPOCH) // _MICROSECOND


class PublicationTimes(NamedTuple):
    """A day's beats, which are the instants at which a value is published.

    They are the whole multiples of the interval, from the open to the close inclusive.
    """

    opens: int
    closes: int
    interval: int

    @classmethod
    def of(cls, times: Hours, policy: RealTime, day: date) -> PublicationTimes:
        """The beats of one day, by a rulebook's hours and interval."""
        opens, closes = trading_hours.opens_at(times, day), trading_hours.closes_at(times, day)
        return cls(_microseconds(opens), _microseconds(closes), policy.every_seconds * SECOND)

    def round_up(self, instant: int) -> int:
        """The first multiple of the interval at or after an instant, whatever the hours."""
        return -(-instant // self.interval) * self.interval

    def first_from(self, instant: int) -> int:
        """The first beat at or after an instant. It is after `closes` if the day has no more."""
        return self.round_up(max(instant, self.opens))

    def has(self, instant: int) -> bool:
        """Whether an instant is one of the day's beats."""
        return instant == self.first_from(instant) <= self.closes


def span_of_day(day: date, all_hours: Iterable[Hours]) -> range:
    """The instants at which a tick is of this day: its date in UTC, or in the zone of an index's open."""
    edges, following = [], day + timedelta(days=1)
    for times in all_hours:
        edges.append(trading_hours.closes_at(times, day) + _MICROSECOND)
        for zone in ("UTC", times.open.partition(" ")[2]):
            edges += [trading_hours.instant(each, f"00:00 {zone}") for each in (day, following)]
    return range(_microseconds(min(edges)), _microseconds(max(edges)))
