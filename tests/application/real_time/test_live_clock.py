"""Time from a clock, and the hours of the built-in rulebooks."""

import itertools
import threading
from datetime import date, timedelta

import pytest

from groundrules import InputError
from groundrules.adapters.demo.market import invent
from groundrules.adapters.ticks.rows import TickReader
from groundrules.application.real_time.session import Session
from support.markets.live_market import brief, faults, instant, tick


class Script:
    """An inbox and a clock. Waiting moves the clock on, and ticks arrive at stated times."""

    def __init__(self, starts, ends, *arrivals):
        self.now, self.ends, self.ended = instant(starts), instant(ends), False
        self.arrivals = [(instant(clock), TickReader("script").item(row)) for clock, row in arrivals]
        self.published_at = []

    def collect(self, seconds):
        self.now += timedelta(seconds=seconds)
        self.ended = self.now >= self.ends
        due = [row for time, row in self.arrivals if time <= self.now]
        del self.arrivals[: len(due)]
        return due

    def run(self, ledger):
        values = []

        def seen(batch):
            values.extend(batch)
            self.published_at += [self.now] * len(batch)

        report = Session(ledger._model(), "script", by="test", on_values=seen).follow(self, lambda: self.now)
        assert faults(ledger) == []
        return values, report


def test_a_quiet_feed_gets_its_values_on_time(trio):
    script = Script("14:00:01", "14:00:50", ("14:00:20", tick("14:00:20", "AAA", 101)))
    values, _ = script.run(trio)
    assert [level for _, level, _ in brief(values)] == [1000, 1005, 1005, 1005]
    assert script.published_at == [value.time for value in values]
    assert values[-1].time == instant("14:01:00")


def test_a_tick_waits_for_its_time_and_a_late_one_counts_next(trio):
    arrivals = [
        ("14:00:02", tick("14:00:31", "AAA", 102)),
        ("14:00:03", tick("14:00:03", "AAA", 101)),
        ("14:00:16", tick("14:00:14", "BBB", 41)),
    ]
    values, report = Script("14:00:01", "14:00:17", *arrivals).run(trio)
    assert brief(values) == [
        ("14:00:15", 1005, "PART"),
        ("14:00:30", 1012.5, "FIRM"),
        ("14:00:45", 1017.5, "FIRM"),
    ]
    assert (report.late, report.out_of_order) == (1, 0)


def test_a_tick_far_ahead_is_reported_and_blocks_no_other(trio):
    arrivals = [("14:00:02", tick("14:02:00", "AAA", 102)), ("14:00:03", tick("14:00:03", "AAA", 101))]
    values, report = Script("14:00:01", "14:00:04", *arrivals).run(trio)
    assert ([value.level for value in values], report.early) == ([1005] * 7 + [1010], 1)


def test_it_waits_for_the_open_and_ends_at_the_close(trio):
    assert brief(Script("00:59:00", "01:00:01").run(trio)[0]) == [
        ("01:00:00", 1000, "PART"),
        ("01:00:15", 1000, "PART"),
    ]
    assert brief(Script("20:09:40", "23:00:00").run(trio)[0]) == [
        ("20:09:45", 1000, "PART"),
        ("20:10:00", 1000, "PART"),
    ]


def test_a_day_that_is_over_is_refused(trio):
    position = trio.position
    with pytest.raises(InputError, match="replay=True"):
        trio.live([], clock=lambda: instant("20:10:01"))
    assert trio.position == position


def test_a_feed_that_blocks_does_not_stop_the_beats(trio):
    seconds, unblocked = itertools.count(), threading.Event()

    def feed():
        unblocked.wait()
        yield tick("20:09:59", "AAA", 101)

    try:
        report = trio.live(feed(), clock=lambda: instant("20:09:25") + timedelta(seconds=10 * next(seconds)))
        assert brief(report.values) == [("20:09:45", 1000, "PART"), ("20:10:00", 1000, "PART")]
    finally:
        unblocked.set()


def test_an_error_in_the_feed_reaches_the_caller(trio):
    with pytest.raises(ZeroDivisionError):
        trio.live((1 / 0 for _ in "x"), clock=lambda: instant("14:00:01"))


# Opens, then closes, in UTC: bbc-30, cnbc-300-2009, cnbc-300, global-sector.
WINTER = ("00:30", "02:00", "02:00", "02:00"), ("21:10", "21:20", "21:10", "21:10")
ONLY_NEW_YORK_IN_SUMMER = WINTER[0], ("21:10", "21:20", "21:10", "20:10")
SUMMER = ("23:30", "01:00", "01:00", "01:00"), ("20:10", "20:20", "20:10", "20:10")
# Until 2007 London went first, so New York's 16:00 was 22:00 there.
ONLY_LONDON_IN_SUMMER = SUMMER[0], ("21:00", "20:20", "20:10", "21:10")
FAMILIES = ("bbc-30", "cnbc-300-2009", "cnbc-300", "global-sector")


@pytest.mark.parametrize(
    ("day", "hours"),
    [
        (date(2024, 3, 8), WINTER),
        (date(2024, 3, 11), ONLY_NEW_YORK_IN_SUMMER),
        (date(2024, 4, 1), SUMMER),
        (date(2024, 10, 28), ONLY_NEW_YORK_IN_SUMMER),
        (date(2024, 11, 4), WINTER),
        (date(2006, 3, 27), ONLY_LONDON_IN_SUMMER),
    ],
)
def test_hours_when_london_and_new_york_change_clocks(ledger, day, hours):
    eve = day - timedelta(days=3 if day.weekday() == 0 else 1)
    market = invent(companies=40, days=1, start=eve)
    ledger.record(market.securities, market.rates, market.price_rows())
    for family in FAMILIES:
        ledger.launch(family, on=eve, despite="toy data")
    opens = [instant(f"{clock}:00", day - timedelta(days=clock > "23")) for clock in hours[0]]
    closes = [instant(f"{clock}:00", day) for clock in hours[1]]
    minute, line = timedelta(minutes=1), (market.tickers[0], market.prices[0, 0])
    for edge in sorted({*opens, *closes}):
        ledger.live([(edge - minute, *line), (edge + minute, *line)], replay=True)
    for family, first, last in zip(FAMILIES, opens, closes, strict=True):
        values = ledger.live_values(family)
        assert (values[0].time, values[-1].time) == (first, last)
        times = first - timedelta(seconds=1), first, last, last + timedelta(seconds=1)
        statuses = [ledger.show(values[0].index, at=time).status for time in times]
        assert [status == "CLOSED" for status in statuses] == [True, False, False, True]
    assert faults(ledger) == []
