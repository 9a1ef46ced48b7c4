"""The first steps, for a ledger that has no index yet or is still to be made."""

from __future__ import annotations

from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.adapters.databases.addresses import describe
from groundrules.adapters.web.requests.context import LedgerRequest, Posted, PresentRequest
from groundrules.adapters.web.requests.rendering import Page
from groundrules.adapters.web.requests.work import perform
from groundrules.adapters.web.widgets.commands import Receipt, receipt_page
from groundrules.domain.wording import counted

router = APIRouter()


def start_page(request: LedgerRequest) -> Response:
    """What Today shows until an index is launched."""
    return request.page(
        "desk/start",
        location=describe(request.pool.location),
        securities=len(request.known.security_ids()),
        priced=request.ledger.priced_days(),
    )


@router.post("/demo")
def demo(request: PresentRequest, posted: Posted) -> Response:
    """Fill an empty ledger with the demo market."""

    def work(request: LedgerRequest) -> Page:
        indices = counted(len(request.ledger.demo(progress=request.progress)), "index", "indices")
        left = "Its last day waits to be published, and one of its closes is wrong. Today shows which."
        return receipt_page(Receipt(f"Recorded an invented market, with {indices}.", [left]))

    return perform(request, "Making the demo market", work, once=posted, real_ledger=True)
