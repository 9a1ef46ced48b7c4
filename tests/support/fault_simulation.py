"""Disturbs one command for each seed. Nothing may be lost, and repeating it must give the same bits.

    cd tests
    python -m support.fault_simulation 0 1000     the seeds from 0 to 999
    python -m support.fault_simulation 417 418    one seed again
    python -m support.fault_simulation writes     a failure before and after each write of each command
    python -m support.fault_simulation commits    a kill after each commit of each command
    python -m support.postgres_faults 0 300       the same commands on PostgreSQL, with its own faults

A seed fixes the command, the fault and the point at which it strikes. Only `kill on a timer` can land
elsewhere when it is replayed: it is there to strike inside SQLite. Wherever it lands, it leaves the events
of some whole commits, and `commits` tries each of those states. So a state that is wrong fails every time.
"""

import os
import random
import resource
import shutil
import signal
import sqlite3
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from groundrules import GroundrulesError, Ledger
from groundrules.adapters.demo.market import invent
from groundrules.adapters.export.subscribers import tonights_files
from groundrules.adapters.files.readers.batch import read_sources
from groundrules.application.publishing import runner
from groundrules.domain.events.publication import BulletinIssued
from groundrules.projections.read_model import sqlite_file
from groundrules.storage.store import Store
from support.upkeep_support import TOY, contents, levels

ACKNOWLEDGED, REFUSED, INTERRUPTED, CRASHED = 0, 10, 11, 12
SPLIT_ENTRY, CEASE_ENTRY = 5, 8
NOTICES = ("-restatement.txt", "-forward-correction.txt")


class Step(NamedTuple):
    name: str
    act: object
    all_or_nothing: bool = True
    can_repeat: bool = True
    """False if it is refused once it has been done."""
    corrects: bool = False
    """True if it corrects published days. The bulletins that tell of that follow in a commit of their own."""


class Undisturbed(NamedTuple):
    step: Step
    folder: Path
    """The files before the step."""
    before: list
    after: list
    levels: list
    commits: int
    statements: int
    writes: int
    calls: int
    seconds: float
    size: int


def steps():
    market = invent(seed=5, companies=12, days=20, pace=20)
    first, middle, rows = market.days[0], market.days[7], market.price_rows()
    prices = [row for row in rows if row["date"] <= market.days[13]]
    # The last day's closes are a hundred times too large, so that `publish` has a hold to record.
    slipped = [row | {"price": row["price"] * 100} if row["date"] == market.days[-1] else row for row in rows]
    split = {"kind": "split", "security": market.tickers[0], "effective": market.days[4], "new": 2, "held": 1}

    def record(*tables):
        # Read here, because a forked process must not use the readers' threads.
        batch = read_sources(tables, {})
        return Step("record", lambda ledger: ledger._record(batch, by=None, correct=None))

    return [
        record(market.securities, market.events, market.rates, [p for p in prices if p["date"] <= middle]),
        Step("launch", lambda ledger: ledger.launch("all-cap", on=first, despite=TOY)),
        Step("launch", lambda ledger: ledger.launch("global-100", on=first, despite=TOY)),
        Step("run", lambda ledger: ledger.run(despite=TOY), all_or_nothing=False),
        record(prices),
        Step("run", lambda ledger: ledger.run(despite=TOY), all_or_nothing=False),
        record([split]),
        Step("run --restate", lambda ledger: ledger.run(despite=TOY, restate="late split"), corrects=True),
        Step("rebuild", lambda ledger: ledger.rebuild()),
        Step("undo", lambda ledger: ledger.undo(SPLIT_ENTRY, reason="no split"), can_repeat=False),
        Step("run --forward", lambda ledger: ledger.run(despite=TOY, forward="no split"), corrects=True),
        Step("controls", lambda ledger: ledger.controls(four_eyes=True, hold_bp=0.5, reason="policy")),
        Step("cease", lambda ledger: ledger.cease("global-100", on=market.days[16], reason="no users")),
        record(slipped),
        Step("publish", lambda ledger: ledger.publish(), all_or_nothing=False),
        Step("approve", lambda ledger: ledger.approve(CEASE_ENTRY, by="another"), can_repeat=False),
        Step(
            "cancel launch", lambda ledger: ledger.cancel("launch:all-cap", reason="wrong"), can_repeat=False
        ),
    ]


class Probe:
    """Counts what a command asks of SQLite, and strikes at one of those moments."""

    def __init__(self, kill_at=None, fail_at=None):
        self.statements = self.writes = 0
        self.kill_at, self.fail_at = kill_at, fail_at

    def statement(self, _):
        self.statements += 1
        if self.statements == self.kill_at:
            os.kill(os.getpid(), signal.SIGKILL)

    def write(self, act, text, *values):
        if text.lstrip().lower().startswith(("select", "pragma")):
            return act(*values)
        self._moment()
        result = act(*values)
        self._moment()
        return result

    def _moment(self):
        self.writes += 1
        if self.writes == self.fail_at:
            error = sqlite3.OperationalError("disk I/O error")
            error.sqlite_errorcode = sqlite3.SQLITE_IOERR
            raise error

    def connection_class(self):
        probe = self

        class Cursor(sqlite3.Cursor):
            def execute(self, text, *values):
                return probe.write(super().execute, text, text, *values)

            def executemany(self, text, rows):
                return probe.write(super().executemany, text, text, rows)

        class Connection(PATIENT_CONNECTION):
            def __init__(self, *arguments, **options):
                super().__init__(*arguments, **options)
                self.set_trace_callback(probe.statement)

            def cursor(self):
                return super().cursor(Cursor)

            def execute(self, text, *values):
                return probe.write(super().execute, text, text, *values)

            def executemany(self, text, rows):
                return probe.write(super().executemany, text, text, rows)

            def commit(self):
                return probe.write(super().commit, "commit")

        return Connection


PATIENT_CONNECTION = sqlite_file.PatientConnection


def opened(place):
    """The ledger in a folder, or at a URL."""
    return Ledger(place / "ledger.db" if isinstance(place, Path) else place, by="simulation")


def perform(step, place):
    with opened(place) as ledger:
        step.act(ledger)


def rehearse(root):
    """Run every step undisturbed, keeping the files before it and noting what it does."""
    # Several commits and checkpoints to a run, as a long one has.
    runner.MAX_COMMIT_BYTES, runner.DAYS_BETWEEN_CHECKPOINTS = 3000, 3
    folder, before, rehearsed = root / "undisturbed", [], []
    folder.mkdir()
    for number, step in enumerate(steps()):
        kept = shutil.copytree(folder, root / f"before-{number}")
        perform(step, folder)
        with Ledger(folder / "ledger.db") as ledger:
            ledger.verify()
            after, published = contents(ledger), levels(ledger)
            commits = commits_in(ledger, after=len(before))
        size = max(path.stat().st_size for path in folder.iterdir())
        counts = commits, *measure(step, kept, root), size
        rehearsed.append(Undisturbed(step, kept, before, after, published, *counts))
        before = after
    return rehearsed


def commits_in(ledger, after):
    store = ledger._model().store
    return sum(store.mapper.to_domain_event(each).stamp.part == 1 for each in store.notifications(after))


def measure(step, kept, root):
    probe, calls, folder = Probe(), Counter(), fresh_copy(kept, root)
    sqlite_file.PatientConnection = probe.connection_class()
    began = time.perf_counter()
    perform(step, folder)
    seconds = time.perf_counter() - began
    sqlite_file.PatientConnection, folder = PATIENT_CONNECTION, fresh_copy(kept, root)
    sys.setprofile(lambda _, event, __: calls.update([event]))
    perform(step, folder)
    sys.setprofile(None)
    return probe.statements, probe.writes, calls["call"], seconds


def fresh_copy(kept, root):
    shutil.rmtree(root / "disturbed", ignore_errors=True)
    return shutil.copytree(kept, root / "disturbed")


def kill_at_a_statement(known, share):
    sqlite_file.PatientConnection = Probe(kill_at=1 + int(share * known.statements)).connection_class()


def kill_after_a_commit(known, share):
    insert, left = Store._insert, iter(range(int(share * known.commits)))

    def insert_and_die(store, rows):
        insert(store, rows)
        if next(left, None) is None:
            os.kill(os.getpid(), signal.SIGKILL)

    Store._insert = insert_and_die


def kill_on_a_timer(known, share):
    victim = os.getpid()
    if os.fork() == 0:
        time.sleep(share * known.seconds * 1.5)
        if os.getppid() == victim:
            os.kill(victim, signal.SIGKILL)
        os._exit(0)


def fail_at_a_write(known, share):
    sqlite_file.PatientConnection = Probe(fail_at=1 + int(share * known.writes)).connection_class()


def fill_the_disk(known, share):
    # Commands write to the write-ahead log, which is small, so small limits are favoured.
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(share**2 * known.size / 2),) * 2)


def die_inside_a_write(known, share):
    """The kernel writes up to the limit and then ends the process, which leaves a torn page."""
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    fill_the_disk(known, share)


def press_control_c(known, share):
    left = int(share * known.calls)

    def count(_, event, __):
        nonlocal left
        left -= event == "call"
        if left < 0:
            raise KeyboardInterrupt

    # Python reports and ignores an interrupt that lands in a finaliser.
    sys.unraisablehook = lambda _: None
    sys.setprofile(count)


FAULTS = (
    kill_at_a_statement,
    kill_on_a_timer,
    fail_at_a_write,
    fill_the_disk,
    die_inside_a_write,
    press_control_c,
)


def disturb(known, folder, fault, share):
    """How the command ended, in a process of its own."""
    if (child := os.fork()) == 0:
        ending = CRASHED
        try:
            fault(known, share)
            perform(known.step, folder)
            sys.setprofile(None)
            ending = ACKNOWLEDGED
        except GroundrulesError:
            ending = REFUSED
        except KeyboardInterrupt:
            ending = INTERRUPTED
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(ending)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def trial(known, root, fault, share):
    folder = fresh_copy(known.folder, root)
    return judge(known, folder, disturb(known, folder, fault, share))


def judge(known, folder, ending):
    """Check what a disturbed command left, repeat it, and say how it had ended."""
    assert ending != CRASHED, "the command ended in a traceback"
    with opened(folder) as ledger:
        try:
            ledger.verify()
            kept = contents(ledger)
        except GroundrulesError as error:
            assert not known.before and "no ledger" in str(error), error
            kept = []
    assert kept[: len(known.before)] == known.before, "earlier events were lost"
    assert kept == known.after[: len(kept)], "events are not those of an undisturbed command"
    assert ending != ACKNOWLEDGED or kept == known.after, "acknowledged events were lost"
    if known.step.all_or_nothing and kept not in (known.before, known.after):
        finish_correction(known, folder, missing=known.after[len(kept) :])
    elif known.step.can_repeat or kept != known.after:
        perform(known.step, folder)
    with opened(folder) as ledger:
        ledger.verify()
        assert contents(ledger) == known.after, "repeating the command gave other events"
        assert levels(ledger) == known.levels, "repeating the command gave other levels"
    return (
        "killed" if ending < 0 else {ACKNOWLEDGED: "finished", REFUSED: "refused"}.get(ending, "interrupted")
    )


def finish_correction(known, folder, missing):
    """Only a correction's bulletins may be missing, and subscribers must get the same files without them."""
    topics = {topic for _, _, topic, *_ in missing}
    assert known.step.corrects and topics == {BulletinIssued.TOPIC}, "half was recorded"
    with opened(folder) as ledger:
        assert levels(ledger) == known.levels, "the correction is not whole"
        files = tonights_files(ledger._known())
        assert any(name.endswith(NOTICES) for name in files), "subscribers have no notice of the correction"
        known.step.act(ledger)
        assert tonights_files(ledger._known()) == files, "the bulletin changed what subscribers were told"


def trials(rehearsed, arguments, faults):
    if arguments[0] == "writes":
        for number, known in enumerate(rehearsed):
            for write in range(0, known.writes, int(arguments[1]) if arguments[1:] else 1):
                yield f"step {number}, write {write}", known, fail_at_a_write, (write + 0.5) / known.writes
        return
    if arguments[0] == "commits":
        for number, known in enumerate(rehearsed):
            for commit in range(known.commits):
                share = (commit + 0.5) / known.commits
                yield f"step {number}, commit {commit}", known, kill_after_a_commit, share
        return
    for seed in range(*map(int, arguments)):
        chance = random.Random(seed)
        yield f"seed {seed}", chance.choice(rehearsed), faults[seed % len(faults)], chance.random()


def main(arguments, faults=FAULTS, trial=trial):
    endings, failures = Counter(), 0
    with tempfile.TemporaryDirectory() as name:
        for label, known, fault, share in trials(rehearse(Path(name)), arguments, faults):
            try:
                endings[fault.__name__.replace("_", " "), trial(known, Path(name), fault, share)] += 1
            except (AssertionError, GroundrulesError) as error:
                failures += 1
                print(f"{label}: {known.step.name}, {fault.__name__} at {share:.3f}: {error}", flush=True)
            if (endings.total() + failures) % 50 == 0:
                print(f"up to {label}: {failures} failed", flush=True)
    for (fault, ending), count in sorted(endings.items()):
        print(f"{fault}: {count} {ending}")
    print(f"{endings.total()} passed, {failures} failed")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
