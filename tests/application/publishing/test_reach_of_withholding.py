"""Which of tonight's files a hold keeps back. `small_market` has closed on Friday 5 January."""

from datetime import date

import pytest

from groundrules import HeldError
from support.markets.small_market import PRICES, SECURITIES, SPLIT, start

THURSDAY, FRIDAY, MONDAY, TUESDAY = (date(2024, 1, day) for day in (4, 5, 8, 9))


@pytest.fixture
def closed(ledger):
    assert start(ledger, SPLIT).publish().holds == []
    return ledger


def kinds(folder):
    return {path.name.partition("-")[0] for path in folder.glob("*.csv")} - {"manifest"}


@pytest.mark.parametrize(("effective", "opening"), [(MONDAY, set()), (TUESDAY, {"open"})])
def test_the_opening_file_waits_only_for_a_finding_of_its_own_day(closed, tmp_path, effective, opening):
    closed.event("share_change", "ASH", effective=effective, shares=10_000)
    assert [hold.date for hold in closed.export("all-cap", out=tmp_path).holds] == [effective]
    assert kinds(tmp_path) == {"valuation", "constituents", *opening}


def test_an_unapproved_change_to_a_published_day_holds_from_the_next_open(closed, tmp_path):
    closed.controls(four_eyes=True, reason="policy")
    closed.event("dividend", "ELM", effective=THURSDAY, amount=0.1)
    holds = closed.export("all-cap", out=tmp_path).holds
    assert [hold.date for hold in holds if hold.kind == "approval"] == [MONDAY]
    assert kinds(tmp_path) == {"valuation", "constituents"}


def test_an_unapproved_launch_holds_its_own_close(ledger, tmp_path):
    ledger.record(SECURITIES, PRICES, [SPLIT])
    ledger.controls(four_eyes=True, reason="policy")
    ledger.launch("all-cap", on=FRIDAY)
    with pytest.raises(HeldError) as held:
        ledger.export("all-cap", out=tmp_path)
    assert [(hold.kind, hold.date) for hold in held.value.result.holds] == [("approval", FRIDAY)]


def test_a_late_fact_of_the_last_close_itself_withholds_the_next_open_and_records_nothing(closed, tmp_path):
    closed.event("special_dividend", "ELM", effective=FRIDAY, amount=0.1)
    position = closed.position
    holds = closed.export("all-cap", out=tmp_path).holds
    assert [(hold.kind, hold.date) for hold in holds] == [("restatement", MONDAY)]
    assert (kinds(tmp_path), closed.position) == ({"valuation", "constituents"}, position)


def test_a_pending_restatement_leaves_an_earlier_days_opening_file_alone(closed, tmp_path):
    closed.event("special_dividend", "ELM", effective=FRIDAY, amount=0.1)
    assert closed.export("all-cap", at="2024-01-03", out=tmp_path).holds == []
    assert "open" in kinds(tmp_path)


def test_going_past_one_finding_does_not_pass_the_next(closed, tmp_path):
    closed.event("share_change", "ASH", effective=MONDAY, shares=10_000)
    assert closed.export("all-cap", out=tmp_path / "first", despite="a deadline").holds == []
    closed.event("share_change", "ELM", effective=MONDAY, shares=10_000)
    assert [hold.security for hold in closed.export("all-cap", out=tmp_path / "second").holds] == ["ELM"]
