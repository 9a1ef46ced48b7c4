import csv
import io
import json
import subprocess
import sys

import pytest

from support.markets.small_market import PRICES, SECURITIES, SPLIT


@pytest.fixture
def running(cli, tmp_path):
    securities = [
        SECURITIES[0] | {"name": "=HYPERLINK(1)"},
        SECURITIES[1] | {"name": "Élm 株式会社"},
        SECURITIES[2],
    ]
    for name, rows in (("securities", securities), ("prices", PRICES), ("events", [SPLIT])):
        (tmp_path / f"{name}.json").write_text(json.dumps(rows))
    cli("record", "securities.json", "prices.json", "events.json")
    cli("launch", "all-cap", "--on", "2024-01-02")
    cli("run")
    return cli


def test_the_columns_are_those_of_the_contract(running):
    assert running("levels", "--format", "csv").stdout.splitlines()[:3] == [
        "date,index,level,total_return,divisor,constituents,net_return,doubts,error_bp,restated",
        "2024-01-02,all-cap,1000.0,1000.0,10.0,3,,,,0",
        "2024-01-03,all-cap,1010.0,1010.0,10.0,3,,,,0",
    ]
    changes = running("changes", "--from", "2024-01-03", "--format", "csv").stdout.splitlines()
    assert changes[0].startswith("date,index,security,change,rule,cause,divisor_before,divisor_after")
    assert changes[1].startswith("2024-01-04,all-cap,OAK,split,corporate-action,S1,10.0,10.0")
    state = json.loads(running("show", "all-cap", "--at", "2024-01-02", "--format", "json").stdout)
    assert list(state.items())[:6] == [
        ("index", "all-cap"), ("at", "2024-01-02"), ("currency", "USD"),
        ("level", 1000), ("total_return", 1000), ("divisor", 10),
    ]  # fmt: skip
    assert state["constituents"][0] == {
        "security": "OAK", "name": "Oak Ltd", "price": 70, "currency": "USD", "rate": 1, "shares": 100,
        "investability": 1, "capping": 1, "weight": 0.7,
        **dict.fromkeys(("isin", "sedol", "cusip", "figi", "ric", "exchange")),
    }  # fmt: skip


def test_a_name_never_becomes_a_formula(running):
    rows = csv.DictReader(io.StringIO(running("show", "all-cap", "--format", "csv").stdout))
    assert [row["name"] for row in rows] == ["Oak Ltd", "Élm 株式会社", "'=HYPERLINK(1)"]


@pytest.mark.parametrize(
    "command", ["show x", "levels", "changes", "indices", "log", "verify", "check", "upcoming", "run"]
)
def test_no_ledger_is_created_by_asking(cli, tmp_path, command):
    assert "no ledger at" in cli(*command.split(), status=1).stderr
    assert list(tmp_path.iterdir()) == []


def test_a_refused_file_leaves_no_ledger(cli, tmp_path):
    (tmp_path / "prices.csv").write_text("date,security,price\n2024-01-02,ASH,-1\n")
    assert "prices.csv, row 2, column price" in cli("record", "prices.csv", status=1).stderr
    assert not (tmp_path / "groundrules.db").exists()


def test_db_is_taken_before_or_after_the_command_or_from_the_environment(running, tmp_path, monkeypatch):
    odd = "a ?#%20 b.db"
    running("backup", odd)
    (tmp_path / "groundrules.db").unlink()
    expected = running("--db", odd, "levels").stdout
    assert "1,050.00" in expected
    assert running("levels", "--db", odd).stdout == expected
    monkeypatch.setenv("GROUNDRULES_DB", odd)
    monkeypatch.setenv("PERSISTENCE_MODULE", "eventsourcing.popo")
    assert running("levels").stdout == expected


def test_wrong_usage_exits_2(cli):
    assert "Did you mean 'levels'" in cli("level", status=2).stderr
    cli("launch", "all-cap", status=2)


def test_completion_offers_commands(cli):
    assert "_GROUNDRULES_COMPLETE" in cli("completion", "bash").stdout
    environment = {
        "_GROUNDRULES_COMPLETE": "bash_complete",
        "COMP_WORDS": "groundrules lev",
        "COMP_CWORD": "1",
    }
    done = subprocess.run(
        [sys.executable, "-m", "groundrules"], env=environment, capture_output=True, text=True, check=False
    )
    assert done.stdout.split() == ["plain,levels"]


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], ["attrs", "eventsourcing", "numpy"]),
        (["show", "all-cap"], ["numpy", "polars", "sqlite_utils"]),
    ],
)
def test_quick_commands_load_no_heavy_library(running, arguments, unwanted):
    command = [sys.executable, "-X", "importtime", "-m", "groundrules", *arguments]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert loaded & set(unwanted) == set()
