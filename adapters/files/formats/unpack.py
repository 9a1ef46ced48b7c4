"""From a path to a stream of UTF-8: unpacked, decoded, and within the limits."""

from __future__ import annotations

import codecs
import io
import stat
import zlib
from contextlib import ExitStack
from pathlib import Path
from typing import IO

from groundrules.domain.errors import Place
from groundrules.domain.messages import option
from .. import limits
from ..hints import hint
from ..values.cells import refuse

_BLOCK = limits.MEGABYTE
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"SQLite format 3": "a SQLite database",
    b"\xfd7zXZ": "packed with xz",
    b"\x28\xb5\x2f\xfd": "packed with zstd",
    b"7z\xbc\xaf": "packed with 7-Zip",
    b"\x1f\x8b": "packed twice",
}
SAVE_AGAIN = "Save it as CSV, xlsx or JSON."
_SAVE_AS_UTF8 = 'Save it as UTF-8 (in Excel, as "CSV UTF-8").' + hint(
    " Or name its encoding with ",
    option(encoding=...),
    after=": Excel's plain CSV is cp1252 in Western Europe and the Americas.",
)


def peek(stream: IO[bytes], size: int) -> bytes:
    """The first bytes of a stream, which is left at its start."""
    stream.seek(0)
    start = stream.read(size)
    stream.seek(0)
    return start


def size_of(stream: IO[bytes]) -> int:
    """The length of a stream in bytes."""
    return stream.seek(0, io.SEEK_END)


def check_unpacked(place: Place, size: int, packed: int | None, most: int) -> None:
    """Refuse content that is larger than `most`, or that has grown too much from its `packed` size."""
    if size > most:
        when = "" if packed is None else " when unpacked"
        refuse(place, f"it is past the limit of {limits.megabytes(most)}{when}. Split it into several files.")
    if packed is not None and size > max(limits.FREELY_UNPACKED_BYTES, packed * limits.PACKING_RATIO):
        refuse(
            place,
            f"it unpacks to over {limits.PACKING_RATIO} times its size, which is past the limit. "
            "If it is a real table, unpack it first.",
        )


def _scratch(stack: ExitStack) -> IO[bytes]:
    from tempfile import SpooledTemporaryFile

    return stack.enter_context(SpooledTemporaryFile(max_size=limits.FREELY_UNPACKED_BYTES))


def copied(
    source: IO[bytes] | io.BufferedIOBase, place: Place, packed: IO[bytes] | None, stack: ExitStack
) -> IO[bytes]:
    """A copy that can be read many times. `packed` is the stream that it is unpacked from."""
    copy, size = _scratch(stack), 0
    while block := source.read(_BLOCK):
        size += len(block)
        check_unpacked(place, size, None if packed is None else packed.tell(), limits.FILE_BYTES)
        copy.write(block)
    return copy


def open_unpacked(path: Path, place: Place, stack: ExitStack) -> IO[bytes]:
    """A file's bytes, gunzipped if need be, as a stream that can be read many times."""
    if path.is_dir():
        refuse(place, "it is a folder. Name the files in it.")
    stream: IO[bytes] = stack.enter_context(path.open("rb"))
    if not stat.S_ISREG(path.stat().st_mode):
        stream = copied(stream, place, None, stack)
    check_unpacked(place, size_of(stream), None, limits.FILE_BYTES)
    if peek(stream, 2) == b"\x1f\x8b":
        import gzip

        try:
            stream = copied(gzip.GzipFile(fileobj=stream, mode="rb"), place, stream, stack)
        except (gzip.BadGzipFile, EOFError, zlib.error):
            refuse(place, "the gzip file is damaged or cut short. Fetch it again.")
    return stream


def as_utf8(stream: IO[bytes], place: Place, stated: str | None, stack: ExitStack) -> tuple[IO[bytes], str]:
    """The text as UTF-8, perhaps with a byte-order mark, and the name of the encoding that it had.

    That is the one that its mark or the user states, or else UTF-8. Nothing is guessed.
    """
    start = peek(stream, 16)
    for signature, what in _OTHER_FORMATS.items():
        if start.startswith(signature):
            refuse(place, f"it is {what}. {SAVE_AGAIN}")
    encoding = next((name for mark, name in _MARKS if start.startswith(mark)), stated or "UTF-8")
    decoder = codecs.getincrementaldecoder(encoding)()
    # UTF-8 is only checked, since a copy of a large file would cost time and disk space.
    copy = None if codecs.lookup(encoding).name == "utf-8" else _scratch(stack)
    while True:
        block = stream.read(_BLOCK)
        try:
            text = decoder.decode(block, final=not block)
            if copy:
                copy.write(text.encode())
        except UnicodeError as error:
            line = _line_at(stream, stream.tell() - len(block) + getattr(error, "start", 0))
            refuse(place._replace(row=line), f"it is not {encoding} text. " + _SAVE_AS_UTF8)
        if "\0" in text:
            refuse(
                place, f"it holds zero bytes, so it is damaged or is not {encoding} text. " + _SAVE_AS_UTF8
            )
        if not block:
            return copy or stream, encoding


def _line_at(stream: IO[bytes], offset: int) -> int:
    stream.seek(0)
    return 1 + sum(
        stream.read(min(_BLOCK, offset - start)).count(b"\n") for start in range(0, offset, _BLOCK)
    )
