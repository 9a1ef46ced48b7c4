"""Putting files into a folder: an export whole or not at all, and a delivery file by file."""

from __future__ import annotations

import json
import os
import shutil
import sys
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import date
from pathlib import Path
from secrets import token_hex
from typing import Self

import attrs

from groundrules.application.publishing.holds import Hold
from groundrules.domain.errors import InputError
from groundrules.projections.results.rows import Rows

_SYNCS_AT_ONCE = 16
"""Files that are synced side by side share each wait for the disk. The number is not tuned."""


@attrs.frozen
class ExportedFile:
    """One file of an export."""

    file: str
    """Its path inside the folder."""
    holds: str
    sha256: str


@attrs.frozen
class Export:
    """What `export` wrote."""

    index: str
    date: date
    phase: str
    folder: str
    seal: str
    files: Rows[ExportedFile]
    note: str | None
    holds: list[Hold]
    """What kept back any of the files that look ahead."""


def put(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write files that are not there yet. None is overwritten, since an earlier export may be evidence."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give a folder to export into.")
    tops = sorted({name.partition("/")[0] for name in files})
    missing = [top for top in tops if not (folder / top).exists() and not (folder / top).is_symlink()]
    for name, content in files.items():
        path = folder / name
        if name.partition("/")[0] not in missing and not (path.is_file() and path.read_bytes() == content):
            raise InputError(
                f"{path} is in the way: it is not what this export would write, and nothing is overwritten. "
                "Give another folder, or move the earlier export."
            )
    if not missing:
        return
    # Staged on the same disk, so that a rename puts a new folder in place at once.
    is_new = not folder.exists()
    made = [parent for parent in folder.parents if not parent.exists()]
    stage = (folder.parent if is_new else folder) / f".export-{token_hex(8)}"
    moved: list[str] = []
    try:
        for name, content in files.items():
            (stage / name).parent.mkdir(parents=True, exist_ok=True)
            (stage / name).write_bytes(content)
        if is_new:
            stage.rename(folder)
            return
        for top in missing:
            (stage / top).rename(folder / top)
            moved.append(top)
    except BaseException as error:
        for top in moved:
            (folder / top).rename(stage / top)
        shutil.rmtree(stage, ignore_errors=True)
        for parent in made:
            with suppress(OSError):
                parent.rmdir()
        if isinstance(error, OSError):
            raise InputError(
                f"{folder} cannot be written: {error.strerror}. Nothing was exported."
            ) from error
        raise
    shutil.rmtree(stage)


def check_folder(folder: Path) -> None:
    """Refuse a folder that cannot be made or written, without making it."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{nearest} is a file. Give a folder to deliver into.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"{nearest} cannot be written. Give another folder, or change its permissions.")


def _sync(path: Path) -> None:
    with path.open("rb+", buffering=0) as file:
        os.fsync(file.fileno())


class Outbox:
    """A folder that others read while it is written. A file appears whole, at the next `settle`.

    Before a file appears, its name is claimed in the staging folder. So a delivery that is killed before its
    manifest leaves files which the next one knows for its own, and not for somebody else's.
    """

    def __init__(self, folder: Path) -> None:
        self.folder, self._stage = folder, folder / ".delivering"
        self._claims_file = self._stage / "claims.json"
        self._staged: list[str] = []
        self._to_remove: list[str] = []
        self._descriptor: int | None = None
        self.claims: dict[str, str] = {}
        """The launch of each file that a delivery has put here, or is about to, and not yet listed."""

    def __enter__(self) -> Self:
        self.folder.mkdir(parents=True, exist_ok=True)
        # Windows can neither lock a folder nor sync one.
        if sys.platform != "win32":
            import fcntl

            self._descriptor = os.open(self.folder, os.O_RDONLY)
            # Some network file systems have no locks.
            with suppress(OSError):
                fcntl.flock(self._descriptor, fcntl.LOCK_EX)
        with suppress(FileNotFoundError, ValueError):
            self.claims = dict(json.loads(self._claims_file.read_bytes()))
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):
            for part in self._stage.glob("*.part"):
                part.unlink()
            # It stays for as long as it holds any claims.
            self._stage.rmdir()
        if self._descriptor is not None:
            os.close(self._descriptor)

    def holds(self, name: str, content: bytes) -> bool:
        """Whether the folder has this very file."""
        path = self.folder / name
        return path.is_file() and path.read_bytes() == content

    def put(self, name: str, content: bytes) -> None:
        """Stage a file, unless the folder has it already."""
        if not self.holds(name, content):
            self._stage.mkdir(exist_ok=True)
            (self._stage / f"{len(self._staged)}.part").write_bytes(content)
            self._staged.append(name)

    def remove(self, name: str) -> None:
        """Have a file removed at the next `settle`."""
        # The name comes from a manifest, which others can write to.
        if name == Path(name).name:
            self._to_remove.append(name)

    def save_claims(self) -> None:
        """Store `claims` so that they would survive a power cut. With none, their file goes."""
        if not self.claims:
            self._claims_file.unlink(missing_ok=True)
            return
        self._stage.mkdir(exist_ok=True)
        part = self._stage / "claims.part"
        part.write_text(json.dumps(self.claims))
        _sync(part)
        part.replace(self._claims_file)

    def settle(self) -> None:
        """Move the staged files into place, once they would survive a power cut."""
        parts = [self._stage / f"{number}.part" for number in range(len(self._staged))]
        with ThreadPoolExecutor(_SYNCS_AT_ONCE) as pool:
            list(pool.map(_sync, parts))
        for name in self._to_remove:
            (self.folder / name).unlink(missing_ok=True)
        for part, name in zip(parts, self._staged, strict=True):
            part.replace(self.folder / name)
        if parts and self._descriptor is not None:
            os.fsync(self._descriptor)
        self._staged, self._to_remove = [], []
