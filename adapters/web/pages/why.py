"""From a change to its clause, evidence and fact; and each security's timeline."""

from __future__ import annotations

import attrs
from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.domain.errors import InputError
from groundrules.domain.facts import KINDS
from groundrules.domain.rulebook import trading_hours
from groundrules.projections.console.facts import changes_caused_by, fact_versions
from groundrules.projections.console.securities import TimelineRow, description, list_securities, timeline
from groundrules.projections.index_state.moments import When
from groundrules.projections.results.rows import Rows
from ..requests.context import CurrentRequest, LedgerRequest
from ..widgets.tables import Column, csv_response, fixed, paged, respond
from .index import change_columns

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
    return request.page("why_security", answer=answer, names=request.known.names())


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
        Column("rule", "Clause"),
        Column("cause", "Cause", "code", link=lambda row: request.cause(row.cause), minor=True),
        Column("arithmetic", "Arithmetic", "wrap", minor=True),
    ]
    table, file = paged(request, day.contributions, columns), f"{index}-effects-{day.date}"
    return respond(request, "why_day", table, file, answer=day, steps=fixed(day.steps, steps, _MOST_STEPS))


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
    return respond(request, "diff", paged(request, answer.lines, columns), f"{index}-diff", answer=answer)


@router.get("/securities")
def securities(request: CurrentRequest) -> Response:
    columns = [
        Column("security", "Security", link=lambda row: request.security(row.security)),
        Column("name", "Name", "wrap"),
        Column("country", "Country"),
        Column("currency", "Currency", minor=True),
        Column("shares", "Shares, as first recorded", "whole", minor=True),
    ]
    table = paged(request, list_securities(request.known), columns, "security")
    return respond(request, "securities", table, "securities")


# Ids go in the query: they may hold slashes, or be "..", which a browser would resolve in a path.
@router.get("/security")
def security(request: CurrentRequest) -> Response:
    ledger, security = request.ledger, _id(request)
    described = description(request.known, security)
    moments = timeline(request.known, security, ledger.changes(security=security, known_at=request.position))
    last_moves = {m.index: m for m in reversed(moments) if m.what in ("added", "removed")}
    if not request.get("all"):
        routine = {"shares", *(kind for kind, cls in KINDS.items() if cls.ROUTINE)}
        moments = Rows(TimelineRow, (moment for moment in moments if moment.what not in routine))
    columns = [
        Column(
            "date",
            "Date",
            link=lambda row: (
                request.why(row.index, security, row.date) if row.index else request.cause(row.cause)
            ),
        ),
        Column("what", "What", "tag"),
        Column("index", "Index", link=lambda row: request.index(row.index, at=row.date)),
        Column(
            "rule", "Why: clause", link=lambda row: request.why(row.index, security, row.date), minor=True
        ),
        Column("cause", "Fact or cause", "code", link=lambda row: request.cause(row.cause), minor=True),
    ]
    return respond(
        request,
        "security",
        paged(request, moments, columns, "-date"),
        f"{security}-timeline",
        security=security,
        name=request.known.names().get(security),
        described=described,
        seats=sorted((m for m in last_moves.values() if m.what == "added"), key=lambda m: m.index or ""),
    )


@router.get("/fact")
def fact(request: CurrentRequest) -> Response:
    fact_id = _id(request)
    versions = fact_versions(request.known, fact_id)
    date, *rest = [column for column in change_columns(request) if column.key != "cause"]
    columns = [date, Column("index", "Index", link=lambda row: request.index(row.index, at=row.date)), *rest]
    table = paged(request, changes_caused_by(request.known, fact_id), columns, "date")
    return respond(request, "fact", table, f"{fact_id}-changes", id=fact_id, versions=versions)


def _id(request: LedgerRequest) -> str:
    if (given := request.get("id")) is None:
        raise InputError("This address lacks its id. Follow a link from the securities or the log.")
    return given
