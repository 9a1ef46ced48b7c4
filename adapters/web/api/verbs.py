"""The route of each verb whose arguments and answer are JSON."""

from __future__ import annotations

from typing import Annotated, Any

from fastapi import Query
from fastapi.responses import Response

from groundrules.adapters.python.ledger import Ledger
from groundrules.adapters.python.verbs.results import DeskState, ProfileSummary, RulebookSummary
from groundrules.application.analysis.closures import Holiday
from groundrules.application.analysis.look_ahead import ForecastChange
from groundrules.application.analysis.preview import Preview
from groundrules.application.analysis.upcoming import Scheduled
from groundrules.application.checks.acknowledge import Acknowledgement
from groundrules.application.checks.findings import Finding
from groundrules.application.desk.approve import Approval
from groundrules.application.lifecycle.amend import Amended
from groundrules.application.lifecycle.cease import Ceasing
from groundrules.application.lifecycle.launch import Launch
from groundrules.application.lifecycle.rules_preview import RulesPreview
from groundrules.application.mending.cancel import Cancellation
from groundrules.application.publishing.run import RunResult
from groundrules.application.real_time.control import Instruction
from groundrules.application.verification.verify import Verification
from groundrules.projections.index_state.history import Change, IndexSummary, Level
from groundrules.projections.index_state.real_time_values import LiveValue
from groundrules.projections.index_state.snapshot import IndexSnapshot
from groundrules.projections.read_model.journal import JournalEntry
from groundrules.projections.results.answers import (
    DayExplanation,
    Difference,
    LoggedEvent,
    SecurityExplanation,
)
from groundrules.projections.results.rows import Rows
from ..requests.context import CurrentRequest
from ..requests.json_answers import answer
from .answers import DEFAULT_LIMIT, Limit, Paged, gives, gives_pages, next_page, page
from .router import api_router
from .verb_routes import Terms, offer, query_of

router = api_router("Verbs")

# What each verb answers. The verbs name these types only for mypy, so that they import none of the engine.
_RESULTS: dict[str, Any] = {
    "indices": Rows[IndexSummary],
    "show": IndexSnapshot,
    "levels": Rows[Level],
    "changes": Rows[Change],
    "upcoming": Rows[Scheduled],
    "forecast": Rows[ForecastChange],
    "explain": SecurityExplanation | DayExplanation,
    "diff": Difference,
    "entries": Rows[JournalEntry],
    "closures": Rows[Holiday],
    "profiles": Rows[ProfileSummary],
    "check": Rows[Finding],
    "acknowledge": Acknowledgement,
    "controls": DeskState,
    "approve": Approval,
    "launch": Launch,
    "amend": Amended,
    "cease": Ceasing,
    **dict.fromkeys(("publish", "run"), RunResult),
    **dict.fromkeys(("cancel", "undo"), Cancellation),
    **dict.fromkeys(("hold", "release", "indicative"), Instruction),
    **dict.fromkeys(("preview_launch", "preview_amend"), RulesPreview),
    **dict.fromkeys(("preview_cancel", "preview_undo", "preview_approve", "preview_cease"), Preview),
}
for _verb, _result in _RESULTS.items():
    offer(router, _verb, _result)

_CHANGES = ("hold_bp", "four_eyes", "reason", "by")


@router.get("/controls", responses=gives(DeskState))
def show_controls(
    request: CurrentRequest, terms: Annotated[Terms, query_of(Ledger.controls, *_CHANGES)]
) -> Response:
    """The desk's controls, and the entries that wait for approval."""
    return answer(request.ledger.controls(**terms))


@router.get("/log", responses=gives_pages(LoggedEvent, counted=False))
def log(
    request: CurrentRequest,
    terms: Annotated[Terms, query_of(Ledger.log, "limit", "before")],
    before: Annotated[int | None, Query(ge=0, description="Only events before this position.")] = None,
    limit: Limit = DEFAULT_LIMIT,
) -> Response:
    """The ledger's events, the latest first."""
    terms["known_at"] = request.position
    rows = request.ledger.log(**terms, before=before, limit=limit + 1)[::-1]
    following = (
        next_page(request, before=rows[-2].position, known_at=request.position) if rows[limit:] else None
    )
    return answer({"items": rows[:limit], "next": following})


@router.get("/verify", responses=gives(Verification))
def verify(request: CurrentRequest, terms: Annotated[Terms, query_of(Ledger.verify)]) -> Response:
    """Prove the ledger intact and its decisions right. It takes a while, and only one runs at a time."""
    with request.pool.verifying():
        return answer(request.ledger.verify(**terms))


@router.get("/live", responses=gives_pages(LiveValue))
def live(
    request: CurrentRequest, paging: Paged, terms: Annotated[Terms, query_of(Ledger.live_values, "latest")]
) -> Response:
    """Real-time values, as published: every value of the day `on`, or else each index's last."""
    on = terms["on"]
    rows = request.ledger.live_values(*terms["indices"], on=on, latest=on is None, known_at=request.position)
    return page(request, rows, paging)


@router.get("/rulebooks", responses=gives_pages(RulebookSummary))
def rulebooks(request: CurrentRequest, paging: Paged) -> Response:
    """The built-in rulebooks."""
    return page(request, request.ledger.rulebooks(), paging, pinned=False)


@router.get("/rulebooks/{name}", responses=gives(dict[str, str]))
def rulebook(request: CurrentRequest, name: str) -> Response:
    """A built-in rulebook's `name`, and its text as `toml`."""
    return answer({"name": name, "toml": request.ledger.rulebooks(name)})
