"""Comparing an index with somebody else's file. An auditor may do it too, since it records nothing."""

from __future__ import annotations

from groundrules.adapters.output import columns
from groundrules.adapters.python.ledger import Ledger
from groundrules.adapters.web.requests.context import LedgerRequest
from groundrules.adapters.web.requests.forms import Form, Input, inputs_of
from groundrules.adapters.web.widgets.commands import Answer, Command, router_of
from groundrules.adapters.web.widgets.tables import as_csv, fixed, linked
from groundrules.adapters.web.widgets.uploads import KEPT, READING, kept_files
from groundrules.domain.errors import InputError

_MOST_DIFFERENCES = 200
_FILE = Input("files", "Their file", "Constituents, a fund's holdings, or levels.", widget="file", wide=True)


def _reconcile(request: LedgerRequest, form: Form) -> Answer:
    terms, (file, *more) = form.terms(), kept_files(request, form)
    if more:
        raise InputError("Choose one file: it is compared with one index.")
    result = request.ledger.reconcile(theirs=file, known_at=request.position, **terms)
    shown = linked(columns.DISCREPANCIES, date=lambda row: request.why(result.index, None, row.date))
    table = fixed(request, result.differences, shown, _MOST_DIFFERENCES)
    return Answer(result, table, {"differences.csv": as_csv(table.rows)})


router = router_of(
    Command(
        "/reconcile",
        "Reconcile",
        "Compare an index with somebody else's figures, and see the cause of each difference.",
        [*inputs_of(Ledger.reconcile, "known_at"), _FILE, KEPT, *READING],
        _reconcile,
        faults_beside="files",
        template="delivery/reconcile",
        records=False,
        looks_back=True,
    )
)
