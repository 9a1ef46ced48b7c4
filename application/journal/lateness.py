"""Whether new input touches days that are already published."""

from __future__ import annotations

from collections.abc import Collection
from datetime import date

from groundrules.domain.events.recorded import FactWithdrawn
from groundrules.domain.facts import Fact
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.storage import streams
from .entry import Entry


def last_published(known: KnownLedger, phase: str, families: Collection[str] = ()) -> date:
    """The last day that any of these launches, or any at all, has opened or closed."""
    families = families or {row.family for row in known.indices.values()}
    return max(filter(None, (known.last_day(family, phase) for family in families)), default=date.min)


def lateness(entry: Entry) -> list[str]:
    """A warning if a finished entry touches published days. Only a fact is late for a day that is open."""
    known, affects_from, families = entry.known, entry.totals.affects_from, entry.totals.families
    if affects_from is None or not known.indices or entry.decisions:
        return []
    published = last_published(known, "close", families)
    if affects_from > published:
        published = last_published(known, "open", families)
        if affects_from > published:
            return []
        late = (s for s in entry.events.streams if (streams.day_of(s) or affects_from) <= published)
        if not any(
            isinstance(e, Fact | FactWithdrawn) for stream in late for e in entry.events.of_stream(stream)
        ):
            return []
    since = "" if affects_from == date.min else f" from {affects_from}"
    return [
        f"This touches days that are published{since} (the latest is {published}). If a figure changes, "
        "`groundrules publish` will show the effect and ask for --restate."
    ]
