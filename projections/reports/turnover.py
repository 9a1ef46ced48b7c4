"""How much of each index changed hands at each open, from the decisions on record."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from groundrules.domain.causes import is_review
from groundrules.domain.event import Event
from groundrules.domain.events import decisions
from ..audit.attribution import lines_of
from ..index_state.holdings import FamilyHoldings, fold_to
from ..read_model.as_known import KnownLedger

_CHANGES = (decisions.MembershipChange, decisions.HoldingsAdjusted)


class Rebalance(NamedTuple):
    """One open at which an index changed, or was reviewed."""

    day: date
    index_id: str
    turnover: float
    """Half the sum of the changes in weight, from the close before."""
    review: tuple[str, str] | None
    """The id and the clause of the review that took effect, if one did."""


def rebalances(known: KnownLedger, family: str, close: date, last: date) -> Iterator[Rebalance]:
    """Those after one close, up to a later day."""
    holdings = fold_to(known, family, close, "close")
    phases = [
        each for each in known.phases(family, close, last) if each.day > close or each.phase == "correction"
    ]
    before: dict[str, dict[str, float]] = {}
    for phase in phases:
        events = [envelope.open() for envelope in known.envelopes(family, [phase])]
        review = next(_reviews(events), None)
        # A forward correction's trades are made at the next open.
        if phase.phase != "close":
            changed = {each.index for each in events if isinstance(each, _CHANGES)}
            everything = holdings.closings if review or phase.phase == "correction" else ()
            before = {index: _weights(holdings, index) for index in {*changed, *everything}} | before
        holdings.evolve_all(events)
        if phase.phase == "open":
            for index, was in sorted(before.items()):
                yield Rebalance(phase.day, index, _turnover(was, _weights(holdings, index)), review)
            before = {}


def _reviews(events: Sequence[Event]) -> Iterator[tuple[str, str]]:
    """An index that holds all that is eligible selects nobody, so its review shows only in its factors."""
    yield from ((each.review, each.rule) for each in events if isinstance(each, decisions.ReviewHeld))
    steps = (
        step for each in events if isinstance(each, decisions.HoldingsAdjusted) for step in each.adjustments
    )
    yield from ((step.cause, step.rule) for step in steps if is_review(step.cause))


def _weights(holdings: FamilyHoldings, index: str) -> dict[str, float]:
    values = {security: line.value for security, line in lines_of(holdings, index).items()}
    whole = math.fsum(values.values())
    return {security: value / whole for security, value in values.items()} if whole else {}


def _turnover(was: Mapping[str, float], now: Mapping[str, float]) -> float:
    moved = math.fsum(abs(now.get(line, 0) - was.get(line, 0)) for line in was.keys() | now.keys())
    # A split moves weights only by floating-point noise.
    return round(moved / 2, 12)
