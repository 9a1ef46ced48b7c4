"""Work that may be long: what a post asks for, and the answers that replay the rules."""

from __future__ import annotations

import hashlib
import secrets
from collections.abc import Callable
from datetime import UTC, datetime
from typing import TypeVar

from fastapi import Request
from fastapi.responses import RedirectResponse, Response
from starlette.datastructures import FormData

from groundrules.projections.console.desk import last_change
from .context import LedgerRequest
from .links import link
from .rendering import Page
from .tasks import Task, Tasks

TICKET = "ticket"
PATIENCE_SECONDS = 3.0
"""How long a browser waits for an answer before it is shown the progress instead."""
EVERYONE = ""
_AnswerT = TypeVar("_AnswerT")
Work = Callable[[LedgerRequest], _AnswerT]


class StillWorkingError(Exception):
    """A page's answer is not ready, so its progress is shown in its place."""

    def __init__(self, task: Task) -> None:
        self.task = task


def perform(
    request: LedgerRequest,
    title: str,
    work: Work[Page],
    *,
    once: FormData | None = None,
    real_ledger: bool = False,
) -> Response:
    """Do the work, on a ledger of its own. `once` is a posted form that must not act a second time.

    Work that writes needs `real_ledger`: otherwise an empty one stands in for a ledger that is not yet made.
    """
    http = request.http
    wanted = Task(_key(http, once), request.caller.name, title, http.scope["path"], request.only_present)
    task = _start(request, http.app.state.posts, wanted, work, real_ledger=real_ledger)
    finished = task.finished.is_set()
    if task is wanted and finished and (page := task.result()).status >= 400:
        return request.show(page, task=task)
    again = None if task is wanted else "yes"
    return RedirectResponse(link(f"/progress/{task.key}", again=again, known_at=request.known_at), 303)


def replayed(request: LedgerRequest, title: str, work: Work[_AnswerT], *asked: object) -> _AnswerT:
    """An answer that runs the rules. It is worked out once for each state of the ledger, and shared.

    `asked` holds whatever else tells this question from another with the same title.
    """
    tasks: Tasks = request.http.app.state.replays
    # The checks read the clock.
    question = _digest((title, asked, request.known.is_past, datetime.now(UTC).date()))
    # While a run keeps changing the ledger, each reload must not start the work once more.
    if (earlier := tasks.running(EVERYONE, question)) and not _wait(request, earlier):
        raise StillWorkingError(earlier)
    key = f"{question}-{last_change(request.known)}"
    task = _start(request, tasks, Task(key, EVERYONE, title, request.http.scope["path"]), work)
    if not task.finished.is_set():
        raise StillWorkingError(task)
    if isinstance(task.outcome, Exception):
        tasks.forget(task)
    answer: _AnswerT = task.result()
    return answer


def _start(
    request: LedgerRequest, tasks: Tasks, wanted: Task, work: Work[object], *, real_ledger: bool = False
) -> Task:
    def with_a_ledger(task: Task) -> object:
        with request.pool.lend(or_empty=not real_ledger) as ledger:
            own = LedgerRequest(request.http, ledger, only_present=request.only_present)
            own.progress = task.report
            return work(own)

    task = tasks.start(wanted, with_a_ledger)
    _wait(request, task)
    return task


def _wait(request: LedgerRequest, task: Task) -> bool:
    """Whether it finished in time. A program or a download has no use for progress, and just waits."""
    in_a_page = request.caller.form_key and not request.get("format")
    return task.finished.wait(PATIENCE_SECONDS if in_a_page else None)


def _digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:24]


def _key(http: Request, once: FormData | None) -> str:
    """The key of a post: the same for the same ticket and fields, so a form that is edited acts afresh."""
    if once is None or not once.get(TICKET):
        return secrets.token_hex(12)
    return _digest((http.scope["path"], sorted(dict(once).items())))
