"""Each event of the ledger in one line, as `log` shows it."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from datetime import date

import attrs

from groundrules.domain import facts, index_days
from groundrules.domain.event import Event
from groundrules.domain.events import decisions, desk, feeds, publication, real_time, recorded
from groundrules.domain.wording import clause, counted, figure, instant, listed, percent
from ..read_model.desk import settings_in_words
from ..read_model.directory import Directory
from ..results.event_words import describe, terms

_MOST_NAMED = 4


def closes_in_words(
    event: Event, numbered: list[str], securities: Collection[str], directory: Directory
) -> str:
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


def event_in_words(
    event: Event, indices: list[str], securities: Collection[str], directory: Directory
) -> str:
    """An event in one line. Of the many indices or securities in it, those asked about are shown."""
    match event:
        case recorded.SuppliedWeights():
            weights = zip(directory.securities_of(event), event.weights, strict=True)
            told = [f"{name} {weight:g}" for name, (_, weight) in weights if name in (securities or [name])]
            return listed(told, 2 * _MOST_NAMED)
        case facts.FieldValues() if securities:
            told = [_field_value(name, value) for name, value in event.values if name in securities]
            return f"{event.field} from {event.effective}: {', '.join(told)}"
        case facts.SpinOff() if child := terms(event, only=event.CHILD_FIELDS):
            return f"{describe(event)}. The child has {child}"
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
        case decisions.ReviewAnnounced():
            moves = f"{listed(event.joining) or 'none'} to join, {listed(event.leaving) or 'none'} to leave"
            return f"{'indicative, ' * event.indicative}effective {event.effective}: {moves}"
        case decisions.ReserveListDrawn():
            return f"{clause(event.rule)}: the reserves, in order, are {listed(event.units) or 'none'}"
        case decisions.LimitsBound():
            told = [f"{percent(limit, 6)} on {name} bound {listed(on)}" for name, limit, on in event.limits]
            return "; ".join(told) or "no limit bound"
        case recorded.FindingAcknowledged() | recorded.AcknowledgementWithdrawn():
            return event.reason
        case decisions.Restated() | recorded.FactWithdrawn() | real_time.Instructed():
            return event.reason
        case decisions.Warned():
            return event.message
    return ", ".join(_plain_fields(event))


def _field_value(security: str, value: float | str | None) -> str:
    if value is None:
        return f"{security} has no value"
    return f"{security} has {value if isinstance(value, str) else figure(value, 15)}"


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
