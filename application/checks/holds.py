"""Finds the open findings that hold each launch on each day of a replay. The gate acts on them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, timedelta

import attrs

from groundrules.domain import index_days
from ..calculation.inputs import Inputs
from ..calculation.replay import Replay
from .findings import Finding, acknowledgements
from .scan import Scan
from .trials import with_tried_cures
from .weighing import Decisions, Weighing

_LOOK_AHEAD = timedelta(days=14)
"""How far past the last close facts are read, since one of them may be the misdated cause of a jump."""


def findings_to_weigh(inputs: Inputs, first: date, last: date) -> list[Finding]:
    """What a `HoldFinder` of these days weighs. Another process may work it out."""
    return _scan(inputs, first, last).remembered


def _scan(inputs: Inputs, first: date, last: date) -> Scan:
    return Scan(inputs, index_days.shift(first, -1), max(last, inputs.last_priced_day or last) + _LOOK_AHEAD)


class HoldFinder:
    """The holds of the days from `first` to `last`. Call its methods as a replay steps through each day."""

    def __init__(
        self, inputs: Inputs, first: date, last: date, hold_bp: float, *, with_cures: bool = True,
        scanned: Sequence[Finding] | None = None,
    ) -> None:  # fmt: skip
        """Without `with_cures`, findings offer none, which saves the time that trying them takes.

        `scanned` is what `findings_to_weigh` gave, if that has been called already.
        """
        self._inputs, self._first, self._with_cures = inputs, first, with_cures
        self._scan: Scan | None = None
        if scanned is None:
            self._scan = _scan(inputs, first, last)
            scanned = self._scan.remembered
        self._tried: dict[str, Finding] = {}
        self._reasons = acknowledgements(inputs)
        self._weighing = Weighing(filter(self._is_open, scanned), hold_bp)

    def before_open(self, replay: Replay) -> None:
        """Note the holdings of the last close."""
        if replay.next_day >= self._first:
            self._weighing.before_open(replay)

    def at_open(self, replay: Replay, opened: Decisions) -> dict[str, list[Finding]]:
        """By launch, the findings that hold the day just opened, the largest first."""
        return self._holding(self._weighing.at_open(replay, opened) if replay.next_day >= self._first else ())

    def at_close(self, replay: Replay, closed: Decisions) -> dict[str, list[Finding]]:
        """By launch, the findings that hold the day because of what its close decided, such as a launch."""
        return self._holding(self._weighing.at_close(replay, closed) if replay.closed >= self._first else ())

    def keep(self) -> None:
        """Save the scan's work for the next command."""
        if self._scan and not self._inputs.has_draft:
            self._scan.keep()

    def _is_open(self, finding: Finding) -> bool:
        return finding.reason_given(self._reasons) is None

    def _holding(self, weighed: Iterable[tuple[str, Finding]]) -> dict[str, list[Finding]]:
        holding = [(family, each) for family, each in weighed if each.holds and self._is_open(each)]
        if self._with_cures and holding:
            untried = {each.id: each for _, each in holding if each.id not in self._tried}
            self._tried |= {each.id: each for each in with_tried_cures(self._inputs, list(untried.values()))}
        by_family = defaultdict(list)
        for family, finding in sorted(holding, key=lambda each: (-each[1].impact_bp, each[1].id)):
            tried = self._tried.get(finding.id) or finding.offering(())
            by_family[family].append(attrs.evolve(finding.offering(tried.cures), cause=tried.cause))
        return dict(by_family)
