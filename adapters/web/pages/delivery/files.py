"""The files that an index's subscribers get for a day, to download one by one or together."""

from __future__ import annotations

from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.adapters.export.subscribers import Files, download, session_moment, tonights_files
from groundrules.adapters.output.columns import Column
from groundrules.adapters.web.requests.context import CurrentRequest
from groundrules.adapters.web.requests.work import replayed
from groundrules.adapters.web.widgets import tables
from groundrules.adapters.web.widgets.tables import paged, respond, zip_response
from groundrules.application.delivery.days_due import days_reissued_with
from groundrules.application.publishing.results import held_error
from groundrules.domain.errors import NotFoundError
from groundrules.domain.wording import counted
from groundrules.projections.index_state.moments import parse_when

router = APIRouter()


@router.get("/files")
def choose(request: CurrentRequest) -> Response:
    """Each index, with the days that were reissued tonight, and one download of them all."""
    known = request.known
    if request.get("format") == "zip":
        return _zipped(replayed(request, "Making the files", lambda own: tonights_files(own.known)), "files")

    at = request.at and parse_when(request.at).isoformat()

    def files(index: str, **query: str) -> str:
        return request.index(index, "/files", at=at, **query)

    reissued = {
        index: days_reissued_with(known, index, session_moment(known, index, None).day, with_itself=True)
        for index in known.indices
    }
    columns = [
        Column("index", "Index", link=lambda row: files(row.index)),
        Column("name", "Name", "wrap", minor=True),
        Column("last_day", "Published through", minor=True),
        Column(
            "reissued",
            "Reissued",
            value=lambda row: counted(len(days), "day") if (days := reissued.get(row.index)) else None,
        ),
        Column(
            "zip",
            "Download",
            link=lambda row: files(row.index, format="zip"),
            value=lambda _: "All, as a zip",
        ),
    ]
    table = paged(request, request.ledger.indices(known_at=request.position), columns, "index")
    corrected = [index for index, days in reissued.items() if days]
    return respond(request, "delivery/choose_files", table, "indices", corrected=corrected)


@router.get("/indices/{index}/files")
def files_of(request: CurrentRequest, index: str) -> Response:
    """One day's files and notices, the earlier days that were reissued with it, and what is withheld."""
    day = session_moment(request.known, index, request.at).day
    found = replayed(request, "Making the files", lambda own: download(own.known, index, day), (index, day))
    files, wanted = found.reissued | found.files, request.get("name")
    if request.get("format") == "zip":
        return _zipped(files | found.caveats, f"{index}-{day}")
    if not wanted:
        return request.page("delivery/files", index=request.known.index(index), day=day, found=found)
    if wanted not in files:
        missing = f"{index} has no file {wanted} for {day}."
        raise held_error(found.holds, missing) if found.holds else NotFoundError(missing)
    return tables.download(wanted, files[wanted].content)


def _zipped(files: Files, name: str) -> Response:
    return zip_response({file: each.content for file, each in files.items()}, name)
