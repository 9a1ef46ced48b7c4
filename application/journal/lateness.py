"""Whether new input touches days that are already published."""

from __future__ import annotations

from collections.abc import Collection
from datetime import date

from groundrules.domain.events.recorded import FactWithdrawn
from groundrules.domain.facts import Fact
from groundrules.domain.messages import Message, call
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.storage import streams
from .entry import Entry


def last_published(known: KnownLedger, phase: str, families: Collection[str] = ()) -> date:
    """The last day that any of these launches, or any at all, has opened or closed."""
    families = families or {row.family for row in known.indices.values()}
    return max(filter(None, (known.last_day(family, phase) for family in families)), default=date.min)


def is_late(entry: Entry) -> bool:
    """Whether an entry could change a published figure."""
    return _latest_day_touched(entry) is not None


def lateness(entry: Entry) -> list[str]:
    """A warning, if an entry could change a published figure."""
    if (published := _latest_day_touched(entry)) is None:
        return []
    since = "" if entry.changes_from == date.min else f" from {entry.changes_from}"
    return [
        Message(
            f"This touches days that are published{since} (the latest is {published}). If a figure changes, ",
            call("publish"),
            " will show the effect, and ask whether to restate.",
        )
    ]


def _latest_day_touched(entry: Entry) -> date | None:
    """The last published day, if the entry reaches back to it. Only a fact is late for a day that is open."""
    known, first = entry.known, entry.changes_from
    if first is None or not known.indices or entry.decisions:
        return None
    if first <= (closed := last_published(known, "close", entry.families)):
        return closed
    if first > (opened := last_published(known, "open", entry.families)):
        return None
    late = (stream for stream in entry.events.streams if (streams.day_of(stream) or first) <= opened)
    events = (event for stream in late for event in entry.events.of_stream(stream))
    return opened if any(isinstance(event, Fact | FactWithdrawn) for event in events) else None
