"""Uploaded files, kept privately until they are confirmed, and the fields that say how to read them."""

from __future__ import annotations

import re
import secrets
import shutil
import threading
import time
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import attrs
from starlette.datastructures import FormData, UploadFile

from groundrules.adapters.files.flags import READING_FLAGS, ReadingFlag
from ..requests.context import LedgerRequest
from ..requests.faults import fault_in
from ..requests.filters import label
from ..requests.forms import Form, Input

_KEPT_SECONDS = 3600
_MOST_KEPT = 16
_LONGEST_NAME = 60
KEPT = Input("upload", "", widget="hidden")
"""It names the files that were sent before, so that a refused form need not send them again."""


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
        raise fault_in("files", "choose at least one file.")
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
            raise fault_in("files", "that upload is no longer kept. Send it again.")
        return upload

    def close(self) -> None:
        """Delete every upload."""
        while self._kept:
            self._kept.popitem()[1].folder.cleanup()


def keep_files(request: LedgerRequest, posted: FormData, form: Form) -> None:
    """Keep any files that were posted, in place of those that the form had, and note them in the form."""
    sent = [each for each in posted.getlist("files") if isinstance(each, UploadFile)]
    if any(file.filename or file.size for file in sent):
        form.values[KEPT.name] = request.http.app.state.uploads.keep(request.caller.name, sent)


def kept_files(request: LedgerRequest, form: Form) -> list[Path]:
    """The files that this form has sent, now or before."""
    if KEPT.name not in form.values:
        raise fault_in("files", "choose at least one file.")
    uploads: Uploads = request.http.app.state.uploads
    return uploads.get(request.caller.name, form.values[KEPT.name]).paths


def _reading_input(flag: ReadingFlag) -> Input:
    def parse(text: str) -> Any:
        return flag.value_of([*filter(None, re.split(r"\s*;\s*", text))] if flag.is_repeated else [text])

    name, words = (
        flag.keyword,
        flag.help + f" Write {flag.metavar}, with ; between several." * flag.is_repeated,
    )
    widget = {"switch": "checkbox", "choice": "select"}.get(flag.form, "text")
    return Input(
        name, label(name), words, False, widget, flag.choices, folded=True, keyword=name, parse=parse
    )


READING = [_reading_input(flag) for flag in READING_FLAGS if not flag.local]
"""A field for each reading option that a request may give."""
