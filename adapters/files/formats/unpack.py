"""From a path to a stream of UTF-8: unpacked, decoded, and within the limits."""

from __future__ import annotations

import codecs
import io
import re
import stat
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

from groundrules.domain.errors import Place
from .. import limits
from ..values.cells import refuse, shown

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
USUAL_CODE_PAGE = "Windows-1252"
_OTHER_CODE_PAGES = ["cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950"]
SAVE_AGAIN = "Save it as CSV, xlsx or JSON."


def peek(stream: IO[bytes], size: int) -> bytes:
    stream.seek(0)
    start = stream.read(size)
    stream.seek(0)
    return start


def size_of(stream: IO[bytes]) -> int:
    return stream.seek(0, io.SEEK_END)


def check_unpacked(place: Place, size: int, packed: int | None, most: int) -> None:
    if size > most:
        when = "" if packed is None else " when unpacked"
        refuse(place, f"it is past the limit of {limits.megabytes(most)}{when}. Split it into several files.")
    if packed is not None and size > max(limits.FREELY_UNPACKED_BYTES, packed * limits.PACKING_RATIO):
        refuse(
            place,
            f"it unpacks to over {limits.PACKING_RATIO} times its size, which is past the limit. "
            "If it is a real table, unpack it first.",
        )


@contextmanager
def refusing_damage(place: Place, what: str) -> Iterator[None]:
    """Turns the errors of polars and fastexcel into a refusal."""
    try:
        yield
    except BaseException as error:
        # A panic in Rust arrives as a class that cannot be imported, and that is no `Exception`.
        makers = {each.__name__ for each in type(error).__mro__}
        if makers.isdisjoint(("PanicException", "PolarsError", "FastExcelError", "UnicodeError")):
            raise
        refuse(place, f"the {what} is damaged, cut short or locked. Fetch or save it again.")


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
    if path.is_dir():
        refuse(place, "it is a folder. Name the files in it.")
    stream: IO[bytes] = stack.enter_context(path.open("rb"))
    if not stat.S_ISREG(path.stat().st_mode):
        stream = copied(stream, place, None, stack)
    size = size_of(stream)
    check_unpacked(place, size, None, limits.FILE_BYTES)
    if peek(stream, 2) == b"\x1f\x8b":
        import gzip

        try:
            stream = copied(gzip.GzipFile(fileobj=stream, mode="rb"), place, stream, stack)
        except (gzip.BadGzipFile, EOFError, zlib.error):
            refuse(place, "the gzip file is damaged or cut short. Fetch it again.")
    return stream


def as_utf8(stream: IO[bytes], place: Place, stated: str | None, stack: ExitStack) -> tuple[IO[bytes], str]:
    """The text as UTF-8, perhaps with a mark, and the name of the encoding that it had."""
    start = peek(stream, 4096)
    for signature, what in _OTHER_FORMATS.items():
        if start.startswith(signature):
            refuse(place, f"it is {what}. {SAVE_AGAIN}")
    if stated is not None:
        _check_encoding(stated)
    encoding = _marked_encoding(start) or stated
    if encoding is None or codecs.lookup(encoding).name in ("utf-8", "utf-8-sig"):
        if _is_utf8(stream, place):
            return stream, "UTF-8"
        if encoding is None:
            _check_not_mixed(stream, place)
    encoding = encoding or USUAL_CODE_PAGE
    return _transcoded(stream, place, encoding, stack), encoding


def _check_encoding(name: str) -> None:
    try:
        "a".encode(name)
        codecs.getincrementaldecoder(name)
    except (LookupError, ValueError):
        refuse(Place(), f"--encoding {shown(name)} is no encoding. Try utf-8, cp1250, cp1251 or shift_jis.")


def _marked_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero in every other byte of its digits and delimiters.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "UTF-16-BE" if even > odd else "UTF-16-LE"
    return None


def _is_utf8(stream: IO[bytes], place: Place) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    stream.seek(0)
    try:
        while block := stream.read(_BLOCK):
            _check_is_text(block, place)
            if not block.isascii() or decoder.getstate()[0]:
                decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _check_not_mixed(stream: IO[bytes], place: Place) -> None:
    """Two files joined, one of them UTF-8, would have that one's letters garbled by any code page."""
    text = peek(stream, _BLOCK).decode(errors="replace")
    undecoded = text.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", text)) - undecoded > max(undecoded * 0.8, 1):
        refuse(place, "it mixes UTF-8 with another encoding. Save it again as UTF-8, or pass --encoding.")


def code_page_warning(stream: IO[bytes]) -> str:
    """Shows a word as the usual code page reads it, and a likelier code page if the word looks garbled."""
    words = [word for word in re.split(rb"[\r\n\t,;\"]", peek(stream, _BLOCK)) if not word.isascii()][:200]
    example = f", which gives {shown(words[0].decode(USUAL_CODE_PAGE, 'replace'))}" if words else ""
    flag = "--encoding"
    if any(re.search(rb"[\x80-\xff]{4}", word) for word in words):
        from charset_normalizer import from_bytes

        if likeliest := from_bytes(b" ".join(words), cp_isolation=_OTHER_CODE_PAGES).best():
            flag += f" (perhaps {likeliest.encoding})"
    return f"it is not Unicode, so it was read as {USUAL_CODE_PAGE}{example}. If that is wrong, pass {flag}."


def _check_is_text(block: bytes, place: Place) -> None:
    if b"\0" in block:
        refuse(place, f"it holds zero bytes, so it is damaged or is not text. {SAVE_AGAIN}")


def _transcoded(stream: IO[bytes], place: Place, encoding: str, stack: ExitStack) -> IO[bytes]:
    decoder, copy, lines = codecs.getincrementaldecoder(encoding)(), _scratch(stack), 1
    stream.seek(0)
    while True:
        block = stream.read(_BLOCK)
        try:
            text = decoder.decode(block, final=not block).encode()
        except UnicodeError as error:
            lines += block.count(b"\n", 0, getattr(error, "start", 0))
            refuse(
                place._replace(row=lines),
                f"it is not {encoding} text. Name its encoding, as in --encoding cp1250 or "
                "--encoding shift_jis, or save it as UTF-8.",
            )
        if not block:
            return copy
        _check_is_text(text, place)
        lines += text.count(b"\n")
        copy.write(text)
