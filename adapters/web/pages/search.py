"""One search for securities, indices, facts and entries, and the suggestions under a form's field."""

from __future__ import annotations

from fastapi import APIRouter
from fastapi.responses import JSONResponse, Response

from groundrules.projections.console import search
from ..requests.context import CurrentRequest

router = APIRouter()

_MOST_FOUND = 20
_LONGEST_TEXT = 200


@router.get("/search")
def find(request: CurrentRequest) -> Response:
    """What the search box finds. With `format=json`, the securities to suggest under a field."""
    known, text = request.known, (request.get("q") or "")[:_LONGEST_TEXT]
    names = search.names_of_securities(known)
    securities = search.find_securities(names, text, _MOST_FOUND)
    if request.get("format") == "json":
        return JSONResponse(
            [(row.security, " · ".join(filter(None, (row.name, row.matched)))) for row in securities]
        )
    found = {
        "securities": securities,
        "indices": search.find_indices(known, text, _MOST_FOUND),
        "facts": search.find_facts(known, names, text, _MOST_FOUND) if text else [],
        "entries": search.find_entries(known, text, _MOST_FOUND),
    }
    return request.page("search", text=text, found=found, most=_MOST_FOUND)
