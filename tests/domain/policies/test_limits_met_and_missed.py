"""Which limits a capping reports as binding, and what it says of those that it cannot meet."""

import pytest

from support.rule_cases import INDEX, day
from support.rule_findings import findings

MARCH = {"months": [3]}
REVIEW = day("03-18")


def bound(case, *securities):
    answers = (case.ledger.explain(INDEX, name, at=day("03-04")) for name in securities)
    return [[(limit.name, limit.limit) for limit in answer.limits] for answer in answers]


def test_each_line_is_told_the_limit_or_the_floor_that_holds_it(case):
    case.priced(A=70, B=15, C=14, D=1)
    case.run("03-04", capping={"policy": "flat", "limit": 0.4, "floor": 0.1})
    assert bound(case, "A", "B", "D") == [[("each unit", 0.4)], [], [("floor", 0.1)]]


def test_the_methodologys_example_of_concentration_binds_at_both_limits(case):
    case.priced(A=400, B=300, C=100, **{f"S{number}": 10 for number in range(20)})
    case.run(
        "03-04", capping={"policy": "concentration", "limit": 0.225, "large": 0.045, "large_total": 0.45}
    )
    assert bound(case, "B", "C", "S0") == [[("each unit", 0.225)], [("each unit", 0.045)], []]
    assert findings(case) == []


def test_a_company_is_in_the_group_of_its_lines_and_a_limit_that_is_just_met_is_no_finding(case):
    case.priced({"company": "A"}, A1=40, A2=20)
    case.priced(B=20)
    case.priced({"country": "JP"}, J=20)
    limits = {"policy": "flat", "limit": 1, "group_limits": [{"by": "country", "limit": 0.6}]}
    case.run("03-04", unit="company", capping=limits)
    weights = {name: line.weight for name, line in case.lines("03-04").items()}
    assert weights == pytest.approx({"A1": 0.3, "A2": 0.15, "B": 0.15, "J": 0.4})
    assert (bound(case, "A2", "J"), findings(case)) == ([[("country US", 0.6)], []], [])


def test_too_few_lines_are_each_above_the_limit_and_the_first_five_are_named(case):
    case.priced(**{f"S{number}": 10 for number in range(10)})
    for number in range(6, 10):
        case.fact("deletion", f"S{number}", "03-05")
    case.run("03-18", capping={"policy": "flat", "limit": 0.1}, review=MARCH)
    # Six lines of a sixth each are 40 points above 10% between them.
    assert findings(case) == [(REVIEW, "outside-limits", "", 0.4)]
    (words,) = (each for each in case.warnings if "The capping leaves" in each)
    assert "cannot all be met on 2024-03-18: 6 constituents" in words
    assert "S4 at 16.67% and 1 more, above the limit of 10%." in words


def test_too_many_lines_are_each_below_the_floor(case):
    case.priced(A=10, B=10)
    case.priced({"universes": "none"}, C=5)
    case.fact("addition", "C", "03-05")
    case.run("03-18", capping={"policy": "flat", "limit": 0.9, "floor": 0.4}, review=MARCH)
    assert findings(case) == [(REVIEW, "outside-limits", "", 3 * 0.4 - 1)]
    assert "C at 33.33%, below the floor of 40%." in " ".join(case.warnings)


def test_large_weights_that_cannot_be_held_to_their_total(case):
    case.priced(A=10, B=10, C=10, D=10, E=10)
    for name in "DE":
        case.fact("deletion", name, "03-05")
    limits = {"policy": "concentration", "limit": 0.4, "large": 0.2, "large_total": 0.5}
    case.run("03-18", capping=limits, review=MARCH)
    assert findings(case) == [(REVIEW, "outside-limits", "", 0.5)]
    assert "the weights above 20% at 100% together, above their limit of 50%." in " ".join(case.warnings)


def test_the_group_whose_limits_cannot_be_met_is_named(case):
    case.priced(A=10, B=10)
    case.priced({"country": "JP"}, J=10, K=10)
    case.fact("deletion", "K", "03-05")
    groups = {"regions": {"east": ["JP"], "west": ["US"]}}
    case.run("03-18", groups=groups, publish="groups", capping={"policy": "flat", "limit": 0.5}, review=MARCH)
    assert "cannot all be met in east on 2024-03-18" in " ".join(case.warnings)


@pytest.mark.parametrize(("uncoded", "is_found"), [(10, False), (20, True)])
def test_half_of_an_index_may_lack_the_code_that_a_limit_goes_by(case, uncoded, is_found):
    case.priced(A=uncoded)
    case.priced({"icb": "1010"}, B=10)
    case.run("03-04", capping={"policy": "flat", "limit": 1, "group_limits": [{"by": "icb", "limit": 0.9}]})
    assert findings(case) == [(day("03-04"), "missing-field", "icb", 2 / 3)] * is_found
    assert ("66.67% of the index has no icb code" in " ".join(case.warnings)) == is_found


@pytest.mark.parametrize(("price", "excess"), [(40, None), (110, 0.1)])
def test_only_an_entrant_is_held_to_the_limit_between_cappings(case, price, excess):
    # A is capped at 40%, so its factor is 0.4 and the index is worth 20 + 15 + 15. A then rises to 80.
    case.priced(A=50, B=15, C=15)
    case.close("03-05", A=200)
    case.security("NEW", price, universes="none")
    case.fact("addition", "NEW", "03-06")
    case.run("03-06", capping={"policy": "flat", "limit": 0.4})
    assert findings(case) == ([(day("03-06"), "entrant-above-limit", "NEW", excess)] if excess else [])


@pytest.mark.parametrize(
    ("smallest", "price", "excess"),
    [
        # D is lifted from 1 to 10 in 100, so the others have a factor of 1/11 and the index is worth 10.
        # NEW then weighs 14 in 24, where a capping would give it 14 of the 113 that share 90%.
        (1, 14, 14 / 24 - 0.9 * 14 / 113),
        # It weighs 2 in 12, where a capping would give it the floor.
        (1, 2, 2 / 12 - 0.1),
        # It is as small as D, and so is rightly lifted as much.
        (1, 1, None),
        # Nothing was lifted.
        (20, 30, None),
    ],
)
def test_an_entrant_that_a_floor_lifts_too_far_is_a_finding(case, smallest, price, excess):
    case.priced(A=33, B=33, C=33, D=smallest)
    case.security("NEW", price, universes="none")
    case.fact("addition", "NEW", "03-06")
    case.run("03-06", capping={"policy": "flat", "limit": 0.6, "floor": 0.1})
    assert findings(case) == ([(day("03-06"), "entrant-overweight", "NEW", excess)] if excess else [])


def test_a_child_that_carries_on_its_parents_lift_is_no_finding(case):
    case.priced(A=33, B=33, C=33, D=1)
    case.close("03-05", D=20)
    case.fact("spin_off", "D", "03-06", child="KID", new=1, held=1, price=15)
    case.run("03-06", capping={"policy": "flat", "limit": 0.6, "floor": 0.1})
    assert (case.line("KID", "03-06").weight, findings(case)) == (pytest.approx(15 / 29), [])


def test_a_line_that_is_worth_nothing_keeps_a_factor_of_one(case):
    case.priced(A=60, B=20, C=20, NOTHING=10)
    case.fact("weighting_change", "NOTHING", "03-05", investability=0)
    case.run("03-18", capping={"policy": "flat", "limit": 0.5}, review=MARCH)
    assert case.line("NOTHING", "03-18").capping == 1
