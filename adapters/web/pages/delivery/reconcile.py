"""Comparing an index with somebody else's file. An auditor may do it too, since it records nothing."""

from __future__ import annotations

from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.adapters.output import columns
from groundrules.adapters.python.ledger import Ledger
from groundrules.adapters.web.requests.context import CurrentRequest, LedgerRequest, Posted
from groundrules.adapters.web.requests.rendering import Page
from groundrules.adapters.web.requests.tasks import Task
from groundrules.adapters.web.requests.work import perform
from groundrules.adapters.web.widgets.file_inputs import (
    KEPT,
    READING,
    keep_files,
    kept_files,
    reading_options,
)
from groundrules.adapters.web.widgets.forms import Form, Input, inputs_of
from groundrules.adapters.web.widgets.tables import as_csv, fixed, linked
from groundrules.domain.errors import InputError

router = APIRouter()

_MOST_DIFFERENCES = 200
_INPUTS = [
    *inputs_of(Ledger.reconcile, "known_at"),
    Input("files", "Their file", "Constituents, a fund's holdings, or levels.", widget="file", wide=True),
    KEPT,
    *READING,
]


def _page(form: Form) -> Page:
    return Page("delivery/reconcile", {"form": form, "result": None}, form.status)


@router.get("/reconcile")
def ask(request: CurrentRequest) -> Response:
    """The form that takes their file."""
    return request.show(_page(Form(_INPUTS, request.http.query_params, "/reconcile")))


@router.post("/reconcile")
def reconcile(request: CurrentRequest, posted: Posted) -> Response:
    """Compare the posted file, and show each difference."""
    form = Form(_INPUTS, posted, "/reconcile")

    def work(request: LedgerRequest, _: Task) -> Page:
        with form.refusing(unknown="index", rest="files"):
            file, *more = kept_files(request, form)
            if more:
                raise InputError("Choose one file: it is compared with one index.")
            terms = form.terms() | reading_options(form)
            result = request.ledger.reconcile(theirs=file, known_at=request.position, **terms)
            shown = linked(columns.DISCREPANCIES, date=lambda row: request.why(result.index, None, row.date))
            table = fixed(request, result.differences, shown, _MOST_DIFFERENCES)
            context = {"form": form, "result": result, "table": table}
            return Page("delivery/reconcile", context, downloads={"differences.csv": as_csv(table.rows)})
        return _page(form)

    with form.refusing(rest="files"):
        keep_files(request, posted, form)
        return perform(request, "Reconciling", work)
    return request.show(_page(form))
