"""What the gate puts on record, and what it reads back. The closes are those of `small_market`."""

from datetime import date

import pytest

from groundrules.application.publishing.gate import standing_hold
from support.markets.operating_market import DAYS, prices, securities
from support.markets.small_market import PRICES, SECURITIES, SPLIT, closes, start

FRIDAY, MONDAY = date(2024, 1, 5), date(2024, 1, 8)


def is_held_now(ledger):
    return standing_hold(ledger._known().store, "all-cap")


def test_each_new_hold_is_recorded_once_and_stands_until_the_index_next_publishes(ledger):
    start(ledger).publish()
    assert is_held_now(ledger)
    ledger.record([SPLIT])
    ledger.publish()
    assert not is_held_now(ledger)
    ledger.record(closes(MONDAY, 1200, 21, 37))
    for _ in range(2):
        ledger.publish()
    assert is_held_now(ledger)
    assert len(ledger.log(kind="publication_held")) == 2


def test_an_index_that_went_past_its_findings_is_not_held(ledger):
    start(ledger).publish()
    ledger.publish(despite="a deadline")
    assert not is_held_now(ledger)


def test_files_that_go_out_past_a_hold_do_not_lift_it(ledger, tmp_path):
    start(ledger).publish()
    assert ledger.export("all-cap", out=tmp_path, despite="a deadline").holds == []
    assert len(ledger.log(kind="published_in_doubt")) == 1
    assert is_held_now(ledger)
    ledger.publish()
    assert len(ledger.log(kind="publication_held")) == 1


def test_a_single_new_day_is_weighed_and_its_hold_offers_a_cure_that_was_tried(ledger):
    start(ledger, SPLIT).publish()
    ledger.record(closes(MONDAY, 12, 21, 18))
    (hold,) = ledger.publish().holds
    cure = hold.cures[0]
    assert (hold.date, cure.verb, cure.arguments["kind"]) == (MONDAY, "event", "split")


@pytest.mark.parametrize("step", ["__init__", "before_open", "at_close"])
def test_a_check_that_crashes_at_any_step_holds_the_day_and_says_why(ledger, monkeypatch, step):
    start(ledger, SPLIT).publish(through="2024-01-04")
    monkeypatch.setattr(f"groundrules.application.checks.holds.HoldFinder.{step}", lambda *_, **__: {}["ASH"])
    (hold,) = ledger.publish().holds
    assert (hold.id, hold.date, hold.indices) == ("checks-failed", FRIDAY, ("all-cap",))
    assert "a defect in groundrules (KeyError('ASH'))" in hold.cause


def test_a_split_that_is_dated_two_weeks_after_the_last_close_is_named_as_the_cause_of_its_fall(ledger):
    ledger.record(SECURITIES, PRICES[:9], [SPLIT | {"effective": "2024-01-18"}])
    ledger.launch("all-cap", on="2024-01-02")
    assert [hold.finding.kind for hold in ledger.publish().holds] == ["misdated-split"]


def test_acknowledging_a_long_lapse_lets_its_first_day_be_published_alone(ledger):
    abroad = {name: {"country": "CA"} for name in ("AAA", "BBB", "CCC")}
    ledger.record(securities(**abroad), prices(lambda name, day: None if name in abroad and day >= 10 else 1))
    ledger.launch("all-cap", on=DAYS[0])
    ledger.acknowledge(*(finding.id for finding in ledger.check()), reason="The exchange is shut.")
    assert ledger.publish(through=DAYS[10]).holds == []


def test_a_crash_in_trying_the_cures_leaves_the_hold_with_its_acknowledgement_alone(ledger, monkeypatch):
    start(ledger)
    monkeypatch.setattr("groundrules.application.publishing.gate.with_tried_cures", lambda *_: 1 / 0)
    (hold,) = ledger.publish().holds
    assert (hold.security, [cure.verb for cure in hold.cures]) == ("OAK", ["acknowledge"])
    assert "Its cures could not be tried" in hold.cause
