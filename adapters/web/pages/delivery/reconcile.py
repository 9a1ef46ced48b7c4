"""Comparing an index with somebody else's file. An auditor may do it too, since it records nothing."""

from __future__ import annotations

from fastapi import APIRouter
from fastapi.responses import Response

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
from groundrules.adapters.web.widgets.forms import Form, Input, number
from groundrules.adapters.web.widgets.tables import Column, Table, fixed
from groundrules.application.reconciliation.results import Reconciliation
from groundrules.domain.errors import InputError

router = APIRouter()

_MOST_DIFFERENCES = 200
_INPUTS = [
    Input("index", "Index", required=True, suggests="indices"),
    Input("at", "At", "The close to compare with. Default: the file's date, or the latest.", widget="date"),
    Input("tolerance_bp", "Tolerance, in basis points", "Default: 1."),
    Input("files", "Their file", "Constituents, a fund's holdings, or levels.", widget="file", wide=True),
    KEPT,
    *READING,
]


def _page(form: Form, result: Reconciliation | None = None, table: Table | None = None) -> Page:
    return Page("delivery/reconcile", {"form": form, "result": result, "table": table}, form.status)


@router.get("/reconcile")
def ask(request: CurrentRequest) -> Response:
    return request.show(_page(Form(_INPUTS, request.http.query_params)))


@router.post("/reconcile")
def reconcile(request: CurrentRequest, posted: Posted) -> Response:
    form = Form(_INPUTS, posted)

    def work(request: LedgerRequest, _: Task) -> Page:
        with form.refusing(unknown="index", rest="files"):
            file, *more = kept_files(request, form)
            if more:
                raise InputError("Choose one file: it is compared with one index.")
            tolerance = form.parsed("tolerance_bp", number)
            result = request.ledger.reconcile(
                form.values["index"],
                file,
                at=form.values.get("at"),
                tolerance_bp=1.0 if tolerance is None else tolerance,
                known_at=request.position,
                **reading_options(form),
            )
            return _page(form, result, _differences(request, result))
        return _page(form)

    with form.refusing(rest="files"):
        keep_files(request, posted, form)
        form.require()
        return perform(request, "Reconciling", work)
    return request.show(_page(form))


def _differences(request: LedgerRequest, result: Reconciliation) -> Table:
    columns = [
        Column("date", "Date", link=lambda row: request.why(result.index, None, row.date), minor=True),
        Column("security", "Security"),
        Column("cause", "Cause", "tag"),
        Column("ours", "Ours", "exact", minor=True),
        Column("theirs", "Theirs", "exact", minor=True),
        Column("impact_bp", "Size, bp", "level"),
        Column("detail", "Detail", "wrap", minor=True),
    ]
    return fixed(result.differences, columns, _MOST_DIFFERENCES)
