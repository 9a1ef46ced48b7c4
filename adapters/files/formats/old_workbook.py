"""Workbooks of Excel 97 to 2003 (.xls), read by xlrd."""

from __future__ import annotations

import io
from typing import IO, Any

import xlrd

from groundrules.domain.errors import Place
from .. import limits
from ..values.cells import UNCALCULATED, Cell
from .grid import Grid
from .sheets import chosen_sheets, refusing_damaged_workbook, sheet_cell, sheet_grid
from .unpack import SAVE_AGAIN, check_unpacked, size_of

_DAMAGED = f"it is an old Excel workbook (.xls) that is damaged, or has a password. {SAVE_AGAIN}"
_LAST_SERIAL = 1e6
"""The year 4637. A larger number is no date, whatever its format says."""


def xls_grids(stream: IO[bytes], place: Place, wanted: str | None) -> list[Grid]:
    """The workbook's sheets."""
    check_unpacked(place, size_of(stream), None, limits.XLS_BYTES)
    stream.seek(0)
    with refusing_damaged_workbook(place, _DAMAGED):
        book = xlrd.open_workbook(
            file_contents=stream.read(), logfile=io.StringIO(), formatting_info=True, ragged_rows=True
        )
        hidden = {sheet.name: bool(sheet.visibility) for sheet in book.sheets()}
        return [
            sheet_grid(
                place,
                name,
                ([_cell(cell, book) for cell in row] for row in book.sheet_by_name(name)),
                "xls",
                is_hidden=is_hidden,
                from_1904=bool(book.datemode),
            )
            for name, is_hidden in chosen_sheets(hidden, place, wanted).items()
        ]


def _cell(cell: Any, book: Any) -> Cell:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return sheet_cell(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < _LAST_SERIAL:
        return sheet_cell(xlrd.xldate_as_datetime(cell.value, book.datemode))
    if cell.ctype == xlrd.XL_CELL_TEXT:
        # xlwt, which names no author, saves empty text as the result of each formula.
        return cell.value or (UNCALCULATED if book.user_name in ("", "None") else "")
    shown_as = book.format_map.get(book.xf_list[cell.xf_index].format_key) if cell.value != "" else None
    return sheet_cell(cell.value, shown_as and shown_as.format_str)
