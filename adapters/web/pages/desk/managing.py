"""The commands that start, change and end an index, and the desk's controls."""

from __future__ import annotations

import re
from typing import Any

from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.adapters.python.verbs.values import currency_code
from groundrules.adapters.rulebooks.built_ins import built_in_names
from groundrules.adapters.web.requests.context import LedgerRequest, PresentRequest
from groundrules.adapters.web.requests.rulebooks import given_rulebook
from groundrules.adapters.web.widgets.commands import REASON, Command, Receipt, add_command
from groundrules.adapters.web.widgets.forms import Form, Input, number, typed
from groundrules.projections.read_model.desk import Desk
from . import mending

router = APIRouter()

_INDEX = Input("index", "Index", "The id of an index or a series.", True, suggests="indices")
_TOML = Input(
    "toml",
    "Or a rulebook of your own",
    "TOML. It may extend a built-in one, and weight equally, by price or as supplied.",
    widget="textarea",
    folded=True,
    wide=True,
)
_REVIEWS = {"hold a review": True, "hold no review": False}
_SWITCH = {"on": True, "off": False}


def _launch(request: LedgerRequest, form: Form) -> Receipt:
    done = request.ledger.launch(
        given_rulebook(form.values.get("rulebook"), form.values.get("toml"), "rulebook"),
        on=form.values["on"],
        as_=form.values.get("as"),
        base=form.parsed("base", number),
        currency=form.parsed("currency", currency_code),
        constituents=form.parsed("constituents", lambda text: re.split(r"\s*\n\s*", text)),
        by=request.caller.name,
    )
    return Receipt(
        done.summary, warnings=done.warnings, entry=done.entry, links=[("/launch", "Launch another")]
    )


def _launch_defaults(request: LedgerRequest) -> dict[str, Any]:
    """The first day with closes, and the text of the example rulebook that the address names."""
    example = request.get("example")
    return typed(
        {
            "on": request.ledger.priced_days()[0],
            "toml": example and f'id = "{example}"\n{request.ledger.rulebooks(example)}',
        }
    )


def _amend(request: LedgerRequest, form: Form) -> Receipt:
    rulebook = given_rulebook(form.values.get("to"), form.values.get("toml"), "to")
    done = request.ledger.amend(
        form.values["index"],
        to=rulebook,
        on=form.values["on"],
        reason=form.values["reason"],
        review=_REVIEWS.get(form.values.get("review", "")),
        by=request.caller.name,
    )
    return Receipt(done.summary, warnings=done.warnings, entry=done.entry)


def _cease(request: LedgerRequest, form: Form) -> Receipt:
    values = form.values
    done = request.ledger.cease(
        values["index"], on=values["on"], reason=values["reason"], by=request.caller.name
    )
    return Receipt(done.summary, warnings=done.warnings, entry=done.entry)


def _status(request: LedgerRequest, form: Form) -> Receipt:
    ledger = request.ledger
    verb = {"hold": ledger.hold, "release": ledger.release, "indicative": ledger.indicative}[
        form.values["action"]
    ]
    done = verb(form.values["index"], reason=form.values["reason"], by=request.caller.name)
    return Receipt(str(done), links=[("/indices", "See the indices")])


def _controls_in_force(request: LedgerRequest) -> dict[str, Any]:
    controls = Desk(request.known).controls
    switches = {name: "on" if getattr(controls, name) else "off" for name in ("four_eyes",)}
    return typed({"hold_bp": controls.hold_bp}) | switches


def _set_controls(request: LedgerRequest, form: Form) -> Receipt:
    done = request.ledger.controls(
        hold_bp=form.parsed("hold_bp", number),
        four_eyes=_SWITCH.get(form.values.get("four_eyes", "")),
        reason=form.values["reason"],
        by=request.caller.name,
    )
    return Receipt(
        done.summary, warnings=done.warnings, entry=done.entry, links=[("/controls", "See the controls")]
    )


COMMANDS = {
    "/launch": Command(
        "Launch an index",
        "It starts at a close, and keeps its own copy of the rulebook.",
        [
            Input("rulebook", "Rulebook", "A built-in one.", widget="select", options=built_in_names()),
            Input("on", "On", "The close at which it starts.", True, "date"),
            Input("as", "Id", "Default: the rulebook's."),
            Input("base", "Base value", "Default: the rulebook's."),
            Input("currency", "Currency", "Default: the rulebook's."),
            _TOML,
            Input(
                "constituents", "Constituents", "One on each line.", widget="textarea", folded=True, wide=True
            ),
        ],
        _launch,
        "Launch",
        fill=_launch_defaults,
    ),
    "/amend": Command(
        "Amend an index",
        "It moves to another rulebook or edition, with no jump in its level.",
        [
            _INDEX,
            Input("to", "To the rulebook", "A built-in one.", widget="select", options=built_in_names()),
            Input("on", "On", "The day from whose open it applies.", True, "date"),
            Input("review", "Review", "Default: as the change needs.", widget="select", options=[*_REVIEWS]),
            REASON,
            _TOML,
        ],
        _amend,
        "Amend",
    ),
    "/cease": Command(
        "Cease an index",
        "Its last level is that of the close you name. Its history stays.",
        [_INDEX, Input("on", "On", "The day of its last close.", True, "date"), REASON],
        _cease,
        "Confirm and cease",
        preview=lambda request, form: request.ledger.preview_cease(
            form.values["index"], on=form.values["on"]
        ),
    ),
    "/status": Command(
        "Hold or release in real time",
        "Change an index's real-time status from the next beat, or declare it indicative.",
        [_INDEX, Input("action", "Action", "", True, "select", ("hold", "release", "indicative")), REASON],
        _status,
        "Change the status",
    ),
    "/controls": Command(
        "Controls",
        "What holds an index back from publication, and who must agree.",
        [
            Input(
                "hold_bp",
                "Hold from, in basis points",
                "The impact at which a finding holds an index.",
            ),
            Input(
                "four_eyes",
                "Four eyes",
                "A second person approves changes.",
                widget="select",
                options=[*_SWITCH],
            ),
            REASON,
        ],
        _set_controls,
        "Change the controls",
        fill=_controls_in_force,
        template="desk/controls",
        context={"desk": Desk},
    ),
}
for _path, _command in COMMANDS.items():
    add_command(router, _path, _command)


@router.get("/manage")
def manage(request: PresentRequest) -> Response:
    return request.page("desk/manage", groups={"Indices and the desk": COMMANDS, "Mending": mending.COMMANDS})
