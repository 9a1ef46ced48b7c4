"""A backtest's results as files: its levels, its changes and its factsheet."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from groundrules.application.backtesting.results import Backtest
from groundrules.domain.errors import InputError
from groundrules.projections.results.rows import Rows
from ..output.csv_and_json import to_csv
from .factsheet import TITLE, factsheet

LEVELS, CHANGES, FACTSHEET = "levels.csv", "changes.csv", "factsheet.html"
_BYTES_BEFORE_THE_TITLE = 1000


def check_folder(folder: Path) -> None:
    """Refuse a folder where files of these names are not from a backtest. They may be real levels."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give a folder for the results.")
    taken = [folder / name for name in (LEVELS, CHANGES, FACTSHEET) if (folder / name).exists()]
    if taken and not _is_a_factsheet(folder / FACTSHEET):
        raise InputError(f"{taken[0]} is not from a backtest, so it is left alone. Give another folder.")


def _is_a_factsheet(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return f"<title>{TITLE}".encode() in file.read(_BYTES_BEFORE_THE_TITLE)


def files_of(result: Backtest) -> dict[str, bytes]:
    """Each file's content, by its name."""
    tables: dict[str, Rows[Any]] = {LEVELS: result.levels, CHANGES: result.changes}
    texts = {name: to_csv(rows.columns, rows.to_tuples()) for name, rows in tables.items()}
    return {name: text.encode() for name, text in {FACTSHEET: factsheet(result), **texts}.items()}


def write(folder: Path, result: Backtest) -> None:
    """Write the files, in place of an earlier backtest's."""
    files = files_of(result)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # The factsheet comes first, since it is what marks the other two as a backtest's.
        for name, content in files.items():
            (folder / name).write_bytes(content)
    except OSError as error:
        raise InputError(f"The results cannot be written in {folder}: {error.strerror or error}.") from error
