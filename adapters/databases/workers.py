"""Worker processes for long jobs, each with a connection of its own to the ledger.

They are started as plain programs: `multiprocessing` would run the caller's script or notebook again.
"""

from __future__ import annotations

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import Any, TypeVar

from groundrules.domain.errors import GroundrulesError, InputError, LedgerError
from groundrules.domain.messages import Message, option
from .addresses import IN_MEMORY
from .connection import connect

MOST_JOBS = 64
_PROGRAM = (
    f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); import {__name__} as w; w.serve()"
)
_ResultT = TypeVar("_ResultT")


class Workers:
    """Starts other processes to take shares of a job."""

    def __init__(self, location: str, count: int | None = None) -> None:
        """With no `count`, one process does the work, with a second's help on a long job if it has a core."""
        if count is not None and (type(count) is not int or not 1 <= count <= MOST_JOBS):
            raise InputError(f"The number of jobs must be a whole number from 1 to {MOST_JOBS}.")
        can_share = location != IN_MEMORY and bool(sys.executable)
        self._location, self.count = location, count if count and can_share else 1
        self.has_spare_core = can_share and count is None and usable_cores() > 1

    @contextmanager
    def started(
        self, task: Callable[..., _ResultT], arguments: Sequence[tuple[Any, ...]]
    ) -> Iterator[Iterator[_ResultT]]:
        """Run `task(model, *each)` for each of the arguments. Workers that outlast the block are killed."""
        with ExitStack() as stack:
            workers = [stack.enter_context(self._worker(task, each)) for each in arguments]
            yield map(_result, workers)

    @contextmanager
    def _worker(
        self, task: Callable[..., object], arguments: tuple[Any, ...]
    ) -> Iterator[subprocess.Popen[bytes]]:
        try:
            # In a session of its own, so that Ctrl-C is handled here alone.
            worker = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=True,
            )
        except OSError as error:
            raise LedgerError(
                Message(f"A worker process cannot be started: {error}. Use ", option(jobs=1), ".")
            ) from error
        with suppress(BrokenPipeError), worker:
            try:
                assert worker.stdin is not None
                with suppress(BrokenPipeError):
                    # Through the pipe, because a URL may hold a password.
                    for message in (sys.path, (self._location, gc.get_threshold(), task, arguments)):
                        pickle.dump(message, worker.stdin)
                    worker.stdin.flush()
                yield worker
            finally:
                worker.kill()


def usable_cores() -> int:
    """How many cores this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _result(worker: subprocess.Popen[bytes]) -> Any:
    assert worker.stdout is not None
    try:
        result = pickle.load(worker.stdout)
    except (EOFError, pickle.UnpicklingError):
        raise LedgerError(
            "A worker process ended early, perhaps for lack of memory. Whole days that were published stand. "
            "Run the command again, with fewer jobs."
        ) from None
    if isinstance(result, LedgerError):
        raise result
    return result


def serve() -> None:
    """A worker's whole life: one task from standard input, and its result to standard output."""
    location, thresholds, task, arguments = pickle.load(sys.stdin.buffer)
    gc.set_threshold(*thresholds)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        with closing(connect(location, create=False)) as model, closing(model.store):
            result = task(model, *arguments)
    except GroundrulesError as error:
        # Refusals take arguments of their own, so they cannot all be pickled.
        result = LedgerError(error.message)
    pickle.dump(result, sys.stdout.buffer)
    sys.stdout.buffer.flush()


def _end_with_parent() -> None:
    """A command that is killed must not go on publishing through its workers."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)
