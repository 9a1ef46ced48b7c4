"""Routes for those who follow an index: what is coming, and its files."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Annotated

from fastapi.responses import Response

from groundrules.adapters.python.ledger import Ledger
from groundrules.application.analysis.upcoming import Scheduled
from groundrules.projections.results.rows import Rows
from ..requests.context import CurrentRequest
from ..requests.uploads import scratch_folder
from ..widgets.tables import attachment
from .answers import gives_file
from .router import api_router
from .verb_routes import Terms, get, query_of

router = api_router("Tracking")

get(router, "/upcoming", Ledger.upcoming, Rows[Scheduled])


@router.get("/indices/{id}/export", response_class=Response, responses=gives_file("application/zip"))
def export(
    request: CurrentRequest, terms: Annotated[Terms, query_of(Ledger.export, index_in_path=True)]
) -> Response:
    """The subscriber files and the audit pack of a close, as a zip file."""
    with scratch_folder() as folder:
        pack = Path(folder, "pack")
        done = request.ledger.export(out=pack, **terms)
        packed = Path(shutil.make_archive(str(pack), "zip", pack)).read_bytes()
    return Response(
        packed, media_type="application/zip", headers=attachment(f"{terms['index']}-{done.date}.zip")
    )
