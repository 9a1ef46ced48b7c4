"""Vendors' files load unedited. The expected values are read from them with the csv module."""

import csv
import io
import json
import re
import time
import zipfile
from datetime import date
from itertools import islice, pairwise
from pathlib import Path

import pytest

from groundrules import Ledger
from groundrules.adapters.files.readers.batch import read_sources
from groundrules.adapters.files.readers.figures import read_figures
from groundrules.domain.errors import InputError
from support.files.file_samples import contents, first, offers, terms_of


@pytest.fixture(autouse=True)
def _in_their_folder(shared_data, monkeypatch):
    monkeypatch.chdir(shared_data / "as-downloaded")


def rows_of(name, skip=0):
    with Path(name).open(newline="", encoding="utf-8-sig") as stream:
        return list(csv.DictReader(islice(stream, skip, None)))


def read(name, **options):
    return read_sources([name], options)


def on(text, pattern):
    return date(*time.strptime(text, pattern)[:3])


def test_the_ecb_history():
    expected = [
        (date.fromisoformat(row["Date"]), f"EUR/{code}", float(rate), None)
        for row in rows_of("eurofxref-hist.csv")
        for code, rate in row.items()
        if code not in ("Date", "") and rate != "N/A"
    ]
    assert contents(read("eurofxref-hist.csv")) == {"rates": sorted(expected, key=lambda row: row[0])}


def test_the_nse_day_file():
    name = "cm13JUL2020bhav.csv"
    with pytest.raises(InputError) as caught:
        read(name, profile="none")
    assert offers(caught.value.message) == [{"where": {"SERIES": "EQ"}}]
    shares = {row["SYMBOL"] for row in rows_of(name) if row["SERIES"] in ("EQ", "BE", "BZ", "SM", "ST")}
    assert set(first(read(name).prices).symbols) == shares
    expected = [
        (date(2020, 7, 13), row["SYMBOL"], float(row["CLOSE"]), float(row["TOTTRDQTY"]))
        for row in rows_of(name)
        if row["SERIES"] == "EQ"
    ]
    assert contents(read(name, where={"SERIES": "EQ"})) == {"prices": expected}


def test_the_nasdaq_screener():
    name = "nasdaq_screener_2021-01.csv"
    rows = [(row, float(row["Last Sale"][1:])) for row in rows_of(name)]
    prices = [(date(2021, 1, 4), row["Symbol"], price, float(row["Volume"])) for row, price in rows]
    assert contents(read(name, date="2021-01-04")) == {"prices": prices}
    securities = contents(read(name, currency="USD", country="US"))["securities"]
    rows = [
        (row, price) for row, price in rows if not re.search(r"\bUnits?\b|\bL\.?P\b|Preferred|%", row["Name"])
    ]
    shares = [(row["Symbol"], round(float(row["Market Cap"]) / price)) for row, price in rows]
    assert [(each.security, each.shares) for each in securities] == shares
    countries = {row["Country"]: each.country for (row, _), each in zip(rows, securities, strict=True)}
    assert (countries[""], countries["South Korea"], countries["United Kingdom"]) == ("US", "KR", "GB")


def test_the_yfinance_history():
    with pytest.raises(InputError, match="back-adjusted"):
        read("NVDA.csv", security="NVDA")
    batch = read("NVDA.csv", security="NVDA", adjusted=True)
    expected = [
        (date.fromisoformat(row["Date"][:10]), "NVDA", float(row["Close"]), float(row["Volume"]))
        for row in rows_of("NVDA.csv")
    ]
    assert (contents(batch)["prices"], batch.adjusted_tickers) == (expected, {"NVDA"})
    splits = [(day, terms) for kind, _, day, terms in terms_of(batch) if kind == "split"]
    assert splits == [(date(2021, 7, 20), {"new": 4, "held": 1}), (date(2024, 6, 10), {"new": 10, "held": 1})]


def test_the_yfinance_download():
    name = "yfinance_two_row_header.csv"
    rows = rows_of(name)[1:]
    expected = [
        (date.fromisoformat(row["Date"]), "AAPL", float(row["Close"]), float(row["Volume"])) for row in rows
    ]
    assert contents(read(name, adjusted=True)) == {"prices": expected}


def test_alpha_vantage():
    batch, rows = read("alphavantage_AAPL.csv", security="AAPL"), rows_of("alphavantage_AAPL.csv")
    closes = {on(row["timestamp"], "%m/%d/%Y"): float(row["close"]) for row in rows}
    assert {day: close for day, _, close, _ in contents(batch)["prices"]} == closes
    paid = [{"amount": float(row["dividend_amount"])} for row in rows if float(row["dividend_amount"])]
    assert [terms for *_, terms in terms_of(batch)] == [*paid, {"new": 4, "held": 1}, {"new": 7, "held": 1}]


def test_investing():
    def volume(text):
        return float(text.replace("M", "e6").replace("B", "e9")) if text else None

    expected = [
        (
            on(row["Date"], "%m/%d/%Y"),
            "AAPL",
            float(row["Price"]),
            volume(row["Vol."]),
        )
        for row in rows_of("investing_new.csv")
    ]
    assert contents(read("investing_new.csv", security="AAPL")) == {"prices": sorted(expected)}


def test_fred_and_the_federal_reserve():
    rows = [row for row in rows_of("fred_DEXUSEU.csv") if row["DEXUSEU"] != "."]
    expected = [(date.fromisoformat(row["DATE"]), "EUR/USD", float(row["DEXUSEU"]), None) for row in rows]
    assert contents(read("fred_DEXUSEU.csv")) == {"rates": expected}
    pairs = {
        "RXI$US_N.B.AL": "AUD/USD",
        "RXI$US_N.B.NZ": "NZD/USD",
        "RXI$US_N.B.UK": "GBP/USD",
        "RXI_N.B.JA": "USD/JPY",
    }
    expected = [
        (on(row["Time Period"], "%Y/%m/%d"), pair, float(row[series]), None)
        for row in rows_of("fed_H10.csv", skip=5)
        for series, pair in pairs.items()
        if row[series] != "ND"
    ]
    assert contents(read("fed_H10.csv")) == {"rates": expected}


@pytest.mark.parametrize(
    ("name", "skip", "columns", "day"),
    [
        ("ishares_ACWI.csv", 9, ("Asset Class", "Shares", "Price", "Market Value"), date(2022, 3, 10)),
        ("ishares_EUNL_de.csv", 2, ("Anlageklasse", "Nominale", "Kurs", "Marktwert"), date(2026, 1, 20)),
    ],
)
def test_ishares(name, skip, columns, day):
    def number(text):
        return int(text.replace(".", "").replace(",", "")) / 100

    (kind, shares, price, value), tables = columns, contents(read(name))
    rows = [row for row in rows_of(name, skip) if row[kind] in ("Equity", "Aktien")]
    assert [(each.name, each.shares, each.currency) for each in tables["securities"]] == [
        (row["Name"], number(row[shares]), "USD") for row in rows
    ]
    assert [(each[0], each[2]) for each in tables["prices"]] == [
        (day, pytest.approx(number(row[price]), abs=0.00505)) for row in rows if number(row[value])
    ]


def test_vanguard():
    rows = [row for row in rows_of("vanguard_VT.csv", 7) if (row["SHARES"] or "-")[0].isdigit()]
    tables = contents(read("vanguard_VT.csv"))
    assert [(each.sedol, each.country, each.shares) for each in tables["securities"]] == [
        (row["SEDOL"], row["COUNTRY"], int(row["SHARES"].replace(",", "")))
        for row in rows
        if row["COUNTRY"] != "---"
    ]
    value, shares = (float(rows[0][name].strip("$").replace(",", "")) for name in ("MARKET VALUE*", "SHARES"))
    assert tables["prices"][0][:3] == (date(2020, 9, 30), rows[0]["SEDOL"], pytest.approx(value / shares))


@pytest.mark.parametrize(
    ("name", "skip", "label"),
    [
        ("ishares_ACWI.csv", 9, "Weight (%)"),
        ("ishares_EUNL_de.csv", 2, "Gewichtung (%)"),
        ("vanguard_VT.csv", 7, "% OF FUNDS*"),
    ],
)
def test_holdings_as_somebody_elses_figures(name, skip, label):
    theirs, percent = read_figures(name, {}), rows_of(name, skip)[0][label].strip("%").replace(",", ".")
    assert theirs.is_fund and all(line.day and line.currency == "USD" for line in theirs.lines)
    assert theirs.lines[0].figures["weight"] == pytest.approx((float(percent) / 100, 0.0001))


def test_nse_corporate_actions():
    batch, rows = read("nse_corp_actions.csv"), rows_of("nse_corp_actions.csv")
    kinds = {(fact.security, fact.effective, fact.kind) for _, fact in batch.facts}
    for word, kind in (
        ("bonus", "bonus"),
        ("face value split", "split"),
        ("special div", "special_dividend"),
    ):
        named = {
            (row["SYMBOL"], on(row["EX-DATE"], "%d-%b-%Y"), kind)
            for row in rows
            if word in row["PURPOSE"].lower()
        }
        assert named and named <= kinds
    paying = {
        number
        for number, row in enumerate(rows, 2)
        if "div" in row["PURPOSE"].lower().replace("division", "")
    }
    assert {place.row for place, fact in batch.facts if "dividend" in fact.kind} == paying


def test_polygon():
    bars = json.loads(Path("polygon_aggs.json").read_text())["results"]
    days = (date(2005, 4, 1), date(2005, 4, 4))
    assert contents(read("polygon_aggs.json", adjusted=True)) == {
        "prices": [(day, "AAPL", bar["c"], bar["v"]) for day, bar in zip(days, bars, strict=True)]
    }
    assert terms_of(read("polygon_splits.json")) == [
        (
            "split",
            row["ticker"],
            date.fromisoformat(row["execution_date"]),
            {"new": row["split_to"], "held": row["split_from"]},
        )
        for row in json.loads(Path("polygon_splits.json").read_text())["results"]
    ]


def test_apples_2014_comes_through_its_split_and_dividends(tmp_path):
    with zipfile.ZipFile("quandl_wiki.zip") as archive:
        text = archive.read(archive.namelist()[0]).decode()
    rows = [row for row in csv.DictReader(io.StringIO(text)) if row["ticker"] == "AAPL"]
    level = total_return = 1000
    for before, row in pairwise(rows):
        close, last = float(row["close"]) * float(row["split_ratio"]), float(before["close"])
        level *= close / last
        total_return *= close / (last - float(row["ex-dividend"]))
    with Ledger(tmp_path / "ledger.db") as ledger:
        ledger.record(
            "quandl_wiki.zip", [{"security": "AAPL", "currency": "USD", "country": "US", "shares": 10**9}]
        )
        ledger.launch("all-cap", on="2014-01-02")
        ledger.run()
        last = ledger.levels()[-1]
    assert (last.level, last.total_return) == pytest.approx((level, total_return), rel=1e-12)
