"""What each fact does to a price and to shares. `pair` starts at a value of 20,000 and a divisor of 20."""

import pytest

from groundrules import CalculationError
from support.rule_cases import near

ACTIONS = [
    # kind, fields, then A's price and shares, and the divisor: (price × shares + 10,000) / 1000
    ("dividend", {"amount": 1}, 10, 1000, 20),
    ("special_dividend", {"amount": 2}, 8, 1000, 18),
    ("special_dividend", {"amount": 9.5}, 0.5, 1000, 10.5),
    ("capital_repayment", {"amount": 3}, 7, 1000, 17),
    ("rights", {"new": 1, "held": 4, "price": 5}, 9, 1250, 21.25),  # (10 + 5/4) / 1.25
    ("rights", {"new": 1, "held": 1, "price": 9.98}, 9.99, 2000, 29.98),
    ("rights", {"new": 1, "held": 4, "price": 10}, 10, 1000, 20),  # not below the price
    ("rights", {"new": 1, "held": 4, "price": 11}, 10, 1000, 20),
    ("buyback", {"fraction": 0.2, "price": 14}, 9, 800, 17.2),  # (10 − 2.8) / 0.8
    ("bonus", {"new": 1, "held": 4}, 8, 1250, 20),
    ("split", {"new": 4, "held": 1}, 2.5, 4000, 20),
    ("split", {"new": 2, "held": 5}, 25, 400, 20),
    ("weighting_change", {"shares": 1001}, 10, 1001, 20.01),
    ("rename", {"name": "Other"}, 10, 1000, 20),
]


@pytest.mark.parametrize(("kind", "fields", "price", "shares", "divisor"), ACTIONS)
def test_an_action_the_day_before_on_the_day_and_after(pair, kind, fields, price, shares, divisor):
    pair.fact(kind, "A", "03-06", **fields)
    pair.close("03-07", B=12)
    pair.run("03-07")
    days = ("03-05", "03-06", "03-07")
    assert [pair.line("A", on).price for on in days] == near([10, price, price])
    assert pair.shares("A", *days) == [1000, shares, shares]
    assert [pair.divisor(on) for on in days] == near([20, divisor, divisor])
    assert [pair.level(on) for on in days] == near([1000, 1000, 1000 + 2000 / divisor])


@pytest.mark.parametrize(
    ("kind", "fields", "shares"),
    [
        ("special_dividend", {"amount": 50, "currency": "EUR"}, 1000),
        ("rights", {"new": 1, "held": 4, "price": 5}, 1250),
        ("buyback", {"fraction": 0.2, "price": 140}, 800),
        ("bonus", {"new": 1, "held": 4}, 1250),
        ("split", {"new": 4, "held": 1}, 4000),
        ("spin_off", {"child": "KID", "new": 1, "held": 1, "price": 50}, 1000),
    ],
)
def test_an_action_before_the_first_price_changes_only_shares(pair, kind, fields, shares):
    pair.security("C", None)
    pair.fact(kind, "C", "03-05", **fields)
    pair.close("03-06", C=7)
    pair.run("03-07")
    assert pair.held("C", "03-05", "03-06", "03-07") == [False, False, True]
    assert (pair.line("C", "03-07").price, pair.line("C", "03-07").shares) == (7, shares)


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        ("special_dividend", {"amount": 10}),
        ("capital_repayment", {"amount": 11}),
        ("buyback", {"fraction": 0.5, "price": 20}),
        ("spin_off", {"child": "KID", "new": 2, "held": 1, "price": 5}),
        ("split", {"new": 1, "held": 2001}),  # 0.4998 of a share
        ("split", {"new": 1e13, "held": 1}),  # more shares than can be counted exactly
        ("spin_off", {"child": "KID", "new": 1, "held": 1}),  # no price for the child
        ("special_dividend", {"amount": 1, "currency": "EUR"}),  # no rate
    ],
)
def test_an_impossible_action_stops_the_run_at_the_last_whole_day(pair, kind, fields):
    pair.fact(kind, "A", "03-06", id="the-fact", **fields)
    with pytest.raises(CalculationError, match="the-fact"):
        pair.run("03-07")
    assert pair.ledger.levels()[-1].date.day == 5


def test_cash_in_another_currency_is_converted_at_the_previous_close(pair):
    pair.rate("03-05", "EUR/USD", 1.5)
    pair.rate("03-06", "EUR/USD", 3)
    pair.fact("special_dividend", "A", "03-06", amount=2, currency="EUR")
    pair.run("03-06")
    assert pair.line("A", "03-06").price == near(7)  # 10 − 2 × 1.5


def test_cash_in_pounds_comes_off_a_price_in_pence(case):
    case.security("A", 500, currency="GBX", country="GB")
    case.fact("capital_repayment", "A", "03-05", amount=1.2, currency="GBP")
    case.run("03-05", currency="GBP")
    assert case.line("A", "03-05").price == near(380)


def test_a_days_facts_apply_by_kind_whatever_their_ids(case):
    case.security("A", 100)
    case.security("BUYER", 100)
    case.fact("merger", "A", "03-06", id="0", acquirer="BUYER", new=1, held=1)
    case.fact("split", "A", "03-05", id="1", new=2, held=1)
    case.fact("bonus", "A", "03-05", id="2", new=1, held=4)
    case.fact("buyback", "A", "03-05", id="3", fraction=0.2, price=80)
    case.fact("rights", "A", "03-05", id="4", new=1, held=1, price=40)
    case.fact("spin_off", "A", "03-05", id="5", child="KID", new=1, held=2, price=20)
    case.fact("special_dividend", "A", "03-05", id="6", amount=10)
    case.fact("split", "A", "03-06", id="7", new=3, held=1)
    case.run("03-06", edition=1)
    # 100 − 10 = 90; − 20/2 = 80; (80 + 40)/2 = 60; (60 − 16)/0.8 = 55; /1.25 = 44; /2 = 22
    assert case.line("A", "03-05").price == near(22)
    assert case.shares("A", "03-05") == [4000]  # 1,000 × 2 × 0.8 × 1.25 × 2
    assert case.shares("KID", "03-05") == [500]  # from the 1,000 before the rights
    assert case.shares("BUYER", "03-06") == [13_000]  # 1,000 + 4,000 × 3


def test_published_shares_come_after_a_split_and_a_share_change(pair):
    pair.fact("weighting_change", "A", "03-05", id="1", shares=2100)
    pair.fact("share_change", "A", "03-05", id="2", shares=2500)
    pair.fact("split", "A", "03-05", id="3", new=2, held=1)
    pair.fact("share_change", "B", "03-05", id="4", shares=2500)
    pair.fact("split", "B", "03-05", id="5", new=2, held=1)
    pair.run("03-18")
    assert pair.shares("A", "03-05", "03-18") == [2100, 2100]
    assert pair.shares("B", "03-05", "03-18") == [2000, 2500]


def test_facts_of_one_kind_apply_by_id(pair):
    pair.fact("rights", "A", "03-05", id="second", new=1, held=1, price=8)
    pair.fact("rights", "A", "03-05", id="first", new=1, held=1, price=2)
    pair.run("03-05")
    # (10 + 2)/2 = 6, and the offer at 8 is then above the price.
    assert (pair.line("A", "03-05").price, pair.line("A", "03-05").shares) == (6, 2000)


def test_a_new_child_takes_the_value_that_its_source_loses(pair):
    pair.fact("spin_off", "A", "03-06", child="KID", new=1, held=2, price=4)
    pair.close("03-07", KID=6)
    pair.run("03-07")
    assert pair.held("KID", "03-05", "03-06", "03-07") == [False, True, True]
    assert pair.line("A", "03-06").price == near(8)  # 10 − 4/2
    assert (pair.line("KID", "03-06").price, pair.line("KID", "03-06").shares) == (4, 500)
    assert pair.divisor("03-06") == near(20)
    assert pair.level("03-07") == near(1050)  # (8,000 + 3,000 + 10,000) / 20


@pytest.mark.parametrize(
    ("source", "stated", "factor"),
    [
        ({"free_float": 0.6}, {}, 0.6),
        ({"free_float": 0.6, "foreign_limit": 0.4}, {}, 0.4),
        ({"investability": 0.7}, {}, 0.7),
        ({"free_float": 0.6}, {"free_float": 0.3}, 0.3),
        ({"free_float": 0.6}, {"foreign_limit": 0.2}, 0.2),
        ({"free_float": 0.6, "foreign_limit": 0.4}, {"free_float": 0.9}, 0.4),
        ({"free_float": 0.6}, {"investability": 0.25}, 0.25),
    ],
)
def test_a_child_inherits_its_weighting_unless_the_fact_states_one(case, source, stated, factor):
    case.security("A", **source)
    case.fact("spin_off", "A", "03-05", child="KID", new=1, held=1, price=4, **stated)
    case.run("03-18")
    assert case.factors("KID", "03-05", "03-18") == [factor, factor]


def test_a_child_inherits_the_factor_in_force_and_the_true_float(case):
    case.security("A", free_float=0.6)
    case.fact("free_float_change", "A", "03-05", free_float=0.8)
    case.fact("spin_off", "A", "03-06", child="KID", new=1, held=1, price=4)
    case.run("03-18")
    assert case.factors("KID", "03-06", "03-18") == [0.6, 0.8]


def test_a_childs_stated_float_waits_behind_its_stated_investability(pair):
    pair.fact(
        "spin_off", "A", "03-05", child="KID", new=1, held=1, price=4, free_float=0.8, investability=0.5
    )
    pair.run("03-18")
    assert pair.factors("KID", "03-15", "03-18") == [0.5, 0.8]


@pytest.mark.parametrize(
    ("stated", "held"),
    [
        ({}, True),
        ({"country": "US"}, False),
        ({"icb": "2010"}, False),
        ({"universes": "developed"}, False),
        ({"free_float": 0.05}, False),
    ],
)
def test_a_child_inherits_what_makes_it_eligible(case, stated, held):
    case.security("A", currency="EUR", country="DE", icb="1010", universes="all-cap")
    case.rate("03-04", "EUR/USD", 2)
    case.fact("spin_off", "A", "03-05", child="KID", new=1, held=1, price=4, **stated)
    groups = {"by": "icb", "sectors": {"tech": {"name": "Tech", "codes": ["1010"]}}}
    case.run("03-05", countries=["DE"], groups=groups)
    assert case.held("KID", "03-05") == [held]
    assert case.divisor("03-05") == near(20 if held else 12)  # (6 + 4, or 6) × 2 × 1,000 / 1000


def test_a_child_of_a_line_outside_the_universe_stays_outside(pair):
    pair.security("C", universes="developed")
    pair.fact("spin_off", "C", "03-05", child="KID", new=1, held=1, price=4)
    pair.run("03-06")
    assert pair.members("03-06") == "A B"


def test_a_child_in_another_currency_with_stated_shares(pair):
    pair.rate("03-04", "EUR/USD", 1.5)
    pair.fact("spin_off", "A", "03-05", child="KID", new=1, held=1, price=2, currency="EUR", shares=3000)
    pair.run("03-18")
    assert pair.line("A", "03-05").price == near(7)  # 10 − 2 × 1.5
    assert pair.divisor("03-05") == near(26)  # 7,000 + 10,000 + 3 × 3,000
    assert pair.shares("KID", "03-05", "03-18") == [3000, 3000]


def test_a_child_is_a_company_of_its_own(case):
    case.security("A", company="GROUP")
    case.fact("spin_off", "A", "03-05", child="KID", new=1, held=1, price=4)
    case.run("03-05", unit="company", selection={"policy": "largest", "seats": 1})
    assert case.members("03-05") == "A"


def test_a_child_that_has_a_row_but_no_price_is_new(pair):
    pair.security("KID", None, shares=7, country="JP", currency="JPY", free_float=0.1, universes="none")
    pair.fact("spin_off", "A", "03-05", child="KID", new=1, held=2, price=4)
    pair.run("03-05", countries=["US"])
    child = pair.line("KID", "03-05")
    assert (child.currency, child.shares, child.investability) == ("USD", 500, 1)


@pytest.mark.parametrize(("stated", "price"), [({}, 7.5), ({"price": 8}, 8)])
def test_a_spin_off_of_a_line_that_trades_changes_only_the_price(pair, stated, price):
    pair.fact("spin_off", "A", "03-05", child="B", new=1, held=4, **stated)
    pair.run("03-05")
    assert pair.line("A", "03-05").price == near(price)  # 10 − (10 or 8) / 4
    assert (pair.line("B", "03-05").price, pair.line("B", "03-05").shares) == (10, 1000)


@pytest.mark.parametrize("kind", ["merger", "conversion"])
@pytest.mark.parametrize(
    ("terms", "shares"),
    [
        ({}, 1000),
        ({"acquirer": "B"}, 1000),
        ({"acquirer": "B", "new": 3, "held": 4}, 1750),
        ({"acquirer": "B", "new": 3, "held": 4, "shares": 1700}, 1700),
        ({"acquirer": "B", "shares": 1600}, 1600),
    ],
)
def test_a_merger_ends_the_target_and_pays_in_shares(pair, kind, terms, shares):
    pair.fact(kind, "A", "03-06", **terms)
    pair.close("03-07", A=50)
    pair.run("03-18")
    assert pair.held("A", "03-05", "03-06", "03-07", "03-18") == [True, False, False, False]
    assert pair.shares("B", "03-05", "03-06", "03-18") == [1000, shares, shares]
    assert pair.divisor("03-06") == near(shares / 100)  # 10 × shares / 1000
    assert pair.level("03-18") == near(1000)


def test_a_merger_of_equals(pair):
    pair.security("AB", None, shares=1, universes="none")
    pair.fact("addition", "AB", "03-05", price=20)
    pair.fact("merger", "A", "03-05", acquirer="AB", shares=1000)
    pair.fact("merger", "B", "03-05", acquirer="AB")
    pair.close("03-05", AB=22)
    pair.run("03-05")
    assert pair.members("03-05") == "AB"
    assert (pair.divisor("03-05"), pair.level("03-05")) == near((20, 1100))


@pytest.mark.parametrize(
    ("kind", "security", "fields"),
    [
        ("addition", "A", {}),
        ("merger", "A", {"acquirer": "B", "new": 1, "held": 1}),
        ("merger", "B", {"acquirer": "A", "new": 1, "held": 1}),
    ],
)
def test_a_security_that_has_ended_cannot_come_back(pair, kind, security, fields):
    pair.fact("merger", "A", "03-05")
    pair.fact(kind, security, "03-06", **fields)
    with pytest.raises(CalculationError, match="A had already ended"):
        pair.run("03-06")


@pytest.mark.parametrize(("kind", "fields"), [("merger", {}), ("dividend", {"amount": 1})])
def test_a_fact_about_a_security_that_has_ended_stops_no_index_but_is_told(pair, kind, fields):
    pair.fact("merger", "A", "03-05", id="END")
    pair.fact(kind, "A", "03-06", id="LATE", **fields)
    pair.record("03-06")
    pair.ledger.launch("all-cap", on="2024-03-04")
    assert any("LATE" in warning and "ended, by END" in warning for warning in pair.ledger.run().warnings)
    assert [row.total_return for row in pair.ledger.levels()] == [1000] * 3
