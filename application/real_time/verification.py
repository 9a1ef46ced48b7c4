"""Calculates every real-time value and status again, from the ticks and the opening that it rested on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date
from operator import itemgetter

import attrs

from groundrules.domain.errors import GroundrulesError
from groundrules.domain.event import Event
from groundrules.domain.events.real_time import (
    Instructed,
    LiveOpened,
    TicksReceived,
    TicksStated,
    ValuesPublished,
)
from groundrules.domain.real_time.publication_times import SECOND
from groundrules.domain.real_time.ticks import TickBook
from groundrules.domain.real_time.valuation import Instructions, TickedLevel, Valuer, decide
from groundrules.projections.index_state import real_time_values
from groundrules.projections.read_model import queries
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.storage.envelope import to_microseconds
from groundrules.storage.store import Store
from ..calculation.inputs import Inputs
from .opening import OpenMarket, opening_phase

_EVENTS_PER_READ = 200
"""It only bounds the memory in use: one event may hold 100,000 ticks."""
# Zone rules are revised, so a day's hours are taken from its record, within reason. An opening that does not
# state them is allowed the hour by which summer time moves them.
_USUAL_SHIFT, _LARGEST_SHIFT = 3600 * SECOND, 3 * 3600 * SECOND


def live_faults(store: Store, known: KnownLedger) -> Iterator[tuple[str, int, str]]:
    """The stream and version of each event that is wrong, and words that follow "event N of the stream S"."""
    days = queries.last_versions(known, real_time_values.LIVE_PREFIX)
    instructions = real_time_values.instructions_after(store) if days else []
    for stream, last in days:
        day, version = _DayChecker(known, stream, instructions), 0
        try:
            for after in range(0, last, _EVENTS_PER_READ):
                for envelope in store.read(stream, gt=after, lte=min(after + _EVENTS_PER_READ, last)):
                    version = envelope.originator_version
                    yield from ((stream, version, fault) for fault in day.faults(envelope.open(), version))
        except (GroundrulesError, ValueError, LookupError, ArithmeticError) as error:
            yield stream, version, f"cannot be checked, nor can the rest of its day: {error}"


class _DayChecker:
    """Follows one day's stream of ticks and values, and checks each event against those before it."""

    def __init__(self, known: KnownLedger, stream: str, instructions: Sequence[Instructed]) -> None:
        self._known, self._stream, self._all_instructions = known, stream, instructions
        self._instructions = Instructions()
        self._book = TickBook()
        self._latest_tick: int | None = None
        self._stated = 0
        self._markets: dict[int, OpenMarket] = {}
        self._valuers: dict[str, tuple[int, Valuer]] = {}
        self._measures: dict[str, list[TickedLevel]] = {}
        self._last: dict[str, ValuesPublished] = {}

    def faults(self, event: Event, version: int) -> Iterator[str]:
        if not isinstance(event, LiveOpened | TicksReceived | TicksStated | ValuesPublished):
            yield f"is a {event.kind} event, which has no place in real time"
        elif real_time_values.stream_of(event.day) != self._stream:
            yield f"is of another day, {event.day}"
        elif isinstance(event, LiveOpened):
            yield from self._opened(event, version)
        elif isinstance(event, TicksReceived):
            yield from self._received(event)
        elif isinstance(event, TicksStated):
            self._stated, stated = version, TickBook()
            stated.evolve(event)
            if _contents(stated) != _contents(self._book):
                yield "does not state the latest of the ticks before it"
        else:
            yield from self._published(event)

    def _market(self, entry: int, day: date) -> OpenMarket:
        if entry not in self._markets:
            inputs = Inputs(self._known.store, entry)
            families = [
                name for name in inputs.launches if real_time_values.last_beat(self._known, name, day)
            ]
            self._markets = {entry: OpenMarket(inputs, families, day)}
        return self._markets[entry]

    def _opened(self, event: LiveOpened, version: int) -> Iterator[str]:
        then, family = KnownLedger(self._known.model, event.position), event.family
        phase = opening_phase(then, family, event.day)
        market = self._market(event.entry, event.day)
        opening = phase and market.opening(then, family, phase)
        if not phase or not opening:
            raise LookupError(f"{family} had no real-time opening at position {event.position}")
        if opening.event != event or not market.agrees_with(then, family, phase):
            yield f"does not give the opening, suspensions and tickers of {family} that the facts gave"
        opens, closes, _ = beats = opening.beats
        if event.hours is None:
            beats = beats._replace(opens=opens - _USUAL_SHIFT, closes=closes + _USUAL_SHIFT)
        elif max(abs(event.hours[0] - opens), abs(event.hours[1] - closes)) <= _LARGEST_SHIFT:
            beats = beats._replace(opens=event.hours[0], closes=event.hours[1])
        else:
            yield f"gives {family} hours that are not those of its rulebook"
        self._valuers[family] = version, Valuer(attrs.evolve(opening, beats=beats))
        self._measures.pop(family, None)

    def _received(self, event: TicksReceived) -> Iterator[str]:
        in_order = True
        for packed, latest in ((event.prices, self._book.prices), (event.rates, self._book.rates)):
            names, times, values = packed.columns()
            for name, time in zip(names, times, strict=True):
                in_order &= time >= latest.times.get(name, time)
                latest.times[name] = time
            latest.values.update(zip(names, values, strict=True))
            if times:
                self._latest_tick = max(*times, self._latest_tick or times[0])
        self._measures.clear()
        if not in_order:
            yield "holds a tick that is older than one before it"

    def _published(self, event: ValuesPublished) -> Iterator[str]:
        family, when, time = event.family, event.time.isoformat(), to_microseconds(event.time)
        if family not in self._valuers:
            yield f"publishes {family}, which was not opened"
            return
        (opened, valuer), previous = self._valuers[family], self._last.get(family)
        self._last[family] = event
        if not valuer.opening.beats.has(time):
            yield f"publishes {family} at {when}, which is not one of its beats"
        if previous and previous.time >= event.time:
            yield f"publishes {family} at {when}, which is not after its last value"
        if (self._latest_tick or time) > time:
            yield f"publishes {family} at {when}, from a tick that is later than that"
        if (event.opened, event.stated) != (opened, self._stated):
            yield "points to the wrong opening or statement of ticks"
        if not self._instructions.count <= event.instructions <= len(self._all_instructions):
            yield "does not follow the operators' instructions in order"
        for instruction in self._all_instructions[self._instructions.count : event.instructions]:
            self._instructions.evolve(instruction)
        if family not in self._measures:
            self._measures[family] = valuer.measure(self._book)
        right = decide(self._measures[family], valuer.opening, previous, self._instructions)
        if event.rates != valuer.moved_rates:
            yield f"gives {family} rates at {when} that are not those of the ticks"
        if event.values == right:
            return
        if list(map(itemgetter(0), event.values)) != list(map(itemgetter(0), right)):
            yield f"does not have one value for each index of {family} at {when}"
            return
        for given, value in zip(event.values, right, strict=True):
            if given != value:
                yield (
                    f"publishes {given.index_id} at {when} as {given.level!r} {given.status}, "
                    f"but the ticks give {value.level!r} {value.status}"
                )


def _contents(book: TickBook) -> tuple[object, ...]:
    return book.prices.times, book.prices.values, book.rates.times, book.rates.values
