"""The commands that take something back or vouch for it: cancel, undo, acknowledge and approve."""

from __future__ import annotations

from fastapi import APIRouter

from groundrules.adapters.web.requests.context import LedgerRequest
from groundrules.adapters.web.widgets.commands import REASON, Command, Receipt, add_command
from groundrules.adapters.web.widgets.forms import Form, Input, whole_number
from groundrules.projections.read_model.journal import entries
from groundrules.projections.read_model.queries import fact_with_id
from .findings import finding_with_id

router = APIRouter()

_ENTRY = Input("entry", "Entry", "Its number in the journal.", True)


def _entry_of(form: Form) -> int:
    return form.parsed("entry", whole_number) or 0


def _cancel(request: LedgerRequest, form: Form) -> Receipt:
    done = request.ledger.cancel(
        form.values["event_id"], reason=form.values["reason"], by=request.caller.name
    )
    return Receipt(done.summary, warnings=done.warnings, entry=done.entry)


def _undo(request: LedgerRequest, form: Form) -> Receipt:
    done = request.ledger.undo(_entry_of(form), reason=form.values["reason"], by=request.caller.name)
    return Receipt(done.summary, warnings=done.warnings, entry=done.entry)


def _acknowledge(request: LedgerRequest, form: Form) -> Receipt:
    findings = form.values["finding"].splitlines()
    done = request.ledger.acknowledge(*findings, reason=form.values["reason"], by=request.caller.name)
    return Receipt(done.summary, warnings=done.warnings, entry=done.entry)


def _approve(request: LedgerRequest, form: Form) -> Receipt:
    done = request.ledger.approve(_entry_of(form), by=request.caller.name)
    return Receipt(done.summary, entry=done.entry)


def _the_fact(request: LedgerRequest, form: Form) -> list[str]:
    fact = fact_with_id(request.known, form.values.get("event_id", ""))
    return [f"On record: {fact.sentence()}"] if fact else []


def _the_entry(request: LedgerRequest, form: Form) -> list[str]:
    number = _entry_of(form)
    return [
        f"Entry {entry.entry}, by {entry.by}: {entry.summary}"
        + f" Reason: “{entry.reason}”" * bool(entry.reason)
        for entry in entries(request.known, number, number)
    ]


def _the_finding(request: LedgerRequest, form: Form) -> list[str]:
    finding = finding_with_id(request, form.values.get("finding", ""))
    return [f"{finding.security} on {finding.date}: {finding.cause}".strip()]


COMMANDS = {
    "/cancel": Command(
        "Cancel a fact, close, rate or launch",
        "It is withdrawn by a new event. Nothing is erased.",
        [
            Input(
                "event_id",
                "Id",
                "A fact's id, price:TICKER:DATE, prices:DATE, rate:A/B:DATE, rates:DATE, security:ID, "
                "weights:INDEX:DATE or launch:INDEX.",
                True,
                wide=True,
            ),
            REASON,
        ],
        _cancel,
        "Confirm and withdraw",
        preview=lambda request, form: request.ledger.preview_cancel(form.values["event_id"]),
        subject=_the_fact,
    ),
    "/undo": Command(
        "Undo an entry",
        "All that one entry recorded is withdrawn, and what it replaced comes back.",
        [_ENTRY, REASON],
        _undo,
        "Confirm and undo",
        preview=lambda request, form: request.ledger.preview_undo(_entry_of(form)),
        subject=_the_entry,
    ),
    "/acknowledge": Command(
        "Acknowledge a finding",
        "Say that the data behind it is right. That lifts its hold, and the figures go out as they are.",
        [Input("finding", "Finding", "Its id, from the checks.", True), REASON],
        _acknowledge,
        "Acknowledge",
        subject=_the_finding,
    ),
    "/approve": Command(
        "Approve an entry",
        "Vouch for what somebody else recorded. That lifts its hold.",
        [_ENTRY],
        _approve,
        "Approve",
        subject=_the_entry,
    ),
}
for _path, _command in COMMANDS.items():
    add_command(router, _path, _command)
