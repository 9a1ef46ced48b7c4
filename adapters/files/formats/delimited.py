"""Text with a row to a line: CSV, TSV and their kin."""

from __future__ import annotations

import csv
import re
import sys
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import IO

from groundrules.domain.errors import Place
from .. import limits
from ..column_names import KNOWN_KEYS
from ..options import ReadOptions
from ..values.cells import clipped, key_of, refuse
from .grid import Column, Grid, Request, Row
from .unpack import size_of

DELIMITER_NAMES = {",": "comma", ";": "semicolon", "\t": "tab", "|": "pipe"}
BULK_BYTES = 3 * limits.MEGABYTE
"""Below this size, importing polars costs more than it saves."""
_ROOM_FOR_POLARS = 2048 * limits.MEGABYTE
"""A generous round figure for the address space that polars and its threads reserve."""
_BLOCK = limits.MEGABYTE // 4


def delimited_grid(stream: IO[bytes], source: str, encoding: str, options: ReadOptions) -> Grid:
    """A stream of UTF-8 as a grid. `encoding` is what the file had, for the reading to name."""
    delimiter = options.delimiter_character or _find_delimiter(stream, source, options)
    name = DELIMITER_NAMES.get(delimiter) or f"'{clipped(delimiter)}'"
    size = size_of(stream)
    grid = Grid(source, partial(_rows, stream, source, delimiter), f"{encoding}, {name}-separated")
    grid.point_is_usual = delimiter != ";"
    stream.seek(max(size - _BLOCK, 0))
    if not (tail := stream.read()).endswith((b"\r", b"\n")) and len(lines := tail.splitlines()) > 2:
        before, last = (re.sub(rb'"[^"]*"', b"", line).count(delimiter.encode()) + 1 for line in lines[-2:])
        grid.last_widths = before, last

    def in_bulk(request: Request) -> Iterator[dict[int, Column]]:
        from .bulk import bulk_chunks

        typed = options.decimal_mark == "." or (options.decimal_mark is None and grid.point_is_usual)
        return bulk_chunks(stream, delimiter, request, typed=typed)

    if size >= BULK_BYTES and delimiter in DELIMITER_NAMES and not _is_memory_capped():
        grid.bulk = in_bulk
    return grid


def _is_memory_capped() -> bool:
    """Under a low cap polars aborts the program, where the slower reader can say what happened."""
    if sys.platform == "win32":
        return False
    import resource

    caps = (resource.getrlimit(name)[0] for name in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return any(0 <= cap < _ROOM_FOR_POLARS for cap in caps)


def _lines(stream: IO[bytes], source: str) -> Iterator[str]:
    """Lines with their ends, whichever ends those are. It keeps its own place in the stream."""
    offset, rest, at_top = 0, b"", True
    while True:
        stream.seek(offset)
        block = stream.read(_BLOCK)
        offset += len(block)
        # A file that was written through two layers of newline translation ends its lines with CR CR LF.
        lines = (rest + block).replace(b"\r\r\n", b"\r\n").splitlines(keepends=True)
        if lines and len(lines[0]) > limits.LINE_BYTES:
            refuse(Place(source), f"it has a line past the limit of {limits.megabytes(limits.LINE_BYTES)}.")
        rest = lines.pop() if block else b""
        if at_top and lines:
            lines[0], at_top = lines[0].removeprefix(b"\xef\xbb\xbf"), False
        yield from map(bytes.decode, lines)
        if not block:
            return


def _rows(stream: IO[bytes], source: str, delimiter: str) -> Iterator[Row]:
    # Strict, because a stray quote would otherwise swallow the rows after it.
    reader = csv.reader(_lines(stream, source), delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, row in enumerate(reader, 1):  # noqa: B007
            yield row
    except csv.Error as error:
        place = Place(source, number + 1)
        if "limit" in str(error):
            refuse(place, f"{limits.FIELD_TOO_LONG} Look for a quote that is never closed.")
        refuse(place, 'a quote (") is not closed, or has text after it. Within quotes, write a quote as "".')


def _find_delimiter(stream: IO[bytes], source: str, options: ReadOptions) -> str:
    """The one that splits some line into the most names of columns; failing that, into the most cells."""
    lines = [line[: limits.MEGABYTE] for line in islice(_lines(stream, source), limits.TITLE_ROWS + 1)]
    if lines and (declared := re.match(r'"?sep=([,;\t|])"?[,;\t|]*\s*$', lines[0], re.IGNORECASE)):
        return declared[1]
    known = KNOWN_KEYS | {key_of(name) for name in options.columns}

    def score(delimiter: str) -> tuple[int, int]:
        parted = [line.split(delimiter, 200) for line in lines if delimiter in line]
        names = (len(known.intersection(key_of(cell[:100]) for cell in cells)) for cells in parted)
        return max(names, default=0), len(parted)

    present = [delimiter for delimiter in DELIMITER_NAMES if any(delimiter in line for line in lines)]
    return present[0] if len(present) == 1 else max(present, key=score, default=",")
