"""Which days a finding of a stated size holds, as "What holds a day" in the manual has it."""

import pytest

from support import stated_findings
from support.stated_findings import FOR_GOOD, doubt, holding

case = stated_findings.case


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
