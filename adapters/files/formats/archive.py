"""Zip files: xlsx and ods workbooks, and a single table that was zipped for download."""

from __future__ import annotations

from contextlib import ExitStack
from typing import IO
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from groundrules.domain.errors import Place
from .. import limits
from ..values.cells import refuse
from .grid import Grid
from .sheets import DAMAGED, refusing_damaged_workbook
from .unpack import SAVE_AGAIN, check_unpacked, copied, size_of


def open_archive(
    stream: IO[bytes], place: Place, sheet: str | None, stack: ExitStack
) -> list[Grid] | IO[bytes]:
    """A workbook's sheets, or the one file in any other zip."""
    packed = size_of(stream)
    with refusing_damaged_workbook(place):
        archive = stack.enter_context(ZipFile(stream))
        parts = archive.infolist()
        if len(parts) > limits.ARCHIVE_PARTS:
            refuse(place, f"it is past the limit of {limits.ARCHIVE_PARTS:,} parts.")
        if any(part.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for part in parts):
            refuse(place, "it is packed in an unusual way. Unpack it first.")
        names = [part.filename for part in parts if not part.is_dir() and "__MACOSX" not in part.filename]
        unpacked = sum(part.file_size for part in parts)
        if "content.xml" in names or "xl/workbook.xml" in names:
            check_unpacked(place, unpacked, packed, limits.WORKBOOK_BYTES)
            # A part that understates its size fails its checksum here, before a library could trust it.
            if archive.testzip() is not None:
                refuse(place, DAMAGED)
            if "content.xml" in names:
                from .open_document import ods_grids

                return ods_grids(stream, place, sheet)
            from .workbook import xlsx_grids

            return xlsx_grids(stream, archive, place, sheet)
        if "[Content_Types].xml" in names:
            refuse(place, f"it is an office document, but not an xlsx workbook. {SAVE_AGAIN}")
        if len(names) != 1:
            refuse(place, f"it is a zip of {len(names)} files. Unpack it, and name the files to read.")
        check_unpacked(place, unpacked, packed, limits.FILE_BYTES)
        return copied(stack.enter_context(archive.open(names[0])), place, stream, stack)
