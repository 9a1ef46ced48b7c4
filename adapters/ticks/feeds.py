"""Opens any source of ticks as a feed, and reads a feed in a thread so that the clock never waits for it."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, Full, Queue
from typing import Any

from groundrules.application.real_time.session import Batch
from groundrules.domain.errors import InputError, Place, Problem
from groundrules.domain.real_time.ticks import Tick
from groundrules.domain.wording import printable
from ..files.values.cells import refuse
from .rows import TickReader
from .streams import read_stream

# Round figures. The first two bound the memory in use, and the last how long a closed feed's thread lingers.
_TICKS_PER_BATCH = 20_000
_BATCHES_WAITING = 64
_RECHECK_SECONDS = 0.2


def open_feed(ticks: Any) -> tuple[str, Iterator[Batch]]:
    """A name for messages, and the ticks of a path, an open file, a data frame or an iterable of rows."""
    if isinstance(ticks, str | os.PathLike):
        path = Path(ticks)
        name = printable(path.name or str(path), 255)
        if not os.path.exists(path) or path.is_dir():  # noqa: PTH110
            fault = "it is a folder. Name a file." if os.path.isdir(path) else "there is no such file."  # noqa: PTH112
            refuse(Place(printable(str(path), 1000)), fault)
        return name, _file(path, name)
    if hasattr(ticks, "read"):
        name = "standard input" if getattr(ticks, "name", None) == "<stdin>" else "ticks"
        return name, read_stream(ticks, name)
    if hasattr(ticks, "to_dicts"):
        ticks = ticks.to_dicts()
    elif hasattr(ticks, "to_dict"):
        ticks = ticks.astype(object).where(ticks.notna(), None).to_dict("records")
    if isinstance(ticks, Mapping | bytes) or not isinstance(ticks, Iterable):
        raise InputError("Ticks must be a file, or an iterable of rows such as {time, security, price}.")
    return "ticks", _items(ticks, TickReader("ticks"))


def _file(path: Path, name: str) -> Iterator[Batch]:
    try:
        with path.open("rb", buffering=0) as stream:
            yield from read_stream(stream, name)
    except OSError as error:
        refuse(Place(name), f"it cannot be read: {error.strerror or error}.")


def _items(items: Iterable[object], reader: TickReader) -> Iterator[Batch]:
    if isinstance(items, list | tuple):
        for start in range(0, len(items), _TICKS_PER_BATCH):
            yield list(map(reader.item, items[start : start + _TICKS_PER_BATCH]))
    else:
        # Never read ahead: the next tick may be long in coming, and values must not wait for it.
        for item in items:
            yield [reader.item(item)]


class ThreadedInbox:
    """Reads a feed in a thread of its own, which starts when ticks are first asked for."""

    def __init__(self, batches: Iterator[Batch]) -> None:
        self.ended = False
        self._queue: Queue[Batch | BaseException | None] = Queue(_BATCHES_WAITING)
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._read, args=(batches,), name="ticks", daemon=True)

    def collect(self, seconds: float) -> Sequence[Tick | Problem]:
        """The ticks that have come, waiting up to `seconds` for the first."""
        if self._thread.ident is None:
            self._thread.start()
        ticks: list[Tick | Problem] = []
        if self.ended:
            time.sleep(seconds)
            return ticks
        with suppress(Empty):
            for turn in range(_BATCHES_WAITING + 1):
                batch = self._queue.get(timeout=0 if turn else seconds)
                if isinstance(batch, BaseException):
                    raise batch
                if batch is None:
                    self.ended = True
                    break
                ticks += batch
        return ticks

    def close(self) -> None:
        """Tell the thread to stop reading."""
        self._closed.set()

    def _read(self, batches: Iterator[Batch]) -> None:
        try:
            if all(map(self._put, batches)):
                self._put(None)
        except BaseException as error:
            self._put(error)

    def _put(self, item: Batch | BaseException | None) -> bool:
        while not self._closed.is_set():
            with suppress(Full):
                self._queue.put(item, timeout=_RECHECK_SECONDS)
                return True
        return False
