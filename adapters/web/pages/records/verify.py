"""Proving the ledger. An auditor may do it too, since it changes nothing."""

from __future__ import annotations

from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.adapters.python.ledger import Ledger
from groundrules.adapters.web.requests.context import LedgerRequest, Posted, PresentRequest
from groundrules.adapters.web.requests.rendering import Page
from groundrules.adapters.web.requests.tasks import Task
from groundrules.adapters.web.requests.work import perform
from groundrules.adapters.web.widgets.forms import Form, inputs_of

router = APIRouter()

_INPUTS = inputs_of(Ledger.verify)


@router.get("/verify")
def verify_form(request: PresentRequest) -> Response:
    """The form, which may take an earlier seal."""
    return request.page("records/verify", form=Form(_INPUTS, request.http.query_params), result=None)


@router.post("/verify")
def verify(request: PresentRequest, posted: Posted) -> Response:
    """Verify the whole ledger, and show its seal."""
    form = Form(_INPUTS, posted)

    def work(request: LedgerRequest, task: Task) -> Page:
        result = None
        with request.verifying(), form.refusing(rest="seal"):
            result = request.ledger.verify(**form.terms(), progress=task.report)
        return Page("records/verify", {"form": form, "result": result}, form.status)

    return perform(request, "Verifying the ledger", work, real_ledger=True)
