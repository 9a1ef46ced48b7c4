"""Whatever the commands can do to a ledger, it verifies, and at no more cost than it must."""

import random
from contextlib import suppress

import pytest

from groundrules import GroundrulesError, Ledger
from groundrules.application.calculation.replay import Replay
from support.upkeep_support import FAMILIES, day, late_split, launched, market


@pytest.fixture
def days_replayed(monkeypatch):
    days, close = [], Replay.close
    monkeypatch.setattr(Replay, "close", lambda replay: days.append(replay.next_day) or close(replay))
    return days


def test_a_ledger_with_no_index(ledger):
    ledger.record(market().securities)
    assert ledger.verify().levels == 0


def test_facts_that_are_not_yet_run_are_no_fault_but_are_mentioned(ledger):
    launched(ledger).run(through=day(20), despite="toy data")
    assert ledger.verify().notes == (
        f"Prices up to {day(29)} are recorded, but not yet run for all-cap, global-100.",
    )
    ledger.run(despite="toy data")
    ledger.record(late_split())
    result = ledger.verify()
    assert result.pending_entries == 1 and "need restating" in result.notes[0]
    ledger.run(restate="late", despite="toy data")
    assert not any("all-cap" in note for note in ledger.verify().notes)


def test_families_run_at_different_times_share_one_replay(ledger, days_replayed):
    launched(ledger).run("all-cap", through=day(10), despite="toy data")
    ledger.record(late_split(25))
    ledger.run("global-100", despite="toy data")
    days_replayed.clear()
    assert ledger.verify().days == 11 + 30
    assert days_replayed == market().days


def test_a_restatement_costs_only_the_days_that_it_superseded(ledger, days_replayed):
    launched(ledger).run(despite="toy data")
    ledger.record(late_split(25))
    ledger.run(restate="late", despite="toy data")
    days_replayed.clear()
    ledger.verify()
    assert sorted(days_replayed) == sorted(market().days + market().days[25:])


def test_a_family_that_is_not_yet_restated_is_checked_against_what_was_known(ledger):
    launched(ledger).run(despite="toy data")
    ledger.record(late_split())
    ledger.run("all-cap", restate="late", despite="toy data")
    result = ledger.verify()
    assert result.restatements == 1 and "global-100" in result.notes[0]


def test_what_is_recorded_during_a_verification_is_left_for_the_next(path):
    with Ledger(path) as auditor, Ledger(path) as operator:
        before = auditor.verify()

        def meanwhile(*_):
            operator.record(late_split())
            operator.run(restate="late", despite="toy data")

        assert auditor.verify(progress=meanwhile) == before
        assert auditor.verify(seal=before.seal).position > before.position


@pytest.mark.parametrize("seed", range(6))
def test_any_order_of_commands(ledger, seed):
    chance, invented = random.Random(seed), market()
    prices, events = (
        invented.price_rows(),
        [event | {"id": f"E{n}"} for n, event in enumerate(invented.events)],
    )
    priced = 3

    def more_prices():
        nonlocal priced
        priced = min(priced + chance.randrange(1, 9), 29)
        ledger.record([row for row in prices if row["date"] <= day(priced)], correct="sent again")

    def some_day():
        return day(chance.randrange(priced + 1))

    def new_security():
        name = f"NEW{chance.randrange(3)}"
        ledger.record([invented.securities[2] | {"security": name, "company": name, "name": name}])
        if chance.random() < 0.5:
            ledger.record([{"date": some_day(), "security": name, "price": 10}])

    commands = [
        more_prices,
        more_prices,
        new_security,
        lambda: ledger.record(chance.sample(events, 12)),
        lambda: ledger.record(late_split(chance.randrange(1, 29)), correct="another day"),
        lambda: ledger.record([chance.choice(prices[:160]) | {"price": 77}], correct="mistyped"),
        lambda: ledger.cancel(chance.choice(events)["id"], reason="withdrawn"),
        lambda: ledger.cancel(f"prices:{day(priced)}", reason="another day's file"),
        lambda: ledger.launch(
            chance.choice(["bbc-30", "global-sector", "cnbc-300-2009"]), on=some_day(), despite="toy data"
        ),
        lambda: ledger.amend("global-100", to="all-cap", on=some_day(), reason="board"),
        lambda: ledger.run(despite="toy data"),
        lambda: ledger.run(chance.choice(FAMILIES), through=some_day(), restate="late", despite="toy data"),
        *[lambda: ledger.run(restate="late", despite="toy data")] * 4,
    ]
    ledger.record(invented.securities, invented.rates, [row for row in prices if row["date"] <= day(priced)])
    for family in FAMILIES:
        ledger.launch(family, on=day(chance.randrange(4)), despite="toy data")
    seals = []
    for step in range(32):
        with suppress(GroundrulesError):
            chance.choice(commands)()
        if step % 8 == 7:
            seals.append(ledger.verify(seal=chance.choice([None, *seals])).seal)
    assert ledger.verify().seal == seals[-1]
