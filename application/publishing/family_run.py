"""One launch's part in a run: its published days are compared with the replay, and its new ones queued."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import CalculationError
from groundrules.domain.event import Event
from groundrules.domain.events.decisions import Closing, DayClosed, Decision, HoldingsStated, Restated, Warned
from groundrules.domain.events.publication import CorrectedForward
from groundrules.domain.messages import Message, call
from groundrules.domain.rulebook.sessions import Sessions
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.database import ReadModel
from groundrules.storage import streams
from groundrules.storage.envelope import Encoded, encode
from groundrules.storage.store import Pending
from ..calculation.published_days import PublishedDays, StoredPhase, agrees_with_correction
from . import forward
from .holds import FAULT, RESTATEMENT, Hold
from .restatement import RestatementEffects
from .results import HELD, PUBLISHED, UNCHANGED, Outcome, RunResult

_ENVELOPE_BYTES = 200
"""Roughly what storing an event adds to its body: two hashes, its stream, topic, time and author."""


class Remedy(NamedTuple):
    """What to do about published days that the inputs now contradict: restate, or correct forward."""

    reason: str
    is_forward: bool


class Phase(NamedTuple):
    """The decisions of an opening or a close."""

    decisions: Sequence[Decision]
    encoded: Sequence[Encoded]

    @classmethod
    def of(cls, decisions: Sequence[Decision]) -> Phase:
        """The decisions, each with the bytes that the ledger would store."""
        return cls(decisions, [encode(decision) for decision in decisions])


class RestateEarlier(Exception):
    """A restatement replaces a forward correction, so it must cover all the days that it had marked."""

    def __init__(self, family: str, day: date) -> None:
        self.family, self.day = family, day


class FamilyRun:
    """What one launch has compared, queued and been held by so far in a run."""

    def __init__(
        self,
        family: str,
        published: PublishedDays,
        end: date,
        sessions: Sessions,
        remedy: Remedy | None,
        restate_from: date | None = None,
    ) -> None:
        """`end` is the last day to close. Days from `restate_from` are restated even if they agree."""
        self.family, self.published, self.end, self.sessions = family, published, end, sessions
        self._remedy, self._restate_from = remedy, restate_from
        self._stream = streams.of_family(family)
        self._last_closed, self._last_day = published.last_closed or date.min, published.last_day or date.min
        self._pending: list[tuple[date, Pending]] = []
        self.pending_bytes = 0
        self.holds: list[Hold] = []
        self.doubts: list[Hold] = []
        self._doubts_taken = 0
        self.diverged_on: date | None = None
        """The first published day that the replay contradicts."""
        self.can_commit = True
        """False from that day until the last published one is corrected: a correction is all or nothing."""
        self._effects = RestatementEffects()
        self._can_go_forward = True
        self._is_superseding = False
        self._right: dict[date, tuple[Closing, ...]] = {}
        """The figures of the wrong days, for a forward correction."""
        self._latest: dict[date, tuple[Closing, ...]] = {}
        """The closes that were queued, from the last session but one."""
        self._held: dict[str, Closing] = {}
        self._first_day: date | None = None
        self._through = published.last_closed
        self._warnings: list[str] = []

    def is_open_on(self, day: date) -> bool:
        """Whether real time has opened the day, and it has not closed."""
        return self._last_day == day != self._last_closed

    @property
    def is_blocked(self) -> bool:
        """Whether published days are wrong, and this run may not correct them."""
        may_correct = self._remedy is not None and (self._can_go_forward or not self._remedy.is_forward)
        return self.diverged_on is not None and not may_correct

    def compare(
        self, day: date, phases: dict[str, Phase], holdings: Callable[[], HoldingsStated]
    ) -> dict[str, Phase]:
        """Those of a day's phases that are not on record as they now should be."""
        if day > self._last_day:
            return phases
        stored = {name: found for name in ("open", "close") if (found := self.published.get(day, name))}
        if self.diverged_on is None:
            if self._stands(day, stored, phases, holdings):
                return {name: phase for name, phase in phases.items() if name not in stored}
            self._diverge(day)
        old = [event for found in stored.values() for event in self.published.events(found)]
        new = [decision for name in stored if name in phases for decision in phases[name].decisions]
        self._effects.compare(self.family, day, old, new)
        self._can_go_forward &= day > self._last_closed or forward.same_mandate(old, new)
        return phases

    def _stands(
        self,
        day: date,
        stored: dict[str, StoredPhase],
        phases: dict[str, Phase],
        holdings: Callable[[], HoldingsStated],
    ) -> bool:
        if day == self._restate_from or not stored.keys() <= phases.keys():
            return False
        if correction := self.published.correction_of(day):
            return agrees_with_correction(correction, phases["close"].decisions[-1], holdings)
        return all(self.published.matches(found, *phases[name]) for name, found in stored.items())

    def _diverge(self, day: date) -> None:
        if self._remedy and not self._remedy.is_forward:
            first = self.published.first_corrected(day)
            if first < day:
                raise RestateEarlier(self.family, first)
        self.diverged_on, self.can_commit = day, False

    def queue(
        self, day: date, phases: dict[str, Phase], model: ReadModel, holdings: Callable[[], HoldingsStated]
    ) -> None:
        """Publish the phases that `compare` gave, or note what a wrong day should have been."""
        if self._remedy and self._remedy.is_forward and day <= self._last_closed:
            closed = _closed(phases["close"].decisions)
            self._right[day] = closed.indices
            if day == self._last_closed:
                self._add(day, self._correction(self._remedy.reason, model, holdings(), closed))
        else:
            if not self.can_commit:
                self._supersede_from(day)
            for name, (decisions, encoded) in phases.items():
                self._add(day, *encoded)
                self._warnings += [f"{d.index}, {day}: {d.message}" for d in decisions if type(d) is Warned]
                if name == "close":
                    self._note_close(_closed(decisions))
        self.can_commit |= day >= self._last_day

    def _add(self, day: date, *events: Encoded | Event) -> None:
        for event in events:
            encoded = encode(event) if isinstance(event, Event) else event
            self._pending.append((day, (self._stream, encoded)))
            self.pending_bytes += len(encoded.body) + _ENVELOPE_BYTES

    def _supersede_from(self, day: date) -> None:
        if self._remedy and not self._is_superseding:
            self._is_superseding = True
            self._add(day, Restated(day=day, reason=self._remedy.reason))

    def _correction(
        self, reason: str, model: ReadModel, holdings: HoldingsStated, closed: DayClosed
    ) -> CorrectedForward:
        earlier = self.published.correction_of(closed.day)
        return CorrectedForward(
            day=closed.day,
            since=min(self._right),
            reason=reason,
            closings=self._right,
            holdings=holdings,
            closed=closed,
            changes=forward.changes_to(KnownLedger(model), self.family, earlier, holdings, closed),
        )

    def _note_close(self, closed: DayClosed) -> None:
        day, before = closed.day, index_days.shift(closed.day, -1)
        if empty := [closing.index_id for closing in closed.indices if not closing.constituents]:
            had_some = {closing.index_id for closing in self._closings(before) if closing.constituents}
            words = "It has no constituent left, so its level stands still. See "
            self._warnings += [
                Message(f"{index}, {day}: {words}", call("changes", index), ".")
                for index in empty
                if index in had_some
            ]
        kept = self.sessions.shift(self.sessions.on_or_before(day), -1)
        self._latest = {when: closes for when, closes in self._latest.items() if when >= kept}
        self._latest[day] = closed.indices
        self._first_day, self._through = self._first_day or day, day

    def _closings(self, day: date) -> tuple[Closing, ...]:
        if day in self._latest:
            return self._latest[day]
        events = self.published.events(self.published.get(day, "close"))
        return _closed(events).indices if events else ()

    def has_queued(self, day: date) -> bool:
        """Whether the day just calculated is being published by this run."""
        return day in self._latest

    def withdraw_from(self, day: date, launched: date) -> bool:
        """Withdraw any days on record from this one: they have lost their prices, or the index has ceased."""
        if day > self._last_day:
            return False
        if self.diverged_on is None:
            self._diverge(day)
        stored = self.published.get(day, "close") or self.published.get(day, "open")
        self._effects.compare(self.family, day, self.published.events(stored), [])
        self._can_go_forward &= day > self._last_closed
        self._supersede_from(day)
        self._through = index_days.shift(day, -1) if day > launched else None
        return True

    def finish(self) -> None:
        """Note that every day on record has been compared, and corrected if need be."""
        self.can_commit = True

    def take_pending(self) -> tuple[list[tuple[date, Pending]], list[Hold]]:
        """The events to commit now, each with its day, and the findings that they pass."""
        if not self.can_commit:
            return [], []
        pending, doubts = self._pending, self.doubts[self._doubts_taken :]
        self._pending, self.pending_bytes, self._doubts_taken = [], 0, len(self.doubts)
        return pending, doubts

    def hold(self, holds: Sequence[Hold], closed: Sequence[Decision] | None = None) -> None:
        """Publish no more. If a correction cannot cover every affected day, record none of it."""
        self._held = {each.index_id: each for each in _closed(closed).indices} if closed else {}
        if not self.can_commit:
            self._pending, self.pending_bytes, self.doubts, self._warnings = [], 0, [], []
            self._latest, self._first_day, self._through = {}, None, self.published.last_closed
        every_index = tuple(closing.index_id for closing in self._standing_close()) or (self.family,)
        self.holds += [
            attrs.evolve(hold, families=(self.family,), indices=hold.indices or every_index) for hold in holds
        ]

    def hold_for_fault(self, day: date, error: CalculationError) -> None:
        """Publish no more, because the rules cannot calculate this day."""
        stands = f"Levels stand up to {self._through}." if self.can_commit else "Nothing was restated."
        self.hold([Hold(FAULT, f"fault-{day}", day, (), error.message + f"\n{stands}")])

    def hold_for_restatement(self, verb: str) -> None:
        """Publish no more until the wrong days are restated or corrected forward, by `run` or `publish`."""
        assert self.diverged_on is not None
        effects = self._effects.result()
        lines = ["Late, corrected or cancelled facts would change what was published:"]
        lines += [*(f"  {effect}" for effect in effects), "Nothing was restated."]
        cures = [call(verb, self.family, restate=...).titled("Restate the wrong days")]
        if self._can_go_forward:
            words = "Correct forward, and leave them marked"
            cures.append(call(verb, self.family, forward=...).titled(words))
        else:
            lines.append("A forward correction cannot withdraw a day, or change which rulebook it followed.")
        impacts, day = {effect.index: effect.largest_error_bp for effect in effects}, self.diverged_on
        hold = Hold(RESTATEMENT, f"restatement-{day}", day, (), "\n".join(lines), tuple(cures))
        self.hold([attrs.evolve(hold, impacts=impacts, indices=tuple(impacts))])

    def _standing_close(self) -> tuple[Closing, ...]:
        return self._closings(self._through) if self._through else ()

    def result(self) -> RunResult:
        """This launch's part of the run's result."""
        result = RunResult(
            families=(self.family,), warnings=self._warnings, holds=self.holds, doubts=self.doubts
        )
        if self.can_commit and self._right:
            result.corrections = self._effects.result()
        elif self.can_commit or any(hold.kind == RESTATEMENT for hold in self.holds):
            result.restatements = self._effects.result()
        result.outcomes.extend(self._outcomes())
        return result

    def _outcomes(self) -> Iterator[Outcome]:
        # A holiday of the index's calendar is calculated, but has no level to show.
        through = self._through and self.sessions.on_or_before(self._through)
        first_day = self._first_day if self._first_day and through and self._first_day <= through else None
        has_written = first_day or (self.can_commit and self.diverged_on)
        status = HELD if self.holds else PUBLISHED if has_written else UNCHANGED
        held_by = ";".join(hold.id for hold in self.holds) or None
        held_on = min((hold.date for hold in self.holds), default=None)
        if through is None:
            yield Outcome(self.family, status, None, None, None, held_by, held_on)
            return
        before = {each.index_id: each.level for each in self._closings(self.sessions.shift(through, -1))}
        for index, level, *_ in self._closings(through):
            held = self._held[index].level if index in self._held else None
            is_next = held_on is not None and held_on > through
            yield Outcome(
                index,
                status,
                through,
                level,
                _change(before.get(index), level),
                held_by,
                held_on,
                held,
                _change(level, held) if is_next else None,
                first_day,
            )


def _closed(events: Sequence[Event]) -> DayClosed:
    closed = events[-1]
    assert isinstance(closed, DayClosed)
    return closed


def _change(before: float | None, after: float | None) -> float | None:
    return after / before - 1 if before and after is not None else None
