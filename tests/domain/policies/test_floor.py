"""A floor can be met only while the constituents' floors add up to no more than the whole."""

import pytest

from groundrules.domain.policies.capping import capped_weights
from groundrules.domain.rulebook.model import Capping


@pytest.mark.parametrize(("floor", "can_be_met"), [(0.25, True), (0.26, False)])
def test_four_floors_must_fit_in_the_whole(floor, can_be_met):
    weights, why_not = capped_weights(Capping(policy="flat", limit=0.5, floor=floor), [40, 30, 20, 10])
    assert list(weights) == pytest.approx([0.25] * 4)
    assert (why_not is None) == can_be_met
