"""The journal: one entry for each command that recorded input, and what has become of it."""

from __future__ import annotations

import json
from datetime import date, datetime

import attrs

from groundrules.domain.errors import NotFoundError
from groundrules.domain.messages import Message, call
from groundrules.storage.envelope import from_microseconds
from .as_known import KnownLedger
from .desk import Desk

_LARGEST_NUMBER = 2**62


@attrs.frozen
class JournalEntry:
    """One command that recorded input, and whether it has since been approved or undone."""

    entry: int
    command: str
    summary: str
    reason: str | None
    sources: tuple[str, ...]
    by: str
    recorded_at: datetime
    affects_from: date | None
    """The first index day that it could change; `date.min` if any could."""
    first_position: int
    position: int
    """Its events lie from `first_position` to here."""
    undoes: int | None
    undone_by: int | None
    needs_approval: bool
    """Whether it was made under four eyes, approved since or not."""
    approved_by: str | None


def entries(
    known: KnownLedger, first: int = 1, last: int | None = None, *, limit: int | None = None
) -> list[JournalEntry]:
    """Those numbered from `first` to `last`, in order. `limit` keeps only the latest."""
    rows = known.query(
        "select entry, command, summary, reason, sources, recorded_by, microseconds, affects_from, "
        "first_position, position, undoes from entries join commits using (position, first_position) "
        "where entry between :first and :last order by entry desc limit :limit",
        first=max(0, min(first, _LARGEST_NUMBER)),
        last=known.entry if last is None else max(0, min(last, known.entry)),
        limit=-1 if limit is None else min(limit, _LARGEST_NUMBER),
    )
    desk, undoers, found = Desk(known), undone(known), []
    for number, command, summary, reason, sources, by, microseconds, day, start, end, undoes in rows[::-1]:
        what = number, command, summary, reason, tuple(json.loads(sources))
        when = from_microseconds(microseconds), day and date.fromisoformat(day), start, end
        since = undoers.get(number), number in desk.requests, desk.approved_by.get(number)
        found.append(JournalEntry(*what, by, *when, undoes, *since))
    return found


def entry_numbered(known: KnownLedger, number: int) -> JournalEntry:
    """The entry with this number. An unknown number is refused."""
    for entry in entries(known, number, number):
        return entry
    words = f"The journal has no entry {number}: its last is {known.entry}. To list them: "
    raise NotFoundError(Message(words, call("entries")))


def entry_at(known: KnownLedger, position: int) -> int | None:
    """The entry that recorded the event at a position. None for what a run or real time wrote."""
    query = "select entry, first_position from entries where position >= :at order by position"
    row = known.one(query, at=position)
    return row[0] if row and row[1] <= position else None


def undone(known: KnownLedger) -> dict[int, int]:
    """Each entry that is undone, with the entry that undid it. Undoing an `undo` brings the first back."""
    found: dict[int, int] = {}
    query = "select entry, undoes from entries where undoes is not null and position <= :known"
    for number, undoes in sorted(known.query(query), reverse=True):
        if number not in found:
            found[undoes] = number
    return found


def cancellations(known: KnownLedger) -> dict[str, int]:
    """Each id that `cancel` was given, with the latest entry that cancelled it and is not undone."""
    rows = known.query("select entry, cancels from entries where cancels is not null and position <= :known")
    gone = undone(known) if rows else {}
    return {cancelled: number for number, cancelled in sorted(rows) if number not in gone}


def streams_written(known: KnownLedger, entry: JournalEntry) -> list[str]:
    """The streams to which an entry added events."""
    query = "select distinct stream from events where position between :first and :last order by 1"
    return [stream for (stream,) in known.query(query, first=entry.first_position, last=entry.position)]
