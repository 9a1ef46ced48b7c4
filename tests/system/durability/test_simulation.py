"""A few seeds of the fault simulation. It forks, so it has a process of its own."""

import subprocess
import sys
from pathlib import Path

import pytest

TESTS = Path(__file__).parents[2]


def simulate(*arguments):
    done = subprocess.run(
        [sys.executable, "-m", "support.fault_simulation", *arguments],
        cwd=TESTS,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    assert done.stdout.endswith(" passed, 0 failed\n")
    return done.stdout


@pytest.mark.parametrize("arguments", [("0", "18"), ("writes", "61")])
def test_nothing_is_lost_and_repeating_the_command_gives_the_same_bits(arguments):
    assert "refused" in simulate(*arguments)


def test_every_state_between_two_commits_is_sound():
    endings = simulate("commits")
    assert "killed" in endings and "finished" not in endings
