"""What running a scenario gives."""

from __future__ import annotations

import attrs


@attrs.frozen
class ScenarioResult:
    """The outcome of one scenario."""

    path: str
    title: str
    status: str
    """`passed`, `failed`, or `error` for a file that is not a sound scenario."""
    expectations: int
    report: str
    """Expected beside actual and the decisions that led there, or what is wrong with the file."""

    @property
    def passed(self) -> bool:
        """Whether every expectation held."""
        return self.status == "passed"
