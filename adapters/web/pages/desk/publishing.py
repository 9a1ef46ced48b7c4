"""Publishing, and restating or correcting forward what was published wrong."""

from __future__ import annotations

from datetime import date
from typing import Any

from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.adapters.output import columns
from groundrules.adapters.python.ledger import Ledger
from groundrules.adapters.web.requests.context import LedgerRequest, Posted, PresentRequest
from groundrules.adapters.web.requests.forms import Form, inputs_of
from groundrules.adapters.web.requests.rendering import Page
from groundrules.adapters.web.requests.work import perform, replayed
from groundrules.adapters.web.widgets.commands import fingerprint
from groundrules.adapters.web.widgets.tables import change_columns, fixed
from groundrules.application.publishing.holds import RESTATEMENT, merged
from groundrules.application.publishing.results import RunResult
from groundrules.domain.errors import InputError
from groundrules.domain.rulebook.groups import family_of
from groundrules.domain.wording import listed
from groundrules.projections.console.desk import last_change
from groundrules.projections.index_state.history import Change
from groundrules.projections.results.rows import Rows

router = APIRouter()

_DRY_RUN = "Checking what can be published"
_MOST_MOVES = 100
_WAYS = {"restate": "restated", "forward": "corrected forward"}
# The two ways have a page of their own, and the preview is a button.
_PUBLISHING = inputs_of(Ledger.publish, *_WAYS, "dry_run", "shard")
_REASON = inputs_of(Ledger.undo, "entry")


def publishing_form(given: Any) -> Form:
    """The form that publishes some indices, or up to a day, or despite findings."""
    return Form(_PUBLISHING, given, "/publish")


def as_shown(change: int, result: RunResult) -> str:
    """What a Publish button carries: the state of the ledger, and the figures that were on the page."""
    return f"{change}:{fingerprint(result.outcomes, [hold.id for hold in result.doubts])}"


@router.get("/publish")
def choose(request: PresentRequest) -> Response:
    """The form for any publication but Today's plain one."""
    request.require_operator()
    return request.page("desk/publish_some", form=publishing_form(request.http.query_params))


@router.post("/publish")
def publish(request: PresentRequest, posted: Posted) -> Response:
    """Publish, unless the figures are no longer those that were shown. Then show them again."""
    form, previewing = publishing_form(posted), posted.get("step") == "preview"
    seen = str(posted.get("shown", ""))
    seen_at = seen.partition(":")[0]

    def work(request: LedgerRequest) -> Page:
        with form.refusing(unknown="indices"):
            terms, change = form.terms(), last_change(request.known)
            if previewing or (seen and seen_at != str(change)):
                result = request.call("publish", terms | {"dry_run": True})
                shown = as_shown(change, result)
                if previewing or shown.partition(":")[2] != seen.partition(":")[2]:
                    return _result_page(request, result, form, shown=shown, stale=not previewing)
            return _result_page(request, request.call("publish", terms), form)
        return Page("desk/publish_some", {"form": form}, form.status)

    title = _DRY_RUN if previewing else "Publishing"
    return perform(request, title, work, once=None if previewing else posted, real_ledger=True)


def _result_page(
    request: LedgerRequest, result: RunResult, form: Form, *, shown: str | None = None, **more: Any
) -> Page:
    """What was published. With `shown`, what would be, and a button that publishes just that."""
    moves, advanced = Rows(Change), {row.index: row.first_day for row in result.outcomes if row.first_day}
    if advanced and shown is None:
        changes = request.ledger.changes(*advanced, start=result.first_day, members_only=True)
        moves += [row for row in reversed(changes) if row.date >= advanced[row.index]]
    brief = columns.without(change_columns(request), "divisor_before", "divisor_after")
    context = {"result": result, "form": form, "shown": shown, "stale": False, "waiting": (), **more}
    return Page("desk/published", context | {"moves": fixed(request, moves, brief, _MOST_MOVES)})


def dry_run(request: LedgerRequest) -> RunResult:
    """What publishing would do now. Its holds include those that a restatement would run into."""
    result = request.ledger.publish(dry_run=True, progress=request.progress)
    if families := _ways_of_each_launch(result):
        behind = request.ledger.publish(
            *families, dry_run=True, restate="a dry run", progress=request.progress
        )
        named = {(hold.id, family) for hold in result.holds for family in hold.families}
        more = [hold for hold in behind.holds if any((hold.id, f) not in named for f in hold.families)]
        result.holds = merged([*result.holds, *more])
    return result


def _ways_of_each_launch(result: RunResult) -> dict[str, list[str]]:
    """Each launch whose published days are wrong, with the ways of correcting them that can work."""
    ways: dict[str, list[str]] = {family_of(each.index): [] for each in result.pending_restatements()}
    for hold in result.holds:
        offered = {name for cure in hold.cures for name in (*cure.arguments, *cure.asks)}
        for family in ways.keys() & hold.families:
            ways[family] += [way for way in _WAYS if way in offered]
    return dict(sorted(ways.items()))


def _choice_page(result: RunResult, form: Form, chosen: set[str] | None, *, stale: bool = False) -> Page:
    effects, ways, last = (
        result.pending_restatements(),
        _ways_of_each_launch(result),
        result.through or date.min,
    )
    context = {
        "effects": effects,
        "ways": ways,
        "chosen": ways.keys() if chosen is None else chosen,
        "causes": [hold for hold in result.holds if hold.kind == RESTATEMENT],
        "other_holds": [
            hold
            for hold in result.holds
            if hold.kind != RESTATEMENT and hold.date <= last and ways.keys() & hold.families
        ],
        "shown": fingerprint(effects),
    }
    return Page("desk/restate", context | {"form": form, "stale": stale}, form.status)


@router.get("/restate")
def choose_a_way(request: PresentRequest) -> Response:
    """The error in each index, and the choice of launches and of the way to correct them."""
    named = {family_of(index) for index in (request.get("indices") or "").split(";") if index}
    form = Form(_REASON, request.http.query_params, "/restate")
    return request.show(_choice_page(replayed(request, _DRY_RUN, dry_run), form, named or None))


@router.post("/restate")
def restate(request: PresentRequest, posted: Posted) -> Response:
    """Restate the ticked launches, or correct them forward."""
    form, way = Form(_REASON, posted, "/restate"), str(posted.get("way"))

    def work(request: LedgerRequest) -> Page:
        result = dry_run(request)
        ways = _ways_of_each_launch(result)
        chosen = {family for family in ways if f"launch:{family}" in posted}
        # A reason covers the effect that was shown, and no other.
        if not ways or way not in _WAYS or posted.get("shown") != fingerprint(result.pending_restatements()):
            return _choice_page(result, form, chosen or None, stale=True)
        with form.refusing():
            terms = {"indices": sorted(chosen), way: form.terms()["reason"]}
            if not chosen:
                raise InputError("Tick at least one launch.")
            if cannot := sorted(family for family in chosen if way not in ways[family]):
                raise InputError(f"Nothing was done, because {listed(cannot)} cannot be {_WAYS[way]}.")
            done = request.call("publish", terms)
            return _result_page(request, done, publishing_form({}), waiting=sorted(ways.keys() - chosen))
        return _choice_page(result, form, chosen)

    title = "Correcting forward" if way == "forward" else "Restating"
    return perform(request, title, work, once=posted, real_ledger=True)
