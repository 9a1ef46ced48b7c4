"""Routes that explain, compare, list and verify."""

from __future__ import annotations

from typing import Annotated, Literal

from fastapi import Query
from fastapi.responses import Response

from groundrules.adapters.export.report_page import report_html
from groundrules.adapters.python.ledger import Ledger
from groundrules.application.reporting.report import Report
from groundrules.application.verification.verify import Verification
from groundrules.projections.read_model.journal import JournalEntry
from groundrules.projections.results.answers import (
    DayExplanation,
    Difference,
    LoggedEvent,
    SecurityExplanation,
)
from groundrules.projections.results.rows import Rows
from ..requests.context import CurrentRequest
from ..widgets.tables import attachment
from .answers import DEFAULT_LIMIT, Limit, answer, gives, gives_pages, next_page
from .router import api_router
from .verb_routes import Terms, get, query_of

router = api_router("Auditing")

get(router, "/indices/{id}/explain", Ledger.explain, SecurityExplanation | DayExplanation)
get(router, "/indices/{id}/diff", Ledger.diff, Difference)
get(router, "/entries", Ledger.entries, Rows[JournalEntry])


@router.get("/log", responses=gives_pages(LoggedEvent, counted=False))
def log(
    request: CurrentRequest,
    terms: Annotated[Terms, query_of(Ledger.log, "limit", "before")],
    before: Annotated[int | None, Query(ge=0, description="Only events before this position.")] = None,
    limit: Limit = DEFAULT_LIMIT,
) -> Response:
    """The ledger's events, the latest first."""
    terms["known_at"] = request.position
    rows = request.ledger.log(**terms, before=before, limit=limit + 1)[::-1]
    following = (
        next_page(request, before=rows[-2].position, known_at=request.position) if rows[limit:] else None
    )
    return answer({"items": rows[:limit], "next": following})


@router.get("/report", responses=gives(Report, also="text/html"))
def report(
    request: CurrentRequest,
    terms: Annotated[Terms, query_of(Ledger.report)],
    format: Annotated[Literal["json", "html"], Query(description="HTML is a page to download.")] = "json",
) -> Response:
    """What a board is owed for a period."""
    result = request.ledger.report(*terms.pop("indices"), **terms)
    if format == "json":
        return answer(result)
    name = f"report-{result.start}-{result.end}.html"
    return Response(report_html(result), media_type="text/html", headers=attachment(name))


@router.get("/verify", responses=gives(Verification))
def verify(request: CurrentRequest, terms: Annotated[Terms, query_of(Ledger.verify)]) -> Response:
    """Prove the ledger intact and its decisions right. It takes a while, and only one runs at a time."""
    with request.verifying():
        return answer(request.ledger.verify(**terms))
