"""How fast the console's pages answer, and whether 20 readers see an error during a run.

    python benchmarks/console.py [CASE]

CASE is a folder of files with a case.toml; by default, the real US market in ../shared/data. Its rulebooks
are run up to the day before the last, so that Today has a day to check. A page that replays the rules keeps
its answer until the ledger changes, so each is also timed just after a new entry, which is its worst case.
"""

import argparse
import itertools
import statistics
import subprocess
import sys
import tempfile
import time
import tomllib
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx

from groundrules import Ledger
from groundrules.domain import index_days

PROGRAM = [sys.executable, "-m", "groundrules"]
VIEWS = ("", "/changes", "/levels", "/divisor", "/why")
REPLAYING = ("/", "/check", "/forecast", "/upcoming", "/indices/global-100/files")
DESPITE = "A benchmark on unchecked history"
REPEATS, READERS = 11, 20
US_MARKET = Path(__file__).resolve().parents[2] / "shared" / "data" / "us-2021-2024"


def timed(client, path):
    """The status or the name of the failure, and the milliseconds."""
    start = time.perf_counter()
    try:
        outcome = client.get(path).status_code
    except httpx.HTTPError as error:
        outcome = type(error).__name__
    return outcome, (time.perf_counter() - start) * 1000


def page_times(client, paths, before_each=lambda: None):
    """Print the median time of each page."""
    for path in paths:
        outcomes, times = zip(*(before_each() or timed(client, path) for _ in range(REPEATS)), strict=True)
        if set(outcomes) != {200}:
            sys.exit(f"{path} answered {outcomes}")
        print(f"  {path:52} median {statistics.median(times):5.0f} ms ({min(times):.0f} to {max(times):.0f})")


def prepare(ledger, case):
    """Record the case, launch its rulebooks, and publish all but its last day."""
    settings = tomllib.loads((case / "case.toml").read_text())
    ledger.record(*sorted(case.glob("*.csv*")))
    for rulebook in settings["rulebooks"]:
        ledger.launch(rulebook, on=settings["launch"], despite=DESPITE)
    ledger.run(through=index_days.shift(ledger.log(kind="prices", limit=1)[0].date, -1), despite=DESPITE)


def ordinary_pages(ledger):
    """The pages that run no rule, for `global-100` and for the largest index."""
    indices = sorted(ledger.indices(), key=lambda row: row.constituents)
    chosen = dict.fromkeys(["global-100", indices[-1].index])
    security = ledger.show("global-100").constituents[0].security
    return [
        *("/indices", "/securities", "/journal", "/log", "/record/event/merger"),
        *(
            f"/security?id={security}",
            f"/search?q={security}",
            f"/indices/global-100/why?security={security}",
        ),
        *(f"/indices/{index}{view}" for index in chosen for view in VIEWS),
    ]


def measure(client, ledger, path):
    """Time the pages, and say whether readers saw no error during a run."""
    rates = (n / 1000 for n in itertools.count(1))

    def new_entry():
        ledger.record(
            [{"country": "IS", "withholding": next(rates), "effective": "2099-01-05"}], correct="benchmark"
        )

    pages = ordinary_pages(ledger)
    print(f"{len(ledger.indices())} indices. Just after a new entry:")
    page_times(client, REPLAYING, new_entry)
    print("With nothing new:")
    page_times(client, [*REPLAYING, *pages])
    ledger.launch(
        "all-cap", on=min(row.launched for row in ledger.indices()), as_="benchmark", despite=DESPITE
    )
    growing = ["/indices/benchmark", "/api/indices/benchmark", "/api/levels?index=benchmark"]
    return readers_during_a_run(client, [*pages, *growing], path)


def readers_during_a_run(client, paths, ledger):
    """Read pages from many threads while another process runs. True if nothing failed."""
    start = time.perf_counter()
    run = subprocess.Popen(
        [*PROGRAM, "run", "--despite", DESPITE, "--db", ledger],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )

    def read(number):
        turns = itertools.islice(itertools.cycle(paths), number, None)
        return [timed(client, path) for path in itertools.takewhile(lambda _: run.poll() is None, turns)]

    with ThreadPoolExecutor(READERS) as pool:
        answers = [answer for answers in pool.map(read, range(READERS)) for answer in answers]
    errors = Counter(outcome for outcome, _ in answers if outcome != 200)
    print(f"run: {run.communicate()[0].decode().strip()} ({time.perf_counter() - start:.1f} s)")
    print(
        f"{READERS} readers: {len(answers)} requests, {errors.total()} errors {dict(errors) or ''}"
        f"(median {statistics.median(ms for _, ms in answers):.0f} ms)"
    )
    return not errors and run.returncode == 0


def main():
    """Serve the case from a new ledger, and measure it."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("case", type=Path, nargs="?", default=US_MARKET)
    case = parser.parse_args().case
    with tempfile.TemporaryDirectory() as folder, Ledger(path := Path(folder, "ledger.db")) as ledger:
        prepare(ledger, case)
        command = [*PROGRAM, "serve", "--port", "0", "--db", path]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                address, _, token = server.stdout.readline().split()[-1].partition("/sign-in?token=")
                headers = {"Authorization": f"Bearer {token}"}
                with httpx.Client(base_url=address, headers=headers, timeout=120, trust_env=False) as client:
                    return 0 if measure(client, ledger, path) else 1
            finally:
                server.terminate()


if __name__ == "__main__":
    sys.exit(main())
