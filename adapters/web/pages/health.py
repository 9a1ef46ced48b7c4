"""`/healthz`, for a load balancer or a monitor. It needs no token, so it tells nothing else."""

from __future__ import annotations

from fastapi import APIRouter, Request
from fastapi.responses import JSONResponse, Response

from groundrules.domain.errors import GroundrulesError

router = APIRouter()


@router.api_route("/healthz", methods=["GET", "HEAD"])
def health(http: Request) -> Response:
    """200 if the ledger answers, and else 503."""
    try:
        with http.app.state.ledgers.lend() as ledger:
            ledger.journal_length()
    except GroundrulesError:
        return JSONResponse({"status": "unavailable"}, 503)
    return JSONResponse({"status": "ok"})
