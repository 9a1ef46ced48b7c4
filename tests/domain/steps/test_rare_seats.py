"""Seats on days when two rare things meet. Every line has 1,000 shares."""

import pytest

from groundrules import CalculationError
from groundrules.adapters.rulebooks.loading import rulebook_from
from support.rule_cases import near

GROUPS = {"by": "icb", "sectors": {code: {"name": code, "codes": [code]} for code in ("10", "20")}}
ONE, TWO = {"icb": "1010"}, {"icb": "2010"}
SEATLESS = {"child": {"test": "same-group", "seatless_days": 3}}
SHARE_TERMS = {"acquirer": {"test": "share-terms"}}


def largest(seats, **more):
    return {"selection": {"policy": "largest", "seats": seats, **more}}


def sectors(seats, **more):
    return {"groups": GROUPS, "publish": "both", **largest(seats, **more)}


def test_two_lines_of_one_company_win_their_seats_separately(case):
    case.priced({"company": "A"}, A1=50, A2=10)
    case.security("B", 30)
    case.run("03-04", **largest(2))
    assert case.members("03-04") == "A1 B"


def test_a_periodic_reclassification_may_have_only_an_announcement(case):
    case.security("A", **ONE)
    # Announced + 2 is Thursday the 14th, and the next third Friday is the 15th.
    case.fact("reclassification", "A", announced="03-12", periodic=True, **TWO)
    case.run("03-18", groups=GROUPS, publish="groups")
    assert [case.members(on, "case.20") for on in ("03-15", "03-18")] == ["", "A"]


def test_a_vacancy_can_be_ranked_as_many_as_ten_closes_before(case):
    case.priced(A=90, EARLY=20, LATE=10)
    case.close("03-06", EARLY=10, LATE=20)
    case.fact("deletion", "A", "03-19")  # Ten index days before it is the 5th.
    case.run("03-19", vacancies={"other": {"ranked_days_before": 10}}, **largest(1))
    assert case.members("03-19") == "EARLY"


def test_a_unit_included_in_another_group_keeps_the_seat_when_other_seats_change(case):
    case.priced(ONE, A=90)
    case.priced(TWO, B=90, NEXT=50, SMALL=1)
    case.exception("include", "SMALL", "03-05", index="case.10", replaces="A")
    case.fact("deletion", "B", "03-06")
    case.run("03-06", edition=1, **sectors(1))
    assert [case.members("03-06", index) for index in ("case.10", "case.20")] == ["SMALL", "NEXT"]


def test_an_inclusion_in_an_index_of_everything_stops_the_run(pair):
    pair.exception("include", "B", "03-05", index="case", replaces="A")
    with pytest.raises(CalculationError, match="B already has a seat"):
        pair.run("03-05")


@pytest.mark.parametrize("test", ["share-terms", "larger-than-smallest"])
def test_an_acquirer_that_is_not_eligible_is_no_challenger(case, test):
    case.priced(A=90, B=50, NEXT=10)
    case.security("BUYER", 99, universes="none")
    case.fact("merger", "A", "03-05", acquirer="BUYER", new=1, held=1)
    case.run("03-05", challengers={"acquirer": {"test": test}}, **largest(2))
    assert case.members("03-05") == "B NEXT"


def test_a_child_without_a_seat_does_not_win_one_as_an_acquirer(case):
    case.priced(A=90, B=50, NEXT=10)
    case.fact("spin_off", "A", "03-05", child="KID", new=1, held=1, price=20)
    case.fact("merger", "B", "03-06", acquirer="KID", new=1, held=1)
    case.run("03-06", challengers=SEATLESS | SHARE_TERMS, **largest(2))
    assert case.members("03-06") == "A KID NEXT"


def test_a_child_without_a_seat_keeps_its_factor_beside_a_line_that_is_not_held(case):
    case.priced(A=90, B=10)  # Capped at a half each, A has a factor of 1/9.
    case.security("KID2", company="KID", universes="none")
    case.fact("spin_off", "A", "03-05", child="KID", new=1, held=1, price=45)
    case.close("03-06", KID=54)
    capping = {"policy": "flat", "limit": 0.5}
    case.run("03-06", unit="company", capping=capping, challengers=SEATLESS, **largest(2))
    assert case.level("03-06") == near(1050)  # (45/9 + 54/9 + 10) / 20


def test_a_spun_off_child_is_newly_eligible(case):
    case.priced(A=90, B=20)
    case.fact("spin_off", "A", "03-05", child="KID", new=1, held=1, price=40)
    rule = {"test": "rank-among-eligible", "rank": 2}
    case.run("03-05", challengers={"newly_eligible": rule}, **largest(2))
    assert case.members("03-05") == "A KID"


def test_an_amendment_from_lines_to_companies_ranks_the_companies(case):
    case.priced({"company": "A"}, A1=30, A2=30)
    case.priced(B=50, C=40)
    case.record("03-06")
    lines, companies = (
        rulebook_from({"extends": "all-cap", "unit": unit, **largest(1)}, "case")
        for unit in ("line", "company")
    )
    case.ledger.launch(lines, on="2024-03-04")
    case.ledger.amend("case", to=companies, on="2024-03-06", reason="Whole companies")
    case.ledger.run()
    assert [case.members("03-05"), case.members("03-06")] == ["B", "A1 A2"]


def test_a_child_that_had_a_row_in_its_sources_company_becomes_a_company_of_its_own(case):
    case.security("A", 90)
    case.security("KID", None, company="A")
    case.fact("spin_off", "A", "03-05", child="KID", new=1, held=1, price=10)
    case.run("03-05", unit="company", **largest(1))
    assert case.members("03-05") == "A"


def test_a_line_that_merges_leaves_a_mergers_vacancy_whatever_the_companies_before_it(case):
    case.priced({"company": "A"}, A1=1, A2=1)
    case.priced(B=90, EARLY=20, LATE=10)
    case.close("03-06", EARLY=10, LATE=20)
    case.fact("merger", "B", "03-07")
    case.run("03-07", vacancies={"merger": {"ranked_days_before": 2}}, **largest(1))
    assert case.members("03-07") == "EARLY"


def test_one_lines_first_price_does_not_screen_the_float_of_another(pair):
    pair.fact("free_float_change", "A", "03-05", free_float=0.04)
    pair.security("NEW", None)
    pair.close("03-06", NEW=10)
    pair.run("03-18")
    assert [pair.members(on) for on in ("03-07", "03-15", "03-18")] == ["A B NEW", "A B NEW", "B NEW"]


def test_an_addition_screens_again_a_float_that_has_risen(case):
    case.security("A", free_float=0.04)
    case.security("B")
    case.fact("free_float_change", "A", "03-05", free_float=0.5)
    case.fact("addition", "A", "03-06")
    case.run("03-06")
    assert case.held("A", "03-05", "03-06") == [False, True]


def test_a_move_between_regions_leaves_a_vacancy_where_there_are_no_sectors(case):
    case.priced(A=90, NEXT=10)
    case.security("B", 99, country="JP")
    case.fact("reclassification", "A", "03-05", country="JP")
    case.run("03-05", groups={"regions": {"west": ["US"], "east": ["JP"]}}, **largest(1))
    assert case.members("03-05") == "B NEXT"


def test_a_child_that_was_not_eligible_on_its_ex_date_is_not_held_later(case):
    case.priced(A=90)
    case.fact("spin_off", "A", "03-05", child="KID", new=1, held=1, price=20, universes="none")
    case.fact("addition", "KID", "03-06")
    rule = {"test": "rank-among-constituents", "rank": 1, "seatless_days": 3}
    case.run("03-06", challengers={"child": rule}, **largest(1))
    assert case.members("03-06") == "A"


def test_a_child_without_a_seat_may_be_included_in_another_group(case):
    case.priced(ONE, A=90)
    case.priced(TWO, B=90)
    case.fact("spin_off", "A", "03-05", child="KID", new=1, held=1, price=20)
    case.exception("include", "KID", "03-06", index="case.20", replaces="B")
    case.run("03-06", edition=1, challengers=SEATLESS, **sectors(1))
    assert [case.members("03-06", index) for index in ("case.10", "case.20")] == ["A", "KID"]


def test_an_acquirer_alone_in_its_group_cannot_take_a_full_index_past_its_total(case):
    case.priced(ONE, A=90, NEXT=10)
    case.security("EMERGING", 20, country="BR", **ONE)
    case.security("BUYER", 99, universes="none", **TWO)
    case.fact("addition", "BUYER", "03-05")
    case.fact("merger", "A", "03-05", acquirer="BUYER", new=1, held=1)
    case.run("03-05", challengers=SHARE_TERMS, **sectors(1, total=2))
    assert case.members("03-05") == "EMERGING NEXT"


def test_equal_caps_rank_by_id_among_unequal_ones(case):
    case.priced(Z=10, A=10, Y=10, LARGE=20, SMALL=5)
    case.run("03-04", **largest(2))
    assert case.members("03-04") == "A LARGE"


def test_equal_companies_rank_by_their_own_ids_and_not_by_their_lines(case):
    case.security("A", company="SECOND")
    case.security("Z", company="FIRST")
    case.run("03-04", unit="company", **largest(1))
    assert case.members("03-04") == "Z"
