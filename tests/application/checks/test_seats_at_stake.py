"""Which seats a finding of a stated size decides. The caps of A, B and C are 50, 30 and 20 thousand."""

import math

import attrs
import pytest

from groundrules.adapters.rulebooks.loading import rulebook_from
from groundrules.domain.index_days import index_days
from support import stated_findings
from support.rule_cases import INDEX, day
from support.stated_findings import FOR_GOOD, doubt, holding

case = stated_findings.case
TWO_SEATS = {"policy": "largest", "seats": 2}
RANKED_ON_THE_8TH = {"months": [3], "ranked_at": {"day": "second-friday"}}
LARGE = {"field": "full_cap", "at_least": 25_000}


def seats(case, finding, last="03-18"):
    """By day, what the index should have if the finding is true. No impact reaches the threshold."""
    held = holding(case, finding, last=last, hold_bp=10_000)
    return {on: each.seat.partition("if this is wrong, the ")[2] for on, (each,) in held.items()}


@pytest.mark.parametrize(
    ("part_of_the_true_count", "given", "is_held"),
    [(0.5, None, True), (0.8, None, False), (0.5, ["A", "B"], False)],
)
def test_a_count_holds_a_launch_whose_selection_it_decides(case, part_of_the_true_count, given, is_held):
    case.run("03-08", selection=TWO_SEATS, constituents=given)
    held = seats(case, doubt("shares", "03-01", FOR_GOOD, C=part_of_the_true_count), "03-08")
    assert held == ({"03-04": "launch should have C in place of B."} if is_held else {})


@pytest.mark.parametrize("nature", ["shares", "price"])
@pytest.mark.parametrize(
    ("on", "until", "is_held"),
    [
        ("03-06", FOR_GOOD, True),
        ("03-08", "03-08", True),
        ("03-06", "03-07", False),
        ("03-11", FOR_GOOD, False),
    ],
)
def test_a_figure_holds_an_announcement_and_its_review_if_it_stood_at_the_ranking_close(
    case, nature, on, until, is_held
):
    case.run("03-18", selection=TWO_SEATS, review=RANKED_ON_THE_8TH)
    # Either way C's true cap may be 40, above the 30 of B.
    held = seats(case, doubt(nature, on, until, C=0.5 if nature == "shares" else 1))
    assert held == dict.fromkeys(["03-08", "03-18"] * is_held, "review should have C in place of B.")


@pytest.mark.parametrize(
    ("days_before", "until", "is_held"),
    [(0, FOR_GOOD, True), (0, "03-05", False), (2, "03-05", True)],
)
def test_a_count_holds_a_vacancy_if_it_stood_when_the_outsiders_were_ranked(
    case, days_before, until, is_held
):
    case.security("D", 15)
    case.fact("deletion", "B", "03-07")
    case.run("03-08", selection=TWO_SEATS, vacancies={"other": {"ranked_days_before": days_before}})
    held = seats(case, doubt("shares", "03-05", until, D=0.5), "03-08")
    assert held == ({"03-07": "index should have D in place of C."} if is_held else {})


@pytest.mark.parametrize("on", ["03-06", "03-08"])
@pytest.mark.parametrize(("errors", "should_have"), [({"C": 0.5}, "C."), ({"B": 2}, "no seat for B.")])
def test_a_count_that_decides_a_screen_holds_as_one_that_decides_a_rank(case, errors, should_have, on):
    case.run("03-18", screens=[LARGE], review=RANKED_ON_THE_8TH)
    held = seats(case, doubt("shares", on, FOR_GOOD, **errors))
    assert held == dict.fromkeys(["03-08", "03-18"], f"review should have {should_have}")


def test_a_float_holds_the_days_on_which_the_parent_series_screens_it(case):
    case.security("D", free_float=0.04)
    case.run("03-19")
    held = seats(case, doubt("float", "03-01", FOR_GOOD, D=0.1), "03-19")
    # The screen runs at the open after a line's first close, and at the quarterly update.
    assert held == {"03-04": "launch should have D."} | dict.fromkeys(
        ["03-05", "03-18"], "index should have D."
    )


@pytest.mark.parametrize("review", [True, False])
def test_a_count_holds_an_amendment_only_if_that_selects_afresh(case, review):
    case.run("03-05", selection=TWO_SEATS)
    amended = rulebook_from({"extends": "all-cap", "selection": TWO_SEATS, "stale_days": 5}, INDEX)
    case.ledger.amend(INDEX, to=amended, on=day("03-07"), reason="A test", review=review)
    held = seats(case, doubt("shares", "03-06", FOR_GOOD, C=0.5), "03-08")
    assert held == ({"03-07": "review should have C in place of B."} if review else {})


@pytest.mark.parametrize(
    "changes", [{"stale_days": 5}, {"unit": "line"}, {"screens": [LARGE | {"at_least": 1}]}]
)
@pytest.mark.parametrize(("part_of_the_true_count", "is_held"), [(0.5, True), (0.8, False)])
def test_a_count_holds_a_vacancy_on_the_day_of_an_amendment_with_no_review(
    case, changes, part_of_the_true_count, is_held
):
    case.security("D", 15)
    case.fact("deletion", "B", "03-07")
    case.run("03-05", selection=TWO_SEATS)
    amended = rulebook_from({"extends": "all-cap", "selection": TWO_SEATS, **changes}, INDEX)
    case.ledger.amend(INDEX, to=amended, on=day("03-07"), reason="A test", review=False)
    held = seats(case, doubt("shares", "03-05", FOR_GOOD, D=part_of_the_true_count), "03-08")
    assert held == ({"03-07": "index should have D in place of C."} if is_held else {})


def test_a_count_holds_a_review_that_falls_on_the_day_of_an_amendment(case):
    rules = {"selection": TWO_SEATS, "review": RANKED_ON_THE_8TH}
    case.run("03-05", **rules)
    amended = rulebook_from({"extends": "all-cap", "stale_days": 5, **rules}, INDEX)
    case.ledger.amend(INDEX, to=amended, on=day("03-18"), reason="A test", review=False)
    case.close("03-18", A=50, B=30, C=20)
    # The doubt stood at the ranking close, which is what that review goes by.
    held = seats(case, doubt("price", "03-08", "03-08", C=1))
    assert held == dict.fromkeys(["03-08", "03-18"], "review should have C in place of B.")


def test_a_seat_holds_the_whole_index_and_that_of_its_own_group_with_no_size(case):
    case.security("D", 15)
    groups = {"regions": {"east": ["JP"], "west": ["US"]}}
    case.run("03-08", selection=TWO_SEATS, groups=groups, publish="both")
    (held,) = holding(case, doubt("shares", "03-01", FOR_GOOD, D=0.25))["03-04"]
    assert (held.impacts, held.holds) == ({"case": 0, "case.west": 0}, "case;case.west")


@pytest.mark.parametrize(("security", "days"), [("B", ["03-06"]), ("C", [])])
def test_a_line_that_stops_trading_holds_that_day_only_if_it_has_a_seat(case, security, days):
    case.run("03-08", selection=TWO_SEATS)
    assert list(holding(case, doubt("vanished", "03-06", FOR_GOOD, **{security: 1}))) == days


def test_a_doubt_that_decides_no_seat_does_not_hide_one_that_does(case):
    case.run("03-04", selection=TWO_SEATS)
    findings = doubt("income", "03-01", FOR_GOOD, A=1e-6), doubt("shares", "03-01", FOR_GOOD, C=0.5)
    assert [each.id for each in holding(case, *findings, last="03-04")["03-04"]] == ["C"]


def test_an_outsiders_close_holds_the_launch_that_is_ranked_at_it(case):
    case.run("03-04", selection=TWO_SEATS)
    held = seats(case, doubt("price", "03-04", "03-04", C=1), "03-04")
    assert held == {"03-04": "launch should have C in place of B."}


@pytest.mark.parametrize(("on", "days"), [("03-05", []), ("03-06", ["03-07"]), ("03-07", [])])
def test_a_vacancy_that_is_ranked_at_the_open_rests_on_the_close_before_it(case, on, days):
    case.security("D", 15)
    case.fact("deletion", "B", "03-07")
    case.run("03-08", selection=TWO_SEATS)
    assert list(seats(case, doubt("price", on, on, D=1), "03-08")) == days


@pytest.mark.parametrize(("part_of_the_true_count", "days"), [(0.5, []), (0.25, ["03-08", "03-18"])])
def test_a_count_decides_a_buffered_seat_only_across_the_buffer(case, part_of_the_true_count, days):
    buffered = {"policy": "buffered", "seats": 2, "join_rank": 1, "stay_rank": 3}
    case.run("03-18", selection=buffered, review=RANKED_ON_THE_8TH)
    assert list(seats(case, doubt("shares", "03-06", FOR_GOOD, C=part_of_the_true_count))) == days


@pytest.mark.parametrize(("unit", "days"), [("line", ["03-08", "03-18"]), ("company", [])])
def test_a_count_is_judged_by_the_easier_bound_where_that_applies(case, unit, days):
    case.priced({"company": "D"}, D1=40, D2=15)
    screen = {"field": "full_cap", "at_least": 25_000, "to_stay": 10_000}
    case.run("03-18", unit=unit, screens=[screen], review=RANKED_ON_THE_8TH)
    # At half its count B stays. At twice its count D2 passes, as it does anyway with its company's bound.
    assert seats(case, doubt("shares", "03-06", FOR_GOOD, B=2)) == {}
    assert list(seats(case, doubt("shares", "03-06", FOR_GOOD, D2=0.5))) == days


def test_a_tiny_line_can_take_a_seat_that_is_empty(case):
    case.security("D", 1, free_float=0.04)
    case.run("03-04", selection={"policy": "largest", "seats": 4})
    assert seats(case, doubt("float", "03-01", FOR_GOOD, D=0.1), "03-04") == {
        "03-04": "launch should have D."
    }


def test_a_tiny_line_can_take_a_seat_that_goes_by_yield(case):
    case.security("D", 1)
    for name, amount in (("A", 2.5), ("B", 0.9), ("D", 0.02)):
        case.fact("dividend", name, "03-01", amount=amount)
    case.run("03-04", selection=TWO_SEATS | {"rank_by": "dividend_yield"})
    # At half its price D yields 4%, above the 3% of B.
    held = seats(case, doubt("price", "03-04", "03-04", D=1), "03-04")
    assert held == {"03-04": "launch should have D in place of B."}


def test_a_count_decides_the_seat_of_a_line_whose_low_float_needs_a_large_cap(case):
    case.security("D", 4, shares=10**9, free_float=0.1)
    case.run("03-04", parent={"extends": "geis-2009", "liquidity_screen": False})
    assert seats(case, doubt("shares", "03-01", FOR_GOOD, D=0.5), "03-04") == {
        "03-04": "launch should have D."
    }


def test_a_float_that_keeps_an_addition_out_holds_the_day_of_the_addition(case):
    case.security("D", free_float=0.04, universes="none")
    case.fact("addition", "D", "03-07")
    case.run("03-08")
    assert seats(case, doubt("float", "03-01", FOR_GOOD, D=0.1), "03-08") == {"03-07": "index should have D."}


def at_the_launch(case, finding):
    return seats(case, finding, "03-04").get("03-04", "").removeprefix("launch should have ")


@pytest.mark.parametrize(
    ("kind", "if_lower", "if_higher"),
    [
        ("outsized-dividend", "no seat for B.", ""),
        ("duplicate", "no seat for B.", ""),
        ("undersized-dividend", "", "C."),
        ("unrecorded-dividend", "", "C."),
        ("wrong-terms", "no seat for B.", "C."),
    ],
)
def test_a_dividend_moves_the_yield_by_its_error_in_the_direction_of_its_kind(
    case, kind, if_lower, if_higher
):
    # B yields 5% and C 3%, so each is a point from the screen.
    for name, amount in (("A", 2.5), ("B", 1.5), ("C", 0.6)):
        case.fact("dividend", name, "03-01", amount=amount)
    case.run("03-04", screens=[{"field": "dividend_yield", "at_least": 0.04}])
    errors = ({"B": 0.012}, {"C": 0.012}, {"B": 0.008, "C": 0.008})
    findings = (attrs.evolve(doubt("income", "03-01", FOR_GOOD, **each), kind=kind) for each in errors)
    assert [at_the_launch(case, each) for each in findings] == [if_lower, if_higher, ""]


def test_a_close_whose_error_has_no_known_sign_is_tried_both_ways(case):
    case.run("03-04", screens=[LARGE])
    # B may be 30 / 1.25 = 24 or 30 / 1.15 = 26, and C may be 26 or 24.
    errors = ({"B": 0.25}, {"B": 0.15}, {"C": 0.3}, {"C": 0.2})
    held = [at_the_launch(case, doubt("price", "03-04", "03-04", **each)) for each in errors]
    assert held == ["no seat for B.", "", "C.", ""]


@pytest.mark.parametrize(
    ("jumped_on", "by", "should_have"),
    [("03-04", 0.5, "C."), ("03-04", 2, ""), ("03-05", 2, "C."), ("03-05", 0.5, "")],
)
def test_a_jump_says_which_way_its_own_close_or_the_one_before_is_wrong(case, jumped_on, by, should_have):
    case.run("03-04", screens=[LARGE])
    jump = attrs.evolve(doubt("price", "03-04", "03-04", C=1), date=day(jumped_on), log_ratio=math.log(by))
    assert at_the_launch(case, jump) == should_have


@pytest.mark.parametrize(("error", "should_have"), [(0.3, "G."), (0.2, "")])
def test_a_rate_decides_only_the_seats_of_lines_in_its_currency(case, error, should_have):
    case.security("G", currency="GBP", country="GB")
    case.rate("03-04", "GBP/USD", 2)
    case.run("03-04", screens=[LARGE])
    assert at_the_launch(case, doubt("rate", "03-04", "03-04", GBP=error)) == should_have


@pytest.mark.parametrize(("nature", "error"), [("shares", 1 / 1.3), ("price", 0.3)])
def test_a_review_is_screened_on_the_ranking_close_however_the_line_has_moved_since(case, nature, error):
    case.close("03-12", C=10)
    case.run("03-18", screens=[LARGE], review=RANKED_ON_THE_8TH)
    assert list(seats(case, doubt(nature, "03-08", "03-08", C=error))) == ["03-08", "03-18"]


@pytest.mark.parametrize(("bound", "should_have"), [(9_999, "D."), (10_001, "")])
def test_closes_that_were_wrong_for_part_of_last_month_decide_a_screen_of_trading(case, bound, should_have):
    # D truly trades 10,000 dollars a day. Its closes of 15 to 27 February are half of what they should be.
    case.security("D", None)
    case.close("02-01", volume=1000, A=50, B=30, C=20)
    for on in index_days(day("02-01"), day("03-04")):
        case.close(on, volume=1000, D=5 if day("02-15") <= on <= day("02-27") else 10)
    case.run("03-04", screens=[{"field": "traded_value_2m", "at_least": bound}])
    halved = attrs.evolve(doubt("price", "02-15", "02-27", D=0.5), log_ratio=math.log(0.5))
    assert at_the_launch(case, halved) == should_have


def test_a_count_that_the_parent_series_has_not_taken_up_decides_no_vacancy(case):
    case.security("D", 15)
    case.fact("share_change", "D", "03-05", shares=400)
    case.fact("deletion", "B", "03-07")
    case.run("03-08", selection=TWO_SEATS)
    assert seats(case, doubt("shares", "03-05", FOR_GOOD, D=0.25), "03-08") == {}


def test_a_jump_is_put_right_in_its_own_line_alone(case):
    case.run("03-04", selection=TWO_SEATS)
    halved = attrs.evolve(doubt("price", "03-04", "03-04", C=0.5), log_ratio=math.log(0.5))
    assert at_the_launch(case, halved) == "C in place of B."
