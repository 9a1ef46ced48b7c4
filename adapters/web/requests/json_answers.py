"""JSON answers, in which each cure is worded as a request and also given as data."""

from __future__ import annotations

import json
from typing import Any

import attrs
from fastapi.responses import Response

from groundrules.adapters.output.csv_and_json import to_json
from groundrules.domain.messages import Cure, Message
from groundrules.projections.results.rows import plain
from .outside_names import in_outside_names

# The verbs whose route is not `POST /api/VERB`.
_READS = (
    "changes", "check", "closures", "entries", "forecast", "indices", "levels", "log", "profiles", "report",
    "rulebooks", "upcoming", "verify",
)  # fmt: skip
_ROUTES = {verb: f"GET /api/{verb}" for verb in _READS} | {
    "show": "GET /api/indices/{id}",
    **{verb: f"GET /api/indices/{{id}}/{verb}" for verb in ("diff", "explain", "export")},
    "event": "POST /api/events",
    "preview": "POST /api/preview/files",
    **dict.fromkeys(("backup", "copy", "demo", "live", "rebuild", "scenario"), ""),
}


def route_of(verb: str) -> str:
    """A verb's route, such as `POST /api/preview/undo`. It is empty for one that HTTP does not offer."""
    return _ROUTES.get(verb, verb and f"POST /api/{verb.replace('_', '/')}")


@attrs.frozen
class OfferedCure:
    """A cure for a program: what to ask for next."""

    verb: str
    """Empty if the arguments are to be added to the request that was just sent."""
    route: str | None
    """Such as `POST /api/undo`. None if there is no verb, or if HTTP does not offer it."""
    arguments: dict[str, Any]
    asks: tuple[str, ...]
    """The arguments whose values only the caller can supply."""
    words: str


def _offered(cure: Cure) -> OfferedCure:
    named = in_outside_names(cure)
    return OfferedCure(cure.verb, route_of(cure.verb) or None, named.arguments, named.asks, cure.words)


def as_request(cure: Cure) -> str:
    """A cure in a sentence, such as `POST /api/undo {"entry": 8, "reason": ...}`."""
    offered = _offered(cure)
    pairs = [
        f'"{name}": {json.dumps(value, ensure_ascii=False)}' for name, value in offered.arguments.items()
    ]
    arguments = ", ".join([*pairs, *(f'"{name}": ...' for name in offered.asks)])
    if not cure.verb:
        return arguments
    return (offered.route or f"{cure.verb} (on the server)") + f" {{{arguments}}}" * bool(arguments)


def cures_in(message: str) -> list[OfferedCure]:
    """The cures that a message offers."""
    return list(map(_offered, Message(message).cures))


def answer(result: Any, status: int = 200) -> Response:
    """A result as the command line writes it in JSON. If its messages offer cures, it gains `cures`."""
    return Response(to_json(as_data(result)), status, media_type="application/json")


def as_data(result: Any) -> Any:
    """The body of `answer`, as plain dicts and lists."""
    worded: dict[str, Cure] = {}

    def word(cure: Cure) -> str:
        worded.setdefault(str(cure), cure)
        return as_request(cure)

    body = plain(result, word, lambda cure: plain(_offered(cure)))
    if worded and isinstance(body, dict):
        body.setdefault("cures", plain(cures_in(Message(*worded.values()))))
    return body
