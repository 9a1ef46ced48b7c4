"""A market's holidays, listed to be checked and then recorded as facts."""

from __future__ import annotations

from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.adapters.python.ledger import Ledger
from groundrules.adapters.web.requests.context import PresentRequest
from groundrules.adapters.web.widgets.forms import Form, inputs_of
from groundrules.adapters.web.widgets.tables import as_csv
from groundrules.domain.errors import NotFoundError
from .corrections import PASTED_TABLE

router = APIRouter()

_INPUTS = inputs_of(Ledger.closures)


@router.get("/closures")
def closures(request: PresentRequest) -> Response:
    """Ask for a market and a period. Then open its holidays in the form for a pasted table."""
    request.require_operator()
    form = Form(_INPUTS, request.http.query_params, "/closures")
    if form.values and not form.focus:
        with form.refusing():
            if not (holidays := request.ledger.closures(**form.terms())):
                raise NotFoundError("That market has no holiday in this period.")
            filled = PASTED_TABLE.form({"rows": as_csv(holidays).decode()})
            return request.show(PASTED_TABLE.page(request, filled))
    return request.page("desk/closures", form.status, form=form)
