"""Templates, filled in as pages."""

from __future__ import annotations

import secrets
from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import quote, urlencode

from fastapi import Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from .filters import FILTERS


class Page(NamedTuple):
    """A page that is still to be rendered. It may outlive its request, so it must not hold a ledger."""

    template: str
    context: Mapping[str, Any]
    status: int = 200


def link(path: str, /, **query: Any) -> str:
    stated = urlencode({name: value for name, value in query.items() if value not in (None, "")})
    return f"{quote(path)}?{stated}" if stated else quote(path)


_templates = Environment(
    loader=PackageLoader("groundrules.adapters.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
    finalize=lambda value: "" if value is None else value,
)
_templates.filters |= FILTERS
_templates.tests["indented"] = lambda line: line.startswith(" ")
_templates.globals |= {"link": link, "new_ticket": lambda: secrets.token_urlsafe(12)}


def render(http: Request, template: str, status: int = 200, /, **context: Any) -> HTMLResponse:
    shared = {
        "signed_in": getattr(http.state, "caller", None),
        "path": http.scope["path"],
        "known_at": http.query_params.get("known_at", "").strip(),
        "request": None,
        "sent_before": False,
    }
    page = _templates.get_template(f"{template}.html").render(shared | context)
    return HTMLResponse(page.encode(errors="replace"), status)
