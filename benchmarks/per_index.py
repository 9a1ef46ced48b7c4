"""What each extra index costs: one market is run with one index and with many, and the difference is divided.

Costs are CPU seconds, so other work on the machine hardly moves them.
"""

import argparse
import gc
import tempfile
import time
from pathlib import Path

from groundrules import Ledger
from groundrules.adapters.demo.market import invent

SPARE_DAYS = 5


def cpu_seconds(act):
    began = time.process_time()
    act()
    return time.process_time() - began


def costs(market, rulebook, count):
    with tempfile.TemporaryDirectory() as name:
        path = Path(name) / "ledger.db"
        with Ledger(path, by="benchmark") as ledger:
            ledger._record(market.batch(), by=None, correct=None)
            names = [f"index-{number}" for number in range(count)]
            seconds = {
                "launch": cpu_seconds(
                    lambda: [ledger.launch(rulebook, on=market.days[0], as_=n) for n in names]
                ),
                "run the history": cpu_seconds(lambda: ledger.run(through=market.days[-SPARE_DAYS - 1])),
            }
            # A run replays up to five days from its checkpoint, so five in turn give the true mean.
            daily = [
                cpu_seconds(lambda day=day: ledger.run(through=day)) for day in market.days[-SPARE_DAYS:]
            ]
            seconds["run one more day"] = sum(daily) / SPARE_DAYS
            seconds["follow the history into a read model"] = cpu_seconds(ledger.rebuild)
            seconds["verify the history"] = cpu_seconds(ledger.verify)
        sizes = {"ledger": path.stat().st_size, "read model": Path(f"{path}.read").stat().st_size}
    return seconds, sizes


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--securities", type=int, default=3000)
    parser.add_argument("--days", type=int, default=260)
    parser.add_argument("--extra", type=int, default=50, help="how many indices to add to the first")
    parser.add_argument("--rulebook", default="global-100")
    given = parser.parse_args()
    # As the command line sets it.
    gc.set_threshold(200_000, 20, 100)
    costs(invent(companies=150, days=10), given.rulebook, 1)
    market = invent(companies=given.securities, days=given.days)
    (one, small), (many, large) = (costs(market, given.rulebook, count) for count in (1, 1 + given.extra))
    print("| job | with one index | each extra index |\n|---|---|---|")
    for job in one:
        print(f"| {job} | {one[job]:.2f} s | {(many[job] - one[job]) / given.extra:.4f} s |")
    for file in small:
        each = (large[file] - small[file]) / given.extra
        print(f"| {file} | {small[file] / 1e6:.1f} MB | {each / 1e6:.2f} MB |")


if __name__ == "__main__":
    main()
