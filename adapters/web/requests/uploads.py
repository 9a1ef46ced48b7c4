"""Uploaded files, kept in private folders between a preview and its confirmation."""

from __future__ import annotations

import re
import secrets
import shutil
import threading
import time
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import attrs
from starlette.datastructures import UploadFile

from groundrules.domain.errors import InputError, Place, Problem

_KEPT_SECONDS = 3600
_MOST_KEPT = 16
_LONGEST_NAME = 60


@attrs.frozen
class Upload:
    """The files of one form, which only their `owner` may use."""

    owner: str
    folder: TemporaryDirectory[str]
    paths: list[Path]
    expires: float


def save(files: Iterable[UploadFile], folder: str) -> list[Path]:
    """Write uploads into a folder. Only the last part of a name is kept, so none can choose its place."""
    paths = []
    for number, file in enumerate(files):
        if file.filename or file.size:
            last = re.split(r"[/\\]", file.filename or "")[-1]
            name = re.sub(r"[^\w .()+,=@-]", "_", last)[-_LONGEST_NAME:].strip(". ") or "upload"
            paths.append(path := Path(folder, str(number), name))
            path.parent.mkdir()
            with path.open("wb") as copy:
                shutil.copyfileobj(file.file, copy)
    if not paths:
        raise InputError([Problem(Place(column="files"), "choose at least one file.")])
    return paths


def scratch_folder() -> TemporaryDirectory[str]:
    """A private folder that is deleted with all that it holds."""
    return TemporaryDirectory(prefix="groundrules-", ignore_cleanup_errors=True)


class Uploads:
    """The latest uploads, each kept for an hour."""

    def __init__(self) -> None:
        self._kept: dict[str, Upload] = {}
        self._lock = threading.Lock()

    def keep(self, owner: str, files: Iterable[UploadFile]) -> str:
        """Save the files, and return the key that finds them again."""
        folder, key = scratch_folder(), secrets.token_urlsafe(16)
        try:
            upload = Upload(owner, folder, save(files, folder.name), time.time() + _KEPT_SECONDS)
        except BaseException:
            folder.cleanup()
            raise
        with self._lock:
            self._kept[key] = upload
            for old, kept in list(self._kept.items()):
                if len(self._kept) > _MOST_KEPT or kept.expires < time.time():
                    self._kept.pop(old).folder.cleanup()
        return key

    def get(self, owner: str, key: str) -> Upload:
        """An upload by its key. It is refused if it has expired or is somebody else's."""
        upload = self._kept.get(key)
        if upload is None or upload.owner != owner or upload.expires < time.time():
            raise InputError(
                [Problem(Place(column="files"), "that upload is no longer kept. Send it again.")]
            )
        return upload

    def close(self) -> None:
        """Delete every upload."""
        while self._kept:
            self._kept.popitem()[1].folder.cleanup()
