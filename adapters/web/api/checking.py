"""Routes that find suspicious data, and that work the desk's controls."""

from __future__ import annotations

from typing import Annotated

from fastapi.responses import Response

from groundrules.adapters.python.ledger import Ledger
from groundrules.adapters.python.verbs.results import DeskState
from groundrules.application.checks.acknowledge import Acknowledgement
from groundrules.application.checks.findings import Finding
from groundrules.application.desk.approve import Approval
from groundrules.projections.results.rows import Rows
from ..requests.context import CurrentRequest
from .answers import answer, gives
from .router import api_router
from .verb_routes import Terms, get, post, query_of

router = api_router("Checking")

get(router, "/check", Ledger.check, Rows[Finding])
post(router, "/acknowledge", Ledger.acknowledge, Acknowledgement)
post(router, "/controls", Ledger.controls, DeskState)
post(router, "/approve", Ledger.approve, Approval)

_CHANGES = ("hold_bp", "four_eyes", "reason", "by")


@router.get("/controls", responses=gives(DeskState))
def show_controls(
    request: CurrentRequest, terms: Annotated[Terms, query_of(Ledger.controls, *_CHANGES)]
) -> Response:
    """The desk's controls, and the entries that wait for approval."""
    return answer(request.ledger.controls(**terms))
