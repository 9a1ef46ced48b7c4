"""A temporary file for what a large recording cannot keep in memory."""

from __future__ import annotations

import os
import weakref
from typing import IO, NamedTuple

from groundrules.domain.errors import LedgerError


class Spill:
    """The file is made at the first write, and vanishes with this object or with the process."""

    def __init__(self, allowance: int) -> None:
        """`allowance` is how many bytes may stay in memory first."""
        self._allowance, self._size = allowance, 0
        self._file: IO[bytes] | None = None

    def keep(self, data: bytes | memoryview) -> Kept:
        """Keep some bytes: in memory while the allowance lasts, and in the file after that."""
        size = memoryview(data).nbytes
        if self._file is None and size <= self._allowance:
            self._allowance -= size
            return Kept(bytes(data), 0, size)
        try:
            if self._file is None:
                from tempfile import TemporaryFile

                self._file = TemporaryFile()  # noqa: SIM115
                weakref.finalize(self, self._file.close)
            self._file.seek(self._size)
            self._file.write(data)
            self._file.flush()
        except OSError as error:
            raise LedgerError(
                f"A temporary file could not be written: {error.strerror}. Nothing was recorded. A large "
                "recording needs about as much room as its files, in the folder that TMPDIR names."
            ) from error
        self._size += size
        return Kept(self, self._size - size, size)

    def read(self, offset: int, size: int) -> bytes:
        """Read back part of the file."""
        assert self._file is not None
        if hasattr(os, "pread"):
            # A forked process shares the file's position, so that must not be used.
            return os.pread(self._file.fileno(), size, offset)
        self._file.seek(offset)
        return self._file.read(size)


class Kept(NamedTuple):
    """Some bytes, in memory or in the file."""

    source: bytes | Spill
    offset: int
    size: int

    def read(self, start: int = 0, end: int | None = None) -> bytes:
        """The bytes, or a slice of them."""
        end = self.size if end is None else end
        if isinstance(self.source, bytes):
            return self.source[start:end]
        return self.source.read(self.offset + start, end - start)
