"""One request, with its caller, its ledger and the links that keep its place in time."""

from __future__ import annotations

import secrets
from collections.abc import AsyncIterator, Iterator
from functools import cached_property
from typing import Annotated, Any
from urllib.parse import quote, urlencode

from fastapi import Depends, HTTPException, Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined
from starlette.datastructures import FormData

from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.queries import was_ever_recorded
from ..security.access import Caller
from .filters import FILTERS
from .ledgers import ServedLedger

FORM_KEY = "form_key"
_MOST_FILES = 200


def link(path: str, **query: Any) -> str:
    stated = urlencode({name: value for name, value in query.items() if value not in (None, "")})
    return f"{quote(path)}?{stated}" if stated else quote(path)


templates = Environment(
    loader=PackageLoader("groundrules.adapters.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
    finalize=lambda value: "" if value is None else value,
)
templates.filters |= FILTERS
templates.globals["link"] = link


def render(request: Request, template: str, status: int = 200, /, **context: Any) -> HTMLResponse:
    shared = {
        "signed_in": getattr(request.state, "caller", None),
        "path": request.scope["path"],
        "request": None,
    }
    page = templates.get_template(f"{template}.html").render(shared | context)
    return HTMLResponse(page.encode(errors="replace"), status)


class LedgerRequest:
    """One HTTP request, with its caller and the ledger that is lent to it."""

    def __init__(self, http: Request, ledger: ServedLedger) -> None:
        self.http, self.ledger = http, ledger
        self.caller: Caller = http.state.caller
        self.at, self.known_at = self.get("at"), self.get("known_at")

    def get(self, name: str) -> str | None:
        """A query parameter. A field left empty counts as absent."""
        return self.http.query_params.get(name, "").strip() or None

    @cached_property
    def known(self) -> KnownLedger:
        """The ledger at one position for the whole page, so that a run cannot make its parts disagree."""
        return self.ledger.known(self.known_at)

    @property
    def position(self) -> int:
        return self.known.position

    def link(self, path: str, **query: Any) -> str:
        """The address of another page, as known at the same time."""
        return link(path, **{"known_at": self.known_at} | query)

    def here(self, **changes: Any) -> str:
        """This page's address with other parameters, from its first rows unless `page` says otherwise."""
        stated = dict(self.http.query_params) | {"page": None} | changes
        query = urlencode({name: value for name, value in stated.items() if value not in (None, "")})
        return quote(self.http.scope["path"]) + (f"?{query}" if query else "")

    def kept(self, *replaced: str) -> list[tuple[str, str]]:
        """The parameters that a form with these fields must carry along."""
        dropped = (*replaced, "page", "before")
        return [(name, value) for name, value in self.http.query_params.items() if name not in dropped]

    def security(self, security: str | None) -> str | None:
        return self.link("/security", id=security) if security else None

    def index(self, index: str, part: str = "", **query: Any) -> str:
        return self.link(f"/indices/{index}{part}", **query)

    def why(self, index: str, security: str | None, at: Any) -> str:
        return self.index(index, "/why", security=security, at=at)

    def cause(self, cause: str | None) -> str | None:
        return self.link("/fact", id=cause) if cause and was_ever_recorded(self.known, cause) else None

    def page(self, template: str, status: int = 200, /, **context: Any) -> HTMLResponse:
        return render(self.http, template, status, request=self, **context)


def _with_ledger(request: Request) -> Iterator[LedgerRequest]:
    with request.app.state.ledgers.lend() as ledger:
        yield LedgerRequest(request, ledger)


async def posted_form(request: Request) -> AsyncIterator[FormData]:
    if request.method != "POST":
        yield FormData()
        return
    async with request.form(max_files=_MOST_FILES) as form:
        expected, given = request.state.caller.form_key, str(form.get(FORM_KEY)).encode(errors="replace")
        if expected and not secrets.compare_digest(given, expected.encode()):
            raise HTTPException(403, "This form is from another site or an earlier sign-in. Load it again.")
        yield form


CurrentRequest = Annotated[LedgerRequest, Depends(_with_ledger)]
Posted = Annotated[FormData, Depends(posted_form)]
"""The fields of a form that carried the session's key."""
