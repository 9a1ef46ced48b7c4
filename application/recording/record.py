"""`record`: add a whole batch to the ledger or none of it, with a word on what looks wrong or is late."""

from __future__ import annotations

from contextlib import suppress

from groundrules.domain.errors import LedgerError
from groundrules.projections.read_model.database import ReadModel
from ..calculation.sharing import Jobs
from ..checks.new_findings import NewFindings, new_findings
from ..journal.batch import Batch
from ..journal.entry import Entry
from ..journal.lateness import lateness
from ..journal.retry import retrying
from .draft import RecordOptions, RecordResult, draft

# Round figures for an entry so long that the read model follows it for longer than a worker takes to start.
_EVENTS_WORTH_A_WORKER, _DAYS_WORTH_A_WORKER = 50_000, 2000


def checked_draft(model: ReadModel, batch: Batch, options: RecordOptions) -> tuple[Entry, RecordResult]:
    """The entry that would record a batch, with what the checks find in it."""
    entry, result = draft(model, batch, options)
    result.warnings += _findings(entry).warnings
    return entry, result


def record(
    model: ReadModel, batch: Batch, options: RecordOptions, *, by: str, jobs: Jobs | None = None
) -> RecordResult:
    """Record a batch as one entry by this author. `jobs` may lend a second process for a long history."""

    def attempt() -> RecordResult:
        entry, result = draft(model, batch, options)
        result.entry, warnings = commit_and_check(entry, by, jobs)
        result.warnings += warnings
        return result

    result = retrying(attempt)
    result.position = model.follow()
    return result


def commit_and_check(entry: Entry, by: str, jobs: Jobs | None = None) -> tuple[int | None, list[str]]:
    """Commit a finished entry. Gives its number, and warnings of what looks wrong, is late or must wait."""
    late = lateness(entry)
    is_long = (
        len(entry.events) >= _EVENTS_WORTH_A_WORKER or len(entry.events.priced_dates) >= _DAYS_WORTH_A_WORKER
    )
    if jobs is None or not jobs.has_spare_core or not is_long:
        findings, number = _findings(entry), entry.commit(by)
    else:
        number, checked = entry.commit(by), None
        # If the worker fails, this process follows the ledger itself afterwards.
        with suppress(LedgerError), jobs.started(ReadModel.follow, [()]) as followed:
            checked = _findings(entry)
            next(followed)
        findings = checked or _findings(entry)
    findings.keep()
    return number, [*findings.warnings, *late, *entry.warnings]


def _findings(entry: Entry) -> NewFindings:
    return new_findings(entry.drafted) if entry.events else NewFindings()
