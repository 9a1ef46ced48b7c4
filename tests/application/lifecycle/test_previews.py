"""What `launch` leaves out, and the previews of `launch` and `amend`."""

import pytest

from groundrules import InputError
from groundrules.adapters.rulebooks.loading import rulebook_from
from groundrules.application.lifecycle.amend import changed_rules
from support.markets.small_market import PRICES, SECURITIES, SPLIT, closes, start

EQUAL = rulebook_from({"extends": "all-cap", "id": "equal", "weighting": {"policy": "equal"}}, "test")


def test_a_launch_says_what_it_left_out_by_cause(ledger):
    """ASH, worth 1,000 of 10,000, is in a country that the parent does not admit. FIR has no close."""
    ledger.record(
        [SECURITIES[0] | {"country": "VN"}, *SECURITIES[1:], SECURITIES[1] | {"security": "FIR"}], PRICES
    )
    result = ledger.launch("all-cap", on="2024-01-02", despite="toy data")
    assert [(row.securities, row.lines, row.value) for row in result.left_out] == [
        (("ASH",), 1, 0.1),
        (("FIR",), 1, 0),
    ]
    assert "10.00% of the market's value (ASH)" in result.summary


def test_ids_that_differ_only_in_case_cannot_both_launch(ledger):
    with pytest.raises(InputError, match="differs only in case from the launch all-cap"):
        start(ledger).launch("all-cap", on="2024-01-02", as_="All-Cap")


def test_a_launchs_preview_has_its_weights_and_records_nothing(ledger):
    ledger.record(SECURITIES, PRICES)
    position = ledger.position
    preview = ledger.preview_launch("all-cap", on="2024-01-02")
    assert [(row.security, row.change, row.weight) for row in preview.constituents] == [
        ("OAK", "added", 0.7),
        ("ELM", "added", 0.2),
        ("ASH", "added", 0.1),
    ]
    assert (ledger.position, preview.holds) == (position, [])


def test_a_launchs_preview_names_what_would_refuse_it(ledger):
    ledger.record(SECURITIES, PRICES, [SPLIT], closes("2024-01-08", 1200, 21, 37))
    assert [hold.security for hold in ledger.preview_launch("all-cap", on="2024-01-08").holds] == ["ASH"]


@pytest.mark.parametrize(("on", "is_published"), [("2024-01-08", False), ("2024-01-05", True)])
def test_an_amendments_preview_is_what_then_happens(ledger, on, is_published):
    start(ledger, SPLIT).run()
    position = ledger.position
    preview = ledger.preview_amend("all-cap", to=EQUAL, on=on)
    assert ledger.position == position and bool(preview.restatements) == is_published
    assert [row.weight for row in preview.constituents] == pytest.approx([1 / 3] * 3)
    before = {row.security: row.weight_before for row in preview.constituents}
    assert before["OAK"] == pytest.approx(7200 / (10_300 if is_published else 10_500))
    ledger.amend("all-cap", to=EQUAL, on=on, reason="a test")
    ledger.record(closes("2024-01-08", 12, 21, 36))
    ledger.run(restate="amended")
    opening = ledger.show("all-cap", at=f"{on}T12:00:00Z").constituents
    assert {(row.security, row.shares, row.capping) for row in preview.constituents} == {
        (line.security, line.shares, line.capping) for line in opening
    }


def test_an_amendments_preview_lists_who_would_leave(ledger):
    ledger.record([SECURITIES[0] | {"universes": "all-cap"}, *SECURITIES[1:]], PRICES, [SPLIT])
    ledger.launch("all-cap", on="2024-01-02")
    preview = ledger.preview_amend("all-cap", to="global-100", on="2024-01-03")
    assert [(row.security, row.weight) for row in preview.constituents if row.change == "removed"] == [
        ("ASH", None)
    ]
    assert [row.securities for row in preview.left_out] == [("ASH",)]


def test_an_amendment_gives_the_index_its_new_name_from_its_day(ledger):
    renamed = rulebook_from({"extends": "all-cap", "id": "wide", "name": "Wide World"}, "test")
    start(ledger, SPLIT).amend("all-cap", to=renamed, on="2024-01-04", reason="a new name")
    ledger.run()
    assert [ledger.show("all-cap", at=f"2024-01-0{day}").name for day in (3, 4)] == ["All Cap", "Wide World"]


def test_the_preview_of_an_edit_to_an_indexs_own_rules_says_which_change(ledger):
    edited = rulebook_from({"extends": "all-cap", "id": "all-cap", "weighting": {"policy": "equal"}}, "test")
    summary = start(ledger, SPLIT).preview_amend("all-cap", to=edited, on="2024-01-04").summary
    assert "would follow its amended rulebook" in summary
    assert 'The rule weighting.policy goes from "cap" to "equal".' in summary


@pytest.mark.parametrize(
    ("was", "now", "words"),
    [
        ("Global", "Globál", 'goes from "Global" to "Globál"'),
        (list(range(200)), [*range(199), 500], "gains [500] and loses [199]"),
        ([3, 9], [3], "loses [9]"),
        ([3, 9], [9, 3], "goes from [3, 9] to [9, 3]"),
    ],
)
def test_a_changed_rule_is_told_as_it_was_typed_and_a_long_list_by_its_difference(was, now, words):
    assert list(changed_rules({"key": was}, {"key": now})) == [f"The rule key {words}."]


def test_the_preview_of_a_launch_says_its_currency_back(ledger):
    ledger.record(SECURITIES, PRICES)
    assert "would be in USD" in ledger.preview_launch("all-cap", on="2024-01-02", currency="usd").summary


def test_the_preview_of_a_cessation_does_not_say_that_it_is_recorded(ledger):
    assert start(ledger, SPLIT).preview_cease("all-cap", on="2024-01-04").summary.startswith("Would end")
