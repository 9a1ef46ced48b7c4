"""What must hold under every weighting policy, on generated markets."""

import math
from collections import defaultdict
from datetime import date

import pytest

from support.markets.wild_markets import DAYS, LAUNCH, LIMITS, SHRUNK, WEIGHTED, WildMarket

seeds = pytest.mark.parametrize("seed", range(3))
UNCAPPED = [name for name in WEIGHTED if name != "limited"]
REVIEW = date(2024, 3, 18)


def still(seed, kinds):
    """A market with only these kinds of fact, and no close or rate after the launch but a clock's."""
    market = WildMarket(seed, facts=260)
    market.events = [fact for fact in market.events if fact["kind"] in kinds and fact["effective"] > LAUNCH]
    market.securities.append(
        {"security": "CLOCK", "currency": "USD", "country": "US", "shares": 1, "universes": "none"}
    )
    market.prices = [row for row in market.prices if row["date"] <= LAUNCH and row["security"] in market.ids]
    market.prices.append({"date": DAYS[-1], "security": "CLOCK", "price": 1})
    market.rates = [row for row in market.rates if row["date"] <= LAUNCH]
    return market


@seeds
def test_no_action_at_its_theoretical_price_moves_a_level(seed):
    kinds = ("split", "bonus", "rights", "buyback", "spin_off", "special_dividend", "merger", "addition")
    market = still(
        seed, (*kinds, "price_adjustment", "redenomination", "weighting_change", "reclassification")
    )
    market.events = [fact for fact in market.events if fact["kind"] != "merger" or "acquirer" in fact]
    ledger = market.calculate((*SHRUNK, *WEIGHTED))
    assert len({change.change for change in ledger.changes("equal-companies", "price", "supplied")}) > 8
    for summary in ledger.indices():
        levels = [row.level for row in ledger.levels(summary.index)]
        assert levels == pytest.approx([levels[0]] * len(levels), rel=1e-12)


@seeds
def test_a_share_change_moves_no_weight(seed):
    market = still(seed, ("share_change", "weighting_change"))
    market.securities = [row for row in market.securities if "joined" not in row]
    market.weights = [
        row
        for row in market.weights
        if row["effective"] == LAUNCH and row["security"] in {s["security"] for s in market.securities}
    ]
    ledger = market.calculate(UNCAPPED)
    assert len({change.index for change in ledger.changes(start=DAYS[3]) if change.change == "shares"}) >= 3
    for summary in ledger.indices():
        first, last = (ledger.show(summary.index, at=day) for day in (LAUNCH, date(2024, 3, 15)))
        assert {c.security: c.weight for c in last.constituents} == pytest.approx(
            {c.security: c.weight for c in first.constituents}, rel=1e-12
        )
        assert last.divisor == first.divisor


@seeds
def test_weights_after_a_weighting_are_those_of_the_policy(seed):
    market = WildMarket(seed, companies=50)
    market.events = [
        fact for fact in market.events if fact["kind"] not in ("reclassification", "spin_off", "exception")
    ]
    ledger, rows = market.calculate(tuple(WEIGHTED)), {row["security"]: row for row in market.securities}

    def totals(index, at, key):
        sums = defaultdict(float)
        for line in ledger.show(index, at=at).constituents:
            sums[key(rows[line.security])] += line.weight
        return sums

    for at in (LAUNCH, f"{REVIEW}T12:00Z"):
        assert max(totals("limited", at, lambda row: row["security"]).values()) <= 0.15 + 1e-12
        assert max(totals("limited", at, lambda row: row["country"]).values()) <= LIMITS[0]["limit"] + 1e-12
        assert max(totals("limited", at, lambda row: row["icb"][:2]).values()) <= LIMITS[1]["limit"] + 1e-12
        for index in ("equal-companies", "equal-groups.tech"):
            weights = list(totals(index, at, lambda row: row["company"]).values())
            assert weights == pytest.approx([1 / len(weights)] * len(weights), rel=1e-12)
        for line in ledger.show("price", at=at).constituents:
            assert line.shares * line.investability * line.capping == pytest.approx(1, rel=1e-14)
    for day in {row["effective"] for row in market.weights}:
        given = {row["security"]: row["weight"] for row in market.weights if row["effective"] == day}
        held = totals("supplied", day if day == LAUNCH else f"{day}T12:00Z", lambda row: row["security"])
        assert held == pytest.approx(
            {name: weight / math.fsum(given.values()) for name, weight in given.items()}
        )
