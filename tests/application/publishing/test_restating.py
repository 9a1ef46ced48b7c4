from datetime import date

import pytest

from groundrules import CalculationError, RestatementNeededError
from groundrules.application.calculation.inputs import Inputs
from groundrules.domain import index_days
from support.markets.small_market import PRICES, SECURITIES, SPLIT, levels, start


def test_a_late_split_is_refused_with_its_effect_and_then_restated(ledger):
    start(ledger).run(despite="toy data")
    published = ledger.position
    ledger.record([SPLIT])
    with pytest.raises(RestatementNeededError) as refusal:
        ledger.run(despite="toy data")
    (effect,) = refusal.value.restatements
    assert (effect.index, effect.first_day, effect.membership) == ("all-cap", date(2024, 1, 4), [])
    assert effect.largest_difference_bp == pytest.approx((1 - 670 / 1030) * 10_000)
    assert levels(ledger) == [1000, 1010, 670, 690]

    ledger.run(restate="the split came late", despite="toy data")
    assert levels(ledger) == [1000, 1010, 1030, 1050]
    assert levels(ledger, known_at=published) == [1000, 1010, 670, 690]
    # A position inside the restatement's commit was never seen by anyone.
    assert levels(ledger, known_at=ledger.log(kind="restated")[0].position) == [1000, 1010, 670, 690]


def test_a_late_deletion_shows_the_membership_change(ledger):
    start(ledger, SPLIT).run(despite="toy data")
    ledger.record([{"kind": "deletion", "security": "ASH", "effective": "2024-01-03"}])
    with pytest.raises(RestatementNeededError, match="ASH is now removed on 2024-01-03"):
        ledger.run(despite="toy data")


@pytest.mark.parametrize(
    "late",
    [
        {"kind": "share_change", "security": "ASH", "effective": "2024-01-03", "shares": 101},
        {"date": "2024-01-03", "base": "EUR", "quote": "USD", "rate": 1.1},
        {"date": "2024-01-03", "security": "YEW", "price": 5},
        SECURITIES[0] | {"name": "Ash plc"},
    ],
)
def test_a_late_fact_that_changes_nothing_published_just_goes_on(ledger, late):
    start(ledger, SPLIT).run(through="2024-01-04", despite="toy data")
    ledger.record([late], correct="late")
    result = ledger.run(despite="toy data")
    assert (result.days, result.restatements) == (1, [])
    assert levels(ledger) == [1000, 1010, 1030, 1050]


def test_a_restatement_covers_every_published_day_whatever_through_says(ledger):
    start(ledger).run(despite="toy data")
    ledger.record([SPLIT])
    ledger.run(through="2024-01-03", restate="late", despite="toy data")
    assert levels(ledger) == [1000, 1010, 1030, 1050]


def test_a_late_impossible_fact_restates_nothing(ledger):
    start(ledger).run(despite="toy data")
    payout = {"kind": "special_dividend", "security": "ASH", "effective": "2024-01-05", "amount": 11}
    ledger.record([SPLIT, payout])
    with pytest.raises(CalculationError, match=r"(?s)from 11 to 0.*Nothing was restated"):
        ledger.run(restate="late", despite="toy data")
    assert levels(ledger) == [1000, 1010, 670, 690]


def test_cancelling_a_mistyped_days_prices_withdraws_its_levels(ledger):
    start(ledger, SPLIT).record([PRICES[-1] | {"date": "2024-01-15"}])
    ledger.run(despite="toy data")
    assert len(ledger.levels()) == 10
    ledger.cancel("prices:2024-01-15", reason="meant the 5th")
    with pytest.raises(RestatementNeededError, match="levels from 2024-01-08 are withdrawn"):
        ledger.run(despite="toy data")
    ledger.run(restate="mistyped date", despite="toy data")
    assert levels(ledger) == [1000, 1010, 1030, 1050]
    assert ledger.run(despite="toy data").days == 0


def test_one_more_day_reads_only_that_day(ledger, monkeypatch):
    start(ledger, SPLIT).record([PRICES[-1] | {"date": "2024-12-30"}])
    ledger.run(despite="toy data")
    ledger.record([PRICES[-1] | {"date": "2024-12-31", "price": 37}])
    read, original = [], Inputs.day
    monkeypatch.setattr(Inputs, "day", lambda self, day: read.append(day) or original(self, day))
    ledger.run(despite="toy data")
    assert set(read) == {index_days.shift(date(2024, 12, 30), 1)}
    assert levels(ledger)[-1] == 1070


def test_cancelling_a_price_of_an_open_day_is_not_late_but_cancelling_its_fact_is(ledger):
    ledger.record([SECURITIES[2] | {"icb_legacy": "9500"}], PRICES, [SPLIT | {"effective": "2024-01-05"}])
    ledger.record([{"date": "2024-01-02", "base": "GBP", "quote": "USD", "rate": 1.25}])
    ledger.launch("bbc-30", on="2024-01-04", despite="toy data")
    ledger.live([("2024-01-05T12:00:00Z", "OAK", 18)], replay=True, despite="toy data")
    assert not any("published" in w for w in ledger.cancel("price:OAK:2024-01-05", reason="early").warnings)
    assert any("published" in w for w in ledger.cancel("S1", reason="wrong day").warnings)
