"""Routes that give the built-in rulebooks."""

from __future__ import annotations

from fastapi.responses import Response

from groundrules.adapters.python.verbs.results import RulebookSummary
from ..requests.context import CurrentRequest
from .answers import Paged, answer, gives, gives_pages, page
from .router import api_router

router = api_router("Rulebooks")


@router.get("/rulebooks", responses=gives_pages(RulebookSummary))
def rulebooks(request: CurrentRequest, paging: Paged) -> Response:
    """The built-in rulebooks."""
    return page(request, request.ledger.rulebooks(), paging, pinned=False)


@router.get("/rulebooks/{name}", responses=gives(dict[str, str]))
def rulebook(request: CurrentRequest, name: str) -> Response:
    """A built-in rulebook's `name`, and its text as `toml`."""
    return answer({"name": name, "toml": request.ledger.rulebooks(name)})
