"""Times whole processes, and takes their peak memory."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

PROGRAM = Path(sys.executable).with_name("groundrules")


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __add__(self, other):
        return Cost(self.seconds + other.seconds, max(self.megabytes, other.megabytes))

    def __str__(self):
        return f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"


NOTHING = Cost(0, 0)


def process(*command, output=os.devnull):
    with Path(output).open("wb") as out:
        started = time.perf_counter()
        child = subprocess.Popen(list(map(str, command)), stdout=out, stderr=subprocess.PIPE)
        errors = child.stderr.read()
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
    if status:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{errors.decode()[-2000:]}")
    return Cost(seconds, usage.ru_maxrss / 1024)


def groundrules(db, *arguments, output=os.devnull):
    return process(PROGRAM, "--db", db, *arguments, output=output)


def script(name, *arguments, output=os.devnull):
    return process(sys.executable, Path(__file__).with_name(name), *arguments, output=output)


def median(costs):
    costs = sorted(costs)
    return costs[len(costs) // 2]


def remove_ledger(db):
    for path in db.parent.glob(f"{db.name}*"):
        path.unlink()


def report(job, figure):
    print(f"| {job} | {figure} |", flush=True)
