"""Keeps a file that holds a ledger's data from being more open than the ledger itself."""

from __future__ import annotations

import os
import stat
from contextlib import suppress
from pathlib import Path
from threading import Lock

_OWNER_ONLY = 0o600
_READ_AND_WRITE = 0o666
# Closing a file drops every lock that the process has on it, so no thread may open one that is being made.
_creating = Lock()


def guard_like(file: Path, ledger: Path | None) -> None:
    """Create a SQLite file with its ledger's permissions, or take from one any that the ledger lacks.

    Call it before opening the file. A ledger that is no file, such as one on PostgreSQL, gives a file that
    only its owner can read. SQLite gives a new journal the permissions of its database.
    """
    with _creating:
        is_new = not file.exists()
        if is_new:
            file.touch(mode=_OWNER_ONLY)
    allowed = _allowed(file, ledger, may_regroup=is_new)
    for each in (file, Path(f"{file}-wal"), Path(f"{file}-shm")):
        with suppress(FileNotFoundError):
            mode = stat.S_IMODE(each.stat().st_mode)
            if (wanted := allowed if is_new else mode & allowed) != mode:
                _change_mode(each, wanted)


def _allowed(file: Path, ledger: Path | None, *, may_regroup: bool) -> int:
    if ledger is None:
        return _OWNER_ONLY
    original = ledger.stat()
    mode = original.st_mode & _READ_AND_WRITE | _OWNER_ONLY
    if may_regroup and file.stat().st_gid != original.st_gid:
        with suppress(OSError):
            os.chown(file, -1, original.st_gid)
    if file.stat().st_gid != original.st_gid:
        # The file's group is no one special to the ledger, so it gets what everybody gets.
        mode = mode & ~stat.S_IRWXG | (mode & stat.S_IRWXO) << 3
    return mode


def _change_mode(file: Path, mode: int) -> None:
    # Another user's file is narrowed when they next open it. Some file systems have no permissions at all.
    with suppress(PermissionError):
        file.chmod(mode)
