"""The files that an index's subscribers get for a day, to download one by one or together."""

from __future__ import annotations

import mimetypes

from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.adapters.export.subscribers import NotApprovedError, subscriber_files
from groundrules.adapters.web.requests.context import CurrentRequest
from groundrules.adapters.web.requests.work import replayed
from groundrules.adapters.web.widgets.tables import Column, attachment, paged, respond, zip_response
from groundrules.domain.errors import NotFoundError
from groundrules.projections.index_state.moments import moment_of

router = APIRouter()


@router.get("/files")
def choose(request: CurrentRequest) -> Response:
    def files(index: str, **query: str) -> str:
        return request.index(index, "/files", at=request.at, **query)

    columns = [
        Column("index", "Index", link=lambda row: files(row.index)),
        Column("name", "Name", "wrap", minor=True),
        Column("last_day", "Published through"),
        Column(
            "zip",
            "Download",
            link=lambda row: files(row.index, format="zip"),
            value=lambda _: "All, as a zip",
        ),
    ]
    table = paged(request, request.ledger.indices(known_at=request.position), columns, "index")
    return respond(request, "delivery/choose_files", table, "indices")


@router.get("/indices/{index}/files")
def files_of(request: CurrentRequest, index: str) -> Response:
    day = moment_of(request.known, index, request.at).day
    try:
        files = replayed(
            request, "Making the files", lambda own, _: subscriber_files(own.known, index, day), (index, day)
        )
    except NotApprovedError as error:
        return request.page("delivery/files", index=request.known.index(index), day=day, waiting=str(error))
    if request.get("format") == "zip":
        return zip_response({name: file.content for name, file in files.items()}, f"{index}-{day}")
    if wanted := request.get("name"):
        if wanted not in files:
            raise NotFoundError(f"{index} has no file {wanted} for {day}.")
        return Response(
            files[wanted].content, media_type=mimetypes.guess_type(wanted)[0], headers=attachment(wanted)
        )
    return request.page(
        "delivery/files", index=request.known.index(index), day=day, files=files, waiting=None
    )
