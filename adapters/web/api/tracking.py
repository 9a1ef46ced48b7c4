"""Routes for those who follow an index: what is coming, and its files."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Annotated

from fastapi.responses import Response

from groundrules.adapters.export.subscribers import Download, download
from groundrules.adapters.python.ledger import Ledger
from groundrules.application.analysis.look_ahead import ForecastChange
from groundrules.application.analysis.upcoming import Scheduled
from groundrules.application.publishing.results import held_error
from groundrules.application.reconciliation.results import Reconciliation
from groundrules.domain.errors import InputError, NotFoundError
from groundrules.projections.results.rows import Rows
from ..requests.context import CurrentRequest, LedgerRequest
from ..requests.uploads import save, scratch_folder
from ..widgets.tables import attachment, zip_response
from .answers import answer, gives, gives_file
from .router import api_router
from .uploads import Files, Options, read_options
from .verb_routes import Terms, body_of, get, query_of

router = api_router("Tracking")

get(router, "/upcoming", Ledger.upcoming, Rows[Scheduled])
get(router, "/forecast", Ledger.forecast, Rows[ForecastChange])

AtClose = Annotated[Terms, query_of(Ledger.export, "despite", "by", index_in_path=True)]


@router.post("/reconcile", responses=gives(Reconciliation))
def reconcile(
    request: CurrentRequest,
    terms: Annotated[Terms, query_of(Ledger.reconcile)],
    files: Files,
    options: Options = "{}",
) -> Response:
    """Compare an index with an uploaded file of constituents or levels. Nothing is recorded."""
    how = read_options(options)
    with scratch_folder() as folder:
        theirs, *others = save(files, folder)
        if others:
            raise InputError("Send one file to compare with.")
        return answer(request.ledger.reconcile(theirs=theirs, **terms, **how))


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
        done = request.ledger.export(out=pack, **terms)
        packed = Path(shutil.make_archive(str(pack), "zip", pack)).read_bytes()
    headers = attachment(f"{terms['index']}-{done.date}.zip")
    headers |= {"Groundrules-Withheld-From": str(done.holds[0].date)} if done.holds else {}
    return Response(packed, media_type="application/zip", headers=headers)


@router.get("/indices/{id}/files", response_class=Response, responses=gives_file("application/zip"))
def files(request: CurrentRequest, terms: AtClose) -> Response:
    """The subscribers' files and notices of a close, and of any days reissued with it, as a zip file.

    It is refused while any of them is withheld. Those that are not can still be had one by one.
    """
    found = download(request.known, terms["index"], terms["at"])
    _refuse_if_withheld(found)
    every = found.reissued | found.files
    return zip_response({name: file.content for name, file in every.items()}, terms["index"])


@router.get("/indices/{id}/files/{kind}", response_class=Response, responses=gives_file("text/csv"))
def file(request: CurrentRequest, kind: str, terms: AtClose) -> Response:
    """One table of a close, by the first word of its name, such as `open` or `tracker`."""
    found = download(request.known, terms["index"], terms["at"])
    names = {name.partition("-")[0]: name for name in found.files if name.endswith(".csv")}
    if kind not in names:
        _refuse_if_withheld(found)
        raise NotFoundError(f"That day has no such file. It has {', '.join(names)}.")
    return Response(found.files[names[kind]].content, media_type="text/csv", headers=attachment(names[kind]))


def _refuse_if_withheld(found: Download) -> None:
    if found.holds:
        raise held_error(found.holds, f"The files that tell of {found.holds[0].date} or later are withheld.")
