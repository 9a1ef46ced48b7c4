"""The answer to a post, or until there is one, the progress of its work."""

from __future__ import annotations

from fastapi import APIRouter, Request
from fastapi.responses import JSONResponse, Response

from groundrules.domain.errors import NotFoundError
from ..requests.context import LedgerRequest
from ..requests.rendering import render
from ..requests.work import EVERYONE, StillWorkingError
from ..widgets.tables import download

router = APIRouter()


def show_progress(http: Request, error: Exception) -> Response:
    """The page for work that is not done. It opens no ledger, which the work may have locked."""
    assert isinstance(error, StillWorkingError)
    return render(http, "progress", 202, task=error.task, path=error.task.path)


@router.get("/progress/{key}")
def answer(http: Request, key: str) -> Response:
    """The page that a post produced, one of its downloads, or its progress as JSON for the script."""
    task = http.app.state.posts.get(http.state.caller.name, key)
    if http.query_params.get("format") == "json":
        task = task or http.app.state.replays.get(EVERYONE, key)
        running = task is not None and not task.finished.is_set()
        return JSONResponse(
            {"done": task.done, "total": task.total, "seconds": task.seconds} if running else None
        )
    if task is not None and not task.finished.is_set():
        raise StillWorkingError(task)
    if task is None or (page := task.result()) is None:
        raise NotFoundError("This answer is no longer kept. The journal shows all that was recorded.")
    if (name := http.query_params.get("download")) is not None:
        if name not in page.downloads:
            raise NotFoundError("This answer has no such file.")
        return download(name, page.downloads[name])
    with http.app.state.ledgers.lend(or_empty=True) as ledger:
        request = LedgerRequest(http, ledger, only_present=task.only_present)
        return request.show(page, task=task, path=task.path, sent_before="again" in http.query_params)
