"""What the checks read: the ledger's input, and with it an entry that may not be committed yet."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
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


class Material:
    def __init__(
        self, known: Known, entry: int | None = None, draft: Sequence[tuple[str, Event]] = ()
    ) -> None:
        self.known, self.draft = known, draft
        self.inputs = Inputs(known.store, entry, draft)
        self._withdrawn = {event.id for _, event in draft if type(event) is FactWithdrawn}

    @cached_property
    def stored_totals(self) -> EntryMade:
        """The ledger's priced dates without the draft."""
        return Inputs(self.known.store, self.inputs.entry).totals

    @cached_property
    def securities(self) -> dict[str, Security]:
        """From the read model, which is several times faster than the ledger's own stream."""
        new = {event.security: event for _, event in self.draft if type(event) is Security}
        self.inputs.securities = self.known.securities() | new
        return self.inputs.securities

    @cached_property
    def _drafted(self) -> list[Fact]:
        return [event for _, event in self.draft if isinstance(event, Fact)]

    @cached_property
    def _drafted_of(self) -> dict[str, list[Fact]]:
        by_security = defaultdict(list)
        for fact in self._drafted:
            by_security[fact.security].append(fact)
        return by_security

    @cached_property
    def _drafted_actions(self) -> list[Fact]:
        common = (facts.Dividend, facts.ShareChange)
        return [fact for fact in self._drafted if type(fact) not in common]

    def _with(self, drafted: Sequence[Fact], condition: str, **values: str) -> list[Fact]:
        stored = (fact for _, fact in self.known.facts(condition, **values) if fact.id not in self._withdrawn)
        return sorted((*stored, *drafted), key=lambda fact: (fact.day, fact.ORDER, fact.id))

    def facts_of(self, security: str) -> list[Fact]:
        return self._with(self._drafted_of.get(security, ()), "security = :security", security=security)

    def status_facts_before(self, day: date) -> list[Fact]:
        """Those that say which lines exist and trade, and under which tickers."""
        drafted = [fact for fact in self._drafted_actions if isinstance(fact, _STATUS) and fact.day < day]
        return self._with(drafted, f"{_OF_STATUS} and date < :day", day=str(day))

    def splits_around(self, first: date, last: date, margin: timedelta) -> list[Fact]:
        first, last = first - margin, last + margin
        drafted = [
            fact
            for fact in self._drafted_actions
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
