"""Routes that launch and amend indices, and publish their days."""

from __future__ import annotations

from typing import Annotated

from fastapi.responses import Response
from pydantic import Field

from groundrules.adapters.python.ledger import Ledger
from groundrules.application.analysis.preview import Preview
from groundrules.application.lifecycle.amend import Amended
from groundrules.application.lifecycle.cease import Ceasing
from groundrules.application.lifecycle.launch import Launch
from groundrules.application.lifecycle.rules_preview import RulesPreview
from groundrules.application.publishing.run import RunResult
from ..requests.context import CurrentRequest
from ..requests.rulebooks import take_rulebook
from .answers import answer, gives
from .router import api_router
from .verb_routes import Terms, body_of, post

router = api_router("Publishing")

post(router, "/publish", Ledger.publish, RunResult)
post(router, "/cease", Ledger.cease, Ceasing)
post(router, "/preview/cease", Ledger.preview_cease, Preview)
post(router, "/run", Ledger.run, RunResult)

_NAME = str | None, Field(None, description="The name of a built-in rulebook.")
_TOML = (
    str | None,
    Field(None, description="A rulebook's text, in place of a name. It may extend a built-in."),
)
_CONSTITUENTS = (
    list[str] | dict[str, float | None] | None,
    Field(None, description="Securities, or securities with their capping factors."),
)
LaunchTerms = Annotated[Terms, body_of(Ledger.launch, rulebook=_NAME, toml=_TOML, constituents=_CONSTITUENTS)]
AmendTerms = Annotated[Terms, body_of(Ledger.amend, to=_NAME, toml=_TOML)]
LaunchPreviewTerms = Annotated[
    Terms, body_of(Ledger.preview_launch, rulebook=_NAME, toml=_TOML, constituents=_CONSTITUENTS)
]
AmendPreviewTerms = Annotated[Terms, body_of(Ledger.preview_amend, to=_NAME, toml=_TOML)]


@router.post("/launch", responses=gives(Launch))
def launch(request: CurrentRequest, terms: LaunchTerms) -> Response:
    """Start an index at a close."""
    rulebook = take_rulebook(terms, "rulebook")
    return answer(request.ledger.launch(rulebook, **terms))


@router.post("/amend", responses=gives(Amended))
def amend(request: CurrentRequest, terms: AmendTerms) -> Response:
    """Move an index to another rulebook. The answer has the amendment's `id`, which `cancel` takes."""
    rulebook = take_rulebook(terms, "to")
    return answer(request.ledger.amend(to=rulebook, **terms))


@router.post("/preview/launch", responses=gives(RulesPreview))
def preview_launch(request: CurrentRequest, terms: LaunchPreviewTerms) -> Response:
    """The constituents and weights that a launch would give. Nothing is recorded."""
    rulebook = take_rulebook(terms, "rulebook")
    return answer(request.ledger.preview_launch(rulebook, **terms))


@router.post("/preview/amend", responses=gives(RulesPreview))
def preview_amend(request: CurrentRequest, terms: AmendPreviewTerms) -> Response:
    """The constituents, weights and changes that an amendment would give. Nothing is recorded."""
    rulebook = take_rulebook(terms, "to")
    return answer(request.ledger.preview_amend(to=rulebook, **terms))
