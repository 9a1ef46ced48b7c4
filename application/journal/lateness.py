"""Whether new input touches days that are already published."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date

from groundrules.projections.read_model.as_known import KnownLedger


def last_published(known: KnownLedger, phase: str) -> date:
    """The last day that any index has opened, or closed."""
    families = {row.family for row in known.indices.values()}
    return max(filter(None, (known.last_day(family, phase) for family in families)), default=date.min)


def lateness(known: KnownLedger, affects_from: date | None, fact_days: Iterable[date]) -> list[str]:
    """A warning if published days are touched. Only a fact is late for a day that real time has opened."""
    if affects_from is None or not known.indices:
        return []
    published = last_published(known, "close")
    if affects_from > published:
        published = last_published(known, "open")
        if affects_from > published or all(day > published for day in fact_days):
            return []
    since = "" if affects_from == date.min else f" from {affects_from}"
    return [
        f"This touches days that are published{since} (the latest is {published}). If a figure changes, "
        "`groundrules run` will show the effect and ask for --restate."
    ]
