"""Many indices on one ledger: what each launch costs as they grow, and a year and a day run in shards.

It starts a PostgreSQL server of its own, as the tests do, or uses SQLite where there is none.
"""

import argparse
import gc
import os
import shutil
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from statistics import median

from measure import CHECKOUT, FOLDER, NOTHING, groundrules, remove_ledger, report, script, spread

from groundrules import Ledger

FIRST_DAY = "2014-01-02"
SPARE_DAYS = 5


def launch_all(db, rulebook, count):
    """The CPU seconds of each launch. They are made in this process, so that imports are not timed."""
    # As the command line sets it.
    gc.set_threshold(200_000, 20, 100)
    with Ledger(db, by="benchmark") as ledger:
        for number in range(count):
            began = time.process_time()
            ledger.launch(rulebook, on=FIRST_DAY, as_=f"index-{number}")
            yield time.process_time() - began


def in_shards(db, shards, at_once):
    """The wall time of all the shards, with the highest peak of memory and all their CPU time."""
    began = time.perf_counter()
    with ThreadPoolExecutor(at_once) as threads:
        shares = (f"{number}/{shards}" for number in range(1, shards + 1))
        costs = list(threads.map(lambda share: groundrules(db, "run", "--shard", share), shares))
    return sum(costs, NOTHING)._replace(seconds=time.perf_counter() - began)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--db", help="a new SQLite file or an empty PostgreSQL schema to use instead")
    parser.add_argument("--rulebook", default="global-100")
    for name, default in (
        ("indices", 1000),
        ("securities", 3000),
        ("days", 260),
        ("shards", 2),
        ("cores", 2),
    ):
        parser.add_argument(f"--{name}", type=int, default=default)
    given = parser.parse_args()
    sys.path.append(str(CHECKOUT / "tests"))
    from support.postgres_server import Server, programs

    os.environ["XDG_CACHE_HOME"] = str(FOLDER / "cache")
    if given.db or not programs():
        remove_ledger(FOLDER / "many.db")
        measure(given, given.db or str(FOLDER / "many.db"))
        return
    with closing(Server(durable=True)) as server:
        measure(given, server.url("schema=many"))
        ((size,),) = server.sql("select pg_total_relation_size('many.groundrules_events')")
        report("... events on PostgreSQL", f"{size / 1e6:,.0f} MB")
    shutil.rmtree(FOLDER / "cache")


def measure(given, db):
    folder = FOLDER / f"market-{given.securities}-{given.days}-1"
    if not (folder / "complete").exists():
        script("markets.py", folder, given.securities, given.days, 1)
    groundrules(db, "record", *sorted(folder.glob("[!d]*.csv")))
    # In a process of its own, or its memory would count towards that of the commands below.
    script(Path(__file__).name, "launch", db, given.rulebook, given.indices, output=folder / "launches.txt")
    launches, tenth = (
        list(map(float, (folder / "launches.txt").read_text().split())),
        max(given.indices // 10, 1),
    )
    first, last = median(launches[:tenth]), median(launches[-tenth:])
    report(
        f"{given.indices:,} launches of {given.rulebook}, CPU",
        f"{first:.3f} s each at first, {last:.3f} s at last",
    )
    history = in_shards(db, given.shards, given.cores)
    report(
        f"... run {given.days} days in {given.shards} shards, {given.cores} at once, one round",
        spread([history]),
    )
    daily = []
    for day in range(SPARE_DAYS):
        groundrules(db, "record", *sorted(folder.glob(f"day{day}-*")))
        daily.append(in_shards(db, given.shards, given.cores))
    report("... one more day, five in turn", spread(daily))
    report("... rebuild the read model, one round", spread([groundrules(db, "rebuild")]))
    report(
        f"... verify --jobs {given.cores}, one round",
        spread([groundrules(db, "verify", "--jobs", given.cores)]),
    )
    models = (*FOLDER.glob("cache/*/*.read"), *FOLDER.glob("many.db.read"))
    report("... read model", f"{sum(path.stat().st_size for path in models) / 1e6:,.0f} MB")


if __name__ == "__main__":
    if sys.argv[1:2] == ["launch"]:
        print(*launch_all(sys.argv[2], sys.argv[3], int(sys.argv[4])))
    else:
        main()
