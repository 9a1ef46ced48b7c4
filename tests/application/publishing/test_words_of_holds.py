"""How holds are joined, ordered and told to the operator."""

from datetime import date

import attrs
import pytest

from groundrules.application.checks.findings import Finding
from groundrules.application.publishing.holds import (
    Hold,
    doubt_warnings,
    hold_for_finding,
    merged,
    messages_of,
)
from groundrules.domain.messages import call

MONDAY, TUESDAY = date(2024, 1, 8), date(2024, 1, 9)
CANCEL, UNDO = call("cancel", "S1").titled("Cancel the split"), call("undo", 3).titled("Undo the file")


def held(name="jump", family="big", *, day=MONDAY, bp=None, cures=(), **fields):
    """A launch's hold by a finding about ASH. With no `bp`, the finding has no size in that launch."""
    impacts = {} if bp is None else {family: bp}
    finding = Finding(name, MONDAY, "ASH", "wrong-price", f"A {name}.", cures).weighed(impacts, [family])
    hold = hold_for_finding(attrs.evolve(finding, **fields), family, day)
    return hold.offering(hold.finding)


def test_a_hold_names_its_launch_its_cause_and_the_index_that_would_be_furthest_out():
    hold = held(bp=1234.5, holds="big;big.banks", impacts={"big": 2, "big.banks": 1234.5})
    assert hold.message.splitlines()[:2] == [
        "big is held on 2024-01-08. ASH: A jump.",
        "  If the data is wrong, big.banks is out by 1,234.50 bp.",
    ]


def test_a_seat_at_stake_is_told_though_the_level_is_not_out():
    message = held(seat="OAK would have the seat.").message
    assert "\n  OAK would have the seat." in message and "is out by" not in message


@pytest.mark.parametrize(
    ("about", "bp", "is_quoted"),
    [("market", 10_000, False), ("market", 9_999, True), ("security", 10_000, True)],
)
def test_the_whole_level_is_quoted_as_an_estimate_only_for_one_security(about, bp, is_quoted):
    assert ("is out by" in held(bp=bp, about=about).message) == is_quoted


def test_only_the_likeliest_cure_is_shown_beside_the_acknowledgement():
    one, two = held(cures=(CANCEL,)), held(cures=(CANCEL, UNDO))
    assert [cure.verb for cure in one.message.cures] == ["cancel", "acknowledge"]
    assert [cure.verb for cure in two.message.cures] == ["cancel", "acknowledge", "check"]
    assert two.message.cures[-1].arguments == {"holding": True}
    assert [cure.verb for cure in two.cures] == ["cancel", "undo", "acknowledge"]
    assert [cure.verb for cure in two.command.cures] == ["cancel"]


def test_a_cure_keeps_its_own_words_or_else_is_given_some():
    hold = held(cures=(CANCEL, call("undo", 3)))
    assert [cure.words for cure in hold.cures[:2]] == ["Cancel the split", "Mend it"]


def test_the_ledger_keeps_a_hold_in_words_and_with_no_size_where_none_is_known():
    cause = held(cures=(CANCEL,)).command
    stored = Hold("fault", "fault-1", MONDAY, ("big",), cause, indices=("big",)).as_doubt()
    assert (stored.kind, stored.cause, stored.impacts) == ("fault", "Cancel the split", {"big": 0})
    assert held(bp=7).as_doubt() == (MONDAY, "jump", "wrong-price", "ASH", "A jump.", {"big": 7})


@pytest.mark.parametrize(
    ("launches", "start"),
    [("ba", "a, b are held"), ("abcdef", "a, b, c, d, e, f are"), ("abcdefg", "a, b, c, d, e, f and 1 more")],
)
def test_one_cause_is_one_hold_however_many_launches_it_holds(launches, start):
    (hold,) = merged(held(family=name, bp=5) for name in launches)
    assert hold.message.startswith(start)
    assert (hold.indices, hold.impacts) == (tuple(sorted(launches)), dict.fromkeys(launches, 5))


def test_holds_are_listed_by_day_and_then_the_largest_first():
    approval = Hold("approval", "entry-4", MONDAY, ("big",), "It awaits approval.")
    holds = [held("late", day=TUESDAY, bp=900), approval, held("small", bp=0.5), held("large", bp=2)]
    assert [hold.id for hold in merged(holds)] == ["large", "small", "entry-4", "late"]


def test_ten_findings_are_told_and_the_rest_counted_but_no_other_hold_is_left_out():
    findings = [held(f"jump {number}") for number in range(12)]
    approval = Hold("approval", "entry-4", MONDAY, ("big",), "It awaits approval.")
    assert messages_of(findings[:10]) == [hold.message for hold in findings[:10]]
    *told, rest = messages_of([*findings, approval])
    assert told == [hold.message for hold in (*findings[:10], approval)]
    assert "2 more findings" in rest and rest.cures[0].arguments == {"holding": True}


def test_the_five_largest_findings_that_were_passed_are_warned_of_each_on_its_worst_day():
    passed = [held(f"jump {number}", bp=number / 10) for number in range(6)]
    warnings = doubt_warnings([*passed, held("jump 1", day=TUESDAY, bp=30), held("seat")])
    assert warnings == [
        "ASH on 2024-01-09: A jump 1. It is worth up to 30.00 bp.",
        *(f"ASH on 2024-01-08: A jump {n}. It is worth up to 0.{n}0 bp." for n in (5, 4, 3, 2)),
    ]
    assert doubt_warnings([held("gap", security="")]) == ["Closes on 2024-01-08: A gap."]
