"""The router of the API, which refuses whatever a lenient parser would pass over."""

from __future__ import annotations

import json
import re
from collections import Counter
from contextlib import suppress
from typing import Any

from fastapi import APIRouter, Depends, Request
from fastapi.security import HTTPBearer

from groundrules.domain.errors import InputError, Place, Problem, nearest
from .answers import refusals

_TIMES = ("at", "to", "known_at", "to_known_at", "recorded_from")
_LOST_PLUS = re.compile(r":[0-9.]+ [0-9]{2}(:?[0-9]{2})?$")


async def _only_known_parameters(request: Request) -> None:
    """A misspelt `known_at` that was passed over would give a wrong answer that looks right."""
    operation = request.app.openapi()["paths"][request.scope["route"].path_format][request.method.lower()]
    names = [each["name"] for each in operation.get("parameters", ()) if each["in"] == "query"]
    for name, value in request.query_params.multi_items():
        if name not in names:
            hint = nearest(name, names) or f" It takes {', '.join(names) or 'none'}."
            raise InputError([Problem(Place("query", column=name), f"there is no such parameter.{hint}")])
        if name in _TIMES and _LOST_PLUS.search(value):
            advice = "a + in an address arrives as a space. Write it as %2B."
            raise InputError([Problem(Place("query", column=name), advice)])
        if name != "index" and value != request.query_params[name]:
            raise InputError([Problem(Place("query", column=name), "it is given twice. Give it once.")])


async def _only_sound_json(request: Request) -> None:
    """The parser would keep the last of two values for one key, and would let half a character through."""

    def checked(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        for key, count in Counter(key for key, _ in pairs).items():
            if count > 1:
                raise InputError([Problem(Place("body", column=key), "it is given twice. Give it once.")])
        return dict(pairs)

    if "json" in request.headers.get("content-type", "").partition(";")[0].lower():
        # Any other fault in the body has its own refusal.
        with suppress(json.JSONDecodeError, RecursionError):
            text = json.dumps(json.loads(await request.body(), object_pairs_hook=checked), ensure_ascii=False)
            if re.search("[\ud800-\udfff]", text):
                raise InputError("The body has an escape for half of a character. Send whole characters.")


def api_router(tag: str) -> APIRouter:
    # The guard has checked the token already. This only puts it in the description.
    bearer = HTTPBearer(auto_error=False, description="From `groundrules token create`, or the sign-in link.")
    return APIRouter(
        prefix="/api",
        tags=[tag],
        dependencies=[Depends(bearer), Depends(_only_known_parameters), Depends(_only_sound_json)],
        responses=refusals(),
    )
