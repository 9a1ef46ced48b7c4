"""Routes that record input, try it first, and withdraw it."""

from __future__ import annotations

from typing import Annotated, Any

from fastapi import Body, Depends, Query
from fastapi.responses import Response

from groundrules.adapters.files.column_names import COLUMNS, KEYS
from groundrules.adapters.files.headers.header import column_key
from groundrules.adapters.python.ledger import Ledger
from groundrules.adapters.python.verbs.results import ProfileSummary
from groundrules.application.analysis.preview import Preview
from groundrules.application.mending.cancel import Cancellation
from groundrules.application.recording.draft import RecordResult
from groundrules.domain.errors import Place
from groundrules.projections.results.rows import Rows, plain
from ..requests.context import CurrentRequest
from ..requests.uploads import save, scratch_folder
from .answers import answer, gives
from .router import api_router, refuse_unknown
from .uploads import Files, Options, read_options
from .verb_routes import get, post

router = api_router("Recording")

get(router, "/profiles", Ledger.profiles, Rows[ProfileSummary])
post(router, "/cancel", Ledger.cancel, Cancellation)
post(router, "/undo", Ledger.undo, Cancellation)
post(router, "/preview/cancel", Ledger.preview_cancel, Preview)
post(router, "/preview/approve", Ledger.preview_approve, Preview)
post(router, "/preview/undo", Ledger.preview_undo, Preview)

_SPLIT = {"kind": "split", "security": "NVDA", "effective": "2024-06-10", "new": 10, "held": 1}
_CORRECT = "Replace values that are on record, for this reason."
_Rows = Annotated[
    list[dict[str, Any]], Body(min_length=1, examples=[[_SPLIT]], description="Rows of the events table.")
]
Correct = Annotated[str | None, Query(description=_CORRECT)]


def _events(events: _Rows) -> list[dict[str, Any]]:
    """A file may have columns of its own, but an unknown key in a request is a slip."""
    known = {key for keys in KEYS["events"].values() for key in keys}
    for row, event in enumerate(events, 1):
        strangers = (name for name in event if column_key(name) not in known)
        refuse_unknown(strangers, COLUMNS["events"], Place("body", row))
    return events


Events = Annotated[list[dict[str, Any]], Depends(_events)]


@router.post("/events", responses=gives(RecordResult, summary=str, changed=bool))
def events(request: CurrentRequest, events: Events, correct: Correct = None) -> Response:
    """Record a list of events, all or nothing."""
    return _recorded(request.ledger.record_events(events, by=request.caller.name, correct=correct))


@router.post("/preview", responses=gives(Preview))
def preview(request: CurrentRequest, events: Events, correct: Correct = None) -> Response:
    """What a list of events would do to each index. Nothing is recorded."""
    return answer(request.ledger.preview(events, correct=correct, table="events"))


@router.post("/record", responses=gives(RecordResult, summary=str, changed=bool))
def record(
    request: CurrentRequest, files: Files, options: Options = "{}", correct: Correct = None
) -> Response:
    """Record uploaded files of securities, prices, rates, withholding rates and events, all or nothing."""
    how = read_options(options)
    with scratch_folder() as folder:
        return _recorded(
            request.ledger.record(*save(files, folder), by=request.caller.name, correct=correct, **how)
        )


@router.post("/preview/files", responses=gives(Preview))
def preview_files(
    request: CurrentRequest, files: Files, options: Options = "{}", correct: Correct = None
) -> Response:
    """What uploaded files would do to each index. Nothing is recorded."""
    how = read_options(options)
    with scratch_folder() as folder:
        return answer(request.ledger.preview(*save(files, folder), correct=correct, **how))


def _recorded(result: RecordResult) -> Response:
    return answer({"summary": result.summary, "changed": result.changed, **plain(result)})
