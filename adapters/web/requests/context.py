"""One request, with its caller, its ledger and the links that keep its place in time."""

from __future__ import annotations

import secrets
from collections.abc import AsyncIterator, Callable, Iterator, Mapping
from datetime import date
from functools import cached_property
from typing import Annotated, Any

from fastapi import Depends, HTTPException, Request
from fastapi.responses import HTMLResponse
from starlette.datastructures import FormData

from groundrules.adapters.python.arguments import call_verb
from groundrules.adapters.python.ledger import Ledger
from groundrules.domain.errors import InputError
from groundrules.projections.console.search import suggestions
from groundrules.projections.index_state.history import Level, levels
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.queries import was_ever_recorded
from ..security.access import Caller
from ..security.guard import is_api
from .filters import caveat
from .ledgers import LedgerPool, ServedLedger
from .links import link
from .rendering import Page, render

FORM_KEY = "form_key"
_MOST_FILES = 200


class LedgerRequest:
    """One HTTP request, with its caller and the ledger that is lent to it."""

    def __init__(self, http: Request, ledger: ServedLedger, *, only_present: bool = False) -> None:
        """With `only_present` it answers as known now, and merely hands `known_at` on in its links."""
        self.http, self.ledger, self.only_present = http, ledger, only_present
        self.caller: Caller = http.state.caller
        self.pool: LedgerPool = http.app.state.ledgers
        self.at, self.known_at = self.get("at"), self.get("known_at")
        self.progress: Callable[[int, int], None] | None = None
        """Takes the work done and the work in all, if the request is being served as a task."""
        self._closes: dict[date, dict[str, Level]] = {}

    def get(self, name: str) -> str | None:
        """A query parameter. A field left empty counts as absent."""
        return self.http.query_params.get(name, "").strip() or None

    def needed(self, name: str) -> str:
        """A query parameter that the page cannot do without."""
        if (given := self.get(name)) is None:
            raise InputError(f"This address lacks its {name}. Use the search, or follow a link.")
        return given

    @cached_property
    def known(self) -> KnownLedger:
        """The ledger at one position for the whole page, so that a run cannot make its parts disagree."""
        return self.ledger.known(None if self.only_present else self.known_at)

    @property
    def position(self) -> int:
        """The ledger position that the page is known at."""
        return self.known.position

    def call(self, verb: str, terms: Mapping[str, Any], **if_taken: Any) -> Any:
        """Call a method of the ledger, with the caller as the author of whatever it records.

        `if_taken` has further arguments, of which it is given those that it has.
        """
        if_taken |= {"by": self.caller.name, "progress": self.progress}
        return call_verb(self.ledger, getattr(Ledger, verb), terms, **if_taken)

    def suggestions(self, what: str) -> list[tuple[str, str]]:
        """The ids and names to offer under a field, of `securities` or of `indices`."""
        return suggestions(self.known, what)

    def close_of(self, index: str, day: date | None) -> Level | None:
        """An index's published level on a day, with what is known against it."""
        if day is None or index not in self.known.indices:
            return None
        if day not in self._closes:
            self._closes[day] = {row.index: row for row in levels(self.known, (), day, day)}
        return self._closes[day].get(index)

    def caveat(self, index: str, day: date | None) -> str | None:
        """The words that must stand beside an index's close, if anything is known against it."""
        close = self.close_of(index, day)
        return caveat(close) if close else None

    def doubts(self, index: str, day: date) -> list[str]:
        """The ids of the open findings that a close went out despite."""
        close = self.close_of(index, day)
        return close.doubts.split(";") if close and close.doubts else []

    @cached_property
    def launches(self) -> list[str]:
        """The ids of the launches that have an index."""
        return sorted({row.family for row in self.known.indices.values()})

    def series_name(self, family: str) -> str:
        """The name of a launch that has several indices, or its id if none of them has started."""
        return self.known.rulebook(family, date.max).name if family in self.launches else family

    def link(self, path: str, /, **query: Any) -> str:
        """The address of another page, as known at the same time."""
        return link(path, **{"known_at": self.known_at} | query)

    def here(self, **changes: Any) -> str:
        """This page's address with other parameters, from its first rows unless `page` says otherwise."""
        return link(self.http.scope["path"], **dict(self.http.query_params) | {"page": None} | changes)

    def security(self, security: str | None, **query: Any) -> str | None:
        """The address of a security's page."""
        return self.link("/security", id=security, **query) if security else None

    def index(self, index: str, part: str = "", **query: Any) -> str:
        """The address of an index's page, or of a `part` of it such as `/levels`."""
        return self.link(f"/indices/{index}{part}", **query)

    def why(self, index: str, security: str | None, at: Any) -> str:
        """The address that explains a security's place in an index or, with no security, the day's move."""
        return self.index(index, "/why", security=security, at=at)

    def clause(self, index: str, rule: str, at: Any) -> str:
        """The address of our statement of a rule, in the rulebook that an index followed on a day."""
        return self.index(index, "/rules", at=at, clause=rule) + "#chosen"

    def cause(self, cause: str | None) -> str | None:
        """The address of the fact behind a change, if its cause is a fact."""
        return self.link("/fact", id=cause) if cause and was_ever_recorded(self.known, cause) else None

    def entry(self, number: int | None) -> str | None:
        """The address of a journal entry."""
        return self.link("/entry", number=number) if number else None

    def require_operator(self) -> None:
        """Refuse to show an auditor a form that would only refuse them."""
        if not self.caller.may_write:
            raise HTTPException(403, f"This page records, and the token of {self.caller.name} is read-only.")

    def page(self, template: str, status: int = 200, /, **context: Any) -> HTMLResponse:
        """Render a template for this request."""
        return self.show(Page(template, context, status))

    def show(self, page: Page, **more: Any) -> HTMLResponse:
        """Render a page that was put together earlier."""
        return render(
            self.http,
            page.template,
            page.status,
            request=self,
            **{"downloads": page.downloads, **page.context, **more},
        )


def as_known_then(http: Request) -> Iterator[LedgerRequest]:
    """The request, answered as known at the time that it asks for."""
    with http.app.state.ledgers.lend(or_empty=not is_api(http)) as ledger:
        yield LedgerRequest(http, ledger)


def in_the_present(http: Request) -> Iterator[LedgerRequest]:
    """The request, answered as known now."""
    with http.app.state.ledgers.lend(or_empty=True) as ledger:
        yield LedgerRequest(http, ledger, only_present=True)


async def posted_form(request: Request) -> AsyncIterator[FormData]:
    """The fields of a posted form. It is refused unless it carries the session's key."""
    if request.method != "POST":
        yield FormData()
        return
    async with request.form(max_files=_MOST_FILES) as form:
        expected, given = request.state.caller.form_key, str(form.get(FORM_KEY)).encode(errors="replace")
        if expected and not secrets.compare_digest(given, expected.encode()):
            raise HTTPException(403, "This form is from another site or an earlier sign-in. Load it again.")
        yield form


CurrentRequest = Annotated[LedgerRequest, Depends(as_known_then)]
PresentRequest = Annotated[LedgerRequest, Depends(in_the_present)]
"""For a page that cannot look back. Its banner says so to someone who is looking back."""
Posted = Annotated[FormData, Depends(posted_form)]
"""The fields of a form that carried the session's key."""
