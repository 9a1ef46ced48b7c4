"""Why a security is in an index or out, why a level moved, and how two states differ."""

from __future__ import annotations

import attrs
from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.adapters.web.requests.context import CurrentRequest, LedgerRequest
from groundrules.adapters.web.requests.filters import caveat
from groundrules.adapters.web.widgets.tables import Column, csv_response, fixed, paged, respond
from groundrules.domain.rulebook import trading_hours
from groundrules.projections.index_state.moments import When
from groundrules.projections.results.rows import Rows

router = APIRouter()

_MOST_STEPS = 25


@attrs.frozen
class Sentence:
    sentence: str


@router.get("/indices/{index}/why")
def why(request: CurrentRequest, index: str) -> Response:
    at = _close_or_open(request, index)
    if (security := request.get("security")) is None:
        return _why_it_moved(request, index, at)
    answer = request.ledger.explain(index, security, at=at, known_at=request.position)
    if request.get("format") == "csv":
        return csv_response(
            Rows(Sentence, map(Sentence, answer.sentences)), f"{index}-{security}-{answer.date}"
        )
    return request.page("indices/why_security", answer=answer, names=request.known.names())


def _close_or_open(request: LedgerRequest, index: str) -> When | None:
    """The time to explain: the one asked for, or the open of a day that has opened and not closed."""
    known, family = request.known, request.known.index(index).family
    opened = known.last_day(family, "open")
    if opened is None or request.at != str(opened) or opened == known.last_day(family):
        return request.at
    return trading_hours.opens_at(known.rulebook(family, opened).hours, opened)


def _why_it_moved(request: LedgerRequest, index: str, at: When | None) -> Response:
    day = request.ledger.explain(index, at=at, known_at=request.position)
    columns = [
        Column("security", "Security", link=lambda row: request.why(index, row.security, request.at)),
        Column("name", "Name", "wrap", minor=True),
        Column("price_from", "Price from", "price", minor=True),
        Column("price_to", "Price to", "price"),
        Column("price_effect", "Price effect", "points", minor=True),
        Column("currency_effect", "Currency effect", "points", minor=True),
        Column("exit_effect", "Exit effect", "points", minor=True),
        Column("total", "Points", "points"),
    ]
    steps = [
        Column("security", "Security", link=lambda row: request.why(index, row.security, request.at)),
        Column("change", "Change", "tag"),
        Column("rule", "Clause", link=lambda row: request.clause(index, row.rule, day.date)),
        Column("cause", "Cause", "code", link=lambda row: request.cause(row.cause), minor=True),
        Column("arithmetic", "Arithmetic", "wrap", minor=True),
    ]
    table, file = paged(request, day.contributions, columns), f"{index}-effects-{day.date}"
    return respond(
        request, "indices/why_day", table, file, answer=day, steps=fixed(day.steps, steps, _MOST_STEPS)
    )


@router.get("/indices/{index}/diff")
def diff(request: CurrentRequest, index: str) -> Response:
    answer = request.ledger.diff(
        index,
        at=request.at,
        to=request.get("to"),
        known_at=request.known_at,
        to_known_at=request.get("to_known_at"),
    )
    columns = [
        Column(
            "security", "Security", link=lambda row: request.link("/security", id=row.security, known_at=None)
        ),
        Column("name", "Name", "wrap", minor=True),
        Column("change", "What differs", "tag"),
        Column("weight_before", "First weight", "percent"),
        Column("weight_after", "Second weight", "percent"),
        Column("price_before", "First price", "price", minor=True),
        Column("price_after", "Second price", "price", minor=True),
        Column("shares_before", "First shares", "whole", minor=True),
        Column("shares_after", "Second shares", "whole", minor=True),
    ]
    sides = (answer.before, answer.after)
    marked = [
        [
            caveat(row.doubts, row.error_bp)
            for row in request.ledger.levels(index, start=side.date, end=side.date, known_at=side.position)
            if side.phase == "close"
        ]
        for side in sides
    ]
    return respond(
        request,
        "indices/diff",
        paged(request, answer.lines, columns),
        f"{index}-diff",
        answer=answer,
        caveats=marked,
    )
