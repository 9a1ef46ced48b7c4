"""Publishing, always behind the gate; and restating or correcting forward what was published wrong."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import Any

from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.adapters.web.requests.context import LedgerRequest, Posted, PresentRequest
from groundrules.adapters.web.requests.rendering import Page
from groundrules.adapters.web.requests.tasks import Task
from groundrules.adapters.web.requests.work import perform, replayed
from groundrules.adapters.web.widgets.columns import change_columns
from groundrules.adapters.web.widgets.commands import REASON, fingerprint
from groundrules.adapters.web.widgets.forms import Form, Input
from groundrules.adapters.web.widgets.tables import fixed
from groundrules.application.publishing.restatement import Restatement
from groundrules.application.publishing.results import RESTATEMENT, RunResult, joined
from groundrules.domain.rulebook.groups import family_of
from groundrules.projections.console.desk import last_change
from groundrules.projections.index_state.history import Change
from groundrules.projections.results.rows import Rows

router = APIRouter()

REHEARSING = "Checking what can be published"
_MOST_MOVES = 100
_SCOPE = [
    Input("indices", "Indices", "Ids with spaces between. Default: all.", suggests="indices"),
    Input("through", "Through", "Default: the last day with prices.", widget="date"),
]
_WAYS = ("restate", "forward")


def as_shown(change: int, result: RunResult) -> str:
    """What a Publish button carries: the state of the ledger, and the figures that were on the page."""
    return f"{change}:{fingerprint(result.outcomes)}"


def _scope_page(form: Form) -> Page:
    return Page("desk/publish_some", {"form": form}, form.status)


@router.get("/run")
def choose(request: PresentRequest) -> Response:
    return request.show(_scope_page(Form(_SCOPE, request.http.query_params)))


@router.post("/run")
@router.post("/publish")
def publish(request: PresentRequest, posted: Posted) -> Response:
    form, previewing = Form(_SCOPE, posted), posted.get("step") == "preview"
    seen_at, _, seen = str(posted.get("shown", "")).partition(":")

    def work(request: LedgerRequest, task: Task) -> Page:
        def call(**how: Any) -> RunResult:
            names = form.values.get("indices", "").replace(",", " ").split()
            through, by = form.values.get("through"), request.caller.name
            return request.ledger.publish(*names, through=through, by=by, progress=task.report, **how)

        with form.refusing(unknown="indices"):
            form.require()
            change = last_change(request.known)
            if previewing or (seen and seen_at != str(change)):
                result = call(dry_run=True)
                if previewing or fingerprint(result.outcomes) != seen:
                    carried = form.values | {"shown": as_shown(change, result)}
                    return _result_page(request, result, carried=carried, stale=not previewing)
            return _result_page(request, call())
        return _scope_page(form)

    title = REHEARSING if previewing else "Publishing"
    return perform(request, title, work, once=None if previewing else posted, real_ledger=True)


def _result_page(
    request: LedgerRequest, result: RunResult, *, carried: dict[str, str] | None = None, stale: bool = False
) -> Page:
    """What was published. With `carried`, what would be, and a form that carries those fields to do it."""
    moves, advanced = Rows(Change), {row.index: row.first_day for row in result.outcomes if row.first_day}
    if advanced and carried is None:
        changes = request.ledger.changes(*advanced, start=result.first_day, members_only=True)
        moves += [row for row in reversed(changes) if row.date >= advanced[row.index]]
    columns = change_columns(request, without=("divisor_before", "divisor_after"))
    context = {"result": result, "carried": carried, "stale": stale}
    return Page("desk/published", context | {"moves": fixed(moves, columns, _MOST_MOVES)})


def rehearsal(request: LedgerRequest, task: Task) -> RunResult:
    """What publishing would do now. Its holds include those that a restatement would run into."""
    result = request.ledger.publish(dry_run=True, progress=task.report)
    if families := _families(result.pending_restatements()):
        behind = request.ledger.publish(*families, dry_run=True, restate="a rehearsal", progress=task.report)
        named = {(hold.id, family) for hold in result.holds for family in hold.families}
        more = [hold for hold in behind.holds if any((hold.id, f) not in named for f in hold.families)]
        result.holds = joined([*result.holds, *more])
    return result


def _families(effects: Sequence[Restatement]) -> list[str]:
    return sorted({family_of(effect.index) for effect in effects})


def _choice_page(result: RunResult, form: Form, *, stale: bool = False) -> Page:
    effects = result.pending_restatements()
    families, last = set(_families(effects)), result.through or date.min
    others = [
        h for h in result.holds if h.kind != RESTATEMENT and h.date <= last and families & {*h.families}
    ]
    context = {"effects": effects, "other_holds": others, "form": form, "stale": stale}
    return Page("desk/restate", context | {"shown": fingerprint(effects)}, form.status)


@router.get("/restate")
def choose_a_way(request: PresentRequest) -> Response:
    return request.show(_choice_page(replayed(request, REHEARSING, rehearsal), Form([REASON], {})))


@router.post("/restate")
def restate(request: PresentRequest, posted: Posted) -> Response:
    form, way = Form([REASON], posted), str(posted.get("way"))

    def work(request: LedgerRequest, task: Task) -> Page:
        result = rehearsal(request, task)
        effects = result.pending_restatements()
        # A reason covers the effect that was shown, and no other.
        if not effects or way not in _WAYS or posted.get("shown") != fingerprint(effects):
            return _choice_page(result, form, stale=True)
        with form.refusing():
            form.require()
            how: dict[str, Any] = {way: form.values["reason"], "by": request.caller.name}
            return _result_page(
                request, request.ledger.publish(*_families(effects), progress=task.report, **how)
            )
        return _choice_page(result, form)

    title = "Correcting forward" if way == "forward" else "Restating"
    return perform(request, title, work, once=posted, real_ledger=True)
