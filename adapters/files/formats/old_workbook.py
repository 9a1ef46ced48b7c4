"""Workbooks of Excel 97 to 2003 (.xls). xlrd reads them, because fastexcel takes their errors for blanks."""

from __future__ import annotations

import io
import re
from typing import IO, Any

from groundrules.domain.errors import Place
from .. import limits
from ..values.cells import UNCALCULATED, Cell, refuse
from .grid import Grid
from .unpack import SAVE_AGAIN, check_unpacked, size_of
from .workbook import chosen_sheets, sheet_source


def xls_grids(stream: IO[bytes], place: Place, wanted: str | None) -> list[Grid]:
    import xlrd

    check_unpacked(place, size_of(stream), None, limits.XLS_BYTES)
    stream.seek(0)
    try:
        book = xlrd.open_workbook(
            file_contents=stream.read(), logfile=io.StringIO(), formatting_info=True, ragged_rows=True
        )
        hidden = {sheet.name: bool(sheet.visibility) for sheet in book.sheets()}
        rows = {sheet.name: [[_cell(each, book) for each in row] for row in sheet] for sheet in book.sheets()}
    except Exception:  # xlrd lets any error out of a damaged file.
        refuse(place, f"it is an old Excel workbook (.xls) that is damaged, or has a password. {SAVE_AGAIN}")
    return [
        Grid(
            sheet_source(place, name),
            rows[name].__iter__,
            "xls",
            is_sheet=True,
            is_hidden=is_hidden,
            counts_from_1904=bool(book.datemode),
        )
        for name, is_hidden in chosen_sheets(hidden, place, wanted).items()
    ]


def _cell(cell: Any, book: Any) -> Cell:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return "TRUE" if cell.value else "FALSE"
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 1e6:
        return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
    if cell.ctype == xlrd.XL_CELL_TEXT:
        # xlwt, which names no author, saves empty text as the result of each formula.
        return cell.value or (UNCALCULATED if book.user_name in ("", "None") else "")
    if cell.value == "":
        return ""
    shown_as = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    if shown_as and re.fullmatch("0{2,30}", shown_as.format_str or "") and float(cell.value).is_integer():
        return str(int(cell.value)).zfill(len(shown_as.format_str))
    return float(cell.value)
