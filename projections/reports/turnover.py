"""How much of each index changed hands at each open, from the decisions on record."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from datetime import date
from itertools import groupby
from typing import NamedTuple

from groundrules.domain.events import decisions
from groundrules.domain.events.publication import CorrectedForward
from ..audit.attribution import lines_of
from ..index_state.holdings import FamilyHoldings, fold_to
from ..read_model.as_known import KnownLedger


class Rebalance(NamedTuple):
    """One open at which an index changed, or was reviewed."""

    day: date
    index_id: str
    turnover: float
    """Half the sum of the changes in weight, from the close before."""
    review: decisions.ReviewHeld | None


def rebalances(known: KnownLedger, family: str, close: date, last: date) -> Iterator[Rebalance]:
    """Those after one close, up to a later day."""
    holdings = fold_to(known, family, close, "close")
    phases = known.phases(family, close, last)
    ahead = (phase for phase in phases if phase.day > close or phase.phase == "correction")
    carried: dict[str, dict[str, float]] = {}
    # A month at a time, so that a long period is never all in memory.
    for _, month in groupby(ahead, lambda phase: phase.day.month):
        pending = []
        for envelope in known.envelopes(family, list(month)):
            pending.append(event := envelope.open())
            if isinstance(event, CorrectedForward):
                carried = {index: _weights(holdings, index) for index in event.changes} | carried
            elif isinstance(event, decisions.DayOpened):
                review = next((each for each in pending if isinstance(each, decisions.ReviewHeld)), None)
                moving = (
                    e
                    for e in pending
                    if isinstance(e, decisions.MembershipChange | decisions.HoldingsAdjusted)
                )
                changed = {*(each.index for each in moving), *(holdings.closings if review else ())}
                before = {index: _weights(holdings, index) for index in changed} | carried
                holdings.evolve_all(pending)
                pending, carried = [], {}
                for index, was in sorted(before.items()):
                    yield Rebalance(event.day, index, _turnover(was, _weights(holdings, index)), review)
                continue
            if isinstance(event, decisions.DayClosed | CorrectedForward):
                holdings.evolve_all(pending)
                pending = []


def _weights(holdings: FamilyHoldings, index: str) -> dict[str, float]:
    values = {security: line.value for security, line in lines_of(holdings, index).items()}
    whole = math.fsum(values.values())
    return {security: value / whole for security, value in values.items()} if whole else {}


def _turnover(was: Mapping[str, float], now: Mapping[str, float]) -> float:
    moved = math.fsum(abs(now.get(line, 0) - was.get(line, 0)) for line in was.keys() | now.keys())
    # A split moves weights only by floating-point noise.
    return round(moved / 2, 12)
