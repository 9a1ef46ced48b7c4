"""What the checks read: the ledger's input, and with it an entry that may not be committed yet."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from datetime import date, timedelta
from functools import cached_property

import msgspec

from groundrules.domain import facts
from groundrules.domain.event import Event
from groundrules.domain.events.recorded import EntryMade, FactWithdrawn
from groundrules.domain.facts import Fact, Security
from groundrules.projections.read_model.as_known import STANDS, KnownLedger
from groundrules.projections.read_model.schema import STATUS_KINDS
from groundrules.storage import streams
from ..calculation.inputs import Inputs
from .lines import Line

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


class _Inputs(Inputs):
    skims_before = date.min
    """Earlier days are read without their routine facts, which would be most of the work."""

    @property
    def drafted(self) -> Mapping[str, Sequence[Event]]:
        return self._draft

    def events(self, stream: str) -> list[Event]:
        if self.entry == 0:
            return list(self._draft.get(stream, ()))
        if not streams.DAY_PREFIX < stream < f"{streams.DAY_PREFIX}{self.skims_before}":
            return super().events(stream)
        wanted = (row for row in self.store.recorder.select_events(stream) if row.topic not in _ROUTINE)
        envelopes = map(self.store.mapper.to_domain_event, wanted)
        return [*(e.open() for e in envelopes if e.stamp.entry <= self.entry), *self._draft.get(stream, ())]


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

    @cached_property
    def securities(self) -> dict[str, Line]:
        """From the read model, which is several times faster than the ledger's own stream."""
        (rows,) = self.known.one(f"select '[' || group_concat(fields) || ']' from securities where {STANDS}")
        new = [Line.of(e) for e in self.inputs.drafted.get(streams.SECURITIES, ()) if type(e) is Security]
        lines = {line.security: line for line in (*msgspec.json.decode(rows or "[]", type=list[Line]), *new)}
        # A day's inputs need only the securities that join on a date.
        self.inputs.securities = {name: line.as_security() for name, line in lines.items() if line.joined}
        return lines

    def _with(self, drafted: Sequence[Fact], condition: str, **values: str) -> list[Fact]:
        stored = (fact for _, fact in self.known.facts(condition, **values) if fact.id not in self._withdrawn)
        return sorted((*stored, *drafted), key=lambda fact: (fact.day, fact.ORDER, fact.id))

    def facts_of(self, securities: Set[str]) -> dict[str, list[Fact]]:
        """Each security's facts but its dividends, in the order in which they apply."""
        by_security: dict[str, list[Fact]] = defaultdict(list)
        if securities:
            counts = (event for _, event in self._draft if type(event) is facts.ShareChange)
            drafted = [fact for fact in (*self._actions, *counts) if fact.security in securities]
            condition = "security in (select value from json_each(:ids)) and kind != 'dividend'"
            for fact in self._with(drafted, condition, ids=json.dumps(sorted(securities))):
                by_security[fact.security].append(fact)
        return by_security

    def status_facts_before(self, day: date) -> list[Fact]:
        """Those that say which lines exist and trade, and under which tickers."""
        drafted = [fact for fact in self._actions if isinstance(fact, _STATUS) and fact.day < day]
        return self._with(drafted, f"kind in {STATUS_KINDS} and date < :day", day=str(day))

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
