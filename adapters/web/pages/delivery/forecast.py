"""What is coming: each change of the next days, and the calendar of facts and reviews."""

from __future__ import annotations

from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.adapters.output import columns
from groundrules.adapters.web.requests.context import CurrentRequest, LedgerRequest, PresentRequest
from groundrules.adapters.web.requests.work import replayed
from groundrules.adapters.web.widgets.forms import Form, whole_number
from groundrules.adapters.web.widgets.tables import attachment, paged, respond
from groundrules.application.analysis.look_ahead import ForecastChange
from groundrules.application.analysis.upcoming import Scheduled
from groundrules.domain.errors import InputError
from groundrules.projections.results.rows import Rows

router = APIRouter()

_DAYS = 5


@router.get("/forecast")
def forecast(request: CurrentRequest) -> Response:
    """Each change of the next index days."""
    names, at, form = (request.get("index") or "").split(), request.at, Form([], {})
    rows = Rows(ForecastChange)
    with form.refusing():
        try:
            days = whole_number(request.get("days") or str(_DAYS))
        except ValueError as error:
            raise InputError(f"The number of days is refused: {error}") from None
        known_at = request.position if request.known_at else None
        if request.known.indices:
            rows = replayed(
                request,
                "Running the rules ahead",
                lambda own, _: own.ledger.forecast(*names, days=days, at=at, known_at=known_at),
                (names, days, at),
            )
    faults = [row for row in rows if row.change == "fault"]
    if request.get("only") == "members":
        rows = Rows(ForecastChange, (row for row in rows if row.change in ("added", "removed")))
    table = paged(request, rows, columns.FORECAST, "date")
    return respond(request, "delivery/forecast", table, "forecast", form.status, form=form, stops=faults)


def _scheduled(request: LedgerRequest) -> Rows[Scheduled]:
    end = request.get("to")
    return replayed(request, "Reading the calendar", lambda own, _: own.ledger.upcoming(end=end), end)


@router.get("/upcoming")
def upcoming(request: PresentRequest) -> Response:
    """What is scheduled, as a page or as a calendar file."""
    rows = _scheduled(request)
    if request.get("format") == "ical":
        from groundrules.adapters.output.icalendar_file import to_icalendar

        return Response(to_icalendar(rows), media_type="text/calendar", headers=attachment("upcoming.ics"))
    return respond(request, "delivery/upcoming", paged(request, rows, columns.SCHEDULED, "date"), "upcoming")
