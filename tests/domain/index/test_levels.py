"""Levels and returns. `pair` starts at a value of 20,000 and a divisor of 20."""

from itertools import pairwise

import pytest

from groundrules import CalculationError
from support.rule_cases import near

ANNUALISED = {"total_return": {"policy": "annualised"}}


def test_value_takes_price_rate_shares_investability_and_capping(case):
    case.security("A", 10, currency="EUR", free_float=0.5)
    case.security("B", 8)
    case.rate("03-04", "EUR/USD", 1.6)
    case.close("03-05", A=15)
    keys = {"base": 100, "capping": {"policy": "flat", "limit": 0.9}}
    case.run("03-05", constituents={"A": 0.25, "B": 1}, **keys)
    assert case.divisor("03-04") == near(100)  # (10 × 1.6 × 1,000 × 0.5 × 0.25 + 8,000) / 100
    assert case.level("03-05") == near(110)  # (3,000 + 8,000) / 100
    assert case.line("A", "03-05").weight == near(3 / 11)


def test_each_change_of_a_day_is_one_step_of_the_divisor(pair):
    pair.security("C", 5, universes="none")
    pair.security("D", 4)
    pair.fact("special_dividend", "A", "03-05", amount=2)
    pair.fact("split", "A", "03-05", new=3, held=1)
    pair.fact("addition", "C", "03-05")
    pair.fact("deletion", "B", "03-05")
    pair.fact("deletion", "D", "03-05")
    pair.run("03-05")
    changes = pair.changes("03-05")
    assert [(c.security, c.change) for c in changes] == [
        *(("A", "special_dividend"), ("A", "split"), ("C", "added"), ("B", "removed"), ("D", "removed"))
    ]
    # 24,000 − 2,000, nothing, + 5,000, − 10,000, − 4,000
    assert [c.divisor_before for c in changes] == near([24, 22, 22, 27, 17])
    assert [c.divisor_after for c in changes] == near([22, 22, 27, 17, 13])


def test_a_split_leaves_the_divisor_the_same_to_the_bit(pair):
    pair.close("03-05", A=10.1)
    pair.fact("split", "A", "03-06", new=7, held=1)
    pair.run("03-06")
    assert pair.divisor("03-06") == pair.divisor("03-05")


def test_an_empty_index_holds_its_level_until_a_line_joins(case):
    case.security("A")
    case.security("B", 3, universes="none")
    case.close("03-05", A=12)
    case.fact("deletion", "A", "03-06")
    case.fact("addition", "B", "03-08")
    case.close("03-08", B=4)
    case.run("03-08")
    rows = case.ledger.levels()
    assert [row.level for row in rows] == near([1000, 1200, 1200, 1200, 1600])
    assert [row.total_return for row in rows] == near([1000, 1200, 1200, 1200, 1600])
    assert [row.divisor for row in rows] == [10, 10, None, None, 2.5]  # 3,000 / 1200
    assert [row.constituents for row in rows] == [1, 1, 0, 0, 1]


@pytest.mark.parametrize("keys", [{}, ANNUALISED])
def test_an_index_that_loses_everything_stays_at_zero(pair, keys):
    pair.security("C", universes="none")
    pair.fact("deletion", "A", "03-05", price=0)
    pair.fact("merger", "B", "03-05", price=0)
    pair.fact("addition", "C", "03-06")
    pair.fact("dividend", "C", "03-07", amount=1)
    pair.run("03-07", **keys)
    assert [(row.level, row.total_return, row.divisor) for row in pair.ledger.levels()[1:]] == [
        (0, 0, None)
    ] * 3
    assert sum("zero" in warning for warning in pair.warnings) == 1


@pytest.mark.parametrize(("through", "warnings"), [("03-15", 0), ("03-18", 1), ("03-19", 1)])
def test_ten_days_with_no_close_bring_one_warning(pair, through, warnings):
    pair.fact("suspension", "B", "03-05")
    pair.run(through)
    assert len(pair.warnings) == warnings
    assert all("2024-03-18: A has had no close" in warning for warning in pair.warnings)


def test_a_member_with_no_rate_stops_the_run(pair):
    pair.security("C", currency="EUR", universes="none")
    pair.fact("addition", "C", "03-06")
    with pytest.raises(CalculationError, match="C is priced in EUR"):
        pair.run("03-07")


def test_the_ex_date_total_return(pair):
    pair.close("03-05", A=12)
    pair.fact("dividend", "A", "03-06", amount=2)
    pair.close("03-06", A=11)
    pair.close("03-07", A=13.1)
    pair.run("03-07")
    # Levels are 1100, 1050 and 1155. XD = 2,000 / 20 = 100, so 1100 × 1050 / (1100 − 100), then × 1.1.
    assert [row.total_return for row in pair.ledger.levels()] == near([1000, 1100, 1155, 1270.5])
    assert pair.closing("03-07").net_return is None


def test_xd_is_on_the_days_holdings_at_the_previous_rates(pair):
    pair.security("C", 10, currency="EUR", free_float=0.5, universes="none")
    pair.rate("03-04", "EUR/USD", 2)
    pair.rate("03-05", "EUR/USD", 2.6)
    pair.fact("addition", "C", "03-05")
    pair.fact("deletion", "B", "03-05")
    pair.fact("dividend", "B", "03-05", amount=5)
    pair.fact("dividend", "C", "03-05", amount=1)
    pair.fact("dividend", "C", "03-05", amount=2, currency="USD")
    pair.run("03-05")
    # The divisor stays 20. XD = (1 + 2/2) × 2 × 500 / 20 = 100. The level is (10,000 + 13,000) / 20.
    assert pair.closing("03-05").total_return == near(1000 * 1150 / 900)


@pytest.mark.parametrize(("kind", "new"), [("split", 4), ("bonus", 3)])
def test_a_split_on_the_ex_date_divides_the_dividend(pair, kind, new):
    pair.fact("dividend", "A", "03-05", amount=4)
    pair.fact("dividend", "B", "03-05", amount=1)
    pair.fact(kind, "A", "03-05", new=new, held=1)
    pair.run("03-05")
    assert pair.closing("03-05").total_return == near(1000 * 1000 / 750)  # XD = (1 × 4,000 + 1,000) / 20


def test_the_previous_level_in_the_return_is_the_published_one(pair):
    pair.fact("deletion", "B", "03-05", price=0)
    pair.fact("dividend", "A", "03-05", amount=2)
    pair.run("03-05")
    assert pair.closing("03-05").total_return == near(1000 * 500 / 900)  # XD = 2,000 / 20


@pytest.mark.parametrize("keys", [{}, ANNUALISED])
def test_special_dividends_and_repayments_are_not_in_the_return(pair, keys):
    pair.fact("special_dividend", "A", "03-05", amount=2)
    pair.fact("capital_repayment", "B", "03-05", amount=2)
    pair.run("03-05", **keys)
    assert pair.closing("03-05").total_return == near(1000)


def test_dividends_worth_the_whole_index_stop_the_run(pair):
    pair.fact("dividend", "B", "03-05", amount=20)  # XD = 20,000 / 20, the whole level
    with pytest.raises(CalculationError, match="largest from B"):
        pair.run("03-05")


def test_a_rulebook_may_have_no_total_return(pair):
    pair.fact("dividend", "A", "03-05", amount=2)
    pair.tax("US", 0.3)
    pair.run("03-05", total_return={"policy": "none"})
    assert (pair.closing("03-05").total_return, pair.closing("03-05").net_return) == (None, None)


def test_the_annualised_return_spreads_a_years_dividends(pair):
    pair.fact("dividend", "A", "03-06", amount=5.2)
    pair.close("03-06", B=30)
    pair.run("03-07", **ANNUALISED)
    # y = 5,200 / 20,000 = 0.26, or 0.001 a day, as the level doubles. Next day the open is 40,000.
    assert [row.total_return for row in pair.ledger.levels()] == near([1000, 1000, 2002, 2002 * 1.0005])


def test_a_dividend_leaves_the_year_after_365_days(pair):
    pair.fact("dividend", "A", "2023-03-08", amount=5.2)  # before the first price; 365 days before 7 March
    pair.fact("dividend", "B", "03-06", amount=5.2)
    pair.run("03-08", **ANNUALISED)
    returns = [row.total_return for row in pair.ledger.levels()]
    assert [later / earlier for earlier, later in pairwise(returns)] == near([1.001, 1.002, 1.001, 1.001])


def test_a_past_dividend_follows_splits_and_keeps_its_ex_dates_rate(pair):
    pair.rate("01-02", "EUR/USD", 2)
    pair.rate("03-04", "EUR/USD", 9)
    pair.fact("dividend", "A", "01-03", amount=2.6, currency="EUR")
    pair.fact("split", "A", "03-05", new=2, held=1)
    pair.run("03-05", **ANNUALISED)
    assert pair.closing("03-05").total_return == near(1001)  # 2.6 × 2 / 2 × 2,000 = 5,200


def test_the_net_return_takes_the_tax_of_the_companys_country_on_the_day(case):
    case.security("A")
    case.security("B", country="DE")
    case.tax("US", 0.5)
    case.tax("US", 0.25, "03-06")
    case.tax("DE", 0)
    for on in ("03-05", "03-06"):
        case.fact("dividend", "A", on, amount=4)
    case.fact("dividend", "B", "03-07", amount=4)
    case.run("03-07")
    # XD is 200 gross, and 100, 150 and 200 net.
    assert [row.net_return for row in case.ledger.levels()] == near(
        [1000, 1000 / 0.9, 1000 / 0.9 / 0.85, 1000 / 0.9 / 0.85 / 0.8]
    )
    assert case.closing("03-07").total_return == near(1000 / 0.8**3)
    assert case.warnings == []


def test_a_country_with_no_tax_on_record_is_untaxed_and_left_to_the_checks(pair):
    pair.security("C", 20, country="JP")
    pair.tax("DE", 0.3)
    pair.fact("dividend", "A", "03-05", amount=4)
    pair.run("03-05")
    assert pair.closing("03-05").net_return == near(1000 / 0.9)  # XD = 4,000 / 40
    assert pair.warnings == []


def test_the_annualised_net_return(pair):
    pair.tax("US", 0.3)
    pair.fact("dividend", "A", "03-05", amount=5.2)
    pair.run("03-05", **ANNUALISED)
    assert pair.closing("03-05").net_return == near(1000.7)  # 0.001 × 0.7


def test_a_level_in_another_currency_takes_the_rates_change_since_the_launch(pair):
    pair.rate("03-01", "USD/EUR", 0.5)
    pair.rate("03-04", "USD/EUR", 0.8)
    pair.rate("03-05", "USD/EUR", 1)
    pair.close("03-06", A=12)
    pair.run("03-06")
    assert [row.level for row in pair.ledger.levels(currency="EUR")] == near([1000, 1250, 1375])
