"""Answers: JSON as the command line writes it, paging, and their description for OpenAPI."""

from __future__ import annotations

import types
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

import attrs
from fastapi import Depends, Query
from fastapi.responses import Response

from groundrules.domain.messages import Cure, Message
from groundrules.projections.results.rows import Rows, public_fields
from ..requests.context import LedgerRequest
from ..requests.json_answers import OfferedCure, answer
from ..widgets.tables import csv_response

Limit = Annotated[int, Query(ge=1, le=10_000, description="The most rows on a page.")]
DEFAULT_LIMIT = 1000
Responses = dict[int | str, dict[str, Any]]
_SCALARS = {
    str: "string",
    Message: "string",
    int: "integer",
    float: "number",
    bool: "boolean",
    type(None): "null",
}
_FORMATS = {date: "date", datetime: "date-time"}


@attrs.frozen
class Fault:
    """One of the `problems` of a refusal, for the API's description."""

    source: str
    row: int | None
    column: str | None
    message: str
    cures: list[OfferedCure]


@attrs.frozen
class Error:
    """`problems` comes with the type `input`, and `restatements` with `restatement_needed`."""

    type: str
    message: str
    cures: list[OfferedCure]
    problems: list[Fault]
    restatements: list[dict[str, Any]]


@attrs.frozen
class Paging:
    """The part of a list that a request asks for."""

    limit: int
    offset: int
    format: str


def _paging(
    limit: Limit = DEFAULT_LIMIT,
    offset: Annotated[int, Query(ge=0, le=10**12, description="How many rows to pass over.")] = 0,
    format: Annotated[Literal["json", "csv"], Query(description="CSV has every row, unpaged.")] = "json",
) -> Paging:
    return Paging(limit, offset, format)


Paged = Annotated[Paging, Depends(_paging)]


def page(request: LedgerRequest, rows: Rows[Any], paging: Paging, *, pinned: bool = True) -> Response:
    """One page of rows, or all of them as CSV.

    With `pinned`, `next` names the ledger's position, so that a run between two pages moves no row.
    """
    part = rows if paging.format == "csv" else rows[paging.offset : paging.offset + paging.limit]
    return page_of(request, Rows(rows.row_class, part), len(rows), paging, pinned=pinned)


def page_of(
    request: LedgerRequest, rows: Rows[Any], total: int, paging: Paging, *, pinned: bool = True
) -> Response:
    """The answer for rows that are already cut to the page."""
    if paging.format == "csv":
        return csv_response(rows, request.http.url.path.rpartition("/")[2])
    end = paging.offset + paging.limit
    following = next_page(request, offset=end, **{"known_at": request.position} if pinned else {})
    return answer({"items": rows, "total": total, "next": following if end < total else None})


def next_page(request: LedgerRequest, **changes: Any) -> str:
    """This request's address, with some parameters changed."""
    url = request.http.url.include_query_params(**changes)
    return f"{url.path}?{url.query}"


def gives(result: Any, *, also: str | None = None, **more: Any) -> Responses:
    """The description of an answer, for a route's `responses`.

    `also` is another media type that it may come in, and `more` has the types of further keys.
    """
    schema = schema_of(result)
    if more:
        schema |= _object(schema["properties"] | {name: schema_of(kind) for name, kind in more.items()})
    for each in (each for each in schema.get("anyOf", [schema]) if "properties" in each):
        # It is not required: it comes only with a message that offers a cure.
        each["properties"].setdefault("cures", schema_of(list[OfferedCure]))
    described = _json("Done.", schema)
    if also:
        described["content"][also] = {"schema": schema_of(str)}
    return {200: described}


def gives_pages(row: type, *, counted: bool = True) -> Responses:
    """The description of a paged answer. Without `counted` there is no total, and no CSV."""
    parts = {"items": {"type": "array", "items": schema_of(row)}, "next": schema_of(str | None)}
    parts |= {"total": schema_of(int)} if counted else {}
    described = _json("One page. `next` is the address of the following one.", _object(parts))
    if counted:
        columns = ", ".join(Rows(row).columns)
        described["content"]["text/csv"] = {
            "schema": {"type": "string", "description": f"Columns: {columns}."}
        }
    return {200: described}


def gives_file(media_type: str) -> Responses:
    """The description of an answer that is a download."""
    content = {media_type: {"schema": {"type": "string", "format": "binary"}}}
    return {200: {"description": "A file.", "content": content}}


def refusals() -> Responses:
    """The description of the refusals that any route may give."""
    error = _object({"error": schema_of(Error) | {"required": ["type", "message"]}})
    wait = {"Retry-After": {"description": "Seconds to wait.", "schema": schema_of(int)}}
    return {
        "4XX": _json("Refused. `type` says why.", error),
        429: _json("Too many requests, or a verification is running.", error) | {"headers": wait},
        503: _json("The ledger cannot be reached, read or written.", error),
    }


def schema_of(kind: Any) -> dict[str, Any]:
    """The JSON Schema of a type. Pydantic cannot describe attrs classes, nor msgspec `Rows`."""
    kind = OfferedCure if kind is Cure else kind
    origin, inside = get_origin(kind), get_args(kind)
    if origin in (Union, types.UnionType):
        return {"anyOf": [schema_of(each) for each in inside]}
    if origin is tuple and inside[-1] is not Ellipsis:
        return {"type": "array", "prefixItems": [schema_of(each) for each in inside]}
    if origin in (list, tuple, frozenset, Sequence, Rows):
        return {"type": "array", "items": schema_of(inside[0])}
    if origin in (dict, Mapping):
        return {"type": "object", "additionalProperties": schema_of(inside[1])}
    if origin is Literal:
        return {"enum": list(inside)}
    if kind in _SCALARS:
        return {"type": _SCALARS[kind]}
    if kind in _FORMATS:
        return {"type": "string", "format": _FORMATS[kind]}
    if isinstance(kind, type) and (attrs.has(kind) or hasattr(kind, "_fields")):
        hints = get_type_hints(kind)
        names = [field.name for field in public_fields(kind)] if attrs.has(kind) else hints
        return {"title": kind.__name__, **_object({name: schema_of(hints[name]) for name in names})}
    return {}


def _object(parts: dict[str, Any]) -> dict[str, Any]:
    return {"type": "object", "properties": parts, "required": list(parts)}


def _json(description: str, schema: dict[str, Any]) -> dict[str, Any]:
    return {"description": description, "content": {"application/json": {"schema": schema}}}
