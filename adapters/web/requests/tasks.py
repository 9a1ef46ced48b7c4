"""Runs the work of a posted form in a thread, and keeps its answer at an address of its own.

A reload then fetches the answer and repeats nothing, and long work can show its progress.
"""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable
from typing import Any

import attrs
from starlette.exceptions import HTTPException

from groundrules.domain.errors import GroundrulesError
from ..security.rate_limits import too_many
from .faults import FAILED

_MOST_RUNNING = 8


@attrs.define
class Task:
    """One piece of work in a thread, with its progress and then its outcome."""

    key: str
    owner: str
    title: str
    path: str
    """The address that it was posted to."""
    only_present: bool = True
    """False if its answer is as known at the time that the request asked for."""
    started: float = attrs.Factory(time.monotonic)
    finished: threading.Event = attrs.Factory(threading.Event)
    done: int = 0
    total: int = 0
    outcome: Any = None
    """What the work returned or raised. None once it has been forgotten."""

    @property
    def seconds(self) -> int:
        """How long ago it started."""
        return round(time.monotonic() - self.started)

    def report(self, done: int, total: int) -> None:
        """Note how much of the work is done. Verbs take this as their `progress`."""
        self.done, self.total = done, total

    def result(self) -> Any:
        """What the work returned. If it raised an error, raise that."""
        if isinstance(self.outcome, Exception):
            raise self.outcome
        return self.outcome


class Tasks:
    """Tasks by owner and key. Work is started only once for each key.

    The latest `answers` outcomes are kept. An older key is remembered for `key_seconds`.
    """

    def __init__(self, answers: int, key_seconds: float = 0) -> None:
        self._answers, self._key_seconds = answers, key_seconds
        self._tasks: dict[tuple[str, str], Task] = {}
        self._lock = threading.Lock()

    def get(self, owner: str, key: str) -> Task | None:
        """The task with this key, if it is remembered."""
        return self._tasks.get((owner, key))

    def start(self, task: Task, work: Callable[[Task], Any]) -> Task:
        """Start the task, unless one with its key exists. Return whichever has the key."""
        with self._lock:
            if earlier := self.get(task.owner, task.key):
                return earlier
            if len(self._running(task.owner)) >= _MOST_RUNNING:
                raise too_many(f"{_MOST_RUNNING} long jobs are running. Wait for one of them to end.", 10)
            self._forget_old()
            self._tasks[task.owner, task.key] = task
        threading.Thread(target=_run, args=(task, work), daemon=True).start()
        return task

    def running(self, owner: str, prefix: str) -> Task | None:
        """An unfinished task whose key starts like this."""
        with self._lock:
            return next((task for task in self._running(owner) if task.key.startswith(prefix)), None)

    def _running(self, owner: str) -> list[Task]:
        return [task for task in self._tasks.values() if task.owner == owner and not task.finished.is_set()]

    def forget(self, task: Task) -> None:
        """Drop a task, so that its key starts the work afresh."""
        with self._lock:
            self._tasks.pop((task.owner, task.key), None)

    def close(self, seconds: float = 5) -> None:
        """Wait a little for what is running. A verb that is cut off leaves whole days or nothing."""
        deadline = time.monotonic() + seconds
        for task in list(self._tasks.values()):
            task.finished.wait(max(deadline - time.monotonic(), 0))

    def _forget_old(self) -> None:
        for place, task in list(self._tasks.items())[: -self._answers]:
            if task.finished.is_set():
                task.outcome = None
                if task.seconds >= self._key_seconds:
                    del self._tasks[place]


def _run(task: Task, work: Callable[[Task], Any]) -> None:
    try:
        task.outcome = work(task)
    except (GroundrulesError, HTTPException) as error:
        task.outcome = error
    except Exception:
        logging.getLogger("uvicorn.error").exception("%s failed", task.title)
        task.outcome = HTTPException(500, FAILED)
    finally:
        task.finished.set()
