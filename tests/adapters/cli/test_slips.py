"""What a newcomer gets wrong must not pass for an answer."""

import shlex
import subprocess
import sys

import pytest
from click.testing import CliRunner

from groundrules import InputError, Ledger, NotFoundError
from groundrules.adapters.cli.commands import demo
from groundrules.adapters.cli.main import program
from support.markets.small_market import PRICES, SECURITIES, SPLIT, start


def test_changes_of_a_mistyped_security_are_refused_and_not_empty(ledger):
    start(ledger, SPLIT).run()
    with pytest.raises(NotFoundError, match="Did you mean 'OAK'"):
        ledger.changes(security="OAKK")


def test_changes_are_found_by_a_later_ticker(ledger):
    start(ledger, SPLIT, {"kind": "rename", "security": "OAK", "effective": "2024-01-08", "ticker": "ACORN"})
    ledger.run()
    changes = ledger.changes(security="ACORN")
    assert [(row.security, row.change) for row in changes] == [("OAK", "added"), ("OAK", "split")]


def test_changes_of_a_company_are_those_of_its_lines_by_date(ledger):
    ash, elm, oak = SECURITIES
    dividend = {"kind": "special_dividend", "security": "ELM", "effective": "2024-01-05", "amount": 1}
    ledger.record([ash, elm | {"company": "WOOD"}, oak | {"company": "WOOD"}], PRICES, [SPLIT, dividend])
    ledger.launch("all-cap", on="2024-01-02")
    ledger.run()
    changes = [(row.security, row.date.day) for row in ledger.changes(security="WOOD")]
    assert changes == [("ELM", 2), ("OAK", 2), ("OAK", 4), ("ELM", 5)]


def test_an_unset_variable_does_not_export_into_the_current_folder(ledger, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="empty"):
        start(ledger).export("all-cap", out="")
    assert not list(tmp_path.iterdir())


def test_an_unset_variable_gives_no_all_clear(ledger):
    with pytest.raises(InputError, match="empty"):
        start(ledger).check(security="")


def test_an_empty_currency_is_refused_as_a_currency(ledger):
    with pytest.raises(InputError, match="not an ISO currency code"):
        start(ledger).levels(currency="")


def test_a_ledger_is_not_called_a_copy_of_itself(tmp_path):
    (tmp_path / "link.db").symlink_to(tmp_path / "ledger.db")
    with Ledger(tmp_path / "ledger.db") as ledger, pytest.raises(InputError, match="the ledger itself"):
        start(ledger).copy(tmp_path / "link.db")


def test_one_event_is_not_told_to_pass_a_flag_that_only_files_have(ledger):
    with pytest.raises(InputError, match=r"Write it as 1234\.5") as refusal:
        start(ledger).event("dividend", "OAK", effective="2024-01-05", amount="0,5")
    assert "--decimal" not in str(refusal.value)


def test_the_demo_suggests_a_program_that_runs_when_none_is_on_the_path(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(sys, "argv", ["my clone/.venv/bin/groundrules", "demo"])
    assert demo._program() == "'my clone/.venv/bin/groundrules'"
    monkeypatch.setattr(sys, "argv", ["__main__.py", "demo"])
    version = subprocess.check_output([*shlex.split(demo._program()), "--version"], cwd=tmp_path, text=True)
    assert version.startswith("groundrules ")


def test_a_flag_that_takes_one_value_refuses_two():
    result = CliRunner().invoke(program, ["log", "--index", "bbc-30", "--index", "global-100"])
    assert (result.exit_code, "both 'bbc-30' and 'global-100'" in result.output) == (2, True)
