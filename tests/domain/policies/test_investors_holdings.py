"""Equal and proportional weights where floats, currencies and groups differ."""

import pytest

from groundrules import CalculationError
from support.rule_cases import INDEX
from support.rule_findings import record_field

EQUAL = {"policy": "equal"}
REGIONS = {"groups": {"regions": {"east": ["JP"], "west": ["US"]}}, "publish": "groups"}


def weights(case, on, index=INDEX):
    return pytest.approx({name: line.weight for name, line in case.lines(on, index).items()})


@pytest.mark.parametrize(("by", "share_of_a"), [("full_cap", 6 / 8), ("investable_cap", 3 / 5)])
def test_a_cap_in_dollars_is_multiplied_by_the_other_measures(case, by, share_of_a):
    # A is worth 20,000 dollars, of which half floats, and scores 3. B is worth 20,000, and scores 1.
    case.security("A", 5, shares=2000, free_float=0.5, currency="GBP", country="GB")
    case.security("B", 20)
    case.rate("03-04", "GBP/USD", 2)
    record_field(case, "score", "03-04", A=3, B=1)
    case.run("03-04", weighting={"policy": "proportional", "by": ["score", by]})
    assert weights(case, "03-04") == {"A": share_of_a, "B": 1 - share_of_a}
    assert max(line.capping for line in case.lines("03-04").values()) == 1


def test_equal_weights_are_equal_in_the_indexs_currency(pair):
    pair.security("G", currency="GBP", country="GB")
    pair.rate("03-04", "GBP/USD", 2)
    pair.run("03-04", weighting=EQUAL)
    assert weights(pair, "03-04") == dict.fromkeys("ABG", 1 / 3)


@pytest.mark.parametrize(
    "facts",
    [
        [("weighting_change", {"investability": 0.8})],
        [("weighting_change", {"shares": 3000, "investability": 0.25})],
        [("split", {"new": 3, "held": 1}), ("weighting_change", {"shares": 4000})],
        [("bonus", {"new": 1, "held": 1}), ("split", {"new": 3, "held": 1})],
    ],
)
def test_new_shares_or_a_new_float_move_no_weight_and_no_divisor(case, facts):
    case.security("A", 30, free_float=0.5)
    case.security("B", 10, free_float=0.4)
    for kind, fields in facts:
        case.fact(kind, "A", "03-06", **fields)
    case.run("03-06", weighting=EQUAL)
    assert weights(case, "03-06") == {"A": 0.5, "B": 0.5}
    assert case.divisor("03-06") == pytest.approx(case.divisor("03-05"))


def test_an_acquirer_gains_the_shares_that_the_index_is_paid_whatever_the_floats(case):
    case.security("A", 20, free_float=0.5)
    case.security("B", 10, free_float=0.25)
    case.security("C", 10)
    case.fact("merger", "B", "03-06", acquirer="A", new=1, held=4)
    case.run("03-06", weighting=EQUAL)
    # For each 100 dollars in B, its 10 shares bring 2.5 of A, which are worth 50.
    assert weights(case, "03-06") == {"A": 150 / 250, "C": 100 / 250}


def test_shares_that_are_paid_to_one_groups_index_do_not_reach_anothers(case):
    case.priced(A=10, B=20)
    case.priced({"country": "JP"}, J=10, K=40)
    case.fact("merger", "B", "03-06", acquirer="J", new=2, held=1)
    case.run("03-06", weighting=EQUAL, **REGIONS)
    assert weights(case, "03-06", "case.east") == {"J": 0.5, "K": 0.5}


@pytest.mark.parametrize("splits", [False, True])
def test_a_line_that_moves_to_another_groups_index_enters_it_at_the_mean(case, splits):
    case.priced(A=10, B=80)
    case.priced({"country": "JP"}, J=20, K=40)
    case.close("03-05", J=60)
    case.fact("reclassification", "B", "03-06", country="JP")
    if splits:
        case.fact("split", "B", "03-06", new=2, held=1)
    case.run("03-06", weighting=EQUAL, **REGIONS)
    assert weights(case, "03-06", "case.east") == {"J": 3 / 6, "K": 1 / 6, "B": 2 / 6}


def test_a_group_that_was_empty_is_weighted_afresh_when_lines_enter_it(case):
    case.priced(A=10)
    case.priced({"country": "JP", "universes": "none"}, J=10, K=40)
    for name in "JK":
        case.fact("addition", name, "03-06")
    case.run("03-06", weighting=EQUAL, **REGIONS)
    assert weights(case, "03-06", "case.east") == {"J": 0.5, "K": 0.5}


def test_an_empty_group_does_not_keep_a_later_one_from_being_weighted(case):
    case.priced(A=10, B=40)
    case.run("03-04", weighting=EQUAL, **REGIONS)
    assert weights(case, "03-04", "case.west") == {"A": 0.5, "B": 0.5}


def test_a_company_that_enters_shares_the_mean_among_its_lines_however_small_the_values(case):
    case.priced({"shares": 1}, A=0.1, B=0.2)
    case.priced({"shares": 1, "company": "N", "universes": "none"}, N1=0.3, N2=0.1)
    case.close("03-05", A=0.3)
    for name in ("N1", "N2"):
        case.fact("addition", name, "03-06")
    case.run("03-06", weighting=EQUAL, unit="company")
    assert weights(case, "03-06") == {"A": 3 / 6, "B": 1 / 6, "N1": 1.5 / 6, "N2": 0.5 / 6}


def test_a_further_line_takes_its_companys_ratio_and_the_other_lines_keep_their_holdings(case):
    case.priced({"shares": 1, "company": "A"}, A1=0.1, A2=0.1)
    case.priced({"shares": 1, "company": "A", "universes": "none"}, A3=0.2)
    case.priced({"shares": 1}, B=0.4)
    case.close("03-05", B=0.1)
    case.fact("weighting_change", "A2", "03-06", shares=3)
    case.fact("addition", "A3", "03-07")
    case.run("03-07", weighting=EQUAL, unit="company")
    # In cents, the index holds 10 of A1, 10 of A2 and 5 of B. That is half of A's cap, so A3 comes in at 10.
    assert weights(case, "03-07") == {"A1": 10 / 35, "A2": 10 / 35, "A3": 10 / 35, "B": 5 / 35}


def test_a_change_to_an_outsider_or_to_no_float_does_not_hide_a_constituents_change_that_day(case):
    case.security("A", universes="none")
    case.priced(B=10, C=10, D=10)
    case.fact("weighting_change", "A", "03-06", shares=2000, id="1")
    case.fact("weighting_change", "B", "03-06", investability=0, id="2")
    case.fact("weighting_change", "C", "03-06", shares=2000, id="3")
    case.run("03-06", weighting=EQUAL)
    assert weights(case, "03-06") == {"C": 0.5, "D": 0.5}


def test_an_action_that_leaves_the_holding_as_it_is_leaves_the_factor_to_the_last_bit(case):
    names = [f"S{number}" for number in range(12)]
    for number, name in enumerate(names):
        case.security(name, 11 + number, shares=1001 + 7 * number, free_float=(31 + 3 * number) / 100)
        case.fact("special_dividend", name, "03-06", amount=1)
    case.run("03-06", weighting=EQUAL)
    before, after = ([case.lines(on)[name].capping for name in names] for on in ("03-05", "03-06"))
    assert after == before


def test_a_reference_close_with_no_rate_stops_the_index(pair):
    pair.security("G", currency="GBP", country="GB", universes="none")
    pair.rate("03-11", "GBP/USD", 2)
    pair.fact("addition", "G", "03-12")
    with pytest.raises(CalculationError, match="2024-03-08"):
        pair.run("03-18", weighting=EQUAL, review={"months": [3], "weighted_at": {"day": "second-friday"}})
