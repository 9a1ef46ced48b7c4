"""A few seeds of the fault simulation on PostgreSQL. It forks, so it has a process of its own."""

import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.usefixtures("server")
def test_nothing_acknowledged_is_lost_and_nothing_is_half_recorded():
    command = [sys.executable, "-m", "support.postgres_faults", "0", "10"]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    assert "killed" in done.stdout and done.stdout.endswith("10 passed, 0 failed\n")
