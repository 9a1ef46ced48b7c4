"""Launches, reviews, capping and amendments. March's review is ranked on the 11th, effective on the 18th."""

import pytest

from groundrules import CalculationError, InputError
from groundrules.adapters.rulebooks.loading import rulebook_from
from groundrules.domain.rulebook.editions import NEWEST
from support.rule_cases import near

REVIEW = {"review": {"months": [3], "ranked_at": "monday-before-third-friday"}}
GROUPS = {"by": "icb", "sectors": {code: {"name": code, "codes": [code]} for code in ("10", "20")}}
ONE, TWO = {"icb": "1010"}, {"icb": "2010"}
HALF = {"capping": {"policy": "flat", "limit": 0.5}}


def largest(seats, **more):
    return {"selection": {"policy": "largest", "seats": seats, **more}}


@pytest.mark.parametrize(("rises", "winner"), [("03-08", "B"), ("03-11", "B"), ("03-12", "A")])
def test_a_review_takes_the_caps_of_its_ranking_date(case, rises, winner):
    case.priced(A=20, B=10)
    case.close(rises, B=30)
    case.run("03-19", **REVIEW, **largest(1))
    assert [case.members(on) for on in ("03-15", "03-18", "03-19")] == ["A", winner, winner]


@pytest.mark.parametrize(("launched", "winner"), [("03-08", "B"), ("03-11", "B"), ("03-12", "A")])
def test_a_review_ranked_before_the_launch_is_skipped(case, launched, winner):
    case.start = "03-07"
    case.priced(A=20, B=10)
    case.close("03-11", B=30)
    case.start = launched
    case.run("03-18", constituents=["A"], **REVIEW, **largest(1))
    assert case.members("03-18") == winner


def test_a_review_takes_todays_eligibility(case):
    case.priced(A=50, SEATED=40, GONE=1, HALTED=1, C=1)
    case.security("NEW", None, universes="none")
    case.close("03-11", GONE=99, HALTED=98, C=39, A=2)
    case.fact("deletion", "GONE", "03-13")
    case.fact("suspension", "HALTED", "03-13")
    case.fact("suspension", "SEATED", "03-13")
    case.fact("addition", "NEW", "03-18", price=39.5)
    case.run("03-18", edition=1, **REVIEW, **largest(2))
    assert case.members("03-18") == "NEW SEATED"


def test_a_review_ends_waiting_and_seatless_holding(case):
    case.priced(A=90, OLD=10)
    case.security("NEW", 20, universes="none")
    case.fact("addition", "NEW", "03-05")
    case.fact("spin_off", "A", "03-06", child="KID", new=1, held=1, price=1)
    case.fact("deletion", "A", "03-19")
    rules = {
        "vacancies": {"waiting": "newly-eligible"},
        "challengers": {"child": {"test": "same-group", "seatless_days": 2}},
    }
    case.run("03-19", **rules, **REVIEW, **largest(1))
    assert [case.members(on) for on in ("03-15", "03-18", "03-19")] == ["A KID", "A", "NEW"]


def test_an_inclusion_on_a_reviews_day_follows_the_review(case):
    case.priced(A=20, B=10, C=1)
    case.close("03-11", B=30)
    case.exception("include", "C", "03-18", index="case", replaces="B")
    case.run("03-19", **REVIEW, **largest(1))
    assert case.members("03-19") == "C"


@pytest.mark.parametrize(
    ("order", "members", "clauses"),
    [
        # A to D sit. An outsider joins at 3 or better, and a constituent stays at 5 or better.
        ("ABCXDY", "A B C D", {}),
        ("ABCXYD", "A B C X", {"D": "leave", "X": "balance"}),
        ("ABXCDY", "A B C X", {"X": "join", "D": "balance"}),
        ("ABXCYD", "A B C X", {"X": "join", "D": "leave"}),
        ("XYABCD", "A B X Y", {"X": "join", "Y": "join", "C": "balance", "D": "leave"}),
    ],
)
def test_buffers(case, order, members, clauses):
    case.priced(A=60, B=50, C=40, D=30, X=20, Y=10)
    case.close("03-11", **{security: 60 - place for place, security in enumerate(order)})
    labels = {"clause": "join", "leave_clause": "leave", "balance_clause": "balance"}
    case.run(
        "03-18",
        selection={"policy": "buffered", "seats": 4, "join_rank": 3, "stay_rank": 5, **labels},
        **REVIEW,
    )
    assert case.members("03-18") == members
    assert {change.security: change.rule for change in case.changes("03-18")} == clauses


def test_the_reserve_list_goes_first_and_is_drawn_at_the_announcement_and_the_review(case):
    case.priced(A=90, R1=50, R2=40, X=30, Y=20)
    case.close("03-05", X=80, R2=60)
    case.fact("deletion", "A", "03-06")
    case.close("03-11", X=55, Y=54)
    case.fact("deletion", "X", "03-13")
    review = REVIEW["review"] | {"indicative_at": "calendar-days-before", "days": 11}  # the 7th
    case.run("03-18", review=review, **largest(1, reserve=2))
    assert case.members("03-06") == "R2"  # not X, which is larger
    reserves = [case.show(on).reserve for on in ("03-04", "03-08", "03-11", "03-18")]
    assert reserves == [("R1", "R2"), ("R1", "R2"), ("X", "Y"), ("Y", "R1")]


@pytest.mark.parametrize(
    ("prices", "seats"),
    [
        ((80, 5, 5, 5, 3, 2), 2),  # one reaches 80%
        ((50, 30, 5, 5, 5, 5), 2),  # two, exactly
        ((50, 29, 6, 5, 5, 5), 4),  # three
        ((30, 25, 24, 11, 5, 5), 5),  # four
    ],
)
def test_coverage_decides_the_number_of_seats(case, prices, seats):
    case.priced(**dict(zip("ABCDEF", prices, strict=True)))
    steps = [{"up_to": 2, "seats": 2}, {"up_to": 3, "seats": 4}]
    case.run("03-04", selection={"policy": "coverage", "coverage": 0.8, "steps": steps, "seats": 5})
    assert case.members("03-04") == " ".join("ABCDEF"[:seats])


def test_emerging_places_are_only_those_left_of_the_total(case):
    case.priced(ONE | {"country": "BR"}, A=9, B=8, C=7)
    case.priced(TWO, X=9, Y=8)
    case.run("03-04", groups=GROUPS, **largest(2, total=3))
    assert case.members("03-04") == "A B X Y"


def test_the_line_held_is_chosen_on_entry_at_reviews_and_when_it_is_lost(case):
    case.security("A1", 30, company="A", free_float=0.3)  # investable caps of 9, 10 and 8
    case.security("A2", 5, company="A", currency="EUR")
    case.security("A3", 4, company="A", shares=2000)
    case.rate("03-04", "EUR/USD", 2)
    case.close("03-12", A3=6)
    case.fact("deletion", "A3", "03-20", id="lost")
    case.run("03-20", unit="company-largest-line", **REVIEW, **largest(1))
    assert [case.members(on) for on in ("03-04", "03-15", "03-18", "03-19", "03-20")] == [
        "A2",
        "A2",
        "A3",
        "A3",
        "A2",
    ]
    assert case.reasons("03-20") == {
        ("A2", "added"): ("lines", "lost"),
        ("A3", "removed"): ("not-eligible", "lost"),
    }


def test_a_company_that_loses_its_seat_and_returns_chooses_its_line_again(case):
    case.priced({"company": "A"}, A1=20, A2=10)
    case.security("B", 5)
    case.exception("include", "B", "03-05", index="case", replaces="A1")
    case.close("03-05", A2=30)
    case.fact("deletion", "B", "03-07")
    case.run("03-07", unit="company-largest-line", **largest(1))
    assert [case.members(on) for on in ("03-04", "03-05", "03-07")] == ["A1", "B", "A2"]


def cappings(case, on, index="case"):
    return {security: line.capping for security, line in case.lines(on, index).items()}


def test_capping_factors_stand_until_the_next_review(case):
    case.priced(A=80, B=10, C=10)
    case.close("03-15", A=10, B=60)  # after the ranking: capping is on the caps at the open
    case.run("03-18", **HALF, **REVIEW, **largest(3))
    assert cappings(case, "03-15") == near({"A": 0.25, "B": 1, "C": 1})  # 20 / 80
    assert cappings(case, "03-18") == near({"A": 1, "B": 1 / 3, "C": 1})  # 20 / 60
    assert case.level("03-18") == near(1000 * 72.5 / 40)
    assert set(case.reasons("03-18").values()) == {("capping", "review-2024-03-18")}


def test_a_company_is_capped_on_all_its_lines(case):
    case.priced({"company": "A"}, A1=50, A2=30)
    case.priced(B=10, C=10)
    case.run("03-04", unit="company", **HALF)
    assert cappings(case, "03-04") == near({"A1": 0.25, "A2": 0.25, "B": 1, "C": 1})


@pytest.mark.parametrize(("price", "warned"), [(30, False), (31, True)])
def test_an_entrant_gets_one_and_a_warning_if_it_is_above_the_cap(case, price, warned):
    case.priced(A=80, B=10, C=10, NEXT=1)
    case.close("03-05", NEXT=price)
    case.fact("deletion", "C", "03-06")
    case.run("03-06", **HALF, **largest(3))
    assert cappings(case, "03-06") == near({"A": 0.25, "B": 1, "NEXT": 1})  # beside 20 + 10
    assert ["above the limit" in warning for warning in case.warnings] == [True] * warned


def test_a_child_takes_its_sources_factor_and_a_returning_unit_does_not_keep_its_own(case):
    case.priced(A=80, B=10, C=10)
    case.fact("spin_off", "A", "03-05", child="KID", new=1, held=1, price=50)
    case.fact("spin_off", "B", "03-05", child="LITTLE", new=1, held=1, price=1)
    case.fact("deletion", "A", "03-06")
    case.fact("addition", "A", "03-07")
    case.fact("deletion", "C", "03-07")
    challengers = {"child": {"test": "same-group", "seatless_days": 2}}
    case.run("03-07", challengers=challengers, **HALF, **largest(3))
    assert cappings(case, "03-05") == near({"A": 0.25, "KID": 0.25, "B": 1, "LITTLE": 1, "C": 1})
    assert (case.divisor("03-05"), case.line("A", "03-07").capping) == near((40, 1))
    assert not any("KID comes in" in warning for warning in case.warnings)  # 12.5 of 40


@pytest.mark.parametrize(("index", "second"), [("case", 0.25), ("case.10", 0.5)])
def test_each_published_group_is_capped_and_recapped_on_its_own(case, index, second):
    case.priced(ONE, A=30, B=10)
    case.priced(TWO, X=20, Y=10)
    case.close("03-05", A=50, X=40)
    case.exception("recap", None, "03-12", announced="03-05", index=index, id="again")
    case.run("03-12", groups=GROUPS, publish="groups", **HALF, **largest(2))
    assert cappings(case, "03-11", "case.10") == near({"A": 1 / 3, "B": 1})
    assert cappings(case, "03-12", "case.10") == near({"A": 0.2, "B": 1})
    assert cappings(case, "03-12", "case.20") == near({"X": second, "Y": 1})
    assert case.reasons("03-12", "case.10") == {("A", "capping"): ("recap", "again")}


@pytest.mark.parametrize("index", ["case", "case.10"])
def test_groups_that_are_published_with_their_whole_are_capped_as_one(case, index):
    case.priced(ONE, A=80, B=10)
    case.priced(TWO, X=10)
    case.close("03-05", A=40)
    case.exception("recap", None, "03-12", announced="03-05", index=index)
    case.run("03-12", groups=GROUPS, publish="both", **HALF, **largest(2))
    assert [case.line("A", on).capping for on in ("03-11", "03-12")] == near([0.25, 0.5])


@pytest.mark.parametrize(
    ("keys", "announced", "words"),
    [(HALF, "03-06", "5 index days"), (HALF, None, "5 index"), ({}, "03-04", "not capped")],
)
def test_a_recap_needs_a_cap_and_five_days_notice(pair, keys, announced, words):
    pair.exception("recap", None, "03-12", announced=announced, index="case")
    with pytest.raises(CalculationError, match=words):
        pair.run("03-12", **keys)


def test_given_constituents_replace_the_selection_and_the_reserve_is_drawn_as_usual(case):
    case.priced({"company": "C"}, C1=20, C2=10)
    case.priced(A=90, B=80, D=5)
    case.run("03-05", constituents=["C2", "D"], unit="company-largest-line", **HALF, **largest(2, reserve=1))
    assert cappings(case, "03-05") == near({"C2": 0.5, "D": 1})
    assert case.show("03-04").reserve == ("A",)


def test_given_factors_replace_the_capping_of_their_own_group_only(case):
    case.priced(ONE, A=30, B=10)
    case.priced(TWO, X=20, Y=10)
    given = {"A": None, "B": 0.7, "X": None, "Y": None}
    case.run("03-04", constituents=given, groups=GROUPS, publish="groups", **HALF, **largest(2))
    assert cappings(case, "03-04", "case.10") | cappings(case, "03-04", "case.20") == near(
        {"A": 1, "B": 0.7, "X": 0.5, "Y": 1}
    )


@pytest.mark.parametrize(
    ("given", "keys", "words"),
    [
        (["A1", "Z"], largest(2), "row 2.*Z is not a security"),
        (["CLOCK"], largest(2), "CLOCK is not eligible"),
        (["A1", "A2", "B"], largest(2), "row 3.*B is surplus"),
        (["A1", "A2", "B"], largest(1, total=2), "row 3.*B is surplus"),
        (["B", "B"], largest(2) | {"unit": "company"}, "row 2.*surplus"),
        (["A1", "A2"], largest(2) | {"unit": "company-largest-line"}, "A2 is surplus"),
        (["A1"], largest(2) | {"unit": "company"}, "Add A2"),
        ({"A1": 0.5, "A2": 1}, largest(2) | HALF | {"unit": "company"}, "another capping factor"),
        ({"B": 0.5}, largest(2), "is not capped"),
        (["A1", "A2"], {}, "B is eligible"),
    ],
)
def test_given_constituents_that_break_the_rules_are_refused(case, given, keys, words):
    case.priced({"company": "A"}, A1=20, A2=10)
    case.security("B")
    with pytest.raises(InputError, match=words):
        case.run("03-04", constituents=given, **keys)


@pytest.mark.parametrize("keys", [{}, largest(2) | {"unit": "company"}, largest(1, total=3)])
def test_given_constituents_that_just_fit(case, keys):
    case.priced({"company": "A"}, A1=20, A2=10)
    case.security("B")
    case.run("03-04", constituents={"A1": 1, "A2": 1, "B": None}, **keys)
    assert case.members("03-04") == "A1 A2 B"


def amended(case, through, before, after, edition=NEWEST):
    case.record(through)
    old, new = (
        rulebook_from({"extends": "all-cap", **keys}, name)
        for keys, name in ((before, "case"), (after, "new"))
    )
    case.ledger.launch(old, on="2024-03-04", edition=edition)
    case.ledger.amend("case", to=new, on="2024-03-06", reason="New", edition=edition)
    case.ledger.run()


def test_an_amendment_is_a_review_at_the_open_with_no_jump(case):
    case.security("A", 20, free_float=0.6)
    case.priced(B=10, C=5)
    case.close("03-05", B=4.5)
    case.close("03-06", A=24, B=99)
    amended(case, "03-06", largest(2), largest(2) | {"parent": "geis-2009", "currency": "EUR"}, edition=1)
    assert (case.members("03-05"), case.members("03-06")) == ("A B", "A C")
    assert case.factors("A", "03-05", "03-06") == [0.6, 0.75]
    # 16,500 / 22 = 750, and then from 15,000 + 5,000 to 18,000 + 5,000.
    assert [case.level("03-05"), case.level("03-06")] == near([750, 750 * 1.15])
    assert set(case.reasons("03-06")) == {("A", "reweighted"), ("B", "removed"), ("C", "added")}


def test_an_amendment_keeps_constituents_within_the_new_buffer(case):
    case.priced(A=30, B=20, C=10)
    case.close("03-05", C=25)
    amended(
        case,
        "03-06",
        largest(2),
        {"selection": {"policy": "buffered", "seats": 2, "join_rank": 1, "stay_rank": 3}},
    )
    assert (case.members("03-06"), case.changes("03-06")) == ("A B", [])


def test_an_amendment_ends_the_groups_that_are_gone_and_starts_new_ones_at_the_base(case):
    for security, code in (("A", "1010"), ("B", "2010"), ("C", "3010")):
        case.security(security, icb=code)
    case.close("03-05", B=20, C=20)
    later = {"by": "icb", "sectors": {code: {"name": code, "codes": [code]} for code in ("20", "30")}}
    amended(case, "03-06", {"groups": GROUPS, "publish": "both"}, {"groups": later, "publish": "both"})
    levels = {row.index: row.level for row in case.ledger.levels(start="2024-03-06")}
    assert levels == near({"case": 1500, "case.20": 2000, "case.30": 1000})
    assert [case.members("03-06", index) for index in levels] == ["B C", "B", "C"]


@pytest.mark.parametrize(
    ("before", "after", "returns"),
    [
        ("none", "ex-date", [None, 2000]),
        ("ex-date", "none", [2500, None]),
        ("ex-date", "ex-date", [2500, 2500]),
    ],
)
def test_an_amendment_starts_stops_or_keeps_the_total_return(pair, before, after, returns):
    pair.fact("dividend", "A", "03-05", amount=4)  # XD is 200
    pair.close("03-05", A=30)
    amended(pair, "03-06", {"total_return": {"policy": before}}, {"total_return": {"policy": after}})
    assert [pair.closing(on).total_return for on in ("03-05", "03-06")] == pytest.approx(returns)
