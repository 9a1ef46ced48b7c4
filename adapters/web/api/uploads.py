"""Routes that take rows or files: to record them, to try them first, or to compare an index with them."""

from __future__ import annotations

from typing import Annotated, Any, get_type_hints

import msgspec
from fastapi import Body, Depends, File, Form, Query, UploadFile
from fastapi.responses import Response

from groundrules.adapters.files.column_names import COLUMNS, KEYS
from groundrules.adapters.files.headers.header import column_key
from groundrules.adapters.files.options import ReadOptions
from groundrules.adapters.python.ledger import Ledger
from groundrules.application.analysis.preview import Preview
from groundrules.application.reconciliation.results import Reconciliation
from groundrules.application.recording.draft import RecordResult
from groundrules.domain.errors import InputError, Place
from groundrules.projections.results.rows import plain
from ..requests.context import CurrentRequest
from ..requests.json_answers import answer
from ..widgets.uploads import READING, save, scratch_folder
from .answers import gives
from .router import api_router, refuse_unknown
from .verb_routes import Terms, query_of

router = api_router("Uploads")

Files = Annotated[list[UploadFile], File(description="Any files that `record` reads. May be repeated.")]
_HOW = 'How to read them, as JSON: {"day_first": true}.'
Options = Annotated[str, Form(description=_HOW)]
_SPLIT = {"kind": "split", "security": "NVDA", "effective": "2024-06-10", "new": 10, "held": 1}
_CORRECT = "Replace values that are on record, for this reason."
_Rows = Annotated[
    list[dict[str, Any]], Body(min_length=1, examples=[[_SPLIT]], description="Rows of the events table.")
]
Correct = Annotated[str | None, Query(description=_CORRECT)]


def _read_options(text: str) -> dict[str, Any]:
    """The reading options of an upload, from JSON text, as keywords of `record`."""
    try:
        given = msgspec.json.decode(text, type=dict[str, Any])
        refuse_unknown(given, [each.name for each in READING], Place("options"), "option")
        hints = get_type_hints(ReadOptions) | {"date": str | None}
        return {name: msgspec.convert(value, hints[name]) for name, value in given.items()}
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(f"The options are refused: {error}.") from None


def _events(events: _Rows) -> list[dict[str, Any]]:
    """A file may have columns of its own, but an unknown key in a request is a slip."""
    known = {key for keys in KEYS["events"].values() for key in keys}
    for row, event in enumerate(events, 1):
        strangers = (name for name in event if column_key(name) not in known)
        refuse_unknown(strangers, COLUMNS["events"], Place("body", row))
    return events


Events = Annotated[list[dict[str, Any]], Depends(_events)]


def _how_typed(
    options: Annotated[str, Query(description=_HOW)] = "{}", correct: Correct = None
) -> dict[str, Any]:
    return _read_options(options) | {"correct": correct, "table": "events"}


HowTyped = Annotated[dict[str, Any], Depends(_how_typed)]


@router.post("/events", responses=gives(RecordResult, summary=str, changed=bool))
def events(request: CurrentRequest, events: Events, how: HowTyped) -> Response:
    """Record a list of events, all or nothing."""
    return _recorded(request.ledger.record_typed(events, by=request.caller.name, **how))


@router.post("/preview", responses=gives(Preview))
def preview(request: CurrentRequest, events: Events, how: HowTyped) -> Response:
    """What a list of events would do to each index. Nothing is recorded."""
    return answer(request.ledger.preview_typed(events, **how))


@router.post("/record", responses=gives(RecordResult, summary=str, changed=bool))
def record(
    request: CurrentRequest, files: Files, options: Options = "{}", correct: Correct = None
) -> Response:
    """Record uploaded files of securities, prices, rates, withholding rates and events, all or nothing."""
    how = _read_options(options)
    with scratch_folder() as folder:
        return _recorded(
            request.ledger.record(*save(files, folder), by=request.caller.name, correct=correct, **how)
        )


@router.post("/preview/files", responses=gives(Preview))
def preview_files(
    request: CurrentRequest, files: Files, options: Options = "{}", correct: Correct = None
) -> Response:
    """What uploaded files would do to each index. Nothing is recorded."""
    how = _read_options(options)
    with scratch_folder() as folder:
        return answer(request.ledger.preview(*save(files, folder), correct=correct, **how))


def _recorded(result: RecordResult) -> Response:
    return answer({"summary": result.summary, "changed": result.changed, **plain(result)})


@router.post("/reconcile", responses=gives(Reconciliation))
def reconcile(
    request: CurrentRequest,
    terms: Annotated[Terms, query_of(Ledger.reconcile)],
    files: Files,
    options: Options = "{}",
) -> Response:
    """Compare an index with an uploaded file of constituents or levels. Nothing is recorded."""
    how = _read_options(options)
    with scratch_folder() as folder:
        theirs, *others = save(files, folder)
        if others:
            raise InputError("Send one file to compare with.")
        return answer(request.ledger.reconcile(theirs=theirs, **terms, **how))
