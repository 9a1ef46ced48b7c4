"""Times whole processes, and takes their peak memory."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

CHECKOUT = Path(__file__).resolve().parent.parent
FOLDER = Path(os.environ.get("BENCH_FOLDER", CHECKOUT / "build" / "bench")).resolve()
ROUNDS = int(os.environ.get("BENCH_ROUNDS", "3"))
RELEASE = os.environ.get("BENCH_RELEASE", "f2e52f9")
"""The commit to compare with."""


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    cpu_seconds: float

    def __add__(self, other):
        peak = max(self.megabytes, other.megabytes)
        return Cost(self.seconds + other.seconds, peak, self.cpu_seconds + other.cpu_seconds)

    def __str__(self):
        return f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"


NOTHING = Cost(0, 0, 0)


def process(*command, output=os.devnull, environment=None, statuses=(0,)):
    FOLDER.mkdir(parents=True, exist_ok=True)
    with Path(output).open("wb") as out:
        started = time.perf_counter()
        child = subprocess.Popen(
            list(map(str, command)), stdout=out, stderr=subprocess.PIPE, env=environment, cwd=FOLDER
        )
        errors = child.stderr.read()
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
    if os.waitstatus_to_exitcode(status) not in statuses:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{errors.decode()[-2000:]}")
    return Cost(seconds, usage.ru_maxrss / 1024, usage.ru_utime + usage.ru_stime)


def groundrules(db, *arguments, **options):
    return process(sys.executable, "-m", "groundrules", "--db", db, *arguments, **options)


def released(db, *arguments, **options):
    """The same command, by the commit to compare with."""
    home = FOLDER / f"release-{RELEASE}"
    if not (home / "groundrules" / "__main__.py").exists():
        (home / "groundrules").mkdir(parents=True, exist_ok=True)
        archive = subprocess.run(
            ["git", "archive", RELEASE], cwd=CHECKOUT, stdout=subprocess.PIPE, check=True
        )
        subprocess.run(["tar", "x"], cwd=home / "groundrules", input=archive.stdout, check=True)
        process(sys.executable, "-m", "compileall", "-q", home)
    return groundrules(db, *arguments, environment=os.environ | {"PYTHONPATH": str(home)}, **options)


def script(name, *arguments, output=os.devnull):
    return process(sys.executable, Path(__file__).with_name(name), *arguments, output=output)


def median(costs):
    costs = sorted(costs)
    return costs[len(costs) // 2]


def in_turns(*acts, rounds=ROUNDS):
    """Each act's results. They take turns, so that a change in the machine's speed touches them all."""
    return list(zip(*([act() for act in acts] for _ in range(rounds)), strict=True))


def spread(costs):
    """The median, with the range of the times and the highest peak of memory."""
    middle, peak = median(costs), max(cost.megabytes for cost in costs)
    times = f"{min(costs).seconds:.2f} to {max(costs).seconds:.2f}; CPU {middle.cpu_seconds:.2f}"
    return f"{middle.seconds:.2f} s ({times}), {peak:,.0f} MB"


def ratio(costs, others):
    """The median of each round's time over the other's in that round, with their range."""
    ratios = sorted(cost.seconds / other.seconds for cost, other in zip(costs, others, strict=True))
    return f"{median(ratios):.2f} ({ratios[0]:.2f} to {ratios[-1]:.2f})"


def remove_ledger(db):
    for path in db.parent.glob(f"{db.name}*"):
        path.unlink()


def report(job, figure):
    print(f"| {job} | {figure} |", flush=True)
