"""A wrong close on a ledger's first day refuses the launch, where its row or the next day shows it."""

import pytest

from groundrules import HeldError
from support.following_cures import follow
from support.markets.operating_market import DAYS, PRICES, SHARES, prices, securities, step


def closes(days, first=100, **columns):
    """AAA closes at 100, but for its first row."""
    rows = prices(days=range(days), wobble=0)
    rows[0] |= {"price": first, **columns}
    return rows


def refusal(ledger, rows, shares=SHARES // 10):
    """AAA is small by default, so that a wrong close does not also make it dwarf the market."""
    ledger.record(securities(AAA={"shares": shares}), rows)
    with pytest.raises(HeldError) as refused:
        ledger.launch("all-cap", on=DAYS[0])
    (hold,) = refused.value.result.holds
    return hold.finding


def levels_after(ledger, cure):
    follow(ledger, cure)
    ledger.launch("all-cap", on=DAYS[0])
    assert ledger.publish().holds == []
    return [row.level for row in ledger.levels()]


@pytest.mark.parametrize("first", [1000, 10, 1])
def test_the_next_days_show_a_moved_decimal_point(ledger, first):
    finding = refusal(ledger, closes(3, first))
    assert levels_after(ledger, finding.cures[0]) == pytest.approx([1000] * 3)


def test_a_leap_that_no_action_fits_refuses_the_launch_and_asks_for_the_first_close(ledger):
    rows = [cure.operands[0][0] for cure in refusal(ledger, closes(2, 2.3)).cures if cure.operands]
    assert {"date": str(DAYS[0]), "security": "AAA", "price": None} in rows


@pytest.mark.parametrize("first", [71, 137])
def test_a_jump_that_news_could_make_holds_its_own_day_and_asks_for_the_first_close(ledger, first):
    ledger.record(securities(AAA={"shares": SHARES // 10}), closes(2, first))
    ledger.launch("all-cap", on=DAYS[0])
    (hold,) = ledger.publish().holds
    assert hold.date == DAYS[1]
    rows = [cure.operands[0][0] for cure in hold.finding.cures if cure.operands]
    assert {"date": str(DAYS[0]), "security": "AAA", "price": None} in rows


@pytest.mark.parametrize("first", [1000, 107, 96])
def test_the_next_rows_previous_close_corrects_it(ledger, first):
    rows = closes(2, first)
    for row in rows[len(PRICES) :]:
        row["previous_close"] = row["price"]
    assert levels_after(ledger, refusal(ledger, rows).cures[0]) == pytest.approx([1000] * 2)


@pytest.mark.parametrize("columns", [{"low": 99, "high": 101}, {"previous_close": 99}])
def test_its_own_row_shows_it(ledger, columns):
    (cure, *_) = refusal(ledger, closes(1, 1000, **columns), SHARES).cures
    assert cure.operands == ([{"date": str(DAYS[0]), "security": "AAA", "price": 100}],)


@pytest.mark.parametrize(
    "columns",
    [
        {"previous_close": 97},
        {"previous_close": 60, "low": 80, "high": 101},
        {"previous_close": 99, "low": 0.99, "high": 1.01},
    ],
    ids=["an ordinary move", "a leap that the range bears out", "a range in another unit"],
)
def test_a_first_close_that_its_row_vouches_for_is_no_finding(ledger, columns):
    ledger.record(securities(), closes(1, **columns))
    assert ledger.check() == []


@pytest.mark.parametrize(
    "factor",
    [step(0.25, 1), lambda name, day: 10 if (name, day) == ("AAA", 1) else 1],
    ids=["a split", "a close that comes back"],
)
def test_a_fault_of_the_second_day_lets_the_launch_through(ledger, factor):
    ledger.record(securities(), prices(factor, range(3), wobble=0))
    ledger.launch("all-cap", on=DAYS[0])
    (hold,) = ledger.publish().holds
    assert hold.date == DAYS[1]
    assert str(DAYS[0]) not in [
        row["date"] for cure in hold.finding.cures for rows in cure.operands for row in rows
    ]


def test_a_previous_close_holds_the_day_of_any_close_that_it_belies(ledger):
    rows = prices(days=range(6), wobble=0)
    rows[4 * len(PRICES)]["price"] = 102.9
    rows[5 * len(PRICES)]["previous_close"] = 100
    ledger.record(securities(), rows)
    ledger.launch("all-cap", on=DAYS[0])
    assert [hold.date for hold in ledger.publish().holds] == [DAYS[4]]
