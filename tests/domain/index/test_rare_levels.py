"""Levels and prices on days when two rare things meet. Every line has 1,000 shares."""

import attrs
import pytest

from groundrules import CalculationError
from groundrules.adapters.rulebooks.built_ins import built_in
from groundrules.adapters.rulebooks.loading import rulebook_from
from groundrules.domain.rulebook.model import Capping
from support.rule_cases import INDEX, day, near

HALF = {"policy": "flat", "limit": 0.5}


def test_an_exit_price_counts_only_for_the_investable_part(case):
    case.security("A", investability=0.5)
    case.security("B", 5)
    case.fact("deletion", "A", "03-05", price=12)
    case.run("03-05")
    assert case.level("03-05") == near(1100)  # (12 × 0.5 + 5) / (10 × 0.5 + 5)


def test_a_recap_that_changes_the_factor_of_every_line_on_record_leaves_the_level(case):
    case.priced(A=30, B=10)  # Factors of 1/3 and 1, so a value of 20,000.
    case.close("03-05", A=30, B=60)
    case.close("03-12", A=30, B=60)  # Now 1 and 1/2.
    case.exception("recap", None, "03-12", announced="03-05", index="case")
    case.ledger.record(case.securities, case.prices, case.facts)
    keys = {"extends": "all-cap", "capping": HALF}
    case.ledger.launch(rulebook_from(keys, "case"), on="2024-03-04")
    case.ledger.run()
    assert [case.level("03-05"), case.level("03-12")] == near([3500, 3500])  # 70,000 / 20
    assert case.divisor("03-12") == near(60_000 / 3500)


def test_a_new_ticker_with_no_close_leaves_the_old_one_counting(case):
    case.priced(A=10, B=10, Z=10)
    case.fact("rename", "A", "03-05", ticker="NEW")
    case.fact("rename", "Z", "03-05", ticker="UNUSED")
    case.close("03-05", A=99, NEW=13, B=10, Z=16)
    case.run("03-05")
    assert case.level("03-05") == near(1300)  # (13 + 10 + 16) / 30


def test_volumes_of_one_date_that_come_in_two_files_stay_with_their_lines(case):
    case.priced(BUSY=10, IDLE=10)
    case.record("03-18")
    # Five failed months are one too many. BUSY turns over half its shares in each, and IDLE none.
    days = [f"2023-{month:02}-{date}" for month in range(5, 10) for date in range(10, 17)]
    for security, volume in (("BUSY", 100), ("IDLE", 0)):
        rows = [{"date": on, "security": security, "price": 10, "volume": volume} for on in days]
        case.ledger.record([row for row in rows if day(row["date"]).weekday() < 5])
    case.ledger.launch(rulebook_from({"extends": "all-cap", "parent": "geis-2009"}, "case"), on="2024-03-04")
    case.ledger.run()
    assert case.members("03-18") == "BUSY"


def test_an_exit_price_takes_the_lines_rate_and_capping_factor(case):
    case.security("A", 20, currency="EUR")
    case.security("B", 10)
    case.rate("03-04", "EUR/USD", 2)  # A is worth four times B, so its factor is 1/4.
    case.fact("deletion", "A", "03-05", price=30)
    case.run("03-05", capping=HALF)
    assert case.level("03-05") == near(1250)  # (30 × 2 / 4 + 10) / 20


def test_a_line_deleted_on_the_day_its_suspension_is_overdue_leaves_at_its_last_close(pair):
    pair.fact("suspension", "A", "03-05")
    pair.fact("deletion", "A", "03-19")  # Day 11. The day's facts come before overdue suspensions.
    pair.run("03-19", parent="geis-2009")
    assert (pair.members("03-19"), pair.level("03-19")) == ("B", near(1000))


def test_a_level_that_nothing_moved_is_the_same_to_the_last_bit(case):
    case.security("A", 9, shares=1)  # In binary, 9 / (9 / 1000) is not 1000.
    case.run("03-05")
    assert case.level("03-05") == 1000


def test_a_new_ticker_counts_on_a_day_with_other_facts(pair):
    pair.fact("rename", "A", "03-05", ticker="NEW")
    pair.fact("dividend", "B", "03-05", amount=1)
    pair.close("03-05", NEW=12)
    pair.run("03-05")
    assert pair.level("03-05") == near(1100)  # (12 + 10) / 20


def test_given_factors_replace_the_capping_of_an_index_published_whole(case):
    case.priced(A=30, B=10)
    case.close("03-05", A=60)
    case.run("03-05", constituents={"A": None, "B": 0.5}, capping=HALF)
    assert case.level("03-05") == near(1000 * 65 / 35)  # A is not capped, and B counts for 5.


def test_capping_with_no_rate_to_dollars_stops_the_run(case):
    case.priced({"currency": "GBP"}, A=30, B=10)
    with pytest.raises(CalculationError, match="no rate from GBP to USD"):
        case.run("03-05", currency="GBP", capping=HALF)


@pytest.mark.parametrize(
    ("prices", "limits", "weights"),
    [
        # The last but one gives 2 points to the last, which stays within its limit.
        (
            [45, 30, 22, 3],
            {"limit": 0.5, "large": 0.2, "large_total": 0.5, "steps": [0.3], "rest": 0.2},
            [0.45, 0.3, 0.2, 0.05],
        ),
        # The third's step gives 30, 30, 15, 15, 10. The large ones are then within their total, but
        # the second is at the limit, so capping goes on to the fourth.
        (
            [30, 30, 20, 12, 8],
            {"limit": 0.3, "large": 0.15, "large_total": 0.6, "steps": [0.3, 0.15], "rest": 0.13},
            [0.3, 0.3, 0.15, 0.13, 0.12],
        ),
    ],
)
def test_stepped_capping_goes_on_to_the_last_but_one(case, prices, limits, weights):
    # No file can state these limits any longer, but a ledger may hold a launch that does.
    case.priced(**dict(zip("ABCDE", prices, strict=False)))
    case.record("03-04")
    rulebook = attrs.evolve(built_in("all-cap"), capping=Capping(policy="stepped", **limits))
    case.ledger.launch(rulebook, as_=INDEX, on=day("03-04"))
    assert [line.weight for _, line in sorted(case.lines("03-04").items())] == near(weights)


def test_an_amendment_that_drops_capping_drops_the_factors(case):
    case.priced(A=30, B=10)
    case.close("03-06", A=60)
    case.record("03-06")
    case.ledger.launch(
        rulebook_from({"extends": "all-cap", "capping": HALF}, "case"), on="2024-03-04", base=100
    )
    case.ledger.amend("case", to="all-cap", on="2024-03-06", reason="No cap")
    case.ledger.run()
    assert case.level("03-06") == near(175)  # 100 × 70 / 40


def test_an_index_with_no_constituents_holds_its_returns(case):
    case.security("A")
    case.tax("US", 0.5)
    case.fact("deletion", "A", "03-05")
    case.run("03-06")
    closing = case.closing("03-06")
    assert (closing.level, closing.total_return, closing.net_return) == (1000, 1000, 1000)
    assert closing.divisor is None


def test_a_new_ticker_wins_although_it_was_on_record_before_the_old_one(case):
    case.security("Z", None)
    case.fact("rename", "Z", "03-04", ticker="NEW")
    case.close("03-04", NEW=10)
    case.close("03-05", NEW=12, Z=99)
    case.run("03-05")
    assert case.level("03-05") == near(1200)


def test_lines_of_one_company_are_capped_each_on_its_own(case):
    case.priced({"company": "A"}, A1=30, A2=10)  # Factors of 1/3 and 1.
    case.close("03-05", A2=20)
    case.run("03-05", capping=HALF)
    assert case.level("03-05") == near(1500)  # (10 + 20) / 20


def test_each_groups_index_counts_its_own_lines_and_has_no_net_return_without_tax_rates(case):
    case.priced({"icb": "1010"}, A=10, B=10)
    case.security("C", icb="2010")
    groups = {"by": "icb", "sectors": {code: {"name": code, "codes": [code]} for code in ("10", "20")}}
    case.run("03-04", groups=groups, publish="groups")
    assert [(row.constituents, row.net_return) for row in case.ledger.levels()] == [(2, None), (1, None)]
