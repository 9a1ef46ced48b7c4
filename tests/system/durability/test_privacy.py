"""A ledger's data is no more open in any other file, and a database's password is never repeated."""

import os
import stat
from pathlib import Path

import pytest

from groundrules import InputError, Ledger
from support.upkeep_support import invoke

URL = "postgresql://desk:madeUpPassword@127.0.0.1:1/indices"


@pytest.fixture(autouse=True)
def _usual_umask():
    before = os.umask(0o022)
    yield
    os.umask(before)


def modes(folder):
    return {file.name: stat.S_IMODE(file.stat().st_mode) for file in folder.iterdir()}


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o644])
def test_the_read_model_a_backup_and_a_copy_have_the_ledgers_permissions(path, mode):
    path.chmod(mode)
    Path(f"{path}.read").unlink()
    with Ledger(path) as ledger:
        ledger.levels()
        ledger.backup(path.parent / "backup.db")
        ledger.copy(path.parent / "copy.db")
        found = modes(path.parent)
    assert {"ledger.db.read", "ledger.db.read-wal", "backup.db", "copy.db"} <= found.keys()
    assert set(found.values()) == {mode}


def test_files_made_before_the_ledger_was_closed_off_follow_it(path):
    with Ledger(path) as ledger:
        ledger.copy(path.parent / "copy.db")
    path.chmod(0o600)
    with Ledger(path) as ledger:
        ledger.levels()
        ledger.copy(path.parent / "copy.db")
    assert set(modes(path.parent).values()) == {0o600}


def test_a_damaged_read_model_is_made_again_as_private_as_before(path):
    path.chmod(0o600)
    Path(f"{path}.read").write_text("no database" * 1000)
    with Ledger(path) as ledger:
        assert ledger.levels()
    assert modes(path.parent)["ledger.db.read"] == 0o600


def test_a_file_in_another_group_than_its_ledger_gives_that_group_nothing(path):
    if os.geteuid() != 0:
        pytest.skip("only root can give the ledger to any group")
    os.chown(path, -1, 65534)
    path.chmod(0o640)
    with Ledger(path) as ledger:
        ledger.levels()
    assert modes(path.parent)["ledger.db.read"] == 0o600


def test_the_backup_of_a_ledger_that_is_no_file_is_for_its_owner_alone(ledger, tmp_path):
    ledger.record([{"country": "US", "withholding": 0.3}])
    ledger.backup(tmp_path / "copies" / "backup.db")
    assert modes(tmp_path / "copies") == {"backup.db": 0o600}


@pytest.mark.parametrize("address", [URL, "host=127.0.0.1 port=1 password=madeUpPassword"])
@pytest.mark.parametrize(
    "line",
    [
        "{}",
        "verify {}",
        "verify --seal {}",
        "levels {}",
        "levels --format={}",
        "show all-cap --at {}",
        "show all-cap --at --db {}",
        "record {}",
        "launch {} --on 2024-01-02",
        "export all-cap --out {}",
        "backup {}",
        "controls --hold-bp {}",
        "controls --hold-bp 2 --reason {}",
        "event {}",
        "event dividend {} --effective 2024-01-02 --amount 1",
        "rulebooks {}",
        "scenario {}",
    ],
)
def test_a_password_typed_in_the_wrong_place_is_neither_shown_nor_kept(path, monkeypatch, line, address):
    monkeypatch.chdir(path.parent)
    status, printed = invoke("--db", path, *(word.format(address) for word in line.split()))
    assert status != 0 and "madeUp" not in printed
    assert {file.name for file in path.parent.iterdir()} == {"ledger.db", "ledger.db.read"}


@pytest.mark.parametrize("address", [URL, Path(URL)])
def test_python_refuses_it_too(ledger, address):
    with pytest.raises(InputError) as refusal:
        ledger.record(address)
    assert "madeUp" not in str(refusal.value) and refusal.value.cures[0].asks == ("db",)
