"""Proving the ledger. An auditor may do it too, since it changes nothing."""

from __future__ import annotations

from groundrules.adapters.python.ledger import Ledger
from groundrules.adapters.web.requests.context import LedgerRequest
from groundrules.adapters.web.requests.forms import Form, inputs_of
from groundrules.adapters.web.widgets.commands import Answer, Command, router_of


def _verify(request: LedgerRequest, form: Form) -> Answer:
    with request.pool.verifying():
        return Answer(request.call("verify", form.terms()))


router = router_of(
    Command(
        "/verify",
        "Verify",
        "Checks every event's digest and chain, runs the rules again from nothing, and compares.",
        inputs_of(Ledger.verify),
        _verify,
        faults_beside="seal",
        template="records/verify",
        records=False,
    )
)
