"""What an approver is shown of the entries that hold no fact: launches, controls, notices and findings."""

import pytest

from support.markets.small_market import PRICES, SECURITIES, SPLIT, closes, start


def test_a_launch_is_shown_by_its_terms_its_level_and_its_weights(ledger):
    entry = start(ledger, SPLIT).launch("all-cap", on="2024-01-03", as_="two", base=500).entry
    shown = ledger.preview_approve(entry)
    assert shown.facts[1:] == ["two starts at the close of 2024-01-03, in USD, under the rulebook all-cap."]
    # The caps are 7,000, 2,000 and 1,100, so the divisor is 10,100 / 500.
    (close,) = shown.indices
    assert (close.index, close.level_before) == ("two", None)
    assert (close.level_after, close.divisor_after) == pytest.approx((500, 20.2))
    assert {row.security: row.weight_after for row in shown.constituents} == pytest.approx(
        {"OAK": 70 / 101, "ELM": 20 / 101, "ASH": 11 / 101}
    )


def test_a_series_is_shown_with_each_of_its_indices(ledger):
    sectors = ("10101010", "10101010", "30101010")
    ledger.record([row | {"icb": icb} for row, icb in zip(SECURITIES, sectors, strict=True)], PRICES, [SPLIT])
    shown = ledger.preview_approve(ledger.launch("cnbc-300", on="2024-01-02").entry)
    weights = {row.index: row.weight_after for row in shown.constituents if row.security == "OAK"}
    assert weights == pytest.approx({"cnbc-300": 0.7, "cnbc-300.3010": 1})


def test_constituents_that_were_given_are_said_to_be(ledger):
    entry = start(ledger, SPLIT).launch("global-100", on="2024-01-02", constituents=["ASH", "ELM"]).entry
    shown = ledger.preview_approve(entry)
    assert "Its author named its 2 constituents." in shown.facts
    assert [row.weight_after for row in shown.constituents] == pytest.approx([2 / 3, 1 / 3])


def test_a_withdrawn_launch_is_named_and_not_shown_as_its_successor(ledger):
    first = start(ledger, SPLIT).launch("all-cap", on="2024-01-03", as_="two").entry
    withdrawal = ledger.cancel("launch:two", reason="the wrong day").entry
    ledger.launch("all-cap", on="2024-01-02", as_="two")
    assert "Withdrawn: every level of two, from 2024-01-03 on." in ledger.preview_approve(withdrawal).facts
    assert not ledger.preview_approve(first).constituents


def test_a_looser_control_is_shown_beside_the_one_in_force(ledger):
    start(ledger, SPLIT).controls(hold_bp=3, four_eyes=True, reason="policy")
    entry = ledger.controls(hold_bp=50, four_eyes=False, reason="quieter").entry
    assert "It replaces hold-bp 3, four-eyes on." in ledger.preview_approve(entry).facts


def test_a_notice_that_cancels_what_is_yet_to_come_is_shown(ledger):
    notice = {"id": "N2", "kind": "dividend", "security": "ASH", "effective": "2024-01-09", "amount": 0.5}
    entry = start(ledger, SPLIT).record([notice | {"status": "cancelled"}]).entry
    (words,) = ledger.preview_approve(entry).facts[1:]
    assert words.startswith("Notice N2. Cancelled") and "dividend of ASH, effective 2024-01-09" in words


def test_an_acknowledgement_is_shown_with_the_error_that_it_would_let_out(ledger):
    start(ledger, SPLIT).publish()
    ledger.controls(four_eyes=True, reason="policy")
    ledger.record(closes("2024-01-08", 1200, 21, 36))
    (finding,) = ledger.check()
    entry = ledger.acknowledge(finding.id, reason="it is right").entry
    # Ash at 1,200 for 12 adds 118,800 to a market of 10,500, which is 113,142.9 bp.
    words = f"If the finding {finding.id} is true, all-cap is out by 113,143 bp."
    assert words in ledger.preview_approve(entry).facts
