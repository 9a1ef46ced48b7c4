"""Each spell in which an index's real-time values were held or only indicative, with the reasons given."""

from __future__ import annotations

import json
from collections.abc import Iterator
from datetime import date, datetime
from typing import NamedTuple

import attrs

from groundrules.domain.events.real_time import (
    HELD,
    IndexHeld,
    IndexReleased,
    IndicativeDeclared,
    IndicativeEnded,
    Instructed,
    ValuesPublished,
)
from groundrules.domain.real_time.valuation import Instructions
from groundrules.domain.rulebook.groups import family_of
from ..index_state import real_time_values
from ..index_state.closes import last_close_at
from ..read_model.as_known import KnownLedger

REAL_TIME_HOLD, INDICATIVE_SPELL = "real-time hold", "indicative"


class Given(NamedTuple):
    """An operator's instruction, with the session that was in progress or about to open."""

    event: Instructed
    day: date
    at: datetime
    by: str


@attrs.frozen
class Interruption:
    """One spell of one index."""

    kind: str
    index: str
    day: date
    since: datetime
    begun: Given | None
    """None for a hold by the operating limit."""
    ended: Given | None
    """None while it lasts, and for a hold by the limit that lasted to the close."""


def interruptions(known: KnownLedger, start: date, end: date) -> list[Interruption]:
    """The spells that lasted into a period, oldest first."""
    given = list(_instructions(known))
    spells = [*_by_operators(given), *_by_the_limit(known, given, start, end)]
    within = (each for each in spells if each.day <= end and (not each.ended or each.ended.day >= start))
    return sorted(within, key=lambda each: (each.day, each.since, each.index))


def _instructions(known: KnownLedger) -> Iterator[Given]:
    for envelope in known.store.read(real_time_values.INSTRUCTIONS):
        event = envelope.open()
        assert isinstance(event, Instructed)
        query = "select position from commits where microseconds >= :at order by microseconds, position"
        (position,) = known.one(query, at=envelope.stamp.microseconds) or (known.position + 1,)
        if position > known.position:
            return
        family = family_of(event.index)
        closed = last_close_at(known, family, position) or date.min
        sessions = known.sessions(family, closed) if known.last_day(family) else known.sessions_of(None)
        yield Given(event, sessions.shift(closed, 1), envelope.recorded_at, envelope.stamp.by)


def _next(given: list[Given], after: int, kind: type[Instructed], index: str) -> Given | None:
    return next(
        (each for each in given[after:] if type(each.event) is kind and each.event.index == index), None
    )


def _by_operators(given: list[Given]) -> Iterator[Interruption]:
    kinds = {
        IndexHeld: (REAL_TIME_HOLD, IndexReleased),
        IndicativeDeclared: (INDICATIVE_SPELL, IndicativeEnded),
    }
    for count, begun in enumerate(given, 1):
        for opening, (kind, ending) in kinds.items():
            if isinstance(begun.event, opening):
                index = begun.event.index
                yield Interruption(
                    kind, index, begun.day, begun.at, begun, _next(given, count, ending, index)
                )


def _by_the_limit(known: KnownLedger, given: list[Given], start: date, end: date) -> Iterator[Interruption]:
    period = {"start": str(start), "end": str(end)}
    for family, dated in known.query(
        "select distinct family, date from beats where date between :start and :end and position <= :known "
        f"and instr(levels, '\"{HELD}\"')",
        **period,
    ):
        day, were_held = date.fromisoformat(dated), set[str]()
        for levels, version in known.query(
            "select levels, version from beats where family = :family and date = :day and position <= :known "
            "order by time",
            family=family,
            day=dated,
        ):
            held = {index for index, _, status in json.loads(levels) if status == HELD}
            if newly_held := held - were_held:
                beat = real_time_values.event_at(known.store, day, version, ValuesPublished)
                instructed = Instructions(each.event for each in given[: beat.instructions]).held
                for index in newly_held - instructed:
                    release = _next(given, beat.instructions, IndexReleased, index)
                    ended = release if release and release.day == day else None
                    yield Interruption(REAL_TIME_HOLD, index, day, beat.time, None, ended)
            were_held = held
