"""A day's facts; and one fact's versions, who recorded them, and what it changed."""

from __future__ import annotations

from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.adapters.output.columns import SECURITY, Column, without
from groundrules.adapters.web.requests.context import CurrentRequest
from groundrules.adapters.web.widgets.tables import change_columns, paged, respond
from groundrules.domain import index_days
from groundrules.domain.facts import KINDS
from groundrules.projections.console.facts import changes_caused_by, fact_versions, list_facts
from groundrules.projections.index_state.moments import parse_date
from groundrules.projections.read_model.notices import notices_of

router = APIRouter()


@router.get("/facts")
def facts(request: CurrentRequest) -> Response:
    """The facts that take effect on one day."""
    day = parse_date(request.get("on") or request.ledger.priced_days()[1] or index_days.EARLIEST)
    columns = [
        SECURITY,
        Column("kind", "Kind", "tag", minor=True),
        Column("sentence", "The fact", "wrap", link=lambda row: request.cause(row.id)),
    ]
    table = paged(request, list_facts(request.known, start=day, end=day)[0], columns, "kind")
    return respond(request, "records/facts", table, f"facts-{day}", day=day)


@router.get("/fact")
def fact(request: CurrentRequest) -> Response:
    """One fact, with its earlier versions and the changes that it caused."""
    fact_id = request.needed("id")
    versions, changes = fact_versions(request.known, fact_id), changes_caused_by(request.known, fact_id)
    table = paged(request, changes, without(change_columns(request), "cause"), "date")
    return respond(
        request,
        "records/fact",
        table,
        f"{fact_id}-changes",
        id=fact_id,
        versions=versions,
        has_form=bool(versions) and versions[0].kind in KINDS,
        notices=notices_of(request.known, [fact_id]).get(fact_id, []),
    )
