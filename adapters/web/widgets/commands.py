"""A command of the desk: its form, its preview, its confirmation and its receipt."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs
from fastapi import APIRouter
from fastapi.responses import RedirectResponse, Response
from starlette.datastructures import FormData

from groundrules.adapters.output.csv_and_json import to_json
from groundrules.application.analysis.preview import Preview
from groundrules.domain.errors import CalculationError
from ..requests.context import LedgerRequest, Posted, PresentRequest
from ..requests.rendering import Page, link
from ..requests.tasks import Task
from ..requests.work import perform
from .columns import effect_tables
from .forms import Form, Input

REASON = Input("reason", "Reason", "It goes on the record, beside your name.", True, wide=True)
CORRECT = Input(
    "correct", "Reason for correcting", "Needed to replace something on record.", folded=True, wide=True
)


@attrs.frozen
class Receipt:
    """What a command did. Each link is an address and its label."""

    summary: str
    details: Sequence[str] = ()
    warnings: Sequence[str] = ()
    entry: int | None = None
    links: Sequence[tuple[str, str]] = ()


@attrs.frozen
class Command:
    title: str
    about: str
    inputs: Sequence[Input]
    act: Callable[[LedgerRequest, Form], Receipt]
    button: str = "Confirm and record"
    preview: Callable[[LedgerRequest, Form], Preview] | None = None
    """Where there is one, the command is confirmed only with the effect that it showed."""
    fill: Callable[[LedgerRequest], Mapping[str, Any]] | None = None
    """The values that the form starts with, under those in its address."""
    subject: Callable[[LedgerRequest, Form], Sequence[str]] | None = None
    """Sentences above the form that say what it would act on."""
    faults_beside: str | None = None
    """The field that takes the faults which name none."""
    checks_its_fields: bool = False
    """Whether the verb itself finds what is missing or is no date."""
    template: str = "desk/form"
    context: Mapping[str, Any] = attrs.Factory(dict)
    """What else the template needs."""

    def page(self, request: LedgerRequest, form: Form) -> Page:
        subject: Sequence[str] = ()
        with Form([], {}).refusing():
            subject = self.subject(request, form) if self.subject else ()
        return Page(
            self.template, {"command": self, "form": form, "subject": subject, **self.context}, form.status
        )


def add_command(router: APIRouter, path: str, command: Command) -> None:
    @router.get(path)
    def ask(request: PresentRequest) -> Response:
        return show_form(request, command)

    @router.post(path)
    def act(request: PresentRequest, posted: Posted) -> Response:
        return submit(request, posted, command, str(posted.get("step", "confirm")))


def show_form(request: LedgerRequest, command: Command) -> Response:
    given = {**(command.fill(request) if command.fill else {}), **request.http.query_params}
    return request.show(command.page(request, Form(command.inputs, given)))


def submit(
    request: LedgerRequest, posted: FormData, command: Command, step: str, form: Form | None = None
) -> Response:
    """Take a posted form one step: `edit`, `preview` or `confirm`."""
    filled = form or Form(command.inputs, posted)
    if step == "edit":
        return RedirectResponse(link(request.http.scope["path"], **filled.values), 303)
    confirming, shown = step == "confirm", posted.get("shown")

    def work(request: LedgerRequest, _: Task) -> Page:
        with filled.refusing(unknown=filled.first_field, rest=command.faults_beside):
            if not command.checks_its_fields:
                filled.require()
            if command.preview is None:
                return receipt_page(command.act(request, filled))
            if not confirming:
                return _preview(request, command, filled)
            with request.pool.confirming:
                again = shown and _if_changed(request, command, filled, str(shown))
                return again or receipt_page(command.act(request, filled))
        return command.page(request, filled)

    acts = confirming or command.preview is None
    title = command.title if acts else f"Preview: {command.title}"
    return perform(request, title, work, once=posted if acts else None, real_ledger=acts)


def receipt_page(receipt: Receipt) -> Page:
    return Page("desk/receipt", {"receipt": receipt})


def _preview(request: LedgerRequest, command: Command, form: Form, *, stale: bool = False) -> Page:
    assert command.preview is not None
    position = request.position
    try:
        preview, stop = command.preview(request, form), None
    except CalculationError as error:
        # The input may be right and the rest still to come, so it can be recorded all the same.
        preview, stop = Preview(""), str(error)
    context = {"command": command, "preview": preview, "stop": stop, "stale": stale, "carried": form.values}
    shown = {"shown": f"{position}:{fingerprint(preview, stop)}", "tables": effect_tables(request, preview)}
    return Page("desk/preview", context | shown)


def _if_changed(request: LedgerRequest, command: Command, form: Form, shown: str) -> Page | None:
    """A new preview, if what has been recorded or published since the last one changes the effect."""
    position, _, effect = shown.partition(":")
    if not request.pool.has_been_made() or position == str(request.ledger.position):
        return None
    while True:
        entries = request.ledger.journal_length()
        again = _preview(request, command, form, stale=True)
        if again.context["shown"].partition(":")[2] != effect:
            return again
        # Another process may have recorded something while the preview ran.
        if entries == request.ledger.journal_length():
            return None


def fingerprint(*shown: Any) -> str:
    """A digest of figures that were shown, to tell later whether they still hold."""
    return hashlib.sha256(to_json(shown).encode(errors="replace")).hexdigest()[:24]
