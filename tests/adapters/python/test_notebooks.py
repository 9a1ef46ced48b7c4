"""Python callers may pass numpy's and pandas' scalars, and are advised in keywords."""

from datetime import date, datetime

import numpy as np
import polars as pl
import pytest

from groundrules import InputError, Ledger, RestatementNeededError
from groundrules.domain.messages import option

pd = pytest.importorskip("pandas")


@pytest.fixture
def ledger():
    closes = {"2024-06-11": 10, "2024-06-12": 11, "2024-06-13": 12}
    with Ledger(":memory:", by="ada") as ledger:
        ledger.record(
            [{"security": "OAK", "currency": "USD", "country": "US", "shares": 1000}],
            [{"date": day, "security": "OAK", "price": price} for day, price in closes.items()],
        )
        ledger.launch("all-cap", on=np.datetime64("2024-06-11"), base=np.int64(100))
        ledger.run()
        yield ledger


@pytest.mark.parametrize(
    "day",
    [
        pd.Timestamp("2024-06-13"),
        datetime.fromisoformat("2024-06-13T00:00"),
        np.datetime64("2024-06-13"),
        np.datetime64("2024-06-13T00:00:00.000000000"),
    ],
)
def test_a_midnight_with_no_zone_is_a_date(ledger, day):
    assert ledger.show("all-cap", at=day).level == pytest.approx(120)
    assert [row.date for row in ledger.levels(start=day)] == [date(2024, 6, 13)]


@pytest.mark.parametrize("at", [pd.Timestamp("2024-06-13", tz="UTC"), np.datetime64("2024-06-13T00:01")])
def test_any_other_time_is_an_instant(ledger, at):
    assert ledger.show("all-cap", at=at).level == pytest.approx(110)


@pytest.mark.parametrize("missing", [pd.NaT, np.datetime64("NaT", "D")])
def test_a_missing_date_is_refused(ledger, missing):
    with pytest.raises(InputError, match=r"NaT.* is not a date"):
        ledger.show("all-cap", at=missing)


def test_numpy_numbers_are_numbers(ledger):
    before = np.int64(ledger.position)
    done = ledger.event("dividend", "OAK", effective=np.datetime64("2024-06-14"), amount=np.float32(0.485))
    assert "0.485 " in done.words
    assert ledger.log(kind="dividend", known_at=before) == []


def test_a_list_of_ids_stands_for_its_members(ledger):
    assert ledger.levels(["all-cap"]) == ledger.levels("all-cap") != []


@pytest.mark.parametrize("constituents", [pd.Series(["OAK"]), pl.DataFrame({"security": ["OAK"]})])
def test_constituents_may_come_as_a_series_or_a_frame(ledger, constituents):
    ledger.launch("all-cap", as_="twin", on="2024-06-11", constituents=constituents)
    assert [row.security for row in ledger.show("twin").constituents] == ["OAK"]


@pytest.mark.parametrize(
    "given", [pd.Series({"OAK": 0.5}), pd.DataFrame({"security": ["OAK"], "capping": [0.5]})]
)
def test_their_capping_factors_are_read_too(ledger, given):
    with pytest.raises(InputError, match="OAK has a capping factor, but all-cap is not capped"):
        ledger.launch("all-cap", as_="twin", on="2024-06-11", constituents=given)


def test_one_fact_is_given_no_advice_about_files(ledger):
    with pytest.raises(InputError, match="check digit") as refusal:
        ledger.event("rename", "OAK", effective="2024-06-14", isin="US0378331006")
    assert "ignore" not in str(refusal.value)


def test_a_refusal_gives_its_cures_as_data_and_reads_as_python(ledger):
    other = [{"date": "2024-06-13", "security": "OAK", "price": 12.5}]
    with pytest.raises(InputError, match=r"correct=\.\.\.") as refusal:
        ledger.record(other)
    assert option(correct=...) in refusal.value.cures
    ledger.record(other, correct="a slip")
    with pytest.raises(RestatementNeededError) as refusal:
        ledger.run()
    assert [cure.asks for cure in refusal.value.cures] == [("restate",), ("forward",)]


def test_a_users_text_is_never_taken_for_a_flag(ledger):
    done = ledger.event("dividend", "OAK", effective="2024-06-14", amount=0.1, id="x --reason y")
    assert "x --reason y" in done.summary


def test_text_is_never_taken_for_a_switch_that_is_on(ledger):
    assert ledger.controls(four_eyes="off").four_eyes is False
    with pytest.raises(InputError, match="review is True or False"):
        ledger.amend("all-cap", to="all-cap", on="2024-06-14", reason="board", review="no")


def test_rows_in_a_result_are_kept_whole(ledger):
    ledger.record([{"date": "2024-06-14", "security": "OAK", "price": 1200}])
    assert ledger.publish().holds
    assert [row.date for row in ledger.report(start="2024-06-11", end="2024-06-14").holds] == [
        date(2024, 6, 14)
    ]
