import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from groundrules.adapters.rulebooks.built_ins import built_in
from groundrules.domain.policies.capping import capped_weights, factors_for
from groundrules.domain.rulebook.model import Capping
from support.rule_cases import near

STEPPED = built_in("global-sector").capping


def flat(limit):
    return Capping(policy="flat", limit=limit)


def percentages(policy, caps):
    weights, warning = capped_weights(policy, caps)
    assert warning is None
    return [weight * 100 for weight in weights]


@pytest.mark.parametrize(
    ("caps", "limit", "weights"),
    [
        ([40, 30, 30], 0.4, [40, 30, 30]),
        ([70, 20, 10], 0.55, [55, 30, 15]),  # 45 shared 2 to 1
        ([60, 30, 6, 4], 0.4, [40, 40, 12, 8]),  # the second would be 45, so it is capped too
        ([70, 10, 10, 10], 0.25, [25, 25, 25, 25]),  # just enough of them
        ([5], 1, [100]),
    ],
)
def test_a_flat_cap_spreads_the_excess_until_none_is_above(caps, limit, weights):
    assert percentages(flat(limit), caps) == near(weights)


def test_factors_are_scaled_so_that_the_largest_is_one(case):
    case.priced(A=60, B=30, C=6, D=4)
    case.security("E", investability=0)
    case.run("03-04", capping={"policy": "flat", "limit": 0.4})
    assert [case.line(name, "03-04").capping for name in "ABCDE"] == near([1 / 3, 2 / 3, 1, 1, 1])
    small = [0.6, 0.3, 0.06, 0.04]
    assert factors_for(capped_weights(flat(0.4), small)[0], small) == near([1 / 3, 2 / 3, 1, 1])


def test_lines_that_are_all_worth_nothing_are_not_capped(case):
    case.priced({"investability": 0}, A=60, B=30)
    case.run("03-04", capping={"policy": "flat", "limit": 0.4})
    assert [line.capping for line in case.show("03-04").constituents] == [1, 1]
    assert case.warnings == []


def test_fewer_than_ten_get_equal_weights_and_a_warning():
    weights, warning = capped_weights(STEPPED, [50, *[1] * 8])
    assert weights == near([1 / 9] * 9) and "9 constituents cannot" in warning


@pytest.mark.parametrize(
    "caps", [[10] * 4 + [3] * 20, [10] * 4 + [5] * 12, [8] * 5 + [4] * 15], ids=["tens", "fives", "eights"]
)
def test_large_weights_of_exactly_forty_percent_stand(caps):
    assert percentages(STEPPED, caps) == near(caps)


def test_it_stops_after_the_second_step_if_that_is_enough():
    # Above 5% there is 40.5. The second gives up 1 to the 80 below it, so 19 + 20.5 × 81/80 = 39.76.
    caps = [10, 10, 8.5, 6.5, 5.5, *[2.975] * 20]
    assert percentages(STEPPED, caps) == near([10, 9, *(cap * 81 / 80 for cap in caps[2:])])


def test_it_goes_on_while_another_weight_is_at_ten_percent():
    # After the second, 19 + 20.2 × 81/80 = 39.45 passes, but the third is at 10.125. It is capped at 8, and
    # the 70 below it become 73.
    caps = [10, 10, 10, 5.1, 5.1, *[2.99] * 20]
    assert percentages(STEPPED, caps) == near([10, 9, 8, *(cap * 73 / 70 for cap in caps[3:])])


def test_every_step_and_then_four_percent_for_the_rest():
    # 10, 9, 8, 7 and 6 make 40, and the sixth and seventh are still above 5. At 4 each, 52 is left for 20.
    assert percentages(STEPPED, [10] * 7 + [1.5] * 20) == near([10, 9, 8, 7, 6, 4, 4, *[2.6] * 20])


def test_the_rest_are_all_capped_although_the_test_passes_half_way():
    # With the sixth at 4, the seventh is 3.9 × 56/40 = 5.46 and the eighth 3 × 52/36.1 = 4.32.
    caps = [10] * 6 + [3.9, 3, *[1.655] * 20]
    assert percentages(STEPPED, caps) == near([10, 9, 8, 7, 6, 4, 4, 4, *[2.4] * 20])


def test_the_rest_are_left_alone_if_the_fifth_step_is_enough():
    # The 50 below the fifth become 60, so the sixth is 4.8.
    assert percentages(STEPPED, [10] * 5 + [4, *[2.3] * 20]) == near([10, 9, 8, 7, 6, 4.8, *[2.76] * 20])


def test_twenty_can_meet_every_limit_and_nineteen_cannot():
    assert percentages(STEPPED, [100] * 6 + [1] * 14) == near([10, 9, 8, 7, 6, *[4] * 15])
    weights, warning = capped_weights(STEPPED, [100] * 6 + [1] * 13)
    assert weights == near([0.1] * 6 + [0.4 / 13] * 13) and "cannot meet every limit" in warning


@given(st.lists(st.floats(1, 1e6), min_size=10, max_size=50))
def test_capped_weights_add_up_and_keep_their_limits(caps):
    weights, warning = capped_weights(STEPPED, sorted(caps, reverse=True))
    assert math.fsum(weights) == pytest.approx(1)
    assert max(weights) <= 0.1 + 1e-12
    assert warning or math.fsum(weight for weight in weights if weight > 0.05 + 1e-12) <= 0.4 + 1e-12


CAPS = st.lists(st.floats(1, 1e9), min_size=25, max_size=60).map(lambda caps: sorted(caps, reverse=True))


@given(CAPS, st.floats(0.001, 1 / 60), st.floats(0.04, 1))
def test_weights_between_a_floor_and_a_limit_share_one_scale(caps, floor, limit):
    weights, why = capped_weights(Capping(policy="flat", limit=limit, floor=floor), caps)
    assert why is None and math.fsum(weights) == near(1)
    assert floor * (1 - 1e-12) <= min(weights) <= max(weights) <= limit * (1 + 1e-12)
    free = [
        w / cap for w, cap in zip(weights, caps, strict=True) if floor * (1 + 1e-9) < w < limit * (1 - 1e-9)
    ]
    for scale in free[:1]:
        assert weights == pytest.approx([min(limit, max(floor, cap * scale)) for cap in caps])


@given(CAPS)
def test_concentration_keeps_all_three_limits_and_the_order(caps):
    weights, why = capped_weights(
        Capping(policy="concentration", limit=0.225, large=0.045, large_total=0.45), caps
    )
    assert why is None and math.fsum(weights) == near(1) and max(weights) <= 0.225 + 1e-12
    assert math.fsum(weight for weight in weights if weight > 0.045 + 1e-12) <= 0.45 + 1e-12
    assert weights == pytest.approx(sorted(weights, reverse=True))
