"""Workbooks of Excel 2007 and later (.xlsx), read by openpyxl.

Faster libraries give a blank for a failed formula and drop number formats, and either can change a figure.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterator
from functools import cache
from typing import IO, Any
from zipfile import ZipFile

import openpyxl
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from openpyxl.utils.escape import unescape

from groundrules.domain.errors import Place
from ..values.cells import UNCALCULATED, Cell
from .grid import Grid
from .sheets import chosen_sheets, sheet_cell, sheet_grid

_ASKS_FOR_CALCULATION = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


def xlsx_grids(stream: IO[bytes], archive: ZipFile, place: Place, wanted: str | None) -> list[Grid]:
    """The workbook's sheets. It is read once, and again only for the results of formulas, if it has any."""

    @cache
    def results() -> Any:
        return openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)

    with warnings.catch_warnings():
        # openpyxl warns of styles and extensions that it would lose on saving.
        warnings.simplefilter("ignore")
        book = openpyxl.load_workbook(stream, read_only=True, keep_links=False)
        # A program that cannot calculate saves 0 for each formula, and asks Excel to work them out.
        # openpyxl reports that request for every workbook, so it is looked for in the file.
        is_uncalculated = book.calculation is None or bool(
            _ASKS_FOR_CALCULATION.search(archive.read("xl/workbook.xml"))
        )
        hidden = {sheet.title: sheet.sheet_state != "visible" for sheet in book.worksheets}
        return [
            sheet_grid(
                place,
                name,
                _rows(book[name], results, is_uncalculated=is_uncalculated),
                "xlsx",
                is_hidden=is_hidden,
                from_1904=book.epoch == CALENDAR_MAC_1904,
            )
            for name, is_hidden in chosen_sheets(hidden, place, wanted).items()
        ]


def _cells(sheet: Any) -> Iterator[tuple[int, Any]]:
    # Some programs state a wrong size for a sheet, and openpyxl would stop there.
    sheet.reset_dimensions()
    return enumerate(sheet.iter_rows())


def _rows(sheet: Any, results: Callable[[], Any], *, is_uncalculated: bool) -> Iterator[list[Cell]]:
    result_rows = None
    for index, cells in _cells(sheet):
        formulas = [at for at, cell in enumerate(cells) if cell.data_type == "f"]
        row = ["" if cell.data_type == "f" else _cell(cell) for cell in cells]
        if formulas:
            result_rows = result_rows or _cells(results()[sheet.title])
            saved = next(each for at, each in result_rows if at == index)
            for at in formulas:
                # The type `str` with no value is a formula that gave empty text.
                is_missing = saved[at].value is None and saved[at].data_type != "str"
                is_stand_in = is_uncalculated and saved[at].value in (None, 0)
                row[at] = UNCALCULATED if is_missing or is_stand_in else _cell(saved[at])
        yield row


def _cell(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, str):
        return unescape(value) if "_x" in value else value
    return sheet_cell(value, cell.number_format if isinstance(value, int | float) else None)
