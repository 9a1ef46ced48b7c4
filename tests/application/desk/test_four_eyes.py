from datetime import date

import pytest

from groundrules import InputError
from groundrules.projections.read_model.desk import Controls, Desk
from support.markets.small_market import PRICES, SECURITIES, SPLIT, start

DIVIDEND = {"effective": "2024-01-05", "amount": 0.1}
SCORE = {"effective": "2024-01-05", "security": "ASH", "field": "score", "value": 7}


@pytest.fixture
def guarded(ledger):
    start(ledger, SPLIT).controls(four_eyes=True, reason="policy")
    return ledger


def desk(ledger, known_at=None):
    return Desk(ledger._known(known_at))


def waiting(ledger):
    return [(each.first_day, each.families) for each in desk(ledger).waiting]


@pytest.mark.parametrize(
    ("act", "held"),
    [
        (lambda it: it.event("dividend", "ASH", **DIVIDEND), (date(2024, 1, 5), ())),
        (lambda it: it.record([{"kind": "dividend", "security": "ASH", **DIVIDEND}]), (date(2024, 1, 5), ())),
        (lambda it: it.record([{"country": "US", "withholding": 0.3}]), (date.min, ())),
        (lambda it: it.record([SECURITIES[0] | {"security": "FIR"}]), (date(2024, 1, 8), ())),
        (lambda it: it.record([SCORE]), (date(2024, 1, 5), ())),
        (lambda it: it.cancel("S1", reason="wrong"), (date(2024, 1, 4), ())),
        (lambda it: it.record([PRICES[3] | {"price": 12}], correct="a slip"), (date(2024, 1, 3), ())),
        (lambda it: it.launch("all-cap", on="2024-01-03", as_="two"), (date(2024, 1, 3), ("two",))),
        (
            lambda it: it.amend("all-cap", to="global-100", on="2024-01-05", reason="board"),
            (date(2024, 1, 5), ("all-cap",)),
        ),
        (lambda it: it.cancel("launch:all-cap", reason="wrong"), (date(2024, 1, 2), ("all-cap",))),
        (lambda it: it.controls(hold_bp=5, reason="quieter"), (date.min, ())),
        (lambda it: it.undo(3, reason="no controls"), (date.min, ())),
    ],
)
def test_an_entry_holds_its_days_until_somebody_else_approves_it(guarded, act, held):
    act(guarded)
    assert waiting(guarded) == [held]
    with pytest.raises(InputError, match="somebody else must approve"):
        guarded.approve(4, by=" TEST ")
    position = guarded.position
    assert guarded.approve(4, by="bea").entry == 5
    assert (waiting(guarded), guarded.approve(4, by="bea").entry) == ([], None)
    assert [each.entry for each in desk(guarded, position).waiting] == [4]
    guarded.verify()


def test_new_closes_and_stricter_controls_wait_for_nobody(guarded):
    recorded = guarded.record([{"date": "2024-01-08", "security": "ASH", "price": 12}])
    guarded.controls(hold_bp=0.5, reason="stricter")
    assert (waiting(guarded), desk(guarded).controls) == ([], Controls(0.5, four_eyes=True))
    assert guarded.approve(recorded.entry, by="bea").summary == "Nothing new. Entry 4 needs no approval."


def test_a_looser_control_counts_only_once_approved(guarded):
    guarded.controls(four_eyes=False, hold_bp=0.5, reason="alone today")
    assert desk(guarded).controls == Controls(0.5, four_eyes=True)
    guarded.event("dividend", "ASH", **DIVIDEND)
    guarded.approve(4, by="bea")
    assert desk(guarded).controls == Controls(0.5, four_eyes=False)
    guarded.event("dividend", "ELM", **DIVIDEND)
    assert [each.entry for each in desk(guarded).waiting] == [5]


def test_an_undo_waits_in_place_of_the_entry_that_it_undid(guarded):
    made = guarded.event("dividend", "ASH", **DIVIDEND)
    assert "approve" in made.warnings[-1]
    guarded.undo(made.entry, reason="a slip")
    assert [each.entry for each in desk(guarded).holding("all-cap", date(2024, 1, 5))] == [5]
    assert desk(guarded).holding("all-cap", date(2024, 1, 4)) == []
    with pytest.raises(InputError, match="undone by entry 5"):
        guarded.approve(4, 5, by="bea")
    approval = guarded.approve(5, by="bea")
    with pytest.raises(InputError, match="is an approval"):
        guarded.undo(approval.entry, reason="second thoughts")


@pytest.mark.parametrize("threshold", [-1, float("nan"), float("inf")])
def test_a_threshold_must_be_a_number_of_basis_points(ledger, threshold):
    with pytest.raises(InputError, match="threshold"):
        start(ledger).controls(hold_bp=threshold, reason="odd")


def test_one_person_cannot_end_an_index(guarded):
    entry = guarded.cease("all-cap", on="2024-01-04", reason="alone").entry
    (hold,) = guarded.publish().holds
    assert (hold.id, hold.date) == (f"entry-{entry}", date(2024, 1, 5))
    assert "all-cap ends at the close of 2024-01-04" in hold.cause
    guarded.approve(entry, by="bea")
    guarded.event("dividend", "ASH", effective="2024-01-05", amount=0.1)
    assert guarded.publish().holds == []


def test_a_loosening_that_nobody_approved_is_listed_as_such(guarded):
    guarded.controls(four_eyes=False, reason="alone")
    assert desk(guarded).changes[-1].words == "four-eyes off (not approved)"


def test_a_new_rate_waits_only_if_it_is_for_a_published_day(guarded):
    rate = {"base": "EUR", "quote": "USD", "rate": 1.1}
    guarded.publish()
    guarded.record([rate | {"date": "2024-01-08"}])
    assert waiting(guarded) == []
    guarded.record([rate | {"date": "2024-01-04"}])
    assert waiting(guarded) == [(date(2024, 1, 4), ())]


def test_an_approver_is_shown_the_security_and_the_figure(guarded):
    guarded.record([PRICES[3] | {"price": 1200}], correct="a slip")
    assert "ASH on 2024-01-03: price from 11 to 1200" in desk(guarded).waiting[0].summary


def test_an_approver_is_shown_the_rules_that_change_and_the_effect(guarded):
    guarded.publish()
    deletion = guarded.event("deletion", "ELM", effective="2024-01-08").entry
    shown = guarded.preview_approve(deletion)
    # Elm is 2,100 of 10,500, so the divisor of 10 becomes 8.
    effect = shown.indices[0]
    assert (effect.leaves, effect.divisor_before, effect.divisor_after) == (("ELM",), 10, pytest.approx(8))
    amendment = guarded.amend("all-cap", to="global-100", on="2024-01-09", reason="board").entry
    assert any("selection.seats" in words for words in guarded.preview_approve(amendment).facts)
    assert len(waiting(guarded)) == 2


def test_an_approver_is_told_of_the_restatement_that_will_follow(guarded):
    guarded.publish()
    late = guarded.record([PRICES[3] | {"price": 12}], correct="a slip").entry
    ahead = guarded.event("dividend", "ASH", effective="2024-01-08", amount=0.1).entry
    # Ash at 12 for 11 makes 3 January 1,020, and it was published as 1,010.
    (restatement,) = guarded.preview_approve(late, ahead).restatements
    assert (restatement.index, restatement.first_day) == ("all-cap", date(2024, 1, 3))
    assert restatement.largest_difference_bp == pytest.approx((1 - 1010 / 1020) * 1e4)
    assert guarded.preview_approve(ahead).restatements == []


def test_an_entry_is_not_blamed_for_the_restatement_that_another_needs(guarded):
    guarded.publish()
    guarded.record([PRICES[3] | {"price": 12}], correct="a slip")
    unused = guarded.record([SCORE | {"effective": "2024-01-03"}]).entry
    assert guarded.preview_approve(unused).restatements == []


def test_the_restatement_is_told_even_if_a_later_entry_builds_on_this_one(guarded):
    guarded.publish()
    first = guarded.record([PRICES[3] | {"price": 13}], correct="a slip").entry
    guarded.record([PRICES[3] | {"price": 12}], correct="another slip")
    shown = guarded.preview_approve(first)
    assert [each.first_day for each in shown.restatements] == [date(2024, 1, 3)]
    assert shown.notes == [f"The effect of entry {first} cannot be shown apart from the other entries."]
