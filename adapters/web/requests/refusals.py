"""Every refusal as an answer: JSON for the API, and a page for a browser."""

from __future__ import annotations

from http import HTTPStatus
from typing import Any

from fastapi import Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import Response

from groundrules.application.publishing.restatement import RestatementNeededError
from groundrules.domain import errors
from groundrules.domain.messages import joined
from ..security.guard import HEADERS, is_api
from .faults import classify
from .json_answers import answer, as_data, cures_in
from .queries import query_form
from .rendering import render


def refuse(request: Request, error: Exception) -> Response:
    """The response for any error: JSON under `/api`, the sign-in form for a stranger, or a page."""
    if isinstance(error, RequestValidationError):
        error = _as_input_error(request, error)
    status, kind, message = classify(error)
    response: Response
    if is_api(request):
        body: dict[str, Any] = {"type": kind, "message": message, "cures": cures_in(message)}
        if isinstance(error, errors.InputError):
            body["problems"] = [
                {**each.place._asdict(), "message": each.message, "cures": cures_in(each.message)}
                for each in error.problems
            ]
        if isinstance(error, RestatementNeededError):
            body["restatements"] = error.restatements
        if (result := getattr(error, "result", None)) is not None:
            body |= {"holds": result.holds, "outcomes": result.outcomes}
        response = answer({"error": _encodable(as_data(body))}, status)
    elif status == HTTPStatus.UNAUTHORIZED:
        query = request.scope["query_string"].decode("latin-1")
        wanted = request.scope.get("raw_path", b"/").decode("latin-1") + f"?{query}" * bool(query)
        sent_a_form = request.method != "GET"
        fault = "You were signed out, so the form was not acted on." if sent_a_form else None
        response = render(request, "sign_in", status, next="/" if sent_a_form else wanted, fault=fault)
    else:
        response = _refusal_page(request, error, status, message)
    # A fault is answered from outside the guard, which adds these to everything else.
    response.headers.update(HEADERS | dict(getattr(error, "headers", None) or {}))
    return response


def _refusal_page(request: Request, error: Exception, status: int, message: str) -> Response:
    """A fault in a field of the page's own form is told under that field's label."""
    form, problems = query_form(request), getattr(error, "problems", ())
    faulty = {place.column: fault for place, fault in problems if form.label_of(place.column)}
    if faulty:
        message = joined("\n", (f"{form.label_of(name)}: " + fault for name, fault in faulty.items()))
    return render(request, "refusal", status, status=status, message=message, faulty=faulty)


def _encodable(value: Any) -> Any:
    """A message may quote a lone surrogate, which JSON can spell and UTF-8 cannot."""
    if isinstance(value, dict):
        return {key: _encodable(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_encodable(item) for item in value]
    return value.encode(errors="backslashreplace").decode() if isinstance(value, str) else value


def _as_input_error(request: Request, error: RequestValidationError) -> errors.InputError:
    if isinstance(error.body, bytes) and "json" not in request.headers.get("content-type", ""):
        return errors.InputError("Send the body as JSON, with the header Content-Type: application/json.")
    problems = []
    for fault in error.errors():
        source, *inside = fault["loc"]
        if fault["type"] == "json_invalid":
            message = f"it is not JSON: {fault['ctx']['error']}, at character {inside[0] + 1}."
            problems.append(errors.Problem(errors.Place(source), message))
            continue
        row = next((part + 1 for part in inside if isinstance(part, int)), None)
        column = next((part for part in inside if isinstance(part, str)), None)
        problems.append(errors.Problem(errors.Place(source, row, column), f"{fault['msg']}."))
    return errors.InputError(problems)
