"""What the three kinds of workbook share: choosing sheets, and turning a sheet's values into a grid."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from typing import Any

from groundrules.domain.errors import InputError, Place, nearest
from .. import limits
from ..values.cells import Cell, Percentage, clipped, refuse, shown, shown_list
from .grid import Grid

DAMAGED = "the workbook or zip file is damaged, cut short or locked. Fetch or save it again."
_ONLY_SHOWN = re.compile(r'"[^"]*"|[\\_].')
"""The parts of a number format that are printed as they are. A `%` among them does not multiply by 100."""
_SERIAL_EPOCH = datetime(1899, 12, 30)  # noqa: DTZ001  A spreadsheet's dates have no zone.


@contextmanager
def refusing_damaged_workbook(place: Place, message: str = DAMAGED) -> Iterator[None]:
    """Turn whatever a library raises on a damaged workbook into a refusal. It may be any error."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception:
        refuse(place, message)


def chosen_sheets(sheets: dict[str, bool], place: Place, wanted: str | None) -> dict[str, bool]:
    """The sheets to read, and whether each is passed over as hidden. One that is asked for never is."""
    if not sheets:
        refuse(place, "it has no sheet of cells.")
    if wanted is None:
        return sheets
    wanted, numbered = str(wanted), {str(number): name for number, name in enumerate(sheets, 1)}
    name = (numbered | {name.casefold().strip(): name for name in sheets}).get(wanted.casefold().strip())
    if name is None:
        hint = nearest(wanted, map(clipped, sheets))
        refuse(place, f"it has no sheet {shown(wanted)}.{hint} Its sheets are {shown_list(list(sheets))}.")
    return {name: False}


def sheet_cell(value: Any, number_format: str | None = None) -> Cell:
    """The cell for a library's value. A whole number that is shown as `0005` is that text, as ids are."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, timedelta):
        value = _SERIAL_EPOCH + value
    if isinstance(value, date) and not isinstance(value, datetime):
        value = datetime.combine(value, time())
    if isinstance(value, datetime | time):
        return str(value)
    if number_format and re.fullmatch("0{2,30}", number_format) and float(value).is_integer():
        return str(int(value)).zfill(len(number_format))
    is_percentage = number_format and "%" in number_format and "%" in _ONLY_SHOWN.sub("", number_format)
    return Percentage(value) if is_percentage else float(value)


def check_sheet_size(place: Place, rows: int, columns: int) -> None:
    """Refuse a sheet whose rectangle, from A1 to this cell, is past the limit."""
    if rows * max(columns, 1) > limits.SHEET_CELLS:
        refuse(
            place,
            f"it is past the limit of {limits.SHEET_CELLS:,} cells. Delete stray cells, or save it as CSV.",
        )


def sheet_grid(
    place: Place, name: str, rows: Iterable[list[Cell]], saved_as: str, *, is_hidden: bool, from_1904: bool
) -> Grid:
    """One sheet as a grid, without the empty cells around its values. A hidden sheet is not read."""
    place = Place(f"{place.source}, sheet {clipped(name)}")
    kept: list[list[Cell]] = []
    width = 0
    for number, row in enumerate(() if is_hidden else rows, 1):
        while row and row[-1] == "":
            row.pop()
        width = max(width, len(row))
        check_sheet_size(place, number, width if row else 1)
        if any(isinstance(cell, str) and len(cell) > limits.FIELD_CHARACTERS for cell in row):
            refuse(place._replace(row=number), limits.FIELD_TOO_LONG)
        if row:
            kept += [*([] for _ in range(number - 1 - len(kept))), row]
    margin = min((next(at for at, cell in enumerate(row) if cell != "") for row in kept if row), default=0)
    kept = [row[margin:] + [""] * (width - max(len(row), margin)) for row in kept]
    return Grid(
        place.source, kept.__iter__, saved_as, is_sheet=True, is_hidden=is_hidden, counts_from_1904=from_1904
    )
