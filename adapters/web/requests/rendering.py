"""Fills in the templates. Every message in a page shows its cures as links."""

from __future__ import annotations

import secrets
from collections.abc import Mapping
from contextvars import ContextVar
from typing import Any, NamedTuple

from fastapi import Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from groundrules.domain.messages import Cure, Message, parts_of
from groundrules.domain.wording import printable
from .cures import Link, link_to
from .filters import FILTERS
from .forms import Form
from .links import link
from .queries import query_form, title_of

# A filter has no access to the page's variables when it is called from an imported macro.
_current: ContextVar[Request] = ContextVar("current request")


class Page(NamedTuple):
    """A page that is still to be rendered. It may outlive its request, so it must not hold a ledger."""

    template: str
    context: Mapping[str, Any]
    status: int = 200
    downloads: Mapping[str, bytes] = {}
    """Files by name, which can be fetched for as long as the page is kept."""


def _offered(cure: Cure, form: Form | None = None) -> Link:
    """A cure's link, without its address for a reader whom its form would refuse."""
    http = _current.get()
    found, caller = link_to(cure, form or query_form(http)), getattr(http.state, "caller", None)
    return found._replace(address=None) if found.writes and not (caller and caller.may_write) else found


def _marked(message: str, form: Form | None = None) -> Markup:
    """A message as HTML. Its options name fields of `form` or, by default, of the page's own form."""
    pieces = [
        _offered(part, form)
        if isinstance(part, Cure)
        else Link(None, "\n".join(map(printable, part.split("\n"))))
        for part in parts_of(message)
    ]
    return Markup(_templates.get_template("parts/message.html").render(pieces=pieces))


def _finalized(value: Any) -> Any:
    return _marked(value) if isinstance(value, Message) else "" if value is None else value


_templates = Environment(
    loader=PackageLoader("groundrules.adapters.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
    finalize=_finalized,
)
_templates.filters |= FILTERS | {"marked": _marked, "offered": _offered}
_templates.globals |= {
    "link": link,
    "new_ticket": lambda: secrets.token_urlsafe(12),
    "query_form": query_form,
    "title_of": title_of,
}


def render(http: Request, template: str, status: int = 200, /, **context: Any) -> HTMLResponse:
    """Render a template, with the variables that the layout needs."""
    _current.set(http)
    shared = {
        "http": http,
        "signed_in": getattr(http.state, "caller", None),
        "path": http.scope["path"],
        "known_at": http.query_params.get("known_at", "").strip(),
        "request": None,
        "sent_before": False,
    }
    page = _templates.get_template(f"{template}.html").render(shared | context)
    return HTMLResponse(page.encode(errors="replace"), status)
