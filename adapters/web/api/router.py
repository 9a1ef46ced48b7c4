"""The router of the API, which refuses whatever a lenient parser would pass over."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from typing import Any

from fastapi import APIRouter, Depends, Request
from fastapi.security import HTTPBearer

from groundrules.domain.errors import InputError, Place, nearest
from groundrules.domain.wording import printable
from ..requests.faults import fault_in
from .answers import refusals

_TIMES = ("at", "to", "known_at", "to_known_at", "recorded_from")
_TRIALS = ("preview", "dry_run", "dryrun", "dryRun")
_TWICE = "it is given twice. Give it once."
_LOST_PLUS = re.compile(r":[0-9.]+ [0-9]{2}(:?[0-9]{2})?$")


def refuse_unknown(names: Iterable[str], known: Collection[str], place: Place, noun: str = "field") -> None:
    """Refuse any name that is not known.

    Passing over a misspelt `known_at`, or a `dry_run`, would give a wrong result that looks right.
    """
    for name in names:
        if name not in known:
            hint = nearest(name, known) or f" It takes {', '.join(known) or 'none'}."
            if name.replace("-", "_") in _TRIALS and "dry_run" not in known:
                hint = " Nothing was recorded. To try something first, see the routes under /api/preview."
            raise fault_in(printable(name, 100), f"there is no such {noun}.{hint}", place.source, place.row)


def _refuse_repeats(pairs: Iterable[tuple[str, Any]], described: Mapping[str, Any], place: Place) -> None:
    """Refuse two values for one name, of which a parser would silently keep the last."""
    first: dict[str, Any] = {}
    for name, value in pairs:
        if first.setdefault(name, value) != value and described.get(name, {}).get("type") != "array":
            raise fault_in(name, _TWICE, place.source)


def _operation(request: Request) -> Any:
    return request.app.openapi()["paths"][request.scope["route"].path_format][request.method.lower()]


async def _only_known_parameters(request: Request) -> None:
    parameters, place = _operation(request).get("parameters", ()), Place("query")
    described = {each["name"]: each["schema"] for each in parameters if each["in"] == "query"}
    refuse_unknown(request.query_params, described, place, "parameter")
    _refuse_repeats(request.query_params.multi_items(), described, place)
    for name in _TIMES:
        if _LOST_PLUS.search(request.query_params.get(name, "")):
            raise fault_in(name, "a + in an address arrives as a space. Write it as %2B.", "query")


async def _only_known_fields(request: Request) -> None:
    """Refuse an unknown field of a multipart form or of a JSON object."""
    content = _operation(request).get("requestBody", {}).get("content", {})
    if not (model := re.search(r"#/components/schemas/(\w+)", str(content))):
        return
    described = request.app.openapi()["components"]["schemas"][model[1]]["properties"]
    if "multipart/form-data" in content:
        form = await request.form()
        refuse_unknown(form, described, Place("form"))
        _refuse_repeats(form.multi_items(), described, Place("form"))
        return
    with suppress(ValueError, RecursionError):
        if isinstance(body := await request.json(), dict):
            refuse_unknown(body, described, Place("body"))


async def _only_sound_json(request: Request) -> None:
    """Refuse JSON with a repeated key or half a character, both of which the parser would let through."""

    def checked(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        for key, count in Counter(key for key, _ in pairs).items():
            if count > 1:
                raise fault_in(key, _TWICE, "body")
        return dict(pairs)

    if "json" in request.headers.get("content-type", "").partition(";")[0].lower():
        # Any other fault in the body has its own refusal.
        with suppress(json.JSONDecodeError, RecursionError):
            text = json.dumps(json.loads(await request.body(), object_pairs_hook=checked), ensure_ascii=False)
            if re.search("[\ud800-\udfff]", text):
                raise InputError("The body has an escape for half of a character. Send whole characters.")


def api_router(tag: str) -> APIRouter:
    """A router under `/api` whose routes refuse unknown, repeated and malformed arguments."""
    # The guard has checked the token already. This only puts it in the description.
    bearer = HTTPBearer(auto_error=False, description="An auditor's or an operator's token.")
    checks = _only_known_parameters, _only_sound_json, _only_known_fields
    return APIRouter(
        prefix="/api",
        tags=[tag],
        dependencies=[Depends(each) for each in (bearer, *checks)],
        responses=refusals(),
    )
