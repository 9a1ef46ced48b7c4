"""The report to the board for a period: to read and print in the browser, or to download."""

from __future__ import annotations

import base64
import hashlib
import re
from datetime import date, timedelta

from fastapi import APIRouter
from fastapi.responses import HTMLResponse, Response

from groundrules.adapters.export.report_page import report_html
from groundrules.adapters.output.csv_and_json import to_json
from groundrules.adapters.web.requests.context import CurrentRequest, LedgerRequest
from groundrules.adapters.web.requests.work import replayed
from groundrules.adapters.web.widgets.forms import Form, Input, typed
from groundrules.adapters.web.widgets.tables import attachment
from groundrules.application.reporting.report import Report

router = APIRouter()

_INPUTS = [
    Input("from", "From", required=True, widget="date"),
    Input("to", "To", required=True, widget="date"),
    Input("index", "Indices", "Ids with spaces between. Default: all.", suggests="indices"),
]


@router.get("/report")
def report(request: CurrentRequest) -> Response:
    if not (request.get("from") or request.get("to")):
        return request.page("delivery/report", form=Form(_INPUTS, typed(_last_quarter(request))))
    form = Form(_INPUTS, request.http.query_params)
    with form.refusing(unknown="index"):
        form.require()
        start, end, names = form.values["from"], form.values["to"], form.values.get("index", "").split()
        made = replayed(
            request,
            "Writing the report",
            lambda own, _: own.ledger.report(*names, start=start, end=end, known_at=own.position),
            form.values,
        )
        return _answer(made, request.get("format"), f"report-{start}-{end}")
    return request.page("delivery/report", form.status, form=form)


def _last_quarter(request: LedgerRequest) -> dict[str, date]:
    last = max((row.last_day for row in request.ledger.indices(known_at=request.position)), default=None)
    return {"from": last - timedelta(91), "to": last} if last else {}


def _answer(made: Report, form: str | None, name: str) -> Response:
    if form == "json":
        return Response(to_json(made), media_type="application/json", headers=attachment(f"{name}.json"))
    html = report_html(made)
    if form == "html":
        return HTMLResponse(html, headers=attachment(f"{name}.html"))
    # The report stands alone, so its style is inside it. Allow that style, by its hash, and nothing else.
    style = re.findall("<style>(.*?)</style>", html, re.DOTALL)[0]
    digest = base64.b64encode(hashlib.sha256(style.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'sha256-{digest}'; base-uri 'none'; frame-ancestors 'none'"
    return HTMLResponse(html, headers={"Content-Security-Policy": policy})
