"""Running and restating, and the operator's other commands."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.adapters.python.verbs.values import currency_code
from groundrules.adapters.rulebooks.loading import built_in_names
from groundrules.application.publishing.restatement import RestatementNeededError
from groundrules.application.publishing.run import RunResult
from groundrules.domain.errors import InputError, Place, Problem
from groundrules.domain.wording import counted
from groundrules.projections.index_state.history import Change
from groundrules.projections.results.rows import Rows
from ..requests.context import CurrentRequest, LedgerRequest, Posted
from ..requests.rulebooks import given_rulebook
from ..widgets.forms import Form, Input
from ..widgets.tables import Column, fixed
from .index import change_columns

router = APIRouter()

_MOST_MOVES = 100
_RUN = [
    Input("indices", "Indices", "Ids with spaces between. Default: all."),
    Input("through", "Through", "Default: the last day with prices.", widget="date"),
]
_RESTATE = Input("restate", "Reason for restating", "It goes on the record, beside your name.", True)
_REASON = Input("reason", "Reason", "It goes on the record, beside your name.", True)
_INDEX = Input("index", "Index", "The id of an index or a series.", True)
_TOML = Input(
    "toml", "Or a rulebook of your own", "TOML. It may extend a built-in one.", widget="textarea", folded=True
)


@router.get("/run")
def run_form(request: CurrentRequest) -> Response:
    return request.page("run", form=Form(_RUN, {}), commands=COMMANDS)


@router.post("/run")
def run(request: CurrentRequest, posted: Posted) -> Response:
    ledger, entries = request.ledger, request.ledger.journal_length()
    # A reason covers the effect that was shown, so anything recorded since calls for another look.
    confirming, seen = "entries" in posted, posted.get("entries") == str(entries)
    form = Form([*_RUN, _RESTATE] if confirming else _RUN, posted)
    reason = form.values.get("restate") if seen else None
    with form.refusing(unknown="indices"):
        Form(_RUN, posted).require()
        names = form.values.get("indices", "").replace(",", " ").split()
        try:
            result = ledger.run(
                *names, through=form.values.get("through"), restate=reason, by=request.caller.name
            )
        except RestatementNeededError as needed:
            asking = Form([_RESTATE], posted)
            if seen:
                asking.faults["restate"] = ["Fill this in."]
            carried = Form(_RUN, posted).values | {"entries": str(entries)}
            stale = confirming and not seen
            return request.page(
                "restate", 409, form=asking, effects=needed.restatements, carried=carried, stale=stale
            )
        return _ran(request, result)
    form.inputs = _RUN
    return request.page("run", form.status, form=form, commands=COMMANDS)


def _ran(request: LedgerRequest, result: RunResult) -> Response:
    moves = Rows(Change)
    summary = "Nothing new to publish." + f" The last close is {result.through}." * bool(result.through)
    if result.days:
        summary = f"Published {counted(result.days, 'day')}, through {result.through}."
        published = request.ledger.changes(start=result.first_day, end=result.through, members_only=True)
        moves += [row for row in reversed(published) if row.index.partition(".")[0] in result.families]
    date, *rest = change_columns(request)[:-2]
    columns = [date, Column("index", "Index", link=lambda row: request.index(row.index)), *rest]
    return request.page(
        "done",
        title="Restated" if result.restatements else "The run is done",
        summary=summary,
        details=[],
        warnings=result.warnings,
        links=[("/", "See the overview")],
        effects=result.restatements,
        moves=fixed(moves, columns, _MOST_MOVES),
    )


Outcome = tuple[str, Sequence[str]]
"""A summary, and warnings."""


def _cancel(request: LedgerRequest, form: Form) -> Outcome:
    done = request.ledger.cancel(
        form.values["event_id"], reason=form.values["reason"], by=request.caller.name
    )
    return done.summary, done.warnings


def _launch(request: LedgerRequest, form: Form) -> Outcome:
    done = request.ledger.launch(
        given_rulebook(form.values.get("rulebook"), form.values.get("toml"), "rulebook"),
        on=form.values["on"],
        as_=form.values.get("as"),
        base=form.parsed("base", _number),
        currency=form.parsed("currency", currency_code),
        constituents=form.parsed("constituents", lambda text: re.split(r"\s*\n\s*", text)),
        by=request.caller.name,
    )
    return done.summary, done.warnings


def _number(text: str) -> float:
    if not re.fullmatch(r"[0-9]+(\.[0-9]+)?", text):
        raise ValueError(f"{text!r} is not a number. Write it as 1000 or 999.5.")
    return float(text)


def _amend(request: LedgerRequest, form: Form) -> Outcome:
    values = form.values
    rulebook = given_rulebook(values.get("to"), values.get("toml"), "to")
    done = request.ledger.amend(
        values["index"], to=rulebook, on=values["on"], reason=values["reason"], by=request.caller.name
    )
    return f"{done.index} follows {rulebook.id} from {done.day}. The next run applies it.", ()


def _status(request: LedgerRequest, form: Form) -> Outcome:
    ledger = request.ledger
    verbs = {"hold": ledger.hold, "release": ledger.release, "indicative": ledger.indicative}
    if (verb := verbs.get(form.values["action"])) is None:
        raise InputError([Problem(Place(column="action"), f"choose from {', '.join(verbs)}.")])
    return str(verb(form.values["index"], reason=form.values["reason"], by=request.caller.name)), ()


def _acknowledge(request: LedgerRequest, form: Form) -> Outcome:
    done = request.ledger.acknowledge(
        form.values["finding"], reason=form.values["reason"], by=request.caller.name
    )
    return done.summary, ()


class Command(NamedTuple):
    """The first input is the one that names something, and so the one that may not be found."""

    title: str
    about: str
    button: str
    inputs: Sequence[Input]
    act: Callable[[LedgerRequest, Form], Outcome]
    then: tuple[str, str] = ("/run", "Go on to run")


COMMANDS = {
    "cancel": Command(
        "Cancel a fact, price or rate",
        "It is withdrawn by a new event. Nothing is erased.",
        "Withdraw it",
        [
            Input("event_id", "Id", "A fact's id, price:TICKER:DATE, prices:DATE or rate:A/B:DATE.", True),
            _REASON,
        ],
        _cancel,
    ),
    "launch": Command(
        "Launch an index",
        "It starts at a close, and keeps its own copy of the rulebook. A launch cannot be undone.",
        "Launch",
        [
            Input("rulebook", "Rulebook", "A built-in one.", widget="select", options=built_in_names()),
            Input("on", "On", "The close at which it starts.", True, "date"),
            Input("as", "Id", "Default: the rulebook's."),
            Input("base", "Base value", "Default: the rulebook's."),
            Input("currency", "Currency", "Default: the rulebook's."),
            _TOML,
            Input("constituents", "Constituents", "One on each line.", widget="textarea", folded=True),
        ],
        _launch,
    ),
    "amend": Command(
        "Amend an index",
        "It moves to another rulebook, with a review and no jump in its level.",
        "Amend",
        [
            _INDEX,
            Input("to", "To the rulebook", "A built-in one.", widget="select", options=built_in_names()),
            Input("on", "On", "The day from whose open it applies.", True, "date"),
            _REASON,
            _TOML,
        ],
        _amend,
    ),
    "status": Command(
        "Hold or release an index",
        "Change its real-time status from the next beat, or declare it indicative.",
        "Change the status",
        [_INDEX, Input("action", "Action", "", True, "select", ("hold", "release", "indicative")), _REASON],
        _status,
        ("/", "See the overview"),
    ),
    "acknowledge": Command(
        "Acknowledge a finding",
        "Say that the data behind a finding of the checks is right.",
        "Acknowledge",
        [Input("finding", "Finding", "Its id, from the checks.", True), _REASON],
        _acknowledge,
        ("/check", "Back to the checks"),
    ),
}


def _add_routes(name: str, command: Command) -> None:
    def page(request: LedgerRequest, form: Form) -> Response:
        words = {"title": command.title, "about": command.about, "button": command.button}
        return request.page("form", form.status, form=form, under="Run", **words)

    @router.get(f"/{name}")
    def ask(request: CurrentRequest) -> Response:
        return page(request, Form(command.inputs, request.http.query_params))

    @router.post(f"/{name}")
    def act(request: CurrentRequest, posted: Posted) -> Response:
        form = Form(command.inputs, posted)
        with form.refusing(unknown=command.inputs[0].name):
            form.require()
            summary, warnings = command.act(request, form)
            return request.page(
                "done",
                title="On record",
                summary=summary,
                details=[],
                warnings=warnings,
                links=[command.then],
            )
        return page(request, form)


for _name, _command in COMMANDS.items():
    _add_routes(_name, _command)
