"""How a published day was superseded, and what was recorded too late for it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from groundrules.domain import wording
from groundrules.domain.events.decisions import Restated
from groundrules.domain.messages import Message, call, option
from ..index_state.caveats import error_words, figures_differ
from ..index_state.closes import launch_position
from ..index_state.history import FIGURES
from ..index_state.moments import Moment
from ..read_model.as_known import STANDS, KnownLedger, fact_from_row
from ..read_model.journal import entries
from ..results import event_words
from ..results.answers import Restatement

_MOST_FACTS_TOLD = 3
_MOST_INPUTS_TOLD = 8
_NOUNS = {"prices": "prices", "rates": "rates", "security": "the details", "withholding": "withholding tax"}


def restatements(known: KnownLedger, index: str, moment: Moment) -> tuple[Restatement, ...]:
    """Each restatement that changed the index's figures of the moment's day, oldest first."""
    family = known.index(index).family
    superseded = known.query(
        "select superseded_at, entry from phases where family = :family and date = :day and phase = :phase "
        "and position > :launch and superseded_at <= :known order by position",
        launch=launch_position(known, family),
        family=family,
        day=str(moment.day),
        phase=moment.phase,
    )
    return tuple(filter(None, (_restatement(known, index, moment.day, *row) for row in superseded)))


def _restatement(
    known: KnownLedger, index: str, day: date, position: int, old_entry: int
) -> Restatement | None:
    """None if it changed only the other indices of a series, or other days."""
    figures = (
        f"select {', '.join(FIGURES)} from levels "
        "where index_id = :index and date = :day and position <= :known and"
    )
    old = known.one(f"{figures} superseded_at = :at", index=index, day=str(day), at=position)
    new = known.one(f"{figures} position > :at order by position", index=index, day=str(day), at=position)
    if old and new and not figures_differ(old, new):
        return None
    envelope = known.envelope_at(position)
    event = envelope.open()
    assert isinstance(event, Restated)
    _, at, by = known.recording(position)
    return Restatement(
        first_day=event.day,
        reason=event.reason,
        position=position,
        recorded_at=at,
        recorded_by=by,
        known_at=known.position_before(position),
        level_before=old and old[0],
        level_after=new and new[0],
        late_inputs=_late_inputs(known, day, old_entry, envelope.stamp.entry),
        total_return_before=old and old[1],
        total_return_after=new and new[1],
    )


def _late_inputs(known: KnownLedger, day: date, after: int, last: int | None = None) -> tuple[str, ...]:
    """What the journal's entries after one, up to another, recorded for a day or an earlier one."""
    told = []
    for entry in entries(known, after + 1, last):
        if entry.command != "launch" and (entry.affects_from or date.max) <= day:
            contents = "; ".join(_contents(known, day, entry.first_position, entry.position))
            what = f"{contents}." if contents else f"made entry {entry.entry}: {entry.summary}"
            why = f' The reason given: "{entry.reason}".' if entry.reason else ""
            told.append(f"On {wording.instant(entry.recorded_at)}, {entry.by} {what}{why}")
    return tuple(told)


def _contents(known: KnownLedger, day: date, first: int, last: int) -> Iterator[str]:
    span = {"first": first, "last": last, "day": str(day)}
    # The plus sign keeps SQLite from using the index of dates, where the positions narrow it far more.
    for verb, column, dated in (("withdrew", "superseded_at", "date"), ("recorded", "position", "+date")):
        query = f"select kind, fields from facts where {column} between :first and :last and {dated} <= :day"
        rows = known.query(f"{query} order by position", **span)
        for row in rows[:_MOST_FACTS_TOLD]:
            yield f"{verb} {event_words.describe(fact_from_row(*row), with_id=True)}"
        if len(rows) > _MOST_FACTS_TOLD:
            yield f"{verb} {wording.counted(len(rows) - _MOST_FACTS_TOLD, 'more fact')}"
    others = known.query(
        "select kind, coalesce(security, date, detail) from events where position between :first and :last "
        "and kind in ('prices', 'rates', 'security', 'withholding') "
        "and coalesce(date, '') <= :day order by position",
        **span,
    )
    for kind, noun in _NOUNS.items():
        if subjects := [subject for its_kind, subject in others if its_kind == kind]:
            yield f"recorded or withdrew {noun} of {wording.listed(subjects, _MOST_FACTS_TOLD)}"


def restatement_sentences(restatement: Restatement, published_before: Iterable[str]) -> Iterator[str]:
    """Who restated a day, why, and by how much. `published_before` says more of the old figures."""
    old, new = restatement.level_before, restatement.level_after
    yield (
        f"This day was restated by {restatement.recorded_by} on {wording.instant(restatement.recorded_at)}, "
        f'along with all days from {restatement.first_day}. The reason given: "{restatement.reason}".'
    )
    if restatement.late_inputs:
        yield "It had been published without the following:"
        yield from _indented(restatement.late_inputs)
    if old is not None and new is not None and figures_differ([old], [new]):
        yield f"The close had been published as {old:,.4f}, and became {new:,.4f}{error_words(old, new)}."
    elif old is not None:
        fate = "was withdrawn" if new is None else "stayed so"
        yield f"The close had been published as {old:,.4f}, and {fate}."
    old, new = restatement.total_return_before, restatement.total_return_after
    if old is not None and new is not None and figures_differ([old], [new]):
        yield f"Its total return had been {old:,.4f}, and became {new:,.4f}{error_words(old, new)}."
    yield from published_before
    yield Message("To see what was published before, add ", option(known_at=restatement.known_at), ".")


def pending_sentences(known: KnownLedger, family: str, day: date) -> Iterator[str]:
    """Input for this day or earlier that came after the last run that published anything."""
    (entry,) = known.one(
        f"select entry from phases where family = :family and {STANDS} order by date desc, position desc",
        family=family,
    )
    if late := _late_inputs(known, day, entry):
        yield "Recorded after these figures, and so not in them:"
        yield from _indented(late)
        yield Message("To see whether they would change: ", call("publish", family, dry_run=True))


def _indented(inputs: Sequence[str]) -> Iterator[str]:
    yield from (f"  {words}" for words in inputs[:_MOST_INPUTS_TOLD])
    if len(inputs) > _MOST_INPUTS_TOLD:
        yield Message(f"  ... and {len(inputs) - _MOST_INPUTS_TOLD:,} more. To list them: ", call("entries"))
