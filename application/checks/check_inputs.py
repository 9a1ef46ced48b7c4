"""What the checks read: the ledger's input, and with it an entry that may not be committed yet."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from datetime import date, timedelta
from functools import cached_property

from groundrules.domain import facts
from groundrules.domain.event import Event
from groundrules.domain.events.recorded import EntryMade, FactWithdrawn
from groundrules.domain.facts import Fact
from groundrules.projections.checks import queries
from groundrules.projections.read_model.as_known import KnownLedger
from ..calculation.inputs import Inputs

_ROUTINE = (facts.Dividend.TOPIC, facts.ShareChange.TOPIC)
_STATUS = (
    facts.Addition,
    facts.Deletion,
    facts.Merger,
    facts.Suspension,
    facts.Resumption,
    facts.Rename,
    facts.SpinOff,
)


class _Inputs(Inputs):
    @property
    def drafted(self) -> Mapping[str, Sequence[Event]]:
        return self._draft


class CheckInputs:
    def __init__(
        self, known: KnownLedger, entry: int | None = None, draft: Sequence[tuple[str, Event]] = ()
    ) -> None:
        self.known, self.inputs = known, _Inputs(known.store, entry, draft)
        self._draft = draft
        rare = [event for _, event in draft if event.TOPIC not in _ROUTINE]
        self._actions = [event for event in rare if isinstance(event, Fact)]
        self._withdrawn = {event.id for event in rare if type(event) is FactWithdrawn}

    @cached_property
    def stored_totals(self) -> EntryMade:
        """The ledger's priced dates without the draft."""
        return Inputs(self.known.store, self.inputs.entry).totals

    def _with(self, drafted: Sequence[Fact], rows: list[tuple[int, Fact]]) -> list[Fact]:
        stored = (fact for _, fact in rows if fact.id not in self._withdrawn)
        return sorted((*stored, *drafted), key=lambda fact: (fact.day, fact.ORDER, fact.id))

    def facts_of(self, securities: Set[str]) -> dict[str, list[Fact]]:
        """Each security's facts but its dividends, in the order in which they apply."""
        by_security: dict[str, list[Fact]] = defaultdict(list)
        if securities:
            counts = (event for _, event in self._draft if type(event) is facts.ShareChange)
            drafted = [fact for fact in (*self._actions, *counts) if fact.security in securities]
            for fact in self._with(drafted, queries.facts_but_dividends(self.known, securities)):
                by_security[fact.security].append(fact)
        return by_security

    def status_facts_before(self, day: date) -> list[Fact]:
        """Those that say which lines exist and trade, and under which tickers."""
        drafted = [fact for fact in self._actions if isinstance(fact, _STATUS) and fact.day < day]
        return self._with(drafted, queries.status_facts(self.known, day))

    def splits_around(self, first: date, last: date, margin: timedelta) -> list[Fact]:
        first, last = first - margin, last + margin
        drafted = [
            fact
            for fact in self._actions
            if isinstance(fact, facts.Split | facts.Bonus) and first <= fact.day <= last
        ]
        return self._with(drafted, queries.splits(self.known, first, last))
