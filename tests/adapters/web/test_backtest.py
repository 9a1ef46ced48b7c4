"""Backtests in the console and over HTTP, and an index's own statistics."""

import csv
import io
import zipfile

import pytest

from support.markets.web_market import DAYS, Page

EQUAL = 'extends = "global-100"\n[weighting]\npolicy = "equal"'


@pytest.fixture(scope="module")
def auditor(still_site):
    return still_site.client(still_site.tokens.create("analyst", "auditor"))


def test_an_auditor_compares_rulebooks_and_downloads_the_results(auditor):
    form = Page(auditor.get("/backtest"))
    result = form.press(auditor, "Run the backtest", toml=EQUAL, **{"rulebook:all-cap": "true"})
    # Every price goes from 100 to 109.
    assert [row[:4] for row in result.rows] == [[i, DAYS[0], DAYS[-1], "+9.00%"] for i in ("all-cap", "own")]
    levels = csv.DictReader(io.StringIO(result.follow(auditor, "levels.csv").response.text))
    assert float([row for row in levels if row["index"] == "own"][-1]["level"]) == pytest.approx(1090)
    assert "attachment" in result.follow(auditor, "factsheet.html").response.headers["Content-Disposition"]
    assert auditor.get(result.response.url, params={"download": "ledger.db"}).status_code == 404


def test_a_backtest_needs_a_rulebook_and_a_date(auditor):
    form = Page(auditor.get("/backtest"))
    assert form.press(auditor, "Run the backtest").status == 422
    assert form.press(auditor, "Run the backtest", toml=EQUAL, to="soon").invalid == ["to"]


def test_a_backtest_over_http_takes_names_and_text_and_no_path(auditor):
    body = {"rulebooks": ["equal-50"], "toml": EQUAL, "from": DAYS[0], "to": DAYS[5]}
    rows = auditor.post("/api/backtest", json=body).json()["indices"]
    assert [(row["index"], row["total_return"]) for row in rows] == [
        (index, pytest.approx(0.05)) for index in ("equal-50", "own")
    ]
    packed = zipfile.ZipFile(io.BytesIO(auditor.post("/api/backtest?format=zip", json=body).content))
    assert sorted(packed.namelist()) == ["changes.csv", "factsheet.html", "levels.csv"]
    for wrong in ({"rulebooks": ["mine.toml"]}, {"data": ["prices.csv"]}, {"out": "folder"}):
        assert auditor.post("/api/backtest", json=body | wrong).status_code == 422


def test_an_index_has_its_statistics_up_to_the_day_shown(auditor):
    page = Page(auditor.get(f"/indices/global-100/returns?at={DAYS[3]}"))
    # It rises every day, from 1,000 to 1,030.
    assert "Since the launch+3.00%" in page.text and "Deepest fall0.00%" in page.text
    assert page.rows == [["2024", "+3.00%"]]


def test_a_backtest_cannot_be_pointed_at_a_file_on_the_server(reader, tmp_path):
    (secret := tmp_path / "secret.csv").write_text("hidden,words\n1,2\n")
    body = {"rulebooks": ["all-cap"], "from": DAYS[0], "data": str(secret)}
    (problem,) = reader.post("/api/backtest", json=body).json()["error"]["problems"]
    assert problem["column"] == "data"

    fields = {"rulebook:all-cap": "true", "data": str(secret)}
    page = Page(reader.get("/backtest")).press(reader, "Run the backtest", **fields)
    assert (page.rows[0][0], "hidden" in page.text) == ("all-cap", False)
