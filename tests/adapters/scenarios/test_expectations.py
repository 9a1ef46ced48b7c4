"""Every kind of expectation can fail, and says what was expected and what happened."""

import pytest

from groundrules import Scenario
from support.scenario_cases import GIVEN, outcome


@pytest.mark.parametrize(
    ("expectation", "actual"),
    [
        ("level: 1100.0001", "1100"),
        ("level: ~1100.1", "1100"),
        ("total_return: 1000", "1100"),
        ("net_return: 1100", "none"),
        ("divisor: none", "60"),
        ("constituents: [A, B]", "A"),
        ("constituents: none", "A"),
        ("constituents: {includes: B}", "A"),
        ("constituents: {excludes: A}", "A"),
        ("constituents: {count: 0}", "1"),
        ("weights: {A: 60%}", "100%"),
        ("weights: {B: 0}", "it is no constituent"),
        ("prices: {A: 60}", "66"),
        ("shares: {A: 999}", "1000"),
        ("investability: {A: 0.5}", "1"),
        ("capping: {A: 0.5}", "1"),
        ("reserve: [B]", "none"),
        ("rulebook: bbc-30", "all-cap"),
        ("indices: {count: 2}", "1"),
        ("decisions: none", "removed B not-eligible"),
        ("decisions: [removed B 7.1]", "removed B not-eligible"),
        ("decisions: [removed B not-eligible, removed B not-eligible]", "removed B not-eligible"),
        ("decisions: [removed B not-eligible because other]", "removed B not-eligible because gone"),
        ("notices: [review held 5.4]", "none"),
        ("announced: {joining: none}", "No review was announced"),
        ("warnings: [stale-price]", "none"),
        ("index: al-cap, decisions: none", "No index al-cap is launched"),
        ("index: al-cap, warnings: none", "No index al-cap is launched"),
        ("currency: EUR, level: 1100", "No rate from USD to EUR"),
    ],
)
def test_a_wrong_expectation_fails(tmp_path, expectation, actual):
    result = outcome(tmp_path, f"{GIVEN}then:\n  2024-01-09: {{{expectation}}}\n")
    assert result.status == "failed"
    assert "line 10" in result.report
    assert f"  actual    {actual}" in result.report


def test_a_failure_tells_the_decisions_that_led_there(tmp_path):
    report = outcome(tmp_path, f"{GIVEN}then:\n  2024-01-10: {{constituents: [A, B]}}\n").report
    assert "  expected  A, B\n  actual    A\n  Missing: B." in report
    assert "2024-01-08  started with A, B" in report
    assert "2024-01-09  removed B not-eligible because gone" in report


def test_part_of_a_days_decisions_is_not_enough(tmp_path):
    report = outcome(tmp_path, f"{GIVEN}then:\n  2024-01-08: {{decisions: [added A eligible]}}\n").report
    assert "Not expected: added B eligible." in report


def test_a_range_is_checked_on_every_day(tmp_path):
    report = outcome(tmp_path, f"{GIVEN}then:\n  2024-01-08..2024-01-12: {{level: 1100}}\n").report
    assert "2024-01-08, level" in report


def test_a_figure_is_exact_unless_marked_as_rounded(tmp_path):
    # 66,001 / 60 = 1100.0166...
    text = GIVEN.replace("66}", "66.001}") + "then:\n  2024-01-09: {level: LEVEL}\n"
    assert "write ~1100.02" in outcome(tmp_path, text.replace("LEVEL", "1100.02")).report
    assert outcome(tmp_path, text.replace("LEVEL", "~1100.02")).passed
    assert outcome(tmp_path, text.replace("LEVEL", "66001/60")).passed
    assert not outcome(tmp_path, text.replace("LEVEL", "~1100.01")).passed


def test_an_unexpected_warning_fails(tmp_path):
    assert (
        "A has had no close" in outcome(tmp_path, f"{GIVEN}then:\n  2024-01-23: {{warnings: none}}\n").report
    )


STOPS = GIVEN + "  2024-01-10: {special_dividend A: {amount: 66}}\n"


def test_a_refusal_fails_unless_it_is_the_expected_one(tmp_path):
    assert "the engine refused" in outcome(tmp_path, f"{STOPS}then: {{2024-01-09: {{level: 1100}}}}").report
    assert outcome(tmp_path, f"{STOPS}then: {{refused: no rate}}").status == "failed"
    assert outcome(tmp_path, f"{STOPS}then: {{refused: From 66  to 0}}").passed
    assert "nothing was refused" in outcome(tmp_path, f"{GIVEN}then: {{refused: price}}").report


def test_the_files_own_name_does_not_satisfy_a_refusal(tmp_path):
    text = GIVEN + "  2024-01-10: {split A: {new: 2}}\nthen: {refused: case.scenario}"
    assert "line 9: held" in outcome(tmp_path, text).report


@pytest.mark.parametrize("expectation", ["decisions: none", "warnings: none", "constituents: [A]"])
def test_nothing_holds_on_a_day_that_was_not_calculated(tmp_path, expectation):
    report = outcome(tmp_path, f"{STOPS}then: {{refused: price, 2024-01-11: {{{expectation}}}}}").report
    assert "has no close on 2024-01-11" in report


def test_a_missing_constituent_is_explained_and_the_warnings_are_told():
    rulebook = {"selection": {"policy": "all"}, "screens": [{"field": "score", "at_least": 5}]}
    market = Scenario().given(
        rulebook, launch="2024-01-08", securities={"A": 6, "B": 4, "C": 2}, fields={"score": {"A": 3}}
    )
    with pytest.raises(AssertionError) as failure:
        market.then("2024-01-08", constituents=["A"])
    assert "Missing: A. A: It is not eligible" in str(failure.value)
    assert "had score 3 at the close of 2024-01-08, and the screen needs at least 5" in str(failure.value)
    assert "warning: At the close of 2024-01-08, 2 of 3 lines have no score" in str(failure.value)


def test_a_fields_code_keeps_its_leading_zero():
    rulebook = {"selection": {"policy": "all"}, "screens": [{"field": "desk", "one_of": ["0500"]}]}
    fields = {"desk": {"A": "0500", "B": "0700"}}
    market = Scenario().given(rulebook, launch="2024-01-08", securities={"A": 6, "B": 4}, fields=fields)
    market.then("2024-01-08", constituents=["A"])
