"""An auditor's copy: a read-only file in a read-only folder."""

import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

import pytest

from groundrules import Ledger, LedgerError
from support.upkeep_support import TOY, day, finish, late_split, levels, start

# It reads twins of the copies first, to load the modules that the other user may have no way to reach.
AUDITOR = """
import json, os, shutil, sys
from groundrules import Ledger

def answers(path, out):
    with Ledger(path, by="auditor") as ledger:
        ledger.export("all-cap", at=sys.argv[1], out=out)
        ledger.log(), ledger.changes(), ledger.explain("all-cap", at=sys.argv[1])
        return [ledger.verify().seal, ledger.show("all-cap").level, len(ledger.levels(known_at=300))]

original, home, *copies = sys.argv[2:]
Ledger(original).rebuild()
right = answers(original, original + ".pack")
os.environ["XDG_CACHE_HOME"] = original + ".cache"
for number, copy in enumerate(copies):
    twin = shutil.copytree(os.path.dirname(copy), f"{original}.twin-{number}")
    answers(f"{twin}/ledger.db", f"{original}.pack-{number}")
if os.geteuid() == 0:
    os.setgroups([]), os.setgid(65534), os.setuid(65534)
for number, copy in enumerate(copies):
    os.environ["XDG_CACHE_HOME"] = home if number % 2 else os.path.dirname(copy)
    assert answers(copy, f"{home}/pack-{number}") == right, copy
print(json.dumps(os.geteuid()))
"""


@pytest.fixture
def public():
    """A folder that any user can reach, unlike pytest's."""
    with tempfile.TemporaryDirectory() as name:
        Path(name).chmod(0o755)
        yield Path(name)


def frozen_copy(path, folder, *suffixes):
    folder.mkdir()
    for suffix in ("", *suffixes):
        Path(shutil.copy(f"{path}{suffix}", folder)).chmod(0o444)
    folder.chmod(0o555)
    return folder / path.name


def files(*copies):
    return {file: file.read_bytes() for copy in copies for file in copy.parent.iterdir()}


def test_another_user_reads_and_verifies_every_kind_of_copy(path, public):
    (home := public / "home").mkdir()
    home.chmod(0o777)
    with Ledger(path) as ledger:
        ledger.record(late_split())
        ledger.run(despite=TOY, restate="late")
        # While it is open, the restatement is only in the write-ahead log.
        copies = [
            frozen_copy(path, public / "log", "-wal"),
            frozen_copy(path, public / "both", "-wal", "-shm"),
        ]
    copies += [frozen_copy(path, public / "bare"), frozen_copy(path, public / "model", ".read")]
    before = files(*copies)
    status, printed = finish(start(day(20), path, home, *copies, program=(sys.executable, "-c", AUDITOR)))
    assert status == 0 and json.loads(printed) != 0
    assert files(*copies) == before and len(list(home.glob("groundrules/*.read"))) == 2


def test_nothing_can_be_recorded_in_it_even_by_root(path, public):
    copy = frozen_copy(path, public / "copy")
    before = files(copy)
    with Ledger(copy) as ledger:
        for act in (
            lambda: ledger.record(late_split()),
            lambda: ledger.cancel(f"prices:{day(3)}", reason="no"),
        ):
            with pytest.raises(LedgerError, match=r"read-?only"):
                act()
        assert ledger.rebuild() == ledger.verify().position
    assert files(copy) == before


def test_a_reader_without_the_right_to_write_follows_a_writer(path, monkeypatch):
    with Ledger(path) as reader:
        with monkeypatch.context() as patch:
            patch.setattr(os, "access", lambda *_: False)
            before = levels(reader)
        with Ledger(path) as writer:
            writer.record(late_split())
            writer.run(despite=TOY, restate="late")
            assert levels(reader) == levels(writer) != before
            writer.cancel("LATE", reason="mistaken")
            writer.run(despite=TOY, restate="mistaken")
        assert levels(reader) == before
