"""The findings of the checks, each with its evidence and its cures as forms that are filled in."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

import attrs
from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.adapters.output.charts import Chart, Series, chart
from groundrules.adapters.output.columns import DATE, Column
from groundrules.adapters.web.requests.context import LedgerRequest, PresentRequest
from groundrules.adapters.web.requests.filters import country
from groundrules.adapters.web.requests.work import replayed
from groundrules.adapters.web.widgets.evidence import closes_chart
from groundrules.adapters.web.widgets.tables import paged, respond
from groundrules.application.checks.findings import Finding
from groundrules.domain.errors import NotFoundError
from groundrules.domain.facts import Fact
from groundrules.projections.console.quotes import closes, rates_of
from groundrules.projections.console.securities import facts_naming
from groundrules.projections.index_state.moments import parse_date
from groundrules.projections.read_model.journal import entry_at
from groundrules.projections.read_model.queries import facts_with_ids

router = APIRouter()

# The closes that a finding's chart shows: enough to see how the line usually moves, and whether it came back.
_BEFORE, _AFTER = timedelta(42), timedelta(14)
_RECENT = timedelta(31)
_MOST_FACTS = 4


@attrs.frozen
class Case:
    """A finding, with what an operator needs in order to judge it and to mend it."""

    finding: Finding
    subject: str
    name: str | None
    """The security's name, which may be empty. None for a finding that is about no security."""
    impacts: list[tuple[str, float]]
    chart: Chart | None
    facts: list[Fact]
    entry: int | None
    """The entry that recorded the close or rate of that day."""


def cases(request: LedgerRequest, findings: Sequence[Finding]) -> list[Case]:
    """Gather the evidence for each finding."""
    names = dict.fromkeys(request.known.security_ids(), "") | request.known.names() if findings else {}
    return [
        _case(request, finding, names.get(finding.security) if finding.about == "security" else None)
        for finding in findings
    ]


def _case(request: LedgerRequest, finding: Finding, name: str | None) -> Case:
    known, day, security = request.known, finding.date, finding.security
    start, end = day - _BEFORE, day + _AFTER
    facts = facts_with_ids(known, finding.facts)
    drawing, positions = None, []
    if name is not None:
        facts |= {fact.id: fact for fact in facts_naming(known, security) if start <= fact.day <= end}
        quoted = closes(known, [security], start, end)[0]
        drawing = closes_chart(
            request, f"The closes of {security} around {day}", quoted, [*facts.values()], day
        )
        positions = [row.position for row in quoted if row.date == day]
    elif finding.about == "currency" and (rates := rates_of(known, security, start, end)):
        line = Series(rates[0].pair, "main", [(row.date, row.rate) for row in rates])
        drawing = chart(f"{line.name} around {day}", [line], cursor=day)
        positions = [row.position for row in rates if row.date == day]
    return Case(
        finding,
        _subject(finding),
        name,
        sorted(finding.impacts.items(), key=lambda pair: -pair[1]) if finding.is_sized else [],
        drawing,
        sorted(facts.values(), key=lambda fact: abs(fact.day - day))[:_MOST_FACTS],
        entry_at(known, positions[0]) if positions and not finding.facts else None,
    )


def _subject(finding: Finding) -> str:
    return country(finding.security) if finding.about == "country" else finding.security or "The whole day"


def finding_with_id(request: LedgerRequest, finding_id: str) -> Finding:
    """The finding with this id. An id starts with its finding's day, so only that day is checked."""
    try:
        day = date.fromisoformat(finding_id[: len("2024-06-10")])
    except ValueError:
        raise NotFoundError(f"{finding_id} is not the id of a finding. The checks list those.") from None
    for finding in request.ledger.check(start=day, end=day, acknowledged=True, all=True):
        if finding.id == finding_id:
            return finding
    raise NotFoundError(f"The checks no longer find {finding_id}. Its data has probably been mended.")


@router.get("/finding")
def finding(request: PresentRequest) -> Response:
    """One finding, with its evidence and its cures."""
    return request.page(
        "desk/finding", case=cases(request, [finding_with_id(request, request.needed("id"))])[0]
    )


@router.get("/check")
def check(request: PresentRequest) -> Response:
    """The findings from a month before the last published day, unless another start is asked for."""
    published = min((row.last_day for row in request.ledger.indices() if not row.ended), default=None)
    start, which = (
        request.get("from"),
        request.get("which") or ("acknowledged" if request.get("acknowledged") else None),
    )
    first = None if start == "all" else parse_date(start) if start else published and published - _RECENT
    terms: dict[str, dict[str, Any]] = {
        "holding": {"holding": True},
        "acknowledged": {"acknowledged": True},
        "all": {"all": True},
    }
    asked = terms.get(which or "", {})
    findings = replayed(
        request, "Checking the data", lambda own: own.ledger.check(start=first, **asked), first, asked
    )

    def address(row: Finding) -> str:
        return request.link("/finding", id=row.id)

    columns = [
        DATE,
        Column("security", "About", link=address, value=_subject),
        Column("kind", "Kind", "tag"),
        Column("cause", "What looks wrong", "wrap", minor=True),
        Column("impact_bp", "Impact, bp", "level", minor=True, value=_size),
        Column("state", "State", "tag", address, value=_state),
    ]
    return respond(request, "desk/check", paged(request, findings, columns), "findings", first=first)


def _size(finding: Finding) -> float | None:
    return finding.impact_bp if finding.is_sized else None


def _state(finding: Finding) -> str:
    return "acknowledged" if finding.acknowledged else "holds" if finding.holds else "open"
