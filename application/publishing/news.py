"""What has happened to a launch since some position of the ledger, as its subscribers need to hear it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

import attrs

from groundrules.domain import index_days
from groundrules.domain.events.recorded import LaunchWithdrawn
from groundrules.projections.audit.corrections import RESTATEMENT, Correction, corrections
from groundrules.projections.index_state.closes import last_close_at, last_session, launch_day
from groundrules.projections.read_model.as_known import STANDS, KnownLedger
from groundrules.storage import streams


class Withdrawal(NamedTuple):
    """The withdrawal of a launch, with all of its levels."""

    family: str
    reason: str
    entry: int
    position: int
    """The ledger's position just before it, at which the launch can still be read."""


def withdrawals(known: KnownLedger) -> dict[str, list[Withdrawal]]:
    """The withdrawals of each launch id, oldest first."""
    found = defaultdict(list)
    for envelope in known.store.read(streams.LAUNCHES):
        if envelope.topic == LaunchWithdrawn.TOPIC and (entry := envelope.stamp.entry) <= known.entry:
            event = envelope.open()
            assert isinstance(event, LaunchWithdrawn)
            (first,) = known.one("select first_position from entries where entry = :entry", entry=entry)
            before = known.position_before(first)
            found[event.family].append(Withdrawal(event.family, event.reason, entry, before))
    return dict(found)


_DaysByIndex = dict[str, set[date]]
_STOOD = STANDS.replace(":known", ":at")


@attrs.frozen
class News:
    """The closes of one launch that are new, changed or gone since a position."""

    family: str
    tonight: date | None
    """The latest session that is published. None if the launch was withdrawn."""
    issued: list[date]
    """The new closes, in order."""
    restated: _DaysByIndex
    """For each index, the closes that were replaced. Some may be among the new ones too."""
    marked: _DaysByIndex
    """Those that stand, and that a forward correction has marked with their error."""
    withdrawn: _DaysByIndex
    corrections: list[Correction]
    withdrawals: list[Withdrawal]

    @property
    def has_corrections(self) -> bool:
        """Whether anything that had been published has changed."""
        return bool(self.corrections or self.withdrawals or self.restated)


def news_since(known: KnownLedger, family: str, position: int, withdrawn: Sequence[Withdrawal]) -> News:
    """What is new since a position. `withdrawn` has every withdrawal of this launch id."""
    last, last_then = known.last_day(family), last_close_at(known, family, position)
    withdrawn_launches = [each for each in withdrawn if each.position >= position]
    replaced: _DaysByIndex = defaultdict(set)
    marked: _DaysByIndex = defaultdict(set)
    found = corrections(known, family, after=position) if last else []
    for each in found:
        (replaced if each.kind == RESTATEMENT else marked)[each.index].update(day.date for day in each.days)
    if withdrawn_launches:
        for index, day in _closes(known, family, "superseded_at > :at and superseded_at <= :known", position):
            replaced[index].add(day)
    restated: _DaysByIndex = defaultdict(set)
    standing: set[tuple[str, date]] = set()
    if last and replaced:
        first = min(map(min, replaced.values()))
        standing = set(_closes(known, family, _STOOD, known.position, first))
        # A restatement may also give an index closes on days on which it had none.
        added = standing.difference(_closes(known, family, _STOOD, position, first))
        for index, day in standing:
            if day in replaced.get(index, ()) or ((index, day) in added and day <= (last_then or date.min)):
                restated[index].add(day)
    gone = {index: {day for day in days if (index, day) not in standing} for index, days in replaced.items()}
    issued: list[date] = []
    if last:
        start = launch_day(known, family)
        start = start if withdrawn_launches or not last_then else index_days.shift(last_then, 1)
        issued = list(index_days.index_days(start, last))
    return News(
        family,
        last_session(known, family),
        issued,
        dict(restated),
        {index: days for index, days in marked.items() if days},
        {index: days for index, days in gone.items() if days},
        found,
        withdrawn_launches,
    )


def _closes(
    known: KnownLedger, family: str, condition: str, at: int, first: date = date.min
) -> Iterator[tuple[str, date]]:
    """Each index and day, from `first`, whose close meets a condition on the position `:at`."""
    rows = known.query(
        "select index_id, date from levels where index_id in (select index_id from indices where "
        f"family = :family) and date >= :first and {condition}",
        family=family,
        first=str(first),
        at=at,
    )
    return ((index, date.fromisoformat(day)) for index, day in rows)
