"""The Record page: uploading files, and the way to every other form that records."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import attrs
from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.adapters.web.requests.context import LedgerRequest, Posted, PresentRequest
from groundrules.adapters.web.widgets.commands import CORRECT, Command, Receipt, show_form, submit
from groundrules.adapters.web.widgets.file_inputs import (
    KEPT,
    READING,
    keep_files,
    kept_files,
    reading_options,
)
from groundrules.adapters.web.widgets.forms import Form, Input
from groundrules.application.analysis.preview import Preview
from groundrules.domain.facts import KINDS
from . import corrections
from .events import summary_of

router = APIRouter(prefix="/record")

_FILES = Input(
    "files", "Files", "CSV, TSV, Excel, ODS, Parquet or JSON, also packed.", widget="file", wide=True
)
# A vendor's nightly snapshot often states neither of these, so they are always in view.
_READING = [attrs.evolve(each, folded=each.name not in ("date", "currency")) for each in READING]


def _arguments(request: LedgerRequest, form: Form) -> tuple[list[Path], dict[str, Any]]:
    options = reading_options(form) | {"correct": form.values.get("correct")}
    return kept_files(request, form), options


def _preview(request: LedgerRequest, form: Form) -> Preview:
    paths, options = _arguments(request, form)
    return request.ledger.preview(*paths, **options)


def _record(request: LedgerRequest, form: Form) -> Receipt:
    paths, options = _arguments(request, form)
    done = request.ledger.record(*paths, by=request.caller.name, **options)
    return Receipt.of(done, ("/record", "Record more"))


def _upload() -> Command:
    """Made for each request, so that it offers every kind of fact that there is by then."""
    kinds = {kind: (summary_of(kind), KINDS[kind].SECURITY != "none") for kind in sorted(KINDS)}
    others = {"kinds": kinds, "rows": corrections.COMMANDS}
    return Command(
        "/record",
        "Record files",
        "Snapshots, feeds of notices, and tables of any kind, in any mix",
        [_FILES, KEPT, CORRECT, *_READING],
        _record,
        preview=_preview,
        faults_beside="files",
        template="desk/record",
        context=others,
    )


@router.get("")
def choose(request: PresentRequest) -> Response:
    """The upload form, above a link to every other form that records."""
    return show_form(request, _upload())


@router.post("/upload")
def upload(request: PresentRequest, posted: Posted) -> Response:
    """Keep the posted files, and preview or record them."""
    command, step = _upload(), str(posted.get("step", "preview"))
    form = command.form(posted)
    if step == "edit":
        return submit(request, posted, command, step, form)
    with form.refusing(rest="files"):
        reading_options(form)
        keep_files(request, posted, form)
        return submit(request, posted, command, step, form)
    return request.show(command.page(request, form))
