"""Today: can the indices be published, and if not, what must be done first?"""

from __future__ import annotations

from collections import defaultdict
from datetime import date

import attrs
from fastapi.responses import Response

from groundrules.adapters.databases.addresses import describe
from groundrules.adapters.web.requests.context import CurrentRequest, LedgerRequest
from groundrules.adapters.web.requests.forms import Form
from groundrules.adapters.web.requests.work import replayed
from groundrules.adapters.web.widgets.commands import Command, Receipt, router_of
from groundrules.application.checks.arrivals import Arrivals, arrivals
from groundrules.application.publishing.holds import FAULT, FINDING, GAP, Hold
from groundrules.application.publishing.results import HELD, PUBLISHED, Outcome, RunResult
from groundrules.domain import index_days
from groundrules.domain.facts import KINDS, Fact
from groundrules.domain.rulebook.groups import family_of
from groundrules.domain.wording import counted
from groundrules.projections.console.desk import last_change
from groundrules.projections.console.facts import list_facts
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.desk import Desk
from groundrules.projections.read_model.queries import facts_with_ids
from ..indices.overview import overview
from .findings import cases
from .publishing import as_shown, dry_run, publishing_form

_MOST_HOLDS = 8
_MOST_FACTS = 6


@attrs.frozen
class Standing:
    """What publishing would do now, and what has arrived for the day in question."""

    change: int
    result: RunResult
    day: date
    arrivals: Arrivals


def _standing(request: LedgerRequest) -> Standing:
    change, result = last_change(request.known), dry_run(request)
    last_priced = request.ledger.priced_days()[1] or index_days.EARLIEST
    published = max(filter(None, map(request.known.last_day, result.families)), default=date.min)
    held = [hold.date for hold in result.holds if hold.date > published]
    if held:
        day = min(held)
    elif result.days or result.through is None or last_priced > result.through:
        day = index_days.on_or_before(last_priced)
    else:
        day = index_days.shift(result.through, 1)
    return Standing(change, result, day, arrivals(request.known, day))


def _load_demo(request: LedgerRequest, _: Form) -> Receipt:
    indices = counted(len(request.call("demo", {})), "index", "indices")
    left = "Its last day waits to be published, and one of its closes is wrong. Today shows which."
    return Receipt(f"Recorded an invented market, with {indices}.", [left])


router = router_of(
    Command(
        "/demo",
        "Load the demo",
        "It fills an empty ledger with an invented market.",
        [],
        _load_demo,
        "Load it",
    )
)


@router.get("/")
def today(request: CurrentRequest) -> Response:
    """The day's state. It has no past, so someone who is looking back gets the indices as known then."""
    if request.known_at or request.get("format"):
        return overview(request)
    known = request.known
    if not request.ledger.launches():
        location, priced = describe(request.pool.location), request.ledger.priced_days()
        return request.page(
            "desk/start", location=location, securities=len(known.security_ids()), priced=priced
        )
    standing = replayed(request, "Checking the day", _standing)
    result = standing.result
    findings = sorted(
        (hold for hold in result.holds if hold.kind == FINDING), key=lambda hold: -(hold.impact_bp or 0)
    )
    facts = sorted(
        list_facts(known, start=standing.day, end=standing.day)[0], key=lambda f: _is_routine(f.kind)
    )
    desk, stops = Desk(known), [hold for hold in result.holds if hold.kind in (FAULT, GAP)]
    return request.page(
        "desk/today",
        day=standing.day,
        result=result,
        form=publishing_form({}),
        shown=as_shown(standing.change, result),
        ready=[row for row in result.outcomes if row.status == PUBLISHED],
        held=[row for row in result.outcomes if row.status == HELD],
        doubted=[row for row in result.outcomes if row.through and request.doubts(row.index, row.through)],
        boards=_by_launch(result),
        names={index: row.name for index, row in known.indices.items()},
        findings=findings,
        cases=cases(
            request, [attrs.evolve(h.finding, impacts=h.impacts) for h in findings[:_MOST_HOLDS] if h.finding]
        ),
        stops=stops,
        facts_in={hold.id: _facts_behind(known, hold) for hold in stops},
        holding_entries={
            w.entry for hold in result.holds for f in hold.families for w in desk.holding(f, hold.date)
        },
        last_priced=request.ledger.priced_days()[1],
        ended={row.index for row in request.ledger.indices() if row.ended},
        arrivals=standing.arrivals,
        facts=facts,
        most_facts=_MOST_FACTS,
        desk=desk,
    )


def _facts_behind(known: KnownLedger, hold: Hold) -> list[Fact]:
    """The facts that a hold offers to cancel."""
    named = {cure.arguments["event_id"] for cure in hold.cures if "event_id" in cure.arguments}
    return list(facts_with_ids(known, named).values())


def _is_routine(kind: str) -> bool:
    return kind in KINDS and KINDS[kind].ROUTINE


def _by_launch(result: RunResult) -> dict[str | None, list[Outcome]]:
    """The whole indices under None, and the parts of each series under its id. Those held come first."""
    boards: dict[str | None, list[Outcome]] = defaultdict(list, {None: []})
    for row in sorted(result.outcomes, key=lambda row: row.status != HELD):
        boards[family_of(row.index) if "." in row.index else None].append(row)
    return boards
