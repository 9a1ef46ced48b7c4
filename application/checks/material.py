"""What the checks read: the ledger's input, and with it an entry that may not be committed yet."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Sequence, Set
from datetime import date, timedelta
from functools import cached_property

from ...domain import facts
from ...domain.events import Event
from ...domain.facts import Fact, Security
from ...domain.inputs import EntryMade, FactWithdrawn, FindingAcknowledged
from ...projections.known import Known
from ...storage import streams
from ..inputs import Inputs

# The read model has a partial index for exactly this condition.
_OF_STATUS = (
    "kind in ('addition', 'fast_entry', 'deletion', 'merger', 'conversion', 'suspension', 'resumption', "
    "'rename', 'spin_off')"
)
_STATUS = (
    facts.Addition,
    facts.Deletion,
    facts.Merger,
    facts.Suspension,
    facts.Resumption,
    facts.Rename,
    facts.SpinOff,
)
_LATEST_RATES = """
    with recursive pairs(pair) as (
        select min(pair) from rates
        union all
        select (select min(pair) from rates where pair > pairs.pair)
        from pairs where pair is not null
    )
    select rates.date, rates.pair, rates.rate from pairs join rates on rates.rowid = (
        select rowid from rates where pair = pairs.pair and date < :day and rate is not null
        order by date desc, position desc limit 1
    )
"""


class _FirstInputs(Inputs):
    """A new ledger has nothing stored, so its first entry is checked without asking it about every day."""

    def events(self, stream: str) -> list[Event]:
        return self._draft.get(stream, [])


class Material:
    def __init__(
        self, known: Known, entry: int | None = None, draft: Sequence[tuple[str, Event]] = ()
    ) -> None:
        self.known, self.inputs = known, (_FirstInputs if entry == 0 else Inputs)(known.store, entry, draft)
        self.drafted: dict[str, list[Event]] = defaultdict(list)
        """The draft's events, by stream."""
        self._withdrawn: set[str] = set()
        self._share_changes: list[Fact] = []
        self._actions: list[Fact] = []
        for stream, event in draft:
            self.drafted[stream].append(event)
            if type(event) is facts.ShareChange:
                self._share_changes.append(event)
            elif type(event) is not facts.Dividend:
                if isinstance(event, Fact):
                    self._actions.append(event)
                elif type(event) is FactWithdrawn:
                    self._withdrawn.add(event.id)

    @cached_property
    def stored_totals(self) -> EntryMade:
        """The ledger's priced dates without the draft."""
        return Inputs(self.known.store, self.inputs.entry).totals

    @cached_property
    def securities(self) -> dict[str, Security]:
        """From the read model, which is several times faster than the ledger's own stream."""
        new = {e.security: e for e in self.drafted.get(streams.SECURITIES, ()) if type(e) is Security}
        self.inputs.securities = self.known.securities() | new
        return self.inputs.securities

    def _with(self, drafted: Sequence[Fact], condition: str, **values: str) -> list[Fact]:
        stored = (fact for _, fact in self.known.facts(condition, **values) if fact.id not in self._withdrawn)
        return sorted((*stored, *drafted), key=lambda fact: (fact.day, fact.ORDER, fact.id))

    def facts_of(self, securities: Set[str]) -> dict[str, list[Fact]]:
        """Each security's facts but its dividends, in the order in which they apply."""
        by_security: dict[str, list[Fact]] = defaultdict(list)
        if securities:
            drafted = [f for f in (*self._actions, *self._share_changes) if f.security in securities]
            condition = "security in (select value from json_each(:ids)) and kind != 'dividend'"
            for fact in self._with(drafted, condition, ids=json.dumps(sorted(securities))):
                by_security[fact.security].append(fact)
        return by_security

    def status_facts_before(self, day: date) -> list[Fact]:
        """Those that say which lines exist and trade, and under which tickers."""
        drafted = [fact for fact in self._actions if isinstance(fact, _STATUS) and fact.day < day]
        return self._with(drafted, f"{_OF_STATUS} and date < :day", day=str(day))

    def splits_around(self, first: date, last: date, margin: timedelta) -> list[Fact]:
        first, last = first - margin, last + margin
        drafted = [
            fact
            for fact in self._actions
            if isinstance(fact, facts.Split | facts.Bonus) and first <= fact.day <= last
        ]
        condition = "kind in ('split', 'bonus') and date between :first and :last"
        return self._with(drafted, condition, first=str(first), last=str(last))

    def rates_before(self, day: date) -> list[tuple[date, str, float]]:
        rows = self.known.query(_LATEST_RATES, day=str(day))
        return sorted((date.fromisoformat(dated), pair, rate) for dated, pair, rate in rows)

    @cached_property
    def back_adjusted(self) -> set[str]:
        entries = (event for event in self.inputs.events(streams.JOURNAL) if isinstance(event, EntryMade))
        return {ticker for entry in entries for ticker in entry.adjusted_tickers}


def acknowledgements(known: Known) -> dict[str, str]:
    """The reason for each finding that is acknowledged, by its id."""
    events = (envelope.open() for envelope in known.store.read(streams.ACKNOWLEDGEMENTS))
    return {event.finding: event.reason for event in events if isinstance(event, FindingAcknowledged)}
