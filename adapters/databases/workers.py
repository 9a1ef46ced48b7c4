"""Worker processes for `--jobs`, each with a connection of its own to the ledger."""

from __future__ import annotations

import gc
import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing
from multiprocessing import get_context, parent_process
from typing import Any, TypeVar

from groundrules.domain.errors import GroundrulesError, InputError, LedgerError
from .connection import IN_MEMORY, connect

MOST_JOBS = 64
_ResultT = TypeVar("_ResultT")


class Workers:
    def __init__(self, location: str, count: int) -> None:
        if isinstance(count, bool) or not isinstance(count, int) or not 1 <= count <= MOST_JOBS:
            raise InputError(f"The number of jobs must be a whole number from 1 to {MOST_JOBS}.")
        # No other process can see a ledger in memory.
        self._location, self.count = location, 1 if location == IN_MEMORY else count

    def map(
        self,
        task: Callable[..., _ResultT],
        arguments: Sequence[tuple[Any, ...]],
        progress: Callable[[int, int], None] | None = None,
    ) -> list[_ResultT]:
        """The result of `task(model, *each)` for each of the arguments, in order."""
        # Spawned, because a connection must not cross a fork.
        with ProcessPoolExecutor(self.count, get_context("spawn"), _start, gc.get_threshold()) as pool:
            futures = [pool.submit(_perform, self._location, task, each) for each in arguments]
            try:
                for done, _ in enumerate(as_completed(futures), 1):
                    if progress is not None:
                        progress(done, len(futures))
                return [future.result() for future in futures]
            except BrokenProcessPool:
                raise LedgerError(
                    "A worker process ended early, perhaps for lack of memory. Whole days that it had "
                    "published stand. Run the command again, with fewer jobs. In Python, call it under "
                    '`if __name__ == "__main__":`.'
                ) from None


def _start(*thresholds: int) -> None:
    gc.set_threshold(*thresholds)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A command that is killed must not go on publishing through its workers."""
    if parent := parent_process():
        parent.join()
        os._exit(1)


def _perform(location: str, task: Callable[..., _ResultT], arguments: tuple[Any, ...]) -> _ResultT:
    try:
        with closing(connect(location, create=False)) as model, closing(model.store):
            return task(model, *arguments)
    except GroundrulesError as error:
        # Refusals take arguments of their own, so they cannot all be pickled.
        raise LedgerError(str(error)) from None
