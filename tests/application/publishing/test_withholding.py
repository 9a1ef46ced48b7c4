"""The first day that a hold on tonight's files is dated, and how far ahead one reaches."""

import pytest

from support.markets.operating_market import DAYS, fact, prices, securities

TONIGHT = 29


def running(ledger):
    ledger.record(securities(), prices())
    ledger.launch("all-cap", on=DAYS[0])
    assert ledger.publish().holds == []
    return ledger


@pytest.mark.parametrize(("days_ahead", "is_held"), [(5, True), (6, False)])
def test_an_unapproved_fact_withholds_the_tracker_file_up_to_its_fifth_day(
    ledger, tmp_path, days_ahead, is_held
):
    running(ledger).controls(four_eyes=True, reason="policy")
    ledger.record([fact("dividend", TONIGHT + days_ahead, amount=1)])
    holds = ledger.export("all-cap", out=tmp_path).holds
    assert [hold.date for hold in holds] == [DAYS[TONIGHT + 5]] * is_held
    assert bool(list(tmp_path.glob("tracker-*"))) != is_held
    assert list(tmp_path.glob("open-*"))


def test_a_pending_restatement_holds_from_the_next_open(ledger, tmp_path):
    running(ledger).record([fact("special_dividend", 20, amount=1)])
    holds = ledger.export("all-cap", out=tmp_path).holds
    assert [(hold.kind, hold.date) for hold in holds] == [("restatement", DAYS[TONIGHT + 1])]
