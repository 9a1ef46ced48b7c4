"""The commands that start, change and end an index, and the desk's controls."""

from __future__ import annotations

from datetime import date
from typing import Any

import attrs
from fastapi.responses import Response

from groundrules.adapters.python.ledger import Ledger
from groundrules.adapters.rulebooks.built_ins import example_names
from groundrules.adapters.web.requests.context import LedgerRequest, PresentRequest
from groundrules.adapters.web.requests.forms import Form, Input, inputs_of
from groundrules.adapters.web.requests.links import typed
from groundrules.adapters.web.requests.rulebooks import as_toml
from groundrules.adapters.web.widgets.commands import Command, Receipt, router_of, verb_command
from groundrules.domain.rulebook.groups import family_of
from groundrules.projections.read_model.desk import Desk
from . import mending

# It stands in for the path of a file, since no request may name one on the server.
_CONSTITUENTS = Input(
    "constituents",
    "Constituents",
    "Start with these securities. Put one on each line, by its id.",
    widget="textarea",
    folded=True,
    wide=True,
    suggests="securities",
    keyword="constituents",
    parse=str.splitlines,
)
_ACTION = Input("action", "Action", required=True, widget="select", options=("hold", "release", "indicative"))


def _launch_defaults(request: LedgerRequest) -> dict[str, Any]:
    """The first day with closes, and the text of the example rulebook that the address names."""
    example = request.get("example")
    toml = example and f'id = "{example}"\n{request.ledger.rulebooks(example)}'
    return typed({"on": request.ledger.priced_days()[0], "toml": toml})


def _own_rules(request: LedgerRequest) -> dict[str, Any]:
    """The latest rules of the index that the address names, unless it names others to move to."""
    family = family_of(request.get("index") or "")
    if request.get("to") or family not in request.launches:
        return {}
    return {"toml": as_toml(request.known.rulebook(family, date.max))}


def _change_status(request: LedgerRequest, form: Form) -> Receipt:
    terms = form.terms()
    done = request.call(form.values["action"], terms)
    return Receipt(str(done), links=[("/indices", "See the indices")])


COMMANDS = [
    verb_command(
        "launch",
        "Launch an index",
        "It starts at a close, and keeps its own copy of the rulebook.",
        "Launch",
        [*inputs_of(Ledger.launch, folded=["despite"]), _CONSTITUENTS],
        fill=_launch_defaults,
        context={"examples": example_names()},
    ),
    verb_command(
        "amend",
        "Amend an index",
        "It moves to another rulebook, with no jump in its level.",
        "Amend",
        fill=_own_rules,
    ),
    verb_command(
        "cease",
        "Cease an index",
        "Its last level is that of the close you name. Its history stays.",
        "Confirm and cease",
    ),
    Command(
        "/status",
        "Hold or release in real time",
        "Change an index's real-time status from the next beat, or declare it indicative.",
        [*inputs_of(Ledger.hold, "reason"), _ACTION, *inputs_of(Ledger.hold, "index")],
        _change_status,
        "Change the status",
    ),
    verb_command(
        "controls",
        "Controls",
        "What holds an index back from publication, and who must agree.",
        "Change the controls",
        inputs=[
            attrs.evolve(each, required=each.name == "reason")
            for each in inputs_of(Ledger.controls, "known_at")
        ],
        fill=lambda request: typed(attrs.asdict(Desk(request.known).controls)),
        template="desk/controls",
        context={"desk": Desk},
        open_to_auditors=True,
    ),
]
router = router_of(*COMMANDS)


@router.get("/manage")
def manage(request: PresentRequest) -> Response:
    """The list of commands that have no place on another page."""
    request.require_operator()
    return request.page("desk/manage", groups={"Indices and the desk": COMMANDS, "Mending": mending.COMMANDS})
