"""The report to the board for a period: to read and print in the browser, or to download."""

from __future__ import annotations

import base64
import hashlib
from datetime import date, timedelta

from fastapi import APIRouter
from fastapi.responses import HTMLResponse, Response

from groundrules.adapters.export.report_page import report_html, report_style
from groundrules.adapters.output.csv_and_json import to_json
from groundrules.adapters.python.ledger import Ledger
from groundrules.adapters.web.requests.context import CurrentRequest, LedgerRequest
from groundrules.adapters.web.requests.forms import Form, inputs_of
from groundrules.adapters.web.requests.links import typed
from groundrules.adapters.web.requests.work import replayed
from groundrules.adapters.web.widgets.tables import download
from groundrules.application.reporting.report import Report

router = APIRouter()

_INPUTS = inputs_of(Ledger.report, "known_at")


@router.get("/report")
def report(request: CurrentRequest) -> Response:
    """The form for a period and, once it is filled in, the report."""
    if not (request.get("from") or request.get("to")):
        return request.page("delivery/report", form=Form(_INPUTS, typed(_last_quarter(request))))
    form = Form(_INPUTS, request.http.query_params)
    with form.refusing(unknown="indices"):
        terms = form.terms() | {"known_at": request.position}
        made = replayed(request, "Writing the report", lambda own: own.call("report", terms), form.values)
        return _answer(made, request.get("format"), f"report-{made.start}-{made.end}")
    return request.page("delivery/report", form.status, form=form)


def _last_quarter(request: LedgerRequest) -> dict[str, date]:
    last = max((row.last_day for row in request.ledger.indices(known_at=request.position)), default=None)
    return {"from": last - timedelta(91), "to": last} if last else {}


def _answer(made: Report, form: str | None, name: str) -> Response:
    if form == "json":
        return download(f"{name}.json", to_json(made))
    html = report_html(made)
    if form == "html":
        return download(f"{name}.html", html)
    # The report stands alone, so its style is inside it. Allow that style, by its hash, and nothing else.
    digest = base64.b64encode(hashlib.sha256(report_style().encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'sha256-{digest}'; base-uri 'none'; frame-ancestors 'none'"
    return HTMLResponse(html, headers={"Content-Security-Policy": policy})
