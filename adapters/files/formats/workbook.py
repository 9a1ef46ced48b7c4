"""Zip files: xlsx and ods workbooks, and a single table that was zipped for download."""

from __future__ import annotations

import zlib
from contextlib import ExitStack
from itertools import zip_longest
from typing import IO, TYPE_CHECKING
from xml.parsers.expat import ExpatError
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from groundrules.domain.errors import Place, nearest
from .. import limits
from ..options import ReadOptions
from ..values.cells import Cell, clipped, refuse, shown, shown_list
from .grid import Grid, Row
from .open_document import OpenDocumentInspector
from .unpack import SAVE_AGAIN, check_unpacked, copied, refusing_damage, size_of
from .workbook_inspection import Repairs, WorkbookInspector

if TYPE_CHECKING:
    from fastexcel import ExcelReader

_DAMAGE = (BadZipFile, EOFError, zlib.error, ExpatError, ValueError, LookupError, RuntimeError, OSError)
_DAMAGED = "the workbook or zip file is damaged, cut short or locked. Fetch or save it again."


def open_archive(
    stream: IO[bytes], place: Place, options: ReadOptions, stack: ExitStack
) -> list[Grid] | IO[bytes]:
    """A workbook's sheets, or the one file in any other zip."""
    packed = size_of(stream)
    try:
        archive = stack.enter_context(ZipFile(stream))
        parts = archive.infolist()
        if len(parts) > limits.ARCHIVE_PARTS:
            refuse(place, f"it is past the limit of {limits.ARCHIVE_PARTS:,} parts.")
        if any(part.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for part in parts):
            refuse(place, "it is packed in an unusual way. Unpack it first.")
        names = [part.filename for part in parts if not part.is_dir() and "__MACOSX" not in part.filename]
        unpacked = sum(part.file_size for part in parts)
        if (is_ods := "content.xml" in names) or "xl/workbook.xml" in names:
            check_unpacked(place, unpacked, packed, limits.WORKBOOK_BYTES)
            # A part that understates its size fails its checksum here, before the loader could trust it.
            if archive.testzip() is not None:
                refuse(place, _DAMAGED)
            inspector = (OpenDocumentInspector if is_ods else WorkbookInspector)(archive, place)
            sheets = {
                name: None if hidden else inspector.inspect(name, Place(sheet_source(place, name)))
                for name, hidden in chosen_sheets(inspector.sheets(), place, options.sheet).items()
            }
        elif len(names) == 1:
            check_unpacked(place, unpacked, packed, limits.FILE_BYTES)
            return copied(stack.enter_context(archive.open(names[0])), place, stream, stack)
        elif "[Content_Types].xml" in names:
            refuse(place, f"it is an office document, but not an xlsx workbook. {SAVE_AGAIN}")
        else:
            refuse(place, f"it is a zip of {len(names)} files. Unpack it, and name the files to read.")
    except _DAMAGE:
        refuse(place, _DAMAGED)
    stream.seek(0)
    grids = _load(stream.read(), sheets, place)
    for grid in grids:
        grid.saved_as, grid.counts_from_1904 = "ods" if is_ods else "xlsx", inspector.counts_from_1904
    return grids


def sheet_source(place: Place, name: str) -> str:
    return f"{place.source}, sheet {clipped(name)}"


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


def _load(content: bytes, sheets: dict[str, Repairs | None], place: Place) -> list[Grid]:
    import fastexcel

    with refusing_damage(place, "workbook"):
        reader = fastexcel.read_excel(content)
        rows = {
            name: [] if repairs is None else _rows(reader, name, repairs) for name, repairs in sheets.items()
        }
    return [
        Grid(sheet_source(place, name), rows[name].__iter__, is_sheet=True, is_hidden=repairs is None)
        for name, repairs in sheets.items()
    ]


def _rows(reader: ExcelReader, name: str, repairs: Repairs) -> list[Row]:
    """The loader gives a column one type, so a sheet is loaded three ways to get each cell's own.

    As text, numbers are rounded to nine places. As numbers, `0005` is 5. As booleans, only text is missing.
    """
    sheet = reader.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
    if not sheet.width:
        return []
    numbers = reader.load_sheet(name, header_row=None, skip_rows=0, dtypes="float").to_polars()
    truths = reader.load_sheet(name, header_row=None, skip_rows=0, dtypes="boolean").to_polars()
    columns: list[list[Cell]] = []
    for texts, values, flags in zip(sheet.to_polars(), numbers, truths, strict=True):
        cells = zip(texts.fill_null("").to_list(), values.to_list(), flags.to_list(), strict=True)
        columns.append(
            [
                text
                if flag is None or value is None
                else text.upper()
                if text in ("true", "false")
                else value
                for text, value, flag in cells
            ]
        )
    first_column = sheet.selected_columns[0].absolute_index
    for (row, column), text in repairs.items():
        if 0 <= column - first_column < len(columns) and row >= 0:
            cells_below = columns[column - first_column]
            cells_below += [""] * (row + 1 - len(cells_below))
            cells_below[row] = text
    return list(zip_longest(*columns, fillvalue=""))
