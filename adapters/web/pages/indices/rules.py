"""The built-in rulebooks, and our own statement of each rule that an index follows."""

from __future__ import annotations

import re
from datetime import date

from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.adapters.rulebooks.built_ins import example_names
from groundrules.adapters.rulebooks.clauses import statements
from groundrules.adapters.web.requests.context import CurrentRequest
from groundrules.adapters.web.widgets.tables import Column, fixed, respond
from groundrules.domain.rulebook.groups import family_of
from groundrules.projections.index_state.moments import parse_when

router = APIRouter()


@router.get("/rulebooks")
def rulebooks(request: CurrentRequest) -> Response:
    columns = [
        Column("name", "Name", link=lambda row: request.here(name=row.name)),
        Column("title", "Title", "wrap"),
        Column("parent", "Parent series", link=lambda row: request.here(name=row.parent), minor=True),
        Column("currency", "Currency", minor=True),
        Column("indices", "Indices", "whole", minor=True),
    ]
    name = request.get("name")
    table, text = fixed(request.ledger.rulebooks(), columns), name and request.ledger.rulebooks(name)
    return respond(
        request, "indices/rulebooks", table, "rulebooks", name=name, text=text, examples=example_names()
    )


@router.get("/indices/{index}/rules")
def rules(request: CurrentRequest, index: str) -> Response:
    """An index of a series that has yet to start, as a preview may name, has its series' rules."""
    request.known.expand([family_of(index)])
    day = date.fromordinal(parse_when(request.at).toordinal()) if request.at else date.max
    rulebook = request.known.rulebook(family_of(index), day)
    stated = dict(sorted(statements(rulebook).items(), key=lambda pair: _place(pair[0])))
    return request.page("indices/rules", index=index, rulebook=rulebook, statements=stated)


def _place(rule: str) -> tuple[bool, list[int]]:
    """Numbered clauses come first, in their order."""
    return not rule[:1].isdigit(), [int(part) for part in re.findall("[0-9]{1,9}", rule)]
