"""`live`: sort ticks into beats, by the clock or by their own times."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime
from typing import Protocol

from ..domain import calendar, hours
from ..domain.beats import SECOND, span_of_day
from ..domain.errors import InputError, Place, Problem
from ..domain.ticks import Tick
from ..projections.known import Known
from ..projections.live import LiveValue
from ..projections.read_model import ReadModel
from ..storage.envelope import from_microseconds, to_microseconds
from .live_journal import TICKS_A_STATEMENT
from .live_opening import next_live_day
from .live_publisher import NEVER, Publisher
from .live_report import LiveReport

Batch = Sequence[Tick | Problem]
"""Ticks that came together. A problem stands for one that could not be read."""

# A wait is cut into short ones, because the clock may be set, or the machine may sleep, during it.
_LONGEST_WAIT_SECONDS = 0.25
_LONGEST_NAME = 60


class Inbox(Protocol):
    """A feed that can be waited on."""

    ended: bool

    def collect(self, seconds: float) -> Batch:
        """The ticks that have come, after waiting at most this long for any."""


class Session:
    """One feed's work on the day after the last close. Instants are microseconds since 1970 in UTC."""

    def __init__(
        self,
        model: ReadModel,
        source: str,
        *,
        by: str,
        on_values: Callable[[Sequence[LiveValue]], object] | None = None,
        on_warning: Callable[[str], object] | None = None,
    ) -> None:
        self._model, self._source, self._by = model, source, by
        self._on_values, self._on_warning = on_values, on_warning
        self._plan = plan = next_live_day(Known(model))
        all_hours = [rulebook.hours for rulebook in plan.rulebooks.values()]
        self._span = span_of_day(plan.day, all_hours)
        self._ends = max(hours.closes_at(times, plan.day) for times in all_hours)
        self.report = LiveReport(plan.day)
        self._started = self._has_news = False
        self._clock = self._resumed_to = -NEVER
        """The time of the latest tick accepted, and the time up to which an earlier feed had come."""

    def replay(self, batches: Iterable[Batch]) -> LiveReport:
        """The day is opened by its first tick, so that the wrong file changes nothing."""
        publisher, other_day = None, None
        for batch in batches:
            self.report.ticks += len(batch)
            if publisher is None:
                times = [tick[0] for tick in batch if not isinstance(tick, Problem)]
                if not any(time in self._span for time in times):
                    other_day = other_day or next((from_microseconds(time).date() for time in times), None)
                    for tick in batch:
                        self._set_aside(tick)
                    continue
                publisher = self._open()
            self._take(publisher, batch)
            publisher.commit()
        if publisher is None:
            if other_day:
                raise self._wrong_day(f"The ticks are of {other_day}", other_day)
            if self.report.ticks:
                raise InputError(f"{self._source} has no tick that can be read, so nothing was published.")
            return self.report
        if self._started:
            publisher.stop_after(self._clock)
            publisher.publish_through(NEVER - 1)
        return self._finish(publisher)

    def follow(self, inbox: Inbox, clock: Callable[[], datetime]) -> LiveReport:
        """Until the last index closes, or the beat after the feed ends."""
        if (today := clock()) > self._ends:
            ended = f"The hours of {self._plan.day} are over (--replay publishes a past day)"
            raise self._wrong_day(ended, today.date())
        publisher = self._open()
        now = to_microseconds(clock())
        self._start(publisher, now)
        ahead: list[tuple[int, int, Tick]] = []
        is_ending = False
        while (due := publisher.due) != NEVER:
            wait = (due - to_microseconds(clock())) / SECOND
            batch = inbox.collect(min(max(wait, 0), _LONGEST_WAIT_SECONDS))
            now, ready = to_microseconds(clock()), []
            horizon = min(now, due)
            while ahead and ahead[0][0] <= horizon:
                ready.append(heapq.heappop(ahead)[2])
            arrived: list[Tick | Problem] = list(ready)
            for number, tick in enumerate(batch, self.report.ticks):
                if isinstance(tick, Problem) or tick[0] <= horizon or not self._is_wanted(publisher, tick):
                    arrived.append(tick)
                else:
                    heapq.heappush(ahead, (tick[0], number, tick))
            self.report.ticks += len(batch)
            self._take(publisher, arrived, moves_clock=False)
            if inbox.ended and not is_ending:
                is_ending = True
                publisher.stop_after(max([now, *(time for time, _, _ in ahead)]))
            publisher.publish_through(horizon)
            publisher.commit()
        return self._finish(publisher)

    def _open(self) -> Publisher:
        publisher = Publisher(self._model, self._plan, by=self._by, deliver=self._deliver, warn=self._warn)
        self._resumed_to = max(publisher.published_to, publisher.journal.book.latest_time or -NEVER)
        return publisher

    def _start(self, publisher: Publisher, instant: int) -> None:
        publisher.start(instant)
        self._started = True

    def _finish(self, publisher: Publisher) -> LiveReport:
        if self._has_news:
            publisher.pack_ticks()
        publisher.commit()
        return self.report

    def _is_wanted(self, publisher: Publisher, tick: Tick) -> bool:
        return tick[0] <= publisher.closes and (tick[1] or tick[2] in publisher.tickers)

    def _take(self, publisher: Publisher, batch: Batch, *, moves_clock: bool = True) -> None:
        """Every tick passes through here, so the usual case uses only local names."""
        journal, first, clock = publisher.journal, self._span.start, self._clock
        books = [
            (latest.times, latest.values, unpacked.append)
            for latest, unpacked in zip(
                (journal.book.prices, journal.book.rates), journal.unpacked, strict=True
            )
        ]
        tickers, closes, resumed_to = publisher.tickers, publisher.closes, self._resumed_to
        due, settled = publisher.due if self._started else -NEVER, max(publisher.published_to, resumed_to)
        for tick in batch:
            if isinstance(tick, Problem):
                self._set_aside(tick)
                continue
            time, is_rate, name, value, row = tick
            if not first <= time <= closes and time not in self._span:
                self._set_aside(tick)
                continue
            if not is_rate and name not in tickers:
                self._fault("unknown", row, f"{name[:_LONGEST_NAME]!r} is no security or ticker on record.")
                continue
            if time > due and moves_clock:
                if not self._started:
                    self._start(publisher, time)
                publisher.publish_through(time - 1)
                tickers, due, settled = publisher.tickers, publisher.due, max(publisher.published_to, settled)
            if time > clock:
                clock = time
            if time > closes:
                self._fault("after_close", row, "every index had closed by its time.")
                continue
            times, values, keep = books[is_rate]
            before = times.get(name, first - 1)
            if time <= before and clock <= resumed_to:
                self.report.repeated += 1
                # Of several ticks with one time, the earlier feed may not have had the last.
                if time < before or value == values[name]:
                    continue
            elif time < before:
                self._fault("out_of_order", row, f"it is out of order: {name} has a later tick.")
                continue
            else:
                self._has_news = True
                if time <= settled and time <= publisher.published_to:
                    self._fault("late", row, "it is late for its beat, so it counts from the next one.")
            times[name], values[name] = time, value
            keep(tick)
        self._clock = clock
        if self._has_news and sum(map(len, journal.unpacked)) >= TICKS_A_STATEMENT:
            publisher.pack_ticks()

    def _set_aside(self, tick: Tick | Problem) -> None:
        if not isinstance(tick, Problem):
            words = f"it is of {from_microseconds(tick[0]).date()}, and the day is {self._plan.day}."
            self._fault("other_day", tick[4], words)
        elif (ending := self.report.count("malformed")) is not None:
            self._warn(f"{tick}{ending}")

    def _fault(self, fault: str, row: int, words: str) -> None:
        if (ending := self.report.count(fault)) is not None:
            self._warn(f"{Place(self._source, row)}: {words}{ending}")

    def _warn(self, warning: str) -> None:
        self.report.warnings.append(warning)
        if self._on_warning is not None:
            self._on_warning(warning)

    def _deliver(self, values: list[LiveValue]) -> None:
        self.report.published += len(values)
        (self._on_values or self.report.values.extend)(values)

    def _wrong_day(self, fault: str, wanted: date) -> InputError:
        day, eve = self._plan.day, calendar.shift(wanted, -1)
        if not calendar.is_index_day(wanted):
            cure = f"{wanted} is no index day."
        elif wanted < day:
            cure = f"{wanted} has closed, and takes no more values."
        elif wanted == day:
            cure = "Record its prices, and close it: groundrules run"
        elif eve <= (self._plan.last_priced or date.min):
            cure = f"To open {wanted}, first: groundrules run --through {eve}"
        else:
            cure = f"To open {wanted}, first record the prices up to {eve}, and run."
        return InputError(f"{fault}, and the next day to open is {day}. Nothing was published. {cure}")
