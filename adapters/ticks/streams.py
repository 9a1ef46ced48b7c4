"""Ticks from a file or a pipe, handed on as they come. A line that is wrong costs only itself."""

from __future__ import annotations

import codecs
import csv
import io
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import chain
from typing import IO, Any

import msgspec

from groundrules.application.real_time.session import Batch
from groundrules.domain.errors import InputError, Place, Problem
from groundrules.domain.real_time.ticks import Tick
from ..files import limits
from ..files.values.cells import refuse
from .rows import TickReader

_BLOCK = limits.MEGABYTE
BULK_AFTER_ROWS, BULK_LINES = 20_000, 1_000
"""For fewer, importing polars or calling it costs more than it saves."""
_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_GZIP_WINDOW = 31
_DELIMITERS = ",\t;|"
_TOO_LONG = "\0too long"
"""Stands for a line that was dropped unread."""


class _CutShortError(Exception):
    pass


def read_stream(stream: IO[Any], source: str) -> Iterator[Batch]:
    """The ticks of an open file or pipe, in batches: CSV, JSON or a workbook, perhaps compressed."""
    reader = TickReader(source)
    try:
        start, blocks = _peek(_blocks(stream))
        if start.startswith(_GZIP):
            start, blocks = _peek(_unzipped(blocks))
        if start.startswith(_ZIP):
            yield from _archive(blocks, reader)
        else:
            yield from _text(start, blocks, reader)
    except _CutShortError:
        yield [Problem(Place(source), "the gzip data is damaged or cut short, so the ticks end here.")]


def _blocks(stream: IO[Any]) -> Iterator[bytes]:
    # Unbuffered: a buffer would wait for a full block, and its lock would stall the program's exit.
    binary = getattr(stream, "buffer", stream)
    read = binary.raw.read if hasattr(binary, "raw") and not binary.seekable() else binary.read
    while block := read(_BLOCK):
        yield block.encode(errors="replace") if isinstance(block, str) else block


def _peek(blocks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    start = b""
    while len(start) < len(_ZIP) and (block := next(blocks, None)) is not None:
        start += block
    return start, chain([start], blocks)


def _unzipped(blocks: Iterable[bytes]) -> Iterator[bytes]:
    inflater = zlib.decompressobj(_GZIP_WINDOW)
    for block in blocks:
        is_full = False
        while block or (is_full and not inflater.eof):
            if inflater.eof:
                inflater = zlib.decompressobj(_GZIP_WINDOW)
            try:
                unpacked = inflater.decompress(block, _BLOCK)
            except zlib.error:
                raise _CutShortError from None
            yield unpacked
            block = inflater.unused_data if inflater.eof else inflater.unconsumed_tail
            is_full = len(unpacked) == _BLOCK
    if not inflater.eof:
        raise _CutShortError


def _whole(blocks: Iterable[bytes], source: str, most: int) -> bytes:
    content = bytearray()
    for block in blocks:
        content += block
        if len(content) > most:
            refuse(Place(source), f"it is past the limit of {limits.megabytes(most)}. Save it as CSV.")
    return bytes(content)


def _archive(blocks: Iterable[bytes], reader: TickReader) -> Iterator[Batch]:
    from ..files.formats.archive import open_archive

    content = io.BytesIO(_whole(blocks, reader.source, limits.WORKBOOK_BYTES))
    with ExitStack() as stack:
        found = open_archive(content, Place(reader.source), None, stack)
        if not isinstance(found, list):
            found.seek(0)
            yield from _text(*_peek(_blocks(found)), reader)
            return
        sheets = [rows for grid in found if (rows := [list(row) for row in grid.rows()])]
        if len(sheets) != 1:
            refuse(Place(reader.source), f"it has {len(sheets)} sheets with cells. Put the ticks on one.")
        rows = sheets[0]
        reader.row = next((number for number, row in enumerate(rows) if any(row)), 0)
        reader.take_header(rows[reader.row])
        yield reader.cells(rows[reader.row :])


def _text(start: bytes, blocks: Iterator[bytes], reader: TickReader) -> Iterator[Batch]:
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        blocks = (text.encode() for text in codecs.iterdecode(blocks, "utf-16", "replace"))
    elif start.removeprefix(codecs.BOM_UTF8).lstrip().startswith(b"["):
        yield _json_list(_whole(blocks, reader.source, limits.JSON_BYTES), reader)
        return
    delimiter, is_json = None, False
    for lines in _lines(blocks):
        while lines and delimiter is None and not is_json:
            first = lines[0] = lines[0].removeprefix("\ufeff")
            is_json = first.lstrip().startswith("{")
            if not first.strip():
                reader.row += 1
                del lines[0]
            elif not is_json:
                delimiter = max(_DELIMITERS, key=first.count)
                header = _split(lines.pop(0), delimiter)
                reader.take_header([first] if isinstance(header, str) else header)
        if is_json:
            yield list(_json_lines(lines, reader))
        elif delimiter is not None:
            in_bulk = reader.row >= BULK_AFTER_ROWS and len(lines) >= BULK_LINES
            yield (_in_bulk if in_bulk else _by_row)(lines, delimiter, reader)


def _by_row(lines: list[str], delimiter: str, reader: TickReader) -> Batch:
    return reader.cells(
        _split(line, delimiter) if '"' in line or line is _TOO_LONG else line.split(delimiter)
        for line in lines
    )


def _in_bulk(lines: list[str], delimiter: str, reader: TickReader) -> Batch:
    from .bulk import plain_ticks

    before = reader.row
    plain, others = plain_ticks(lines, delimiter, reader.width, reader.places, before + 1)
    ticks: list[Tick | Problem] = []
    start = 0
    for place in others:
        ticks += plain[start:place]
        reader.row, start = before + place, place + 1
        ticks += _by_row([lines[place]], delimiter, reader)
    ticks += plain[start:]
    reader.row = before + len(lines)
    return ticks


def _lines(blocks: Iterable[bytes]) -> Iterator[list[str]]:
    """The whole lines that each block completes."""
    rest, is_skipping, after_return = b"", False, False
    for block in filter(None, blocks):
        text = block.removeprefix(b"\n") if after_return else block
        after_return = block.endswith(b"\r")
        whole, ended, rest = (rest + text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")).rpartition(b"\n")
        if ended:
            lines = _decoded(whole)
            if is_skipping:
                lines[0], is_skipping = _TOO_LONG, False
            yield lines
        if len(rest) > limits.LINE_BYTES:
            rest, is_skipping = b"", True
    if rest or is_skipping:
        yield [_TOO_LONG] if is_skipping else _decoded(rest)


def _decoded(lines: bytes) -> list[str]:
    # Bytes that are not UTF-8 must cost only their own line, whose cell is then refused.
    return lines.decode(errors="replace").split("\n")


def _split(line: str, delimiter: str) -> list[str] | str:
    """Each line on its own, so that a stray quote cannot swallow those after it."""
    if line is _TOO_LONG:
        return f"it is past the limit of {limits.megabytes(limits.LINE_BYTES)}."
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return 'a quote (") is not closed, or has text after it.'


def _json_lines(lines: Iterable[str], reader: TickReader) -> Iterator[Any]:
    for line in lines:
        try:
            yield reader.item(msgspec.json.decode(line))
        except (msgspec.MsgspecError, RecursionError):
            reader.row += 1
            if line.strip():
                yield reader.problem("it is not a line of JSON.")


def _json_list(content: bytes, reader: TickReader) -> Batch:
    try:
        items = msgspec.json.decode(content.removeprefix(codecs.BOM_UTF8), type=list[Any])
    except (msgspec.MsgspecError, RecursionError, UnicodeDecodeError) as error:
        raise InputError(
            [Problem(Place(reader.source), f"it is not a JSON list of ticks: {error}.")]
        ) from None
    return list(map(reader.item, items))
