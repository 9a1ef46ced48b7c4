"""Leaving, challenging and refilling, on indices of a few seats. Every line has 1,000 shares."""

import pytest

from groundrules import CalculationError

GROUPS = {"by": "icb", "sectors": {code: {"name": code, "codes": [code]} for code in ("10", "20")}}
ONE, TWO = {"icb": "1010"}, {"icb": "2010"}


def largest(seats, **more):
    return {"selection": {"policy": "largest", "seats": seats, "clause": "chosen", **more}}


def sectors(seats, **more):
    return {"groups": GROUPS, "publish": "both", **largest(seats, **more)}


@pytest.mark.parametrize(
    ("kind", "fields", "rules", "clause"),
    [
        ("deletion", {}, "merger takeover group_change", "other"),
        ("merger", {"acquirer": "B"}, "merger takeover", "merger"),
        ("merger", {"acquirer": "C"}, "merger takeover", "takeover"),
        ("merger", {}, "merger takeover", "takeover"),
        ("merger", {}, "merger", "merger"),
        ("merger", {}, "", "other"),
        ("reclassification", TWO, "merger group_change", "group_change"),
        ("reclassification", {"icb": "9910"}, "group_change", "group_change"),
        ("reclassification", {"country": "VN"}, "group_change", "other"),  # its sector is the same
        ("reclassification", TWO, "merger", "other"),
    ],
)
def test_each_kind_of_vacancy_has_its_rule(case, kind, fields, rules, clause):
    case.priced(ONE, B=40, A=50, C=30, D=20)
    case.fact(kind, "A", "03-05", id="why", **fields)
    vacancies = {
        name: {"leave_clause": name, "fill_clause": f"{name}+"} for name in ("other", *rules.split())
    }
    case.run("03-05", vacancies=vacancies, **sectors(2))
    assert case.reasons("03-05") == {("A", "removed"): (clause, "why"), ("C", "added"): (f"{clause}+", "why")}


def test_a_deletion_on_the_day_of_a_new_code_in_the_same_group_is_no_change_of_group(case):
    case.priced(ONE, A=50, B=40)
    case.fact("reclassification", "A", "03-05", icb="1020")
    case.fact("deletion", "A", "03-05", id="why")
    case.run("03-05", vacancies={"group_change": {"leave_clause": "moved"}}, **sectors(1))
    assert case.reasons("03-05")["A", "removed"] == ("not-eligible", "why")


def test_vacancies_arise_in_id_order_and_are_filled_oldest_first(case):
    case.priced(Z=60, A=50, C=30, D=20, E=10)
    case.fact("deletion", "Z", "03-05", id="z")
    case.fact("deletion", "A", "03-05", id="a")
    case.run("03-05", **largest(2))
    assert [case.reasons("03-05")[line, "added"][1] for line in "CD"] == ["a", "z"]


def test_a_company_keeps_its_seat_while_any_line_is_eligible(case):
    case.priced({"company": "A"}, A1=30, A2=1)
    case.security("A3", 1, company="A", universes="none")
    case.security("B", 20)
    case.fact("deletion", "A1", "03-05", id="first")
    case.fact("addition", "A3", "03-06", id="third")
    case.fact("deletion", "A2", "03-07")
    case.fact("deletion", "A3", "03-08", id="last")
    case.run("03-08", unit="company", **largest(1))
    assert [case.members(f"03-0{on}") for on in range(4, 9)] == ["A1 A2", "A2", "A2 A3", "A3", "B"]
    assert case.reasons("03-05") == {("A1", "removed"): ("not-eligible", "first")}
    assert case.reasons("03-06") == {("A3", "added"): ("lines", "third")}
    assert case.reasons("03-08")["A3", "removed"] == ("not-eligible", "last")


def test_a_vacancy_that_cannot_be_filled_lapses(case):
    case.priced(A=50, B=40)
    case.security("C", universes="none")
    case.fact("deletion", "A", "03-05")
    case.fact("addition", "C", "03-06")
    case.run("03-07", **largest(2))
    assert case.members("03-07") == "B"
    assert len(case.warnings) == 1 and "lapses" in case.warnings[0]


def test_a_group_with_no_candidate_gives_its_vacancy_to_an_emerging_line(case):
    case.priced(ONE, A=50, A2=1)
    case.priced(TWO, B=50, RICH=40)
    case.priced(TWO | {"country": "BR"}, E1=30, E2=20, E3=10)
    case.fact("deletion", "A", "03-05")
    case.fact("deletion", "A2", "03-06")
    case.run("03-06", **sectors(1, total=3))
    assert [case.members(on) for on in ("03-04", "03-05", "03-06")] == ["A B E1", "A2 B E1", "B E1 E2"]
    assert case.members("03-06", "case.20") == "B E1 E2"
    assert case.reasons("03-04")["E1", "added"][0] == "emerging-places"


def test_without_emerging_places_a_vacancy_stays_in_its_group(case):
    case.security("A", **ONE)
    case.priced(TWO | {"country": "BR"}, E1=30, E2=20)
    case.fact("deletion", "A", "03-05")
    case.run("03-05", **sectors(1))
    assert case.members("03-05") == "E1"


def test_a_suspended_unit_keeps_a_seat_but_cannot_take_one(case):
    case.priced({"company": "B"}, B1=20, B2=20)
    case.priced({"company": "C"}, C1=15, C2=15)
    case.priced(A=50, S=60, D=10)
    for security in ("S", "B2", "C2"):
        case.fact("suspension", security, "03-05")
    case.fact("deletion", "C2", "03-05")  # so C has no suspended line that is eligible
    case.fact("deletion", "A", "03-06")
    case.run("03-06", unit="company", **largest(2))
    assert case.members("03-06") == "C1 S"


@pytest.mark.parametrize(
    ("waiting", "order"),
    [
        ("nobody", ["NEW", "BROKEN", "MOVED", "OLD"]),
        ("newly-eligible", ["MOVED", "OLD", "NEW", "BROKEN"]),
        ("new-to-group", ["OLD", "NEW", "BROKEN", "MOVED"]),
    ],
)
def test_those_who_wait_rank_behind_all_others(case, waiting, order):
    case.priced(ONE, A=90, BROKEN=40, OLD=20)
    case.priced(TWO, B=90, MOVED=30)
    case.security("NEW", 50, universes="none", **ONE)
    case.fact("addition", "NEW", "03-05")
    case.fact("deletion", "BROKEN", "03-05")
    case.fact("addition", "BROKEN", "03-06")
    case.fact("reclassification", "MOVED", "03-05", **ONE)
    days = ("03-11", "03-12", "03-13", "03-14")
    for leaver, on in zip(("A", *order[:3]), days, strict=True):
        case.fact("deletion", leaver, on)
    case.run("03-14", vacancies={"waiting": waiting}, **sectors(1))
    assert [case.members(on, "case.10") for on in days] == order


@pytest.mark.parametrize(("waiting", "winner"), [("new-to-group", "NEW"), ("newly-eligible", "OLD")])
@pytest.mark.parametrize("arrival", ["fast_entry", "child", "acquirer"])
def test_where_waiting_is_by_group_some_arrivals_do_not_wait(case, waiting, winner, arrival):
    case.priced(A=90, OLD=20)
    if arrival == "child":
        case.fact("spin_off", "A", "03-05", child="NEW", new=1, held=1, price=30)
    else:
        case.security("NEW", 30, universes="none")
        case.fact("addition" if arrival == "acquirer" else arrival, "NEW", "03-05")
    case.fact("merger", "A", "03-06", acquirer="NEW" if arrival == "acquirer" else None)
    case.run("03-06", vacancies={"waiting": waiting}, **largest(1))
    assert case.members("03-06") == winner


@pytest.mark.parametrize(
    ("test", "buyer", "terms", "members"),
    [
        ("same-group", "SMALL", {}, "B SMALL"),
        ("same-group", "LARGE", {}, "B NEXT"),
        ("share-terms", "SMALL", {}, "B NEXT"),
        ("share-terms", "SMALL", {"new": 1, "held": 100}, "B SMALL"),
        ("share-terms", "TINY", {"new": 1, "held": 100}, "NEXT TINY"),  # B leaves, although it is larger
        ("share-terms", "B", {"new": 1, "held": 100}, "B NEXT"),
    ],
)
def test_an_acquirer_may_take_a_seat(case, test, buyer, terms, members):
    case.priced(ONE, A=90, NEXT=50, SMALL=10)
    case.priced(TWO, B=90, LARGE=80, TINY=1)
    case.close("03-05", LARGE=200)
    case.fact("merger", "A", "03-06", acquirer=buyer, **terms)
    case.run("03-06", challengers={"acquirer": {"test": test, "clause": "bought"}}, **sectors(1))
    assert case.members("03-06") == members
    assert (case.reasons("03-06")["A", "removed"][0] == "bought") == (members == "B SMALL")


def test_the_acquirer_of_an_outsider_does_not_challenge(case):
    case.priced(A=90, B=50, C=10)
    case.fact("merger", "B", "03-05", acquirer="C", new=5, held=1)
    case.run("03-05", challengers={"acquirer": {"test": "share-terms"}}, **largest(1))
    assert case.members("03-05") == "A"


def test_acquirers_challenge_in_the_order_of_their_targets(case):
    case.priced(ONE, Z=90, A=80)
    case.priced(TWO, B=90, C=80, X=2, Y=1)
    case.fact("merger", "Z", "03-05", id="1", acquirer="X", new=1, held=100)
    case.fact("merger", "A", "03-05", id="2", acquirer="Y", new=1, held=100)
    case.run("03-05", challengers={"acquirer": {"test": "share-terms"}}, **sectors(2))
    assert case.members("03-05") == "B X"  # Y displaces C, and then X displaces Y


@pytest.mark.parametrize(
    ("rule", "price", "members"),
    [
        # The new group has B at 50 and C at 30 seated, and OUT at 45 outside. C was 42 until the 6th.
        ({"test": "rank-among-eligible", "rank": 2}, 46, "B MOVER"),
        ({"test": "rank-among-eligible", "rank": 2}, 44, "B C"),
        ({"test": "rank-among-constituents", "rank": 2}, 44, "B MOVER"),
        ({"test": "rank-among-constituents", "rank": 1}, 44, "B C"),
        ({"test": "rank-among-constituents", "rank": 3}, 29, "B C"),  # it passes, and is the smallest
        ({"test": "larger-than-smallest"}, 31, "B MOVER"),
        ({"test": "larger-than-smallest"}, 29, "B C"),
        ({"test": "larger-than-smallest", "ranked_days_before": 2}, 41, "B MOVER"),
        ({"test": "larger-than-smallest", "ranked_days_before": 3}, 41, "B C"),
        ({"test": "share-of-group", "share": 0.5}, 40, "B C"),  # half of 80, and no more
        ({"test": "share-of-group", "share": 0.5}, 40.01, "B MOVER"),
    ],
)
def test_a_constituent_that_changes_group_takes_its_test(case, rule, price, members):
    case.priced(ONE, MOVER=price, X=2, Y=1)
    case.priced(TWO, B=50, C=42, OUT=1)
    case.close("03-06", C=30, OUT=45)
    case.fact("reclassification", "MOVER", "03-08", **TWO)
    case.run("03-08", challengers={"group_change": rule}, **sectors(2))
    assert (case.members("03-08", "case.10"), case.members("03-08", "case.20")) == ("X Y", members)
    assert (("MOVER", "removed") in case.reasons("03-08")) == ("MOVER" not in members)


@pytest.mark.parametrize(("others", "members"), [({}, "MOVER"), ({"B": 5}, "B MOVER"), ({"B": 50}, "B")])
def test_larger_than_the_smallest_in_a_group_with_room(case, others, members):
    case.priced(ONE, MOVER=10, X=9, OUTSIDER=8)
    case.priced(TWO, **others)
    case.fact("reclassification", "MOVER", "03-05", **TWO)
    case.run("03-05", challengers={"group_change": {"test": "larger-than-smallest"}}, **sectors(2))
    assert case.members("03-05", "case.20") == members


def test_an_outsider_that_changes_group_does_not_challenge(case):
    case.priced(ONE, A=90, MOVER=80)
    case.priced(TWO, B=1)
    case.fact("reclassification", "MOVER", "03-05", **TWO)
    case.run("03-05", challengers={"group_change": {"test": "larger-than-smallest"}}, **sectors(1))
    assert case.members("03-05") == "A B"


FAST = {"challengers": {"fast_entry": {"test": "rank-among-constituents", "rank": 9, "leave_clause": "out"}}}


@pytest.mark.parametrize(
    ("total", "leaver", "members"),
    [
        (False, None, "B NEW"),
        (2, None, "B NEW"),
        (3, None, "A B NEW"),  # the index is short of its total
        (2, "B", "NEW"),  # a vacancy counts towards the total
        (3, "B", "A NEW"),
        (False, "A", "B NEW"),
    ],
)
def test_nobody_leaves_for_a_challenger_if_there_is_room(case, total, leaver, members):
    case.priced(ONE, A=10, NEXT=9)
    case.priced(TWO, B=10)
    case.security("NEW", 20, universes="none", **ONE)
    case.fact("fast_entry", "NEW", "03-05")
    if leaver:
        case.fact("deletion", leaver, "03-05")
    case.run("03-05", **FAST, **sectors(1, total=total))
    assert case.members("03-05") == members


def test_fast_entries_challenge_by_id_and_only_net_changes_are_published(case):
    case.security("A", 10)
    case.priced({"universes": "none"}, Y=30, X=20, HALTED=99)
    for number, security in enumerate(("Y", "X", "HALTED")):
        case.fact("fast_entry", security, "03-05", id=f"f{number}")
    case.fact("suspension", "HALTED", "03-05")
    case.run("03-05", **FAST, **largest(1))
    assert case.reasons("03-05") == {("Y", "added"): ("challenge", "f0"), ("A", "removed"): ("out", "f1")}


@pytest.mark.parametrize(("price", "members"), [(41, "A NEW"), (39, "A B")])
def test_a_newly_eligible_unit_challenges_once_among_all_who_could_sit(case, price, members):
    case.priced(A=50, B=30, OUT=1, HALTED=1)
    case.security("NEW", price, universes="none")
    case.close("03-05", OUT=40, HALTED=99)
    case.fact("suspension", "HALTED", "03-06")
    case.fact("addition", "NEW", "03-06", id="listed")
    case.close("03-06", NEW=99)
    case.run(
        "03-07", challengers={"newly_eligible": {"test": "rank-among-eligible", "rank": 2}}, **largest(2)
    )
    assert case.members("03-06") == case.members("03-07") == members
    assert all(cause == "listed" for _, cause in case.reasons("03-06").values())


@pytest.mark.parametrize(
    ("source", "fields", "members"),
    [
        ("A", {"price": 60}, "B KID"),
        ("A", {"price": 30}, "A B"),
        ("A", {"price": 60, **TWO}, "A B"),
        ("OUT", {"price": 20, "shares": 9000}, "A B"),
    ],
)
def test_a_constituents_child_challenges_on_its_ex_date(case, source, fields, members):
    case.priced(ONE, A=90, OUT=80)
    case.priced(TWO, B=10)
    case.fact("spin_off", source, "03-05", child="KID", new=1, held=1, **fields)
    case.run("03-05", challengers={"child": {"test": "same-group"}}, **sectors(1))
    assert case.members("03-05") == members


def seatless(test="rank-among-constituents"):
    rule = {"test": test, "seatless_days": 2, "clause": "tested", "seatless_clause": "held"}
    return {"challengers": {"child": rule | ({"rank": 2} if "rank" in test else {})}}


@pytest.mark.parametrize(("first", "later", "members"), [(41, 1, "A KID"), (39, 99, "A B")])
def test_a_child_is_held_without_a_seat_and_ranked_at_its_first_close(case, first, later, members):
    case.priced(A=90, B=40, OUT=5)
    case.fact("spin_off", "A", "03-05", child="KID", new=1, held=1, price=10, id="spun")
    case.close("03-07", KID=first)
    case.close("03-08", KID=later)
    case.run("03-12", **seatless(), **largest(2))
    days = ("03-05", "03-08", "03-11", "03-12")
    assert [case.members(on) for on in days] == ["A B KID", "A B KID", members, members]
    assert case.reasons("03-05")["KID", "added"] == ("held", "spun")
    assert list(case.reasons("03-11").values()) == [("tested", "spun")]


@pytest.mark.parametrize(("test", "held"), [("same-group", False), ("rank-among-constituents", True)])
def test_a_child_in_another_group_is_held_only_if_it_could_pass(case, test, held):
    case.priced(ONE, A=90)
    case.fact("spin_off", "A", "03-05", child="KID", new=1, held=1, price=10, **TWO)
    case.fact("spin_off", "A", "03-05", child="BARRED", new=1, held=1, price=10, icb="9910")
    case.run("03-05", **seatless(test), **sectors(1))
    assert (case.members("03-05", "case.10"), case.held("KID", "03-05")) == ("A", [held])


def test_a_seatless_child_follows_its_group_fills_no_vacancy_and_leaves_none(case):
    case.priced(ONE, A=90, NEXT=5, LAST=4)
    case.priced(TWO, B=90, OUT=5)
    case.fact("spin_off", "A", "03-05", child="KID", new=1, held=1, price=30)
    case.fact("deletion", "A", "03-06")
    case.fact("reclassification", "KID", "03-07", id="moved", **TWO)
    case.fact("deletion", "KID", "03-08", id="gone")
    case.fact("addition", "KID", "03-11")
    case.run("03-11", **seatless(), **sectors(1))
    assert case.members("03-06", "case.10") == "KID NEXT"
    assert (case.members("03-07", "case.10"), case.members("03-07", "case.20")) == ("NEXT", "B KID")
    assert case.members("03-08") == case.members("03-11") == "B NEXT"
    assert (case.reasons("03-07"), case.reasons("03-08")) == (
        {},
        {("KID", "removed"): ("not-eligible", "gone")},
    )


def test_an_included_unit_holds_anothers_seat_until_the_review(case):
    case.priced(ONE, A=90, NEXT=50)
    case.priced(TWO, B=90, SMALL=1)
    case.exception("include", "SMALL", "03-05", index="case.10", replaces="A", id="board")
    review = {"months": [3], "ranked_at": "monday-before-third-friday"}
    case.run("03-18", edition=1, review=review, **sectors(1))
    assert [case.members(on, "case.10") for on in ("03-04", "03-05", "03-15", "03-18")] == [
        "A",
        "SMALL",
        "SMALL",
        "A",
    ]
    assert set(case.reasons("03-05").values()) == {("exception", "board")}


def test_an_inclusion_may_take_the_vacancy_of_the_same_day_and_can_itself_leave(case):
    case.priced(A=90, NEXT=50, SMALL=1)
    case.fact("deletion", "A", "03-05")
    case.exception("include", "SMALL", "03-05", index="case", replaces="A")
    case.fact("deletion", "SMALL", "03-06")
    case.run("03-06", **largest(1))
    assert [case.members("03-05"), case.members("03-06")] == ["SMALL", "NEXT"]


@pytest.mark.parametrize(
    ("joining", "replaces", "index", "words"),
    [
        ("NEXT", "HALTED", "case", "HALTED has no seat"),
        ("NEXT", "B", "case.10", "B has no seat"),
        ("NEXT", "A", "case.30", "no index case.30"),
        ("B", "A", "case", "already has a seat"),
        ("HALTED", "A", "case", "is suspended"),
        ("CLOCK", "A", "case", "not eligible"),
    ],
)
def test_an_inclusion_that_cannot_apply_stops_the_run(case, joining, replaces, index, words):
    case.priced(ONE, A=90, NEXT=50, HALTED=40)
    case.priced(TWO, B=90)
    case.fact("suspension", "HALTED", "03-05")
    case.exception("include", joining, "03-06", index=index, replaces=replaces)
    with pytest.raises(CalculationError, match=words):
        case.run("03-06", **sectors(1))


@pytest.mark.parametrize(("index", "held"), [("case", False), ("case.10", False), ("case.20", True)])
def test_an_exclusion_from_one_groups_index_bites_only_there(case, index, held):
    case.priced(ONE, A=90, NEXT=50)
    case.exception("exclude", "A", "03-05", index=index)
    case.run("03-05", **sectors(1))
    assert case.held("A", "03-05") == [held]


def test_regions_sectors_and_excluded_codes_make_the_groups(case):
    for country in ("US", "JP", "DE", "CA"):
        for code in ("1010", "2010", "2099"):
            case.security(f"{country}{code}", country=country, icb=code)
    case.security("UNCLASSIFIED")
    groups = GROUPS | {"regions": {"west": ["US", "CA"], "east": ["JP"]}}
    case.run(
        "03-04", groups=groups, publish="groups", countries=["US", "JP"], excluded_codes={"icb": ["209"]}
    )
    assert {row.index: case.members("03-04", row.index) for row in case.ledger.levels()} == {
        "case.east-10": "JP1010",
        "case.east-20": "JP2010",
        "case.west-10": "US1010",
        "case.west-20": "US2010",
    }
