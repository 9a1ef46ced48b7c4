"""The built-in rulebooks, and our own statement of each rule that an index follows."""

from __future__ import annotations

import re
from datetime import date

from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.adapters.output import columns
from groundrules.adapters.rulebooks.built_ins import example_names
from groundrules.adapters.rulebooks.clauses import statements
from groundrules.adapters.web.requests.context import CurrentRequest
from groundrules.adapters.web.widgets.tables import fixed, linked, respond
from groundrules.domain.rulebook.groups import family_of
from groundrules.projections.index_state.moments import parse_when

router = APIRouter()


@router.get("/rulebooks")
def rulebooks(request: CurrentRequest) -> Response:
    """The list of built-in rulebooks, and the text of the one that `name` chooses."""
    shown = linked(
        columns.RULEBOOKS,
        name=lambda row: request.here(name=row.name),
        parent=lambda row: request.here(name=row.parent),
    )
    name = request.get("name")
    table, text = fixed(request, request.ledger.rulebooks(), shown), name and request.ledger.rulebooks(name)
    return respond(
        request, "indices/rulebooks", table, "rulebooks", name=name, text=text, examples=example_names()
    )


@router.get("/indices/{index}/rules")
def rules(request: CurrentRequest, index: str) -> Response:
    """The clauses that an index follows. One that has yet to start has those of its series."""
    request.known.expand([family_of(index)])
    day = date.fromordinal(parse_when(request.at).toordinal()) if request.at else date.max
    rulebook = request.known.rulebook(family_of(index), day)
    stated = dict(sorted(statements(rulebook).items(), key=lambda pair: _place(pair[0])))
    return request.page(
        "indices/rules", index=index, family=family_of(index), rulebook=rulebook, statements=stated
    )


def _place(rule: str) -> tuple[bool, list[int]]:
    """Numbered clauses come first, in their order."""
    return not rule[:1].isdigit(), [int(part) for part in re.findall("[0-9]{1,9}", rule)]
