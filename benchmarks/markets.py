"""Writes a seeded market as files. It runs as its own process, so that its memory is not measured."""

import argparse
import csv
import random
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from groundrules.adapters.demo.companies import CompanyMaker
from groundrules.adapters.demo.market import invent
from groundrules.domain import index_days

SPARE_DAYS = 5
"""Days kept in files of their own, to be recorded one at a time."""


def write_rows(path, rows):
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)) or ["kind"])
        writer.writeheader()
        writer.writerows(rows)


def price_table(days, tickers, prices, volumes=None):
    day, line = (~np.isnan(prices.T)).nonzero()
    columns = {
        "date": pl.Series(days).gather(day),
        "security": pl.Series(tickers, dtype=pl.Categorical).gather(line),
        "price": prices[line, day],
    }
    return pl.DataFrame(columns if volumes is None else columns | {"volume": volumes[line, day].astype(int)})


def eventful(folder, securities, days, keep_every):
    """Several currencies, volumes and every kind of corporate action."""
    market = invent(companies=securities, days=days + SPARE_DAYS, start=date(2014, 1, 2))
    routine = ("dividend", "share_change")
    events = [e for n, e in enumerate(market.events) if e["kind"] not in routine or n // 2 % keep_every == 0]
    write_rows(folder / "securities.csv", market.securities)
    write_rows(folder / "withholding.csv", market.withholding)
    spans = {"": slice(days)} | {f"day{n}-": slice(days + n, days + n + 1) for n in range(SPARE_DAYS)}
    for prefix, span in spans.items():
        first, last = market.days[span][0], market.days[span][-1]
        write_rows(folder / f"{prefix}events.csv", [e for e in events if first <= e["effective"] <= last])
        write_rows(folder / f"{prefix}rates.csv", [r for r in market.rates if first <= r["date"] <= last])
        table = price_table(
            market.days[span], market.tickers, market.prices[:, span], market.volumes[:, span]
        )
        table.write_csv(folder / f"{prefix}prices.csv")


def plain(folder, securities, days):
    """Dollar prices and fixed shares: all that a backtester can be given."""
    noise, founder = np.random.default_rng(1), CompanyMaker(random.Random(1))
    tickers = sorted(founder.name()[0] for _ in range(securities))
    dates = list(index_days.index_days(date(2014, 1, 2), date(2060, 1, 1)))[:days]
    walks = noise.normal(0.0002, 0.015, (securities, days)).cumsum(axis=1)
    prices = (noise.uniform(20, 250, (securities, 1)) * np.exp(walks)).round(4)
    shares = noise.lognormal(18, 1.2, securities).round().astype(int).tolist()
    rows = zip(tickers, shares, strict=True)
    write_rows(
        folder / "securities.csv",
        [{"security": ticker, "currency": "USD", "country": "US", "shares": n} for ticker, n in rows],
    )
    price_table(dates, tickers, prices).write_csv(folder / "prices.csv")


def dividends(folder, count):
    """Quarterly dividends of the securities in the folder, for as many years as it takes."""
    tickers, noise = pl.read_csv(folder / "securities.csv", infer_schema=False)["security"], random.Random(1)
    dates = list(index_days.index_days(date(2014, 1, 3), date(2060, 1, 1)))
    rows = [
        {
            "kind": "dividend",
            "security": tickers[line],
            "effective": dates[quarter * 65 + line % 65],
            "amount": round(noise.uniform(0.05, 0.5), 4),
        }
        for quarter, line in (divmod(number, len(tickers)) for number in range(count))
    ]
    write_rows(folder / "dividends.csv", rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("securities", type=int)
    parser.add_argument("days", type=int)
    parser.add_argument(
        "keep_every", type=int, help="keep one routine event in so many; 0 for a plain market"
    )
    parser.add_argument("--dividends", type=int, help="write only a file of so many dividends")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    if arguments.dividends:
        dividends(arguments.folder, arguments.dividends)
    elif arguments.keep_every:
        eventful(arguments.folder, arguments.securities, arguments.days, arguments.keep_every)
    else:
        plain(arguments.folder, arguments.securities, arguments.days)
    (arguments.folder / "complete").touch()
