"""`record`: add a whole batch to the ledger or none of it, with a word on what looks wrong or is late."""

from __future__ import annotations

from groundrules.domain.facts import Fact
from groundrules.projections.read_model.database import ReadModel
from ..checks.material import CheckInputs
from ..checks.mentions import Mentions, mentions
from ..journal.batch import Batch
from ..journal.entry import Entry
from ..journal.lateness import lateness
from ..journal.retry import retrying
from .draft import RecordOptions, RecordResult, draft


def checked_draft(
    model: ReadModel, batch: Batch, options: RecordOptions
) -> tuple[Entry, RecordResult, Mentions]:
    """The checks read the entry while it is in memory, which spares reading it back."""
    entry, result = draft(model, batch, options)
    noticed = (
        mentions(CheckInputs(entry.known, entry.inputs.entry, entry.events)) if entry.events else Mentions()
    )
    result.warnings += noticed.warnings
    return entry, result, noticed


def record(model: ReadModel, batch: Batch, options: RecordOptions, *, by: str) -> RecordResult:
    def attempt() -> RecordResult:
        entry, result, noticed = checked_draft(model, batch, options)
        fact_days = (fact.day for _, fact in entry.events if isinstance(fact, Fact))
        result.warnings += lateness(entry.known, result.affects_from, fact_days)
        entry.commit(by)
        noticed.keep()
        return result

    result = retrying(attempt)
    result.position = model.follow()
    return result
