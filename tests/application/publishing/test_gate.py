from datetime import date

import pytest

from groundrules import HeldError, InputError
from groundrules.storage import streams
from support.markets.small_market import PRICES, SECURITIES, SPLIT, closes, levels
from support.upkeep_support import invoke

FRIDAY, MONDAY = date(2024, 1, 5), date(2024, 1, 8)


def start(ledger):
    """ASH is in all-cap alone."""
    ledger.record([SECURITIES[0] | {"universes": "all-cap"}, *SECURITIES[1:]], PRICES, [SPLIT])
    for rulebook in ("all-cap", "global-100"):
        ledger.launch(rulebook, on="2024-01-02")
    return ledger


@pytest.fixture
def slipped(ledger):
    """On Monday, ASH closes at a hundred times its price: (120,000 + 2,100 + 7,400) / 10."""
    start(ledger).record(closes(MONDAY, 1200, 21, 37))
    return ledger


def rows(result):
    return [(row.index, row.status, row.through) for row in result.outcomes]


def test_an_index_goes_up_to_its_first_hold_and_the_others_in_full(slipped):
    result = slipped.publish()
    assert rows(result) == [("all-cap", "held", FRIDAY), ("global-100", "published", MONDAY)]
    (hold,), held = result.holds, result.outcomes[0]
    assert (hold.security, hold.date, hold.families) == ("ASH", MONDAY, ("all-cap",))
    assert (held.level, held.held_by, held.held_level) == (1050, hold.id, pytest.approx(12_950))
    assert held.change == pytest.approx(1050 / 1030 - 1)
    assert hold.impact_bp > 5000 and hold.cures[-1].arguments == {"finding": hold.id}
    slipped.verify()


def test_a_dry_run_gives_the_same_rows_and_records_nothing(slipped):
    position = slipped.position
    dry = slipped.publish(dry_run=True)
    assert slipped.position == position
    assert dry.outcomes == slipped.publish().outcomes


def test_a_hold_is_recorded_once(slipped):
    slipped.publish()
    position = slipped.position
    assert rows(slipped.publish()) == [("all-cap", "held", FRIDAY), ("global-100", "unchanged", MONDAY)]
    assert slipped.position == position
    assert len(slipped.log(kind="publication_held")) == 1


def test_mending_the_data_lifts_it(slipped):
    slipped.publish()
    slipped.record(closes(MONDAY, 12, 21, 37), correct="in cents")
    result = slipped.publish()
    assert (result.holds, result.outcomes[0].level) == ([], 1070)


def test_an_acknowledgement_lifts_it(slipped):
    slipped.acknowledge(slipped.publish().holds[0].id, reason="it really did")
    assert slipped.publish().outcomes[0].level == pytest.approx(12_950)


def test_a_finding_below_the_threshold_holds_nothing(slipped):
    slipped.controls(hold_bp=1e6, reason="a test")
    assert slipped.publish().holds == []


@pytest.mark.parametrize("verb", ["run", "publish"])
def test_despite_goes_past_a_finding_and_puts_it_on_record(slipped, verb):
    result = getattr(slipped, verb)(despite="a deadline", by="ann")
    assert (result.would_hold, result.holds) == (1, [])
    assert [bool(row.doubts) for row in slipped.levels(start=MONDAY)] == [True, False]
    marked = [result.doubts[0].id, None]
    assert (
        [row.doubts for row in result.outcomes]
        == [row.doubts for row in slipped.publish().outcomes]
        == marked
    )
    (stored,) = slipped._model().store.read(streams.of_gate("all-cap"))
    event = stored.open()
    assert (stored.stamp.by, event.reason, event.doubts[0].security) == ("ann", "a deadline", "ASH")
    slipped.verify()


@pytest.mark.parametrize("verb", ["run", "publish"])
def test_despite_is_refused_under_four_eyes(slipped, verb):
    slipped.controls(four_eyes=True, reason="policy")
    position = slipped.position
    with pytest.raises(InputError, match="Four eyes"):
        getattr(slipped, verb)(despite="a deadline")
    assert slipped.position == position


def test_a_launch_on_a_doubtful_close_is_refused(slipped):
    position = slipped.position
    with pytest.raises(HeldError) as refusal:
        slipped.launch("all-cap", on=MONDAY, as_="late")
    assert [(hold.security, hold.date) for hold in refusal.value.result.holds] == [("ASH", MONDAY)]
    assert slipped.position == position


def test_a_launch_is_not_held_by_a_later_day_or_by_a_line_that_it_lacks(slipped):
    slipped.launch("all-cap", on=FRIDAY, as_="early")
    slipped.launch("global-100", on=MONDAY, as_="without-ash")
    assert [row.doubts for row in slipped.levels("early", "without-ash")] == [None, None]


def test_a_launch_despite_a_finding_is_marked(slipped):
    slipped.launch("all-cap", on=MONDAY, as_="late", despite="a deadline")
    assert [row.doubts for row in slipped.levels("late")] == [slipped.check(security="ASH")[0].id]
    slipped.verify()


def test_run_is_held_as_publish_is(slipped):
    with pytest.raises(HeldError, match=r"all-cap is held on 2024-01-08\. ASH"):
        slipped.run()
    assert levels(slipped, start=MONDAY) == [pytest.approx(1000 * 9500 / 9000)]


@pytest.mark.parametrize("way", ["restate", "forward"])
def test_a_correction_that_is_itself_suspect_mends_nothing(ledger, way):
    start(ledger).publish()
    published = levels(ledger)
    ledger.record(closes(FRIDAY, 1200, 21, 36), correct="a slip")
    result = ledger.publish(**{way: "corrected close"})
    assert [(hold.kind, hold.date) for hold in result.holds] == [("finding", FRIDAY)]
    assert (result.restatements, result.corrections, levels(ledger)) == ([], [], published)


def test_a_check_that_crashes_holds_as_a_finding_does(slipped, monkeypatch):
    monkeypatch.setattr("groundrules.application.checks.holds.HoldFinder.at_open", lambda *_: 1 / 0)
    assert [hold.id for hold in slipped.publish().holds] == ["checks-failed"]
    assert levels(slipped) == [1000, 1000]
    slipped.run(despite="a defect")
    assert {row.doubts for row in slipped.levels(start=MONDAY)} == {"checks-failed"}


def test_a_day_that_was_asked_for_and_has_no_closes_is_held(ledger):
    result = start(ledger).publish(through=MONDAY)
    assert rows(result) == [("all-cap", "held", FRIDAY), ("global-100", "held", FRIDAY)]
    assert [hold.id for hold in result.holds] == ["no-closes-2024-01-08"]


@pytest.mark.parametrize("verb", ["run", "publish"])
def test_an_entry_that_awaits_approval_holds_the_days_that_it_touches(ledger, verb):
    start(ledger).controls(four_eyes=True, reason="policy")
    entry = ledger.event("dividend", "ELM", effective=FRIDAY, amount=0.1, by="ann").entry
    try:
        result = getattr(ledger, verb)()
    except HeldError as error:
        result = error.result
    assert {(row.status, row.through, row.held_by) for row in result.outcomes} == {
        ("held", date(2024, 1, 4), f"entry-{entry}")
    }
    ledger.approve(entry, by="bob")
    assert {row.through for row in getattr(ledger, verb)().outcomes} == {FRIDAY}


def test_a_restatement_waits_for_the_approval_of_its_cause(ledger):
    start(ledger).publish()
    ledger.controls(four_eyes=True, reason="policy")
    published = levels(ledger)
    entry = ledger.cancel(f"prices:{FRIDAY}", reason="wrong day", by="ann").entry
    assert {hold.kind for hold in ledger.publish(restate="wrong day").holds} == {"approval"}
    assert levels(ledger) == published
    ledger.approve(entry, by="bob")
    assert {row.through for row in ledger.publish(restate="wrong day").outcomes} == {date(2024, 1, 4)}


def test_the_command_exits_with_1_on_a_hold(tmp_path):
    from groundrules import Ledger

    with Ledger(path := tmp_path / "ledger.db") as ledger:
        start(ledger).record(closes(MONDAY, 1200, 21, 37))
    status, printed = invoke("publish", "--db", path, "--format", "csv")
    assert status == 1 and "index,status,through,level,change,held_by" in printed
    assert invoke("publish", "global-100", "--db", path)[0] == 0
