"""Why a security is in an index or out, why a level moved, and how two states differ."""

from __future__ import annotations

from typing import Any

from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.adapters.output import columns
from groundrules.adapters.output.csv_and_json import to_csv
from groundrules.adapters.web.requests.context import CurrentRequest, LedgerRequest
from groundrules.adapters.web.requests.cures import link_to
from groundrules.adapters.web.requests.filters import caveat
from groundrules.adapters.web.widgets.tables import download, fixed, linked, paged, respond
from groundrules.domain.rulebook import measures, trading_hours
from groundrules.projections.index_state.moments import When

router = APIRouter()

_MOST_STEPS = 25


@router.get("/indices/{index}/why")
def why(request: CurrentRequest, index: str) -> Response:
    """Why `security` is in or out; with none, why the level moved."""
    at = _close_or_open(request, index)
    if (security := request.get("security")) is None:
        return _why_it_moved(request, index, at)
    answer = request.ledger.explain(index, security, at=at, known_at=request.position)
    if request.get("format") == "csv":
        sentences = to_csv(["sentence"], zip(answer.sentences), lambda cure: link_to(cure).words)
        return download(f"{index}-{security}-{answer.date}.csv", sentences)
    return request.page("indices/why_security", answer=answer, names=request.known.names(), measures=measures)


def _close_or_open(request: LedgerRequest, index: str) -> When | None:
    """The time to explain: the one asked for, or the open of a day that has opened and not closed."""
    known, family = request.known, request.known.index(index).family
    opened = known.last_day(family, "open")
    if opened is None or request.at != str(opened) or opened == known.last_day(family):
        return request.at
    return trading_hours.opens_at(known.rulebook(family, opened).hours, opened)


def _why_it_moved(request: LedgerRequest, index: str, at: When | None) -> Response:
    day = request.ledger.explain(index, at=at, known_at=request.position)

    def its_place(row: Any) -> str:
        return request.why(index, row.security, request.at)

    table = paged(request, day.contributions, linked(columns.CONTRIBUTIONS, security=its_place))
    of_steps = linked(
        columns.DIVISOR_STEPS, security=its_place, rule=lambda row: request.clause(index, row.rule, day.date)
    )
    steps = fixed(request, day.steps, of_steps, _MOST_STEPS)
    return respond(request, "indices/why_day", table, f"{index}-effects-{day.date}", answer=day, steps=steps)


@router.get("/indices/{index}/diff")
def diff(request: CurrentRequest, index: str) -> Response:
    """An index at two times, or as known at two times."""
    answer = request.ledger.diff(
        index,
        at=request.at,
        to=request.get("to"),
        known_at=request.known_at,
        to_known_at=request.get("to_known_at"),
    )

    def its_page(line: Any) -> str | None:
        known_at = request.get("to_known_at") if line.weight_before is None else request.known_at
        return request.security(line.security, known_at=known_at)

    shown = linked(columns.COMPARED_LINES, security=its_page)
    sides = (answer.before, answer.after)
    marked = [
        [
            caveat(row)
            for row in request.ledger.levels(index, start=side.date, end=side.date, known_at=side.position)
            if side.phase == "close"
        ]
        for side in sides
    ]
    return respond(
        request,
        "indices/diff",
        paged(request, answer.lines, shown),
        f"{index}-diff",
        answer=answer,
        caveats=marked,
    )
