"""The log, the calendar, the checks, the proof, and the pages for reference."""

from __future__ import annotations

import re

import attrs
from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.projections.results.answers import LoggedEvent
from groundrules.projections.results.rows import Rows
from ..requests.context import Posted, Visit, Visiting
from ..widgets.forms import Form, Input
from ..widgets.tables import PAGE_ROWS, Column, attachment, csv_response, fixed, paged, respond

router = APIRouter()

_MOST_LOG_ROWS = 100_000
_SEAL = Input("seal", "An earlier seal", "Also prove that nothing up to it was changed or cut off.")


@router.get("/log")
def log(visit: Visiting) -> Response:
    as_csv, before = visit.get("format") == "csv", visit.get("before") or ""
    most = _MOST_LOG_ROWS if as_csv else PAGE_ROWS
    events: list[LoggedEvent] = []
    form = Form([], {})
    with form.refusing():
        events = visit.ledger.log(
            index=visit.get("index"),
            security=visit.get("security"),
            kind=visit.get("kind"),
            by=visit.get("by"),
            start=visit.get("from"),
            end=visit.get("to"),
            known_at=visit.position,
            before=int(before) if re.fullmatch("[0-9]{1,18}", before) else None,
            limit=most + 1,
        )[::-1]
        if as_csv:
            return csv_response(Rows(LoggedEvent, events[:most]), "log")
    older = events[-2].position if events[most:] else None
    return visit.page("log", form.status, events=events[:most], older=older, faults=form.other_faults)


@router.get("/upcoming")
def upcoming(visit: Visiting) -> Response:
    rows = visit.ledger.upcoming(end=visit.get("to"))
    if visit.get("format") == "ical":
        from groundrules.adapters.output.icalendar_file import to_icalendar

        return Response(to_icalendar(rows), media_type="text/calendar", headers=attachment("upcoming.ics"))
    columns = [
        Column("date", "Date"),
        Column("kind", "What", "tag"),
        Column("index", "Index"),
        Column("security", "Security", link=lambda row: visit.security(row.security)),
        Column("detail", "Detail", "wrap", minor=True),
        Column("cause", "Fact or cause", "code", link=lambda row: visit.cause(row.cause), minor=True),
    ]
    return respond(visit, "upcoming", paged(visit, rows, columns, "date"), "upcoming")


@router.get("/check")
def check(visit: Visiting) -> Response:
    findings = visit.ledger.check(start=visit.get("from"), acknowledged=bool(visit.get("acknowledged")))
    columns = [Column(key, key) for key in ("date", "security", "kind", "cause")]
    return respond(visit, "check", paged(visit, findings, columns, "-date"), "findings")


@router.get("/verify")
def verify_form(visit: Visiting) -> Response:
    return visit.page("verify", form=Form([_SEAL], {}), result=None)


@router.post("/verify")
def verify(visit: Visiting, posted: Posted) -> Response:
    form, result = Form([_SEAL], posted), None
    with form.refusing(rest="seal"):
        result = visit.ledger.verify(seal=form.values.get("seal"))
    return visit.page("verify", form.status, form=form, result=result)


@router.get("/rulebooks")
def rulebooks(visit: Visiting) -> Response:
    columns = [
        Column("name", "Name", link=lambda row: visit.here(name=row.name)),
        Column("title", "Title", "wrap"),
        Column("parent", "Parent series", link=lambda row: visit.here(name=row.parent), minor=True),
        Column("currency", "Currency", minor=True),
        Column("indices", "Indices", "whole", minor=True),
    ]
    name = visit.get("name")
    table, text = fixed(visit.ledger.rulebooks(), columns), name and visit.ledger.rulebooks(name)
    return respond(visit, "rulebooks", table, "rulebooks", name=name, text=text)


@attrs.frozen
class Operation:
    method: str
    path: str
    description: str
    inputs: list[tuple[str, str, bool, str]]
    """Each with where it goes, whether it is required, and what it means."""


@router.get("/reference")
def reference(visit: Visiting) -> Response:
    return visit.page("reference", operations=_operations(visit))


def _operations(visit: Visit) -> list[Operation]:
    description, operations = visit.request.app.openapi(), []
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
