"""A SQLite file that appears whole and synced, or not at all."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from groundrules.domain.errors import LedgerError


@contextmanager
def new_file(path: Path) -> Iterator[Path]:
    """Gives a place to write in. Every connection to it must be closed by the end of the block."""
    _refuse_if_taken(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".groundrules-unfinished-", dir=path.parent) as folder:
        yield (draft := Path(folder) / "draft.db")
        # SQLite folds its log into the file on closing, and says nothing if it could not.
        if Path(f"{draft}-wal").exists():
            raise LedgerError(f"{path} could not be finished. Free some disk space, and try again.")
        _sync(draft)
        _refuse_if_taken(path)
        draft.rename(path)
    if os.name == "posix":
        _sync(path.parent)


def _refuse_if_taken(path: Path) -> None:
    # SQLite would apply a log left by an earlier file of this name to the new one.
    for taken in (path, Path(f"{path}-wal"), Path(f"{path}-journal")):
        if os.path.lexists(taken):
            raise LedgerError(f"{taken} exists already, and is never overwritten. Name a new file.")


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
