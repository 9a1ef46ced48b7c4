"""From a change to its clause, evidence and fact; and each security's timeline."""

from __future__ import annotations

import attrs
from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.domain.errors import InputError
from groundrules.projections.index_state.moments import When
from groundrules.projections.results.rows import Rows
from ..requests.context import Visit, Visiting
from ..requests.ledgers import Moment
from ..widgets.tables import Column, csv_response, fixed, paged, respond
from .index import change_columns

router = APIRouter()

_MOST_STEPS = 25
_ROUTINE = ("dividend", "share_change", "shares")


@attrs.frozen
class Sentence:
    sentence: str


@router.get("/indices/{index}/why")
def why(visit: Visiting, index: str) -> Response:
    at = visit.ledger.close_or_open(index, visit.at, visit.position)
    if (security := visit.get("security")) is None:
        return _why_it_moved(visit, index, at)
    answer = visit.ledger.explain(index, security, at=at, known_at=visit.position)
    if visit.get("format") == "csv":
        return csv_response(
            Rows(Sentence, map(Sentence, answer.sentences)), f"{index}-{security}-{answer.date}"
        )
    return visit.page("why_security", answer=answer, names=visit.ledger.names(visit.position))


def _why_it_moved(visit: Visit, index: str, at: When | None) -> Response:
    day = visit.ledger.explain(index, at=at, known_at=visit.position)
    columns = [
        Column("security", "Security", link=lambda row: visit.why(index, row.security, visit.at)),
        Column("name", "Name", "wrap", minor=True),
        Column("price_from", "Price from", "price", minor=True),
        Column("price_to", "Price to", "price"),
        Column("price_effect", "Price effect", "points", minor=True),
        Column("currency_effect", "Currency effect", "points", minor=True),
        Column("exit_effect", "Exit effect", "points", minor=True),
        Column("total", "Points", "points"),
    ]
    steps = [
        Column("security", "Security", link=lambda row: visit.why(index, row.security, visit.at)),
        Column("change", "Change", "tag"),
        Column("rule", "Clause"),
        Column("cause", "Cause", "code", link=lambda row: visit.cause(row.cause), minor=True),
        Column("arithmetic", "Arithmetic", "wrap", minor=True),
    ]
    table, file = paged(visit, day.contributions, columns), f"{index}-effects-{day.date}"
    return respond(visit, "why_day", table, file, answer=day, steps=fixed(day.steps, steps, _MOST_STEPS))


@router.get("/indices/{index}/diff")
def diff(visit: Visiting, index: str) -> Response:
    answer = visit.ledger.diff(
        index, at=visit.at, to=visit.get("to"), known_at=visit.known_at, to_known_at=visit.get("to_known_at")
    )
    columns = [
        Column(
            "security", "Security", link=lambda row: visit.link("/security", id=row.security, known_at=None)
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
    return respond(visit, "diff", paged(visit, answer.lines, columns), f"{index}-diff", answer=answer)


@router.get("/securities")
def securities(visit: Visiting) -> Response:
    columns = [
        Column("security", "Security", link=lambda row: visit.security(row.security)),
        Column("name", "Name", "wrap"),
        Column("country", "Country"),
        Column("currency", "Currency", minor=True),
        Column("shares", "Shares, as first recorded", "whole", minor=True),
    ]
    table = paged(visit, visit.ledger.securities(visit.position), columns, "security")
    return respond(visit, "securities", table, "securities")


# Ids go in the query: they may hold slashes, or be "..", which a browser would resolve in a path.
@router.get("/security")
def security(visit: Visiting) -> Response:
    ledger, security = visit.ledger, _id(visit)
    described = ledger.described(security, visit.position)
    moments = ledger.timeline(security, visit.position)
    last_moves = {m.index: m for m in reversed(moments) if m.what in ("added", "removed")}
    if not visit.get("all"):
        moments = Rows(Moment, (moment for moment in moments if moment.what not in _ROUTINE))
    columns = [
        Column(
            "date",
            "Date",
            link=lambda row: (
                visit.why(row.index, security, row.date) if row.index else visit.cause(row.cause)
            ),
        ),
        Column("what", "What", "tag"),
        Column("index", "Index", link=lambda row: visit.index(row.index, at=row.date)),
        Column("rule", "Why: clause", link=lambda row: visit.why(row.index, security, row.date), minor=True),
        Column("cause", "Fact or cause", "code", link=lambda row: visit.cause(row.cause), minor=True),
    ]
    return respond(
        visit,
        "security",
        paged(visit, moments, columns, "-date"),
        f"{security}-timeline",
        security=security,
        name=ledger.names(visit.position).get(security),
        described=described,
        seats=sorted((m for m in last_moves.values() if m.what == "added"), key=lambda m: m.index or ""),
    )


@router.get("/fact")
def fact(visit: Visiting) -> Response:
    fact_id = _id(visit)
    versions = visit.ledger.fact_versions(fact_id, visit.position)
    date, *rest = [column for column in change_columns(visit) if column.key != "cause"]
    columns = [date, Column("index", "Index", link=lambda row: visit.index(row.index, at=row.date)), *rest]
    table = paged(visit, visit.ledger.changes_caused_by(fact_id, visit.position), columns, "date")
    return respond(visit, "fact", table, f"{fact_id}-changes", id=fact_id, versions=versions)


def _id(visit: Visit) -> str:
    if (given := visit.get("id")) is None:
        raise InputError("This address lacks its id. Follow a link from the securities or the log.")
    return given
