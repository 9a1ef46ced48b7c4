"""A tracker's evening and a board's report, on the command line."""

import csv
import io
import json
from pathlib import Path

import pytest

from groundrules import Ledger
from support.markets import small_market


@pytest.fixture
def evening(cli):
    """Published through 3 January, with OAK's split due the next day."""
    with Ledger("groundrules.db", by="ada") as ledger:
        small_market.start(ledger, small_market.SPLIT)
        ledger.run(through="2024-01-03")
    return cli


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_the_forecast_has_the_columns_of_the_contract(evening):
    [row] = table(evening("forecast", "--days", "1", "--format", "csv").stdout)
    assert ",".join(row).startswith(
        "date,index,security,change,rule,cause,divisor_before,divisor_after,status,shares,investability,capping"
    )
    assert (row["date"], row["change"], float(row["shares"])) == ("2024-01-04", "split", 200)
    assert "OAK" in evening("forecast").stdout


def test_publish_writes_files_unless_it_is_a_dry_run(evening):
    evening("publish", "--out", "outbox", "--dry-run")
    assert not Path("outbox").exists()
    assert "Delivered" in evening("publish", "--through", "2024-01-04", "--out", "outbox").stdout
    opening = table(Path("outbox/open-all-cap-2024-01-04.csv").read_text())
    assert {float(row["divisor"]) for row in opening} == {10}


def test_a_folder_that_cannot_be_written_stops_publish_before_it_starts(evening):
    evening("publish", "--out", "groundrules.db", status=1)
    assert table(evening("levels", "--format", "csv").stdout)[-1]["date"] == "2024-01-03"


def test_reconcile_exits_1_above_the_tolerance(evening):
    Path("theirs.csv").write_text("security,shares,price\nASH,100,11\nELM,100,20\nOAK,110,70\n")
    words = "reconcile", "all-cap", "theirs.csv", "--at", "2024-01-03"
    text = evening(*words, "--format", "csv", status=1).stdout
    assert text.startswith("date,security,cause,ours,theirs,impact_bp")
    [row] = table(text)
    # Ten more shares at 70, in 10,100.
    assert (row["security"], row["cause"]) == ("OAK", "shares")
    assert abs(float(row["impact_bp"])) == pytest.approx(693.07, abs=0.01)
    assert "OAK" in evening(*words, "--tolerance-bp", "800").stdout


def test_a_report_is_a_page_and_is_never_written_over_another_kind_of_file(evening):
    words = "report", "--from", "2024-01-03", "--to", "2024-01-03"
    page = evening(*words).stdout
    assert page.startswith("<!doctype html>")
    for _ in range(2):
        evening(*words, "--out", "report.html")
    assert Path("report.html").read_text() == page
    assert "left alone" in evening(*words, "--out", "groundrules.db", status=1).stderr
    [index] = json.loads(evening(*words, "--format", "json").stdout)["indices"]
    assert index["price_return"] == pytest.approx(0.01)
