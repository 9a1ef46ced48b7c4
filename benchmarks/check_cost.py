"""Measures the processor time that the checks add to `record` and `run`, imports included.

    python benchmarks/markets.py FOLDER 10000 750 1
    python benchmarks/check_cost.py FOLDER

Each command has a process of its own, as it has on the command line.
"""

import gc
import subprocess
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path

from groundrules import Ledger


def timed(module_name, function_name, needs):
    """Gives a list that gathers the time of importing the function, past `needs`, and of each call."""
    for name in needs:
        import_module(f"groundrules.{name}")
    started = time.process_time()
    module = import_module(f"groundrules.{module_name}")
    spent, function = [time.process_time() - started], getattr(module, function_name)

    def wrapper(*arguments):
        started = time.process_time()
        result = function(*arguments)
        spent.append(time.process_time() - started)
        return result

    setattr(module, function_name, wrapper)
    return spent


def measure(db, *files):
    gc.set_threshold(200_000, 20, 100)
    with Ledger(db) as ledger:
        if files:
            spent = timed(
                "application.recording.record",
                "mentions",
                ["application.recording.draft", "adapters.files.readers.batch"],
            )
            result = ledger.record(*files)
            what = result.summary + "".join(f" {w}" for w in result.warnings if "not checked" in w)
        else:
            spent = timed("application.checks.notes", "about_published", ["application.publishing.run"])
            what = f"Ran {ledger.run().days} days."
    print(f"{sum(spent):.3f} s of {time.process_time():.2f} s: {what}", flush=True)


def main(folder):
    with tempfile.TemporaryDirectory() as scratch:
        db = str(Path(scratch, "cost.db"))

        def step(*files):
            subprocess.run([sys.executable, __file__, "--measure", db, *files], check=True)

        step(*(path for path in sorted(folder.glob("*.csv")) if not path.name.startswith("day")))
        with (folder / "prices.csv").open() as prices, Ledger(db) as ledger:
            next(prices)
            ledger.launch("all-cap", on=next(prices).partition(",")[0])
        step()
        for prices in sorted(folder.glob("day*-prices.csv")):
            step(*folder.glob(prices.name.replace("prices", "*")))
            step()


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        measure(*sys.argv[2:])
    else:
        main(Path(sys.argv[1]))
