"""How fast the console's index pages answer, and whether 20 readers see an error during a run.

    python benchmarks/console.py LEDGER

It works on a copy of the ledger, which must have been run. To give the run work, it launches `all-cap`
again on the first published day, so that the run calculates and commits the whole history.
"""

import argparse
import itertools
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx

from groundrules import Ledger

PROGRAM = [sys.executable, "-m", "groundrules"]
VIEWS = ("", "/changes", "/levels", "/divisor")
REPEATS, READERS = 11, 20


def timed(client, path):
    """The status or the name of the failure, and the milliseconds."""
    start = time.perf_counter()
    try:
        outcome = client.get(path).status_code
    except httpx.HTTPError as error:
        outcome = type(error).__name__
    return outcome, (time.perf_counter() - start) * 1000


def page_times(client, paths):
    for path in paths:
        outcomes, times = zip(*(timed(client, path) for _ in range(REPEATS)), strict=True)
        if set(outcomes) != {200}:
            sys.exit(f"{path} answered {outcomes}")
        print(f"{path:44} median {statistics.median(times):4.0f} ms, slowest {max(times):4.0f} ms")


def readers_during_a_run(client, paths, ledger):
    start = time.perf_counter()
    run = subprocess.Popen(
        [*PROGRAM, "run", "--db", ledger], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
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
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("ledger", type=Path)
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copy(parser.parse_args().ledger, Path(folder, "copy.db"))
        with Ledger(copy) as ledger:
            indices = sorted(ledger.indices(), key=lambda row: row.constituents)
            ledger.launch("all-cap", on=min(row.launched for row in indices), as_="benchmark")
        chosen = dict.fromkeys([indices[len(indices) // 2].index, indices[-1].index])
        pages = [f"/indices/{index}{view}" for index in chosen for view in VIEWS]
        command = [*PROGRAM, "serve", "--port", "0", "--db", copy]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                address, _, token = server.stdout.readline().split()[-1].partition("/sign-in?token=")
                headers = {"Authorization": f"Bearer {token}"}
                with httpx.Client(base_url=address, headers=headers, timeout=120, trust_env=False) as client:
                    page_times(client, ["/", *pages])
                    growing = ["/indices/benchmark", "/api/indices/benchmark", "/api/levels?index=benchmark"]
                    return 0 if readers_during_a_run(client, ["/", *pages, *growing], copy) else 1
            finally:
                server.terminate()


if __name__ == "__main__":
    sys.exit(main())
