"""Trying rulebooks on the ledger's history. An auditor may do it too, since it records nothing."""

from __future__ import annotations

from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.adapters.export.backtest_files import files_of
from groundrules.adapters.output import columns
from groundrules.adapters.python.ledger import Ledger
from groundrules.adapters.rulebooks.built_ins import built_in_names, example_names
from groundrules.adapters.web.requests.context import CurrentRequest, LedgerRequest, Posted
from groundrules.adapters.web.requests.links import typed
from groundrules.adapters.web.requests.rendering import Page
from groundrules.adapters.web.requests.rulebooks import designs_named
from groundrules.adapters.web.requests.tasks import Task
from groundrules.adapters.web.requests.work import perform
from groundrules.adapters.web.widgets.forms import TOML, Form, Input, inputs_of
from groundrules.adapters.web.widgets.tables import fixed

router = APIRouter()

_NAMES = [*built_in_names(), *example_names()]
_INPUTS = [
    *inputs_of(Ledger.backtest, "known_at"),
    *(Input(f"rulebook:{name}", name, widget="checkbox") for name in _NAMES),
    TOML,
]


@router.get("/backtest")
def ask(request: CurrentRequest) -> Response:
    """The form, which starts at the first day with closes."""
    given = {**typed({"from": request.ledger.priced_days()[0]}), **request.http.query_params}
    return request.page("indices/backtest", form=Form(_INPUTS, given, "/backtest"), result=None)


@router.post("/backtest")
def backtest(request: CurrentRequest, posted: Posted) -> Response:
    """Run the ticked and the pasted rulebooks, and show each one's statistics."""
    form = Form(_INPUTS, posted, "/backtest")

    def work(request: LedgerRequest, task: Task) -> Page:
        with form.refusing():
            terms, names = form.terms(), [name for name in _NAMES if f"rulebook:{name}" in form.values]
            designs = designs_named(names, form.values.get("toml"))
            result = request.ledger.backtest(
                *designs, known_at=request.position, progress=task.report, **terms
            )
            context = {"form": form, "result": result, "table": fixed(request, result, columns.BACKTEST)}
            return Page("indices/backtest", context, downloads=files_of(result))
        return Page("indices/backtest", {"form": form, "result": None}, form.status)

    return perform(request, "Backtesting", work)
