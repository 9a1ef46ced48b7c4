"""A form for each kind of fact, made from the fact's class."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs
from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.adapters.web.requests.context import LedgerRequest, Posted, PresentRequest
from groundrules.adapters.web.requests.filters import label
from groundrules.adapters.web.requests.forms import Form, field_input
from groundrules.adapters.web.requests.links import typed
from groundrules.adapters.web.widgets.commands import CORRECT, Command, Receipt, show_form, submit
from groundrules.application.analysis.preview import Preview
from groundrules.domain.errors import NotFoundError, nearest
from groundrules.domain.facts import KINDS
from groundrules.domain.facts.fields import fields_of, help_of
from groundrules.projections.console.facts import fact_versions
from groundrules.projections.read_model.queries import fact_with_id

router = APIRouter(prefix="/record/event")


def summary_of(kind: str) -> str:
    """What a kind of fact is, in the first line of its class's docstring."""
    return (KINDS[kind].__doc__ or "").partition("\n")[0]


def _command(kind: str, *, correcting: bool) -> Command:
    if kind not in KINDS:
        raise NotFoundError(f"{kind!r} is no kind of event.{nearest(kind, KINDS)}")
    rare = {"id", *KINDS[kind].CHILD_FIELDS} - {"name"}
    inputs = [
        attrs.evolve(
            field_input(name, required=required, folded=name in rare), help=help_of(KINDS[kind], name)
        )
        for name, required in fields_of(KINDS[kind]).items()
    ]

    def preview(request: LedgerRequest, form: Form) -> Preview:
        form.refuse_doubtful_commas()
        return request.ledger.preview_event(kind, **form.values)

    def record(request: LedgerRequest, form: Form) -> Receipt:
        done = request.ledger.event(kind, by=request.caller.name, **form.values)
        links = [(request.link("/fact", id=done.id), "See the fact"), ("/record", "Record more")]
        return Receipt(done.summary, [done.words, *done.changes], done.warnings, done.entry, links)

    return Command(
        f"/record/event/{kind}",
        f"Correct a fact: {label(kind).lower()}" if correcting else label(kind),
        summary_of(kind),
        [*inputs, attrs.evolve(CORRECT, folded=not correcting, required=correcting)],
        record,
        preview=preview,
        fill=_like,
        subject=lambda request, form: fact_on_record(request, form.values.get("id", "")),
    )


def _like(request: LedgerRequest) -> Mapping[str, Any]:
    """The fields of the fact that `like` names."""
    versions = fact_versions(request.known, like) if (like := request.get("like")) else []
    return typed(versions[0].fields) if versions else {}


def fact_on_record(request: LedgerRequest, fact_id: str) -> list[str]:
    """The sentence above a form that would replace or withdraw a fact, if one has this id."""
    fact = fact_with_id(request.known, fact_id)
    return [f"On record: {fact.sentence()}"] if fact else []


@router.get("/{kind}")
def event_form(request: PresentRequest, kind: str) -> Response:
    """The form for one kind of fact. `like` fills it with a fact that is on record."""
    return show_form(request, _command(kind, correcting=bool(request.get("like") or request.get("correct"))))


@router.post("/{kind}")
def event(request: PresentRequest, posted: Posted, kind: str) -> Response:
    """Preview or record a fact from its form."""
    on_record = fact_with_id(request.known, str(posted.get("id", "")))
    command = _command(kind, correcting=bool(on_record or posted.get("correct")))
    return submit(request, posted, command)
