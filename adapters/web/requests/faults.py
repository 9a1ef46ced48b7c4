"""What is wrong with a request: the refusal of one field, and the HTTP status of any error."""

from __future__ import annotations

from starlette.exceptions import HTTPException

from groundrules.application.publishing.restatement import RestatementNeededError
from groundrules.application.publishing.results import HeldError
from groundrules.domain import errors
from groundrules.storage.chain import VerificationError

FAILED = "groundrules failed. The server's standard error has the details."
_KINDS: list[tuple[type[errors.GroundrulesError], int, str]] = [
    (errors.InputError, 422, "input"),
    (errors.NotFoundError, 404, "not_found"),
    (RestatementNeededError, 409, "restatement_needed"),
    (HeldError, 409, "held"),
    (errors.CalculationError, 409, "calculation"),
    (VerificationError, 409, "verification"),
    (errors.ConflictError, 409, "conflict"),
    (errors.LedgerError, 503, "ledger"),
    (errors.GroundrulesError, 422, "refused"),
]
_HTTP_KINDS = {
    401: "token",
    403: "forbidden",
    404: "not_found",
    405: "method",
    413: "too_large",
    429: "too_many",
}
_PLAINER = {
    "Not Found": "There is nothing at this address.",
    "Method Not Allowed": "This address does not take that method.",
}


def classify(error: Exception) -> tuple[int, str, str]:
    """The HTTP status, a word for programs, and the message."""
    if isinstance(error, HTTPException):
        kind = _HTTP_KINDS.get(error.status_code, "request")
        return error.status_code, kind, _PLAINER.get(error.detail, error.detail)
    for cls, status, kind in _KINDS:
        if isinstance(error, cls):
            return status, kind, error.message
    return 500, "fault", FAILED


def fault_in(field: str, message: str, source: str = "", row: int | None = None) -> errors.InputError:
    """The refusal of one field. `source` and `row` say where it is, in a request of several parts."""
    return errors.InputError([errors.Problem(errors.Place(source, row, field), message)])
