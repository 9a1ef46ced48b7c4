"""What the SQLite adapter assumes of SQLite, of the disk and of the eventsourcing library."""

import resource
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from groundrules import Ledger, LedgerError
from groundrules.adapters.databases import connection
from support.markets.small_market import PRICES, SECURITIES


def test_an_old_sqlite_is_refused_by_name(monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 31, 1))
    with pytest.raises(LedgerError, match=r"3\.32\.0 or later.* has 3\.31\.1"):
        Ledger(":memory:").indices()


def test_a_missing_ledger_is_told_from_a_foreign_file(tmp_path):
    with pytest.raises(connection.NoLedgerError):
        Ledger(tmp_path / "none.db").indices()
    (tmp_path / "notes.db").write_text("not a database, but long enough to be read as one" * 10)
    with pytest.raises(LedgerError) as refusal:
        Ledger(tmp_path / "notes.db").indices()
    assert not isinstance(refusal.value, connection.NoLedgerError)


def test_the_library_takes_its_connections_from_our_pool(tmp_path):
    with Ledger(tmp_path / "ledger.db") as ledger:
        ledger.record(SECURITIES)
        with ledger._model().store.recorder.datastore.transaction(commit=False) as cursor:
            cursor.execute("pragma synchronous")
            assert cursor.fetchone()[0] == 3, "SQLite's number for `extra`"


def test_a_write_that_finds_no_room_says_so(tmp_path):
    path, rows = tmp_path / "ledger.db", tmp_path / "securities.csv"
    with Ledger(path) as ledger:
        position = ledger.record(SECURITIES, PRICES).position
    rows.write_text("security,currency,country,shares\n" + "".join(f"S{n},USD,US,9\n" for n in range(5000)))
    done = subprocess.run(
        [sys.executable, "-m", "groundrules", "--db", path, "record", rows],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (400_000, 400_000)),
    )
    assert done.returncode == 1 and "Most likely the disk" in done.stderr, done.stderr
    with Ledger(path) as ledger:
        assert ledger.verify().position == position


def test_a_ledger_that_is_restored_while_it_is_open_takes_no_more_questions_or_input(tmp_path):
    path = tmp_path / "ledger.db"
    with Ledger(path) as ledger:
        ledger.record(SECURITIES)
        ledger.backup(tmp_path / "backup.db")
        for file in tmp_path.glob("ledger.db*"):
            file.unlink()
        with Ledger(tmp_path / "backup.db") as backup:
            backup.copy(path)
        for verb in (ledger.entries, lambda: ledger.record(PRICES)):
            with pytest.raises(LedgerError, match="was replaced or removed"):
                verb()
        ledger.close()
        assert ledger.record(PRICES).entry == 2


def test_threads_share_one_store_while_another_writes(tmp_path):
    with Ledger(tmp_path / "ledger.db") as ledger, Ledger(tmp_path / "ledger.db") as writer:
        ledger.record(SECURITIES)
        store = ledger._model().store
        with ThreadPoolExecutor(4) as pool:
            lengths = [pool.submit(lambda: len(store.read("journal"))) for _ in range(400)]
            writer.record(PRICES)
        assert {length.result() for length in lengths} <= {1, 2}
        assert len(store.read("journal")) == 2
