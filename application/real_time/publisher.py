"""Publishes one day's beats for every real-time family, following what other commands record meanwhile."""

from __future__ import annotations

from collections.abc import Callable

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import InputError
from groundrules.domain.events.real_time import HELD, ValuesPublished
from groundrules.domain.messages import Cure, Message, call
from groundrules.domain.real_time.valuation import FamilyOpening, Instructions, TickedLevel, Valuer, decide
from groundrules.projections.index_state.real_time_values import LiveValue, instructions_after
from groundrules.projections.read_model.as_known import KnownLedger, Phase
from groundrules.projections.read_model.database import ReadModel
from groundrules.projections.read_model.directory import Directory
from groundrules.storage import streams
from groundrules.storage.envelope import from_microseconds, to_microseconds
from ..calculation.inputs import Inputs
from ..publishing.editions import record_new_edition
from ..publishing.holds import doubt_warnings
from ..publishing.results import raise_if_held
from ..publishing.runner import Terms, calculate
from .journal import LiveJournal
from .opening import LiveDay, OpenMarket, opening_phase

NEVER = 2**62
"""An instant later than any other."""
_MAX_BEATS_IN_A_COMMIT = 2_000
"""Bounds the memory of a replay, which makes beats much faster than it commits them."""


@attrs.define
class _LiveFamily:
    """One launch's valuer, and when its next beat is due."""

    valuer: Valuer
    due: int = NEVER
    last: int = NEVER
    """No beat after this is published: the feed has ended."""
    measures: list[TickedLevel] | None = None
    """Kept for as long as no tick comes."""

    def resume_from(self, instant: int) -> None:
        beats = self.valuer.opening.beats
        beat = beats.first_from(instant)
        self.due = beat if beat <= min(beats.closes, self.last) else NEVER


def _release(index: str) -> Cure:
    return call("release", index=index, reason=...)


class Publisher:
    """Opens a day and publishes its values. Instants are microseconds since 1970 in UTC."""

    def __init__(
        self,
        model: ReadModel,
        plan: LiveDay,
        *,
        by: str,
        despite: str | None,
        deliver: Callable[[list[LiveValue]], None],
        warn: Callable[[str], None],
    ) -> None:
        self._model, self._store, self._day, self._by = model, model.store, plan.day, by
        self._deliver, self._warn = deliver, warn
        self._names, closed = list(plan.rulebooks), index_days.shift(plan.day, -1)
        told = record_new_edition(model, self._names, plan.day, by=by)
        opened = calculate(model, self._names, Terms(by=by, through=closed, opens_next=True, despite=despite))
        held = {family for hold in opened.holds for family in hold.families}
        self._names = [name for name in self._names if name not in held]
        if not self._names:
            raise_if_held(opened)
        self.holds = opened.holds
        """What keeps some launches from opening. The others go on."""
        holds = (hold.message for hold in opened.holds)
        for warning in (*plan.warnings, *told, *holds, *doubt_warnings(opened.doubts), *opened.warnings):
            warn(warning)
        self.journal = LiveJournal(model, plan.day, self._names)
        self._families: dict[str, _LiveFamily] = {}
        self._instructions = Instructions()
        self._notification = self._entry = 0
        self._versions: list[int] = []
        self._stale: list[str] = []
        self._limit_warnings: list[str] = []
        self.tickers: frozenset[str] = frozenset()
        self._directory: Directory | None = None
        self.due, self.closes = NEVER, -NEVER
        """The next beat of any family, and the last close."""
        self.published_to = max((to_microseconds(v.time) for v in self.journal.last.values()), default=-NEVER)
        self._follow_ledger()
        for index in sorted(self._instructions.held | self._instructions.indicative):
            state = "held" if index in self._instructions.held else "indicative"
            warn(Message(f"{index} is {state} on an operator's instruction. To end that: ", _release(index)))

    def _reschedule(self) -> None:
        families = self._families.values()
        self.due = min((family.due for family in families), default=NEVER)
        self.closes = max((family.valuer.opening.beats.closes for family in families), default=-NEVER)

    def ticker_named(self, name: str) -> str | None:
        """The ticker that a tick counts for, whether it gives that or an identifier such as an ISIN."""
        if name in self.tickers:
            return name
        if self._directory is None:
            self._directory = KnownLedger(self._model).directory
        try:
            security = self._directory.security_named(name, self._day)
        except InputError:
            return None
        return security and self._directory.value(security, "ticker", self._day)

    def start(self, instant: int) -> None:
        """Schedule each launch's first beat at or after an instant, and after any that is on record."""
        # No value may rest on a tick that is later than itself.
        instant = max(instant, self.journal.book.latest_time or instant)
        for name, family in self._families.items():
            last = self.journal.last.get(name)
            family.resume_from(max(instant, to_microseconds(last.time) + 1) if last else instant)
        self._reschedule()

    def stop_after(self, instant: int) -> None:
        """Each family's beat at or after this instant is its last."""
        for family in self._families.values():
            family.last = family.valuer.opening.beats.round_up(instant)
            family.resume_from(family.due)
        self._reschedule()

    def publish_through(self, instant: int) -> None:
        """Make every beat that is due by an instant."""
        while self.due <= instant:
            self._follow_ledger()
            if (time := self.due) > instant:
                break
            self.pack_ticks()
            self.journal.state_ticks_if_due()
            for name, family in self._families.items():
                if family.due == time:
                    self._publish(name, family)
                    family.resume_from(time + 1)
            self.published_to = max(self.published_to, time)
            self._reschedule()
            if len(self.journal.uncommitted) >= _MAX_BEATS_IN_A_COMMIT:
                self.commit()

    def pack_ticks(self) -> None:
        """Queue the ticks accepted so far as an event, and have the next beats valued afresh."""
        if any(self.journal.unpacked):
            self.journal.pack_ticks()
            for family in self._families.values():
                family.measures = None

    def commit(self) -> None:
        """Record what is queued, and only then hand its values to the caller."""
        if not self.journal.has_pending:
            return
        committed = self.journal.commit(by=self._by, entry=self._entry)
        if committed:
            self._deliver([LiveValue(beat.time, *value) for beat in committed for value in beat.values])
        for warning in self._limit_warnings:
            self._warn(warning)
        self._limit_warnings.clear()
        # Or the next question would have to follow the whole day first.
        self._model.follow()

    def _publish(self, name: str, family: _LiveFamily) -> None:
        journal, opening, previous = self.journal, family.valuer.opening, self.journal.last.get(name)
        if family.measures is None:
            family.measures = family.valuer.measure(journal.book)
        beat = ValuesPublished(
            day=self._day,
            family=name,
            time=from_microseconds(family.due),
            values=decide(family.measures, opening, previous, self._instructions),
            rates=family.valuer.moved_rates,
            opened=journal.version_of(opening.event),
            stated=journal.stated,
            instructions=self._instructions.count,
        )
        journal.publish(beat)
        for value, measure in zip(beat.values, family.measures, strict=True):
            if (
                value.status == HELD
                and value.index_id not in self._instructions.held
                and not (previous and value in previous.values)
            ):
                self._limit_warnings.append(
                    Message(
                        f"{value.index_id} is held at {value.level:,.2f} from {beat.time.isoformat()}: "
                        f"the ticks give {measure.level:,.2f}, past its operating limit. "
                        "If they are right: ",
                        _release(value.index_id),
                    )
                )

    def _follow_ledger(self) -> None:
        notification = self._store.last_notification()
        if notification == self._notification:
            return
        self._notification = notification
        for event in instructions_after(self._store, self._instructions.count):
            self._instructions.evolve(event)
        watched = (*map(streams.of_family, self._names), streams.JOURNAL)
        versions = [self._store.head(stream).version for stream in watched]
        if versions != self._versions:
            self._versions, self._directory = versions, None
            self._read_openings()

    def _read_openings(self) -> None:
        """Take up restated openings, and suspensions and renames that change no published figure."""
        known = KnownLedger(self._model)
        inputs = Inputs(self._store)
        phases = {name: phase for name in self._names if (phase := opening_phase(known, name, self._day))}
        in_use = {name: family.valuer.opening.event.opening for name, family in self._families.items()}
        unchanged = in_use == {name: phase.last_version for name, phase in phases.items()}
        read_to, self._entry = self._entry, inputs.entry
        if unchanged and inputs.differs_from(read_to) > self._day:
            return
        openings, stale = self._openings(known, inputs, phases)
        for name in self._names:
            if opening := openings.get(name):
                self._use(name, opening)
            elif name not in stale and name in self._families:
                del self._families[name]
                self._warn(f"{name} has been restated and is no longer open, so its values stop.")
        if stale and stale != self._stale:
            self._warn(
                Message(
                    f"Facts now on record would change the opening of {', '.join(stale)}. Values rest on the "
                    "published opening until it is restated: ",
                    call("publish", restate=...),
                )
            )
        self._stale = stale
        self._reschedule()

    def _openings(
        self, known: KnownLedger, inputs: Inputs, phases: dict[str, Phase]
    ) -> tuple[dict[str, FamilyOpening | None], list[str]]:
        """The openings to use from now on, and the families that the latest facts would restate."""
        market = OpenMarket(inputs, phases, self._day)
        self.tickers |= market.tickers
        openings = {
            name: market.opening(known, name, phase)
            for name, phase in phases.items()
            if market.agrees_with(known, name, phase)
        }
        stale = [name for name in phases if name not in openings]
        for name in stale:
            family, phase = self._families.get(name), phases[name]
            if family is None or family.valuer.opening.event.opening != phase.last_version:
                market = OpenMarket(Inputs(self._store, phase.entry), [name], self._day)
                self.tickers |= market.tickers
                openings[name] = market.opening(known, name, phase)
        return openings, stale

    def _use(self, name: str, opening: FamilyOpening) -> None:
        family = self._families.get(name)
        if family is None:
            self._families[name] = _LiveFamily(Valuer(opening))
            return
        if family.valuer.opening.event.opening != opening.event.opening:
            self._warn(f"{name} has been restated. Its values now rest on the new opening.")
        family.valuer, family.measures = Valuer(opening), None
        family.resume_from(family.due)
