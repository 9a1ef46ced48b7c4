"""Times a day's work, and `check`, on a desk that records and publishes daily, as its ledger grows older.

    python benchmarks/ageing_desk.py [YOUNG_DAYS]

The ledger is timed after that many days, by default 140, and after ten times as many. The aim is that
neither job then takes more than 1.5 times as long. A second desk also corrects one of yesterday's closes
each day, and restates. Times are CPU seconds in one process, so that starting Python does not hide growth.
"""

import sys
import time
from statistics import median

from measure import FOLDER, remove_ledger, report

from groundrules import Ledger
from groundrules.adapters.demo.market import invent

LINES, AGEING, DAYS_TIMED, MOST_GROWTH = 30, 10, 20, 1.5


def cpu_seconds(db, job, *arguments):
    """A job's time on a ledger that is opened afresh, as each command opens it."""
    started = time.process_time()
    with Ledger(db) as ledger:
        job(ledger, *arguments)
    return time.process_time() - started


def days_work(ledger, market, day, yesterday):
    """Record a day's closes, rates and facts, correct a close of `yesterday` if given, and publish."""
    today = market.between(day, day)
    facts = [event for event in market.events if event["effective"] == day]
    ledger.record(today.price_rows(), today.rates, *filter(None, [facts]))
    if yesterday:
        close = market.between(yesterday, yesterday).price_rows()[0]
        ledger.record([close | {"price": close["price"] * 1.001}], correct="The vendor sent it again")
    ledger.publish(restate=yesterday and "A close was corrected", despite="benchmark")


def age(young, *, corrects):
    market = invent(companies=LINES, days=young * AGEING, pace=0)
    remove_ledger(db := FOLDER / "ageing.db")
    first = market.between(market.days[0], market.days[0])
    with Ledger(db) as ledger:
        ledger.record(market.securities, market.withholding, first.rates, first.price_rows())
        ledger.launch("all-cap", on=market.days[0], despite="benchmark")
    times = {"a day's work": {young: [], young * AGEING: []}, "check": {young: [], young * AGEING: []}}
    for number, day in enumerate(market.days[1:], 1):
        seconds = cpu_seconds(db, days_work, market, day, market.days[number - 1] if corrects else None)
        for days in (young, young * AGEING):
            if days - DAYS_TIMED <= number < days:
                times["a day's work"][days].append(seconds)
                times["check"][days].append(cpu_seconds(db, Ledger.check))
    remove_ledger(db)
    desk = f"{LINES} lines{', yesterday corrected daily' * corrects}"
    for job, by_age in times.items():
        early, late = map(median, by_age.values())
        growth = f"{late / early:.2f} times as long (the aim is at most {MOST_GROWTH})"
        report(
            f"{desk}: {job}",
            f"{early:.3f} s after {young} days, {late:.3f} s after {young * AGEING:,}: {growth}",
        )


if __name__ == "__main__":
    FOLDER.mkdir(parents=True, exist_ok=True)
    for corrects in (False, True):
        age(int(sys.argv[1]) if sys.argv[1:] else 140, corrects=corrects)
