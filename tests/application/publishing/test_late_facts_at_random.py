"""Facts come late, and each time the wrong days are restated or corrected forward, by chance."""

import os
import random
from contextlib import suppress

import pytest

from groundrules import CalculationError
from support.markets.wild_markets import DAYS, SHRUNK, WildMarket, launch_all
from support.unchecked_ledger import UncheckedLedger

RULEBOOKS = (*SHRUNK, "equal", "price")


def holdings(ledger, index):
    state = ledger.show(index)
    return state.divisor, [(c.security, c.shares, c.investability, c.capping) for c in state.constituents]


@pytest.mark.parametrize("seed", range(int(os.environ.get("SEEDS", "2"))))
def test_every_day_is_right_or_marked_with_its_error_and_the_last_is_right(seed):
    market, chance = WildMarket(seed), random.Random(seed)
    clean = market.calculate(RULEBOOKS)
    late = chance.sample([fact for fact in market.events if fact["effective"] > DAYS[3]], 12)
    ledger = UncheckedLedger(":memory:", by="test")
    on_time = [fact for fact in market.events if fact not in late]
    ledger.record(market.securities, on_time, market.rates, market.withholding, market.prices)
    launch_all(ledger, RULEBOOKS)
    for last in (*sorted(chance.sample(DAYS[5:-1], 5)), DAYS[-2]):
        ledger.record([late.pop(), late.pop()])
        shard = None if last == DAYS[-2] else chance.choice((None, "1/2", "2/2"))
        # A fact can be impossible for want of one that is yet to come.
        with suppress(CalculationError):
            result = ledger.run(
                through=last, shard=shard, **{chance.choice(("restate", "forward", "forward")): "late"}
            )
            assert not any("checks failed" in warning for warning in result.warnings)
    assert ledger.run().days == 1

    right = {(row.index, row.date): row for row in clean.levels()}
    for row in ledger.levels():
        level = right.pop((row.index, row.date)).level
        if row.error_bp and level:
            assert (
                row.error_bp == pytest.approx((row.level / level - 1) * 1e4, abs=1e-3) or row.level == level
            )
        elif level:
            assert row.level == pytest.approx(level, rel=1e-12)
    assert not right
    for index in (row.index for row in clean.indices()):
        assert holdings(ledger, index) == holdings(clean, index)
        members = set()
        for change in ledger.changes(index):
            if change.change in ("added", "removed"):
                members ^= {change.security}
        assert members == {line[0] for line in holdings(clean, index)[1]}
    ledger.verify()
