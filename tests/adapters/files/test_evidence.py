"""A close's previous close, high and low reach the batch, and never get a file refused."""

import math

import pytest

from groundrules.adapters.files.formats import delimited
from support.files.file_samples import first


@pytest.fixture(autouse=True, params=["row by row", "in bulk"])
def _each_way(request, monkeypatch):
    if request.param == "in bulk":
        monkeypatch.setattr(delimited, "BULK_BYTES", 0)


def evidence(files, text, **options):
    quotes = first(files.batch(text, **options).prices)
    columns = {name: getattr(quotes, name) for name in ("previous_close", "high", "low")}
    return {
        name: [None if math.isnan(value) else value for value in values.tolist()]
        for name, values in columns.items()
        if values is not None
    }


def test_the_three_columns(files):
    text = "Date,Symbol,High,Low,Close,Prev Close\n2024-03-04,A,11,9.5,10,9.8\n2024-03-04,B,x,0,20,\n"
    assert evidence(files, text) == {"previous_close": [9.8, None], "high": [11, None], "low": [9.5, None]}


def test_a_change_gives_the_previous_close(files):
    text = "date,symbol,close,Net Change,Change %\n20240304,A,200.11,-0.47,-0.2\n20240304,B,5,UNCH,0\n"
    assert evidence(files, text) == {"previous_close": [200.58, None]}


@pytest.mark.parametrize(("label", "cell"), [("Change %", "2"), ("% Chg", "2"), ("Change", "2%")])
def test_a_percentage_is_no_change(files, label, cell):
    assert evidence(files, f"date,symbol,close,{label}\n20240304,A,51,{cell}\n") == {}


def test_a_bare_percentage_shows_in_the_closes(files):
    def table(changes):
        rows = zip((4, 5, 6, 7), (50, 55, 44, 66), changes, strict=True)
        return "date,symbol,close,change\n" + "".join("2024030{},A,{},{}\n".format(*row) for row in rows)

    assert evidence(files, table([0, 10, -20, 50])) == {}
    assert evidence(files, table([0, 5, -11, 22])) == {"previous_close": [50, 50, 55, 44]}


def test_evidence_takes_the_scale_of_the_price(files):
    text = "date;symbol;close;high\n20240304;A;1234,5;1250,5\n"
    assert evidence(files, text, scale={"close": "0.01"}) == {"high": [12.505]}


def test_a_range_on_another_basis_than_the_close_is_left_out(files):
    assert evidence(files, "Date,Ticker,High,Close,Adj Close\n20240304,A,51,50,25\n", adjusted=True) == {}
    assert evidence(files, "ticker,date,high,close,closeunadj\nA,20240304,13,12,48\n") == {}


def test_evidence_in_another_currency_than_the_close_is_left_out(files):
    text = "date,security,Close (£),High (p),Low (£)\n2024-03-04,A,2.50,255,2.40\n"
    assert evidence(files, text) == {"low": [2.4]}
