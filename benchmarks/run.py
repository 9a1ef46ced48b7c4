"""Runs the benchmarks, or those named, and prints a row of a table for each figure.

Markets and ledgers go in build/bench, or in $BENCH_FOLDER. They take about 8 GB. $BENCH_ROUNDS is how often
each is timed, and $BENCH_RELEASE the commit to compare with.
"""

import compileall
import re
import shutil
import sys
import tomllib
from functools import partial

from measure import (
    CHECKOUT,
    FOLDER,
    NOTHING,
    RELEASE,
    groundrules,
    in_turns,
    median,
    ratio,
    released,
    remove_ledger,
    report,
    script,
    spread,
)

RULEBOOKS = ("all-cap", "bbc-30", "cnbc-300", "cnbc-300-2009", "global-100", "global-sector")
TABLES = ("securities", "withholding", "events", "rates", "prices")
FIRST_DAY = "2014-01-02"


def market(securities, days, keep_every=1):
    folder = FOLDER / f"market-{securities}-{days}-{keep_every}"
    if not (folder / "complete").exists():
        script("markets.py", folder, securities, days, keep_every)
    return folder


def files_of(folder):
    return [path for name in TABLES if (path := folder / f"{name}.csv").exists()]


def record(db, files, program=groundrules):
    remove_ledger(db)
    return program(db, "record", *files)


def calculate(db, files, rulebooks, day=FIRST_DAY, program=groundrules):
    """The costs of recording, launching and running, in a new ledger."""
    recording = record(db, files, program)
    launching = sum((program(db, "launch", rulebook, "--on", day) for rulebook in rulebooks), NOTHING)
    return recording, launching, program(db, "run")


def copy_ledger(db, name):
    remove_ledger(copy := db.with_name(name))
    for suffix in ("", ".read"):
        shutil.copyfile(f"{db}{suffix}", f"{copy}{suffix}")
    return copy


def one_more_day(folder):
    db = folder / "ledger.db"
    return spread(
        [
            groundrules(db, "record", *sorted(folder.glob(f"day{day}-*"))) + groundrules(db, "run")
            for day in range(5)
        ]
    )


def peers():
    folder = market(3000, 2520, 0)

    def race(db, program):
        steps = calculate(db, files_of(folder), ["global-100"], program=program)
        return (*steps, program(db, "levels", "--format", "csv"))

    steps, earlier, theirs, floor = in_turns(
        partial(race, folder / "ledger.db", groundrules),
        lambda: sum(race(folder / "released.db", released), NOTHING),
        partial(script, "peer_bt.py", folder),
        partial(script, "peer_floor.py", folder),
    )
    ours = [sum(each, NOTHING) for each in steps]
    report(f"A {(folder / 'prices.csv').stat().st_size / 1e6:.0f} MB file to global-100 levels", spread(ours))
    each_step = (f"{median(costs).seconds:.2f} s" for costs in zip(*steps, strict=True))
    report("... of which record, launch, run, levels", ", ".join(each_step))
    for name, costs in (("bt", theirs), (RELEASE, earlier)):
        report(f"... by {name}", f"{spread(costs)}: groundrules is {ratio(costs, ours)} times as fast")
    report(
        "... by polars and numpy", f"{spread(floor)}: groundrules takes {ratio(ours, floor)} times as long"
    )
    report("... ledger size", f"{(folder / 'ledger.db').stat().st_size / (3000 * 2520):.1f} bytes a price")


def memory():
    folders = [market(3000, 260 * years, 0) for years in (3, 30)]
    for name, program in (("record", groundrules), (f"... by {RELEASE}", released)):
        acts = (partial(record, folder / "ledger.db", files_of(folder), program) for folder in folders)
        short, long = in_turns(*acts)
        peaks = [median(cost.megabytes for cost in costs) for costs in (short, long)]
        figures = f"{spread(short)}; {spread(long)}: {peaks[1] / peaks[0]:.2f} times the memory"
        report(f"{name}: 3,000 securities, 3 years and 30", figures)


def dividends():
    folder = market(3000, 20, 0)
    script("markets.py", folder, 3000, 20, 0, "--dividends", 240_000)
    db, file = folder / "ledger.db", folder / "dividends.csv"

    def load(program):
        record(db, files_of(folder), program)
        return program(db, "record", file)

    ours, earlier, floor = in_turns(
        partial(load, groundrules), partial(load, released), partial(script, "peer_csv.py", file)
    )
    report("csv.DictReader on 240,000 dividends", spread(floor))
    for name, costs in (("... record", ours), (f"... by {RELEASE}", earlier)):
        report(name, f"{spread(costs)}: {ratio(costs, floor)} times as long")


def large():
    folder = market(10_000, 2600)

    def whole(db, program):
        return (*calculate(db, files_of(folder), RULEBOOKS, program=program), program(db, "verify"))

    db = folder / "ledger.db"
    ours, earlier = in_turns(
        partial(whole, db, groundrules), partial(whole, folder / "released.db", released)
    )
    remove_ledger(folder / "released.db")
    steps = (
        "10,000 securities, ten years: record",
        "... six launches",
        "... run of 57 indices",
        "... verify",
    )
    for step, now, then in zip(steps, zip(*ours, strict=True), zip(*earlier, strict=True), strict=True):
        report(step, f"{spread(now)}: {ratio(now, then)} of {RELEASE}'s {spread(then)}")
    report("... verify --jobs 2", spread(in_turns(partial(groundrules, db, "verify", "--jobs", 2))[0]))
    report("... ledger size", f"{db.stat().st_size / 1e6:,.0f} MB")
    report("... record one more day, and run it", one_more_day(folder))
    for index in ("global-100", "cnbc-300", "all-cap"):
        questions = (
            partial(groundrules, db, "show", index, "--at", day, *known)
            for day in ("2015-03-31", "2019-12-31", "2023-06-30")
            for known in ((), ("--known-at", "2199-01-01"))
        )
        report(
            f"... show {index}, the slowest of six questions", spread(max(in_turns(*questions), key=median))
        )


def gate():
    """`publish` against `run`, with a threshold that no finding reaches, so that both do every day."""
    folder = market(3000, 780)
    record(db := folder / "ledger.db", files_of(folder))
    for rulebook in RULEBOOKS:
        groundrules(db, "launch", rulebook, "--on", FIRST_DAY)
    groundrules(db, "controls", "--hold-bp", 10_000, "--reason", "benchmark")

    def afresh(*command):
        return groundrules(copy_ledger(db, "copy.db"), *command)

    commands = (("run",), ("publish",), ("run", "--jobs", 2))
    running, publishing, shared = in_turns(*(partial(afresh, *command) for command in commands))
    report("57 indices, 3,000 securities, three years: run", spread(running))
    report("... publish", f"{spread(publishing)}: {ratio(publishing, running)} times the run")
    report("... run --jobs 2", f"{spread(shared)}: {ratio(shared, running)} times the run")
    groundrules(db, "run")
    groundrules(db, "record", *sorted(folder.glob("day0-*")))
    running, publishing = in_turns(partial(afresh, "run"), partial(afresh, "publish"))
    report("... one more day: run", spread(running))
    report("... publish", f"{spread(publishing)}: {ratio(publishing, running)} times the run")


def scaling():
    for name, *sizes in (
        ("days", (1000, 260), (1000, 2600)),
        ("securities", (1000, 260), (10_000, 260)),
        ("events", (10_000, 260, 10), (10_000, 260)),
    ):
        folders = [market(*size) for size in sizes]
        rounds = in_turns(*(partial(calculate, f / "ledger.db", files_of(f), RULEBOOKS) for f in folders))
        for step, verb in ((0, "record"), (2, "run")):
            before, after = (spread([costs[step] for costs in each]) for each in rounds)
            report(f"Ten times the {name}: {verb}", f"from {before} to {after}")
    report("One more day after one year, 10,000 securities", one_more_day(folders[-1]))


def real():
    folder = CHECKOUT.parent / "shared" / "data" / "us-2021-2024"
    if not folder.is_dir():
        report("Real US market", "skipped: the vendor data is not beside the checkout")
        return
    day, files = tomllib.loads((folder / "case.toml").read_text())["launch"], sorted(folder.glob("*.csv*"))
    for rulebooks in (("all-cap", "global-100"), RULEBOOKS):
        (rounds,) = in_turns(partial(calculate, FOLDER / "real.db", files, rulebooks, day))
        job = f"Real US market, 935,000 closes: record, launch and run {len(rulebooks)} rulebooks"
        report(job, spread([sum(costs, NOTHING) for costs in rounds]))


def start_up():
    ours, earlier = in_turns(*(partial(each, "none", "--help") for each in (groundrules, released)), rounds=9)
    report("groundrules --help", f"{spread(ours)}: {ratio(ours, earlier)} of {RELEASE}'s time")

    def demo():
        remove_ledger(FOLDER / "demo.db")
        return groundrules(FOLDER / "demo.db", "demo")

    report("groundrules demo", spread(in_turns(demo)[0]))


def many():
    script("many_indices.py", output=(table := FOLDER / "many.md"))
    print(table.read_text(), end="", flush=True)


JOBS = {job.__name__: job for job in (start_up, real, peers, memory, dividends, gate, large, scaling, many)}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - JOBS.keys():
        sys.exit(f"No benchmark is called {', '.join(unknown)}. There are: {', '.join(JOBS)}.")
    FOLDER.mkdir(parents=True, exist_ok=True)
    # An installed package has bytecode, and a checkout may not.
    compileall.compile_dir(CHECKOUT, quiet=1, rx=re.compile(r"/(\.|build/)"))
    print("| job | median (range), peak memory |\n|---|---|")
    for name in sys.argv[1:] or JOBS:
        JOBS[name]()
