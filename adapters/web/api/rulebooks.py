"""Routes that give the built-in rulebooks, and markets' holidays for their calendars."""

from __future__ import annotations

from fastapi.responses import Response

from groundrules.adapters.python.ledger import Ledger
from groundrules.adapters.python.verbs.results import RulebookSummary
from groundrules.application.analysis.closures import Holiday
from groundrules.projections.results.rows import Rows
from ..requests.context import CurrentRequest
from .answers import Paged, answer, gives, gives_pages, page
from .router import api_router
from .verb_routes import get

router = api_router("Rulebooks")

get(router, "/closures", Ledger.closures, Rows[Holiday])


@router.get("/rulebooks", responses=gives_pages(RulebookSummary))
def rulebooks(request: CurrentRequest, paging: Paged) -> Response:
    """The built-in rulebooks."""
    return page(request, request.ledger.rulebooks(), paging, pinned=False)


@router.get("/rulebooks/{name}", responses=gives(dict[str, str]))
def rulebook(request: CurrentRequest, name: str) -> Response:
    """A built-in rulebook's `name`, and its text as `toml`."""
    return answer({"name": name, "toml": request.ledger.rulebooks(name)})
