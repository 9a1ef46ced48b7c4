"""The journal of entries, and the log of every event."""

from __future__ import annotations

import re

from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.adapters.output.columns import ENTRIES, Column
from groundrules.adapters.python.ledger import Ledger
from groundrules.adapters.web.requests.context import CurrentRequest
from groundrules.adapters.web.requests.forms import Form, inputs_of
from groundrules.adapters.web.widgets.tables import PAGE_ROWS, csv_response, linked, paged, respond
from groundrules.domain.errors import NotFoundError
from groundrules.projections.read_model.journal import JournalEntry, entries, entry_at, entry_numbered
from groundrules.projections.results.answers import LoggedEvent
from groundrules.projections.results.rows import Rows

router = APIRouter()

_MOST_LOG_ROWS = 100_000
_FILTERS = inputs_of(Ledger.log, "known_at", "limit")


def _number(text: str | None) -> int | None:
    return int(text) if text and re.fullmatch("[0-9]{1,18}", text) else None


def _state(entry: JournalEntry) -> str | None:
    if entry.undone_by:
        return "undone"
    return "approved" if entry.approved_by else "waiting" if entry.needs_approval else None


@router.get("/journal")
def journal(request: CurrentRequest) -> Response:
    """Every entry, the latest first."""

    def address(row: JournalEntry) -> str | None:
        return request.entry(row.entry)

    columns = [
        *linked(ENTRIES, entry=address, summary=address),
        Column("state", "State", "tag", value=_state),
    ]
    return respond(
        request,
        "records/journal",
        paged(request, Rows(JournalEntry, entries(request.known)), columns, "-entry"),
        "journal",
    )


@router.get("/entry")
def entry(request: CurrentRequest) -> Response:
    """One entry, by its `number` or by the `position` of one of its events."""
    number = _number(request.get("number")) or entry_at(request.known, _number(request.get("position")) or 0)
    if number is None:
        raise NotFoundError("This address names no entry. Follow a link from the journal.")
    found = entry_numbered(request.known, number)
    events = request.ledger.log(entry=number, known_at=request.position, limit=PAGE_ROWS + 2)[::-1]
    recorded = [event for event in events if event.kind != "entry"]
    return request.page(
        "records/entry",
        entry=found,
        state=_state(found),
        events=recorded[:PAGE_ROWS],
        more=recorded[PAGE_ROWS:],
    )


@router.get("/log")
def log(request: CurrentRequest) -> Response:
    """A page of the ledger's events, the latest first."""
    as_csv = request.get("format") == "csv"
    most = _MOST_LOG_ROWS if as_csv else PAGE_ROWS
    filters = Form(_FILTERS, request.http.query_params).terms()
    events = request.ledger.log(**filters, by=request.get("by"), known_at=request.position, limit=most + 1)[
        ::-1
    ]
    if as_csv:
        return csv_response(Rows(LoggedEvent, events[:most]), "log")
    return request.page(
        "records/log", events=events[:most], older=events[-2].position if events[most:] else None
    )
