"""Proving the ledger. An auditor may do it too, since it changes nothing."""

from __future__ import annotations

from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.adapters.web.requests.context import LedgerRequest, Posted, PresentRequest
from groundrules.adapters.web.requests.rendering import Page
from groundrules.adapters.web.requests.tasks import Task
from groundrules.adapters.web.requests.work import perform
from groundrules.adapters.web.widgets.forms import Form, Input

router = APIRouter()

_SEAL = Input(
    "seal", "An earlier seal", "Also prove that nothing up to it was changed or cut off.", wide=True
)


@router.get("/verify")
def verify_form(request: PresentRequest) -> Response:
    return request.page("records/verify", form=Form([_SEAL], {}), result=None)


@router.post("/verify")
def verify(request: PresentRequest, posted: Posted) -> Response:
    form = Form([_SEAL], posted)

    def work(request: LedgerRequest, task: Task) -> Page:
        result = None
        with request.verifying(), form.refusing(rest="seal"):
            result = request.ledger.verify(seal=form.values.get("seal"), progress=task.report)
        return Page("records/verify", {"form": form, "result": result}, form.status)

    return perform(request, "Verifying the ledger", work, real_ledger=True)
