"""The command line, the Ledger's verbs, the pytest plugin and the Python API."""

import json
import os
import subprocess
import sys
import tomllib
from datetime import date

import pytest
from click.testing import CliRunner

from groundrules import InputError, Ledger
from groundrules.adapters.cli.main import program
from groundrules.adapters.scenarios.api import Scenario
from support.scenario_cases import SOUND

PLUGIN = "groundrules.adapters.scenarios.pytest_plugin"


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cases" / "deep").mkdir(parents=True)
    (tmp_path / "cases" / "right.scenario.yaml").write_text(SOUND)
    (tmp_path / "cases" / "deep" / "wrong.scenario.yml").write_text(SOUND.replace("1100", "1200"))
    (tmp_path / "cases" / "misspelt.scenario.yaml").write_text(SOUND.replace("level", "levl"))
    (tmp_path / "cases" / "compose.yaml").write_text("services: {}")
    return tmp_path


def groundrules(*arguments):
    return CliRunner().invoke(program, arguments, catch_exceptions=False)


def test_a_folder_is_run_to_its_end_and_no_ledger_is_made(project):
    done = groundrules("scenario", "cases")
    assert done.exit_code == 1
    assert done.stdout.endswith("1 passed, 1 failed, 1 could not be run\n")
    assert "expected  1200" in done.stdout
    assert [path.name for path in project.iterdir()] == ["cases"]


def test_a_file_named_outright_may_have_any_name(project):
    (project / "case.txt").write_text(SOUND)
    done = groundrules("scenario", "case.txt", "--format", "json")
    assert done.exit_code == 0
    assert [(row["path"], row["status"]) for row in json.loads(done.stdout)] == [("case.txt", "passed")]


@pytest.mark.parametrize(("path", "words"), [("empty", "holds no scenario"), ("absent", "no such file")])
def test_running_nothing_is_refused(project, path, words):
    (project / "empty").mkdir()
    done = groundrules("scenario", path)
    assert (done.exit_code, words in done.stderr) == (1, True)


def test_rulebooks_are_listed_and_printed_with_no_ledger(project):
    listed = json.loads(groundrules("rulebooks", "--format", "json").stdout)
    # 1 + 1 + (1 + 20) + (1 + 19) + 1 + 13
    assert sum(row["indices"] for row in listed) == 57
    assert tomllib.loads(groundrules("rulebooks", "bbc-30").stdout)["currency"] == "GBP"
    assert "suspension_days" in json.loads(groundrules("rulebooks", "geis-2009", "--format", "json").stdout)
    assert "Did you mean 'bbc-30'?" in groundrules("rulebooks", "bbc30").stderr
    assert [path.name for path in project.iterdir()] == ["cases"]


def test_the_verb_gives_rows(project):
    assert [row.status for row in Ledger().scenario(project / "cases")] == ["failed", "error", "passed"]


def test_pytest_collects_scenarios_and_no_other_yaml(project):
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-p", PLUGIN, "-q"],
        env=os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
    )
    assert "2 failed, 1 passed" in done.stdout
    assert "expected  1200" in done.stdout
    assert "Did you mean 'level'?" in done.stdout


def test_the_plugin_imports_none_of_the_engine():
    code = f"import sys, {PLUGIN}; print({{'groundrules.domain', 'yaml', 'numpy'}} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


MARKET = Scenario().given("all-cap", launch=date(2024, 1, 8), securities={"A": 60, "B": {"price": 40.0}})


def test_steps_leave_the_scenario_that_they_start_from_alone():
    # Rights of 1 for 4 at 40 raise 10,000.
    MARKET.when("2024-01-09", "rights", "A", new=1, held=4, price=40).then("2024-01-09", divisor=110)
    MARKET.then("2024-01-09", divisor=100, decisions=[], net_return=None)
    with pytest.raises(AssertionError, match="expected  110\n  actual    100"):
        MARKET.then("2024-01-09", divisor=110)


def test_a_late_fact_in_python():
    # (30,000 + 40,000) / 100 without the split.
    late = MARKET.when("2024-01-09", prices={"A": 30}).later().when("2024-01-09", "split", "A", new=2, held=1)
    restated = late.then("2024-01-09", level=700, refused="would change").later(restate="Missed")
    restated.then("2024-01-09", level=1000).then("2024-01-09", level=700, known="before")
    with pytest.raises(AssertionError, match="the engine refused"):
        late.then("2024-01-09", level=1000)


@pytest.mark.parametrize(
    ("arguments", "keys"),
    [((), {}), ((), {"level": 1}), (("2024-01-09",), {}), (("2024-01-09",), {"levl": 1})],
)
def test_python_refuses_a_misspelt_or_empty_expectation(arguments, keys):
    with pytest.raises(InputError):
        MARKET.then(*arguments, **keys)
