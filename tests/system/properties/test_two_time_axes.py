"""Recording, correcting, cancelling, running and restating in any order, with an unreliable clock."""

import copy
import random
from datetime import UTC, datetime, timedelta

import pytest
from freezegun import freeze_time
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

from groundrules import CalculationError, InputError, Ledger, RestatementNeededError
from groundrules.domain.rulebook.groups import family_of
from support.markets.wild_markets import (
    DAYS,
    LAUNCH,
    WildMarket,
    everything_published,
    impossible_fact,
    rulebook,
)

RULEBOOKS = ("all-cap", "global-100", "global-sector")
pick = st.integers(0, 10**6)


def launch_all(ledger, names):
    for name in names:
        ledger.launch(rulebook(name), on=LAUNCH, despite="toy data")


def rows_of(families, tables):
    return [[row for row in table if family_of(row.index) in families] for table in tables]


class Desk(RuleBasedStateMachine):
    """`truth` is the market as the ledger has been told it so far."""

    ledger = None

    @initialize(seed=st.integers(0, 50))
    def open_the_ledger(self, seed):
        self.whole = WildMarket(seed, companies=12, facts=0)
        self.truth = copy.copy(self.whole)
        self.truth.prices = [row for row in self.whole.prices if row["date"] <= DAYS[12]]
        self.now, self.answers, self.facts_made = datetime(2030, 1, 1, tzinfo=UTC), [], 0
        self.ledger = Ledger(":memory:", by="desk")
        with self.clock():
            self.ledger.record(*filter(None, self.truth.tables()))
            launch_all(self.ledger, RULEBOOKS)
            self.ledger.run(despite="toy data")
        self.note_answers()

    def clock(self):
        return freeze_time(self.now, ignore=["hypothesis", "_pytest", "numpy", "polars", "pandas"])

    def note_answers(self):
        self.answers.append((self.ledger.position, everything_published(self.ledger)))

    @rule(minutes=st.sampled_from([0, 5, 600, -90]))
    def move_the_clock(self, minutes):
        self.now += timedelta(minutes=minutes)

    @rule(count=st.integers(1, 6))
    def record_facts(self, count):
        facts = [self.whole.fact(f"F{self.facts_made + number}") for number in range(count)]
        self.facts_made += count
        self.truth.events = self.truth.events + facts
        with self.clock():
            self.ledger.record(facts)

    @rule(days=st.integers(1, 12))
    def record_more_days(self, days):
        last = max(row["date"] for row in self.truth.prices)
        rows = [row for row in self.whole.prices if last < row["date"] <= last + timedelta(days=days)]
        self.truth.prices = self.truth.prices + rows
        if rows:
            with self.clock():
                self.ledger.record(rows)

    @rule(table=st.sampled_from(["prices", "rates", "securities", "events"]), place=pick)
    def correct(self, table, place):
        rows = list(getattr(self.truth, table))
        if not rows:
            return
        row = rows[place % len(rows)]
        if table == "events":
            day = DAYS[(DAYS.index(row["effective"]) + 3) % len(DAYS)]
            change = {"effective": day} | ({"until": day} if row.get("until") else {})
        else:
            column = {"prices": "price", "rates": "rate", "securities": "shares"}[table]
            change = {column: row[column] * 2}
        rows[place % len(rows)] = row | change
        setattr(self.truth, table, rows)
        with self.clock():
            with pytest.raises(InputError, match="correct"):
                self.ledger.record([row | change])
            self.ledger.record([row | change], correct="a slip")

    @rule(place=pick)
    def cancel_a_fact(self, place):
        if self.truth.events:
            self.cancel(self.truth.events[place % len(self.truth.events)]["id"])

    def cancel(self, identity):
        self.truth.events = [fact for fact in self.truth.events if fact["id"] != identity]
        with self.clock():
            self.ledger.cancel(identity, reason="it did not happen")

    @rule(whole_last_day=st.booleans(), place=pick)
    def cancel_prices(self, whole_last_day, place):
        rows = self.truth.prices
        row, last = rows[place % len(rows)], max(row["date"] for row in rows)
        if whole_last_day and last > LAUNCH:
            identity, self.truth.prices = f"prices:{last}", [row for row in rows if row["date"] != last]
        else:
            identity, self.truth.prices = (
                f"price:{row['security']}:{row['date']}",
                [r for r in rows if r is not row],
            )
        with self.clock():
            self.ledger.cancel(identity, reason="no trade")

    @rule(restate=st.booleans())
    def run(self, restate):
        before = everything_published(self.ledger)[:2]
        try:
            with self.clock():
                self.ledger.run(restate="late facts" if restate else None, despite="toy data")
        except RestatementNeededError as refusal:
            assert not restate and refusal.restatements
            # One launch's restatement never stops another, so only the held ones must stand still.
            held = {family_of(each.index) for each in refusal.restatements}
            assert rows_of(held, everything_published(self.ledger)[:2]) == rows_of(held, before)
        except CalculationError as error:
            self.cancel(impossible_fact(error))
            self.run(restate)
        if not restate:
            after = everything_published(self.ledger)[:2]
            assert all(set(old) <= set(new) for old, new in zip(before, after, strict=True))
        self.note_answers()

    def teardown(self):
        if self.ledger is None:
            return
        self.run(restate=True)
        assert everything_published(self.ledger) == everything_published(self.truth.calculate(RULEBOOKS))
        known = self.ledger._known()
        for position, answer in self.answers:
            assert everything_published(self.ledger, known_at=position) == answer
            instant = known.recording(position).at
            # Commands in the same instant cannot be told apart by time, so the last of them answers.
            if position == known.position or known.recording(position + 1).at > instant:
                assert everything_published(self.ledger, known_at=instant) == answer
        self.ledger.verify()


TestDesk = Desk.TestCase
TestDesk.settings = settings(max_examples=10, stateful_step_count=14)


def test_a_launch_that_a_correction_does_not_touch_goes_on_while_the_others_are_refused():
    desk = Desk()
    desk.open_the_ledger(seed=14)
    desk.correct(place=1745, table="prices")
    desk.record_more_days(days=1)
    desk.run(restate=False)
    last = {name: desk.ledger.levels(name)[-1].date for name in ("all-cap", "global-100")}
    assert last == {"all-cap": DAYS[12], "global-100": DAYS[13]}
    desk.teardown()


def test_what_was_known_at_a_time_survives_a_clock_that_steps_back(ledger):
    market, chance = WildMarket(1, companies=6, facts=0), random.Random(1)
    noon = datetime(2030, 1, 1, 12, tzinfo=UTC)
    with freeze_time(noon):
        ledger.record(*filter(None, market.tables()))
        launch_all(ledger, ["all-cap"])
        ledger.run(despite="toy data")
    at_noon = ledger.levels()
    held = chance.choice(ledger.show("all-cap").constituents).security
    with freeze_time(noon - timedelta(hours=1)):
        ledger.record([{"kind": "split", "security": held, "effective": DAYS[-3], "new": 2, "held": 1}])
        ledger.run(restate="a late split", despite="toy data")
    assert ledger.levels() != at_noon
    assert ledger.levels(known_at=noon) == at_noon
    assert ledger.levels(known_at=noon - timedelta(minutes=30)) == []
    assert ledger.levels(known_at=noon + timedelta(seconds=1)) == ledger.levels()
