"""Limits by country and sector, checked against the conditions that define the answer."""

import math
import random
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

from groundrules.domain.policies.weighting.feasibility import shortfall
from groundrules.domain.policies.weighting.group_limits import Limits, limited_weights
from support.markets.wild_markets import LAUNCH, WildMarket, rulebook
from support.unchecked_ledger import UncheckedLedger


def problem(seed, units=40, partitions=2):
    chance = random.Random(seed)
    caps = sorted((chance.lognormvariate(0, 2.5) for _ in range(units)), reverse=True)
    rows = []
    for partition in range(partitions):
        names = [f"{partition}-{number}" for number in range(chance.randrange(3, 8))]
        named = chance.choices([*names, None], [*(chance.random() for _ in names), 0.02], k=units)
        rows.append((chance.uniform(1, 2) / len(names), named))
    return caps, chance.choice((1, chance.uniform(1.1, 4) / units)), rows


def assert_is_the_answer(caps, limits):
    """It meets every limit, and ln(w/u) is minus a sum of multipliers, none negative, of limits that bind."""
    weights, binding = limited_weights(caps, limits)
    sums = [math.fsum(weights[unit] for unit in limits.members(group)) for group in range(len(limits.names))]
    assert math.fsum(weights) == pytest.approx(1, abs=1e-12)
    assert min(weights) > 0 and max(weights) <= limits.of_units + 1e-12
    assert all(total <= limit + 1e-12 for total, limit in zip(sums, limits.of_groups, strict=True))
    assert [sums[group] for group in binding] == pytest.approx(limits.of_groups[binding], abs=1e-12)
    logs, free = -np.log(np.array(weights) / caps), np.array(weights) < limits.of_units
    membership = np.array(
        [np.ones(len(caps)), *((limits.groups == group).any(axis=0) for group in binding)]
    ).T
    multipliers, _, rank, _ = np.linalg.lstsq(membership[free], logs[free])
    assert membership[free] @ multipliers == pytest.approx(logs[free], abs=1e-8)
    if rank == len(multipliers):
        assert all(multipliers[1:] > -1e-8) and all(logs[~free] > membership[~free] @ multipliers - 1e-8)


@pytest.mark.parametrize("partitions", [1, 2, 3])
def test_random_limits_that_can_be_met_are_met_at_least_cost(partitions):
    met = 0
    for seed in range(60):
        caps, of_units, rows = problem(seed, partitions=partitions)
        if shortfall(limits := Limits.of(of_units, rows)) is None:
            assert_is_the_answer(caps, limits)
            met += 1
    assert 20 < met < 60


def smallest_cut(of_units, rows):
    """The most that weights can add up to under two partitions, by the max-flow min-cut theorem."""
    (first_limit, first), (second_limit, second) = rows
    names = [sorted(set(filter(None, named))) for named in (first, second)]
    cuts = []
    for size in range(len(names[0]) + 1):
        for cut in combinations(names[0], size):
            open_units = [other for one, other in zip(first, second, strict=True) if one not in cut]
            rest = sum(min(second_limit, open_units.count(name) * of_units) for name in names[1])
            cuts.append(size * first_limit + rest + open_units.count(None) * of_units)
    return min(cuts)


@pytest.mark.parametrize("seed", range(25))
def test_the_edge_is_where_the_smallest_cut_puts_it_and_is_reached_from_just_inside(seed):
    caps, _, rows = problem(seed, units=25)
    most = smallest_cut(Fraction(7, 100), [(Fraction(limit), named) for limit, named in rows])

    def scaled(by):
        scale = float(by / most)
        return Limits.of(0.07 * scale, [(limit * scale, named) for limit, named in rows])

    assert "can add up to only 99.9%" in shortfall(scaled(Fraction(999, 1000)))
    assert "nothing to spare" in shortfall(scaled(1))
    inside = scaled(1 + Fraction(1, 10**7))
    assert shortfall(inside) is None
    assert_is_the_answer(caps, inside)


@pytest.mark.parametrize(
    ("of_units", "rows", "words"),
    [
        # GB's one unit stops at 20%, short of its country's limit.
        (
            0.2,
            [(0.5, ["GB", "US", "US", "US"])],
            "each unit at 20%, US at 50%, 4 units can add up to only 70%",
        ),
        (
            1,
            [(0.3, ["GB", "JP", "US", "US"])],
            "GB at 30%, JP at 30%, US at 30%, 4 units can add up to only 90%",
        ),
        (
            1,
            [(0.9, ["GB", "US", "US"]), (0.4, ["banks", "banks", "tech"])],
            "banks at 40%, tech at 40%, 3 units can add up to only 80%",
        ),
    ],
)
def test_a_shortfall_names_just_the_limits_that_cause_it(of_units, rows, words):
    assert shortfall(Limits.of(of_units, rows)) == f"with {words}"


def test_a_weight_that_the_limits_squeeze_almost_to_nothing():
    # The second and third can have 0.5 + 1e-8 each, less whatever the first has. So the first has 2e-8.
    limits = Limits.of(1, [(0.5 + 1e-8, ["US", "US", "GB"]), (0.5 + 1e-8, ["tech", "banks", "tech"])])
    assert shortfall(limits) is None
    assert limited_weights([98, 1, 1], limits)[0] == pytest.approx([2e-8, 0.5 - 1e-8, 0.5 - 1e-8], abs=1e-13)


def test_the_order_of_the_securities_changes_no_bit(ledger):

    market = WildMarket(1, companies=60, facts=0)
    ledger.record(market.securities, market.rates, market.prices)
    with UncheckedLedger(":memory:") as other:
        for row in reversed(market.securities):
            other.record([row])
        other.record(market.rates, market.prices[::-1])
        for each in (ledger, other):
            each.launch(rulebook("limited"), on=LAUNCH)
        assert ledger.show("limited").constituents == other.show("limited").constituents
        assert min(line.capping for line in ledger.show("limited").constituents) < 1
