"""Index days, effective dates, closes, rates and ranks."""

import pytest

from groundrules import CalculationError
from groundrules.domain.exchange_rates import RateTable
from support.rule_cases import day, near

TOP_ONE = {"selection": {"policy": "largest", "seats": 1}}


def test_levels_are_for_weekdays_other_than_new_years_day(case):
    case.start = "2023-12-22"
    case.security("A")
    case.run("01-03")
    # Christmas is an index day. The weekends and Monday 1 January are not.
    assert [row.date.day for row in case.ledger.levels()] == [22, 25, 26, 27, 28, 29, 2, 3]


@pytest.mark.parametrize(
    ("dates", "applies"),
    [
        ({"effective": "03-08"}, "03-08"),
        ({"effective": "03-09"}, "03-11"),  # Saturday
        ({"effective": "03-10"}, "03-11"),  # Sunday
        ({"announced": "03-05"}, "03-07"),  # Tuesday + 2
        ({"announced": "03-07"}, "03-11"),  # Thursday + 2, over the weekend
        ({"announced": "03-09"}, "03-12"),  # Saturday + 2
        ({"announced": "03-05", "effective": "03-06"}, "03-06"),
        ({"announced": "03-05", "effective": "03-12"}, "03-12"),
    ],
)
def test_the_day_on_which_a_fact_applies(pair, dates, applies):
    pair.fact("split", "A", new=2, held=1, **dates)
    pair.run("03-13")
    for row in pair.ledger.levels():
        assert pair.line("A", row.date).shares == (2000 if row.date >= day(applies) else 1000)


def test_a_fact_of_new_years_day_applies_on_the_next(case):
    case.start = "2023-12-29"
    case.security("A")
    case.fact("split", "A", "01-01", new=2, held=1)
    case.run("01-03")
    assert case.shares("A", "2023-12-29", "01-02", "01-03") == [1000, 2000, 2000]


def test_a_fact_is_valued_at_the_previous_close(pair):
    pair.close("03-05", A=30)
    pair.fact("deletion", "A", "03-06")
    pair.close("03-06", A=1, B=11)
    pair.run("03-06")
    assert pair.level("03-05") == near(2000)  # (30,000 + 10,000) / 20
    assert pair.divisor("03-06") == near(5)  # A leaves at 30, not 1: 10,000 / 2000
    assert pair.level("03-06") == near(2200)  # 11,000 / 5


def test_prices_and_rates_carry_over_a_holiday(case):
    case.security("A", currency="EUR")
    case.rate("03-01", "EUR/USD", 1.2)
    case.rate("03-06", "EUR/USD", 1.5)
    case.close("03-07", A=12)
    case.run("03-08")
    # 10 × 1.2, the same, 10 × 1.5, 12 × 1.5, the same; over a divisor of 12.
    assert [row.level for row in case.ledger.levels()] == near([1000, 1000, 1250, 1500, 1500])


def test_a_weekend_close_counts_for_monday_unless_monday_has_its_own(pair):
    pair.close("03-09", A=11, B=11)
    pair.close("03-10", A=12)
    pair.close("03-11", B=14)
    pair.run("03-12")
    # Sunday's 12 and Monday's 14: 26,000 / 20.
    assert [pair.level(on) for on in ("03-08", "03-11", "03-12")] == near([1000, 1300, 1300])


def test_a_weekend_close_is_adjusted_for_mondays_actions(pair):
    pair.close("03-10", A=12)
    pair.fact("special_dividend", "A", "03-11", amount=2)
    pair.fact("split", "A", "03-11", new=2, held=1)
    pair.fact("split", "B", "03-11", new=2, held=1)
    pair.run("03-11")
    assert pair.line("A", "03-11").price == near(5)  # (12 − 2) / 2
    assert pair.line("B", "03-11").price == near(5)  # 10 / 2, and only once


def test_a_weekend_close_that_mondays_action_wipes_out_stops_the_run(pair):
    pair.close("03-10", A=2)
    pair.fact("special_dividend", "A", "03-11", amount=2)
    with pytest.raises(CalculationError, match="A's close of 2024-03-10"):
        pair.run("03-11")


def test_a_weekend_rate_counts_for_monday(case):
    case.security("A", currency="EUR")
    case.rate("03-04", "EUR/USD", 1)
    case.rate("03-09", "EUR/USD", 1.1)
    case.rate("03-10", "EUR/USD", 1.2)
    case.run("03-11")
    assert [case.level("03-08"), case.level("03-11")] == near([1000, 1200])


@pytest.mark.parametrize(
    ("currency", "rates", "dollars"),
    [
        ("EUR", {"EUR/USD": 1.25}, 1.25),
        ("EUR", {"USD/EUR": 0.8}, 1.25),
        ("JPY", {"EUR/JPY": 160, "EUR/USD": 1.2}, 0.0075),  # 1.2 / 160
        ("JPY", {"JPY/EUR": 0.005, "USD/EUR": 0.8}, 0.00625),  # 0.005 / 0.8
        ("JPY", {"USD/JPY": 100, "EUR/JPY": 160, "EUR/USD": 1.2}, 0.01),  # the direct pair wins
        ("GBX", {"GBP/USD": 1.3}, 0.013),
        ("GBp", {"GBP/USD": 1.3}, 0.013),
        ("GBP", {"GBX/USD": 0.013}, 1.3),
        ("GBP", {"USD/GBX": 80}, 1.25),
        ("ZAC", {"USD/ZAR": 20}, 0.0005),
        ("ILA", {"USD/ILS": 4}, 0.0025),
    ],
)
def test_the_way_to_a_rate(case, currency, rates, dollars):
    case.security("A", currency=currency)
    for pair, rate in rates.items():
        case.rate("03-04", pair, rate)
    case.run("03-04")
    assert case.line("A", "03-04").rate == near(dollars)
    assert case.divisor("03-04") == near(10 * dollars)  # 10 × rate × 1,000 / 1000


def test_the_latest_quote_of_a_pair_counts_whichever_way_round(case):
    case.security("A", currency="EUR")
    case.rate("03-04", "EUR/USD", 1)
    case.rate("03-05", "USD/EUR", 0.8)
    case.run("03-05")
    assert case.level("03-05") == near(1250)


def test_pence_need_no_rate_in_an_index_in_pounds(case):
    case.security("A", 250, currency="GBX", country="GB")
    case.run("03-04", currency="GBP")
    assert case.divisor("03-04") == near(2.5)  # £2.50 × 1,000 / 1000


def test_a_rate_does_not_go_through_two_currencies(case):
    case.security("A", currency="JPY")
    for pair in ("JPY/CHF", "CHF/EUR", "EUR/USD"):
        case.rate("03-04", pair, 2)
    with pytest.raises(CalculationError, match="no rate from JPY to USD"):
        case.run("03-04")


def test_equal_caps_rank_by_id_whatever_their_order_on_record(case):
    case.security("C", 10, shares=1000)
    case.security("A", 20, shares=500)
    case.security("B", 5, shares=2000)
    case.run("03-04", **TOP_ONE)
    assert case.members("03-04") == "A"


def test_rank_is_by_full_cap_in_dollars(case):
    case.security("A", 10)  # 10,000, all investable
    case.security("B", 9, currency="EUR", free_float=0.2)  # 9 × 1.2 × 1,000 = 10,800, a fifth investable
    case.rate("03-04", "EUR/USD", 1.2)
    case.run("03-04", **TOP_ONE)
    assert case.members("03-04") == "B"


@pytest.mark.parametrize(("universes", "members"), [("all-cap", "A1 A2"), ("none", "B")])
def test_a_companys_cap_is_the_sum_over_its_eligible_lines(case, universes, members):
    case.security("A1", 6, company="A")
    case.security("A2", 6, company="A", universes=universes)
    case.security("B", 10)
    case.run("03-04", unit="company", **TOP_ONE)
    assert case.members("03-04") == members  # 12,000 or 6,000, against 10,000


@pytest.mark.parametrize(("days", "winner"), [(0, "B"), (1, "B"), (2, "C"), (3, "D"), (4, "E"), (10, "F")])
def test_a_vacancy_is_ranked_so_many_closes_before(case, days, winner):
    case.priced(A=100, B=1, C=1, D=1, E=1, F=1)
    # Each leads on one close only. The deletion is on the 21st, so D-1 is the 20th and D-10 the 7th.
    for leader, leads, falls in (("F", 7, 8), ("E", 15, 18), ("D", 18, 19), ("C", 19, 20), ("B", 20, 21)):
        case.close(f"03-{leads:02}", **{leader: 50})
        case.close(f"03-{falls:02}", **{leader: 1})
    case.fact("deletion", "A", "03-21")
    case.run("03-21", vacancies={"other": {"ranked_days_before": days}}, **TOP_ONE)
    assert case.members("03-21") == winner


def test_a_line_with_no_price_at_the_ranking_takes_todays_cap(case):
    case.priced(A=100, B=10, NEW=None)
    case.close("03-07", NEW=11)
    case.fact("deletion", "A", "03-08")
    case.run("03-08", vacancies={"other": {"ranked_days_before": 3}}, **TOP_ONE)
    assert case.members("03-08") == "NEW"


def test_an_earlier_cap_is_not_adjusted_for_a_spin_off_since(case):
    case.priced(A=100, B=10, C=8)
    case.fact("spin_off", "B", "03-07", child="KID", new=1, held=1, price=5)
    case.fact("deletion", "A", "03-08")
    case.run("03-08", edition=1, vacancies={"other": {"ranked_days_before": 3}}, **TOP_ONE)
    assert case.members("03-08") == "B"  # 10,000 on the 5th, although only 5,000 now


@pytest.mark.parametrize(
    ("shares", "new", "held", "after"),
    [
        (1001, 1, 2, 501),  # 500.5
        (1005, 1, 10, 101),  # 100.5: not to the even number
        (1004, 1, 10, 100),
        (1000, 1, 3, 333),
        (50, 1.15, 1, 58),  # 57.5 exactly, although 50 × 1.15 is 57.4999… in binary
        (1, 1, 2, 1),
    ],
)
def test_shares_round_half_up(case, shares, new, held, after):
    case.security("A", shares=shares)
    case.fact("split", "A", "03-05", new=new, held=held)
    case.run("03-05")
    assert case.shares("A", "03-05") == [after]
    assert case.level("03-05") == near(1000)


def test_shares_round_after_each_action(case):
    case.security("A", shares=1001)
    case.fact("bonus", "A", "03-05", new=1, held=2)
    case.fact("split", "A", "03-05", new=2, held=1)
    case.run("03-05")
    assert case.shares("A", "03-05") == [3004]  # 1501.5 → 1502, then × 2; not 1001 × 3


@pytest.mark.parametrize("pairs", [("EUR/USD", "USD/EUR"), ("USD/EUR", "EUR/USD")])
def test_a_pair_quoted_both_ways_on_one_day_is_taken_as_quoted_each_way(pairs):
    rates, quoted = RateTable(), {"EUR/USD": 1.25, "USD/EUR": 0.75}
    for pair in pairs:
        rates.update(1, pair, quoted[pair])
    assert (rates.rate("EUR", "USD"), rates.rate("USD", "EUR")) == (1.25, 0.75)
    for rate in (2.0, 4.0):
        rates.update(2, "EUR/USD", rate)
    assert rates.rate("USD", "EUR") == 0.25
