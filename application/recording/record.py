"""`record`: add a whole batch to the ledger or none of it, with a word on what looks wrong or is late."""

from __future__ import annotations

from groundrules.domain.facts import Fact
from groundrules.projections.read_model.database import ReadModel
from ..checks.check_inputs import CheckInputs
from ..checks.new_findings import NewFindings, new_findings
from ..journal.batch import Batch
from ..journal.entry import Entry
from ..journal.lateness import lateness
from ..journal.retry import retrying
from .draft import RecordOptions, RecordResult, draft


def checked_draft(
    model: ReadModel, batch: Batch, options: RecordOptions
) -> tuple[Entry, RecordResult, NewFindings]:
    """The entry that would record a batch, with what the checks find in it."""
    entry, result = draft(model, batch, options)
    findings = (
        new_findings(CheckInputs(entry.known, entry.inputs.entry, entry.events))
        if entry.events
        else NewFindings()
    )
    result.warnings += findings.warnings
    return entry, result, findings


def record(model: ReadModel, batch: Batch, options: RecordOptions, *, by: str) -> RecordResult:
    def attempt() -> RecordResult:
        entry, result, findings = checked_draft(model, batch, options)
        fact_days = (fact.day for _, fact in entry.events if isinstance(fact, Fact))
        result.warnings += lateness(entry.known, result.affects_from, fact_days)
        entry.commit(by)
        findings.keep()
        return result

    result = retrying(attempt)
    result.position = model.follow()
    return result
