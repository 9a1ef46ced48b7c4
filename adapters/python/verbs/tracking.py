"""The verbs for those who follow an index: what is coming, and its files."""

from __future__ import annotations

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from groundrules.domain.errors import InputError
from .base import LedgerBase
from .values import PathLike, optional_date

if TYPE_CHECKING:
    from groundrules.adapters.export.folder import Export
    from groundrules.application.analysis.upcoming import Scheduled
    from groundrules.projections.index_state.moments import KnownAt, When
    from groundrules.projections.results.rows import Rows


def upcoming(
    self: LedgerBase, *indices: str, end: str | date | None = None, ical: PathLike | None = None
) -> Rows[Scheduled]:
    """What is scheduled after the last published close.

    Args:
        end: The last day. Default: all facts, and the next reviews.
        ical: Also write an iCalendar file.
    """
    from groundrules.application.analysis.upcoming import upcoming

    rows = upcoming(self._known(), indices, optional_date(end))
    if ical is not None:
        from groundrules.adapters.output.icalendar_file import to_icalendar

        path = Path(ical)
        if path.is_file() and path.stat().st_size and not _is_calendar(path):
            raise InputError(f"{path} exists and is no calendar, so it is left alone. Name another file.")
        path.write_bytes(to_icalendar(rows).encode())
    return rows


def export(
    self: LedgerBase, index: str, *, at: When | None = None, out: PathLike, known_at: KnownAt | None = None
) -> Export:
    """Write a day's subscriber files and audit pack, whole or not at all.

    Args:
        out (DIR): The folder to write into. It is made if missing.
    """
    from groundrules.adapters.export.pack import export

    if out == "":
        raise InputError("The folder's name is empty. Name one, or give . for the current folder.")
    return export(self._known(known_at), index, at, Path(out))


def _is_calendar(path: Path) -> bool:
    with path.open("rb") as file:
        return b"BEGIN:VCALENDAR" in file.read(40)
