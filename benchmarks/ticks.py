"""Ticks a second for the whole `live --replay` process, with every built-in index running."""

import argparse
import os
import tempfile
from datetime import UTC, datetime, time
from pathlib import Path

import numpy as np
import polars as pl
from measure import groundrules, report

from groundrules import Ledger
from groundrules.adapters.demo.market import invent
from groundrules.domain import index_days

RULEBOOKS = ("all-cap", "bbc-30", "cnbc-300", "cnbc-300-2009", "global-100", "global-sector")
RATE_SHARE = 0.01


def prepare(db, securities):
    market = invent(companies=securities, days=3)
    with Ledger(db) as ledger:
        ledger.record(*market.tables())
        for rulebook in RULEBOOKS:
            ledger.launch(rulebook, on=market.days[0])
        ledger.run()
    return market


def write_ticks(path, market, count, opens, minutes):
    """Each tick has its own microsecond, and one in a hundred is a rate."""
    noise = np.random.default_rng(1)
    rates = [row for row in market.rates if row["date"] == market.days[-1]]
    is_rate = noise.random(count) < RATE_SHARE
    line = noise.choice((~np.isnan(market.prices[:, -1])).nonzero()[0], count)
    pair, move = noise.integers(len(rates), size=count), noise.normal(1, 0.002, count)
    times = int(opens.timestamp() * 1e6) + np.sort(noise.integers(minutes * 60_000_000, size=count))
    quoted = pl.DataFrame(rates)[pair]
    pl.select(
        time=pl.Series(times).cast(pl.Datetime("us")).dt.strftime("%Y-%m-%dT%H:%M:%S%.6fZ"),
        security=pl.when(pl.Series(~is_rate)).then(pl.Series(market.tickers).gather(line)),
        price=pl.when(pl.Series(~is_rate)).then(pl.Series(market.prices[line, -1] * move).round(4)),
        base=pl.when(pl.Series(is_rate)).then(quoted["base"]),
        quote=pl.when(pl.Series(is_rate)).then(quoted["quote"]),
        rate=pl.when(pl.Series(is_rate)).then((quoted["rate"] * move).round(6)),
    ).write_csv(path)


def processor_seconds():
    times = os.times()
    return times.children_user + times.children_system


def measure(folder, securities, count, minutes):
    db, ticks, values = folder / "ticks.db", folder / "ticks.csv", folder / "values.csv"
    market = prepare(db, securities)
    opens = datetime.combine(index_days.shift(market.days[-1], 1), time(2), UTC)
    write_ticks(ticks, market, count, opens, minutes)
    size = db.stat().st_size
    before = processor_seconds()
    cost = groundrules(db, "live", ticks, "--replay", "--format", "csv", output=values)
    busy = processor_seconds() - before
    published = values.read_text().splitlines()[1:]
    report(
        f"`live --replay`: {count:,} ticks over {minutes:,} minutes, {securities:,} securities, "
        f"{len(published):,} values",
        f"{count / cost.seconds:,.0f} ticks a second ({cost.seconds:.1f} s, {busy:.1f} s of processor time)",
    )
    report("The ledger's growth", f"{(db.stat().st_size - size) / count:.0f} bytes a tick")
    show = groundrules(db, "show", "cnbc-300", "--at", published[-1].partition(",")[0])
    report("`show --at` the last value", f"{show.seconds:.2f} s")
    report("`verify`", f"{groundrules(db, 'verify').seconds:.1f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--securities", type=int, default=10_000)
    parser.add_argument("--ticks", type=int, default=2_000_000)
    parser.add_argument(
        "--minutes", type=int, default=390, help="how long the ticks last; 1150 is a whole day"
    )
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(scratch), arguments.securities, arguments.ticks, arguments.minutes)
