"""The manual's recipe for a kind of fact is enough: its class, pasted into a copy of the source."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
SECURITIES = "security,currency,country,shares\nASH,USD,US,1000\n"
PROGRAM = """
import sys
from pathlib import Path
from click.testing import CliRunner
from groundrules import Ledger
from groundrules.adapters.cli.main import program
from support.markets.web_market import serving

def say(*words):
    result = CliRunner().invoke(program, ["--db", "ledger.db", *words], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output

adjusted = sys.argv[1] == "adjusted"
say("record", "securities.csv")
say("record", "prices.csv", *["--adjusted"] * adjusted)
say("launch", "all-cap", "--on", "2024-01-02")
assert "doubling" in say("event", "--help")
assert "Every share becomes two" in say("event", "doubling", "--help")
assert "each share becomes two" in say("event", "doubling", "ASH", "--effective", "2024-01-03", "--preview")
say("record", "events.csv")
say("run")
say("verify")
with Ledger("ledger.db") as ledger:
    assert [row.level for row in ledger.levels()] == [1000, 1000, 1100], ledger.levels()
    assert ledger.show("all-cap").constituents[0].shares == (1000 if adjusted else 2000)
    assert list(ledger.check()) == []
    changes = [(row.change, row.cause) for row in ledger.changes(start="2024-01-03")]
    assert adjusted or changes == [("doubling", "E1")]
assert adjusted or "doubling" in say("explain", "all-cap", "--at", "2024-01-03")
with serving(Path("ledger.db")) as site:
    form = site.operator().get("/record/event/doubling")
    assert form.status_code == 200 and 'name="effective"' in form.text, form.text
"""


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    package = tmp_path_factory.mktemp("source") / "groundrules"
    for layer in ("adapters", "application", "projections", "storage", "domain"):
        shutil.copytree(CHECKOUT / layer, package / layer)
    shutil.copy(CHECKOUT / "__init__.py", package)
    manual = (CHECKOUT / "docs" / "architecture.md").read_text()
    recipe = re.search(r"```text\n(@attrs.frozen.*?)```", manual, re.DOTALL)[1]
    with (package / "domain" / "facts" / "share_issues.py").open("a") as file:
        file.write(f"\n\n{recipe}")
    return package.parent


@pytest.mark.parametrize(("closes", "first"), [("traded", 20), ("adjusted", 10)])
def test_the_class_is_all_that_it_takes(source, tmp_path, closes, first):
    (tmp_path / "securities.csv").write_text(SECURITIES)
    (tmp_path / "events.csv").write_text("id,kind,security,effective\nE1,doubling,ASH,2024-01-03\n")
    (tmp_path / "prices.csv").write_text(
        f"date,security,price\n2024-01-02,ASH,{first}\n2024-01-03,ASH,10\n2024-01-04,ASH,11\n"
    )
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM, closes],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": os.pathsep.join((str(source), str(CHECKOUT / "tests")))},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
