"""A set of files, put into a folder whole or not at all."""

from __future__ import annotations

import shutil
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from pathlib import Path
from secrets import token_hex

import attrs

from groundrules.domain.errors import InputError
from groundrules.projections.results.rows import Rows


@attrs.frozen
class ExportedFile:
    file: str
    """Its path inside the folder."""
    holds: str
    sha256: str


@attrs.frozen
class Export:
    index: str
    date: date
    phase: str
    folder: str
    seal: str
    files: Rows[ExportedFile]
    note: str | None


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
