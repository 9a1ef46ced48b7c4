"""What kept an index back in a period: holds of its closes, and spells of held or indicative real time."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from typing import NamedTuple

import attrs

from groundrules.domain.events import real_time
from groundrules.domain.events.publication import FILES, LIVE
from groundrules.domain.real_time.valuation import Instructions
from groundrules.domain.rulebook.groups import family_of
from groundrules.domain.wording import instant
from ..index_state import real_time_values
from ..index_state.caveats import size_of
from ..index_state.closes import last_close_at
from ..read_model.as_known import STANDS, KnownLedger
from ..read_model.desk import accepted_findings

_REAL_TIME_HOLD, _INDICATIVE = "real-time hold", "indicative"
_SPELLS = {
    real_time.IndexHeld: (_REAL_TIME_HOLD, "held", real_time.IndexReleased),
    real_time.IndicativeDeclared: (_INDICATIVE, _INDICATIVE, real_time.IndicativeEnded),
}
"""Each instruction that starts a spell: the spell's kind, its outcome while it lasts, and what ends it."""
_WHAT_WENT_OUT = {FILES: " Files that look ahead to this day went out.", LIVE: " Real time opened this day."}


@attrs.frozen
class HeldDay:
    """A hold that an attempt to publish met or went past, or an interruption of real-time values."""

    date: date
    id: str
    kind: str
    security: str | None
    cause: str
    indices: tuple[str, ...]
    impact_bp: float
    """The largest likely error of an index, or 0 where that is not known."""
    outcome: str
    """`held`, if it still is; `acknowledged`; `cleared`; or `published through`, if somebody went past it.

    In real time it is `held`, `indicative`, `released`, or `lasted to the close`.
    """
    reason: str | None = None
    """What was said in going past it, or in ending it."""
    by: str | None = None


class _Given(NamedTuple):
    """An operator's instruction, with the session that was in progress or about to open."""

    event: real_time.Instructed
    day: date
    at: datetime
    by: str


class _Spell(NamedTuple):
    """One index's spell of held or indicative values. `row` names no index, and says nothing of its end."""

    since: datetime
    index_id: str
    row: HeldDay
    ended: _Given | None


def holds(known: KnownLedger, start: date, end: date) -> list[HeldDay]:
    """The holds of a period's days, at the close and in real time, by day."""
    return sorted([*_of_closes(known, start, end), *_in_real_time(known, start, end)], key=lambda r: r.date)


def _of_closes(known: KnownLedger, start: date, end: date) -> Iterator[HeldDay]:
    accepted = accepted_findings(known)
    for dated, finding, kind, security, cause, outcome, ids, impact, reason, position in known.query(
        "select date, id, kind, security, cause, outcome, json_group_array(distinct index_id), "
        "max(impact_bp), max(reason), max(position) from doubts "
        "where date between :start and :end and position <= :known "
        "group by date, id, outcome order by date, max(impact_bp) desc, id",
        start=str(start),
        end=str(end),
    ):
        day, indices, by = date.fromisoformat(dated), tuple(sorted(json.loads(ids))), None
        if outcome != "held":
            cause += _WHAT_WENT_OUT.get(outcome, "")
            outcome, by = "published through", known.recording(position).by
        elif finding in accepted:
            outcome = "acknowledged"
        elif all(_has_gone_on(known, family, day, position) for family in set(map(family_of, indices))):
            outcome = "cleared"
        # Release 1.1 stored a pending restatement's cures as text, after these words.
        cause = " ".join(cause.partition("\nNothing was restated.")[0].split())
        size = size_of(known, security, impact)
        yield HeldDay(day, finding, kind, security or None, cause, indices, size, outcome, reason, by)


def _has_gone_on(known: KnownLedger, family: str, day: date, held_at: int) -> bool:
    """Whether a launch has published a day since it was held on it, or has been withdrawn.

    A hold for a restatement is of a day that is published already, so having the day is not enough.
    """
    query = "select 1 from phases where family = :family and date >= :day and phase != 'open'"
    later = known.one(f"{query} and position > :at and {STANDS}", family=family, day=str(day), at=held_at)
    return bool(later) or known.last_day(family) is None


def _in_real_time(known: KnownLedger, start: date, end: date) -> Iterator[HeldDay]:
    """One row for each spell that lasted into the period, however many indices of a series it covered."""
    given = list(_instructions(known))
    spells = [*_by_operators(given), *_by_the_limit(known, given, start, end)]
    indices: dict[HeldDay, list[str]] = defaultdict(list)
    for _, index, row, ended in sorted(spells, key=lambda spell: (spell.row.date, *spell[:2])):
        if row.date <= end and (not ended or ended.day >= start):
            if ended:
                row = attrs.evolve(row, outcome="released", reason=ended.event.reason, by=ended.by)
            indices[row].append(index)
    return (attrs.evolve(row, indices=tuple(its)) for row, its in indices.items())


def _instructions(known: KnownLedger) -> Iterator[_Given]:
    stored = known.store.read(real_time_values.INSTRUCTIONS)
    query = "select position from events where stream = :stream and position <= :known order by position"
    positions = known.query(query, stream=real_time_values.INSTRUCTIONS) if stored else []
    for envelope, (position,) in zip(stored, positions, strict=False):
        event = envelope.open()
        assert isinstance(event, real_time.Instructed)
        family = family_of(event.index)
        closed = last_close_at(known, family, position) or date.min
        sessions = known.sessions(family, closed) if known.last_day(family) else known.sessions_of(None)
        yield _Given(event, sessions.shift(closed, 1), envelope.recorded_at, envelope.stamp.by)


def _first(given: list[_Given], kind: type[real_time.Instructed], index: str) -> _Given | None:
    return next((each for each in given if type(each.event) is kind and each.event.index == index), None)


def _row(day: date, kind: str, cause: str, outcome: str) -> HeldDay:
    return HeldDay(day, f"{kind.replace(' ', '-')}-{day}", kind, None, cause, (), 0.0, outcome)


def _by_operators(given: list[_Given]) -> Iterator[_Spell]:
    for count, (event, day, at, by) in enumerate(given, 1):
        if type(event) in _SPELLS:
            kind, outcome, ending = _SPELLS[type(event)]
            row = _row(day, kind, f'On {instant(at)}, {by} gave the reason: "{event.reason}".', outcome)
            yield _Spell(at, event.index, row, _first(given[count:], ending, event.index))


def _by_the_limit(known: KnownLedger, given: list[_Given], start: date, end: date) -> Iterator[_Spell]:
    for family, dated in known.query(
        "select distinct family, date from beats where date between :start and :end and position <= :known "
        f"and instr(levels, '\"{real_time.HELD}\"')",
        start=str(start),
        end=str(end),
    ):
        day, were_held = date.fromisoformat(dated), set[str]()
        outcome = "lasted to the close" if (known.last_day(family) or day) >= day else "held"
        for levels, version in known.query(
            "select levels, version from beats where family = :family and date = :day and position <= :known "
            "order by time",
            family=family,
            day=dated,
        ):
            held = {index for index, _, status in json.loads(levels) if status == real_time.HELD}
            if newly_held := held - were_held:
                beat = real_time_values.event_at(known.store, day, version, real_time.ValuesPublished)
                cause = f"From {instant(beat.time)}, the ticks gave a move past the operating limit."
                instructed = Instructions(each.event for each in given[: beat.instructions]).held
                that_day = [each for each in given[beat.instructions :] if each.day == day]
                for index in newly_held - instructed:
                    release = _first(that_day, real_time.IndexReleased, index)
                    yield _Spell(beat.time, index, _row(day, _REAL_TIME_HOLD, cause, outcome), release)
            were_held = held
