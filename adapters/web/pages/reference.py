"""The HTTP API's description, as a page."""

from __future__ import annotations

import re

import attrs
from fastapi import APIRouter
from fastapi.responses import Response

from ..requests.context import CurrentRequest, LedgerRequest

router = APIRouter()


@attrs.frozen
class Operation:
    """One route of the API, as the page lists it."""

    method: str
    path: str
    description: str
    inputs: list[tuple[str, str, bool, str]]
    """Each with where it goes, whether it is required, and what it means."""


@router.get("/reference")
def reference(request: CurrentRequest) -> Response:
    """Every route of the API with its arguments, read from the OpenAPI description."""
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
