"""Rare combinations, each of which a small slip in the rules would get wrong unnoticed."""

import math
import random

import numpy as np
import pytest

from groundrules import CalculationError
from groundrules.adapters.rulebooks.built_ins import built_in
from groundrules.adapters.rulebooks.loading import rulebook_from
from groundrules.domain.arrays import total
from groundrules.domain.policies.capping import capped_weights
from support.rule_cases import day, near

TOP_ONE = {"selection": {"policy": "largest", "seats": 1}}


def sectors(**codes):
    return {"by": "icb", "sectors": {name: {"name": name, "codes": [code]} for name, code in codes.items()}}


def test_more_shares_outrank_a_higher_price(case):
    case.security("A", 20, shares=1000)
    case.security("B", 10, shares=2001)
    case.run("03-04", **TOP_ONE)
    assert case.members("03-04") == "B"


def test_rank_is_on_the_series_shares_not_the_true_ones(case):
    case.priced(A=90, B=10, C=10.1)
    case.fact("share_change", "B", "03-05", shares=1020)
    case.fact("deletion", "A", "03-06")
    case.run("03-06", **TOP_ONE)
    assert case.members("03-06") == "C"  # 10,100 against 10,000, although B is truly 10,200


def test_a_line_that_is_first_priced_later_takes_its_float_screen_then(pair):
    pair.security("THIN", None, free_float=0.05)
    pair.security("WIDE", None, free_float=0.06)
    pair.close("03-05", THIN=10, WIDE=10)
    pair.run("03-06")
    assert pair.members("03-06") == "A B WIDE"


def test_a_factor_that_equals_the_float_is_still_banded_at_the_quarter(case):
    case.security("A", free_float=0.33, investability=0.33)
    case.security("B", free_float=0.33, investability=0.33, foreign_limit=0.33)
    case.run("03-18", parent="geis-2009")
    assert case.factors("A", "03-15", "03-18") == case.factors("B", "03-15", "03-18") == [0.33, 0.4]


def test_a_weekend_close_may_be_adjusted_to_a_few_cents(pair):
    pair.close("03-10", A=2.05)
    pair.fact("special_dividend", "A", "03-11", amount=2)
    pair.run("03-11")
    assert pair.line("A", "03-11").price == near(0.05)


def test_rates_of_the_days_off_apply_by_date_not_by_their_order_on_record(case):
    case.security("A", currency="EUR")
    case.rate("03-04", "EUR/USD", 1)
    case.rate("03-11", "EUR/USD", 1.3)
    case.record("03-11")
    case.ledger.record([{"date": day("03-09"), "base": "EUR", "quote": "USD", "rate": 1.1}])
    case.ledger.launch("all-cap", on="2024-03-04", as_="case")
    case.ledger.run()
    assert case.level("03-11") == near(1300)


@pytest.mark.parametrize(("source", "target", "rate"), [("EUR", "USD", 1.25), ("USD", "EUR", 0.801)])
def test_a_pair_quoted_both_ways_on_one_day_is_read_the_way_it_is_needed(case, source, target, rate):
    case.security("A", currency=source)
    case.rate("03-04", "EUR/USD", 1.25)
    case.rate("03-04", "USD/EUR", 0.801)
    case.run("03-04", currency=target)
    assert case.line("A", "03-04").rate == near(rate)


@pytest.mark.parametrize(("dollar_leg", "rate"), [("03-04", 0.005), ("03-01", 0.006)])
def test_of_two_shared_currencies_the_fresher_serves_and_then_the_dollar(case, dollar_leg, rate):
    case.security("A", currency="JPY")
    case.rate("03-04", "JPY/USD", 0.01)
    case.rate(dollar_leg, "USD/GBP", 0.5)
    case.rate("03-04", "JPY/EUR", 0.01)
    case.rate("03-04", "EUR/GBP", 0.6)
    case.run("03-04", currency="GBP")
    assert case.line("A", "03-04").rate == near(rate)


def test_a_days_closes_may_come_in_parts_be_corrected_and_be_withdrawn(case):
    case.priced(A=10, B=10, C=10, D=10)
    case.close("03-05", A=11, B=12, C=13)
    case.record("03-05")
    case.ledger.record([{"date": day("03-05"), "security": "D", "price": 14}])
    case.ledger.record([{"date": day("03-05"), "security": "A", "price": 15}], correct="A typo")
    case.ledger.cancel("price:B:2024-03-05", reason="It did not trade")
    case.ledger.launch("all-cap", on="2024-03-04", as_="case")
    case.ledger.run()
    assert [case.line(security, "03-05").price for security in "ABCD"] == [15, 10, 13, 14]


def test_volumes_stay_with_their_lines_when_a_days_closes_come_in_parts(case):
    case.priced(BUSY=10, IDLE=10, UNKNOWN=10)
    days = [day(f"02-0{number}") for number in range(5, 10)]
    for on in days:
        case.close(on, volume=1, BUSY=10)  # 5 of 1,000 shares in the month is 0.5%
        case.close(on, volume=0, IDLE=10)
    case.record("03-18")
    case.ledger.record([{"date": on, "security": "UNKNOWN", "price": 10} for on in days])
    screen = {"failures_to_stay": 0, "failures_to_enter": 0}
    keys = {"extends": "all-cap", "parent": {"extends": "geis-2009", "liquidity_screen": screen}}
    case.ledger.launch(rulebook_from(keys, "case"), on="2024-03-04")
    case.ledger.run()
    assert case.members("03-18") == "BUSY UNKNOWN"


def test_a_renamed_line_takes_its_old_tickers_close_when_the_new_one_has_none(pair):
    pair.fact("rename", "A", "03-05", ticker="ZZ")
    pair.fact("rename", "B", "03-05", ticker="ZZZ")
    pair.close("03-05", A=11, B=99, ZZ=12)
    pair.close("03-06", ZZZ=13)
    pair.run("03-06")
    assert [pair.line(security, "03-05").price for security in "AB"] == [12, 99]


def test_a_child_cannot_differ_from_the_company_that_it_is_put_in(pair):
    pair.fact("spin_off", "A", "03-05", child="KID", new=1, held=1, price=4, company="B", country="JP")
    with pytest.raises(CalculationError, match="differ in country"):
        pair.run("03-05")


def test_no_split_moves_the_divisor_by_a_bit(case):
    case.security("A", 10.1, free_float=0.37)
    days = ("03-05", "03-06", "03-07", "03-08", "03-11", "03-12", "03-13")
    for on, new in zip(days, (3, 7, 11, 13, 3, 7, 9), strict=True):
        case.fact("split", "A", on, new=new, held=1)
    case.run("03-13")
    assert {case.divisor(on) for on in days} == {case.divisor("03-04")}


def test_lines_that_join_an_index_at_zero_give_it_no_divisor(case):
    case.security("A")
    case.priced({"universes": "none"}, B=10, C=10)
    case.fact("deletion", "A", "03-05", price=0)
    case.fact("addition", "B", "03-06")
    case.fact("addition", "C", "03-06")
    case.run("03-06")
    assert [change.divisor_after for change in case.changes("03-06")] == [None, None]


def test_a_yield_is_not_measured_against_the_level(pair):
    pair.fact("dividend", "A", "03-05", amount=5.2)
    pair.run("03-05", base=0.0001, total_return={"policy": "annualised"})
    assert pair.closing("03-05").total_return == near(0.0001001)  # 5,200 / 20,000 / 260 = 0.001


@pytest.mark.parametrize("size", [10, 1000, 20_000])
def test_a_sum_is_exactly_rounded_however_long(size):
    dice = random.Random(size)
    values = [dice.random() * 10 ** dice.randint(-3, 12) for _ in range(size)]
    for column in (values, [*values, 0, 1e-250], [*values, 1e250], [1e-250] * size, [1 + 2**-40] * size):
        assert total(np.array(column)) == math.fsum(column)


def test_stepping_goes_on_when_another_weight_lands_exactly_on_the_limit():
    # The second's point goes to the 80 below it, taking the third from 800/81 to 10.
    caps = [10, 10, 800 / 81, 5.1, 5.1, *[(69.8 - 800 / 81) / 20] * 20]
    assert capped_weights(built_in("global-sector").capping, caps)[0][:3] == near([0.1, 0.09, 0.08])


def test_a_recap_that_names_a_group_is_the_cause_in_every_group(case):
    case.priced({"icb": "1010"}, A=10, B=10)
    case.security("X", 80, icb="2010")
    case.close("03-05", X=40)
    case.exception("recap", None, "03-12", announced="03-05", index="case.a", id="again")
    capping = {"policy": "flat", "limit": 0.5}
    case.run("03-12", groups=sectors(a="10", b="20"), publish="both", capping=capping)
    assert case.reasons("03-12") == {("X", "capping"): ("recap", "again")}


def test_a_launch_that_cannot_be_capped_is_refused(pair):
    with pytest.raises(CalculationError, match="2 constituents cannot add up to 100%"):
        pair.run("03-04", capping={"policy": "flat", "limit": 0.1})


def test_an_exclusion_is_the_cause_of_its_own_lines_going_and_coming_only(pair):
    pair.security("C", universes="none")
    pair.exception("exclude", "A", "03-05", index="case", until="03-06", id="barred")
    pair.fact("addition", "C", "03-05", id="listed")
    pair.run("03-07")
    assert pair.reasons("03-05") == {
        ("A", "removed"): ("exception", "barred"),
        ("C", "added"): ("eligible", "listed"),
    }
    assert pair.reasons("03-07") == {("A", "added"): ("exception", "barred")}


def test_a_reserve_list_of_lines_names_lines(case):
    case.priced({"company": "GROUP"}, A=30, B=20)
    case.security("C", 10)
    case.run("03-04", selection={"policy": "largest", "seats": 1, "reserve": 1})
    assert case.show("03-04").reserve == ("B",)


def test_an_amendment_that_renames_a_group_moves_its_lines_to_the_new_index(case):
    case.security("A", icb="1010")
    case.close("03-05", A=20)
    case.close("03-06", A=30)
    case.record("03-06")
    old, new = (
        rulebook_from({"extends": "all-cap", "publish": "both", "groups": groups}, "case")
        for groups in (sectors(old="10"), sectors(new="10"))
    )
    case.ledger.launch(old, on="2024-03-04")
    case.ledger.amend("case", to=new, on="2024-03-06", reason="A new name")
    case.ledger.run()
    assert case.members("03-06", "case.new") == "A"
    assert case.closing("03-06", "case.new").level == near(1500)  # from the base, 30 / 20


def test_a_group_that_an_amendment_ended_starts_afresh_if_another_brings_it_back(case):
    case.security("A", icb="1010")
    case.security("B", icb="2010")
    case.close("03-05", B=20)
    case.record("03-08")
    both, one = (
        rulebook_from({"extends": "all-cap", "publish": "both", "groups": groups}, "case")
        for groups in (sectors(a="10", b="20"), sectors(a="10"))
    )
    case.ledger.launch(both, on="2024-03-04")
    case.ledger.amend("case", to=one, on="2024-03-06", reason="Narrower")
    case.ledger.amend("case", to=both, on="2024-03-08", reason="Wider")
    case.ledger.run()
    assert [case.closing(on, "case.b").level for on in ("03-05", "03-08")] == near([2000, 1000])


def test_tax_is_taken_although_another_group_has_no_dividend(case):
    case.security("A", icb="1010")
    case.security("B", icb="2010")
    case.tax("US", 0.5)
    case.fact("dividend", "A", "03-05", amount=2)
    case.run("03-05", groups=sectors(a="10", b="20"), publish="both")
    # 1,000 after tax, over divisors of 20, 10 and 10.
    rows = case.ledger.levels(start="2024-03-05")
    assert [row.net_return for row in rows] == near([1000 / 0.95, 1000 / 0.9, 1000])


def test_a_child_that_had_a_row_takes_its_sources_classification(case):
    case.security("A", icb="1010")
    case.security("KID", None, icb="2010", universes="none")
    case.fact("spin_off", "A", "03-05", child="KID", new=1, held=1, price=4)
    case.run("03-05", groups=sectors(a="10"))
    assert case.members("03-05") == "A KID"


def test_an_outsider_with_no_rate_stops_a_ranking(pair):
    pair.security("C", currency="EUR")
    with pytest.raises(CalculationError, match="C is priced in EUR"):
        pair.run("03-04", **TOP_ONE)


@pytest.mark.parametrize("country", ["DE", "BR"])
def test_a_gap_that_cannot_be_valued_stops_only_an_index_that_needs_the_line(pair, country):
    pair.security("C", currency="EUR", country=country)
    pair.fact("share_change", "C", "03-05", shares=1020)
    pair.rate("03-05", "EUR/USD", 1.1)  # a day too late for the gap
    pair.run("03-05", countries=["US"])
    assert pair.level("03-05") == 1000
    with pytest.raises(CalculationError, match="C is priced in EUR"):
        pair.ledger.launch("all-cap", on="2024-03-05")


@pytest.mark.parametrize("fields", [{"universes": "none"}, {"country": "VN"}, {"price": None}])
def test_a_line_that_no_index_could_hold_needs_no_rate(pair, fields):
    pair.security("C", currency="EUR", **fields)
    pair.fact("share_change", "C", "03-05", shares=1020)
    pair.run("03-05")
    assert pair.members("03-05") == "A B"


def test_a_child_born_after_the_months_that_are_tested_passes_the_liquidity_screen(pair):
    pair.close("02-05", volume=100, A=10, B=10)
    pair.fact("spin_off", "A", "03-05", child="KID", new=1, held=1, price=4)
    pair.run("03-18", parent="geis-2009")
    assert pair.members("03-18") == "A B KID"


def test_an_inclusion_ends_when_its_unit_leaves(case):
    case.priced({"icb": "1010"}, A=90, NEXT=1)
    case.priced({"icb": "2010"}, B=90, GUEST=5)
    case.exception("include", "GUEST", "03-05", index="case", replaces="A")
    case.fact("reclassification", "GUEST", "03-06", icb="9910")
    case.fact("reclassification", "GUEST", "03-07", icb="1010")
    case.fact("deletion", "A", "03-07")
    case.fact("reclassification", "GUEST", "03-08", icb="2010")
    case.run("03-08", edition=1, groups=sectors(a="10", b="20"), **TOP_ONE)
    days = ("03-05", "03-06", "03-07", "03-08")
    assert [case.members(on) for on in days] == ["B GUEST", "A B", "B GUEST", "B NEXT"]


def test_a_real_time_value_takes_investability_and_capping(case):
    case.security("A", 160, free_float=0.5)
    case.priced({"free_float": 1}, B=10, C=10)
    case.run("03-04", capping={"policy": "flat", "limit": 0.5}, real_time={"every_seconds": 15})
    tick = {"time": "2024-03-05T14:00:15+00:00", "security": "A", "price": 168}
    # A is capped at half of the index, and rises 5%.
    assert [value.level for value in case.ledger.live([tick], replay=True).values] == near([1025])


def test_one_correction_replaces_one_close(pair):
    pair.close("03-05", A=11, B=12)
    pair.record("03-05")
    pair.ledger.record([{"date": day("03-05"), "security": "A", "price": 15}], correct="A typo")
    pair.ledger.launch("all-cap", on="2024-03-04", as_="case")
    pair.ledger.run()
    assert pair.level("03-05") == near(1350)  # (15,000 + 12,000) / 20


def test_a_sum_of_many_values_of_one_size_is_exactly_rounded():
    dice = random.Random(1)
    for _ in range(20):
        values = [1 + dice.random() for _ in range(5000)]
        assert total(np.array(values)) == math.fsum(values)


def test_a_lapsed_exclusion_is_not_the_cause_of_later_changes(pair):
    pair.exception("exclude", "A", "03-05", index="case", until="03-05")
    pair.fact("deletion", "A", "03-07")
    pair.fact("addition", "A", "03-08", id="back")
    pair.run("03-08")
    assert pair.reasons("03-08") == {("A", "added"): ("eligible", "back")}


def test_a_line_that_fails_the_liquidity_screen_leaves_for_that_cause(pair):
    for number in range(5, 10):
        pair.close(f"02-0{number}", volume=0, A=10)
    screen = {"failures_to_stay": 0, "failures_to_enter": 0}
    parent = {"extends": "geis-2009", "liquidity_screen": screen}
    pair.run("03-18", parent=parent, clauses={"liquidity_screen": "illiquid"})
    assert pair.reasons("03-18") == {("A", "removed"): ("illiquid", "quarterly-update-2024-03-18")}


def test_a_feed_that_starts_again_remembers_the_days_rates(case):
    case.security("A", currency="EUR")
    case.rate("03-04", "EUR/USD", 1)
    case.run("03-04", real_time={"every_seconds": 15})
    rate = {"time": "2024-03-05T14:00:15+00:00", "base": "EUR", "quote": "USD", "rate": 1.02}
    case.ledger.live([rate], replay=True)
    tick = {"time": "2024-03-05T14:00:30+00:00", "security": "A", "price": 10.1}
    assert case.ledger.live([tick], replay=True).values[-1].level == near(1030.2)  # 1000 × 1.02 × 1.01
