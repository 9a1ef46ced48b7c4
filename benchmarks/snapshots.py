"""Times a desk's night: `record` of a screener's whole list of 6,800 rows, and then `publish`.

    python benchmarks/snapshots.py [ROWS DAYS]

The list is invented, in the layout of Nasdaq's screener. As in the real one, a fifth of its rows are no
ordinary shares or lack a cap, and each night brings some new counts, listings and departures.
"""

import json
import random
import sys
from datetime import date
from functools import partial

from measure import FOLDER, groundrules, in_turns, ratio, remove_ledger, report, spread
from run import copy_ledger

from groundrules.domain import index_days

FIRST_DAY = date(2025, 9, 2)
"""No US holiday falls in the 41 weekdays from here, and a review does."""
RULEBOOK = """name = "US 500"
parent = "geis-2023"
countries = ["US"]
selection = { policy = "buffered", seats = 500, join_rank = 450, stay_rank = 550 }
review = { months = [3, 6, 9, 12], ranked_at = "month-end-before" }
"""
SORTS = {"Common Stock": 80, "6.5% Series A Preferred Stock": 7, "Warrant": 6, "5% Notes due 2061": 2, "": 5}
"""What a name ends in, with its part of the rows in percent. The last sort has no cap."""
NEW_LISTINGS, DEPARTURES = 4, 3
CHANCE_OF_A_NEW_COUNT = 1 / 63


def new_line(dice, number):
    (sort,) = dice.choices(list(SORTS), list(SORTS.values()))
    price = round(dice.lognormvariate(3.3, 0.8) + 1, 2)
    shares = round(min(dice.lognormvariate(20.5, 1.8), 2e12) / price) + 1000
    name = f"Company {number} Inc. {sort or 'Common Stock'}"
    return {"symbol": f"S{number}", "name": name, "price": price, "shares": shares * bool(sort)}


def row(dice, line):
    """Move a line on by a day, and give its row."""
    before = line["price"]
    line["price"] = price = max(round(before * dice.lognormvariate(0, 0.015), 2), 0.5)
    if dice.random() < CHANCE_OF_A_NEW_COUNT:
        line["shares"] = round(line["shares"] * dice.uniform(0.99, 1.02))
    return {
        "symbol": line["symbol"],
        "name": line["name"],
        "lastsale": f"${price:.2f}",
        "netchange": f"{price - before:.2f}",
        "pctchange": f"{price / before - 1:.3%}",
        "volume": str(dice.randrange(100_000, 2_000_000)),
        "marketCap": f"{round(line['shares'] * price)}.00",
        "country": "United States",
        "ipoyear": "",
        "industry": "Computer Manufacturing",
        "sector": "Technology",
        "url": f"/market-activity/stocks/{line['symbol'].lower()}",
    }


def write_lists(folder, rows, days):
    """Write each night's list, and give its day and path."""
    dice = random.Random(1)
    lines = [new_line(dice, number) for number in range(rows)]
    for age in range(days):
        day = index_days.shift(FIRST_DAY, age)
        (path := folder / f"{day}.json").write_text(json.dumps([row(dice, line) for line in lines]))
        yield day, path
        small = [line for line in lines if line["shares"] * line["price"] < 1e8]
        for line in dice.sample(small, DEPARTURES):
            lines.remove(line)
        lines += [new_line(dice, rows + age * NEW_LISTINGS + each) for each in range(NEW_LISTINGS)]


def record(db, day, path):
    return groundrules(db, "record", path, "--date", day, "--currency", "USD")


def night(db, day, path):
    """The cost of one night's two commands."""
    # The gate does all its work. Invented closes may raise a finding, which must not stop the clock.
    return record(db, day, path) + groundrules(db, "publish", "--despite", "invented data")


def night_on_a_copy(db, day, path):
    return night(copy_ledger(db, "copy.db"), day, path)


def main(rows=6800, days=41):
    (folder := FOLDER / "snapshots").mkdir(parents=True, exist_ok=True)
    remove_ledger(db := folder / "desk.db")
    (rulebook := folder / "us-500.toml").write_text(RULEBOOK)
    first, second, *others, last = write_lists(folder, rows, days)
    report(f"The first snapshot of {rows:,} rows", record(db, *first))
    groundrules(db, "launch", rulebook, "--on", FIRST_DAY, "--despite", "invented data")
    young = copy_ledger(db, "young.db")
    for each in (second, *others):
        night(db, *each)
    early, late = in_turns(partial(night_on_a_copy, young, *second), partial(night_on_a_copy, db, *last))
    report("... day 2: record and publish", spread(early))
    report(f"... day {days}", f"{spread(late)}: {ratio(late, early)} times as long")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
