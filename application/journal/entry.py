"""One command's input, gathered and then committed whole as the next entry of the journal."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date

import attrs

from groundrules.domain import index_days
from groundrules.domain.event import Event
from groundrules.domain.events.decisions import Decision
from groundrules.domain.events.desk import ApprovalRequested
from groundrules.domain.events.recorded import EntryMade, FactWithdrawn, IndexLaunched, Mandate
from groundrules.domain.facts import Fact, MarketClosure, PendingAction, RuleException
from groundrules.domain.messages import Message, call
from groundrules.domain.wording import printable
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.database import ReadModel
from groundrules.storage import streams
from groundrules.storage.draft import Draft
from groundrules.storage.envelope import encode
from groundrules.storage.store import Head, Pending
from ..calculation.inputs import Inputs, widened

_MOST_FACTS_KEPT_IN_ORDER = 1000
"""Beyond a few screens of the log, nobody follows a file's order, and filing by day is quicker."""
_LONGEST_DETAIL = 300


def with_details(summary: str, details: Iterable[str]) -> str:
    """A summary for the journal, with enough of the entry's content for a second person to judge it."""
    return " ".join([summary, *(printable(words, _LONGEST_DETAIL) for words in details)])


class Entry:
    """The events of one command, with the days that they affect. Nothing is stored until `commit`."""

    def __init__(self, model: ReadModel) -> None:
        self.store = model.store
        # The journal's head is read first, so anything recorded after the checks below is a conflict.
        self.heads: dict[str, Head] = {streams.JOURNAL: self.store.head(streams.JOURNAL)}
        self.known = KnownLedger(model)
        self.inputs = Inputs(self.store, self.heads[streams.JOURNAL].version)
        self.events = Draft()
        self.decisions: list[tuple[str, Decision]] = []
        """What goes into an index's stream with this entry."""
        self.number: int | None = None
        """Its number in the journal, once it is committed."""
        last = self.inputs.totals
        self.totals = EntryMade(
            command="",
            summary="",
            first_day=last.first_day,
            first_priced=last.first_priced,
            last_priced=last.last_priced,
            reference_closes=last.reference_closes,
            earlier_closures=self.inputs.entry
            if last.closure_days or not self.inputs.entry
            else last.earlier_closures,
        )
        self._touched: dict[str | None, date] = {}
        """The first day that would wait for approval, for each launch, and under None for all."""
        self.changes_from: date | None = None
        """The first day whose figures it could change. A replay may have to start earlier: see `rereads`."""

    @property
    def families(self) -> tuple[str, ...]:
        """The only launches that it touches. Empty if it touches the market, and so all of them."""
        return () if None in self._touched else tuple(sorted(filter(None, self._touched)))

    @property
    def drafted(self) -> Inputs:
        """The inputs as they would be with this entry's events so far."""
        return Inputs(self.store, self.inputs.entry, self.events)

    def add(self, stream: str, event: Event) -> None:
        """Add an event. The caller notes the days that it affects."""
        self.events.add(stream, event)
        if type(event) is IndexLaunched:
            self.touches(event.day, event.family)

    def touches(self, day: date, family: str | None = None) -> None:
        """Note a day that must wait if this entry needs approval, for one launch or for all."""
        day = day if day == date.min else index_days.on_or_after(day)
        self._touched[family] = min(day, self._touched.get(family, day))

    def affects(self, day: date | None, family: str | None = None) -> None:
        """Note the first date that something changes, for one launch or for all. None means every day."""
        day = index_days.on_or_after(day) if day else date.min
        if day < self._touched.get(family, date.max):
            self.touches(day, family)
        self.changes_from = min(day, self.changes_from or day)
        self.rereads(day)

    def rereads(self, day: date) -> None:
        """Note that checkpoints from this day on are out of date, whether or not any figure can change."""
        if day < (self.totals.affects_from or date.max):
            self.totals = attrs.evolve(self.totals, affects_from=day)

    def has_input_on(self, day: date | None, family: str | None = None) -> None:
        """As `affects`, for the date of something that the rules read: a replay must start by then."""
        self.affects(day, family)
        if day and (day := index_days.on_or_after(day)) < (self.totals.first_day or date.max):
            self.totals = attrs.evolve(self.totals, first_day=day)

    def add_facts(self, facts: Sequence[Fact]) -> None:
        """As `add_fact` for each. Many are stored by day, which is quicker to write and to read back."""
        by_day: dict[date, list[Fact]] = defaultdict(list)
        for fact in facts:
            if len(facts) > _MOST_FACTS_KEPT_IN_ORDER and fact.ROUTINE:
                by_day[fact.day].append(fact)
            else:
                self.add_fact(fact)
        for day in sorted(by_day):
            self.events.add_rows(streams.of_day(day), by_day[day])
            self.has_input_on(day)

    def add_fact(self, fact: Fact) -> None:
        """Add a fact to its stream, and note the days that it affects."""
        self._about(fact, fact)
        if isinstance(fact, RuleException) and fact.reference is not None:
            closes = {*self.totals.reference_closes, index_days.on_or_before(fact.reference)}
            self.totals = attrs.evolve(self.totals, reference_closes=tuple(sorted(closes)))
        if isinstance(fact, MarketClosure):
            self.totals = attrs.evolve(
                self.totals, closure_days=tuple(sorted({*self.totals.closure_days, fact.day}))
            )

    def withdraw(self, fact: Fact, reason: str) -> None:
        """Withdraw a fact that is on record, and note the days that it affected."""
        self._about(fact, FactWithdrawn(id=fact.id, reason=reason))

    def _about(self, fact: Fact, event: Event) -> None:
        self.add(streams.home_of(fact) or streams.of_day(fact.day), event)
        if isinstance(fact, PendingAction) and fact.day > (self.inputs.totals.first_priced or date.max):
            # It moves no figure, so it is never late. Only the checks read it, on its effective day.
            if fact.effective:
                self.touches(fact.day)
            self.rereads(fact.day)
            return
        self.has_input_on(fact.day, fact.index.partition(".")[0] if isinstance(fact, Mandate) else None)
        if isinstance(fact, MarketClosure | RuleException):
            # A closure may move a review before it, and a recap may need an earlier close. That seldom
            # changes a published figure, so it brings no warning. If it does, a run asks for a restatement.
            self.rereads(first := self.inputs.first_day_affected(fact))
            if isinstance(fact, MarketClosure):
                self.touches(first)

    def finish(
        self, command: str, summary: str, reason: str | None = None, *, needs_approval: bool = True
    ) -> None:
        """Add the journal's own event. `events` is then the whole entry, and can serve as a draft.

        `needs_approval` says whether four eyes, if they are on, apply to this entry.
        """
        # Undoing notices that changed no fact takes nothing but the journal's word for it.
        if not self.events and self.totals.undoes is None:
            return
        families = self.families
        if needs_approval and self.inputs.desk.controls.four_eyes:
            first_day = min(self._touched.values(), default=None)
            self.add(streams.DESK, ApprovalRequested(first_day=first_day, families=families))
        spans = widened(self.inputs.spans, self.events.streams)
        self.totals = attrs.evolve(
            self.totals, command=command, summary=summary, reason=reason, spans=spans, families=families
        )
        self.add(streams.JOURNAL, self.totals)

    @property
    def warnings(self) -> list[str]:
        """For a finished entry: that it waits for approval, if it does."""
        if not any(type(event) is ApprovalRequested for event in self.events.rows[-2:]):
            return []
        held = "Four eyes are on, so the days that this touches are held until another author approves it"
        return [Message(held, ": ", call("approve", self.number)) if self.number else f"{held}."]

    def commit(self, by: str, decisions: Sequence[Pending] = ()) -> int | None:
        """Store the entry, and give its number; None if it holds nothing."""
        pending = [*self.events.pending(), *((stream, encode(d)) for stream, d in self.decisions), *decisions]
        for stream in self.events.streams:
            if (day := streams.day_of(stream)) and not any(a <= day <= b for a, b in self.inputs.spans):
                self.heads[stream] = Head()
        self.store.commit(pending, self.heads, by=by, entry=self.inputs.entry + 1)
        self.number = self.inputs.entry + 1 if self.events else None
        return self.number
