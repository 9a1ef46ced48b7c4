"""Shares and investability in the parent series. The March update is effective on Monday the 18th."""

import pytest

from support.rule_cases import near

OLD, NEW = "geis-2009", "geis-2023"
LARGE = {"shares": 1_000_000_000}  # $10bn at $10, which passes every float screen above 5%


@pytest.mark.parametrize(
    ("free_float", "limit", "banded", "actual"),
    [
        (0.051, None, 0.06, 0.051),
        (0.07, None, 0.07, 0.07),  # 0.07 × 100 is 7.000000000000001 in binary
        (0.141, None, 0.15, 0.141),
        (0.15, None, 0.15, 0.15),
        (0.1501, None, 0.2, 0.1501),
        (0.2, None, 0.2, 0.2),
        (0.2001, None, 0.3, 0.2001),
        (0.3001, None, 0.4, 0.3001),
        (0.4001, None, 0.5, 0.4001),
        (0.5001, None, 0.75, 0.5001),
        (0.75, None, 0.75, 0.75),
        (0.7501, None, 1, 0.7501),
        (0.6, 0.49, 0.49, 0.49),
        (0.45, 0.45, 0.5, 0.45),  # the limit is not below the float
        (0.45, 0.49, 0.5, 0.45),
        (0.9, 0.03, 0.03, 0.03),  # the float screen ignores the limit
        (None, None, 1, 1),
        (None, 0.25, 0.25, 0.25),
    ],
)
@pytest.mark.parametrize("parent", [OLD, NEW])
def test_investability(case, parent, free_float, limit, banded, actual):
    case.start = "03-15"
    case.security("A", free_float=free_float, foreign_limit=limit, **LARGE)
    case.run("03-18", parent=parent)
    assert case.factors("A", "03-15", "03-18") == [banded if parent == OLD else actual] * 2


@pytest.mark.parametrize("parent", [OLD, NEW])
def test_a_listed_investability_is_where_a_line_starts(case, parent):
    case.security("A", investability=0.33)
    case.security("B", investability=0.33, free_float=0.5)
    case.run("03-18", parent=parent)
    assert case.factors("A", "03-04", "03-18") == [0.33, 0.33]
    assert case.factors("B", "03-15", "03-18") == [0.33, 0.5]


@pytest.mark.parametrize("parent", [OLD, NEW])
@pytest.mark.parametrize(
    ("start", "friday", "monday", "tuesday"),
    [
        ("03-13", "03-15", "03-18", "03-19"),
        ("06-19", "06-21", "06-24", "06-25"),
        ("09-18", "09-20", "09-23", "09-24"),
        ("12-18", "12-20", "12-23", "12-24"),
    ],
)
def test_the_quarterly_update_follows_the_third_friday(case, parent, start, friday, monday, tuesday):
    case.start = start
    case.security("A")
    case.fact("share_change", "A", friday, shares=1020)
    case.fact("share_change", "A", tuesday, shares=1050)
    case.run(tuesday, parent=parent)
    assert case.shares("A", friday, monday, tuesday) == [1000, 1020, 1020]
    assert (case.divisor(monday), case.level(monday)) == near((10.2, 1000))
    assert case.reasons(monday) == {("A", "shares"): ("quarterly-update", f"quarterly-update-2024-{monday}")}


def test_other_months_have_no_update(case):
    case.start = "03-19"
    case.security("A")
    case.fact("share_change", "A", "03-20", shares=1020)
    case.run("06-21")
    assert case.shares("A", "06-21") == [1000]


def test_a_fact_of_the_updates_own_day_is_in_time(pair):
    pair.fact("share_change", "A", "03-18", shares=1020)
    pair.run("03-18")
    assert pair.shares("A", "03-18") == [1020]


@pytest.mark.parametrize("parent", [OLD, NEW])
@pytest.mark.parametrize(("true", "followed"), [(1010, 1000), (1011, 1011), (990, 1000), (989, 989)])
def test_quarterly_shares_must_differ_by_more_than_one_percent(pair, parent, true, followed):
    pair.fact("share_change", "A", "03-05", shares=true)
    pair.run("03-18", parent=parent)
    assert pair.shares("A", "03-18") == [followed]


@pytest.mark.parametrize(("parent", "shares", "factor"), [(OLD, 1000, 0.5), (NEW, 1001, 0.501)])
def test_in_june_the_later_series_follows_any_difference(case, parent, shares, factor):
    case.start = "06-19"
    case.security("A", free_float=0.5)
    case.fact("share_change", "A", "06-20", shares=1001)
    case.fact("free_float_change", "A", "06-20", free_float=0.501)
    case.run("06-24", parent=parent)
    assert case.shares("A", "06-21", "06-24") == [1000, shares]
    assert case.factors("A", "06-21", "06-24") == [0.5, factor]


@pytest.mark.parametrize(
    ("parent", "before", "change", "after"),
    [
        (OLD, 0.4, {"free_float": 0.45}, 0.4),  # the boundary is 40%, and 45% is not more than 5 past it
        (OLD, 0.4, {"free_float": 0.4501}, 0.5),
        (OLD, 0.4, {"free_float": 0.25}, 0.4),  # the boundary is 30%
        (OLD, 0.4, {"free_float": 0.2499}, 0.3),
        (OLD, 0.3, {"free_float": 0.35}, 0.3),
        (OLD, 0.75, {"free_float": 0.8}, 0.75),
        (OLD, 1, {"free_float": 0.7}, 1),
        (OLD, 1, {"free_float": 0.6999}, 0.75),
        (OLD, 0.3, {"free_float": 0.4001}, 0.5),  # two bands
        (OLD, 0.5, {"free_float": 0.3}, 0.3),
        (OLD, 0.15, {"free_float": 0.151}, 0.2),  # from a figure that is no band
        (OLD, 0.2, {"free_float": 0.15}, 0.15),  # to one
        (OLD, 0.1, {"free_float": 0.101}, 0.11),
        (OLD, 0.5, {"foreign_limit": 0.4}, 0.4),  # a limit below the float
        (OLD, 0.5, {"foreign_limit": 0.49}, 0.49),
        (OLD, 0.4, {"free_float": 0.42, "foreign_limit": 0.42}, 0.4),
        (NEW, 0.5, {"free_float": 0.53}, 0.5),
        (NEW, 0.5, {"free_float": 0.5301}, 0.5301),
        (NEW, 0.5, {"free_float": 0.47}, 0.5),
        (NEW, 0.5, {"free_float": 0.4699}, 0.4699),
        (NEW, 0.15, {"free_float": 0.16}, 0.15),
        (NEW, 0.15, {"free_float": 0.1601}, 0.1601),
        (NEW, 0.15, {"free_float": 0.14}, 0.15),
        (NEW, 0.15, {"free_float": 0.1399}, 0.1399),
        (NEW, 0.16, {"free_float": 0.14}, 0.16),  # the figure in force is above 15%
        (NEW, 0.5, {"foreign_limit": 0.48}, 0.5),
        (NEW, 0.5, {"foreign_limit": 0.4}, 0.4),
    ],
)
def test_the_quarterly_float_threshold(case, parent, before, change, after):
    case.start = "03-14"
    case.security("A", free_float=before, **LARGE)
    case.fact("free_float_change", "A", "03-15", **change)
    case.run("03-18", parent=parent)
    assert case.factors("A", "03-15", "03-18") == [before, after]


@pytest.mark.parametrize(
    ("parent", "price", "float_", "true", "followed"),
    [
        # From 1,000m shares.
        (OLD, 1, 1, 1_100_000_000, True),  # 10%
        (OLD, 1, 1, 1_099_999_999, False),
        (OLD, 1, 1, 900_000_000, True),
        (OLD, 1, 1, 900_000_001, False),
        (OLD, 100, 0.5, 1_020_000_000, True),  # 20m × $100 = $2bn, whatever the float
        (OLD, 100, 0.5, 1_019_999_999, False),
        (NEW, 100, 0.5, 1_020_000_000, True),  # 10m investable × $100 = $1bn
        (NEW, 100, 0.5, 1_019_999_999, False),
        (NEW, 100, 0.5, 980_000_000, True),
        (NEW, 10, 0.5, 1_050_000_000, True),  # 5%, and 25m × $10 = $250m
        (NEW, 9.99, 0.5, 1_050_000_000, False),  # 5%, but $249.75m
        (NEW, 20, 0.5, 1_049_999_999, False),  # nearly $500m, but under 5%
    ],
)
def test_the_gap_that_is_followed_between_quarters(case, parent, price, float_, true, followed):
    case.security("A", price / 2, currency="EUR", free_float=float_, **LARGE)
    case.rate("03-04", "EUR/USD", 2)
    case.fact("share_change", "A", "03-05", shares=true)
    case.run("03-12", parent=parent)
    assert case.shares("A", "03-12") == [true if followed else 1_000_000_000]


@pytest.mark.parametrize(
    ("parent", "announced", "effective", "days"),
    [
        (OLD, None, "03-05", ("03-08", "03-11", "03-12")),  # Tuesday + 4
        (OLD, "03-04", "03-05", ("03-07", "03-08", "03-11")),
        (OLD, "03-04", "03-12", ("03-11", "03-12", "03-13")),  # the notice ran out before
        (OLD, "03-05", None, ("03-08", "03-11", "03-12")),
        (NEW, None, "03-05", ("03-06", "03-07", "03-08")),  # Tuesday + 2
        (NEW, "03-07", "03-08", ("03-08", "03-11", "03-12")),
        (NEW, "03-04", "03-12", ("03-11", "03-12", "03-13")),
    ],
)
def test_the_notice_between_quarters(case, parent, announced, effective, days):
    case.security("A", **LARGE)
    case.fact("share_change", "A", effective, announced=announced, shares=2_000_000_000, id="issue")
    case.run("03-13", parent=parent)
    assert case.shares("A", *days) == [1_000_000_000, 2_000_000_000, 2_000_000_000]
    assert case.reasons(days[1]) == {("A", "shares"): ("interim-update", "issue")}


@pytest.mark.parametrize(("parent", "shares", "factor"), [(OLD, 1_000_000_000, 0.5), (NEW, 1_001_000_000, 1)])
def test_only_the_later_series_follows_a_float_between_quarters(case, parent, shares, factor):
    case.security("A", free_float=0.5, **LARGE)
    case.fact("share_change", "A", "03-05", shares=1_001_000_000)
    case.fact("free_float_change", "A", "03-06", free_float=1)
    case.run("03-15", parent=parent)
    assert case.factors("A", "03-07", "03-08", "03-15") == [0.5, factor, factor]
    assert case.shares("A", "03-07", "03-08") == [1_000_000_000, shares]


def test_the_earlier_series_catches_up_on_shares_alone(case):
    case.security("A", free_float=0.5)
    case.fact("free_float_change", "A", "03-05", free_float=1)
    case.fact("share_change", "A", "03-05", shares=1200)
    case.run("03-11", parent=OLD)
    assert (case.shares("A", "03-11"), case.factors("A", "03-11")) == ([1200], [0.5])


def test_a_float_change_does_not_start_the_earlier_series_notice(case):
    case.security("A", 10, **LARGE)
    case.fact("share_change", "A", "03-05", shares=1_050_000_000)  # $500m, and $5bn once the price is 100
    case.close("03-05", A=100)
    case.fact("free_float_change", "A", "03-06", free_float=0.9)
    case.run("03-15", parent=OLD)
    assert case.shares("A", "03-15") == [1_000_000_000]


def test_gaps_add_up_against_the_figure_in_force(pair):
    pair.fact("share_change", "A", "03-05", shares=1060)
    pair.fact("share_change", "A", "03-06", shares=1100)  # 3.8% on the last, 10% on the 1,000 in force
    pair.fact("share_change", "A", "03-07", shares=1090)
    pair.run("03-12", parent=OLD)
    assert pair.shares("A", "03-11", "03-12") == [1000, 1090]


def test_with_no_float_on_record_the_factor_in_force_counts_on_both_sides(case):
    case.priced({"investability": 0.1, **LARGE}, A=100, B=100)
    case.fact("share_change", "A", "03-05", shares=1_040_000_000)  # 4%, and 4m × $100 = $400m
    case.fact("share_change", "B", "03-05", shares=1_050_000_000)  # 5%, and $500m
    case.run("03-07")
    assert case.shares("A", "03-07") + case.shares("B", "03-07") == [1_000_000_000, 1_050_000_000]
    assert case.factors("B", "03-07") == [0.1]


def test_an_action_works_on_the_true_and_the_series_shares_at_once(pair):
    pair.security("C")
    pair.fact("share_change", "A", "03-05", shares=1040)
    pair.fact("split", "A", "03-06", new=2, held=1)
    pair.fact("spin_off", "A", "03-07", child="KID", new=1, held=4, price=1)
    pair.fact("merger", "A", "03-08", acquirer="B", new=1, held=2)
    pair.fact("share_change", "C", "03-05", shares=1040)
    pair.run("03-18")
    assert pair.shares("A", "03-06") == [2000]
    assert pair.shares("KID", "03-15", "03-18") == [500, 520]  # 2,000 / 4 and 2,080 / 4
    assert pair.shares("B", "03-15", "03-18") == [2000, 2040]  # 1,000 + 2,000 / 2, and + 2,080 / 2
