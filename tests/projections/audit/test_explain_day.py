import random
from collections import Counter
from fractions import Fraction

import pytest
from pytest import approx

from groundrules import Ledger
from groundrules.domain.errors import NotFoundError
from support.markets.audited_market import (
    CLOSES,
    DELETION,
    DIVISOR,
    LAUNCH,
    RATES,
    SECURITIES,
    THURSDAY,
    TUESDAY,
    WEDNESDAY,
    ladder,
    prices,
    three_lines,
    told,
)


def effects(day):
    return {
        row.security: (row.price_effect, row.currency_effect, row.exit_effect) for row in day.contributions
    }


def assert_adds_up(day):
    parts = [effect for own in effects(day).values() for effect in own]
    assert sum(map(Fraction, parts)) == Fraction(day.move)
    if sum(map(abs, parts)) < min(day.level, day.previous_level or 0):
        assert sum(parts) == day.price_effect + day.currency_effect + day.exit_effect == day.move
    assert day.previous_level is None or day.move == day.level - day.previous_level
    assert abs(day.rounding) <= 1e-11 * max(day.level, day.previous_level or 0)


def test_a_move_is_split_into_price_and_currency_effects(ledger):
    day = three_lines(ledger).explain("all-cap", at=TUESDAY)
    assert (day.previous_level, day.level) == (1000, 1105)
    assert effects(day) == {
        "ACME": (10 * 1000 / 200, 0, 0),
        "BOLT": (2 * 1.25 * 2000 / 200, 22 * 0.25 * 2000 / 200, 0),
        "CORK": (-1 * 5000 / 200, 0, 0),
    }
    assert [row.security for row in day.contributions] == ["BOLT", "ACME", "CORK"]
    assert "up 105.0000 points (+10.50%)" in told(day)
    assert not day.steps


def test_an_exit_price_is_its_own_effect_and_a_split_is_none(ledger):
    day = three_lines(ledger).explain("all-cap", at=WEDNESDAY)
    assert effects(day) == {
        "ACME": approx(((56 - 55) * 2000 / DIVISOR, 0, 0)),
        "BOLT": (0, 0, 0),
        "CORK": approx((0, 0, (5 - 9) * 5000 / 200)),
    }
    assert_adds_up(day)


def test_each_step_of_the_divisor_shows_its_arithmetic(ledger):
    day = three_lines(ledger).explain("all-cap", at=WEDNESDAY)
    assert [(s.change, s.cause, s.value_change, s.value_after, s.arithmetic) for s in day.steps] == [
        (
            "revalued",
            "cork-fails",
            -20_000,
            201_000,
            "the divisor stays, and the level becomes (221,000 - 20,000) / 200 = 1,005",
        ),
        ("split", "acme-split", 0, 201_000, "the value is the same, so the divisor stays 200"),
        ("removed", "cork-fails", -25_000, 176_000, "(201,000 - 25,000) / 1,005 = 175.1243781"),
    ]
    assert [(cause.id, cause.recorded_by) for cause in day.causes] == [
        ("cork-fails", "desk"),
        ("acme-split", "desk"),
    ]


def test_during_the_day_only_the_opening_has_happened(ledger):
    day = three_lines(ledger).explain("all-cap", at=f"{WEDNESDAY}T14:30+01:00")
    assert (day.phase, day.level, day.price_effect, day.exit_effect) == ("open", 1005, 0, -100)


def test_a_launch_has_steps_and_no_move(ledger):
    day = three_lines(ledger).explain("all-cap", at=LAUNCH)
    assert (day.previous_level, day.move) == (None, 0)
    assert [step.divisor_after for step in day.steps] == [100, 150, 200]
    assert "was launched" in day.sentences[0]


@pytest.mark.parametrize(("price", "level"), [(None, 1105), (0, 0)])
def test_an_index_that_empties(ledger, price, level):
    events = [DELETION | {"id": name, "security": name, "price": price} for name in CLOSES[LAUNCH]]
    three_lines(ledger, events)
    emptied, after = (ledger.explain("all-cap", at=day) for day in (WEDNESDAY, THURSDAY))
    assert (emptied.level, emptied.exit_effect) == (level, level - 1105)
    assert (emptied.steps[-1].value_after, emptied.steps[-1].divisor_after) == (0, None)
    assert (after.move, after.contributions) == (0, [])
    assert "no constituents" in told(after)


def test_an_amendment_that_ends_one_index_and_starts_another(ledger):
    ladder(ledger, "cnbc-300-2009", closes={THURSDAY: {"C001": 11}})
    ledger.amend("cnbc-300-2009", to="cnbc-300", on=THURSDAY, reason="New sectors")
    ledger.run(restate="The amendment came late", despite="toy data")
    # The largest 14 have 199 + ... + 186 = 2,695 billion, and C001 gains a tenth of 199.
    gain = 5000 * 19.9 / 2695
    whole, new = (ledger.explain(index, at=THURSDAY) for index in ("cnbc-300-2009", "cnbc-300-2009.1010"))
    assert (whole.price_effect, new.price_effect) == approx((gain, gain))
    assert "follows the rulebook cnbc-300" in told(whole)
    assert "New sectors" in told(whole)
    assert new.previous_level is None
    with pytest.raises(NotFoundError, match="had ended"):
        ledger.explain("cnbc-300-2009.9500", at=THURSDAY)


@pytest.mark.parametrize("seed", range(6))
def test_effects_add_up_exactly_however_wild_the_day(ledger, seed):
    chance = random.Random(seed)
    closes = {
        day: {name: 10 ** chance.uniform(0, 0.1 + seed / 2) for name in CLOSES[LAUNCH]} for day in CLOSES
    }
    rates = [RATES[0] | {"date": day, "rate": chance.uniform(0.8, 1.6)} for day in CLOSES]
    ledger.record(SECURITIES, prices(closes), rates, [DELETION | {"price": chance.uniform(0, 1)}])
    ledger.launch("all-cap", on=LAUNCH, despite="toy data")
    ledger.run(despite="toy data")
    for day in CLOSES:
        assert_adds_up(ledger.explain("all-cap", at=day))


def test_the_busiest_days_of_a_storm_add_up(shared_data):
    with Ledger(":memory:") as ledger:
        ledger.record(*sorted((shared_data / "storm-1").glob("*.csv*")))
        first = ledger.log(kind="prices")[20].date
        ledger.launch("global-sector", on=first, despite="toy data")
        ledger.run(through=ledger.log(kind="prices")[140].date, despite="toy data")
        busiest = Counter((change.index, change.date) for change in ledger.changes())
        exits = {(change.index, change.date) for change in ledger.changes() if change.change == "revalued"}
        assert exits
        for index, day in sorted({*exits, *(key for key, _ in busiest.most_common(40))}):
            explained = ledger.explain(index, at=day)
            assert_adds_up(explained)
            assert len(explained.steps) == busiest[index, day]
            for step in explained.steps:
                assert step.divisor_after is None or step.value_after / step.level == approx(
                    step.divisor_after, rel=1e-11
                )
