"""Where a decision came from: its event, its cause, and who recorded that."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import groupby, takewhile
from operator import attrgetter
from typing import TypeVar

import attrs

from groundrules.domain import index_days, wording
from groundrules.domain.causes import LAUNCH, CauseKind, read_cause
from groundrules.domain.event import Event
from groundrules.domain.events.decisions import Decision, Evidence, ReviewAnnounced
from groundrules.domain.events.recorded import Amendment
from groundrules.domain.facts import Fact, FieldValues
from groundrules.domain.rulebook import measures
from groundrules.storage import streams
from ..index_state.closes import launch_position
from ..index_state.moments import Moment
from ..read_model.as_known import STANDS, FactVersion, KnownLedger, fact_from_row
from ..read_model.notices import KnownNotice, notices_of
from ..results import event_words
from ..results.answers import Cause, Comparison, Rank
from ..results.rows import Rows

_DecisionT = TypeVar("_DecisionT", bound=Decision)
_EVENTS_PER_READ = 500
"""It only bounds the memory that one query takes."""


def events_at(
    known: KnownLedger, places: Iterable[tuple[str, int]]
) -> Iterator[tuple[tuple[str, int], Event]]:
    """The events at these streams and versions, each with its place. Neighbours are read together."""
    numbered = enumerate(sorted(set(places)))
    for (stream, *_), run in groupby(numbered, lambda n: (n[1][0], n[1][1] - n[0], n[0] // _EVENTS_PER_READ)):
        versions = [version for _, (_, version) in run]
        for envelope in known.store.read(stream, gt=versions[0] - 1, lte=versions[-1]):
            yield (stream, envelope.originator_version), envelope.open()


def phase_end(known: KnownLedger, family: str, moment: Moment) -> tuple[int, int]:
    """The position at which a moment's opening or close ends, and the journal entry that it rests on."""
    position, entry = known.one(
        "select position, entry from phases "
        f"where family = :family and date = :day and phase = :phase and {STANDS}",
        family=family,
        day=str(moment.day),
        phase=moment.phase,
    )
    return position, entry


def decisions_back_from(
    known: KnownLedger, family: str, kind: type[_DecisionT], moment: Moment, index: str | None = None
) -> Iterator[_DecisionT]:
    """The decisions of a kind up to a moment, the latest first. `index` keeps to it and its whole series."""
    query = (
        "select position from events where position <= :end and stream = :stream and kind = :kind "
        f"and (:index is null or index_id in (:index, :family)) and {STANDS} order by position desc"
    )
    terms = {"index": index, "family": family, "stream": streams.of_family(family)}
    end, name = phase_end(known, family, moment)[0], kind.TOPIC.rpartition(".")[0]
    while row := known.one(query, end=end, kind=name, **terms):
        if isinstance(event := known.envelope_at(row[0]).open(), kind):
            yield event
        end = row[0] - 1


def latest_decision(
    known: KnownLedger, family: str, kind: type[_DecisionT], moment: Moment, index: str | None = None
) -> _DecisionT | None:
    """The first of `decisions_back_from`, if there is any."""
    return next(decisions_back_from(known, family, kind, moment, index), None)


def coming_review(known: KnownLedger, family: str, moment: Moment) -> ReviewAnnounced | None:
    """The latest announcement of the next review to take effect. An amendment may have called one off."""
    if not any(rulebook.review for _, rulebook in known.rulebooks(family)):
        return None
    announced = decisions_back_from(known, family, ReviewAnnounced, moment)
    to_come = takewhile(lambda each: each.effective > moment.day, announced)
    standing = (each for each in to_come if not _is_called_off(known, family, each, moment.day))
    return min(standing, key=attrgetter("effective"), default=None)


def _is_called_off(known: KnownLedger, family: str, announced: ReviewAnnounced, by: date) -> bool:
    """A firm announcement outlasts a change of schedule, and an indicative one does not."""
    then, now = (known.rulebook(family, day).review for day in (announced.day, by))
    if announced.indicative and then != now:
        return True
    adopted = (
        f"select cause from rulebooks where family = :family and date > :after and date <= :day and {STANDS}"
    )
    amendments = known.facts(f"id in ({adopted})", family=family, after=str(announced.day), day=str(by))
    return any(
        isinstance(fact, Amendment)
        and fact.holds_a_review(known.rulebook(family, index_days.shift(fact.day, -1)))
        for _, fact in amendments
    )


def facts_public_at(known: KnownLedger, close: date, near: date) -> list[Fact]:
    """The facts from a day on that were announced by then, or that state no announcement and are near.

    One that is addressed to an index, such as an amendment, needs notice however far off it is.
    """
    due = "date <= :near or json_extract(fields, '$.index') is not null"
    public = f"coalesce(json_extract(fields, '$.announced') <= :day, {due})"
    return [fact for _, fact in known.facts(f"date >= :day and {public}", day=str(close), near=str(near))]


def ids_announced_after(known: KnownLedger, close: date, first: date, last: date) -> set[str]:
    """The ids of the facts of some days that had not been announced by a close."""
    rows = known.query(
        "select id from facts where date between :first and :last "
        f"and json_extract(fields, '$.announced') > :day and {STANDS}",
        day=str(close),
        first=str(first),
        last=str(last),
    )
    return {fact_id for (fact_id,) in rows}


def replaced_values(versions: Sequence[FactVersion]) -> dict[tuple[int, str], int]:
    """The values of fields that a correction overrides, by position and security, each with its position.

    A correction withdraws nothing: it is a later fact for the same field and date. `versions` are by id.
    """
    replaced, overriding = {}, dict[tuple[str, date | None, str], int]()
    for position, fact, withdrawn_at in reversed(versions):
        if isinstance(fact, FieldValues) and withdrawn_at is None:
            for security, _ in fact.values:
                key = fact.field, fact.effective, security
                if key in overriding:
                    replaced[position, security] = overriding[key]
                overriding[key] = position
    return replaced


def comparison(evidence: Evidence) -> Comparison:
    """A decision's stored evidence, as an answer gives it."""
    ranks = Rows(Rank, (Rank(rank, unit, cap) for unit, rank, cap in evidence.ranks))
    return Comparison(evidence.summary, evidence.ranked_at, ranks, evidence.measure)


def cause_of(known: KnownLedger, family: str, cause: str, decided_at: int | None = None) -> Cause:
    """What a cause's id stands for. A fact is given as it stood at the decision's position, or else now."""
    decided_at = decided_at or known.position + 1
    if cause == LAUNCH:
        position = launch_position(known, family)
        day, rulebook = known.one("select date, rulebook from rulebooks where position = :at", at=position)
        words = f"the launch at the close of {day}, under the rulebook {rulebook}"
        return recorded(known, Cause(cause, words, "launch", {"date": day, "rulebook": rulebook}), position)
    query = (
        "select position, kind, fields from facts where id = :id and position < :at order by position desc"
    )
    if row := known.one(query, id=cause, at=decided_at):
        fact = fact_from_row(*row[1:])
        words = event_words.describe(fact, with_id=True)
        sent = notices_of(known, [cause]).get(cause, ())
        notices = tuple(_notice_sentence(known, each) for each in sent if each.position < decided_at)
        fields = event_words.stated_fields(fact)
        return recorded(known, Cause(cause, words, fact.kind, fields, notices=notices), row[0])
    # A row's `joined` date stands for an addition, whose id is made of the two.
    query = (
        "select position, security, json_extract(fields, '$.joined') as day from securities "
        "where position < :at and instr(:id, security) = 1 and security || '-joined-' || day = :id "
        "order by position desc"
    )
    if read_cause(cause).kind is CauseKind.FACT and (row := known.one(query, id=cause, at=decided_at)):
        _, security, day = row
        words = f"the row of {security} in the securities table, which says that it joined on {day}"
        return recorded(known, Cause(cause, words, "security", {"security": security, "joined": day}), row[0])
    return Cause(cause, read_cause(cause).words)


def row_as_cause(known: KnownLedger, security: str) -> Cause | None:
    """A security's row in the securities table. A spun-off child may have none."""
    row = known.one(f"select position from securities where security = :id and {STANDS}", id=security)
    words = f"the row of {security} in the securities table"
    return recorded(known, Cause(security, words, "security"), row[0]) if row else None


def recorded(known: KnownLedger, cause: Cause, position: int) -> Cause:
    """A cause with the author and time of the event at a position."""
    _, at, by = known.recording(position)
    return attrs.evolve(cause, position=position, recorded_at=at, recorded_by=by)


def _notice_sentence(known: KnownLedger, sent: KnownNotice) -> str:
    """What a notice said, where it came from, and who recorded it."""
    _, at, by = known.recording(sent.position)
    source = f" from {sent.notice.source}" if sent.notice.source else ""
    return f"{sent.notice.sentence()} Recorded{source} by {by} on {wording.instant(at)}."


def cause_sentences(lead: str, cause: Cause) -> Iterator[str]:
    """A sentence that ends with a cause, and then one for each notice behind it."""
    yield f"{lead} {cause_sentence(cause)}"
    yield from (f"    Notice: {words}" for words in cause.notices)


def cause_sentence(cause: Cause) -> str:
    """The cause as the end of a sentence, and then who recorded it when."""
    if cause.recorded_at is None:
        return f"{cause.words}."
    when = wording.instant(cause.recorded_at)
    return f"{cause.words}. It was recorded by {cause.recorded_by} on {when} (position {cause.position})."


def ranks_sentence(compared: Comparison, day: date) -> str:
    """The ranking that a decision of this day rested on, in words."""
    when = f"the close of {compared.ranked_at}" if compared.ranked_at else f"the open of {day}"
    ranks = "; ".join(
        f"{rank.rank}. {rank.unit} {measures.shown(compared.measure, rank.cap)}" for rank in compared.ranks
    )
    return f"Ranks and {measures.plural(compared.measure)} compared, at {when}: {ranks}."
