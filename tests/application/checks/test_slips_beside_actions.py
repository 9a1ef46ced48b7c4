"""A slip on a day when something true happened too. Its first cure must give the levels of the true data."""

import pytest

from groundrules import Ledger
from support.following_cures import follow
from .noisy_market import AFTER_THE_HOLIDAY, DAYS, EX, NoisyMarket

# Each of these states what truly happened, and gives a function that spoils the rows or the facts.


def leave_out_the_last_fact(market):
    return lambda _: market.facts.pop()


def mistype_the_eve(by):
    def spoil(rows):
        (row,) = (each for each in rows if (each["security"], each["date"]) == ("L00", DAYS[EX - 1]))
        row.update(price=round(row["price"] * by, 2), high=None, low=None)

    return spoil


def leave_out_the_day(number):
    def spoil(rows):
        rows[:] = [row for row in rows if row["date"] != DAYS[number]]

    return spoil


def a_split_during_a_suspension(market):
    market.fact("suspension", "L00", EX - 4)
    market.fact("resumption", "L00")
    market.stops("L00", EX - 4, EX)
    market.splits("L00", 1, 10)
    return leave_out_the_last_fact(market)


def a_bonus_beside_a_dividend(market):
    market.pays("L00", 0.02)
    market.gives_bonus("L00", 1, 10)
    return leave_out_the_last_fact(market)


def a_spin_off_while_half_the_market_pays(market):
    for number in range(30):
        market.pays(f"L{number:02}", 0.01)
    market.spins_off("L00", "KID", 0.06, held=4)
    return leave_out_the_last_fact(market)


def a_close_before_a_rename(market):
    market.renames("L00", "NEW")
    return mistype_the_eve(1.057)


def a_close_before_a_split(market):
    market.splits("L00", 2, 1)
    return mistype_the_eve(1.057)


def a_close_before_a_dividend(market):
    market.pays("L00", 0.03)
    return mistype_the_eve(10)


def a_session_before_actions(market):
    market.pays("L09", 0.01, on=5)
    for number in range(5):
        market.pays(f"L0{number}", 0.005 + number / 100)
    market.splits("L06", 2, 1)
    market.renames("L07", "NEW")
    return leave_out_the_day(EX - 1)


def a_session_before_a_holiday(_):
    return leave_out_the_day(AFTER_THE_HOLIDAY - 1)


def a_dividend_dated_a_week_early(market):
    market.pays("L00", 0.012)
    return lambda _: market.facts[-1].update(effective=DAYS[EX - 6])


def a_dividend_dated_after_a_holiday(market):
    market.pays("L00", 0.025, AFTER_THE_HOLIDAY - 1)
    return lambda _: market.facts[-1].update(effective=DAYS[AFTER_THE_HOLIDAY])


def published(ledger):
    assert ledger.publish(restate="a slip").holds == []
    return [figure for row in ledger.levels() for figure in (row.level, row.total_return)]


@pytest.mark.parametrize(
    "happen",
    [
        a_split_during_a_suspension,
        a_bonus_beside_a_dividend,
        a_spin_off_while_half_the_market_pays,
        a_close_before_a_rename,
        a_close_before_a_split,
        a_close_before_a_dividend,
        a_session_before_actions,
        a_session_before_a_holiday,
        a_dividend_dated_a_week_early,
        a_dividend_dated_after_a_holiday,
    ],
)
def test_the_previous_close_holds_the_slip_and_its_first_cure_mends_it(ledger, happen):
    spoil = happen(market := NoisyMarket())
    rows = market.rows("adjusted")
    with Ledger(":memory:", by="test") as unspoilt:
        true = published(market.record(unspoilt, rows))
    spoil(rows)
    (hold,) = market.record(ledger, rows).publish().holds
    follow(ledger, hold.finding.cures[0])
    # A previous close is rounded to the cent, which is worth up to 0.02 bp of the index.
    assert published(ledger) == pytest.approx(true, rel=5e-6)


@pytest.mark.parametrize("columns", ["unadjusted", "adjusted"])
@pytest.mark.parametrize(("new", "held"), [(1, 8), (2, 1)])
def test_a_new_ticker_and_a_split_that_are_both_left_out_are_mended_in_turn(ledger, columns, new, held):
    market = NoisyMarket()
    market.renames("L00", "NEW")
    market.splits("L00", new, held)
    rows = market.rows(columns)
    with Ledger(":memory:", by="test") as unspoilt:
        true = published(market.record(unspoilt, rows))
    market.facts.clear()
    market.record(ledger, rows)
    for kind in ("rename", "split"):
        (hold,) = ledger.publish().holds
        assert (hold.date, hold.finding.cures[0].arguments["kind"]) == (DAYS[EX], kind)
        follow(ledger, hold.finding.cures[0])
    assert published(ledger) == true


def test_a_dividend_under_a_reused_ticker_is_weighed_by_the_price_of_the_tickers_holder(ledger):
    market = NoisyMarket()
    market.list("L00", 20_000, shares=500_001)
    market.fact("deletion", "L00", EX - 10)
    market.stops("L00", EX - 10)
    market.renames("L01", "L00", EX - 5)
    market.pays("L01", 0.02, under="L00")
    (hold,) = market.record(ledger, market.rows("closes")).publish().holds
    # It is 2% of a line that is about a sixtieth of the index.
    assert hold.finding.impact_bp == pytest.approx(200 / 60, rel=0.3)
    follow(ledger, hold.finding.cures[0])
    assert ledger.publish().holds == []


def test_under_four_eyes_an_acknowledgement_waits_from_the_earlier_close_that_is_doubted(ledger):
    rows = (market := NoisyMarket()).rows("adjusted")
    mistype_the_eve(1.057)(rows)
    market.record(ledger, rows).controls(four_eyes=True, reason="policy")
    (hold,) = ledger.publish().holds
    assert (hold.date, hold.finding.date) == (DAYS[EX - 1], DAYS[EX])
    ledger.acknowledge(hold.finding.id, reason="it is right")
    assert [each.date for each in ledger.publish().holds] == [DAYS[EX - 1]]
