"""Measures what a price file's previous closes, highs and lows add to the race.

    python benchmarks/check_evidence.py

The race is `record`, `launch`, `run` and `levels` on 3,000 lines over 2,520 days. It is run in turns on the
plain file, on a copy with the three columns, and on that copy with the columns ignored.
"""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import polars
from measure import NOTHING, groundrules, in_turns, ratio, report, spread
from run import RACE_ROUNDS, calculate, market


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


def race(folder, prices, *flags):
    db = folder / "evidence.db"
    steps = calculate(db, [folder / "securities.csv", prices, *flags], ["global-100"])
    return sum(steps, NOTHING) + groundrules(db, "levels", "--format", "csv")


def main():
    folder = market(3000, 2520, 0)
    # In another process, or every command would inherit this one's peak of memory.
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        longer = pool.submit(with_evidence, shorter := folder / "prices.csv").result()
    ignoring = [f"--ignore={name}" for name in ("previous_close", "high", "low")]
    plain, ignored, used = in_turns(
        partial(race, folder, shorter),
        partial(race, folder, longer, *ignoring),
        partial(race, folder, longer),
        rounds=RACE_ROUNDS,
    )
    report(f"The race on a file of {shorter.stat().st_size / 1e6:.0f} MB", spread(plain))
    report(f"... with the columns, {longer.stat().st_size / 1e6:.0f} MB", spread(used))
    report("... over the plain file", ratio(used, plain))
    report("... over the same file with the columns ignored", ratio(used, ignored))


if __name__ == "__main__":
    main()
