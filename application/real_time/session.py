"""`live`: sort ticks into beats, by the clock or by their own times."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime
from typing import Protocol

from groundrules.domain import index_days
from groundrules.domain.errors import InputError, Place, Problem
from groundrules.domain.messages import Message, call, option
from groundrules.domain.real_time.publication_times import SECOND, span_of_day
from groundrules.domain.real_time.ticks import Tick
from groundrules.domain.rulebook import trading_hours
from groundrules.projections.index_state.real_time_values import LiveValue
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.database import ReadModel
from groundrules.storage.envelope import from_microseconds, to_microseconds
from .journal import TICKS_BETWEEN_STATEMENTS
from .opening import next_live_day
from .publisher import NEVER, Publisher
from .report import LiveReport

Batch = Sequence[Tick | Problem]
"""Ticks that came together. A problem stands for one that could not be read."""

# A wait is cut into short ones, because the clock may be set, or the machine may sleep, during it.
_LONGEST_WAIT_SECONDS = 0.25
_FAR_AHEAD = 60 * SECOND
"""Clocks differ by seconds. A tick that is further ahead than this is warned of."""
_LONGEST_NAME = 60
"""How much of an unknown name a warning repeats."""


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
        despite: str | None = None,
        on_values: Callable[[Sequence[LiveValue]], object] | None = None,
        on_warning: Callable[[str], object] | None = None,
    ) -> None:
        self._model, self._source, self._by, self._despite = model, source, by, despite
        self._on_values, self._on_warning = on_values, on_warning
        self._plan = plan = next_live_day(KnownLedger(model))
        all_hours = [rulebook.hours for rulebook in plan.rulebooks.values()]
        self._span = span_of_day(plan.day, all_hours)
        self._ends = max(trading_hours.closes_at(times, plan.day) for times in all_hours)
        self.report = LiveReport(plan.day)
        self._ahead: list[tuple[int, int, Tick]] = []
        self._started = self._has_news = False
        self._clock = self._resumed_to = -NEVER
        """The time of the latest tick accepted, and the time up to which an earlier feed had come."""

    def replay(self, batches: Iterable[Batch]) -> LiveReport:
        """Publish by the ticks' own times. The first tick opens the day, so a wrong file changes nothing."""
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
        """Publish by the clock, until the last index closes or the beat after the feed ends."""
        if (today := clock()) > self._ends:
            ended = Message(
                f"The hours of {self._plan.day} are over (", option(replay=True), " publishes a past day)"
            )
            raise self._wrong_day(ended, today.date())
        # A file that holds no ticks is refused here, before it has opened the day.
        batch = inbox.collect(_LONGEST_WAIT_SECONDS)
        publisher = self._open()
        self._start(publisher, to_microseconds(clock()))
        is_ending = False
        while publisher.due != NEVER:
            now = to_microseconds(clock())
            horizon = min(now, publisher.due)
            self._take(publisher, self._ripe(publisher, batch, horizon), moves_clock=False)
            if inbox.ended and not is_ending:
                is_ending = True
                publisher.stop_after(max([now, *(time for time, _, _ in self._ahead)]))
            publisher.publish_through(horizon)
            publisher.commit()
            if publisher.due != NEVER:
                wait = (publisher.due - to_microseconds(clock())) / SECOND
                batch = inbox.collect(min(max(wait, 0), _LONGEST_WAIT_SECONDS))
        return self._finish(publisher)

    def _ripe(self, publisher: Publisher, batch: Batch, horizon: int) -> Batch:
        """The ticks whose time has come. Those that are ahead of the clock wait for theirs."""
        ripe: list[Tick | Problem] = []
        while self._ahead and self._ahead[0][0] <= horizon:
            ripe.append(heapq.heappop(self._ahead)[2])
        for number, tick in enumerate(batch, self.report.ticks):
            if isinstance(tick, Problem) or tick[0] <= horizon or not self._is_wanted(publisher, tick):
                ripe.append(tick)
                continue
            heapq.heappush(self._ahead, (tick[0], number, tick))
            if tick[0] > horizon + _FAR_AHEAD:
                self._fault(
                    "early", tick[4], "it is over a minute ahead of the clock, and waits for its time."
                )
        self.report.ticks += len(batch)
        return ripe

    def _open(self) -> Publisher:
        publisher = Publisher(
            self._model,
            self._plan,
            by=self._by,
            despite=self._despite,
            deliver=self._deliver,
            warn=self._warn,
        )
        self.report.holds = publisher.holds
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
        return tick[0] <= publisher.closes and (tick[1] or publisher.ticker_named(tick[2]) is not None)

    def _take(self, publisher: Publisher, batch: Batch, *, moves_clock: bool = True) -> None:
        """Accept ticks, by a short path for the usual one: a known ticker's next price, within the beat."""
        journal, prices = publisher.journal, publisher.journal.book.prices
        times, values, keep = prices.times, prices.values, journal.unpacked[0].append
        after = until = 0
        for tick in batch:
            if isinstance(tick, Problem):
                self._set_aside(tick)
                continue
            time, is_rate, name, value, _ = tick
            if after < time <= until and not is_rate and times.get(name, NEVER) <= time:
                times[name], values[name] = time, value
                keep(tick)
                if time > self._clock:
                    self._clock, self._has_news = time, True
            elif self._take_any(publisher, tick, moves_clock=moves_clock) and not after < time <= until:
                after = max(publisher.published_to, self._resumed_to, self._span.start)
                until = min(publisher.due, publisher.closes)
        if self._has_news and sum(map(len, journal.unpacked)) >= TICKS_BETWEEN_STATEMENTS:
            publisher.pack_ticks()

    def _take_any(self, publisher: Publisher, tick: Tick, *, moves_clock: bool) -> bool:
        """Accept or count any tick. True if it is of this day and known, so may have moved the beat on."""
        time, is_rate, name, value, row = tick
        if time not in self._span:
            self._set_aside(tick)
            return False
        if not is_rate and name not in publisher.tickers:
            if (ticker := publisher.ticker_named(name)) is None:
                self._fault("unknown", row, f"{name[:_LONGEST_NAME]!r} is no security or ticker on record.")
                return False
            name, tick = ticker, (time, is_rate, ticker, value, row)
        self._clock = max(self._clock, time)
        if moves_clock:
            if not self._started:
                self._start(publisher, time)
            publisher.publish_through(time - 1)
        book = publisher.journal.book
        latest = book.rates if is_rate else book.prices
        before = latest.times.get(name, -NEVER)
        if time > publisher.closes:
            self._fault("after_close", row, "every index had closed by its time.")
            return True
        if time <= before and self._clock <= self._resumed_to:
            self.report.repeated += 1
            # Of several ticks with one time, the earlier feed may not have had the last.
            if time < before or value == latest.values[name]:
                return True
        elif time < before:
            self._fault("out_of_order", row, f"it is out of order: {name} has a later tick.")
            return True
        else:
            self._has_news = True
            if time <= publisher.published_to:
                self._fault("late", row, "it is late for its beat, so it counts from the next one.")
        latest.times[name], latest.values[name] = time, value
        publisher.journal.unpacked[is_rate].append(tick)
        return True

    def _set_aside(self, tick: Tick | Problem) -> None:
        if not isinstance(tick, Problem):
            words = f"it is of {from_microseconds(tick[0]).date()}, and the day is {self._plan.day}."
            self._fault("other_day", tick[4], words)
        elif (ending := self.report.count("malformed")) is not None:
            self._warn(tick.with_place() + ending)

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
        day, eve = self._plan.day, index_days.shift(wanted, -1)
        if not index_days.is_index_day(wanted):
            cure = f"{wanted} is no index day."
        elif wanted < day:
            cure = f"{wanted} has closed, and takes no more values."
        elif wanted == day:
            cure = Message("Record its prices, and close it: ", call("publish"))
        elif eve <= (self._plan.last_priced or date.min):
            cure = Message(f"To open {wanted}, first: ", call("publish", through=eve))
        else:
            cure = f"To open {wanted}, first record the prices up to {eve}, and run."
        return InputError(
            Message(fault, f", and the next day to open is {day}. Nothing was published. ", cure)
        )
