"""JSON answers, in which each cure is worded as a request and also given as data."""

from __future__ import annotations

import json
from typing import Any

import attrs
from fastapi.responses import Response

from groundrules.adapters.output.csv_and_json import to_json
from groundrules.adapters.python.arguments import named_arguments
from groundrules.adapters.python.ledger import Ledger
from groundrules.domain.messages import Cure
from groundrules.projections.results.rows import plain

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
}
_ONLY_ON_THE_SERVER = ("backtest", "backup", "copy", "demo", "live", "rebuild", "scenario")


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
    has_route = cure.verb and cure.verb not in _ONLY_ON_THE_SERVER
    route = _ROUTES.get(cure.verb, f"POST /api/{cure.verb}") if has_route else None
    arguments = named_arguments(cure, getattr(Ledger, cure.verb, None))
    return OfferedCure(cure.verb, route, arguments, cure.asks, cure.words)


def as_request(cure: Cure) -> str:
    """A cure in a sentence, such as `POST /api/undo {"entry": 8, "reason": ...}`."""
    offered = _offered(cure)
    pairs = [
        f'"{name}": {json.dumps(value, ensure_ascii=False)}' for name, value in offered.arguments.items()
    ]
    arguments = ", ".join([*pairs, *(f'"{name}": ...' for name in cure.asks)])
    if not cure.verb:
        return arguments
    return (offered.route or f"{cure.verb} (on the server)") + f" {{{arguments}}}" * bool(arguments)


def cures_in(result: Any) -> list[OfferedCure]:
    """The cures of every message in a result, each once."""
    found: dict[str, Cure] = {}

    def note(cure: Cure) -> str:
        found.setdefault(str(cure), cure)
        return ""

    plain(result, note)
    return list(map(_offered, found.values()))


def json_response(result: Any, status: int = 200) -> Response:
    """A result as the command line writes it in JSON, but with its cures worded as requests."""
    return Response(to_json(result, as_request), status, media_type="application/json")
