"""Tunes the C allocator for a command that reads large files and then exits."""

from __future__ import annotations

import sys

# glibc's numbers for the two settings of `mallopt`.
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3


def keep_freed_memory() -> None:
    """Stop glibc from giving each freed block of a file back to the system, only to fault the next one in."""
    if sys.platform != "linux":
        return
    import ctypes

    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_TRIM_THRESHOLD, 2**28)
        mallopt(_MMAP_THRESHOLD, 2**25)
