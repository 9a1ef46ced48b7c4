"""Who the parent series lets in: countries, float, liquidity and suspensions."""

from datetime import date

import pytest

from groundrules.adapters.rulebooks.loading import rulebook_from
from support.rule_cases import near

OLD, NEW = "geis-2009", "geis-2023"


@pytest.mark.parametrize(
    ("parent", "universe", "members"),
    [
        (OLD, "all-cap", "AR BR GR PL US"),
        (OLD, "developed", "GR US"),
        (OLD, "multinational", "GR US"),
        (NEW, "all-cap", "BR GR PL SA US"),
        (NEW, "developed", "PL US"),
    ],
)
def test_countries(case, parent, universe, members):
    for country in ("AR", "BR", "GR", "PL", "SA", "US", "VN"):
        case.security(country, country=country)
    case.run("03-04", parent=parent, universe=universe)
    assert case.members("03-04") == members


@pytest.mark.parametrize(
    ("parent", "country", "free_float", "cap", "held"),
    [
        (OLD, "US", 0.05, 1e11, False),
        (OLD, "US", 0.0501, 1e11, True),
        (OLD, "US", 0.15, 5e9, False),
        (OLD, "US", 0.15, 5e9 + 10, True),
        (OLD, "US", 0.1501, 1e4, True),
        (OLD, "BR", 0.1, 2.5e9, False),
        (OLD, "BR", 0.1, 2.5e9 + 10, True),
        (NEW, "US", 0.05, 1e11, False),
        (NEW, "US", 0.0501, 1e4, True),
    ],
)
def test_the_float_screen_at_the_first_price(case, parent, country, free_float, cap, held):
    case.security("A", 5, currency="EUR", country=country, free_float=free_float, shares=int(cap / 10))
    case.rate("03-04", "EUR/USD", 2)
    case.run("03-04", parent=parent)
    assert case.held("A", "03-04") == [held]


@pytest.mark.parametrize("parent", [OLD, NEW])
def test_the_float_screen_waits_for_the_quarter(case, parent):
    case.security("FALLS", free_float=0.5)
    case.security("RISES", free_float=0.04)
    case.security("A")
    case.fact("free_float_change", "FALLS", "03-05", free_float=0.05)
    case.fact("free_float_change", "RISES", "03-05", free_float=0.5)
    case.close("03-06", FALLS=11, RISES=11)
    case.run("03-19", parent=parent)
    assert [case.members(on) for on in ("03-15", "03-18", "03-19")] == ["A FALLS", "A RISES", "A RISES"]
    assert case.reasons("03-18")["FALLS", "removed"] == ("float-screen", "quarterly-update-2024-03-18")


def test_a_low_float_is_screened_on_the_cap_at_the_update(pair):
    pair.security("C", 6, free_float=0.1, shares=1_000_000_000)
    pair.close("03-05", C=5)
    pair.run("03-18", parent=OLD)
    assert pair.held("C", "03-15", "03-18") == [True, False]  # $5bn is not above $5bn


def test_the_float_screen_runs_when_a_line_joins(pair):
    pair.priced({"free_float": 0.1, "shares": 1_000_000_000, "universes": "none"}, UP=4, DOWN=6)
    pair.close("03-05", UP=6, DOWN=4)
    pair.fact("addition", "UP", "03-06")
    pair.fact("addition", "DOWN", "03-06")
    pair.run("03-06", parent=OLD)
    assert pair.members("03-06") == "A B UP"


def test_a_child_takes_its_own_float_screen(case):
    case.security("A", 10, free_float=0.1, shares=1_000_000_000)
    case.fact("spin_off", "A", "03-05", child="KID", new=1, held=1, price=4)
    case.run("03-05", parent=OLD)
    assert case.members("03-05") == "A"  # $4bn is too little for a float of 10%


def trade(case, security, volumes, *, days=5, last=(2024, 2)):
    """A volume a day on the first `days` weekdays from the 2nd of each month, ending with `last`."""
    for back, volume in enumerate(reversed(volumes)):
        year, month = divmod(last[0] * 12 + last[1] - 1 - back, 12)
        weekdays = [on for number in range(2, 15) if (on := date(year, month + 1, number)).weekday() < 5]
        for on in weekdays[:days]:
            case.close(on, volume=volume, **{security: 10})


# With 200,000 shares, half of them investable, 0.5% is 500 a month: 100 on each of five days.
TRADED = {"shares": 200_000, "free_float": 0.5}
PASS, FAIL = [100], [99]


def test_a_member_is_screened_out_by_more_than_four_failures(case):
    histories = {
        "FOUR": FAIL * 4 + PASS * 8,
        "FIVE": FAIL + PASS * 7 + FAIL * 4,
        "LATE": PASS * 7 + FAIL * 5,
        "THIRTEENTH": FAIL + PASS * 8 + FAIL * 4,  # its first failure is outside the twelve months
        "ZEROES": [0] * 5,
        "UNKNOWN": [None] * 12,
    }
    for security, volumes in histories.items():
        case.security(security, **TRADED)
        trade(case, security, volumes)
    case.security("SPARSE", **TRADED)
    trade(case, "SPARSE", [0] * 12, days=4)  # no month counts
    case.security("MARCH", None, **TRADED)
    trade(case, "MARCH", FAIL * 5, last=(2024, 3))  # today's month does not count
    case.start = "03-15"
    case.run("03-19", parent=OLD)
    assert case.members("03-18") == case.members("03-19") == "FOUR MARCH SPARSE THIRTEENTH UNKNOWN"
    assert case.held("FIVE", "03-15") + case.held("LATE", "03-15") == [True, True]


def test_the_later_series_has_no_liquidity_screen(case):
    case.security("A", **TRADED)
    trade(case, "A", [0] * 6)
    case.run("03-18", parent=NEW)
    assert case.members("03-18") == "A"


def test_an_addition_may_fail_two_of_twelve_or_none_of_fewer(case):
    histories = {
        "TWO": FAIL * 2 + PASS * 10,
        "THREE": FAIL * 3 + PASS * 9,
        "YOUNG": PASS * 11,
        "YOUNG_ONE": FAIL + PASS * 10,
        "NEW": [],
        "FAST": FAIL * 12,
    }
    for security, volumes in histories.items():
        case.security(security, universes="none", **TRADED)
        trade(case, security, volumes)
        case.fact("fast_entry" if security == "FAST" else "addition", security, "03-05")
    case.run("03-05", parent=OLD)
    assert case.members("03-05") == "FAST NEW TWO YOUNG"


def test_one_that_is_screened_out_needs_the_entry_test_to_return(case):
    # From July 2022. Both are out by September 2023 with more than four failures; in December they have five
    # and six in the last twelve months, and in March two and three.
    for security, failures in (("BACK", 10), ("OUT", 11)):
        case.security(security, **TRADED)
        trade(case, security, FAIL * failures + PASS * (20 - failures))
    case.run("03-18", parent=OLD)
    assert [case.members("03-15"), case.members("03-18")] == ["", "BACK"]


def test_turnover_takes_each_days_shares_and_leaves_out_suspended_days(case):
    case.priced(TRADED, SPLIT=10, HALTED=10, STEADY=10)
    trade(case, "STEADY", FAIL * 4 + PASS)
    trade(case, "SPLIT", FAIL * 4 + PASS)
    case.fact("split", "SPLIT", "02-08", new=2, held=1)  # February: 4 × 0.1% + 0.05% fails
    trade(case, "HALTED", FAIL * 5)
    case.fact("suspension", "HALTED", "02-08")  # February has four days left, so it does not count
    case.fact("resumption", "HALTED", "02-09")
    case.run("03-18", parent=OLD)
    assert case.members("03-18") == "HALTED STEADY"


def test_a_board_lowers_the_turnover_threshold_of_one_country(case):
    for country in ("JP", "US"):
        case.security(country, country=country, **TRADED)
        trade(case, country, [60] * 5)  # 0.3% a month
    case.exception("liquidity", None, "03-05", country="JP", fraction=0.003)
    case.run("03-18", parent=OLD)
    assert case.members("03-18") == "JP"


def test_the_child_of_an_illiquid_line_starts_as_liquid(case):
    case.security("A", **TRADED)
    trade(case, "A", FAIL * 5)
    case.fact("spin_off", "A", "03-19", child="KID", new=1, held=1, price=4)
    case.run("03-19", parent=OLD)
    assert case.members("03-19") == "KID"


# Suspended on Tuesday 5 March, day 1. Day 10 is the 18th, and day 20 is 1 April.
DEADLINES = [(OLD, "03-18", "03-19", "03-20"), (NEW, "04-01", "04-02", "04-03")]


@pytest.mark.parametrize(("parent", "last", "deleted", "after"), DEADLINES)
@pytest.mark.parametrize(("exit_", "level"), [(None, 500), ("zero", 500), ("last", 1000)])
def test_an_overdue_suspension_is_deleted(pair, parent, last, deleted, after, exit_, level):
    pair.fact("suspension", "A", "03-05", exit=exit_, id="halt")
    pair.run(after, parent=parent)
    assert pair.held("A", last, deleted, after) == [True, False, False]
    assert [pair.level(on) for on in (last, deleted, after)] == near([1000, level, level])
    assert pair.reasons(deleted)["A", "removed"] == ("overdue-suspension", "halt")


@pytest.mark.parametrize(("parent", "last", "deleted", "after"), DEADLINES)
def test_a_resumption_on_the_day_of_deletion_is_too_late(case, parent, last, deleted, after):
    for security, resumed in (("IN_TIME", last), ("ON_THE_DAY", deleted), ("LATE", after)):
        case.security(security)
        case.fact("suspension", security, "03-05")
        case.fact("resumption", security, resumed)
    case.run(after, parent=parent)
    assert case.members(deleted) == case.members(after) == "IN_TIME"


def test_the_count_restarts_after_a_resumption_but_not_on_a_repeat(pair):
    for security in ("A", "B"):
        pair.fact("suspension", security, "03-05")
        pair.fact("suspension", security, "03-07")
    pair.fact("resumption", "A", "03-06")
    pair.run("03-21", parent=OLD)
    assert [pair.members(on) for on in ("03-18", "03-19", "03-20", "03-21")] == ["A B", "A", "A", ""]


def test_retain_covers_only_the_current_suspension(pair):
    pair.exception("retain", "B", "03-05")
    pair.fact("suspension", "A", "03-05")
    pair.exception("retain", "A", "03-06")
    pair.fact("resumption", "A", "03-20")
    pair.fact("suspension", "A", "03-21")
    pair.run("04-04", parent=OLD)
    assert pair.held("A", "03-19", "04-03", "04-04") == [True, True, False]


def test_only_an_addition_brings_an_overdue_line_back(pair):
    pair.fact("suspension", "A", "03-05")
    pair.fact("resumption", "A", "03-20")
    pair.fact("addition", "A", "03-22")
    pair.run("03-22", parent=OLD)
    assert pair.held("A", "03-21", "03-22") == [False, True]
    assert (pair.level("03-22"), pair.divisor("03-22")) == near((500, 40))  # back at its close: 20,000 / 500


def test_each_series_keeps_its_own_universes_and_a_child_inherits_from_each(pair):
    pair.fact("suspension", "A", "03-05")
    pair.fact("resumption", "A", "03-20")
    pair.fact("spin_off", "A", "03-21", child="KID", new=1, held=1, price=4)
    pair.run("03-21", parent=NEW)
    pair.ledger.launch(rulebook_from({"extends": "all-cap", "parent": OLD}, "old"), on="2024-03-04")
    pair.ledger.run()
    assert (pair.members("03-21"), pair.members("03-21", "old")) == ("A B KID", "B")
