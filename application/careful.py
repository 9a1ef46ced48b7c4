"""Recording and cancelling as an operator wants them: with a word on whatever looks wrong or comes late."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date

import attrs

from ..domain.facts import Fact
from ..projections.known import Known
from ..projections.read_model import ReadModel
from .batch import Batch
from .cancel import Cancellation
from .checks.material import Material
from .checks.mentions import Mentions, mentions
from .entry import Entry
from .record import RecordOptions, RecordResult, draft
from .retry import retrying


@attrs.frozen
class CheckedCancellation(Cancellation):
    warnings: list[str] = attrs.Factory(list)


def checked_draft(
    model: ReadModel, batch: Batch, options: RecordOptions
) -> tuple[Entry, RecordResult, Mentions]:
    """The checks read the entry while it is in memory, which spares reading it back."""
    entry, result = draft(model, batch, options)
    noticed = (
        mentions(Material(entry.known, entry.inputs.entry, entry.events)) if entry.events else Mentions()
    )
    result.warnings += noticed.warnings
    return entry, result, noticed


def record_and_check(model: ReadModel, batch: Batch, options: RecordOptions, *, by: str) -> RecordResult:
    def attempt() -> RecordResult:
        entry, result, noticed = checked_draft(model, batch, options)
        fact_days = (fact.day for _, fact in entry.events if isinstance(fact, Fact))
        result.warnings += _lateness(entry.known, result.affects_from, fact_days)
        entry.commit(by)
        noticed.keep()
        return result

    result = retrying(attempt)
    result.position = model.follow()
    return result


def after_cancelling(known: Known, done: Cancellation) -> CheckedCancellation:
    warnings = []
    if (day := done.affects_from) is not None:
        noticed = mentions(Material(known), [day])
        noticed.keep()
        is_quote = done.id.startswith(("price:", "prices:", "rate:"))
        warnings = [*noticed.warnings, *_lateness(known, day, [] if is_quote else [day])]
    return CheckedCancellation(done.id, done.summary, day, warnings)


def last_published(known: Known, phase: str) -> date:
    """The last day that any index has opened, or closed."""
    families = {row.family for row in known.indices.values()}
    return max(filter(None, (known.last_day(family, phase) for family in families)), default=date.min)


def _lateness(known: Known, affects_from: date | None, fact_days: Iterable[date]) -> list[str]:
    """A day that real time has opened still awaits its closes, so only a fact is late for it."""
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
