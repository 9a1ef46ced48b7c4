"""Routes that explain, compare, list and verify."""

from __future__ import annotations

from typing import Annotated

from fastapi import Query
from fastapi.responses import Response

from groundrules.adapters.python.ledger import Ledger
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
from .answers import DEFAULT_LIMIT, Limit, answer, gives_pages, next_page
from .router import api_router
from .verb_routes import Terms, get, query_of

router = api_router("Auditing")

get(router, "/indices/{id}/explain", Ledger.explain, SecurityExplanation | DayExplanation)
get(router, "/indices/{id}/diff", Ledger.diff, Difference)
get(router, "/entries", Ledger.entries, Rows[JournalEntry])
get(router, "/verify", Ledger.verify, Verification)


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
