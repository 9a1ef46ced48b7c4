"""The edges of a real-time day and of its values, on the market of live_market.py."""

import pytest

from groundrules import InputError
from groundrules.adapters.rulebooks.loading import rulebook_from
from support.markets.live_market import EVE, SECURITIES, closes, firm, launch, rate, replay, start, tick


def test_a_tick_at_the_closing_instant_is_in_the_last_value(ledger):
    ticks = [*firm("20:09:50"), tick("20:10:00", "AAA", 101)]  # 21:10 in London.
    assert replay(start(ledger), ticks) == [("20:10:00", 1005, "FIRM")]


def test_a_tick_at_a_close_after_midnight_is_of_the_day_before(ledger):
    ledger.record(SECURITIES[:1], closes(EVE)[:1])
    hours = {"open": "09:00 Europe/London", "close": ["20:00 America/Los_Angeles"]}
    keys = {"extends": "all-cap", "hours": hours, "real_time": {"every_seconds": 15}}
    ledger.launch(rulebook_from(keys, "late"), on=EVE)
    ticks = [tick("03:00:00", "AAA", 101, "2024-07-10")]
    assert replay(ledger, ticks) == [("03:00:00", 1010, "FIRM")]


def test_ticks_of_the_following_day_are_refused(ledger):
    with pytest.raises(InputError, match="2024-07-10"):
        start(ledger).live([tick("00:00:00", "AAA", 101, "2024-07-10")], replay=True)


def test_the_latest_rate_wins_whichever_way_round_it_ticked(ledger):
    rates = [
        rate("14:00:02", "EUR/USD", 1.3),
        rate("14:00:03", "USD/EUR", 0.5),
        rate("14:00:04", "EUR/USD", 1.4),
    ]
    # BBB's EUR 24m go from USD 30m to 33.6m.
    assert replay(start(ledger), [*firm("14:00:01"), *rates]) == [("14:00:15", 1036, "FIRM")]


def test_a_value_that_nothing_moved_is_the_close_to_the_last_bit(ledger):
    ledger.record([SECURITIES[0] | {"shares": 1}], closes(EVE, aaa=9)[:1])
    launch(ledger)  # In binary, 9 / (9 / 1000) is not 1000.
    assert [value.level for value in ledger.live([tick("14:00:01", "AAA", 9)], replay=True).values] == [1000]
