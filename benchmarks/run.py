"""Runs the benchmarks, or those named, and prints a row of a table for each figure.

Markets and ledgers go in build/bench, or in $BENCH_FOLDER. They take about 5 GB.
"""

import compileall
import os
import re
import sys
import tomllib
from pathlib import Path

from measure import NOTHING, PROGRAM, groundrules, median, process, remove_ledger, report, script

CHECKOUT = Path(__file__).resolve().parent.parent
FOLDER = Path(os.environ.get("BENCH_FOLDER", CHECKOUT / "build" / "bench"))
RULEBOOKS = ("all-cap", "bbc-30", "cnbc-300", "cnbc-300-2009", "global-100", "global-sector")
FIRST_DAY = "2014-01-02"


def market(securities, days, keep_every=1):
    folder = FOLDER / f"market-{securities}-{days}-{keep_every}"
    if not (folder / "complete").exists():
        script("markets.py", folder, securities, days, keep_every)
    return folder


def calculate(db, files, rulebooks, day):
    """The costs of recording, launching and running, in a new ledger."""
    remove_ledger(db)
    recording = groundrules(db, "record", *files)
    launching = sum((groundrules(db, "launch", rulebook, "--on", day) for rulebook in rulebooks), NOTHING)
    return recording, launching, groundrules(db, "run")


def all_indices(securities, days, keep_every=1):
    folder = market(securities, days, keep_every)
    files = [folder / f"{name}.csv" for name in ("securities", "withholding", "events", "rates", "prices")]
    return folder, calculate(folder / "ledger.db", files, RULEBOOKS, FIRST_DAY)


def one_more_day(folder):
    db = folder / "ledger.db"
    costs = [
        groundrules(db, "record", *sorted(folder.glob(f"day{day}-*"))) + groundrules(db, "run")
        for day in range(5)
    ]
    return f"{median(costs)} (slowest of five: {max(costs).seconds:.2f} s)"


def peers():
    folder = market(3000, 2520, 0)
    db, files = folder / "ledger.db", [folder / "securities.csv", folder / "prices.csv"]
    ours, theirs, floors = [], [], []
    for _ in range(3):
        steps = calculate(db, files, ["global-100"], FIRST_DAY)
        ours.append(sum(steps, groundrules(db, "levels", "--format", "csv")))
        theirs.append(script("peer_bt.py", folder))
        floors.append(script("peer_floor.py", folder))
    ours, theirs, floor = median(ours), median(theirs), median(floors)
    report(f"A {files[1].stat().st_size / 1e6:.0f} MB file to global-100 levels", ours)
    report("... of which record, launch, run", ", ".join(f"{step.seconds:.2f} s" for step in steps))
    report("... by bt", f"{theirs}: groundrules is {theirs.seconds / ours.seconds:.2f} times as fast")
    report(
        "... by polars and numpy",
        f"{floor}: groundrules takes {ours.seconds / floor.seconds:.1f} times as long",
    )
    report("... ledger size", f"{db.stat().st_size / (3000 * 2520):.1f} bytes a price")


def large():
    folder, (recording, launching, running) = all_indices(10_000, 2600)
    db = folder / "ledger.db"
    report("10,000 securities, ten years: record", recording)
    report("... six launches", launching)
    report("... run of 57 indices", running)
    report("... ledger size", f"{db.stat().st_size / 1e6:,.0f} MB")
    report("... record one more day, and run it", one_more_day(folder))
    for index in ("global-100", "cnbc-300", "all-cap"):
        questions = [
            ("--at", day, *known)
            for day in ("2015-03-31", "2019-12-31", "2023-06-30")
            for known in ((), ("--known-at", "2199-01-01"))
        ]
        slowest = max(
            median(groundrules(db, "show", index, *question) for _ in range(3)) for question in questions
        )
        report(f"... show {index}, the slowest of six questions", slowest)
    verifying = groundrules(db, "verify")
    report("... verify", f"{verifying}: {verifying.seconds / running.seconds:.2f} times the run")


def scaling():
    for name, small, big in (
        ("days", (1000, 260), (1000, 2600)),
        ("securities", (1000, 260), (10_000, 260)),
        ("events", (10_000, 260, 10), (10_000, 260)),
    ):
        (_, before), (folder, after) = all_indices(*small), all_indices(*big)
        ratios = (
            f"{verb} {b.seconds:.2f} s to {a.seconds:.2f} s"
            for verb, b, a in zip(("record", "", "run"), before, after, strict=True)
            if verb
        )
        report(f"Ten times the {name}", "; ".join(ratios))
    report("One more day after one year, 10,000 securities", one_more_day(folder))


def real():
    folder = CHECKOUT.parent / "shared" / "data" / "us-2021-2024"
    if not folder.is_dir():
        report("Real US market", "skipped: the vendor data is not beside the checkout")
        return
    day = tomllib.loads((folder / "case.toml").read_text())["launch"]
    for rulebooks in (("all-cap", "global-100"), RULEBOOKS):
        cost = sum(calculate(FOLDER / "real.db", sorted(folder.glob("*.csv*")), rulebooks, day), NOTHING)
        report(f"Real US market, 935,000 closes: record, launch and run {len(rulebooks)} rulebooks", cost)


def start_up():
    report("groundrules --help", median(process(PROGRAM, "--help") for _ in range(9)))
    remove_ledger(FOLDER / "demo.db")
    report("groundrules demo", groundrules(FOLDER / "demo.db", "demo"))


JOBS = {job.__name__: job for job in (start_up, real, peers, large, scaling)}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - JOBS.keys():
        sys.exit(f"No benchmark is called {', '.join(unknown)}. There are: {', '.join(JOBS)}.")
    FOLDER.mkdir(parents=True, exist_ok=True)
    # An installed package has bytecode, and a checkout may not.
    compileall.compile_dir(CHECKOUT, quiet=1, rx=re.compile(r"/(\.|build/)"))
    print("| job | cost |\n|---|---|")
    for name in sys.argv[1:] or JOBS:
        JOBS[name]()
