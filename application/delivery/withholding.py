"""The gate for files: which holds keep back the files that tell of a day.

Funds trade on the opening, tracker and pro forma files, so these wait for whatever would hold the days
that they tell of. Every way out gets its files through `day_reports`, which applies this one rule.
"""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import attrs

from groundrules.domain import index_days
from groundrules.domain.events.publication import FILES
from groundrules.projections.index_state.closes import last_publication, launch_position
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.database import ReadModel
from groundrules.projections.read_model.desk import Desk
from groundrules.storage.store import Pending
from ..calculation.inputs import Inputs
from ..journal.retry import retrying
from ..publishing.bulletins import record_bulletins
from ..publishing.gate import Gate, record_of_doubts
from ..publishing.holds import FAULT, FINDING, RESTATEMENT, Hold, hold_for_approval
from ..publishing.runner import Terms, calculate


class Verdict(NamedTuple):
    """What stands against the files of one launch and day."""

    holds: list[Hold]
    """Each keeps back the files that tell of its `date`, or of any later day."""
    doubts: list[Hold]
    """Findings that would hold, had somebody not gone past them."""

    def allows(self, day: date) -> bool:
        """Whether a file may tell of the days up to this one."""
        return all(hold.date > day for hold in self.holds)


def verdict(
    known: KnownLedger, desk: Desk, family: str, day: date, horizon: date, findings: Sequence[Hold]
) -> Verdict:
    """Judge a day's files, which look ahead to `horizon`. `findings` are those that the look-ahead met."""
    last = known.last_day(family) or day
    holds = [hold for hold in _approvals(known, desk, family, day, last) if hold.date <= horizon]
    if horizon > last:
        holds += _contradictions(known, family, last)
    passed = _findings_passed(known, family) if findings else set()
    doubts: dict[str, Hold] = {}
    for hold in findings:
        doubts.setdefault(hold.id, hold)
    holds += [hold for hold in doubts.values() if hold.id not in passed]
    return Verdict(holds, [hold for hold in doubts.values() if hold.id in passed])


def _approvals(known: KnownLedger, desk: Desk, family: str, day: date, last: date) -> list[Hold]:
    """The holds of unapproved entries. They start after the last close, but for that of the launch itself."""
    waiting = desk.holding(family, index_days.LATEST)
    if not waiting:
        return []
    query = "select entry from entries where position >= :at order by position"
    (launch_entry,) = known.one(query, at=launch_position(known, family))
    tomorrow = index_days.shift(last, 1)
    return [
        hold_for_approval(each, family, day if each.entry == launch_entry else max(each.first_day, tomorrow))
        for each in waiting
    ]


def has_late_input(known: KnownLedger, family: str, day: date) -> bool:
    """Whether a day's close stands without some input that bears on it, and that was recorded since."""
    closes = (phase for phase in known.phases(family, day, day) if phase.phase == "close")
    return any(Inputs(known.store, known.entry).differs_from(close.entry) <= day for close in closes)


def _contradictions(known: KnownLedger, family: str, last: date) -> list[Hold]:
    """A hold on the next open, if late input contradicts published closes and that is not settled."""
    if not has_late_input(known, family, last):
        return []
    # A trial can only be run on the present, so it says nothing of a position that later input has passed.
    present = KnownLedger(known.model)
    if (present.entry, last_publication(present, family)) != (known.entry, last_publication(known, family)):
        return []
    trial = Terms(through=last, verb="publish", dry_run=True, checked=False)
    holds, tomorrow = calculate(known.model, [family], trial).holds, index_days.shift(last, 1)
    return [attrs.evolve(hold, date=tomorrow) for hold in holds if hold.kind in (RESTATEMENT, FAULT)]


def _findings_passed(known: KnownLedger, family: str) -> set[str]:
    rows = known.query(
        "select id from doubts where index_id in (select index_id from indices where family = :family) and "
        "outcome = :way and position between :launch and :known",
        family=family,
        way=FILES,
        launch=launch_position(known, family),
    )
    return {finding for (finding,) in rows}


def send_despite(model: ReadModel, holds: Sequence[Hold], despite: str, *, by: str) -> bool:
    """Put on record that the files go out past these holds' findings. False if none of them is a finding."""
    inputs = Inputs(model.store)
    gate = Gate(inputs, despite)
    findings = [hold for hold in holds if hold.kind == FINDING]
    families = sorted({family for hold in findings for family in hold.families})
    pending: list[Pending] = []
    for family in families:
        its = [hold for hold in findings if family in hold.families]
        pending += record_of_doubts(family, its, gate.despite, FILES)
    retrying(lambda: model.store.commit(pending, {}, by=by, entry=inputs.entry))
    record_bulletins(model, families, by=by)
    return bool(findings)
