"""Makes pytest collect each *.scenario.yaml file as a test.

Wherever groundrules is installed, every pytest run loads this. So the engine is imported only when needed.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import pytest

from . import SUFFIXES


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    return ScenarioFile.from_parent(parent, path=file_path) if file_path.name.endswith(SUFFIXES) else None


class ScenarioFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        yield ScenarioItem.from_parent(self, name=self.path.name.rpartition(".scenario.")[0] or "scenario")


class ScenarioItem(pytest.Item):
    def runtest(self) -> None:
        from .runner import run_file

        if not (result := run_file(self.path)).passed:
            pytest.fail(result.report, pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, f"scenario {self.name}"
