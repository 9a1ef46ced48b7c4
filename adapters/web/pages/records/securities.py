"""The list of securities, and each one's closes, facts and seats."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

from fastapi import APIRouter
from fastapi.responses import RedirectResponse, Response

from groundrules.adapters.output.columns import CAUSE, CLAUSE, DATE, INDEX, SECURITY, Column
from groundrules.adapters.web.requests.context import CurrentRequest, LedgerRequest
from groundrules.adapters.web.widgets.evidence import SPANS, closes_chart
from groundrules.adapters.web.widgets.tables import Table, paged, respond
from groundrules.domain.facts import KINDS, Fact
from groundrules.projections.console.quotes import Close, closes
from groundrules.projections.console.securities import (
    TimelineRow,
    description,
    facts_naming,
    list_securities,
    timeline,
)
from groundrules.projections.index_state.history import Change
from groundrules.projections.index_state.moments import parse_date
from groundrules.projections.read_model.journal import entry_at
from groundrules.projections.read_model.securities import security_meant
from groundrules.projections.results.rows import Rows

router = APIRouter()


@router.get("/securities")
def securities(request: CurrentRequest) -> Response:
    """Every security on record."""
    rows = list_securities(request.known)
    columns = [
        SECURITY,
        Column("name", "Name", "wrap"),
        Column("isin", "ISIN", "code", minor=True),
        Column("country", "Country"),
        Column("currency", "Currency", minor=True),
        Column("shares", "Shares, as first recorded", "whole", minor=True),
    ]
    return respond(request, "records/securities", paged(request, rows, columns, "security"), "securities")


# Ids go in the query: they may hold slashes, or be "..", which a browser would resolve in a path.
@router.get("/security")
def security(request: CurrentRequest) -> Response:
    """One security's closes, facts and seats."""
    known, security = request.known, request.needed("id")
    described = known.directory.companies
    if security not in described and (meant := security_meant(known, security)) in described:
        return RedirectResponse(request.here(id=meant), 303)
    first_row, facts = description(known, security), facts_naming(known, security)
    changes = request.ledger.changes(security=security, known_at=request.position)
    events = timeline(facts, changes)
    day = parse_date(request.at) if request.at else None
    drawn = _closes_in_span(request, security, day, max((fact.day for fact in facts), default=None))
    quoted = Rows(Close, (row for row in drawn if day is None or row.date <= day))
    tab = "closes" if request.get("tab") == "closes" else "timeline"
    return respond(
        request,
        "records/security",
        _closes_table(request, quoted) if tab == "closes" else _timeline_table(request, security, events),
        f"{security}-{tab}",
        security=security,
        tab=tab,
        profile=next(iter(list_securities(known, only=[security])), None),
        first_row=first_row,
        ticker_holder=known.directory.owner_of_closes(security, date.max),
        closes=quoted,
        actions=_actions_before(quoted, facts),
        chart=closes_chart(request, f"The closes of {security}", drawn, facts, day),
        seats=_seats(request, changes),
    )


def _seats(request: LedgerRequest, changes: Sequence[Change]) -> list[Change]:
    """The addition behind each seat that a security still holds, by index."""
    ended = {row.index for row in request.ledger.indices(known_at=request.position) if row.ended}
    last = {row.index: row for row in changes if row.change in ("added", "removed")}
    return [last[index] for index in sorted(last.keys() - ended) if last[index].change == "added"]


def _actions_before(quoted: Sequence[Close], facts: Sequence[Fact]) -> list[Fact]:
    """The facts between the last two closes, but for routine ones. Across a split, a move is no return."""
    if len(quoted) < 2:
        return []
    return [fact for fact in facts if quoted[-2].date < fact.day <= quoted[-1].date and not fact.ROUTINE]


def _closes_in_span(
    request: LedgerRequest, security: str, day: date | None, last_fact: date | None
) -> Rows[Close]:
    """The latest year of closes, unless another span is asked for.

    For an earlier day it is the year round that day, and for a security that has ended its last year.
    """
    span, last = SPANS.get(request.get("span") or "1Y"), request.ledger.priced_days()[1]
    if span is None or last is None:
        return closes(request.known, [security], None, None)[0]
    if day and day < last - span:
        last = day + span / 2
    rows = closes(request.known, [security], last - span, last)[0]
    if not rows and last_fact and last_fact < last:
        rows = closes(request.known, [security], last_fact - span, last - span)[0]
    return rows


def _closes_table(request: LedgerRequest, rows: Rows[Close]) -> Table:
    def entry(row: Close) -> int | None:
        return entry_at(request.known, row.position)

    def correct(row: Close) -> str:
        return request.link("/record/close", security=row.ticker, date=row.date)

    def cancel(row: Close) -> str:
        return request.link("/cancel", event_id=f"price:{row.ticker}:{row.date}")

    columns = [
        DATE,
        *[Column("ticker", "Ticker", minor=True)] * any(row.ticker != row.security for row in rows),
        Column("price", "Close", "price"),
        Column("volume", "Volume", "whole", minor=True),
        Column("entry", "Entry", "serial", lambda row: request.entry(entry(row)), value=entry),
    ]
    if request.caller.may_write:
        columns += [
            Column("correct", "Mend", link=correct, value=lambda _: "Correct"),
            Column("cancel", "Withdraw", link=cancel, value=lambda _: "Cancel"),
        ]
    return paged(request, rows, columns, "-date")


def _timeline_table(request: LedgerRequest, security: str, rows: Rows[TimelineRow]) -> Table:
    def source(row: TimelineRow) -> str | None:
        return request.why(row.index, security, row.date) if row.index else request.cause(row.cause)

    if not request.get("all"):
        routine = {"shares", *(kind for kind, cls in KINDS.items() if cls.ROUTINE)}
        rows = Rows(TimelineRow, (row for row in rows if row.what not in routine))
    columns = [
        DATE,
        Column("what", "What, and why", "tag", source),
        INDEX._replace(link=lambda row: request.index(row.index, at=row.date)),
        CLAUSE._replace(minor=True),
        CAUSE._replace(label="Fact or cause"),
    ]
    return paged(request, rows, columns, "-date")
