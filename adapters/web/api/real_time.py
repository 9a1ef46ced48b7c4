"""Routes that give real-time values, and change their status."""

from __future__ import annotations

from typing import Annotated

from fastapi.responses import Response

from groundrules.adapters.python.ledger import Ledger
from groundrules.application.real_time.control import Instruction
from groundrules.projections.index_state.real_time_values import LiveValue
from ..requests.context import CurrentRequest
from .answers import Paged, gives_pages, page
from .router import api_router
from .verb_routes import Terms, post, query_of

router = api_router("Real time")

post(router, "/hold", Ledger.hold, Instruction)
post(router, "/release", Ledger.release, Instruction)
post(router, "/indicative", Ledger.indicative, Instruction)


@router.get("/live", responses=gives_pages(LiveValue))
def live(
    request: CurrentRequest, paging: Paged, terms: Annotated[Terms, query_of(Ledger.live_values, "latest")]
) -> Response:
    """Real-time values, as published: every value of the day `on`, or else each index's last."""
    on = terms["on"]
    rows = request.ledger.live_values(*terms["indices"], on=on, latest=on is None, known_at=request.position)
    return page(request, rows, paging)
