"""Makes pytest collect each *.scenario.yaml file as a test.

Wherever groundrules is installed, every pytest run loads this. So the engine is imported only when needed.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import pytest

from . import SUFFIXES


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    """The hook by which pytest offers each file that it finds."""
    return ScenarioFile.from_parent(parent, path=file_path) if file_path.name.endswith(SUFFIXES) else None


class ScenarioFile(pytest.File):
    """A scenario file, as pytest collects it."""

    def collect(self) -> Iterator[pytest.Item]:
        """A file is one test."""
        yield ScenarioItem.from_parent(self, name=self.path.name.rpartition(".scenario.")[0] or "scenario")


class ScenarioItem(pytest.Item):
    """The test that runs one scenario."""

    def runtest(self) -> None:
        """Run the scenario, and fail with its own report in place of a traceback."""
        from .runner import run_file

        if not (result := run_file(self.path)).passed:
            pytest.fail(result.report, pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        """The file, line and heading that pytest shows for a failure."""
        return self.path, 0, f"scenario {self.name}"
