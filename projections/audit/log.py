"""The ledger's events, filtered and put into words."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterator
from datetime import UTC, date, datetime, time
from typing import Any

import attrs

from groundrules.domain import facts, index_days
from groundrules.domain.errors import InputError, nearest
from groundrules.domain.event import Event, every_event_class
from groundrules.domain.events import decisions, desk, feeds, publication, real_time, recorded
from groundrules.domain.rulebook.groups import family_of
from groundrules.domain.wording import clause, counted, instant, listed
from groundrules.storage.envelope import from_microseconds, to_microseconds
from ..index_state.moments import When, in_utc, parse_when
from ..read_model.as_known import KnownLedger
from ..read_model.desk import settings_in_words
from ..read_model.directory import Directory
from ..read_model.journal import entry_numbered
from ..read_model.queries import among
from ..read_model.securities import about, securities_meant, ticker_list
from ..results.answers import LoggedEvent
from ..results.event_words import describe, is_dated, terms
from ..results.rows import Rows
from .provenance import events_at

_LARGEST_POSITION = 2**62
_MOST_NAMED = 4
# These are large, and the read model already says all that a line of the log has room for.
_NOT_OPENED = {
    "holdings_stated": "every holding, stated in full",
    "prices": None,
    "ticks": None,
    "ticks_stated": None,
}
# A day of real time has some 20,000 of these, which would bury everything else.
_ONLY_IF_ASKED = "e.kind not in ('ticks', 'ticks_stated', 'values_published')"
_ROWS = """
select e.position, c.microseconds, c.recorded_by, e.kind, e.date, e.index_id, e.security, e.detail,
    coalesce(e.superseded_at, f.superseded_at, s.superseded_at), e.stream, e.version
from events e
cross join commits c on c.position = (select min(position) from commits where position >= e.position)
left join facts f on f.position = e.position
left join securities s on s.position = e.position
where e.position <= :last and {conditions}
order by e.position desc limit :limit
"""


@attrs.frozen
class Filter:
    """Which events to list. The fields are the arguments of `Ledger.log`."""

    index: str | None = None
    security: str | None = None
    kind: str | None = None
    by: str | None = None
    start: date | None = None
    end: date | None = None
    recorded_from: When | None = None
    before: int | None = None
    entry: int | None = None


def log(known: KnownLedger, wanted: Filter, limit: int | None = None) -> Rows[LoggedEvent]:
    """The events that pass a filter, oldest first. `limit` keeps only the latest."""
    if limit is not None and limit < 1:
        raise InputError(f"The limit must be 1 or more, not {limit}.")
    kind = None if wanted.kind is None else _kind(wanted.kind)
    named = (
        [] if wanted.security is None else securities_meant(known, wanted.security, wanted.start, wanted.end)
    )
    # Which closes name a security is known only once they are opened.
    by_price = bool(named) and kind == "prices"
    conditions, values = _conditions(known, attrs.evolve(wanted, kind=kind), [] if by_price else named)
    rows = known.query(
        _ROWS.format(conditions=" and ".join(conditions)),
        last=known.position if wanted.before is None else max(0, min(known.position, wanted.before - 1)),
        limit=-1 if limit is None or by_price else min(limit, _LARGEST_POSITION),
        **values,
    )
    indices = json.loads(values.get("indices", "[]"))
    numbered = ticker_list(known) if by_price else []
    opened = dict(events_at(known, (row[-2:] for row in rows if by_price or row[3] not in _NOT_OPENED)))
    events = []
    for position, microseconds, by, its_kind, day, index, security, detail, superseded, *place in rows:
        if (event := opened.get(tuple(place))) is None:
            content = _NOT_OPENED.get(its_kind) or detail or ""
        elif by_price:
            content = _prices(event, numbered, named, known.directory)
        else:
            content = _content(event, indices, named)
        if isinstance(event, facts.Fact):
            security = security and (known.directory.subject_of(event, security) or security)
            day = day if is_dated(event) else None
        ids = {"prices": f"prices:{day}", "rates": f"rates:{day}", "launch": f"launch:{index}"}
        id_ = f"entry {place[1]}" if its_kind == "entry" else ids.get(its_kind, _id(event))
        if content or not by_price:
            ended = superseded if (superseded or 0) <= known.position else None
            when, dated = from_microseconds(microseconds), date.fromisoformat(day) if day else None
            events.append(
                LoggedEvent(position, when, by, its_kind, id_, dated, index, security, content, ended)
            )
    return Rows(LoggedEvent, reversed(events[:limit]))


def _kind(text: str) -> str:
    kinds = sorted({topic.rpartition(".")[0] for topic in every_event_class()})
    kind = text.lower().replace("-", "_")
    if kind not in kinds:
        raise InputError(
            f"No event is of the kind {text}.{nearest(kind, kinds)} The kinds: {', '.join(kinds)}."
        )
    return kind


def _conditions(
    known: KnownLedger, wanted: Filter, securities: list[str]
) -> tuple[list[str], dict[str, Any]]:
    """The SQL conditions that a filter stands for, and their values."""
    indices = None if wanted.index is None else [family_of(wanted.index), *known.expand([wanted.index])]
    entry = None if wanted.entry is None else entry_numbered(known, wanted.entry)
    tests: dict[str, tuple[str, Any]] = {
        "indices": (f"e.index_id {among('indices')}", indices and json.dumps(indices)),
        "kind": ("e.kind = :kind", wanted.kind),
        "by": ("c.recorded_by = :by", wanted.by),
        "start": ("e.date >= :start", wanted.start and str(wanted.start)),
        "end": ("e.date <= :end", wanted.end and str(wanted.end)),
        "first": ("e.position >= :first", entry and entry.first_position),
        "final": ("e.position <= :final", entry and entry.position),
        "since": ("c.microseconds >= :since", _microseconds(wanted.recorded_from)),
    }
    used = {name: test for name, test in tests.items() if test[1] is not None}
    conditions, values = [sql for sql, _ in used.values()], {name: value for name, (_, value) in used.items()}
    if securities:
        of_facts, fact_values = about(known, securities)
        # Facts and their withdrawals keep the name that was given. Every other event has the id.
        conditions.append(
            f"(e.position in (select position from facts where {of_facts} "
            f"union select superseded_at from facts where {of_facts} "
            f"union select position from changes where security {among('ids')}) "
            f"or (e.security {among('ids')} and f.position is null and e.kind != 'withdrawal'))"
        )
        values |= fact_values | {"ids": json.dumps(securities)}
    if wanted.kind is None:
        conditions.append(_ONLY_IF_ASKED)
    if indices and indices[0] in known.indices and indices[0] not in indices[1:]:
        # A group's index shares its family's days and reviews, but not the whole index's adjustments.
        conditions.append(
            "(e.index_id != :family or e.kind not in ('constituent_added', 'constituent_removed', "
            "'holdings_adjusted', 'weights_renewed', 'index_started', 'warned'))"
        )
        values["family"] = indices[0]
    return conditions, values


def _microseconds(when: When | None) -> int | None:
    if when is None:
        return None
    moment = parse_when(when)
    return to_microseconds(
        in_utc(moment) if isinstance(moment, datetime) else datetime.combine(moment, time(), UTC)
    )


def _id(event: Event | None) -> str | None:
    ids = (getattr(event, name, None) for name in ("id", "cause", "review", "finding"))
    return next(filter(None, ids), None)


def _prices(event: Event, numbered: list[str], securities: Collection[str], directory: Directory) -> str:
    """The closes of these securities in one event, under the tickers that are theirs on its day."""
    from groundrules.domain.events.packing import unpack, unpack_whole

    assert isinstance(event, recorded.PricesRecorded)
    numbers, prices = unpack_whole(event.tickers), unpack(event.prices)
    return ", ".join(
        f"{ticker} {_quote(price)}"
        for security in securities
        for ticker in directory.tickers_counted(security, index_days.on_or_after(event.day))
        if ticker in numbered
        for price in prices[numbers == numbered.index(ticker)].tolist()
    )


def _quote(value: float) -> str:
    return repr(value) if value == value else "withdrawn"


def _content(event: Event, indices: list[str], securities: Collection[str]) -> str:
    """An event in one line. Of the many indices or securities in it, those asked about are shown."""
    match event:
        case recorded.SuppliedWeights():
            return listed([f"{security} {weight:g}" for security, weight in event.weights], 2 * _MOST_NAMED)
        case facts.Fact():
            return describe(event)
        case feeds.NoticeRecorded():
            return event.sentence()
        case feeds.SnapshotRecorded():
            changed = counted(sum(map(len, event.figures.values())), "new figure")
            return f"{event.vendor}: {changed}, {len(event.arrived):,} arrived, {len(event.gone):,} gone"
        case facts.Security():
            return terms(event, without=["security"])
        case recorded.EntryMade():
            sources = f" From {listed(event.sources)}." if event.sources else ""
            return f"{event.command}: {event.summary}{sources}" + (
                f' Reason: "{event.reason}".' if event.reason else ""
            )
        case recorded.TickersListed():
            stated = [
                f"{name} in {code or 'no stated currency'}" for name, code in (event.currencies or {}).items()
            ]
            return listed(event.tickers or stated, _MOST_NAMED)
        case recorded.RatesRecorded():
            return listed([f"{pair} {_quote(rate)}" for pair, rate in event.by_pair().items()], _MOST_NAMED)
        case recorded.IndexLaunched():
            given = f", {len(event.constituents)} constituents given" if event.constituents else ""
            return terms(event, without=["family", "day", "constituents"]) + given
        case recorded.FormatRaised():
            return "earlier releases can no longer open this ledger"
        case desk.ControlsSet():
            return f'{settings_in_words(event.settings())}. Reason: "{event.reason}".'
        case desk.ApprovalRequested():
            days = {None: "no day", date.min: "every day"}.get(event.first_day, f"from {event.first_day}")
            return f"holds {listed(event.families) or 'every index'} until approved: {days}"
        case desk.EntriesApproved():
            return f"entry {listed(list(map(str, event.entries)))}"
        case publication.PublicationHeld() | publication.PublishedInDoubt():
            findings = listed([f"{doubt.id} ({doubt.day})" for doubt in event.doubts], _MOST_NAMED)
            reason = getattr(event, "reason", None)
            return f'{findings}. Reason: "{reason}".' if reason else findings
        case publication.BulletinIssued():
            return "; ".join(_bulletin_parts(event)) or "the files of the days ahead are revised"
        case publication.BulletinDelivered():
            withheld = ", less the files that the gate withheld" * event.has_withheld
            return f"a folder has the bulletin of position {event.bulletin}{withheld}"
        case publication.CorrectedForward():
            return f"the days from {event.since} stand as published: {event.reason}"
        case decisions.MembershipChange():
            return f"{clause(event.rule)}: {event.evidence.summary}"
        case decisions.HoldingsAdjusted():
            steps = (step for step in event.adjustments if not securities or step.security in securities)
            return listed([f"{s.security} {s.change} ({s.cause})" for s in steps], _MOST_NAMED)
        case decisions.DayOpened() | decisions.DayClosed():
            shown = (row for row in event.indices if not indices or row.index_id in indices[1:])
            return listed([f"{row.index_id} {row.level:.4f}" for row in shown], 2)
        case real_time.ValuesPublished():
            values = (value for value in event.values if not indices or value.index_id in indices[1:])
            told = [f"{value.index_id} {value.level:.4f} {value.status}" for value in values]
            return f"{instant(event.time)}: {listed(told, 2)}"
        case decisions.ReferencePricesUsed():
            return (
                f"the weights of {counted(len(event.prices), 'line')} rest on the close of {event.reference}"
            )
        case decisions.ReviewHeld():
            return f"{clause(event.rule)}: {counted(sum(event.seats.values()), 'seat')}"
        case decisions.Restated() | recorded.FactWithdrawn() | real_time.Instructed():
            return event.reason
        case decisions.Warned():
            return event.message
    return ", ".join(_plain_fields(event))


def _bulletin_parts(bulletin: publication.BulletinIssued) -> Iterator[str]:
    def days(span: publication.Span) -> str:
        return f"{span.first}" if span.first == span.last else f"{span.first} to {span.last}"

    if bulletin.issued:
        yield f"issued {days(bulletin.issued)}"
    corrections = {"restated": bulletin.restated, "marked": bulletin.marked, "withdrew": bulletin.withdrawn}
    for verb, spans in corrections.items():
        if spans:
            yield f"{verb} {listed([f'{days(span)} of {index}' for index, span in spans.items()], 2)}"


def _plain_fields(event: Event) -> Iterator[str]:
    """For any other event, all that is not packed."""
    for field in attrs.fields(type(event)):
        value = getattr(event, field.name)
        if field.name in ("day", "index", "cause", "review") or value is None or value is False:
            continue
        if isinstance(value, tuple) and all(isinstance(item, str) for item in value):
            yield f"{field.name} {';'.join(value) or 'none'}"
        elif isinstance(value, tuple):
            yield f"{len(value):,} {field.name}"
        elif isinstance(value, str | int | float | date):
            yield f"{field.name.replace('_', ' ')} {value}"
