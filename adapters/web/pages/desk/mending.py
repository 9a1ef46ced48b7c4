"""The commands that take something back or vouch for it: cancel, undo, acknowledge and approve."""

from __future__ import annotations

from groundrules.adapters.web.requests.context import LedgerRequest
from groundrules.adapters.web.requests.forms import Form
from groundrules.adapters.web.widgets.commands import router_of, verb_command
from groundrules.projections.read_model.journal import entries
from .events import fact_on_record
from .findings import finding_with_id


def _the_entries(request: LedgerRequest, form: Form) -> list[str]:
    numbers = form.value("entries") or [form.value("entry")]
    return [
        f"Entry {entry.entry}, by {entry.by}: {entry.summary}"
        + f" Reason: “{entry.reason}”" * bool(entry.reason)
        for number in filter(None, numbers)
        for entry in entries(request.known, number, number)
    ]


def _the_findings(request: LedgerRequest, form: Form) -> list[str]:
    findings = [finding_with_id(request, each) for each in form.value("findings") or ()]
    return [f"{each.security or 'The whole day'} on {each.date}: " + each.cause for each in findings]


COMMANDS = [
    verb_command(
        "cancel",
        "Cancel a fact, close, rate or launch",
        "It is withdrawn by a new event. Nothing is erased.",
        "Confirm and withdraw",
        subject=lambda request, form: fact_on_record(request, form.values.get("event_id", "")),
    ),
    verb_command(
        "undo",
        "Undo an entry",
        "All that one entry recorded is withdrawn, and what it replaced comes back.",
        "Confirm and undo",
        subject=_the_entries,
    ),
    verb_command(
        "acknowledge",
        "Acknowledge a finding",
        "Say that the data behind it is right. That lifts its hold, and the figures go out as they are.",
        "Acknowledge",
        subject=_the_findings,
    ),
    verb_command(
        "approve",
        "Approve an entry",
        "Vouch for what somebody else recorded. That lifts its hold.",
        "Approve",
        subject=_the_entries,
    ),
]
router = router_of(*COMMANDS)
