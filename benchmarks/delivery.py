"""Times one day's `publish --out` beside a plain `publish`, for the 57 indices of the large market.

    python benchmarks/delivery.py [SECURITIES DAYS]

It times an ordinary day, and one on which most indices have a review to come and so a pro-forma file.
"""

import shutil
import sys
from datetime import date
from functools import partial

from measure import FOLDER, groundrules, in_turns, ratio, remove_ledger, report, spread
from run import FIRST_DAY, RULEBOOKS, copy_ledger, files_of, market, record

from groundrules.domain import index_days

OUT = FOLDER / "delivery"
# The checks run as on any day, but every index goes out.
DESPITE = "--despite", "benchmark"


def publish(db, day, *flags):
    shutil.rmtree(OUT, ignore_errors=True)
    return groundrules(copy_ledger(db, "copy.db"), "publish", "--through", day, *DESPITE, *flags)


def main(securities=10_000, days=2600):
    folder = market(securities, days)
    record(db := folder / "delivery.db", files_of(folder))
    for rulebook in RULEBOOKS:
        groundrules(db, "launch", rulebook, "--on", FIRST_DAY, *DESPITE)
    year = index_days.shift(date.fromisoformat(FIRST_DAY), days - 100).year
    for name, month in (("a review to come", 3), ("an ordinary day", 4)):
        day = index_days.on_or_after(date(year, month, 3))
        groundrules(db, "run", "--through", index_days.shift(day, -1), *DESPITE)
        plain, delivering = in_turns(partial(publish, db, day), partial(publish, db, day, "--out", OUT))
        sizes = [path.stat().st_size for path in OUT.iterdir()]
        report(f"57 indices, {securities:,} securities, {name}: publish", spread(plain))
        report(
            f"... publish --out, {len(sizes)} files of {sum(sizes) / 1e6:.1f} MB",
            f"{spread(delivering)}: {ratio(delivering, plain)} times as long",
        )
    remove_ledger(db.with_name("copy.db"))


if __name__ == "__main__":
    FOLDER.mkdir(parents=True, exist_ok=True)
    main(*map(int, sys.argv[1:]))
