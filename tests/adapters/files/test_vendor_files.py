"""Vendors' files load unedited. The expected values are read from them with the csv module."""

import csv
from datetime import date
from pathlib import Path

import pytest

from groundrules.adapters.files.options import ReadOptions
from groundrules.adapters.files.readers.batch import read_files
from groundrules.domain.errors import InputError
from support.file_samples import contents

FOLDER = Path(__file__).resolve().parents[4] / "shared" / "data" / "as-downloaded"
pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="the vendors' files are not beside this checkout")


def rows_of(name):
    with (FOLDER / name).open(newline="") as stream:
        return list(csv.DictReader(stream))


def read(name, **options):
    return read_files([FOLDER / name], ReadOptions(**options))


def test_the_ecb_history():
    expected = [
        (date.fromisoformat(row["Date"]), f"EUR/{code}", float(rate), None)
        for row in rows_of("eurofxref-hist.csv")
        for code, rate in row.items()
        if code not in ("Date", "") and rate != "N/A"
    ]
    assert contents(read("eurofxref-hist.csv")) == {"rates": expected}


def test_the_nse_day_file():
    name = "cm13JUL2020bhav.csv"
    with pytest.raises(InputError, match="The column SERIES tells them apart: choose with --where SERIES=EQ"):
        read(name, profile="none")
    shares = {row["SYMBOL"] for row in rows_of(name) if row["SERIES"] in ("EQ", "BE", "BZ", "SM", "ST")}
    assert set(read(name).prices[0].symbols) == shares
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
    shares = [(row["Symbol"], round(float(row["Market Cap"]) / price)) for row, price in rows]
    assert [(each.security, each.shares) for each in securities] == shares
    countries = {row["Country"]: each.country for (row, _), each in zip(rows, securities, strict=True)}
    assert (countries[""], countries["South Korea"], countries["United Kingdom"]) == ("US", "KR", "GB")


def test_the_yfinance_history():
    with pytest.raises(InputError, match=r"back-adjusted.*--adjusted"):
        read("NVDA.csv", security="NVDA")
    batch = read("NVDA.csv", security="NVDA", adjusted=True)
    expected = [
        (date.fromisoformat(row["Date"][:10]), "NVDA", float(row["Close"]), float(row["Volume"]))
        for row in rows_of("NVDA.csv")
    ]
    assert (contents(batch)["prices"], batch.adjusted_tickers) == (expected, {"NVDA"})
