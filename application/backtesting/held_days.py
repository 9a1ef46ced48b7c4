"""Counts the days on which the gate would have held each design."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from ..checks.findings import Finding, Findings


class HeldDays:
    """The days that open findings would have held, and those findings."""

    def __init__(self) -> None:
        self.by_family: dict[str, set[date]] = defaultdict(set)
        """The indices of one launch are held together."""
        self._findings: dict[str, Finding] = {}

    def note(self, day: date, holding: Mapping[str, Sequence[Finding]]) -> None:
        """Take in the findings that hold each launch on a day."""
        for family, findings in holding.items():
            self.by_family[family].add(day)
            for finding in findings:
                self._findings[finding.id] = _at_its_worst(finding, self._findings.get(finding.id))

    @property
    def count(self) -> int:
        """On how many days any launch would have been held."""
        return len(set().union(*self.by_family.values()))

    @property
    def findings(self) -> Findings:
        """Each finding once, with its largest impact on each index."""
        return Findings(self._findings.values())


def _at_its_worst(finding: Finding, earlier: Finding | None) -> Finding:
    if earlier is None:
        return finding
    impacts = earlier.impacts | {
        index: max(impact, earlier.impacts.get(index, 0)) for index, impact in finding.impacts.items()
    }
    held = {*earlier.holds.split(";"), *finding.holds.split(";")}
    return finding.weighed(impacts, held, earlier.seat or finding.seat)
