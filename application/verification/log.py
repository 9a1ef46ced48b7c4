"""What a ledger's log must look like if this program wrote it, short of running the rules."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import LedgerError
from groundrules.domain.event import Event
from groundrules.domain.events import recorded
from groundrules.domain.events.decisions import DayClosed, DayOpened, Decision, Restated
from groundrules.domain.events.publication import (
    BulletinDelivered,
    BulletinIssued,
    CorrectedForward,
    PublicationHeld,
    PublishedInDoubt,
)
from groundrules.storage import streams
from groundrules.storage.chain import Chain, wrong_event
from groundrules.storage.envelope import DamagedEventError, Envelope
from groundrules.storage.store import Store
from ..calculation.inputs import Inputs
from ..calculation.published_days import StoredPhase

_FORMAT_WITH_NEW_COMMENTARY = 3


class StoredCorrection(NamedTuple):
    """A forward correction, and where it is stored."""

    family: str
    position: int
    version: int
    event: CorrectedForward
    earlier: CorrectedForward | None
    """One that had corrected the same close already."""


class PublishedSpan(NamedTuple):
    """What a family had published just before a restatement or a forward correction, or has published now."""

    family: str
    launched: date
    phases: list[StoredPhase]
    """The launch's close, then each day's opening and close."""
    last_day: date
    entry: int
    """The last journal entry that the run behind its last event had read."""
    superseded_from: date = date.max
    """The first of its days that any later restatement replaced."""
    corrections: tuple[StoredCorrection, ...] = ()
    """The forward corrections that stand, the latest first."""

    def correction_of(self, day: date) -> StoredCorrection | None:
        """The latest forward correction that covers a day, if any does."""
        return next((each for each in self.corrections if each.event.since <= day <= each.event.day), None)

    def phases_before(self, day: date) -> int:
        """How many of `phases` come before a day's opening."""
        days = sum(1 for _ in index_days.index_days(self.launched, index_days.shift(day, -1)))
        return max(2 * days - 1, 0)


class JournalSummary:
    """For each entry, from 0: the first day that it could change, and the last priced day after it."""

    def __init__(self) -> None:
        self.affects_from, self.last_priced = [date.max], [date.min]

    @property
    def last(self) -> int:
        """The number of the last entry read."""
        return len(self.affects_from) - 1

    def differs_from(self, one: int, other: int) -> date:
        """The first day on which the inputs at two entries may differ."""
        return min(self.affects_from[min(one, other) + 1 : max(one, other) + 1], default=date.max)


@attrs.define
class FamilyStream:
    """One launch's stream of decisions, as far as it has been read. Its days must come whole and in turn."""

    family: str
    launched: date
    day: date
    """The day of the phase that is due next."""
    phases: list[StoredPhase] = attrs.Factory(list)
    superseded: list[PublishedSpan] = attrs.Factory(list)
    entry: int = 0
    unfinished: list[Envelope] = attrs.Factory(list)
    """The decisions of an opening or a close whose last event has not come yet."""
    owed_to: date = date.min
    """The last day that must have closed by the end of this commit."""
    restatements: int = 0
    corrections: tuple[StoredCorrection, ...] = ()
    is_withdrawn: bool = False
    must_reopen: bool = False
    """A forward correction came while a day was open, so its commit must supersede that opening."""

    @property
    def is_open(self) -> bool:
        """Whether a day has opened and not closed."""
        return bool(self.phases) and len(self.phases) % 2 == 0

    @property
    def last_closed(self) -> date:
        """The day before the one that is due."""
        return index_days.shift(self.day, -1)

    def span(self) -> PublishedSpan:
        """What stands published so far."""
        last_day = self.day if self.is_open else self.last_closed
        return PublishedSpan(
            self.family, self.launched, self.phases, last_day, self.entry, corrections=self.corrections
        )

    def take(self, envelope: Envelope, decision: Decision, priced: date, position: int) -> str | None:
        """What is wrong with the decision's place in the stream, if anything."""
        if envelope.stamp.entry < self.entry:
            return "rests on older inputs than the decision before it"
        if type(decision) is Restated:
            fault = self._restate(decision.day, priced)
        elif self.is_withdrawn:
            fault = "is a decision of a launch that was withdrawn"
        elif type(decision) is CorrectedForward:
            fault = self._correct(decision, position, envelope.originator_version)
        elif decision.day != self.day:
            fault = f"is about {decision.day}, but {self.day} is due: days are missing or repeated"
        else:
            self.unfinished.append(envelope)
            fault = self._end_phase(decision, priced) if type(decision) in (DayOpened, DayClosed) else None
        self.entry = envelope.stamp.entry
        return fault

    def _end_phase(self, decision: Decision, priced: date) -> str | None:
        closing = type(decision) is DayClosed
        if closing != (len(self.phases) % 2 == 0):
            return f"closes {self.day} before it opens" if closing else f"opens {self.day} out of turn"
        if closing and self.day > priced:
            return f"closes {self.day}, although no prices that late were on record"
        self.phases.append(StoredPhase.of(self.unfinished))
        self.unfinished = []
        self.day = index_days.shift(self.day, int(closing))
        return None

    def _restate(self, day: date, priced: date) -> str | None:
        old = self.span()
        if self.unfinished or not (self.launched <= day <= old.last_day and index_days.is_index_day(day)):
            return f"restates from {day}, which was not published"
        spans = self.superseded if self.must_reopen and day == self.day else [*self.superseded, old]
        self.superseded = [span._replace(superseded_from=min(span.superseded_from, day)) for span in spans]
        self.must_reopen = False
        self.restatements += not self.is_withdrawn
        self.corrections = tuple(each for each in self.corrections if each.event.day < day)
        self.owed_to = date.min if self.is_withdrawn else min(self.last_closed, priced)
        self.phases, self.day = self.phases[: old.phases_before(day)], day
        return None

    def _correct(self, event: CorrectedForward, position: int, version: int) -> str | None:
        if self.unfinished or not self.launched <= event.since <= event.day == self.last_closed:
            return f"corrects the days from {event.since} to {event.day}, which are not the latest published"
        if list(event.closings) != list(index_days.index_days(event.since, event.day)):
            return "does not give the right figures of each day that it corrects"
        old = self.span()
        self.superseded.append(old._replace(phases=list(old.phases)))
        earlier = old.correction_of(event.day)
        stored = StoredCorrection(self.family, position, version, event, earlier and earlier.event)
        self.corrections, self.must_reopen = (stored, *self.corrections), self.is_open
        return None

    def fault_at_commit(self) -> str | None:
        """What is wrong with a commit ending here, if anything. A commit publishes whole days."""
        if self.must_reopen:
            return f"leaves {self.day} open on figures that it corrects"
        if self.is_withdrawn and self.phases:
            return "withdraws a launch, and leaves its days standing"
        owed_to, self.owed_to = self.owed_to, date.min
        if self.unfinished:
            return f"leaves {self.day} half published"
        return f"ends a commit that should have published {self.day}" if self.day <= owed_to else None


class LogChecker:
    """Checks each event as it passes, and gathers what the rules must then be compared with."""

    def __init__(self, store: Store, chain: Chain, sealed_at: int = 0) -> None:
        self._store, self._sealed_at = store, sealed_at
        self.sealed_versions: dict[str, int] = {}
        """The version of each index's stream that a seal at that position vouches for."""
        self.older_versions: dict[str, int] = {}
        """The last version of each index's stream that was written before format 3."""
        self._format = 0
        self.journal = JournalSummary()
        self.families: dict[str, FamilyStream] = {}
        """Each launch's stream, by its name."""
        self.corrections: list[StoredCorrection] = []
        """Every forward correction, superseded or not."""
        self._ceasing: dict[str, tuple[str, date]] = {}
        """The family and last day of each cessation that stands, by its id."""
        self._chain = chain
        self._begin_commit()

    def _begin_commit(self) -> None:
        self._entry_before = self.journal.last
        self._first_input: tuple[int, Envelope] | None = None
        self._first_day = date.max
        self._published: dict[str, tuple[int, Envelope]] = {}

    def read_to(self, last: int) -> Iterator[tuple[int, Envelope]]:
        """Check and give each event up to a notification's id. Raises `VerificationError` at a fault."""
        for notified in self._chain.read_to(last):
            envelope = notified[1]
            try:
                fault = self._take(envelope, envelope.open())
            except DamagedEventError as error:
                fault = error.fault
            except LedgerError:
                fault = f"is of the kind {envelope.topic!r:.60}: it is forged, or from a newer groundrules"
            if fault:
                raise self._chain.fault(envelope, fault)
            if envelope.stamp.part == envelope.stamp.parts:
                self._end_commit(envelope)
            yield notified

    def _take(self, envelope: Envelope, event: Event) -> str | None:
        stream = envelope.originator_id
        if self._chain.position == 1 and type(event) is not recorded.LedgerCreated:
            return "stands where the ledger's first event should"
        if isinstance(event, Decision):
            return self._decision(envelope, event)
        if isinstance(event, PublicationHeld | PublishedInDoubt):
            gate = streams.of_gate(event.family)
            return None if stream == gate else f"belongs in the stream {gate}"
        if isinstance(event, BulletinIssued | BulletinDelivered):
            bulletins = streams.of_bulletins(event.family)
            return None if stream == bulletins else f"belongs in the stream {bulletins}"
        if type(event) is recorded.LedgerCreated:
            self._format = event.format
        home = self._home(event, stream)
        if home is None:
            prefixes = streams.DAY_PREFIX, streams.INDEX_PREFIX, streams.GATE_PREFIX, streams.BULLETIN_PREFIX
            taken = stream in streams.INPUT_STREAMS or stream.startswith(prefixes)
            return "does not belong in that stream" if taken else None
        if home != stream:
            return f"belongs in the stream {home}"
        if home.startswith(streams.DAY_PREFIX) and (day := getattr(event, "day", None)):
            self._first_day = min(self._first_day, day)
        return None if home == streams.LEDGER else self._input(envelope, event)

    def _home(self, event: Event, stream: str) -> str | None:
        """The stream in which the rules will look for an input. None for what they never read."""
        if isinstance(event, recorded.FactWithdrawn):
            return stream if stream.startswith(streams.DAY_PREFIX) else streams.LAUNCHES
        return streams.home_of(event)

    def _input(self, envelope: Envelope, event: Event) -> str | None:
        if envelope.stamp.entry != self._entry_before + 1 or self.journal.last != self._entry_before:
            return f"claims journal entry {envelope.stamp.entry}, but {self.journal.last + 1} is due"
        self._first_input = self._first_input or (self._chain.position, envelope)
        if type(event) is recorded.EntryMade:
            return self._entry(event)
        if type(event) is recorded.IndexLaunched or type(event) is recorded.LaunchWithdrawn:
            return self._launch(envelope, event)
        if type(event) is recorded.Cessation:
            self._ceasing[event.id] = event.index, event.last_day
        elif type(event) is recorded.FactWithdrawn:
            self._ceasing.pop(event.id, None)
        return None

    def _launch(
        self, envelope: Envelope, event: recorded.IndexLaunched | recorded.LaunchWithdrawn
    ) -> str | None:
        stream = streams.of_family(event.family)
        earlier = self.families.get(stream)
        if isinstance(event, recorded.LaunchWithdrawn):
            if earlier is None or earlier.is_withdrawn:
                return f"withdraws {event.family}, which is not launched"
            earlier.is_withdrawn = True
        elif earlier is None or earlier.is_withdrawn:
            self.families[stream] = fresh = FamilyStream(
                event.family, event.day, event.day, owed_to=event.day
            )
            if earlier is not None:
                fresh.superseded, fresh.restatements = earlier.superseded, earlier.restatements
        else:
            return f"launches {event.family} a second time"
        self._published[stream] = self._chain.position, envelope
        return None

    def last_day_of(self, family: str) -> date:
        """The close at which a family ceases, or `date.max`."""
        return min((last for name, last in self._ceasing.values() if name == family), default=date.max)

    def _entry(self, entry: recorded.EntryMade) -> str | None:
        self.journal.affects_from.append(entry.affects_from or date.max)
        self.journal.last_priced.append(entry.last_priced or date.min)
        if self._first_day < date.max:
            first = index_days.on_or_after(self._first_day)
            if max(entry.affects_from or date.max, entry.first_day or date.max) > first:
                return f"hides that its entry has input for {first}, so runs would pass over that input"
        return None

    def _decision(self, envelope: Envelope, decision: Decision) -> str | None:
        stream = self.families.get(envelope.originator_id)
        if stream is None:
            return "is a decision, but of no index that was launched"
        if not 0 < envelope.stamp.entry <= self.journal.last:
            return f"rests on journal entry {envelope.stamp.entry}, which had not been made"
        self._published[envelope.originator_id] = self._chain.position, envelope
        if self._chain.position <= self._sealed_at:
            self.sealed_versions[envelope.originator_id] = envelope.originator_version
        if self._format < _FORMAT_WITH_NEW_COMMENTARY:
            self.older_versions[envelope.originator_id] = envelope.originator_version
        priced = self.journal.last_priced[envelope.stamp.entry]
        if type(decision) is DayClosed and decision.day > priced > date.min:
            priced = self._last_holiday_after(priced, stream.family, envelope.stamp.entry)
        fault = stream.take(envelope, decision, priced, self._chain.position)
        if type(decision) is Restated:
            stream.owed_to = min(stream.owed_to, self.last_day_of(stream.family))
        elif type(decision) is CorrectedForward and not fault:
            self.corrections.append(stream.corrections[0])
        return fault

    def _last_holiday_after(self, priced: date, family: str, entry: int) -> date:
        """The eve of the next session. To open that, real time closes a holiday that has no prices."""
        inputs, day = Inputs(self._store, entry), index_days.on_or_before(priced)
        while (following := index_days.shift(day, 1)) not in inputs.sessions(
            inputs.rulebook_on(family, following)
        ):
            day = following
        return day

    def _end_commit(self, last: Envelope) -> None:
        if self._first_input and self.journal.last == self._entry_before:
            position, envelope = self._first_input
            raise wrong_event(position, *envelope[:2], "is input that no entry of the journal accounts for")
        if not 0 <= last.stamp.entry <= self.journal.last:
            raise self._chain.fault(last, f"claims journal entry {last.stamp.entry}, which had not been made")
        for stream, (position, envelope) in self._published.items():
            if fault := self.families[stream].fault_at_commit():
                raise wrong_event(position, *envelope[:2], fault)
        self._begin_commit()
