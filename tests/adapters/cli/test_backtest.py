"""From files to a factsheet in one command."""

import csv
import io
import json
from pathlib import Path

import pytest

from support.markets.small_market import PRICES, SECURITIES, SPLIT

FILES = ["events.json", "prices.json", "securities.json"]


@pytest.fixture
def backtest(cli):
    securities = [SECURITIES[0] | {"name": "<script>Ash", "icb": "3010"}, *SECURITIES[1:]]
    for name, rows in zip(FILES, ([SPLIT], PRICES, securities), strict=True):
        Path(name).write_text(json.dumps(rows))
    return lambda *more, status=0: cli(
        "backtest",
        "all-cap",
        "--from",
        "2024-01-02",
        "--to",
        "2024-01-05",
        "--data",
        *FILES,
        *more,
        status=status,
    )


def test_it_has_the_columns_of_the_contract_and_leaves_no_file(backtest):
    text = backtest("--format", "csv").stdout
    assert text.startswith(
        "index,from,to,total_return,annual_return,volatility,max_drawdown,turnover,constituents,doubts"
    )
    [row] = csv.DictReader(io.StringIO(text))
    assert (row["to"], float(row["total_return"])) == ("2024-01-05", pytest.approx(0.05))
    assert json.loads(backtest("--format", "json").stdout)[0]["from"] == "2024-01-02"
    assert sorted(path.name for path in Path().iterdir()) == FILES


def test_its_files_are_what_a_launch_would_print(backtest, cli):
    backtest("--out", "results")
    cli("record", *FILES)
    cli("launch", "all-cap", "--on", "2024-01-02")
    cli("run", "--through", "2024-01-05")
    for command in ("levels", "changes"):
        assert Path(f"results/{command}.csv").read_text() == cli(command, "--format", "csv").stdout


def test_the_factsheet_stands_alone_and_says_that_it_is_simulated(backtest):
    backtest("--out", "results")
    page = Path("results/factsheet.html").read_text()
    assert "These figures are simulated." in page and "+5.00%" in page and "Financials" in page
    assert "&lt;script&gt;Ash" in page and not any(each in page for each in ("<script", "src=", "href="))


def test_it_replaces_its_own_files_and_no_others(backtest):
    for _ in range(2):
        backtest("--out", "results")
    Path("pack").mkdir()
    Path("pack/levels.csv").write_text("real levels")
    backtest("--out", "pack", status=1)
    assert [path.read_text() for path in Path("pack").iterdir()] == ["real levels"]


def test_with_no_ledger_it_offers_files(cli):
    assert "--data FILE" in cli("backtest", "all-cap", "--from", "2024-01-02", status=1).stderr
