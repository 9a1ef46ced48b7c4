"""What must hold on any market, under every rulebook."""

import math
import random
from collections import Counter
from datetime import UTC, datetime
from functools import cache
from itertools import groupby, pairwise

import pytest

from groundrules.application.calculation.inputs import Inputs
from groundrules.application.calculation.replay import Replay
from groundrules.projections.read_model.schema import TABLES
from support.markets.wild_markets import (
    DAYS,
    LAUNCH,
    SHRUNK,
    WEIGHTED,
    WildMarket,
    everything_published,
    launch_all,
    rulebook,
)
from support.unchecked_ledger import UncheckedLedger

EVERY = (*SHRUNK, *WEIGHTED)
seeds = pytest.mark.parametrize("seed", range(6))


@cache
def calculated(seed):
    market = WildMarket(seed)
    return market, market.calculate(EVERY)


def value_of(state):
    return math.fsum(c.price * c.rate * c.shares * c.investability * c.capping for c in state.constituents)


@seeds
def test_only_an_exit_price_moves_a_level_overnight(seed):
    _, ledger = calculated(seed)
    exits = {(c.index, c.date): c for c in ledger.changes() if c.change == "revalued"}
    days = {(c.index, c.date) for c in ledger.changes() if c.date > LAUNCH}
    for index, day in random.Random(seed).sample(sorted(days), 70):
        before = ledger.show(index, at=DAYS[DAYS.index(day) - 1])
        opening = ledger.show(index, at=datetime(day.year, day.month, day.day, 12, tzinfo=UTC))
        expected = before.level
        if (index, day) in exits and before.divisor:
            prices = {
                c.security: c.price
                for c in ledger.changes(index, start=day, end=day)
                if c.change == "revalued"
            }
            revalued = (
                prices.get(c.security, c.price) * c.rate * c.shares * c.investability * c.capping
                for c in before.constituents
            )
            expected = math.fsum(revalued) / before.divisor
        assert opening.level == pytest.approx(expected, rel=1e-12)
        if opening.divisor is not None:
            assert value_of(opening) / opening.divisor == pytest.approx(expected, rel=1e-12)


@seeds
def test_weights_add_up_and_give_the_level(seed):
    _, ledger = calculated(seed)
    for row in random.Random(seed).sample([row for row in ledger.levels() if row.divisor], 60):
        state = ledger.show(row.index, at=row.date)
        assert len(state.constituents) == row.constituents
        assert math.fsum(c.weight for c in state.constituents) == pytest.approx(1, abs=1e-12)
        assert value_of(state) / row.divisor == pytest.approx(row.level, rel=1e-12)


@seeds
def test_each_divisor_step_starts_where_the_last_ended(seed):
    _, ledger = calculated(seed)
    closing = {(row.index, row.date): row.divisor for row in ledger.levels()}
    for index, steps in groupby(sorted(ledger.changes(), key=lambda c: c.index), lambda c: c.index):
        steps = list(steps)
        assert steps[0].divisor_before is None
        assert all(one.divisor_after == following.divisor_before for one, following in pairwise(steps))
        assert all(
            closing[index, day] == divisor
            for day, divisor in {c.date: c.divisor_after for c in steps}.items()
        )
        assert all(c.rule and c.cause and not c.cause.startswith("eligibility-") for c in steps)


@seeds
def test_seats_are_never_overfilled_and_only_eligible_lines_are_held(seed):
    wild, ledger = calculated(seed)
    replay = Replay(Inputs(ledger._model().store), SHRUNK, None)
    while replay.closed < DAYS[-1]:
        replay.open()
        for name, aggregate in replay.aggregates.items():
            market, _, parent, _ = replay.view(name)
            rules, seats = rulebook(name), aggregate.state.seats
            universe = 1 << ("all-cap", "developed", "multinational").index(rules.universe)
            status = dict.fromkeys(parent.policy.developed, "developed") | dict.fromkeys(
                parent.policy.emerging, "emerging"
            )
            status |= {
                fact["country"]: fact["status"]
                for fact in sorted(wild.events, key=lambda fact: (fact["effective"], fact["id"]))
                if fact["kind"] == "country_status"
                and fact["effective"] <= replay.next_day
                and fact["parent"] in (None, parent.policy.id)
            }
            admitted = ("developed", "emerging") if rules.universe == "all-cap" else ("developed",)
            countries = [country for country in status if status[country] in admitted]
            for line in (aggregate.state.portfolio.group >= 0).nonzero()[0]:
                assert parent.universes[line] & universe
                assert parent.passes_float[line] and parent.liquid[line] and market.price[line] > 0
                assert market.country_of(line) in countries
            filled = Counter(seats.seat[seats.seat >= 0].tolist())
            if rules.selection.total:
                assert filled.total() <= rules.selection.total
            elif rules.selection.seats:
                assert all(count <= seats.count[group] for group, count in filled.items())
        replay.close()


@pytest.mark.parametrize("seed", range(2))
def test_capped_weights_keep_their_limits(seed):
    from groundrules.adapters.demo.market import invent

    market, ledger = invent(seed=seed, companies=700, days=3), UncheckedLedger(":memory:", by="test")
    ledger.record(*filter(None, market.tables()))
    launch = ledger.launch("global-sector", on=market.days[0])
    met = 0
    for index in launch.indices:
        weights = [c.weight for c in ledger.show(index).constituents]
        assert max(weights) <= max(0.10, 1 / len(weights)) + 1e-12
        if not any(w.startswith(f"{index},") and "The capping leaves" in w for w in launch.warnings):
            assert sum(weight for weight in weights if weight > 0.05 + 1e-12) <= 0.40 + 1e-12
            met += 1
    assert met >= 6


@seeds
def test_order_and_batching_change_no_bit(seed, tmp_path):
    market, clean = calculated(seed)
    chance = random.Random(seed)
    cuts = [*sorted(chance.sample(DAYS[3:-1], 4)), DAYS[-1]]
    with UncheckedLedger(tmp_path / "ledger.db") as ledger:
        for row in chance.sample(market.securities, 5):
            ledger.record([row])
        ledger.record(chance.sample(market.securities, len(market.securities)), market.withholding)
        recorded = DAYS[0].replace(year=2000)
        for cut in cuts:
            tables = [
                [row for row in table if recorded < row[column] <= cut]
                for table, column in (
                    (market.events, "effective"),
                    (market.prices, "date"),
                    (market.rates, "date"),
                )
            ]
            for rows in tables:
                chance.shuffle(rows)
            pieces = [piece for rows in tables for piece in (rows[::2], rows[1::2]) if piece]
            for piece in chance.sample(pieces, len(pieces)):
                ledger.record(piece)
            ledger.record([row for row in market.weights if row["effective"] <= cut])
            launch_all(ledger, chance.sample(EVERY, len(EVERY)))
            ledger.run(*chance.sample(list(SHRUNK), 2), through=chance.choice(DAYS[2:]))
            ledger.run()
            recorded = cut
        assert everything_published(ledger) == everything_published(clean)

        model = ledger._model()
        followed = {name: model.connection.execute(f"select * from {name}").fetchall() for name in TABLES}
        ledger.rebuild()
        model = ledger._model()
        assert {
            name: model.connection.execute(f"select * from {name}").fetchall() for name in TABLES
        } == followed
