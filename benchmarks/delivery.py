"""Times one day's `publish --out` for the 57 indices of the large market, beside the last release's.

    python benchmarks/delivery.py [SECURITIES DAYS] [--reuse]

Each program prepares its own ledgers, which takes minutes. `--reuse` takes those of an earlier run, unless
the version of the rules, the checks or the read model has changed since.
"""

import compileall
import os
import re
import shutil
import sys
from datetime import date
from functools import partial

from measure import (
    CHECKOUT,
    FOLDER,
    RELEASE,
    groundrules,
    in_turns,
    ratio,
    released,
    remove_ledger,
    report,
    spread,
)
from run import DESPITE, FIRST_DAY, RULEBOOKS, copy_ledger, files_of, market

from groundrules.application.calculation.snapshots import RULES_VERSION
from groundrules.application.checks.saved_scans import CHECKS_VERSION
from groundrules.domain import index_days
from groundrules.projections.read_model import schema

OURS = f"ours-{RULES_VERSION}-{CHECKS_VERSION}-{schema.VERSION}"
# The checks run as on any day, but every index goes out. The release had no need to be told so.
PROGRAMS = {OURS: (groundrules, DESPITE), RELEASE: (released, ())}


def nights(days):
    """The days to publish. Before a review, most indices have a pro forma file and look further ahead."""
    first = date.fromisoformat(FIRST_DAY)
    year = index_days.shift(first, days - 100).year
    return {
        "a review to come": index_days.on_or_after(date(year, 3, 3)),
        "an ordinary day": index_days.on_or_after(date(year, 4, 3)),
        "the last day with closes": index_days.shift(first, days - 1),
    }


def prepare(folder, name, data, days):
    """Leave a ledger in the folder for each day, published up to the day before."""
    (program, despite), db = PROGRAMS[name], folder / f"{name}.db"
    remove_ledger(db)
    program(db, "record", *files_of(data))
    for rulebook in RULEBOOKS:
        program(db, "launch", rulebook, "--on", FIRST_DAY, *despite)
    for day in days:
        program(db, "run", "--through", index_days.shift(day, -1), *despite)
        copy_ledger(db, f"{name}-{day}.db")
    remove_ledger(db)


def publish(folder, name, day):
    (program, despite), out = PROGRAMS[name], folder / f"{name}-outbox"
    shutil.rmtree(out, ignore_errors=True)
    db = copy_ledger(folder / f"{name}-{day}.db", "copy.db")
    # Or the command's first commit would wait for the whole copy to reach the disk.
    os.sync()
    return program(db, "publish", "--through", day, "--out", out, *despite)


def main(securities=10_000, days=2600, *, reuse):
    compileall.compile_dir(CHECKOUT, quiet=1, rx=re.compile(r"/(\.|build/|tests/)"))
    (folder := FOLDER / f"delivery-{securities}-{days}").mkdir(parents=True, exist_ok=True)
    timed = nights(days)
    for name in PROGRAMS:
        if not (reuse and (folder / f"{name}-{max(timed.values())}.db.read").exists()):
            prepare(folder, name, market(securities, days), timed.values())
    for night, day in timed.items():
        ours, earlier = in_turns(*(partial(publish, folder, name, day) for name in PROGRAMS))
        sizes = [path.stat().st_size for path in (folder / f"{OURS}-outbox").iterdir()]
        report(
            f"publish --out, {securities:,} securities, {days:,} days, {night}: "
            f"{len(sizes)} files of {sum(sizes) / 1e6:.1f} MB",
            f"{spread(ours)}: {ratio(ours, earlier)} of {RELEASE}'s time",
        )
        report(f"... {RELEASE}", spread(earlier))
    remove_ledger(folder / "copy.db")


if __name__ == "__main__":
    main(*(int(each) for each in sys.argv[1:] if each != "--reuse"), reuse="--reuse" in sys.argv)
