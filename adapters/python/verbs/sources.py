"""Files, rows and frames, read into a batch of input."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from groundrules.domain.errors import InputError
from .values import PathLike, checked_text

if TYPE_CHECKING:
    from groundrules.application.journal.batch import Batch
    from groundrules.application.recording.draft import RecordOptions

Source = PathLike | Iterable[Mapping[str, Any]]
"""A file, or one table's rows."""


def record_options(correct: str | None, *, known_only: bool = False) -> RecordOptions:
    from groundrules.adapters.rulebooks.loading import built_in
    from groundrules.application.recording.draft import RecordOptions

    reason = None if correct is None else checked_text(correct, "The reason for correcting")
    return RecordOptions(reason, known_only, built_in)


def read_sources(sources: Iterable[Source], options: Mapping[str, Any]) -> Batch:
    import attrs

    from groundrules.adapters.files.options import ReadOptions
    from groundrules.adapters.files.read import read_files, read_rows

    how, paths, tables = ReadOptions(**options), [], []
    for source in sources:
        if isinstance(source, str | os.PathLike):
            paths.append(Path(source))
        else:
            tables.append(_rows(source))
    if not paths and not tables:
        raise InputError("There is nothing to record. Name at least one file.")
    batch = read_files(paths, how)
    for number, rows in enumerate(tables, 1):
        more = read_rows(rows, f"table {number}", how)
        for field in attrs.fields(type(batch)):
            mine = getattr(batch, field.name)
            (mine.update if isinstance(mine, set) else mine.extend)(getattr(more, field.name))
    return batch


def _rows(table: Any) -> Iterable[Mapping[str, Any]]:
    """Rows from a list of mappings, one mapping, or a polars or pandas frame."""
    if hasattr(table, "to_dicts"):
        return list(table.to_dicts())
    if hasattr(table, "to_dict"):
        return list(table.astype(object).where(table.notna(), None).to_dict("records"))
    return [table] if isinstance(table, Mapping) else list(table)
