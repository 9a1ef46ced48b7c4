"""What a family's stream says was published, for comparing with what the rules say now."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from hashlib import sha256
from typing import NamedTuple

import msgspec

from groundrules.domain.event import Event
from groundrules.domain.events.decisions import COMMENTARY, DayClosed, DayOpened, HoldingsStated, Restated
from groundrules.domain.events.publication import CorrectedForward
from groundrules.storage import streams
from groundrules.storage.codec import msgpack_reader
from groundrules.storage.envelope import Encoded, Envelope
from groundrules.storage.store import Store

_PHASE_ENDS = {DayOpened.TOPIC: "open", DayClosed.TOPIC: "close"}
_BETWEEN_PHASES = (Restated.TOPIC, CorrectedForward.TOPIC)


class _Dated(msgspec.Struct):
    """Just the day of a stored decision, which is much quicker to decode than the whole."""

    day: date


_decode_day = msgpack_reader(_Dated)


class StoredPhase(NamedTuple):
    """Where a day's opening or close lies in its family's stream."""

    first_version: int
    last_version: int
    entry: int
    """The last journal entry that its run had read."""
    fingerprint: bytes

    @classmethod
    def of(cls, envelopes: Sequence[Envelope]) -> StoredPhase:
        """The place and fingerprint of one opening's or close's events, given in order."""
        first, last = envelopes[0], envelopes[-1]
        digest = _fingerprint((envelope.topic, envelope.stamp.body) for envelope in envelopes)
        return cls(first.originator_version, last.originator_version, last.stamp.entry, digest)


class PublishedDays:
    """The openings and closes that stood when the stream had `version` events. It reads back on demand."""

    def __init__(self, store: Store, family: str, version: int) -> None:
        self._store, self._stream = store, streams.of_family(family)
        self._older = store.backwards(self._stream, version)
        self._next: Envelope | None = next(self._older, None)
        self._restated_from = self._reached = date.max
        self._phases: dict[tuple[date, str], StoredPhase] = {}
        self._corrections: list[CorrectedForward] = []
        """Those that stand among the events read so far, the latest first."""
        while self._next is not None and not any(phase == "close" for _, phase in self._phases):
            self._read_phase()
        self.last_closed = max((day for day, phase in self._phases if phase == "close"), default=None)
        self.last_day = max((day for day, _ in self._phases), default=None)
        """Later than `last_closed` while real time has a day open."""

    def get(self, day: date, phase: str) -> StoredPhase | None:
        """A day's `open` or `close`, if it stands."""
        while self._next is not None and (
            self._reached > day or ((day, phase) not in self._phases and self._reached == day)
        ):
            self._read_phase()
        return self._phases.get((day, phase))

    def correction_of(self, day: date) -> CorrectedForward | None:
        """The latest forward correction that says what a day should have been."""
        self.get(day, "close")
        return next((each for each in self._corrections if each.since <= day <= each.day), None)

    def first_corrected(self, day: date) -> date:
        """The day from which to restate, so as to leave no wrong day whose correction is superseded."""
        while True:
            self.get(day, "close")
            first = min((each.since for each in self._corrections if each.day >= day), default=day)
            if first >= day:
                return day
            day = first

    def events(self, stored: StoredPhase | None) -> list[Event]:
        """The decisions of an opening or a close."""
        if stored is None:
            return []
        envelopes = self._store.read(self._stream, gt=stored.first_version - 1, lte=stored.last_version)
        return [envelope.open() for envelope in envelopes]

    def matches(self, stored: StoredPhase, decisions: Sequence[Event], encoded: Sequence[Encoded]) -> bool:
        """Whether the same was published. Evidence and warnings may differ."""
        same_bytes = stored.fingerprint == fingerprint_of(encoded)
        return same_bytes or published(self.events(stored)) == published(decisions)

    def _read_phase(self) -> None:
        assert self._next is not None
        last, day = self._next, _decode_day(self._next.stamp.body).day
        envelopes = [last]
        while (following := next(self._older, None)) is not None:
            if last.topic in _BETWEEN_PHASES or following.topic in (*_BETWEEN_PHASES, *_PHASE_ENDS):
                break
            envelopes.append(following)
        self._next = following
        if last.topic == Restated.TOPIC:
            self._restated_from = min(self._restated_from, day)
        elif day < self._restated_from and last.topic == CorrectedForward.TOPIC:
            correction = last.open()
            assert isinstance(correction, CorrectedForward)
            self._corrections.append(correction)
        elif day < self._restated_from and last.topic in _PHASE_ENDS:
            self._phases[day, _PHASE_ENDS[last.topic]] = StoredPhase.of(envelopes[::-1])
            self._reached = day


def agrees_with_correction(
    correction: CorrectedForward, closed: Event, holdings: Callable[[], HoldingsStated]
) -> bool:
    """Whether a replayed close is what a forward correction says that it should have been."""
    assert isinstance(closed, DayClosed)
    if closed.day == correction.day and (closed, holdings()) != (correction.closed, correction.holdings):
        return False
    return closed.indices == correction.closings.get(closed.day)


def fingerprint_of(encoded: Iterable[Encoded]) -> bytes:
    """A hash of some decisions' bytes, for comparing with a `StoredPhase` without decoding it."""
    return _fingerprint((each.topic, each.body) for each in encoded)


def _fingerprint(encoded: Iterable[tuple[str, bytes | msgspec.Raw]]) -> bytes:
    digest = sha256()
    for topic, body in encoded:
        digest.update(topic.encode())
        digest.update(body)
    return digest.digest()


def published(events: Iterable[Event]) -> list[Event]:
    """The events that state figures. The others only comment, and may differ without a restatement."""
    return [event for event in events if not isinstance(event, COMMENTARY)]
