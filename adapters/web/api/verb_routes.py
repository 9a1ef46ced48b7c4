"""Routes, queries and bodies that are made from the methods of `Ledger`."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Annotated, Any, get_args, get_origin

from fastapi import APIRouter, Depends, Path, Query
from fastapi.responses import Response
from pydantic import AfterValidator, ConfigDict, Field, create_model

from groundrules.adapters.python.arguments import Argument, remote_arguments
from groundrules.adapters.python.ledger import Ledger
from groundrules.projections.results.rows import Rows
from ..requests.context import CurrentRequest, LedgerRequest
from ..requests.json_answers import answer, route_of
from ..requests.rulebooks import with_rulebooks
from .answers import Paged, Paging, gives, gives_pages, page

Verb = Callable[..., Any]
Terms = dict[str, Any]
"""A verb's arguments, by keyword."""
Text = Annotated[str | None, AfterValidator(lambda text: text or None)]
"""A query parameter left empty counts as absent."""

_TYPES = {"text": str, "date": str, "whole": int, "number": float, "flag": bool, "switch": bool}
_STRICT = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)
_NEEDED = inspect.Parameter.empty
# These stand in for files, since no request may name one on the server.
_TOML = str | None, Field(None, description="The text of a rulebook of your own. It may extend a built-in.")
_CONSTITUENTS = (
    list[str] | dict[str, float | None] | None,
    Field(None, description="Securities, or securities with their capping factors."),
)


def offer(router: APIRouter, name: str, result: Any) -> None:
    """Add the route of a method of `Ledger`. `{id}` in its path is the `index`, and `Rows` come in pages."""
    verb, (method, path) = getattr(Ledger, name), route_of(name).split()

    def endpoint(request: LedgerRequest, terms: Terms, paging: Paging | None = None) -> Response:
        if paging is None:
            return answer(request.call(name, terms))
        pin = {"known_at": request.position} if "known_at" in terms else {}
        return page(request, request.call(name, terms | pin), paging, pinned=bool(pin))

    terms = query_of(verb, "limit", index_in_path="{id}" in path) if method == "GET" else body_of(verb)
    parameters = {"request": (CurrentRequest, _NEEDED), "terms": (Annotated[Terms, terms], _NEEDED)}
    is_paged = get_origin(result) is Rows
    router.add_api_route(
        path.removeprefix(router.prefix),
        _signed(endpoint, parameters | ({"paging": (Paged, _NEEDED)} if is_paged else {})),
        methods=[method],
        name=name,
        description=(verb.__doc__ or name).partition("\n")[0],
        responses=gives_pages(*get_args(result)) if is_paged else gives(result),
    )


def query_of(verb: Verb, *without: str, index_in_path: bool = False) -> Any:
    """A dependency that gives the verb's `Terms` from the query."""
    parameters: dict[str, Any] = {}
    for argument in remote_arguments(verb, *without):
        keyword, words = argument.keyword, argument.help
        if keyword == "index" and index_in_path:
            parameters[keyword] = Annotated[str, Path(alias="id", description=words)], _NEEDED
            continue
        kind = Text if _type_of(argument) == str | None else _type_of(argument)
        query = Query(alias="index" if keyword == "indices" else argument.name, description=words)
        parameters[keyword] = Annotated[kind, query], _default_of(argument, _NEEDED)
    return Depends(_signed(lambda **terms: terms, parameters))


def body_of(verb: Verb) -> Any:
    """A dependency that gives the verb's `Terms` from a JSON body. The token's name stands for `by`."""
    fields: dict[str, Any] = {}
    for argument in remote_arguments(verb, "by"):
        if argument.kind == "rulebook":
            argument = argument._replace(kind="text", required=False, help="Built in, or an example.")
            fields["toml"] = _TOML
        least = 1 if argument.many and argument.required else None
        field = Field(
            _default_of(argument, ...), alias=argument.name, description=argument.help, min_length=least
        )
        fields[argument.keyword] = _type_of(argument), field
    if "constituents" in inspect.signature(verb).parameters:
        fields["constituents"] = _CONSTITUENTS
    name = f"{verb.__name__.title().replace('_', '')}Request"
    model: Any = create_model(name, __config__=_STRICT, **fields)
    needed = any(field.is_required() for field in model.model_fields.values())
    body = (model, _NEEDED) if needed else (model | None, None)
    return Depends(_signed(lambda body: with_rulebooks(verb, dict(body or model())), {"body": body}))


def _type_of(argument: Argument) -> Any:
    kind: Any = _TYPES[argument.kind]
    if argument.many:
        return list[kind]
    return kind if argument.required or argument.default is not None else kind | None


def _default_of(argument: Argument, none: Any) -> Any:
    return none if argument.required else [] if argument.many else argument.default


def _signed(function: Any, parameters: dict[str, tuple[Any, Any]]) -> Any:
    """The function with a signature for FastAPI to read, from each parameter's type and default."""
    function.__signature__ = inspect.Signature(
        [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=kind, default=default)
            for name, (kind, default) in parameters.items()
        ]
    )
    return function
