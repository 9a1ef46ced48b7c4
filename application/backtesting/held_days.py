"""Counts the days on which the gate would have held each design.

The checks first scan the market, and then weigh what they found by each index's holdings as a replay goes.
The scan may run on the second core while the replay sets off. The days that pass before it ends are then
replayed again, as far as any finding bears on them.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from datetime import date
from typing import Protocol

from groundrules.domain import index_days
from ..calculation.inputs import Inputs
from ..calculation.replay import Replay
from ..checks.findings import Finding, Findings
from ..checks.holds import HoldFinder, findings_to_weigh
from ..checks.weighing import Decisions


class RunningScan(Protocol):
    """A scan that another process is making."""

    def done(self) -> bool: ...
    def result(self) -> list[Finding]: ...


SecondCore = Callable[[Callable[[], list[Finding]]], AbstractContextManager[RunningScan]]
"""Starts a scan in another process."""


class HeldDays:
    """Steps a replay through its days, and notes those that open findings would have held."""

    def __init__(self, inputs: Inputs, first: date, last: date, scan: RunningScan | None) -> None:
        """With no `scan` under way, it makes one now."""
        self._inputs, self._period, self._scan = inputs, (first, last), scan
        self._scanned: list[Finding] = []
        self._finder = self._finder_of([] if scan else None)
        self._unweighed_through = date.min
        self._findings: dict[str, Finding] = {}
        self.by_family: dict[str, set[date]] = defaultdict(set)
        """The indices of one launch are held together."""

    def step(self, replay: Replay) -> tuple[Decisions, Decisions]:
        """Open and close the replay's next day, and give the decisions of each."""
        if self._scan is not None and self._scan.done():
            self._take_scan(replay.closed)
        day, finder = replay.next_day, self._finder
        finder.before_open(replay)
        self._note(day, finder.at_open(replay, opened := replay.open()))
        self._note(day, finder.at_close(replay, closed := replay.close()))
        return opened, closed

    def finish(self, new_replay: Callable[[], Replay]) -> None:
        """Weigh the findings of the days that passed before the scan ended."""
        self._take_scan(self._period[1])
        # A figure that stands at one close bears on the next day too.
        ends = (index_days.shift(min(each.last_day, self._period[1]), 1) for each in self._scanned)
        if (through := min(max(ends, default=date.min), self._unweighed_through)) >= self._period[0]:
            replay = new_replay()
            while replay.closed < through:
                self.step(replay)

    @property
    def count(self) -> int:
        """On how many days any launch would have been held."""
        return len(set().union(*self.by_family.values()))

    @property
    def findings(self) -> Findings:
        """Each finding once, with its largest impact on each index."""
        return Findings(self._findings.values())

    def _take_scan(self, replayed_through: date) -> None:
        if self._scan is not None:
            self._scanned, self._scan = self._scan.result(), None
            self._finder, self._unweighed_through = self._finder_of(self._scanned), replayed_through

    def _finder_of(self, scanned: list[Finding] | None) -> HoldFinder:
        if scanned is None:
            scanned = findings_to_weigh(self._inputs, *self._period)
        return HoldFinder(self._inputs, self._period[0], scanned)

    def _note(self, day: date, holding: Mapping[str, Sequence[Finding]]) -> None:
        for family, findings in holding.items():
            self.by_family[family].add(day)
            for finding in findings:
                self._findings[finding.id] = _at_its_worst(finding, self._findings.get(finding.id))


def _at_its_worst(finding: Finding, earlier: Finding | None) -> Finding:
    # A backtest has no ledger to mend, so no cure is tried or offered.
    finding = finding.offering(())
    if earlier is None:
        return finding
    impacts = earlier.impacts | {
        index: max(impact, earlier.impacts.get(index, 0)) for index, impact in finding.impacts.items()
    }
    held = {*earlier.holds.split(";"), *finding.holds.split(";")}
    return finding.weighed(impacts, held, max(earlier.seat, finding.seat))
