"""The section "Screens and measures" of the methodology, at the edges of each rule."""

import pytest

from groundrules import CalculationError
from groundrules.adapters.rulebooks.loading import rulebook_from
from support.rule_cases import INDEX, day
from support.rule_findings import record_field

MARCH = {"months": [3]}
BY_SCORE = {"policy": "proportional", "by": ["score"]}


def standing(case, security, on="03-04"):
    return case.ledger.explain(INDEX, security, at=day(on)).standing


def told(case, security, on="03-04"):
    return " ".join(standing(case, security, on).sentences)


def amend(case, on, **keys):
    rulebook = rulebook_from({"extends": "all-cap", **keys}, INDEX)
    case.ledger.amend(INDEX, to=rulebook, on=day(on), reason="A test", review=False)
    case.ledger.run()


def test_both_bounds_are_included_and_a_failure_is_shown_the_bound_that_it_missed(case):
    case.priced(LOW=10, A=10, B=10, HIGH=10, NONE=10)
    record_field(case, "score", "03-04", LOW=1.9, A=2, B=5, HIGH=5.1)
    case.run("03-04", screens=[{"field": "score", "at_least": 2, "at_most": 5}])
    assert case.members("03-04") == "A B"
    missed = [standing(case, name) for name in ("LOW", "HIGH", "NONE")]
    assert [(each.value, each.bound) for each in missed] == [(1.9, 2), (5.1, 5), (None, 2)]
    assert "the screen needs at least 2 and at most 5." in told(case, "HIGH")


@pytest.mark.parametrize(("bound", "sign"), [("at_most", 1), ("at_least", -1)])
def test_a_constituent_has_the_easier_bound_even_if_that_is_zero(case, bound, sign):
    case.priced(STAYS=10, GOES=10, OUT=10)
    record_field(case, "score", "03-04", STAYS=-3 * sign, GOES=-3 * sign, OUT=-sign)
    record_field(case, "score", "03-06", STAYS=0, GOES=sign)
    case.run("03-18", screens=[{"field": "score", bound: -2 * sign, "to_stay": 0}], review=MARCH)
    assert case.members("03-18") == "STAYS"
    assert [standing(case, name, "03-18").bound for name in ("GOES", "OUT")] == [0, -2 * sign]
    assert f"needs {bound.replace('_', ' ')} 0 to stay." in told(case, "GOES", "03-18")


@pytest.mark.parametrize(("unit", "members"), [("line", "A1"), ("company", "A1 A2")])
def test_the_easier_bound_covers_a_constituents_other_line_only_if_companies_hold_the_seats(
    case, unit, members
):
    case.priced({"company": "A"}, A1=10, A2=10)
    record_field(case, "score", "03-04", A1=3, A2=1)
    case.run("03-18", unit=unit, screens=[{"field": "score", "at_least": 2, "to_stay": 1}], review=MARCH)
    assert case.members("03-18") == members


@pytest.mark.parametrize(
    ("screen", "members"),
    [
        ({"field": "country", "one_of": ["JP"]}, "B"),
        ({"field": "currency", "none_of": ["USD"]}, "B"),
        ({"field": "exchange", "one_of": ["xnys"]}, "A"),
        ({"field": "icb", "one_of": ["30"]}, "B"),
        ({"field": "icb", "none_of": ["30"]}, "A"),
        ({"field": "icb", "none_of": ["30"], "missing": "pass"}, "A C"),
        ({"field": "tier", "one_of": ["2", "Top"]}, "A C"),
        ({"field": "full_cap", "at_least": 10_000}, "A B C"),
        ({"field": "investable_cap", "at_least": 5_001}, "B C"),
        ({"field": "investable_cap", "at_most": 5_000}, "A"),
    ],
)
def test_each_kind_of_measure(case, screen, members):
    case.security("A", icb="1010", exchange="XNYS", free_float=0.5)
    case.security("B", 1000, icb="3010", exchange="XTKS", country="JP", currency="JPY")
    case.security("C")
    case.rate("03-04", "JPY/USD", 0.01)
    record_field(case, "tier", "03-04", A=2, B=3, C="top")
    case.run("03-04", screens=[screen])
    assert case.members("03-04") == members


# 2024 is a leap year, so the 365 days that end on 5 March start on 7 March 2023.
@pytest.mark.parametrize(("paid", "members"), [("2023-03-07", "A B"), ("2023-03-06", "B")])
def test_a_yield_is_a_years_dividends_over_the_price(pair, paid, members):
    pair.start = "03-05"
    pair.fact("dividend", "A", paid, amount=0.5)
    pair.fact("dividend", "B", "03-01", amount=0.5)
    pair.run("03-05", screens=[{"field": "dividend_yield", "at_least": 0.05, "at_most": 0.05}])
    assert pair.members("03-05") == members


@pytest.mark.parametrize("measure", ["full_cap", "traded_value_1m"])
@pytest.mark.parametrize("universes", ["all-cap", "none"])
def test_a_missing_rate_stops_the_index_only_for_a_line_that_could_be_in_it(case, measure, universes):
    case.security("A", None)
    case.security("G", None, currency="GBP", country="GB", universes=universes)
    case.close("03-04", volume=100, A=10, G=10)
    screens = [{"field": measure, "at_least": 1}]
    if universes == "none":
        case.run("03-04", screens=screens)
        assert case.members("03-04") == "A"
    else:
        with pytest.raises(CalculationError, match=r"of G at the close of 2024-03-04 needs a rate from GBP"):
            case.run("03-04", screens=screens)


def test_text_in_place_of_a_number_stops_nothing_once_its_line_has_ended(pair):
    record_field(pair, "score", "03-04", A=1, B=1)
    record_field(pair, "score", "03-07", B="acquired")
    pair.fact("merger", "B", "03-06")
    pair.run("03-18", screens=[{"field": "score", "at_least": 1}], review=MARCH)
    assert pair.members("03-18") == "A"


def test_a_weight_needs_a_value_above_zero_and_a_rank_needs_any_value(case):
    case.priced(A=10, ZERO=10, UNRANKED=10)
    record_field(case, "score", "03-04", A=0.5, ZERO=0, UNRANKED=1)
    record_field(case, "growth", "03-04", A=-1, ZERO=1)
    case.run("03-04", weighting=BY_SCORE, selection={"policy": "largest", "seats": 3, "rank_by": "growth"})
    assert case.members("03-04") == "A"
    assert "had score 0 at the close of 2024-03-04, and its weight needs a value above" in told(case, "ZERO")
    assert "had no growth at the close of 2024-03-04, and the index ranks by it" in told(case, "UNRANKED")
    assert (standing(case, "ZERO").value, standing(case, "ZERO").bound) == (0, None)


def test_a_launch_says_what_each_requirement_left_out(case):
    case.priced(A=10, SMALL=3, ZERO=20)
    record_field(case, "score", "03-04", A=1, SMALL=1, ZERO=0)
    case.record("03-04")
    screen = {"field": "full_cap", "at_least": 5000, "to_stay": 4000}
    keys = {"extends": "all-cap", "weighting": BY_SCORE, "screens": [screen]}
    launched = case.ledger.launch(rulebook_from(keys, INDEX), on=day("03-04"))
    words = " ".join(map(str, launched.left_out))
    assert "with no score above zero" in words and "on full cap (at least USD 5,000.00)" in words


def test_a_child_is_told_its_sources_failure_and_a_new_listing_that_it_must_wait(pair):
    pair.security("NEW", None)
    pair.close("03-05", NEW=10)
    record_field(pair, "score", "03-04", A=1, B=0, NEW=1)
    pair.fact("spin_off", "B", "03-05", child="K", new=1, held=1, price=2)
    fields = ("full_cap", "investable_cap", "score")
    pair.run("03-06", screens=[{"field": field, "at_least": 1} for field in fields])
    assert pair.members("03-06") == "A"
    assert "had score 0 at the close of 2024-03-04" in told(pair, "K", "03-06")
    assert standing(pair, "NEW", "03-06").screen == "unmeasured"


def test_a_child_is_reweighted_by_its_sources_value(pair):
    record_field(pair, "score", "03-04", A=2, B=1)
    pair.fact("spin_off", "A", "03-05", child="K", new=1, held=1, price=2)
    pair.run("03-18", weighting=BY_SCORE, review={"months": [9], "reweighting_months": [3]})
    weights = {name: line.weight for name, line in pair.lines("03-18").items()}
    assert weights == pytest.approx({"A": 0.4, "K": 0.4, "B": 0.2})


def test_a_line_leaves_under_the_first_screen_that_it_fails_and_later_leavers_keep_their_own_cause(case):
    case.priced(A=10, B=10, C=10, D=10)
    for field in ("first", "second"):
        record_field(case, field, "03-04", A=1, B=1, C=1, D=1)
    record_field(case, "first", "03-06", A=0)
    record_field(case, "second", "03-06", A=0, B=0)
    case.fact("deletion", "C", "03-19", id="gone")
    screens = [{"field": "first", "at_least": 1, "clause": "2.1"}, {"field": "second", "at_least": 1}]
    case.run("03-19", screens=screens, review=MARCH)
    assert case.reasons("03-18") == {
        ("A", "removed"): ("2.1", "review-2024-03-18"),
        ("B", "removed"): ("screen-second", "review-2024-03-18"),
    }
    assert case.reasons("03-19")["C", "removed"][1] == "gone"


def test_with_no_review_an_amendments_screens_neither_remove_nor_admit_a_line(case):
    case.priced(BOTH=10, OLD=10, NEW=10, NEITHER=10)
    record_field(case, "old", "03-04", BOTH=1, OLD=1, NEW=0, NEITHER=0)
    record_field(case, "new", "03-04", BOTH=1, OLD=0, NEW=1, NEITHER=0)
    case.close("03-18", BOTH=10)
    case.record("03-18")
    launched = rulebook_from({"extends": "all-cap", "screens": [{"field": "old", "at_least": 1}]}, INDEX)
    case.ledger.launch(launched, on=day("03-04"))
    amend(case, "03-06", screens=[{"field": "new", "at_least": 1}], review=MARCH)
    assert [case.members(on) for on in ("03-06", "03-18")] == ["BOTH OLD", "BOTH NEW"]
    assert [standing(case, name, "03-06").screen for name in ("NEW", "NEITHER")] == ["unmeasured", "screen"]


def test_with_no_review_a_line_still_needs_the_value_that_it_is_now_weighted_by(case):
    case.priced(A=10, SMALL=1, BLANK=10, SMALL_BLANK=1)
    case.security("NEW", None)
    case.close("03-06", NEW=10)
    record_field(case, "score", "03-04", A=3, SMALL=1, NEW=1)
    case.record("03-08")
    case.ledger.launch(rulebook_from({"extends": "all-cap"}, INDEX), on=day("03-04"))
    amend(case, "03-06", weighting=BY_SCORE, screens=[{"field": "full_cap", "at_least": 5000}])
    weights = {name: line.weight for name, line in case.lines("03-08").items()}
    assert weights == pytest.approx({"A": 0.75, "SMALL": 0.25})


def test_a_line_of_a_company_that_stays_leaves_under_the_screen_that_it_fails(case):
    case.priced({"company": "A"}, A1=10, A2=10)
    record_field(case, "score", "03-04", A1=1, A2=1)
    record_field(case, "score", "03-06", A2=0)
    case.fact("split", "A2", "03-18", new=2, held=1)
    screens = [{"field": "full_cap", "at_least": 1}, {"field": "score", "at_least": 1, "clause": "2.1"}]
    case.run("03-18", unit="company", parent="as-recorded", screens=screens, review=MARCH)
    assert case.reasons("03-18")["A2", "removed"] == ("2.1", "review-2024-03-18")


def test_a_line_that_passed_as_an_outsider_joins_later_for_its_own_cause(pair):
    pair.security("C", universes="none")
    pair.fact("addition", "C", "03-06", id="listing")
    pair.run("03-06", screens=[{"field": "full_cap", "at_least": 1}])
    assert pair.reasons("03-06")["C", "added"][1] == "listing"


def test_with_no_review_a_line_that_had_no_price_at_the_amendment_waits_for_the_next(pair):
    pair.security("NEW", None)
    pair.close("03-07", NEW=10)
    pair.record("03-18")
    pair.ledger.launch(rulebook_from({"extends": "all-cap"}, INDEX), on=day("03-04"))
    amend(pair, "03-06", screens=[{"field": "full_cap", "at_least": 1}], review=MARCH)
    assert [pair.members(on) for on in ("03-15", "03-18")] == ["A B", "A B NEW"]
