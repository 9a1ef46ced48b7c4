"""Routes that list what is on record: securities, closes and facts."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Annotated, Any

from fastapi import Query
from fastapi.responses import Response

from groundrules.adapters.python.verbs.values import optional_date, period
from groundrules.domain.errors import InputError
from groundrules.projections.console.facts import ListedFact, list_facts
from groundrules.projections.console.quotes import Close, closes
from groundrules.projections.console.securities import ListedSecurity, list_securities
from groundrules.projections.results.rows import Rows
from ..requests.context import CurrentRequest, LedgerRequest
from .answers import Paged, Paging, gives_pages, page, page_of
from .router import api_router
from .verb_routes import Text

router = api_router("Listings")

_MOST_CSV_ROWS = 1_000_000
KnownAt = Annotated[Text, Query(description="Answer as the ledger would have at this timestamp or position.")]
From = Annotated[Text, Query(alias="from", description="The first day.")]
To = Annotated[Text, Query(alias="to", description="The last day.")]


@router.get("/securities", responses=gives_pages(ListedSecurity))
def securities(
    request: CurrentRequest,
    paging: Paged,
    at: Annotated[Text, Query(description="As they stood on this date. Default: after every fact.")] = None,
    known_at: KnownAt = None,
) -> Response:
    """Every security on record, by id."""
    return page(request, list_securities(request.known, optional_date(at) or date.max), paging)


@router.get("/prices", responses=gives_pages(Close))
def prices(
    request: CurrentRequest,
    paging: Paged,
    security: Annotated[list[str], Query(default_factory=list, description="May be repeated. Default: all.")],
    start: From = None,
    end: To = None,
    known_at: KnownAt = None,
) -> Response:
    """The closes that stand, by date and ticker."""
    return _listed(
        request, paging, partial(closes, request.known, [*filter(None, security)], *period(start, end))
    )


@router.get("/facts", responses=gives_pages(ListedFact))
def facts(
    request: CurrentRequest,
    paging: Paged,
    kind: Annotated[Text, Query(description="Only this kind, such as merger.")] = None,
    security: Annotated[Text, Query(description="Only facts that name this security.")] = None,
    start: From = None,
    end: To = None,
    known_at: KnownAt = None,
) -> Response:
    """The facts that stand, by day and id."""
    first, last = period(start, end)
    listing = partial(list_facts, request.known, kind=kind, security=security, start=first, end=last)
    return _listed(request, paging, listing)


def _listed(
    request: LedgerRequest, paging: Paging, listing: Callable[..., tuple[Rows[Any], int]]
) -> Response:
    """A page of a list that may be too long to hold whole."""
    if paging.format == "json":
        return page_of(request, *listing(offset=paging.offset, limit=paging.limit), paging)
    if (total := listing(limit=0)[1]) > _MOST_CSV_ROWS:
        raise InputError(
            f"That is {total:,} rows, and CSV holds {_MOST_CSV_ROWS:,}. Ask for a shorter period."
        )
    return page_of(request, *listing(), paging)
