"""Finds the open findings that hold each launch on each day of a replay. The gate acts on them."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable
from datetime import date, timedelta

from groundrules.domain import index_days
from ..calculation.inputs import Inputs
from ..calculation.replay import Replay
from .findings import Finding, acknowledgements
from .scan import Scan
from .weighing import Decisions, Weighing

_LOOK_AHEAD = timedelta(days=14)
"""How far past the last close facts are read, since one of them may be the misdated cause of a jump."""


def findings_to_weigh(inputs: Inputs, first: date, last: date) -> list[Finding]:
    """What a `HoldFinder` of these days weighs. Another process may work it out."""
    return scan_for(inputs, first, last).remembered


def scan_for(inputs: Inputs, first: date, last: date, earlier: Scan | None = None) -> Scan:
    """The scan that finds them. An `earlier` one, of the same inputs and of days before these, is read on."""
    through = max(last, inputs.last_priced_day or last) + _LOOK_AHEAD
    if earlier is None:
        return Scan(inputs, index_days.shift(first, -1), through)
    deque(earlier.read(through), maxlen=0)
    return earlier


class HoldFinder:
    """The holds of the days from `first` on. Call its methods as a replay steps through each day.

    The cures of the findings that it gives have not been tried, so none may be offered as it is.
    """

    def __init__(self, inputs: Inputs, first: date, scanned: Iterable[Finding]) -> None:
        """`scanned` is what `findings_to_weigh` gives for those days."""
        self._first, self._reasons = first, acknowledgements(inputs)
        self._weighing = Weighing(filter(self._is_open, scanned), inputs.desk.controls.hold_bp)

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

    def _is_open(self, finding: Finding) -> bool:
        return finding.reason_given(self._reasons) is None

    def _holding(self, weighed: Iterable[tuple[str, Finding]]) -> dict[str, list[Finding]]:
        holding = [(family, each) for family, each in weighed if each.holds and self._is_open(each)]
        by_family = defaultdict(list)
        for family, finding in sorted(holding, key=lambda each: (-each[1].impact_bp, each[1].id)):
            by_family[family].append(finding)
        return dict(by_family)
