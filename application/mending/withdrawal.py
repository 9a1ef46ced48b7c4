"""What `cancel` and `undo` share: their result, the commit, and the withdrawal of a launch."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from datetime import date

import attrs

from groundrules.domain.events.decisions import Restated
from groundrules.domain.events.recorded import IndexLaunched, LaunchWithdrawn
from groundrules.projections.read_model.database import ReadModel
from groundrules.storage import streams
from ..calculation.inputs import Inputs
from ..journal.entry import Entry
from ..journal.retry import retrying
from ..recording.record import commit_and_check


@attrs.frozen
class Cancellation:
    """What `cancel` or `undo` did."""

    id: str
    """What was cancelled, or `entry:N` for an entry that was undone."""
    summary: str
    affects_from: date | None
    """The first index day that could change; None if none could."""
    warnings: list[str] = attrs.Factory(list)
    entry: int | None = None
    """Its number in the journal. None if there was nothing left to withdraw."""
    proposal: str = attrs.Factory(lambda self: self.summary, takes_self=True)
    """The summary as a preview gives it: `Would cancel E7.`"""


def committed(model: ReadModel, drafter: Callable[[], tuple[Entry, Cancellation]], by: str) -> Cancellation:
    """Draft a withdrawal and commit it, drafting it again if another writer gets there first."""

    def attempt() -> Cancellation:
        entry, done = drafter()
        number, warnings = commit_and_check(entry, by)
        return attrs.evolve(done, entry=number, warnings=[*done.warnings, *warnings])

    done = retrying(attempt)
    model.follow()
    return done


def withdraw_launch(entry: Entry, launch: IndexLaunched, reason: str) -> None:
    """Supersede all that a launch published. Its amendments and its cessation go with it."""
    family, stream = launch.family, streams.of_family(launch.family)
    for mandate in (*entry.inputs.amendments, *entry.inputs.cessations):
        if mandate.index == family:
            entry.withdraw(mandate, reason)
    entry.add(streams.LAUNCHES, LaunchWithdrawn(family=family, reason=reason))
    entry.affects(launch.day, family)
    entry.decisions.append((stream, Restated(day=launch.day, reason=reason)))


def recount_priced_dates(entry: Entry) -> None:
    """Find the first and last dates with a close again, after the entry has withdrawn or restored some."""
    inputs = entry.drafted
    days = inputs.input_days()
    first, last = _priced_dates(inputs, days), _priced_dates(inputs, reversed(days))
    entry.totals = attrs.evolve(
        entry.totals, first_priced=min(first, default=None), last_priced=max(last, default=None)
    )


def _priced_dates(inputs: Inputs, days: Iterable[date]) -> list[date]:
    """The dates with closes of the first of these index days that has any."""
    for day in days:
        if dates := [closes.day for closes in inputs.day(day).closes if len(closes.tickers)]:
            return dates
    return []
