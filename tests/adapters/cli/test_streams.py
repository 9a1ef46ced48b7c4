"""The exit status tells whether the output was written, wherever the standard streams lead."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(not Path("/dev/full").exists(), reason="it needs /dev/full and a POSIX shell")
HOLIDAYS = "closures US --from 2020-01-01 --to 2029-12-31"


@pytest.fixture(params=["", "1"], ids=["buffered", "unbuffered"])
def shell(request, tmp_path):
    def run(line, before=""):
        command = f'{before}"$0" -m groundrules {line}'
        environment = os.environ | {"PYTHONUNBUFFERED": request.param}
        done = subprocess.run(
            ["sh", "-c", command, sys.executable],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            text=True,
        )
        return done.returncode, done.stderr

    return run


@pytest.mark.parametrize("line", ["profiles", "--help"])
def test_a_full_disk_is_one_error_and_status_1(shell, line):
    assert shell(f"{line} >/dev/full") == (1, "Error: No space left on device.\n")


def test_a_file_that_is_cut_short_is_no_success(shell):
    # Ten years of holidays are about 100 rows, and the limit is 1,024 bytes at most.
    assert shell(f"{HOLIDAYS} >holidays.csv", before="ulimit -f 1; ") == (1, "Error: File too large.\n")


def test_a_refusal_that_cannot_be_told_is_still_status_1(shell):
    assert shell("show all-cap 2>/dev/full") == (1, "")


def test_a_command_works_with_standard_error_closed(shell, tmp_path):
    (tmp_path / "tax.csv").write_text("country,withholding\nUS,0.3\n")
    assert shell("record tax.csv <&- 2>&-") == (0, "")
    assert (tmp_path / "groundrules.db").exists()
