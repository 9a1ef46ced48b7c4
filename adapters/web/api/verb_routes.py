"""Routes, queries and bodies that are made from the methods of `Ledger`."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Annotated, Any, get_args, get_origin

from fastapi import APIRouter, Depends, Path, Query
from fastapi.responses import Response
from pydantic import AfterValidator, ConfigDict, Field, create_model

from groundrules.adapters.python.arguments import Argument, remote_arguments, split_terms
from groundrules.projections.results.rows import Rows
from ..requests.context import CurrentRequest, LedgerRequest
from .answers import Paged, answer, gives, gives_pages, page

Verb = Callable[..., Any]
Terms = dict[str, Any]
"""A verb's arguments, by keyword."""
Text = Annotated[str | None, AfterValidator(lambda text: text or None)]
"""A query parameter left empty counts as absent."""

_TYPES = {"text": str, "date": str, "whole": int, "number": float, "flag": bool, "switch": bool}
_STRICT = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


def get(router: APIRouter, path: str, verb: Verb, result: Any) -> None:
    """Offer a verb that reads. `{id}` in the path is its `index`, and `Rows` come in pages."""

    def whole(request: LedgerRequest, terms: Terms) -> Response:
        return answer(_call(request, verb, terms))

    def paged(request: LedgerRequest, terms: Terms, paging: Any) -> Response:
        pin = {"known_at": request.position} if "known_at" in terms else {}
        return page(request, _call(request, verb, terms | pin), paging, pinned=bool(pin))

    terms = query_of(verb, "limit", index_in_path="{id}" in path)
    if get_origin(result) is Rows:
        _add(router.get(path, responses=gives_pages(*get_args(result))), verb, paged, terms, paging=Paged)
    else:
        _add(router.get(path, responses=gives(result)), verb, whole, terms)


def post(router: APIRouter, path: str, verb: Verb, result: Any) -> None:
    """Offer a verb that records. The token's name is the author."""

    def act(request: LedgerRequest, terms: Terms) -> Response:
        return answer(_call(request, verb, terms))

    _add(router.post(path, responses=gives(result)), verb, act, body_of(verb))


def query_of(verb: Verb, *without: str, index_in_path: bool = False) -> Any:
    """A dependency that gives the verb's `Terms` from the query."""
    parameters: dict[str, Any] = {}
    for argument in remote_arguments(verb, *without):
        keyword, words = argument.keyword, argument.help
        if keyword == "index" and index_in_path:
            parameters[keyword] = Annotated[str, Path(alias="id", description=words)], inspect.Parameter.empty
            continue
        kind = Text if _type_of(argument) == str | None else _type_of(argument)
        query = Query(alias="index" if keyword == "indices" else argument.name, description=words)
        parameters[keyword] = Annotated[kind, query], _default_of(argument, inspect.Parameter.empty)
    return Depends(_signed(lambda **terms: terms, parameters))


def body_of(verb: Verb, **own: Any) -> Any:
    """A dependency that gives the verb's `Terms` from a JSON body. `own` has further pydantic fields."""
    fields: dict[str, Any] = {
        argument.keyword: (
            _type_of(argument),
            Field(
                _default_of(argument, ...),
                alias=argument.name,
                description=argument.help,
                min_length=1 if argument.many and argument.required else None,
            ),
        )
        for argument in remote_arguments(verb, "by")
    }
    model: Any = create_model(
        f"{verb.__name__.title().replace('_', '')}Request", __config__=_STRICT, **fields | own
    )
    authored = "by" in inspect.signature(verb).parameters

    def terms(request: LedgerRequest, body: Any) -> Terms:
        return dict(body or model()) | ({"by": request.caller.name} if authored else {})

    needed = any(field.is_required() for field in model.model_fields.values())
    body = (model, inspect.Parameter.empty) if needed else (model | None, None)
    return Depends(_signed(terms, {"request": (CurrentRequest, inspect.Parameter.empty), "body": body}))


def _type_of(argument: Argument) -> Any:
    kind: Any = _TYPES[argument.kind]
    if argument.many:
        return list[kind]
    return kind if argument.required or argument.default is not None else kind | None


def _default_of(argument: Argument, none: Any) -> Any:
    return none if argument.required else [] if argument.many else argument.default


def _call(request: LedgerRequest, verb: Verb, terms: Terms) -> Any:
    many, keywords = split_terms(verb, terms)
    return verb(request.ledger, *many, **keywords)


def _add(route: Callable[[Verb], Any], verb: Verb, endpoint: Verb, terms: Any, **more: Any) -> None:
    endpoint.__name__, endpoint.__doc__ = verb.__name__, (verb.__doc__ or "").partition("\n")[0]
    kinds = {"request": CurrentRequest, "terms": Annotated[Terms, terms], **more}
    route(_signed(endpoint, {name: (kind, inspect.Parameter.empty) for name, kind in kinds.items()}))


def _signed(function: Any, parameters: dict[str, tuple[Any, Any]]) -> Any:
    """The function with a signature for FastAPI to read, from each parameter's type and default."""
    function.__signature__ = inspect.Signature(
        [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=kind, default=default)
            for name, (kind, default) in parameters.items()
        ]
    )
    return function
