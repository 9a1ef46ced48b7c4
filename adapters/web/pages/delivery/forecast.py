"""What is coming: each change of the next days, and the calendar of facts and reviews."""

from __future__ import annotations

from typing import Any

from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.adapters.output import columns
from groundrules.adapters.output.icalendar_file import to_icalendar
from groundrules.adapters.python.ledger import Ledger
from groundrules.adapters.web.requests.context import CurrentRequest, LedgerRequest, PresentRequest
from groundrules.adapters.web.requests.forms import Form, inputs_of
from groundrules.adapters.web.requests.work import replayed
from groundrules.adapters.web.widgets.tables import download, paged, respond
from groundrules.application.analysis.look_ahead import ForecastChange
from groundrules.projections.results.rows import Rows

router = APIRouter()

_INPUTS = inputs_of(Ledger.forecast, "known_at")


@router.get("/forecast")
def forecast(request: CurrentRequest) -> Response:
    """Each change of the next index days."""
    terms = Form(_INPUTS, {"indices": request.get("index"), **request.http.query_params}).terms()
    known_at = request.position if request.known_at else None

    def run_ahead(own: LedgerRequest) -> Any:
        return own.call("forecast", terms, known_at=known_at) if own.known.indices else Rows(ForecastChange)

    rows = replayed(request, "Running the rules ahead", run_ahead, terms)
    faults = [row for row in rows if row.change == "fault"]
    if request.get("only") == "members":
        rows = Rows(ForecastChange, (row for row in rows if row.change in ("added", "removed")))
    table = paged(request, rows, columns.FORECAST, "date")
    return respond(request, "delivery/forecast", table, "forecast", stops=faults)


@router.get("/upcoming")
def upcoming(request: PresentRequest) -> Response:
    """What is scheduled, as a page or as a calendar file."""
    end = request.get("to")
    rows = replayed(request, "Reading the calendar", lambda own: own.ledger.upcoming(end=end), end)
    if request.get("format") == "ical":
        return download("upcoming.ics", to_icalendar(rows))
    return respond(request, "delivery/upcoming", paged(request, rows, columns.SCHEDULED, "date"), "upcoming")
