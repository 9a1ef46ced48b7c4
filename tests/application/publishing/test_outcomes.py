"""What a run says of each index, and keeps on record. The levels are those of `small_market`."""

from datetime import date, timedelta

import pytest

from groundrules import HeldError, RestatementNeededError
from groundrules.application.publishing import runner
from groundrules.application.publishing.gate import standing_hold
from support.markets.small_market import PRICES, SECURITIES, SPLIT, closes, start

TUESDAY, WEDNESDAY, THURSDAY, FRIDAY = (date(2024, 1, day) for day in range(2, 6))


def test_an_index_is_published_and_then_unchanged(ledger):
    (row,) = start(ledger, SPLIT).publish(through=FRIDAY).outcomes
    assert (row.status, row.first_day, row.through, row.held_by) == ("published", WEDNESDAY, FRIDAY, None)
    assert (row.level, row.change) == pytest.approx((1050, 1050 / 1030 - 1))
    (row,) = ledger.publish().outcomes
    assert (row.status, row.first_day, row.change) == ("unchanged", None, pytest.approx(1050 / 1030 - 1))


def test_a_held_index_shows_the_move_that_it_would_have_published(ledger):
    result = start(ledger).publish()
    (row,), (hold,) = result.outcomes, result.holds
    assert (row.status, row.through, row.held_on, row.held_by) == ("held", WEDNESDAY, THURSDAY, hold.id)
    assert (row.change, row.held_level, row.held_change) == pytest.approx((0.01, 670, 670 / 1010 - 1))
    assert standing_hold(ledger._known().store, "all-cap")
    ledger.record([SPLIT])
    ledger.publish()
    assert not standing_hold(ledger._known().store, "all-cap")


def test_a_finding_holds_at_exactly_the_threshold(ledger):
    (finding,) = start(ledger).check()
    ledger.controls(hold_bp=finding.impact_bp, reason="just enough")
    assert [hold.id for hold in ledger.publish().holds] == [finding.id]


def test_a_pending_restatement_names_the_verb_that_met_it_and_corrects_nothing(ledger):
    start(ledger).run(despite="toy data")
    ledger.record([SPLIT])
    result = ledger.publish()
    assert [(cure.verb, cure.asks) for cure in result.holds[0].cures] == [
        ("publish", ("restate",)),
        ("publish", ("forward",)),
    ]
    assert (result.corrections, result.outcomes[0].held_change) == ([], None)
    restated = ledger.publish(restate="late")
    assert (restated.corrections, [each.first_day for each in restated.restatements]) == ([], [THURSDAY])


def test_a_run_past_the_last_closes_warns_where_publish_is_held(ledger):
    result = start(ledger, SPLIT).run(through="2024-01-08", despite="toy data")
    assert (result.holds, result.through) == ([], FRIDAY)
    assert "Prices end on 2024-01-05" in result.warnings[0]


def test_run_marks_a_day_that_it_published_in_doubt(ledger):
    (doubt,) = start(ledger).run(despite="toy data").doubts
    assert [row.doubts for row in ledger.levels(start=WEDNESDAY, end=THURSDAY)] == [None, doubt.id]


def test_a_run_that_awaits_approval_records_its_hold(ledger):
    start(ledger, SPLIT).controls(four_eyes=True, reason="policy")
    ledger.event("dividend", "ASH", effective=FRIDAY, amount=0.1)
    with pytest.raises(HeldError) as held:
        ledger.run()
    assert held.value.result.holds[0].indices == ("all-cap",)
    assert standing_hold(ledger._known().store, "all-cap")


def test_an_index_that_loses_its_last_constituent_says_so_once(ledger):
    gone = [{"kind": "deletion", "security": row["security"], "effective": THURSDAY} for row in SECURITIES]
    warnings = start(ledger, *gone).run(despite="toy data").warnings
    assert [words.partition(":")[0] for words in warnings if "no constituent" in words] == [
        f"all-cap, {THURSDAY}"
    ]


def test_a_gap_holds_only_the_launches_that_must_cross_it(ledger):
    later = [date(2025, 3, 3) + timedelta(days=n) for n in range(3)]
    start(ledger, SPLIT).record(
        [row for n, day in enumerate(later) for row in closes(day, 12 + n / 10, 21, 36)]
    )
    ledger.launch("all-cap", on=later[0], as_="after")
    ledger.controls(hold_bp=10_000, reason="only the gap")
    result = ledger.publish()
    assert {row.index: row.through for row in result.outcomes} == {"all-cap": FRIDAY, "after": later[-1]}
    assert [(hold.id, hold.families) for hold in result.holds] == [(f"gap-{later[0]}", ("all-cap",))]


def test_a_forward_correction_moves_the_divisor_in_its_last_step(ledger):
    ledger.record(SECURITIES, PRICES[:6])
    ledger.launch("all-cap", on=TUESDAY)
    ledger.run(despite="toy data")
    late = {"kind": "weighting_change", "effective": WEDNESDAY, "shares": 200}
    ledger.record([late | {"security": "ASH"}, late | {"security": "ELM"}])
    ledger.run(forward="late", despite="toy data")
    # At Tuesday's closes the index is worth 2,000 + 4,000 + 7,000, so the right divisor is 13.
    steps = [(row.security, row.divisor_before, row.divisor_after) for row in ledger.changes(start=THURSDAY)]
    assert steps == [("ASH", 10, 10), ("ELM", 10, pytest.approx(13))]


def test_a_forward_correction_of_the_divisor_alone_is_one_step(ledger):
    start(ledger, SPLIT).run(despite="toy data")
    ledger.record([{"kind": "capital_repayment", "security": "ELM", "effective": WEDNESDAY, "amount": 1}])
    ledger.run(forward="late", despite="toy data")
    steps = [(row.security, row.divisor_after) for row in ledger.changes(start="2024-01-08")]
    assert steps == [("", pytest.approx(9.9))]


def test_the_last_priced_day_can_be_asked_for_by_its_weekend(ledger):
    result = start(ledger, SPLIT).publish(through="2024-01-07")
    assert (result.holds, result.warnings, result.through) == ([], [], FRIDAY)


def test_days_are_not_withdrawn_until_the_cancelling_of_their_closes_is_approved(ledger):
    start(ledger, SPLIT).run(despite="toy data")
    ledger.controls(four_eyes=True, reason="policy")
    entry = ledger.cancel(f"prices:{FRIDAY}", reason="wrong file").entry
    assert [hold.id for hold in ledger.publish(restate="wrong file").holds] == [f"entry-{entry}"]
    assert ledger.levels()[-1].date == FRIDAY


@pytest.mark.parametrize("mending", [{}, {"restate": "late"}])
def test_no_checkpoint_vouches_for_wrong_days_that_were_not_mended(ledger, monkeypatch, mending):
    start(ledger).launch("all-cap", on=FRIDAY, as_="sound")
    ledger.run(despite="toy data")
    monkeypatch.setattr(runner, "DAYS_BETWEEN_CHECKPOINTS", 1)
    # The second fact is a slip, so the gate holds any restatement on its last day.
    slip = {"kind": "special_dividend", "security": "ELM", "effective": FRIDAY, "amount": 15}
    ledger.record([SPLIT, slip])
    assert "all-cap" in ledger.publish(**mending).holds[0].families
    with pytest.raises(RestatementNeededError) as refused:
        ledger.run("all-cap", despite="toy data")
    assert refused.value.restatements[0].first_day == THURSDAY
