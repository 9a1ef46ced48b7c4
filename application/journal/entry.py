"""One command's input, gathered and then committed whole as the next entry of the journal."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

import attrs

from groundrules.domain import index_days
from groundrules.domain.event import Event
from groundrules.domain.events.recorded import FactWithdrawn
from groundrules.domain.facts import Fact
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.database import ReadModel
from groundrules.storage import streams
from groundrules.storage.envelope import encode
from groundrules.storage.store import Head, Pending
from ..calculation.inputs import Inputs


class Entry:
    def __init__(self, model: ReadModel) -> None:
        self.store = model.store
        # The journal's head is read first, so anything recorded after the checks below is a conflict.
        self.heads: dict[str, Head] = {streams.JOURNAL: self.store.head(streams.JOURNAL)}
        self.known = KnownLedger(model)
        self.inputs = Inputs(self.store, self.heads[streams.JOURNAL].version)
        self.events: list[tuple[str, Event]] = []
        self.totals = attrs.evolve(self.inputs.totals, affects_from=None, sources=(), reason=None)

    def add(self, stream: str, event: Event) -> None:
        self.events.append((stream, event))

    def affects(self, day: date | None, *, is_input_day: bool = True) -> None:
        """Note the first date that something changes. None means every day."""
        day = index_days.on_or_after(day) if day else date.min
        if self.totals.affects_from is None or day < self.totals.affects_from:
            self.totals = attrs.evolve(self.totals, affects_from=day)
        if is_input_day and date.min < day < (self.totals.first_day or date.max):
            self.totals = attrs.evolve(self.totals, first_day=day)

    def add_fact(self, fact: Fact) -> None:
        self.add(_stream_of(fact), fact)
        self.affects(fact.day)

    def withdraw(self, fact: Fact, reason: str) -> None:
        self.add(_stream_of(fact), FactWithdrawn(id=fact.id, reason=reason))
        self.affects(fact.day)

    def finish(self, command: str, summary: str, reason: str | None = None) -> None:
        """Add the journal's own event. `events` is then the whole entry, and can serve as a draft."""
        if self.events:
            self.add(
                streams.JOURNAL, attrs.evolve(self.totals, command=command, summary=summary, reason=reason)
            )

    def commit(self, by: str, decisions: Sequence[Pending] = ()) -> None:
        pending = [*((stream, encode(event)) for stream, event in self.events), *decisions]
        self.store.commit(pending, self.heads, by=by, entry=self.inputs.entry + 1)


def _stream_of(fact: Fact) -> str:
    return streams.home_of(fact) or streams.of_day(fact.day)
