"""Measures what a price file's previous closes, highs and lows add to the race.

    python benchmarks/check_evidence.py

The race is `record`, `launch`, `run` and `levels` on 3,000 lines over 2,520 days. It is run on the plain
file and on a copy with the three columns, in turns.
"""

from functools import partial

import polars
from measure import NOTHING, groundrules, in_turns, median, ratio, report, spread
from run import calculate, market


def with_evidence(prices):
    """A copy of a price file in which each row has its line's last close, and a range of 1% either way."""
    path, price = prices.with_name("evidence.csv"), polars.col("price")
    if not path.exists():
        polars.read_csv(prices).with_columns(
            previous_close=price.shift(1).over("security"),
            high=(price * 1.01).round(2),
            low=(price * 0.99).round(2),
        ).write_csv(path)
    return path


def race(folder, prices):
    db = folder / "evidence.db"
    steps = calculate(db, [folder / "securities.csv", prices], ["global-100"])
    return sum(steps, NOTHING) + groundrules(db, "levels", "--format", "csv")


def main():
    folder = market(3000, 2520, 0)
    files = folder / "prices.csv", with_evidence(folder / "prices.csv")
    plain, evidence = in_turns(*(partial(race, folder, path) for path in files))
    for path, costs in zip(files, (plain, evidence), strict=True):
        report(f"The race on a {path.stat().st_size / 1e6:.0f} MB file, {path.name}", spread(costs))
    in_cpu = median(
        ours.cpu_seconds / theirs.cpu_seconds for ours, theirs in zip(evidence, plain, strict=True)
    )
    report("... with the columns, over without", f"{ratio(evidence, plain)} in time, {in_cpu:.2f} in CPU")


if __name__ == "__main__":
    main()
