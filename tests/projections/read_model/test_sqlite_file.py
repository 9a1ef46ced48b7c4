import sqlite3
from pathlib import PurePosixPath, PureWindowsPath

import pytest

from groundrules import Ledger, LedgerError
from groundrules.projections.read_model.sqlite_file import file_uri
from support.markets.small_market import SECURITIES


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"C:\Index Desk\a#1.db"), "file:///C:/Index%20Desk/a%231.db"),
        (PureWindowsPath(r"\\?\C:\desk\a.db"), "file:///C:/desk/a.db"),
        (PureWindowsPath(r"\\server\share\a.db"), "file:////server/share/a.db"),
        (PureWindowsPath(r"\\?\UNC\server\share\a.db"), "file:////server/share/a.db"),
        (PurePosixPath("/desk/50%?é.db"), "file:///desk/50%25%3F%C3%A9.db"),
    ],
)
def test_a_path_becomes_a_uri_with_no_host(path, uri):
    assert file_uri(path, "mode=ro") == f"{uri}?mode=ro"
    # SQLite takes the URI, and fails only for want of the file.
    with pytest.raises(sqlite3.OperationalError, match="unable to open"):
        sqlite3.connect(file_uri(path, "mode=ro"), uri=True)


def test_too_old_a_sqlite_is_refused(monkeypatch, tmp_path):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 31, 1))
    with pytest.raises(LedgerError, match=r"needs SQLite 3\.32\.0 or later.* has 3\.31\.1"):
        Ledger(tmp_path / "ledger.db").record(SECURITIES)
    assert list(tmp_path.iterdir()) == []
