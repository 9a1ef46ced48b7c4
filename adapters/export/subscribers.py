"""The valuation, constituent and notice files of one day."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from groundrules.domain import index_days
from groundrules.projections.audit.provenance import coming_review
from groundrules.projections.index_state import history
from groundrules.projections.index_state.identity import Identities
from groundrules.projections.index_state.moments import Moment
from groundrules.projections.index_state.snapshot import IndexSnapshot
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.queries import facts_after
from groundrules.projections.results import event_words
from groundrules.projections.results.answers import DayExplanation
from ..output.csv_and_json import to_csv
from .workbook import value_of

_DAYS_AHEAD = 5
_NOTICE = (
    "status", "effective", "index", "security", "name", "change", "rule", "cause", "detail", "price",
    "shares", "investability", "capping", "divisor_before", "divisor_after",
)  # fmt: skip


def valuation(state: IndexSnapshot, day: DayExplanation) -> str:
    closed = state.phase == "close"
    row = {
        "date": state.date,
        "index": state.index,
        "name": state.name,
        "currency": state.currency,
        "level": state.level,
        "previous_level": day.previous_level,
        "change": state.level / day.previous_level - 1 if day.previous_level else None,
        "total_return": state.total_return if closed else None,
        "net_return": state.net_return if closed else None,
        "divisor": state.divisor,
        "market_value": math.fsum(map(value_of, state.constituents)),
        "constituents": len(state.constituents),
        "phase": state.phase,
        "restated": bool(day.restatements),
    }
    return to_csv(list(row), [list(row.values())])


def constituents(state: IndexSnapshot) -> str:
    lines = state.constituents
    rows = zip(lines.to_tuples(), map(value_of, lines), strict=True)
    return to_csv(
        ["date", "index", *lines.columns, "market_value"],
        ((state.date, state.index, *row, value) for row, value in rows),
    )


def notice(known: KnownLedger, state: IndexSnapshot, moment: Moment, day: DayExplanation) -> str:
    names = known.names(state.date)
    rows = (
        {"index": state.index, "name": names.get(row["security"])} | row
        for row in (*_applied(known, day), *_announced(known, state, moment), *_scheduled(known, state))
    )
    return to_csv(_NOTICE, ([row.get(column) for column in _NOTICE] for row in rows))


def _applied(known: KnownLedger, day: DayExplanation) -> Iterator[dict[str, Any]]:
    causes = {cause.id: cause.words for cause in day.causes}
    for change in history.changes(known, [day.index], day.date, day.date).to_dicts():
        yield change | {"status": "applied", "effective": day.date, "detail": causes[change["cause"]]}


def _announced(known: KnownLedger, state: IndexSnapshot, moment: Moment) -> Iterator[dict[str, Any]]:
    """The coming review's moves. An announcement gives no joiner's group, so each group lists them all."""
    family = known.index(state.index).family
    coming = coming_review(known, family, moment)
    if coming is None:
        return
    held = {line.security for line in state.constituents}
    if known.rulebook(family, state.date).unit != "line":
        companies = Identities(known, state.date).companies
        held = {companies[line] for line in held}
    moves = [(unit, "joining", family) for unit in coming.joining]
    moves += [(unit, "leaving", state.index) for unit in coming.leaving if unit in held]
    for unit, change, index in moves:
        yield {
            "status": "indicative" if coming.indicative else "announced",
            "effective": coming.effective,
            "index": index,
            "security": unit,
            "change": change,
            "rule": coming.rule,
            "cause": coming.review,
            "detail": f"on the ranks of {coming.day}",
        }


def _scheduled(known: KnownLedger, state: IndexSnapshot) -> Iterator[dict[str, Any]]:
    """Facts to come that had been announced by the day, or state no announcement and are near."""
    held, identities = {line.security for line in state.constituents}, Identities(known, state.date)
    near = index_days.shift(state.date, _DAYS_AHEAD)
    for fact in facts_after(known, state.date):
        if fact.announced > state.date if fact.announced else fact.day > near:
            continue
        index = getattr(fact, "index", None)
        ours = index in (state.index, known.index(state.index).family)
        if ours or (index is None and not held.isdisjoint(map(identities.id_of, fact.securities))):
            yield {
                "status": "scheduled",
                "effective": fact.day,
                "security": identities.id_of(fact.security),
                "change": fact.kind,
                "cause": fact.id,
                "detail": event_words.describe(fact),
            }
