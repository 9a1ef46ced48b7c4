"""The Record page: uploading files, and the way to every other form that records."""

from __future__ import annotations

from typing import Any

import attrs

from groundrules.adapters.web.requests.context import LedgerRequest
from groundrules.adapters.web.requests.forms import Form, Input
from groundrules.adapters.web.widgets.commands import CORRECT, Command, Receipt, router_of
from groundrules.adapters.web.widgets.uploads import KEPT, READING, kept_files
from groundrules.domain.facts import KINDS
from . import corrections
from .events import summary_of

_FILES = Input(
    "files", "Files", "CSV, TSV, Excel, ODS, Parquet or JSON, also packed.", widget="file", wide=True
)
# A vendor's nightly snapshot often states neither of these, so they are always in view.
_READING = [attrs.evolve(each, folded=each.name not in ("date", "currency")) for each in READING]


def _call(verb: str, request: LedgerRequest, form: Form) -> Any:
    return request.call(verb, form.terms() | {"sources": kept_files(request, form)})


router = router_of(
    Command(
        "/record",
        "Record files",
        "Snapshots, feeds of notices, and tables of any kind, in any mix",
        [_FILES, KEPT, CORRECT, *_READING],
        lambda request, form: Receipt.of(_call("record", request, form), ("/record", "Record more")),
        preview=lambda request, form: _call("preview", request, form),
        faults_beside="files",
        template="desk/record",
        context={"kinds": KINDS, "summary_of": summary_of, "rows": corrections.COMMANDS},
    )
)
