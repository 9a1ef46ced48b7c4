"""Ledgers and read models that are damaged, foreign, oddly named, locked or full."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from pathlib import Path

import pytest

from groundrules import InputError, Ledger, LedgerError
from support.forgery import Forger
from support.upkeep_support import TOY, finish, invoke, late_split, levels, market, published, sql, start


def foreign_events(path):
    sql(path, "create table stored_events (originator_id, originator_version, topic, state)")
    sql(path, "create table stored_snapshots (originator_id, originator_version, topic, state)")
    sql(path, "insert into stored_events values ('a1', 1, 'shop:Opened', x'7b7d')")


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path, _: path.write_text("date,security,price\n" * 100), "not a database"),
        (lambda path, _: sql(path, "create table customers (name)"), "some other program"),
        (lambda path, _: foreign_events(path), "some other program"),
        (lambda path, good: path.write_bytes(good.read_bytes()[:50_000]), "malformed"),
        (lambda path, good: shutil.copy(f"{good}.read", path), "some other program"),
    ],
)
def test_what_is_no_sound_ledger_is_refused_and_left_as_it_was(tmp_path, path, spoil, words):
    spoil(other := tmp_path / "other.db", path)
    before = other.read_bytes()
    for act in (Ledger.indices, Ledger.verify, Ledger.rebuild, lambda ledger: ledger.record(late_split())):
        with Ledger(other) as ledger, pytest.raises(LedgerError, match=words):
            act(ledger)
    assert other.read_bytes() == before


@pytest.mark.parametrize(("name", "words"), [(".", "is a folder"), ("absent/new.db", "no folder")])
def test_a_place_that_can_hold_no_ledger(tmp_path, name, words):
    with Ledger(tmp_path / name) as ledger, pytest.raises(LedgerError, match=words):
        ledger.record(market().securities)


@pytest.mark.parametrize("name", ["a?mode=memory", "a:memory:", "50% #1 é.db", "file:a.db"])
def test_any_file_name_is_only_a_name(tmp_path, name, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PERSISTENCE_MODULE", "eventsourcing.popo")
    with Ledger(name) as ledger:
        position = ledger.record(market().securities).position
    assert sql(tmp_path / name, "select count(*) from stored_events") == [(position,)]


def scribble(model, _):
    data = model.read_bytes()
    model.write_bytes(data[:12288] + b"\xa5" * (len(data) - 12288))


def of_another_ledger(model, folder):
    with Ledger(published(folder / "other.db")) as other:
        other.record(late_split())
        other.run(despite=TOY, restate="late")
    shutil.copy(folder / "other.db.read", model)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda model, _: model.unlink(),
        lambda model, _: model.write_bytes(b"not a database" * 500),
        lambda model, _: model.write_bytes(model.read_bytes()[:20_000]),
        lambda model, _: sql(model, "update progress set version = 0"),
        lambda model, _: sql(model, "update progress set notification = 'x'"),
        lambda model, _: sql(model, "drop table levels"),
        lambda model, _: model.unlink() or model.mkdir(),
        scribble,
        of_another_ledger,
    ],
)
def test_a_damaged_or_mismatched_read_model_is_made_again(path, tmp_path, spoil):
    with Ledger(path) as ledger:
        right = levels(ledger)
    spoil(Path(f"{path}.read"), tmp_path)
    with Ledger(path) as ledger:
        assert levels(ledger) == right and ledger.verify().notes == ()


def ledger_connection(ledger):
    return ledger._model().store.factory.datastore.transaction(commit=False)


def test_commits_wait_for_the_disk(path):
    with Ledger(path) as ledger, ledger_connection(ledger) as cursor:
        settings = []
        for name in ("journal_mode", "synchronous", "fullfsync"):
            cursor.execute(f"pragma {name}")
            settings.append(cursor.fetchone()[0])
    # From 2 up, SQLite syncs the write-ahead log at every commit.
    assert settings == ["wal", 3, 1]


def test_a_ledger_closed_after_a_long_recording_is_one_whole_file(tmp_path):
    rows = [{"security": f"S{n}", "currency": "USD", "country": "US", "shares": 100} for n in range(1200)]
    with Ledger(tmp_path / "long.db") as ledger:
        position = ledger.record(rows).position
    assert not list(tmp_path.glob("long.db-*"))
    (tmp_path / "long.db").rename(tmp_path / "moved.db")
    with Ledger(tmp_path / "moved.db") as ledger:
        assert ledger.verify().position == position > 1200


def test_a_full_database_refuses_and_the_same_ledger_object_carries_on(tmp_path):
    with Ledger(tmp_path / "new.db") as ledger:
        before = ledger.record(market().securities).position
        with ledger_connection(ledger) as cursor:
            cursor.execute("pragma max_page_count = 1")
        with pytest.raises(LedgerError, match="disk is full"):
            ledger.record(*market().tables())
        assert ledger.verify().position == before
        with ledger_connection(ledger) as cursor:
            cursor.execute("pragma max_page_count = 100000")
        assert ledger.record(*market().tables()).position == ledger.verify().position > before


def test_a_writer_waits_for_the_lock_while_readers_go_on(path):
    with closing(sqlite3.connect(path, check_same_thread=False)) as holder, Ledger(path) as ledger:
        holder.execute("begin immediate")
        assert ledger.verify().levels == len(ledger.levels()) == 60
        (release := threading.Timer(1, holder.rollback)).start()
        assert ledger.record(late_split()).changed
        release.join()


def test_control_c_ends_a_wait_for_the_lock(path):
    code = (
        "from groundrules.storage.store import Store; from groundrules.adapters.cli.main import main; "
        "insert = Store._insert; Store._insert = lambda *given: (print(flush=True), insert(*given)); main()"
    )
    arguments = ["cancel", f"prices:{market().days[3]}", "--reason", "stale", "--db", path]
    with closing(sqlite3.connect(path)) as holder:
        holder.execute("begin immediate")
        waiting = start(
            *arguments,
            program=(sys.executable, "-c", code),
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        waiting.stdout.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            waiting.wait(0.5)
        waiting.send_signal(signal.SIGINT)
        status, printed = finish(waiting)
    assert status != 0 and "failed" not in printed


@pytest.mark.parametrize("command", [("levels", "--format", "csv"), ("verify",)])
def test_a_closed_pipe_is_no_error_worth_a_word(path, command):
    reading, writing = os.pipe()
    os.close(reading)
    process = start(*command, "--db", path, stdout=writing)
    os.close(writing)
    assert finish(process)[1] == ""


@pytest.mark.parametrize("taken", ["backup.db", "backup.db-wal"])
def test_a_backup_overwrites_nothing(path, tmp_path, taken):
    (tmp_path / taken).write_text("mine")
    status, printed = invoke("backup", tmp_path / "backup.db", "--db", path)
    assert status == 1 and "exists already" in printed and (tmp_path / taken).read_text() == "mine"


def test_a_backup_that_does_not_verify_is_not_kept(path, tmp_path):
    forger = Forger(path)
    forger.remove(forger.find("merger"))
    forger.save()
    status, printed = invoke("backup", tmp_path / "backups" / "backup.db", "--db", path)
    assert status == 1 and "does not verify" in printed and not list((tmp_path / "backups").iterdir())


def test_a_copy_needs_a_place_that_lasts(path):
    with Ledger(path) as ledger, pytest.raises(InputError):
        ledger.copy(":memory:")
