"""The ledger's inputs as they stood at one journal entry, for the rules to run on."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from datetime import date, timedelta
from functools import cached_property
from typing import Any, TypeVar

from groundrules.domain import index_days
from groundrules.domain.event import Event
from groundrules.domain.events.recorded import (
    Amendment,
    Cessation,
    ClosesBackAdjusted,
    EntryMade,
    FactWithdrawn,
    IndexLaunched,
    LaunchWithdrawn,
    PricesRecorded,
    RatesRecorded,
    SecurityWithdrawn,
    TickersListed,
    WithholdingWithdrawn,
)
from groundrules.domain.facts import (
    UNIVERSES,
    Addition,
    Fact,
    MarketClosure,
    RuleException,
    Security,
    Withholding,
)
from groundrules.domain.market.closes import merge_closes
from groundrules.domain.market.trading_day import DayInputs
from groundrules.domain.rulebook.model import Rulebook
from groundrules.domain.rulebook.sessions import EVERY_INDEX_DAY, Closure, Sessions
from groundrules.projections.read_model.desk import Desk
from groundrules.storage import streams
from groundrules.storage.draft import Draft
from groundrules.storage.store import Store

_EventT = TypeVar("_EventT", bound=Event)
_FactT = TypeVar("_FactT", bound=Fact)
NOTHING_RECORDED = EntryMade(command="", summary="", spans=(), earlier_closures=0)
ROWS_OF_INPUT = (
    Fact, FactWithdrawn, Security, SecurityWithdrawn, Withholding, WithholdingWithdrawn, IndexLaunched,
    LaunchWithdrawn,
)  # fmt: skip
# Longer than any run of holidays, so that a market's daily inputs make one span.
_LONGEST_GAP_IN_A_SPAN = timedelta(days=14)
# A review's closes lie within two calendar months, and each can be moved by 40 sessions either way.
# That makes 175 days, and the rest is room for holidays.
_REACH_OF_A_CLOSURE = timedelta(days=200)


class Inputs:
    """The securities, facts, quotes and launches that stood at one journal entry. Each is read on demand."""

    def __init__(
        self, store: Store, entry: int | None = None, draft: Iterable[tuple[str, Event]] = ()
    ) -> None:
        """`entry` defaults to the latest. `draft` is an entry that is not recorded, as if it were next."""
        self.store = store
        self.entry = store.head(streams.JOURNAL).version if entry is None else entry
        self._draft = draft if isinstance(draft, Draft) else Draft(draft)
        self.has_draft = bool(self._draft)
        self._journal: dict[int, EntryMade] = {}
        self._sessions: dict[str, Sessions] = {}

    def events(self, stream: str) -> list[Event]:
        """One stream's events up to the entry, and then the draft's."""
        envelopes = self.store.read(stream) if self._may_hold(stream) else ()
        stored = (envelope.open() for envelope in envelopes if envelope.stamp.entry <= self.entry)
        return [*stored, *self._draft.of_stream(stream)]

    def _may_hold(self, stream: str) -> bool:
        """False only where nothing is stored. That spares a long draft a query for each of its days."""
        day = streams.day_of(stream) if self.has_draft else None
        return bool(self.entry) and (day is None or any(a <= day <= b for a, b in self._stored_spans))

    @cached_property
    def _stored_spans(self) -> tuple[tuple[date, date], ...]:
        spans = Inputs(self.store, self.entry).totals.spans
        return ((date.min, date.max),) if spans is None else spans

    def of_class(self, stream: str, kind: type[_EventT]) -> list[_EventT]:
        """One stream's events of one class."""
        return [event for event in self.events(stream) if isinstance(event, kind)]

    def _entries(self, after: int, last: int) -> list[EntryMade]:
        """The journal's entries from the one after `after` up to `last`, and then the draft's."""
        numbers = range(max(after, 0) + 1, last + 1)
        # Choosing a snapshot asks this of many entries, so each is read only once.
        if unread := [number for number in numbers if number not in self._journal]:
            for envelope in self.store.read(streams.JOURNAL, gt=unread[0] - 1, lte=unread[-1]):
                if isinstance(event := envelope.open(), EntryMade):
                    self._journal[envelope.originator_version] = event
        stored = (self._journal[number] for number in numbers if number in self._journal)
        return [*stored, *(e for e in self._draft.of_stream(streams.JOURNAL) if isinstance(e, EntryMade))]

    @cached_property
    def totals(self) -> EntryMade:
        """The latest entry, which gives the first day and the priced dates of the whole ledger."""
        return [NOTHING_RECORDED, *self._entries(self.entry - 1, self.entry)][-1]

    @property
    def last_priced_day(self) -> date | None:
        """The last index day up to the latest date that has a price."""
        return self.totals.last_priced and index_days.on_or_before(self.totals.last_priced)

    def differs_from(self, entry: int, *, market_only: bool = False) -> date:
        """The first day on which these inputs may differ from those at another entry.

        `market_only` leaves out launches, amendments and cessations.
        """
        entries = self._entries(min(entry, self.entry), max(entry, self.entry))
        days = (e.affects_from for e in entries if not (market_only and e.is_about_launches))
        return min(filter(None, days), default=date.max)

    @cached_property
    def spans(self) -> tuple[tuple[date, date], ...]:
        """Runs of index days, outside which no day's stream holds anything."""
        if self.totals.spans is not None:
            return self.totals.spans
        written = {str(notification.originator_id) for notification in self.store.notifications()}
        return widened((), written | self._draft.streams)

    def input_days(self, first: date = date.min) -> list[date]:
        """Every index day from `first` that has any input, future ones included, and a few that have none."""
        days = {day for start, end in self.spans for day in index_days.index_days(max(start, first), end)}
        return sorted(days | {day for day in self._filed_elsewhere if day >= first})

    @cached_property
    def desk(self) -> Desk:
        """The desk's controls and approvals."""
        return Desk(self)

    @cached_property
    def securities(self) -> dict[str, Security]:
        """Each security's row, by id."""
        return standing(self.events(streams.SECURITIES))

    @cached_property
    def _about_tickers(self) -> list[Event]:
        return self.events(streams.TICKERS)

    @cached_property
    def tickers(self) -> list[str]:
        """Every ticker that prices have named. Stored closes refer to one by its place in this list."""
        return [ticker for e in self._about_tickers if isinstance(e, TickersListed) for ticker in e.tickers]

    @cached_property
    def stated_currencies(self) -> dict[str, str | None]:
        """The currency that a file stated for the closes of each ticker that had no security yet."""
        stated = (e.currencies for e in self._about_tickers if isinstance(e, TickersListed) and e.currencies)
        return {ticker: currency for each in stated for ticker, currency in each.items()}

    @cached_property
    def back_adjusted(self) -> dict[str, tuple[date, date]]:
        """For each ticker that has any, the dates between which its closes are back-adjusted."""
        spans = {e.ticker: e.span for e in self._about_tickers if isinstance(e, ClosesBackAdjusted)}
        return {ticker: span for ticker, span in spans.items() if span}

    @cached_property
    def withholding(self) -> dict[tuple[str, date | None], Withholding]:
        """The withholding rates, by country and effective date."""
        return standing(self.events(streams.WITHHOLDING))

    @cached_property
    def _about_launches(self) -> list[Event]:
        return self.events(streams.LAUNCHES)

    def of_drafted_launch(self) -> Inputs:
        """These inputs without the launches on record, so that one more costs the same however many run."""
        alone = Inputs(self.store, self.entry, self._draft)
        alone._about_launches = self._draft.of_stream(streams.LAUNCHES)
        return alone

    @cached_property
    def launches(self) -> dict[str, IndexLaunched]:
        """The launches that have not been withdrawn, by id."""
        return standing(e for e in self._about_launches if isinstance(e, IndexLaunched | LaunchWithdrawn))

    @cached_property
    def amendments(self) -> list[Amendment]:
        """The amendments that stand, past and future."""
        return [fact for fact in standing_facts(self._about_launches) if isinstance(fact, Amendment)]

    def rulebook_on(self, family: str, day: date) -> Rulebook:
        """A launch's rulebook on a day. Unlike the read model, it sees amendments that are still to come."""
        amendments = [fact for fact in self.amendments if fact.index == family and fact.day <= day]
        latest = max(amendments, key=lambda fact: (fact.day, fact.id), default=self.launches[family])
        return latest.rulebook

    def sessions(self, rulebook: Rulebook) -> Sessions:
        """The sessions of a rulebook's calendar, from every closure on record, future ones included."""
        if (country := rulebook.calendar) is None:
            return EVERY_INDEX_DAY
        if country not in self._sessions:
            own = (fact for fact in self._closures if fact.country == country)
            self._sessions[country] = Sessions(Closure(f.own_date, f.last_date, f.announced) for f in own)
        return self._sessions[country]

    @cached_property
    def _closures(self) -> list[MarketClosure]:
        """The closures that stand. The journal links the entries that filed any, so no other day is read."""
        days, entry = set[date](), self.totals
        while True:
            days.update(entry.closure_days)
            if entry.earlier_closures is None:
                # The ledger was begun by a release that kept no such links.
                return list(self.every_fact(MarketClosure))
            if not entry.earlier_closures:
                break
            entry = self._entries(entry.earlier_closures - 1, entry.earlier_closures)[0]
        filed = (fact for day in sorted(days) for fact in standing_facts(self.events(streams.of_day(day))))
        return [fact for fact in filed if isinstance(fact, MarketClosure)]

    def every_fact(self, kind: type[_FactT]) -> Iterator[_FactT]:
        """All the facts of one kind that stand, whatever their days. Finding them scans the whole ledger."""
        draft = self._draft
        drafted = (name for name in draft.streams if any(type(e) is kind for e in draft.of_stream(name)))
        for stream in sorted(self.store.streams_with(kind.TOPIC).union(drafted)):
            yield from (fact for fact in standing_facts(self.events(stream)) if isinstance(fact, kind))

    def first_day_affected(self, fact: Fact) -> date:
        """The first day whose decisions a fact could change, or whose close it needs to be kept.

        A closure can move a review that comes before it, and a recap can name an earlier reference close.
        """
        if isinstance(fact, RuleException) and fact.reference is not None:
            return index_days.on_or_before(fact.reference)
        if isinstance(fact, MarketClosure):
            mandates: list[IndexLaunched | Amendment] = [*self.launches.values(), *self.amendments]
            if any(each.rulebook.calendar == fact.country for each in mandates):
                # Whether a year has any closure at all is asked at its start, which may be further back.
                return min(fact.day, date(fact.day.year, 1, 2)) - _REACH_OF_A_CLOSURE
        return fact.day

    @cached_property
    def cessations(self) -> list[Cessation]:
        """The cessations that stand. They are in no day's inputs: the rules are simply not run past one."""
        return [fact for fact in standing_facts(self._about_launches) if isinstance(fact, Cessation)]

    @cached_property
    def _filed_elsewhere(self) -> dict[date, DayInputs]:
        """Dated inputs that are not in their day's stream."""
        days: dict[date, DayInputs] = defaultdict(lambda: DayInputs(date.min))
        for fact in (*self.amendments, *filter(None, map(joining, self.securities.values()))):
            days[fact.day].facts.append(fact)
        for effective, country in sorted((day, country) for country, day in self.withholding if day):
            days[index_days.on_or_after(effective)].withholding.append(self.withholding[country, effective])
        return dict(days)

    @cached_property
    def _reference_closes(self) -> frozenset[date]:
        return frozenset(self.totals.reference_closes)

    def day(self, day: date) -> DayInputs:
        """The facts, closes and rates that count for one index day."""
        events = self.events(streams.of_day(day))
        extra = self._filed_elsewhere.get(day) or DayInputs(day)
        inputs = DayInputs(day, standing_facts(events) + extra.facts, extra.withholding)
        inputs.is_reference_close = day in self._reference_closes
        if self.back_adjusted:
            inputs.facts = [fact for fact in inputs.facts if not is_in_the_closes(fact, self.back_adjusted)]
        prices: dict[date, list[PricesRecorded]] = defaultdict(list)
        for event in events:
            if type(event) is PricesRecorded:
                prices[event.day].append(event)
            elif type(event) is RatesRecorded:
                rates = inputs.rates.get(event.day, {}) | event.by_pair()
                inputs.rates[event.day] = {pair: rate for pair, rate in rates.items() if rate == rate}
        inputs.closes = [merge_closes(prices[dated]) for dated in sorted(prices)]
        return inputs


def statement_of(event: Event) -> tuple[Hashable, Event | None]:
    """What one of the `ROWS_OF_INPUT` is about within its stream, and what then stands there, if anything."""
    match event:
        case Fact() | FactWithdrawn():
            key: Hashable = event.id
        case Security() | SecurityWithdrawn():
            key = event.security
        case Withholding() | WithholdingWithdrawn():
            key = event.country, event.effective
        case IndexLaunched() | LaunchWithdrawn():
            key = event.family
        case _:
            raise TypeError(f"A {event.kind} is no row of input.")
    return key, event if isinstance(event, Fact | Security | Withholding | IndexLaunched) else None


def standing(events: Iterable[Event]) -> dict[Any, Any]:
    """The rows of one stream that no later event replaces or withdraws, by what they are about."""
    rows: dict[Hashable, Event] = {}
    for key, row in map(statement_of, events):
        if row is None:
            rows.pop(key, None)
        else:
            rows[key] = row
    return rows


def standing_facts(events: Iterable[Event]) -> list[Fact]:
    """The facts among some events that no later one replaces or withdraws. It is quicker than `standing`."""
    facts: dict[str, Fact] = {}
    for event in events:
        if isinstance(event, Fact):
            facts[event.id] = event
        elif isinstance(event, FactWithdrawn):
            facts.pop(event.id, None)
    return list(facts.values())


def widened(spans: Iterable[tuple[date, date]], written: Iterable[str]) -> tuple[tuple[date, date], ...]:
    """The spans with the days of these streams too, joined wherever the gap is short."""
    joined: list[tuple[date, date]] = []
    for start, end in sorted([*spans, *((day, day) for day in map(streams.day_of, written) if day)]):
        if joined and start - joined[-1][1] <= _LONGEST_GAP_IN_A_SPAN:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return tuple(joined)


def is_in_the_closes(fact: Fact, back_adjusted: Mapping[str, tuple[date, date]]) -> bool:
    """Whether back-adjusted closes allow for a fact already, so that it must not apply again."""
    span = back_adjusted.get(fact.security)
    return span is not None and fact.IN_ADJUSTED_PRICES and span[0] < fact.day <= span[1]


def joining(security: Security) -> Addition | None:
    """The addition that a security's `joined` date stands for."""
    if security.joined is None:
        return None
    name, universes = security.security, security.universes or UNIVERSES
    return Addition(
        id=f"{name}-joined-{security.joined}", security=name, effective=security.joined, universes=universes
    )
