"""The API's verbs that read. A parameter left empty counts as absent."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Annotated

from fastapi import Query
from fastapi.responses import Response
from pydantic import AfterValidator

from groundrules.adapters.python.analysing import RulebookSummary
from groundrules.application.analysis.upcoming import Scheduled
from groundrules.application.checks.findings import Finding
from groundrules.application.verification.verify import Verification
from groundrules.projections.index_state.history import Change, IndexSummary, Level
from groundrules.projections.index_state.real_time_values import LiveValue
from groundrules.projections.index_state.snapshot import IndexSnapshot
from groundrules.projections.results.answers import (
    DayExplanation,
    Difference,
    LoggedEvent,
    SecurityExplanation,
)
from ..requests.context import Visiting
from ..requests.uploads import scratch_folder
from ..widgets.tables import attachment
from .base import DEFAULT_LIMIT, Limit, Paged, answer, api_router, gives, gives_pages, next_page, page

router = api_router("Reading")

Text = Annotated[str | None, AfterValidator(lambda text: text or None)]
At = Annotated[
    Text, Query(description="A date, for its close, or an ISO timestamp. Default: the latest close.")
]
KnownAt = Annotated[Text, Query(description="Answer as the ledger would have at this timestamp or position.")]
From = Annotated[Text, Query(alias="from", description="The first day.")]
To = Annotated[Text, Query(alias="to", description="The last day.")]
Security = Annotated[Text, Query(description="A security's id.")]
Indices = Annotated[
    list[str] | None, Query(description="An index or a series. May be repeated. Default: all.")
]


@router.get("/indices", responses=gives_pages(IndexSummary))
def indices(visit: Visiting, paging: Paged, known_at: KnownAt = None) -> Response:
    """Every index that has been launched, with its latest level."""
    return page(visit, visit.ledger.indices(known_at=visit.position), paging)


@router.get("/indices/{id}", responses=gives(IndexSnapshot))
def show(visit: Visiting, id: str, at: At = None, known_at: KnownAt = None) -> Response:
    """The whole state of an index, exactly as `show --format json` gives it."""
    return answer(visit.ledger.show(id, at=at, known_at=known_at))


@router.get("/levels", responses=gives_pages(Level))
def levels(
    visit: Visiting,
    paging: Paged,
    index: Indices = None,
    start: From = None,
    end: To = None,
    known_at: KnownAt = None,
    currency: Annotated[Text, Query(description="Convert into this currency.")] = None,
) -> Response:
    """Closing levels."""
    rows = visit.ledger.levels(*index or (), start=start, end=end, known_at=visit.position, currency=currency)
    return page(visit, rows, paging)


@router.get("/changes", responses=gives_pages(Change))
def changes(
    visit: Visiting,
    paging: Paged,
    index: Indices = None,
    start: From = None,
    end: To = None,
    known_at: KnownAt = None,
    security: Security = None,
    members_only: Annotated[bool, Query(description="Only additions and removals.")] = False,
) -> Response:
    """Every adjustment, with its clause and cause."""
    rows = visit.ledger.changes(
        *index or (),
        start=start,
        end=end,
        known_at=visit.position,
        security=security,
        members_only=members_only,
    )
    return page(visit, rows, paging)


@router.get("/indices/{id}/explain", responses=gives(SecurityExplanation | DayExplanation))
def explain(
    visit: Visiting, id: str, security: Security = None, at: At = None, known_at: KnownAt = None
) -> Response:
    """Why a security is in or out; with none, why the level moved."""
    return answer(visit.ledger.explain(id, security, at=at, known_at=known_at))


@router.get("/indices/{id}/diff", responses=gives(Difference))
def diff(
    visit: Visiting,
    id: str,
    at: At = None,
    to: Annotated[Text, Query(description="The second state's date or timestamp.")] = None,
    known_at: KnownAt = None,
    to_known_at: Annotated[Text, Query(description="The second state as known then. Default: now.")] = None,
) -> Response:
    """Two states side by side. `to` defaults to `at` if either is as known earlier, else the last close."""
    return answer(visit.ledger.diff(id, at=at, to=to, known_at=known_at, to_known_at=to_known_at))


@router.get(
    "/indices/{id}/export", response_class=Response, responses={200: {"content": {"application/zip": {}}}}
)
def export(visit: Visiting, id: str, at: At = None, known_at: KnownAt = None) -> Response:
    """The subscriber files and the audit pack of a close, as a zip file."""
    with scratch_folder() as folder:
        pack = Path(folder, "pack")
        done = visit.ledger.export(id, at=at, out=pack, known_at=known_at)
        packed = Path(shutil.make_archive(str(pack), "zip", pack)).read_bytes()
    return Response(packed, media_type="application/zip", headers=attachment(f"{id}-{done.date}.zip"))


@router.get("/log", responses=gives_pages(LoggedEvent, counted=False))
def log(
    visit: Visiting,
    index: Annotated[Text, Query(description="An index or a series.")] = None,
    security: Security = None,
    kind: Annotated[Text, Query(description="A kind of event, such as `merger`.")] = None,
    by: Annotated[Text, Query(description="An author.")] = None,
    start: From = None,
    end: To = None,
    recorded_from: Annotated[Text, Query(description="Only what was recorded from this time.")] = None,
    known_at: KnownAt = None,
    before: Annotated[int | None, Query(ge=0, description="Only events before this position.")] = None,
    limit: Limit = DEFAULT_LIMIT,
) -> Response:
    """The ledger's events, the latest first."""
    rows = visit.ledger.log(
        index=index,
        security=security,
        kind=kind,
        by=by,
        start=start,
        end=end,
        recorded_from=recorded_from,
        known_at=visit.position,
        before=before,
        limit=limit + 1,
    )[::-1]
    following = next_page(visit, before=rows[-2].position, known_at=visit.position) if rows[limit:] else None
    return answer({"items": rows[:limit], "next": following})


@router.get("/upcoming", responses=gives_pages(Scheduled))
def upcoming(visit: Visiting, paging: Paged, index: Indices = None, end: To = None) -> Response:
    """What is scheduled after the last published close."""
    return page(visit, visit.ledger.upcoming(*index or (), end=end), paging, pinned=False)


@router.get("/check", responses=gives_pages(Finding))
def check(
    visit: Visiting,
    paging: Paged,
    start: From = None,
    end: To = None,
    security: Security = None,
    acknowledged: Annotated[bool, Query(description="Also the findings that were acknowledged.")] = False,
) -> Response:
    """Suspicious data, oldest first."""
    rows = visit.ledger.check(start=start, end=end, security=security, acknowledged=acknowledged)
    return page(visit, rows, paging, pinned=False)


@router.get("/live", responses=gives_pages(LiveValue))
def live(
    visit: Visiting,
    paging: Paged,
    index: Indices = None,
    on: Annotated[Text, Query(description="Every value of this day. Default: each index's last.")] = None,
    known_at: KnownAt = None,
) -> Response:
    """Real-time values, as published."""
    rows = visit.ledger.live_values(*index or (), on=on, latest=on is None, known_at=visit.position)
    return page(visit, rows, paging)


@router.get("/rulebooks", responses=gives_pages(RulebookSummary))
def rulebooks(visit: Visiting, paging: Paged) -> Response:
    """The built-in rulebooks."""
    return page(visit, visit.ledger.rulebooks(), paging, pinned=False)


@router.get("/rulebooks/{name}", responses=gives(dict[str, str]))
def rulebook(visit: Visiting, name: str) -> Response:
    """A built-in rulebook's `name`, and its text as `toml`."""
    return answer({"name": name, "toml": visit.ledger.rulebooks(name)})


@router.get("/verify", responses=gives(Verification))
def verify(
    visit: Visiting,
    seal: Annotated[Text, Query(description="Also prove that nothing up to this seal has changed.")] = None,
) -> Response:
    """Prove the ledger intact and its decisions right. It runs every rule again, so it takes a while."""
    return answer(visit.ledger.verify(seal=seal))
