"""How much of each index changed hands at each open, worked out from its decisions."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from groundrules.domain import index_days
from groundrules.domain.causes import is_review
from groundrules.domain.event import Event
from groundrules.domain.events import decisions
from groundrules.domain.events.publication import CorrectedForward
from ..index_state.holdings import FamilyHoldings, fold_to
from ..read_model.as_known import KnownLedger
from .statistics import per_year

_ALL_OTHERS = ""
"""Stands for the lines that an open leaves alone. No security has an empty id."""


class Rebalance(NamedTuple):
    """One open at which an index changed, or was reviewed."""

    day: date
    index_id: str
    turnover: float
    """Half the sum of the changes in weight, from the close before."""
    review: tuple[str, str] | None
    """The id and the clause of the review that took effect, if one did."""


class TurnoverMeter:
    """Follows one launch's decisions, and measures each open.

    It values only the lines that an open changes. The weights of all the others move in proportion, so
    they count as one. That keeps a broad index, which changes a little every day, quick to measure.
    """

    def __init__(self, holdings: FamilyHoldings) -> None:
        """`holdings` is the launch at the close before the first decisions that it will be given."""
        self._holdings = holdings
        self._last_close: Event | None = None
        """A close that is not applied yet. Most are replaced by the next before any price is needed."""
        self._before_correction: dict[str, dict[str, float]] = {}

    @property
    def holdings(self) -> FamilyHoldings:
        """The launch after all the decisions so far."""
        if self._last_close is not None:
            self._holdings.evolve(self._last_close)
            self._last_close = None
        return self._holdings

    def take(self, events: Sequence[Event]) -> list[Rebalance]:
        """Take in the decisions of an opening, close or forward correction. Only an opening gives any."""
        *earlier, last = events
        if isinstance(last, decisions.DayOpened):
            return self._open(last.day, events) if earlier or self._before_correction else []
        if isinstance(last, CorrectedForward):
            # Its trades are made at the next open, and may touch any line.
            self._before_correction = self._before_correction or self._at_close(self.holdings.holdings)
            self.holdings.evolve_all(events)
        else:
            self._holdings.evolve_all(earlier)
            self._last_close = last
        return []

    def _open(self, day: date, events: Sequence[Event]) -> list[Rebalance]:
        holdings, review = self.holdings, next(_reviews(events), None)
        changed = {index: set[str]() for index in holdings.closings if review} | _changed_lines(events)
        corrected, self._before_correction = self._before_correction, {}
        before = self._at_close(changed) | corrected
        holdings.evolve_all(events)
        rebalances = []
        for index, was in sorted(before.items()):
            lines = holdings.holdings.get(index, ()) if index in corrected else changed[index]
            now = self._weights(index, lines, holdings.openings.get(index))
            moved = math.fsum(abs(now.get(line, 0) - was.get(line, 0)) for line in was.keys() | now.keys())
            # A split moves weights only by floating-point noise.
            rebalances.append(Rebalance(day, index, round(moved / 2, 12), review))
        return rebalances

    def _at_close(self, lines: Mapping[str, Iterable[str]]) -> dict[str, dict[str, float]]:
        closings = self.holdings.closings
        return {index: self._weights(index, each, closings.get(index)) for index, each in lines.items()}

    def _weights(
        self, index: str, securities: Iterable[str], figures: decisions.Closing | decisions.Opening | None
    ) -> dict[str, float]:
        """The weights of those of these lines that are held, and of all the others together."""
        if figures is None or not figures.divisor or not figures.level:
            return {}
        fold, whole = self.holdings, figures.level * figures.divisor
        held, weights = fold.holdings.get(index, {}), {}
        for security in filter(held.__contains__, securities):
            _, currency, shares, investability, capping = held[security]
            weights[security] = (
                fold.prices[security] * fold.rates[currency] * shares * investability * capping / whole
            )
        return weights | {_ALL_OTHERS: 1 - math.fsum(weights.values())}


def rebalances(known: KnownLedger, family: str, close: date, last: date) -> Iterator[Rebalance]:
    """Those on record after one close, up to a later day."""
    meter = TurnoverMeter(fold_to(known, family, close, "close"))
    for phase in known.phases(family, close, last):
        if phase.day > close or phase.phase == "correction":
            yield from meter.take([envelope.open() for envelope in known.envelopes(family, [phase])])


def turnover_in_last_year(known: KnownLedger, index: str, last: date) -> float | None:
    """An index's turnover in the year up to a close, or as a yearly rate if it is younger than that.

    Its whole life would take longer to measure the older it grew.
    """
    row = known.index(index)
    first = max(row.started, index_days.on_or_before(last - timedelta(days=365)))
    opens = (each for each in rebalances(known, row.family, first, last) if each.index_id == index)
    return per_year(math.fsum(each.turnover for each in opens), first, last)


def _changed_lines(events: Sequence[Event]) -> dict[str, set[str]]:
    changed = defaultdict(set)
    for event in events:
        if isinstance(event, decisions.MembershipChange):
            changed[event.index].add(event.holding.security)
        elif isinstance(event, decisions.HoldingsAdjusted):
            changed[event.index].update(step.security for step in event.adjustments)
    return changed


def _reviews(events: Sequence[Event]) -> Iterator[tuple[str, str]]:
    """An index that holds all that is eligible selects nobody, so its review shows only in its factors."""
    yield from ((each.review, each.rule) for each in events if isinstance(each, decisions.ReviewHeld))
    steps = (
        step for each in events if isinstance(each, decisions.HoldingsAdjusted) for step in each.adjustments
    )
    yield from ((step.cause, step.rule) for step in steps if is_review(step.cause))
