"""Runs the benchmarks, or those named, and prints a row of a table for each figure.

Markets and ledgers go in build/bench, or in $BENCH_FOLDER. They take about 8 GB. $BENCH_ROUNDS is how often
each is timed, and $BENCH_RELEASE the commit that the job `release` compares with.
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
    ROUNDS,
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
DESPITE = ("--despite", "an invented market")
EIGHT_SIZES = (30, 50, 70, 90, 110, 130, 150, 170)
"""The designs of the eight-way race. They hold 100 lines on average, as the single design does."""
RACE_ROUNDS = max(ROUNDS, 5)


def market(securities, days, keep_every=1):
    folder = FOLDER / f"market-{securities}-{days}-{keep_every}"
    if not (folder / "complete").exists():
        script("markets.py", folder, securities, days, keep_every)
    return folder


def files_of(folder):
    return [path for name in TABLES if (path := folder / f"{name}.csv").exists()]


def record(db, files):
    remove_ledger(db)
    return groundrules(db, "record", *files)


def calculate(db, files, rulebooks, day=FIRST_DAY):
    """The costs of recording, launching and running, in a new ledger."""
    recording = record(db, files)
    launches = (groundrules(db, "launch", rulebook, "--on", day, *DESPITE) for rulebook in rulebooks)
    return recording, sum(launches, NOTHING), groundrules(db, "run", *DESPITE)


def backtest(folder, *rulebooks):
    return groundrules("none", "backtest", *rulebooks, "--from", FIRST_DAY, "--data", *files_of(folder))


def top(size):
    """The file of a rulebook for the largest so many companies."""
    selection = f"seats = {size}\njoin_rank = {size * 9 // 10}\nstay_rank = {size * 11 // 10}"
    (path := FOLDER / f"top-{size}.toml").write_text(
        f'extends = "global-100"\nid = "top-{size}"\n[selection]\n{selection}\n'
    )
    return path


def copy_ledger(db, name):
    remove_ledger(copy := db.with_name(name))
    for suffix in ("", ".read"):
        shutil.copyfile(f"{db}{suffix}", f"{copy}{suffix}")
    return copy


def one_more_day(folder):
    db = folder / "ledger.db"
    return spread(
        [
            groundrules(db, "record", *sorted(folder.glob(f"day{day}-*"))) + groundrules(db, "run", *DESPITE)
            for day in range(5)
        ]
    )


def peers():
    folder = market(3000, 2520, 0)

    def four_commands():
        steps = calculate(db := folder / "ledger.db", files_of(folder), ["global-100"])
        return (*steps, groundrules(db, "levels", "--format", "csv"))

    simulated, steps, theirs, floor = in_turns(
        partial(backtest, folder, "global-100"),
        four_commands,
        partial(script, "peer_bt.py", folder, 100),
        partial(script, "peer_floor.py", folder),
        rounds=RACE_ROUNDS,
    )
    recorded = [sum(each, NOTHING) for each in steps]
    report(f"A {(folder / 'prices.csv').stat().st_size / 1e6:.0f} MB file to a top 100: bt", spread(theirs))
    for name, ours in (("backtest", simulated), ("record, launch, run and levels", recorded)):
        report(f"... {name}", f"{spread(ours)}: {ratio(theirs, ours)} times as fast")
    each_step = (f"{median(costs).seconds:.2f} s" for costs in zip(*steps, strict=True))
    report("... each of those four", ", ".join(each_step))
    report("... polars and numpy", spread(floor))
    report("... ledger size", f"{(folder / 'ledger.db').stat().st_size / (3000 * 2520):.1f} bytes a price")


def eight():
    folder = market(3000, 2520, 0)
    ours, theirs = in_turns(
        partial(backtest, folder, *map(top, EIGHT_SIZES)),
        partial(script, "peer_bt.py", folder, *EIGHT_SIZES),
        rounds=RACE_ROUNDS,
    )
    report("Eight designs: bt", spread(theirs))
    report("... backtest", f"{spread(ours)}: {ratio(theirs, ours)} times as fast")


def memory():
    folders = [market(3000, 260 * years, 0) for years in (3, 30)]
    for name, act in (
        ("record", lambda folder: record(folder / "ledger.db", files_of(folder))),
        ("backtest", lambda folder: backtest(folder, "global-100")),
    ):
        short, long = in_turns(*(partial(act, folder) for folder in folders), rounds=RACE_ROUNDS)
        peaks = [median(cost.megabytes for cost in costs) for costs in (short, long)]
        figures = f"{spread(short)}; {spread(long)}: {peaks[1] / peaks[0]:.2f} times the memory"
        report(f"{name}: 3,000 securities, 3 years and 30", figures)


def dividends():
    folder = market(3000, 20, 0)
    script("markets.py", folder, 3000, 20, 0, "--dividends", 240_000)
    db, file = folder / "ledger.db", folder / "dividends.csv"

    def load():
        record(db, files_of(folder))
        return groundrules(db, "record", file)

    ours, floor = in_turns(load, partial(script, "peer_csv.py", file), rounds=RACE_ROUNDS)
    report("csv.DictReader on 240,000 dividends", spread(floor))
    report("... record", f"{spread(ours)}: {ratio(ours, floor)} times as long")


def large():
    folder = market(10_000, 2600)
    db = folder / "ledger.db"
    (rounds,) = in_turns(lambda: (*calculate(db, files_of(folder), RULEBOOKS), groundrules(db, "verify")))
    steps = (
        "10,000 securities, ten years: record",
        "... six launches",
        "... run of 57 indices",
        "... verify",
    )
    for step, costs in zip(steps, zip(*rounds, strict=True), strict=True):
        report(step, spread(costs))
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
    report("groundrules --help", spread(in_turns(partial(groundrules, "none", "--help"), rounds=21)[0]))

    def demo():
        remove_ledger(FOLDER / "demo.db")
        return groundrules(FOLDER / "demo.db", "demo")

    report("groundrules demo", spread(in_turns(demo)[0]))


def release():
    """Whether the race, `show` and `--help` have become slower than in the last release."""
    folder = market(3000, 2520, 0)

    def commands(program, db, *despite):
        remove_ledger(db)
        race = (
            program(db, "record", *files_of(folder))
            + program(db, "launch", "global-100", "--on", FIRST_DAY, *despite)
            + program(db, "run", *despite)
            + program(db, "levels", "--format", "csv")
        )
        quick = in_turns(partial(program, db, "show", "global-100"), partial(program, db, "--help"), rounds=7)
        return race, *map(median, quick)

    ours, earlier = in_turns(
        partial(commands, groundrules, folder / "ledger.db", *DESPITE),
        partial(commands, released, folder / "released.db"),
        rounds=RACE_ROUNDS,
    )
    for number, job in enumerate(("The race", "show", "--help")):
        now, then = ([costs[number] for costs in rounds] for rounds in (ours, earlier))
        report(job, f"{spread(now)}: {ratio(now, then)} of {RELEASE}'s time")


def from_script(name):
    """A job that has a script of its own."""
    script(name, output=(table := FOLDER / "job.md"))
    print(table.read_text(), end="", flush=True)


SCRIPTS = {
    "snapshots": "snapshots.py",
    "ageing": "ageing_desk.py",
    "evidence": "check_evidence.py",
    "weighting": "weighting.py",
    "delivery": "delivery.py",
    "many": "many_indices.py",
}
JOBS = {
    job.__name__: job for job in (start_up, real, peers, eight, memory, dividends, large, scaling, release)
}
JOBS |= {job: partial(from_script, name) for job, name in SCRIPTS.items()}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - JOBS.keys():
        sys.exit(f"No benchmark is called {', '.join(unknown)}. There are: {', '.join(JOBS)}.")
    FOLDER.mkdir(parents=True, exist_ok=True)
    # An installed package has bytecode, and a checkout may not.
    compileall.compile_dir(CHECKOUT, quiet=1, rx=re.compile(r"/(\.|build/)"))
    print("| job | median (range), peak memory |\n|---|---|")
    for name in sys.argv[1:] or JOBS:
        JOBS[name]()
