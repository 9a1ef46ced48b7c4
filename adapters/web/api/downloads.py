"""Routes that can answer with a file: subscribers' files, the audit pack, a report and a backtest."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Annotated, Literal

import attrs
from fastapi import Query
from fastapi.responses import Response

from groundrules.adapters.export import subscribers
from groundrules.adapters.export.backtest_files import FACTSHEET, files_of
from groundrules.adapters.export.report_page import report_html
from groundrules.adapters.export.subscribers import Download
from groundrules.adapters.python.ledger import Ledger
from groundrules.application.backtesting.results import SimulatedIndex, YearlyReturn
from groundrules.application.checks.findings import Finding
from groundrules.application.publishing.results import held_error
from groundrules.application.reporting.report import Report
from groundrules.domain.errors import NotFoundError
from groundrules.domain.messages import Message
from ..requests.context import CurrentRequest, LedgerRequest
from ..requests.json_answers import answer
from ..widgets.tables import download, zip_response
from ..widgets.uploads import scratch_folder
from .answers import gives, gives_file
from .router import api_router
from .verb_routes import Terms, body_of, query_of

router = api_router("Downloads")

_FORMAT = Query(description="html is the factsheet. zip has that, and the levels and changes as CSV.")
AtClose = Annotated[Terms, query_of(Ledger.export, "despite", "by", index_in_path=True)]


@router.get("/indices/{id}/export", response_class=Response, responses=gives_file("application/zip"))
def export(request: CurrentRequest, terms: AtClose) -> Response:
    """The subscriber files and the audit pack of a close, as a zip file.

    If any file that looks ahead is withheld, the header `Groundrules-Withheld-From` gives the first held day.
    """
    return _zipped_export(request, terms)


@router.post("/export", response_class=Response, responses=gives_file("application/zip"))
def export_despite(request: CurrentRequest, terms: Annotated[Terms, body_of(Ledger.export)]) -> Response:
    """The same zip file. With `despite`, it goes past open findings, and puts that on record."""
    return _zipped_export(request, terms)


def _zipped_export(request: LedgerRequest, terms: Terms) -> Response:
    with scratch_folder() as folder:
        pack = Path(folder, "pack")
        done = request.call("export", terms | {"out": pack})
        packed = Path(shutil.make_archive(str(pack), "zip", pack)).read_bytes()
    response = download(f"{terms['index']}-{done.date}.zip", packed)
    if done.holds:
        response.headers["Groundrules-Withheld-From"] = str(done.holds[0].date)
    return _marked(response, done.note and Message(done.note).cures)


@router.get("/indices/{id}/files", response_class=Response, responses=gives_file("application/zip"))
def files(request: CurrentRequest, terms: AtClose) -> Response:
    """The subscribers' files and notices of a close, and of any days reissued with it, as a zip file.

    It is refused while any of them is withheld. Those that are not can still be had one by one.
    """
    found = subscribers.download(request.known, terms["index"], terms["at"])
    _refuse_if_withheld(found)
    every = found.reissued | found.files
    packed = zip_response({name: file.content for name, file in every.items()}, terms["index"])
    return _marked(packed, found.note)


@router.get("/indices/{id}/files/{kind}", response_class=Response, responses=gives_file("text/csv"))
def file(request: CurrentRequest, kind: str, terms: AtClose) -> Response:
    """One table of a close, by the first word of its name, such as `open` or `tracker`."""
    found = subscribers.download(request.known, terms["index"], terms["at"])
    names = {name.partition("-")[0]: name for name in found.files if name.endswith(".csv")}
    if kind not in names:
        _refuse_if_withheld(found)
        raise NotFoundError(f"That day has no such file. It has {', '.join(names)}.")
    return _marked(download(names[kind], found.files[names[kind]].content), found.note)


def _marked(response: Response, is_outdated: object) -> Response:
    """The download, with a header if input that came after its files would change them."""
    if is_outdated:
        response.headers["Groundrules-Outdated"] = "true"
    return response


def _refuse_if_withheld(found: Download) -> None:
    if found.holds:
        raise held_error(found.holds, f"The files that tell of {found.holds[0].date} or later are withheld.")


@router.get("/report", responses=gives(Report, also="text/html"))
def report(
    request: CurrentRequest,
    terms: Annotated[Terms, query_of(Ledger.report)],
    format: Annotated[Literal["json", "html"], Query(description="HTML is a page to download.")] = "json",
) -> Response:
    """What a board is owed for a period."""
    result = request.call("report", terms)
    if format == "json":
        return answer(result)
    return download(f"report-{result.start}-{result.end}.html", report_html(result))


@attrs.frozen
class BacktestSummary:
    """Each index's statistics, with what may make them wrong."""

    indices: list[SimulatedIndex]
    yearly_returns: list[YearlyReturn]
    held_days: int
    findings: list[Finding]
    warnings: list[str]


@router.post("/backtest", responses=gives(BacktestSummary, also="text/html"))
def backtest(
    request: CurrentRequest,
    terms: Annotated[Terms, body_of(Ledger.backtest)],
    format: Annotated[Literal["json", "html", "zip"], _FORMAT] = "json",
) -> Response:
    """Run rulebooks over the facts on record. Nothing is recorded."""
    result = request.call("backtest", terms)
    if format == "html":
        return download(FACTSHEET, files_of(result)[FACTSHEET])
    if format == "zip":
        return zip_response(files_of(result), "backtest")
    return answer(
        BacktestSummary(result, result.yearly_returns, result.held_days, result.findings, result.warnings)
    )
