"""`record`: add a whole batch to the ledger or none of it, with a word on what looks wrong or is late."""

from __future__ import annotations

from groundrules.projections.read_model.database import ReadModel
from ..checks.new_findings import NewFindings, new_findings
from ..journal.batch import Batch
from ..journal.entry import Entry
from ..journal.lateness import lateness
from ..journal.retry import retrying
from .draft import RecordOptions, RecordResult, draft


def checked_draft(model: ReadModel, batch: Batch, options: RecordOptions) -> tuple[Entry, RecordResult]:
    """The entry that would record a batch, with what the checks find in it."""
    entry, result = draft(model, batch, options)
    result.warnings += _findings(entry).warnings
    return entry, result


def record(model: ReadModel, batch: Batch, options: RecordOptions, *, by: str) -> RecordResult:
    def attempt() -> RecordResult:
        entry, result = draft(model, batch, options)
        result.entry, warnings = commit_and_check(entry, by)
        result.warnings += warnings
        return result

    result = retrying(attempt)
    result.position = model.follow()
    return result


def commit_and_check(entry: Entry, by: str) -> tuple[int | None, list[str]]:
    """Commit a finished entry. Gives its number, and warnings of what looks wrong, is late or must wait."""
    findings, late = _findings(entry), lateness(entry)
    number = entry.commit(by)
    findings.keep()
    return number, [*findings.warnings, *late, *entry.warnings]


def _findings(entry: Entry) -> NewFindings:
    return new_findings(entry.drafted) if entry.events else NewFindings()
