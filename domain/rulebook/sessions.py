"""An index's sessions: the index days on which its calendar's market is open."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

from .. import index_days

PLANNED_NOTICE = timedelta(days=90)
"""A closure moves a review only if it was announced this long before the first of the review's month.

The figure is our choice, and the methodology states it.
"""


class Closure(NamedTuple):
    """A run of days, both ends included, on which a market is shut."""

    first: date
    last: date
    announced: date | None = None


class Sessions:
    """The index days that no closure covers. With no closures, that is every index day."""

    def __init__(self, closures: Iterable[Closure] = ()) -> None:
        self._closures = tuple(closures)
        self._shut = {day for each in self._closures for day in index_days.index_days(each.first, each.last)}
        self._planned: dict[date, Sessions] = {}

    def __contains__(self, day: date) -> bool:
        return index_days.is_index_day(day) and day not in self._shut

    def shift(self, day: date, count: int) -> date:
        """The session that is `count` sessions after a day, or before it if `count` is negative."""
        for _ in range(abs(count)):
            day = index_days.shift(day, step := 1 if count > 0 else -1)
            while day in self._shut:
                day = index_days.shift(day, step)
        return day

    def on_or_after(self, day: date) -> date:
        """The day itself if it is a session, or else the next session."""
        return day if day in self else self.shift(day, 1)

    def on_or_before(self, day: date) -> date:
        """The day itself if it is a session, or else the previous session."""
        return day if day in self else self.shift(day, -1)

    def has_closure_in(self, year: int) -> bool:
        """Whether any closure of this year is on record. Without one, its holidays were probably left out."""
        return any(each.first.year <= year <= each.last.year for each in self._closures)

    def planned_for(self, month: date) -> Sessions:
        """The sessions that decide the dates of a review, given the first day of the review's month."""
        if not self._closures:
            return self
        if month not in self._planned:
            latest = month - PLANNED_NOTICE
            planned = [each for each in self._closures if (each.announced or latest) <= latest]
            self._planned[month] = self if len(planned) == len(self._closures) else Sessions(planned)
        return self._planned[month]


EVERY_INDEX_DAY = Sessions()
"""The sessions of an index that names no calendar."""
