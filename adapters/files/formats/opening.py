"""From a path to its grids. A file's format is told by its content, not by its name."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from groundrules.domain.errors import Place
from groundrules.domain.wording import printable
from ..options import ReadOptions
from ..values.cells import refuse
from .delimited import delimited_grid
from .grid import Grid
from .objects import is_json, json_grids
from .unpack import SAVE_AGAIN, as_utf8, open_unpacked, peek

_LONGEST_NAME = 255
_JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")
_MARKUP = (b"<!doctype", b"<html", b"<?xml", b"<table")


def name_of(path: Path) -> str:
    """A file's name as messages and the ledger give it, without its folder."""
    return printable(path.name or str(path), _LONGEST_NAME)


@contextmanager
def opened(path: Path, name: str, options: ReadOptions) -> Iterator[list[Grid]]:
    """The file's grids, which can be read until the block ends."""
    place = Place(name)
    if "\0" in str(path):
        refuse(place, "there is no such file.")
    try:
        with ExitStack() as stack:
            yield _grids(path, place, options, stack)
    except FileNotFoundError:
        refuse(Place(printable(str(path), 1000)), "there is no such file.")
    except OSError as error:
        refuse(place, f"it cannot be read: {error.strerror or error}.")
    except MemoryError:
        refuse(
            place,
            "there is not enough memory to read it, and nothing was recorded. Split it into several files.",
        )


def _grids(path: Path, place: Place, options: ReadOptions, stack: ExitStack) -> list[Grid]:
    stream = open_unpacked(path, place, stack)
    if peek(stream, 4) in (b"PK\x03\x04", b"PK\x05\x06"):
        from .archive import open_archive

        found = open_archive(stream, place, options.sheet, stack)
        if isinstance(found, list):
            return found
        stream = found
    if peek(stream, 4) == b"PAR1":
        from .frames import parquet_grid

        return [parquet_grid(stream, place)]
    if peek(stream, 4) == b"\xd0\xcf\x11\xe0":
        from .old_workbook import xls_grids

        return xls_grids(stream, place, options.sheet)
    text, encoding = as_utf8(stream, place, options.encoding, stack)
    if is_json(text) or (path.suffix.lower() in _JSON_SUFFIXES and b"{" in peek(text, 4096)):
        return json_grids(text, place.source)
    if peek(text, 200).lstrip(b"\xef\xbb\xbf \r\n").lower().startswith(_MARKUP):
        refuse(place, f"it is a web page or XML, not a table. {SAVE_AGAIN}")
    return [delimited_grid(text, place.source, encoding, options)]
