"""Which days of an index a finding of a stated size holds, as "What holds a day" in the manual has it.

The index starts on Monday 4 March with A, B and C at 50%, 30% and 20%. No price moves.
"""

from datetime import date

import pytest

from groundrules.adapters.rulebooks.loading import rulebook_from
from groundrules.application.calculation.inputs import Inputs
from groundrules.application.calculation.replay import Replay
from groundrules.application.checks.findings import Exposure, Finding
from groundrules.application.checks.holds import HoldFinder
from support.rule_cases import INDEX, Case, day
from support.unchecked_ledger import UncheckedLedger

FOR_GOOD = "12-31"
TWO_SEATS = {"policy": "largest", "seats": 2}
RANKED_ON_THE_8TH = {"months": [3], "ranked_at": {"day": "second-friday"}}


@pytest.fixture
def case():
    with UncheckedLedger(":memory:", by="test") as ledger:
        case = Case(ledger)
        case.priced(A=50, B=30)
        case.security("C", 20, country="JP")
        yield case


def doubt(nature, on, until=None, *, is_daily=False, market_bp=0.0, **errors):
    exposure = Exposure(day(on), nature, errors, until and day(until), is_daily)
    name = "".join(errors)
    return Finding(
        name, day(on), name, "wrong-price", "It looks wrong.", (), (exposure,), market_bp=market_bp
    )


def holding(case, *findings, first="03-04", last="03-08", hold_bp=None):
    """By day, the findings that hold it."""
    if hold_bp:
        case.ledger.controls(hold_bp=hold_bp, reason="A test")
    inputs, found = Inputs(case.ledger._model().store), {}
    finder = HoldFinder(inputs, day(first), findings)
    replay = Replay.through(inputs, [INDEX], date(2024, 3, 1))
    while replay.closed < day(last):
        finder.before_open(replay)
        holds = finder.at_open(replay, replay.open()).get(INDEX, [])
        holds += finder.at_close(replay, replay.close()).get(INDEX, [])
        if holds:
            found[f"{replay.closed:%m-%d}"] = holds
    return found


def sizes(case, finding, **terms):
    """By day, the basis points for which one finding holds it."""
    return {on: each.impact_bp for on, (each,) in holding(case, finding, **terms).items()}


def test_a_wrong_close_or_dividend_holds_its_own_day(case):
    case.run("03-08")
    assert sizes(case, doubt("price", "03-06", FOR_GOOD, A=0.1)) == {"03-06": 500}
    assert sizes(case, doubt("income", "03-06", B=0.1)) == {"03-06": 300}


def test_a_dividend_is_nothing_to_an_index_with_no_total_return(case):
    case.run("03-08", total_return={"policy": "none"})
    assert sizes(case, doubt("income", "03-06", B=0.1)) == {}


def test_the_threshold_itself_holds_and_the_largest_finding_comes_first(case):
    case.run("03-08")
    findings = [
        doubt("price", "03-06", **{name: size}) for name, size in (("A", 0.06), ("B", 0.2), ("C", 0.1))
    ]
    held = holding(case, *findings, hold_bp=300)["03-06"]
    assert [(each.id, each.impact_bp) for each in held] == [("B", 600), ("A", 300)]


def test_each_index_of_a_launch_is_weighed_by_its_own_weights(case):
    case.run("03-08", groups={"regions": {"east": ["JP"], "west": ["US"]}}, publish="both")
    (held,) = holding(case, doubt("price", "03-06", A=0.1), hold_bp=600)["03-06"]
    assert (held.impacts, held.holds) == ({"case": 500, "case.west": 625}, "case.west")


def test_only_the_days_that_were_asked_for_are_held(case):
    case.run("03-08")
    daily = doubt("price", "03-01", FOR_GOOD, is_daily=True, A=0.2)
    assert list(sizes(case, daily, first="03-07")) == ["03-07", "03-08"]


# A close that is a fifth too low is out by a quarter of itself, and A is half of the index.
@pytest.mark.parametrize(
    ("nature", "on", "until", "days"),
    [
        ("price", "03-01", FOR_GOOD, ["03-04", "03-05"]),
        ("price", "03-01", "03-01", []),
        ("price", "03-04", None, ["03-04"]),
        ("income", "03-04", None, []),
    ],
)
def test_a_close_that_spoils_the_base_holds_the_launch_and_the_day_after(case, nature, on, until, days):
    case.run("03-08")
    assert sizes(case, doubt(nature, on, until, A=0.2)) == dict.fromkeys(days, 1250)


@pytest.mark.parametrize(
    ("terms", "later"), [({"market_bp": 50}, True), ({"market_bp": 49.9}, False), ({"is_daily": True}, True)]
)
def test_a_gross_fault_holds_every_day_for_which_it_is_in_force(case, terms, later):
    case.run("03-08")
    held = sizes(case, doubt("price", "03-05", "03-07", A=0.2, **terms))
    assert held == {"03-05": 1000} | ({"03-06": 1250, "03-07": 1250} if later else {})


@pytest.mark.parametrize(("until", "held"), [("03-06", {}), ("03-07", {"03-08": 500})])
def test_an_outsiders_wrong_close_holds_the_day_on_which_it_joins_at_that_close(case, until, held):
    case.security("D", 25, universes="none")
    case.fact("addition", "D", "03-08")
    case.run("03-08")
    # D is then 25 of 125, and out by a quarter of itself.
    assert sizes(case, doubt("price", "03-05", until, D=0.2)) == held


@pytest.mark.parametrize(("shares", "is_held"), [(1200, True), (1100, False), (900, False), (800, True)])
def test_a_doubtful_count_holds_a_later_day_on_which_the_lines_weight_is_renewed(case, shares, is_held):
    case.fact("weighting_change", "B", "03-08", shares=shares)
    case.run("03-08")
    assert list(sizes(case, doubt("shares", "03-06", FOR_GOOD, B=2))) == ["03-06", *["03-08"] * is_held]


@pytest.mark.parametrize(
    ("nature", "on", "at_the_review"),
    [("price", "03-08", 60), ("price", "03-07", None), ("shares", "03-08", None)],
)
def test_a_wrong_reference_close_holds_the_review_for_a_fifth_of_the_misplaced_weight(
    case, nature, on, at_the_review
):
    review = {"months": [3], "weighted_at": {"day": "second-friday"}}
    case.run("03-18", weighting={"policy": "equal"}, review=review)
    # A is a third of the index, and 9% of that is misplaced.
    assert sizes(case, doubt(nature, on, on, A=0.09), last="03-18").get("03-18") == at_the_review


def test_a_wrong_close_does_not_hold_the_day_of_a_new_count(case):
    case.fact("weighting_change", "B", "03-08", shares=2000)
    case.run("03-08")
    assert list(sizes(case, doubt("price", "03-06", FOR_GOOD, B=0.2))) == ["03-06"]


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
    case.run("03-18", screens=[{"field": "full_cap", "at_least": 25_000}], review=RANKED_ON_THE_8TH)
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
