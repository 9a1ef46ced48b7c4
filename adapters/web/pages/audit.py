"""The log, the calendar, the checks, the proof, and the pages for reference."""

from __future__ import annotations

import re

import attrs
from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.projections.results.answers import LoggedEvent
from groundrules.projections.results.rows import Rows
from ..requests.context import CurrentRequest, LedgerRequest, Posted
from ..widgets.forms import Form, Input
from ..widgets.tables import PAGE_ROWS, Column, attachment, csv_response, fixed, paged, respond

router = APIRouter()

_MOST_LOG_ROWS = 100_000
_SEAL = Input("seal", "An earlier seal", "Also prove that nothing up to it was changed or cut off.")


@router.get("/log")
def log(request: CurrentRequest) -> Response:
    as_csv, before = request.get("format") == "csv", request.get("before") or ""
    most = _MOST_LOG_ROWS if as_csv else PAGE_ROWS
    events: list[LoggedEvent] = []
    form = Form([], {})
    with form.refusing():
        events = request.ledger.log(
            index=request.get("index"),
            security=request.get("security"),
            kind=request.get("kind"),
            by=request.get("by"),
            start=request.get("from"),
            end=request.get("to"),
            known_at=request.position,
            before=int(before) if re.fullmatch("[0-9]{1,18}", before) else None,
            limit=most + 1,
        )[::-1]
        if as_csv:
            return csv_response(Rows(LoggedEvent, events[:most]), "log")
    older = events[-2].position if events[most:] else None
    return request.page("log", form.status, events=events[:most], older=older, faults=form.other_faults)


@router.get("/upcoming")
def upcoming(request: CurrentRequest) -> Response:
    rows = request.ledger.upcoming(end=request.get("to"))
    if request.get("format") == "ical":
        from groundrules.adapters.output.icalendar_file import to_icalendar

        return Response(to_icalendar(rows), media_type="text/calendar", headers=attachment("upcoming.ics"))
    columns = [
        Column("date", "Date"),
        Column("kind", "What", "tag"),
        Column("index", "Index"),
        Column("security", "Security", link=lambda row: request.security(row.security)),
        Column("detail", "Detail", "wrap", minor=True),
        Column("cause", "Fact or cause", "code", link=lambda row: request.cause(row.cause), minor=True),
    ]
    return respond(request, "upcoming", paged(request, rows, columns, "date"), "upcoming")


@router.get("/check")
def check(request: CurrentRequest) -> Response:
    findings = request.ledger.check(start=request.get("from"), acknowledged=bool(request.get("acknowledged")))
    columns = [Column(key, key) for key in ("date", "security", "kind", "cause")]
    return respond(request, "check", paged(request, findings, columns, "-date"), "findings")


@router.get("/verify")
def verify_form(request: CurrentRequest) -> Response:
    return request.page("verify", form=Form([_SEAL], {}), result=None)


@router.post("/verify")
def verify(request: CurrentRequest, posted: Posted) -> Response:
    form, result = Form([_SEAL], posted), None
    with form.refusing(rest="seal"):
        result = request.ledger.verify(seal=form.values.get("seal"))
    return request.page("verify", form.status, form=form, result=result)


@router.get("/rulebooks")
def rulebooks(request: CurrentRequest) -> Response:
    columns = [
        Column("name", "Name", link=lambda row: request.here(name=row.name)),
        Column("title", "Title", "wrap"),
        Column("parent", "Parent series", link=lambda row: request.here(name=row.parent), minor=True),
        Column("currency", "Currency", minor=True),
        Column("indices", "Indices", "whole", minor=True),
    ]
    name = request.get("name")
    table, text = fixed(request.ledger.rulebooks(), columns), name and request.ledger.rulebooks(name)
    return respond(request, "rulebooks", table, "rulebooks", name=name, text=text)


@attrs.frozen
class Operation:
    method: str
    path: str
    description: str
    inputs: list[tuple[str, str, bool, str]]
    """Each with where it goes, whether it is required, and what it means."""


@router.get("/reference")
def reference(request: CurrentRequest) -> Response:
    return request.page("reference", operations=_operations(request))


def _operations(request: LedgerRequest) -> list[Operation]:
    description, operations = request.http.app.openapi(), []
    for path, methods in description["paths"].items():
        for method, operation in methods.items():
            inputs = [
                (each["name"], each["in"], each["required"], each.get("description", ""))
                for each in operation.get("parameters", ())
            ]
            for name in re.findall(r"#/components/schemas/(\w+)", str(operation.get("requestBody"))):
                body = description["components"]["schemas"][name]
                inputs += [
                    (key, "body", key in body.get("required", ()), field.get("description", ""))
                    for key, field in body["properties"].items()
                ]
            operations.append(Operation(method.upper(), path, operation["description"], inputs))
    return operations
