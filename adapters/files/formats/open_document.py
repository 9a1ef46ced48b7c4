"""OpenDocument spreadsheets (.ods), read by odfdo."""

from __future__ import annotations

import io
from collections.abc import Iterator
from typing import IO, Any

import odfdo

from groundrules.domain.errors import Place
from ..values.cells import SHEET_ERRORS, UNCALCULATED, Cell
from .grid import Grid
from .sheets import check_sheet_size, chosen_sheets, sheet_cell, sheet_grid


def ods_grids(stream: IO[bytes], place: Place, wanted: str | None) -> list[Grid]:
    """The spreadsheet's sheets."""
    stream.seek(0)
    document = odfdo.Document(io.BytesIO(stream.read()))
    sheets = {str(sheet.name): sheet for sheet in document.body.tables}
    hidden = {name: not document.get_table_displayed(name) for name in sheets}
    epochs = document.body.xpath("descendant::table:null-date/@table:date-value")
    from_1904 = any(str(epoch).startswith("1904") for epoch in epochs)
    return [
        sheet_grid(place, name, _rows(sheets[name], place), "ods", is_hidden=is_hidden, from_1904=from_1904)
        for name, is_hidden in chosen_sheets(hidden, place, wanted).items()
    ]


def _rows(sheet: Any, place: Place) -> Iterator[list[Cell]]:
    """A row or cell may stand for a million equal ones, so blank runs are counted and not written out."""
    height = blank_rows = 0
    for row in sheet.get_elements("descendant::table:table-row"):
        cells: list[Cell] = []
        height, width = height + (row.repeated or 1), 0
        for each in row.get_elements("table:table-cell|table:covered-table-cell"):
            start, width = width, width + (each.repeated or 1)
            if (cell := _cell(each)) != "":
                check_sheet_size(place, height, width)
                cells += [""] * (start - len(cells)) + [cell] * (width - start)
        if cells:
            yield from ([] for _ in range(blank_rows))
            yield from [cells] * (row.repeated or 1)
        blank_rows = 0 if cells else blank_rows + (row.repeated or 1)


def _cell(cell: Any) -> Cell:
    value = cell.value
    text = "\n".join(paragraph.inner_text for paragraph in cell.get_elements("text:p")).strip()
    if cell.get_attribute("calcext:value-type") == "error" or text in SHEET_ERRORS:
        return text if text in SHEET_ERRORS or text == "#N/A" else "#VALUE!"
    if cell.formula and not text and value in (None, 0):
        return UNCALCULATED
    is_padded = type(value) is int and text.startswith("0") and text.lstrip("0") == str(value)
    number_format = "0%" if cell.type == "percentage" else None
    return text if value is None or is_padded else sheet_cell(value, number_format)
