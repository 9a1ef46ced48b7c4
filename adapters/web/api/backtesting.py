"""The route that runs rulebooks over the ledger's history, and records nothing."""

from __future__ import annotations

from typing import Annotated, Any, Literal

import attrs
from fastapi import Query
from fastapi.responses import Response
from pydantic import Field

from groundrules.adapters.export.backtest_files import FACTSHEET, files_of
from groundrules.adapters.python.ledger import Ledger
from groundrules.application.backtesting.results import SimulatedIndex, YearlyReturn
from groundrules.application.checks.findings import Finding
from ..requests.context import CurrentRequest
from ..requests.rulebooks import designs_named
from ..widgets.tables import download, zip_response
from .answers import answer, gives
from .router import api_router
from .verb_routes import Terms, body_of

router = api_router("Backtesting")

_NAMES: tuple[Any, Any] = list[str], Field([], description="Names of built-in rulebooks and of examples.")
_TOML = str | None, Field(None, description="The text of one more rulebook. It may extend a built-in.")
_FORMAT = Query(description="html is the factsheet. zip has that, and the levels and changes as CSV.")


@attrs.frozen
class BacktestSummary:
    """Each index's statistics, with what may make them wrong."""

    indices: list[SimulatedIndex]
    yearly_returns: list[YearlyReturn]
    held_days: int
    findings: list[Finding]
    warnings: list[str]


@router.post("/backtest", responses=gives(BacktestSummary, also="text/html"))
def backtest(
    request: CurrentRequest,
    terms: Annotated[Terms, body_of(Ledger.backtest, rulebooks=_NAMES, toml=_TOML)],
    format: Annotated[Literal["json", "html", "zip"], _FORMAT] = "json",
) -> Response:
    """Run rulebooks over the facts on record. Nothing is recorded."""
    result = request.ledger.backtest(*designs_named(terms.pop("rulebooks"), terms.pop("toml")), **terms)
    if format == "html":
        return download(FACTSHEET, files_of(result)[FACTSHEET])
    if format == "zip":
        return zip_response(files_of(result), "backtest")
    return answer(
        BacktestSummary(result, result.yearly_returns, result.held_days, result.findings, result.warnings)
    )
