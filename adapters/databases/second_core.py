"""Runs a function on the second core, in a forked copy of this process.

A worker that is started afresh would have to be sent all of a draft, which may be hundreds of megabytes.
A fork shares it for nothing.
"""

from __future__ import annotations

import multiprocessing
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from typing import Generic, TypeVar

from .workers import usable_cores

_ResultT = TypeVar("_ResultT")


def can_fork() -> bool:
    """Only Linux forks safely, and only while no other Python thread can be holding a lock."""
    return sys.platform == "linux" and threading.active_count() == 1 and usable_cores() > 1


class Forked(Generic[_ResultT]):
    """The result of a function that another process is working out."""

    def __init__(self, task: Callable[[], _ResultT], answers: Connection) -> None:
        self._task, self._answers = task, answers

    def done(self) -> bool:
        """Whether the other process has finished."""
        return self._answers.poll()

    def result(self) -> _ResultT:
        """Wait for the result. If the other process failed, work it out here, so that any error is raised."""
        try:
            answer: _ResultT = self._answers.recv()
        except EOFError:
            return self._task()
        return answer


@contextmanager
def forked(task: Callable[[], _ResultT]) -> Iterator[Forked[_ResultT]]:
    """Start a task that uses no database connection. It is killed if it outlasts the block."""
    context = multiprocessing.get_context("fork")
    answers, sender = context.Pipe(duplex=False)
    process = context.Process(target=_answer, args=(task, answers, sender), daemon=True)
    with answers:
        with sender:
            process.start()
        try:
            yield Forked(task, answers)
        finally:
            process.kill()
            process.join()


def _answer(task: Callable[[], object], answers: Connection, sender: Connection) -> None:
    # Ctrl-C is the parent's to handle. If the parent is killed, sending fails and this process ends.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers.close()
    with suppress(Exception):
        sender.send(task())
