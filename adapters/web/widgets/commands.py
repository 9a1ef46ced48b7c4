"""A command in the console: its form, its preview, its confirmation and its receipt."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext, suppress
from typing import Any

import attrs
from fastapi import APIRouter, Depends
from fastapi.responses import Response
from starlette.datastructures import FormData

from groundrules.adapters.output import columns
from groundrules.adapters.output.csv_and_json import to_json
from groundrules.adapters.python.ledger import Ledger
from groundrules.application.analysis.preview import MOST_IN_WORDS, Preview
from groundrules.application.lifecycle.left_out import sentences_on
from groundrules.application.lifecycle.rules_preview import RulesPreview
from groundrules.domain.errors import CalculationError, GroundrulesError, NotFoundError
from groundrules.projections.read_model.securities import security_meant
from groundrules.projections.results.rows import Rows
from ..requests.context import LedgerRequest, Posted, as_known_then, in_the_present
from ..requests.forms import Form, Input, inputs_of
from ..requests.rendering import Page
from ..requests.rulebooks import with_rulebooks
from ..requests.work import perform
from .tables import Table, as_csv, fixed
from .uploads import KEPT, keep_files

(CORRECT,) = (each for each in inputs_of(Ledger.record, folded=["correct"]) if each.name == "correct")
_MOST_EFFECTS = 100


@attrs.frozen
class Receipt:
    """What a command did. Each link is an address and its label."""

    summary: str
    details: Sequence[str] = ()
    warnings: Sequence[str] = ()
    entry: int | None = None
    links: Sequence[tuple[str, str]] = ()
    passed_over: Sequence[Any] = ()
    """The rows of a snapshot that were left out, each with its cause."""

    @classmethod
    def of(cls, result: Any, *links: tuple[str, str]) -> Receipt:
        """The receipt for the result of any verb that records."""
        details = [*getattr(result, "readings", ()), *getattr(result, "changes", ())]
        warnings, passed_over = getattr(result, "warnings", ()), getattr(result, "passed_over", ())
        return cls(result.summary, details, warnings, result.entry, links, passed_over)


@attrs.frozen
class Answer:
    """What a command that records nothing has found. Its own template shows it, above the form."""

    result: Any
    table: Table | None = None
    downloads: Mapping[str, bytes] = attrs.Factory(dict)


@attrs.frozen
class Command:
    """A form, and what pressing its button does."""

    address: str
    title: str
    about: str
    inputs: Sequence[Input]
    act: Callable[[LedgerRequest, Form], Receipt | Answer | Page]
    button: str = "Confirm and record"
    preview: Callable[[LedgerRequest, Form], Preview | RulesPreview] | None = None
    """Where there is one, the command is confirmed only with the effect that it showed."""
    fill: Callable[[LedgerRequest], Mapping[str, Any]] | None = None
    """The values that the form starts with, unless its address gives others."""
    subject: Callable[[LedgerRequest, Form], Sequence[str]] | None = None
    """Sentences above the form that say what it would act on."""
    faults_beside: str | None = None
    """The field that takes the faults which name none."""
    template: str = "desk/form"
    context: Mapping[str, Any] = attrs.Factory(dict)
    """What else the template needs."""
    open_to_auditors: bool = False
    """Whether its page is worth reading without the form."""
    records: bool = True
    """False for a question, which an auditor may ask too, and as often as they like."""
    looks_back: bool = False
    """Whether it answers as known at the time that the address gives."""
    name_for: Callable[[LedgerRequest, Form, str], str] = lambda _, __, security: security
    """What to put in a field for a security that was found by its name. By default, its id."""

    def form(self, given: Mapping[str, Any]) -> Form:
        """Its form, holding these values."""
        return Form(self.inputs, given, self.address)

    def page(self, request: LedgerRequest, form: Form, answer: Answer | None = None) -> Page:
        """The page that shows its form, and any answer to it."""
        subject: Sequence[str] = ()
        # The form may be half filled in, and then there is simply nothing to say above it.
        with suppress(GroundrulesError):
            subject = self.subject(request, form) if self.subject else ()
        context = {"command": self, "form": form, "subject": subject, "answer": answer, **self.context}
        return Page(self.template, context, form.status, answer.downloads if answer else {})


def verb_command(
    verb: str, title: str, about: str, button: str, inputs: Sequence[Input] | None = None, **more: Any
) -> Command:
    """The command for a method of `Ledger`, at `/VERB`. By default it has a field for each argument.

    If the ledger also has `preview_VERB`, the command is previewed.
    """
    declared, twin = getattr(Ledger, verb), f"preview_{verb}"

    def act(request: LedgerRequest, form: Form) -> Receipt:
        return Receipt.of(request.call(verb, with_rulebooks(declared, form.terms())))

    def preview(request: LedgerRequest, form: Form) -> Any:
        return request.call(twin, {}, **with_rulebooks(declared, form.terms()))

    fields = inputs or inputs_of(declared, "known_at")
    return Command(
        f"/{verb}", title, about, fields, act, button, preview if hasattr(Ledger, twin) else None, **more
    )


def router_of(*commands: Command) -> APIRouter:
    """A router that shows each command's form, and takes it when it is posted."""
    router = APIRouter()

    def add(command: Command) -> None:
        served = Depends(as_known_then if command.looks_back else in_the_present)

        @router.get(command.address)
        def ask(request: LedgerRequest = served) -> Response:
            return show_form(request, command)

        @router.post(command.address)
        def act(posted: Posted, request: LedgerRequest = served) -> Response:
            return submit(request, posted, command)

    for command in commands:
        add(command)
    return router


def show_form(request: LedgerRequest, command: Command) -> Response:
    """A command's form, filled in from the address."""
    if command.records and not command.open_to_auditors:
        request.require_operator()
    given = {**(command.fill(request) if command.fill else {}), **request.http.query_params}
    return request.show(command.page(request, command.form(given)))


def submit(request: LedgerRequest, posted: FormData, command: Command) -> Response:
    """Take a posted form the `step` that it asks for: `edit`, `preview` or `confirm`."""
    form, step, shown = command.form(posted), posted.get("step"), posted.get("shown")
    if step == "edit":
        # Not in an address, which could not hold a long text, nor tell an emptied field from a new one.
        return perform(request, command.title, lambda own: command.page(own, form))
    if KEPT in command.inputs:
        keep_files(request, posted, form)
    acts = step == "confirm" or command.preview is None

    def work(request: LedgerRequest) -> Page:
        with form.refusing(unknown=form.first_field, rest=command.faults_beside):
            _look_up_securities(request, command, form)
            if not acts:
                return _preview(request, command, form)
            with request.pool.confirming if command.preview else nullcontext():
                if shown and command.preview and (again := _if_changed(request, command, form, str(shown))):
                    return again
                done = command.act(request, form)
            if isinstance(done, Receipt):
                # Options in its warnings lead back to the form.
                return Page("desk/receipt", {"receipt": done, "form": form})
            return command.page(request, form, done) if isinstance(done, Answer) else done
        return command.page(request, form)

    title = command.title if acts else f"Preview: {command.title}"
    once = posted if acts and command.records else None
    return perform(request, title, work, once=once, real_ledger=acts and not command.looks_back)


def _look_up_securities(request: LedgerRequest, command: Command, form: Form) -> None:
    """Let a field take what the search takes, such as a company's name or a ticker in lower case.

    An id, ticker or identifier on record stays as typed, for the engine to read on its own date. So does
    text that fits nothing, which the verb then refuses or warns of.
    """

    def look_up(text: str) -> str:
        if text not in request.known.directory.names:
            with suppress(NotFoundError):
                return command.name_for(request, form, security_meant(request.known, text))
        return text

    def look_up_each_line(text: str) -> str:
        return "\n".join(look_up(line.strip()) for line in text.splitlines() if line.strip())

    for name in [each.name for each in form.inputs if each.suggests == "securities"]:
        if found := form.parsed(name, look_up_each_line):
            form.values[name] = found


def _preview(request: LedgerRequest, command: Command, form: Form, *, stale: bool = False) -> Page:
    """The page that shows a command's effect, and carries a digest of it to the confirmation."""
    assert command.preview is not None
    position, stop = request.position, None
    try:
        preview = command.preview(request, form)
    except CalculationError as error:
        if command.address == "/launch":
            raise
        # The input may be right and the rest still to come, so it can be recorded all the same.
        preview, stop = Preview(""), error.message
    shown = f"{position}:{fingerprint(preview, stop)}"
    context = {
        "command": command,
        "form": form,
        "preview": preview,
        "stop": stop,
        "stale": stale,
        "shown": shown,
    }
    if isinstance(preview, RulesPreview):
        lines = preview.constituents
        changes_first = Rows(lines.row_class, sorted(lines, key=lambda line: line.change is None))
        tables = {"Constituents": fixed(request, changes_first, columns.PREVIEWED_LINES, _MOST_EFFECTS)}
        context |= {"tables": tables, "left_out": list(sentences_on(preview.left_out))}
        return Page("desk/rules_preview", context, downloads={"constituents.csv": as_csv(lines)})
    tables = {
        "Effect on each index": fixed(request, preview.indices, columns.INDEX_EFFECTS, _MOST_EFFECTS),
        "Effect on constituents": fixed(
            request, preview.constituents, columns.CONSTITUENT_EFFECTS, _MOST_EFFECTS
        ),
    }
    is_shortened = len(preview.closes) > sum(row.phase == "close" for row in preview.indices)
    downloads = {"every-close.csv": as_csv(preview.closes)} if is_shortened else {}
    context |= {"tables": tables, "most_in_words": MOST_IN_WORDS}
    return Page("desk/preview", context, downloads=downloads)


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
