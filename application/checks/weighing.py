"""Weighs findings by each index's own weights, as a replay opens and closes its days."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date

import numpy as np

from groundrules.domain.arrays import Floats
from groundrules.domain.events.decisions import Decision, ReferencePricesUsed
from groundrules.domain.index.aggregate import IndexAggregate
from ..calculation.replay import Replay
from .findings import DRIFT, Exposure, Finding
from .impact import WHOLE, Holdings, Indices, rounded_bp
from .index_findings import index_findings
from .seats import Eve, Exposed, Seat, natures_that_decide, seats_at_close, seats_of_vanished_lines

_REWEIGHTED = 1.15
"""A line whose value changes by this factor overnight has taken up a new figure. It is a judgement."""
_GROSS_BP = 50
"""A finding of this size on the whole market bears on every day that its figure is in force."""
_IN_A_CLOSE = ("price", "rate", "unknown")
"""The natures of exposure that spoil a launch's base, even if the figure does not stay in force."""

Decisions = Mapping[str, Sequence[Decision]]


class Weighing:
    """Call `before_open`, `at_open` and `at_close` as a replay steps through each day.

    The last two give each launch's id with each finding that bears on it, weighed for that launch and day.
    """

    def __init__(self, findings: Iterable[Finding], hold_bp: float) -> None:
        self._hold_bp = hold_bp
        self._on_day: dict[date, list[Exposed]] = defaultdict(list)
        self._lasting: list[Exposed] = []
        self._lasting_by_security: dict[str, list[Exposed]] = defaultdict(list)
        for finding in findings:
            for exposure in finding.exposures:
                self._on_day[exposure.day].append((finding, exposure))
                if exposure.until is not None:
                    self._lasting.append((finding, exposure))
                    for name in exposure.errors:
                        self._lasting_by_security[name].append((finding, exposure))
        self._gross = [each for each in self._lasting if _is_gross(*each)]
        self._natures = {exposure.nature for _, exposure in self._lasting}
        self._before: dict[str, Holdings] = {}
        self._eves: dict[str, Eve] = {}

    def before_open(self, replay: Replay) -> None:
        """Note each launch's holdings at the last close, if a finding may bear on the next day."""
        is_needed = replay.next_day in self._on_day or any(
            exposure.is_in_force(replay.closed) and exposure.nature != "income"
            for _, exposure in self._lasting
        )
        self._before = {family: _holdings(replay, family) for family in replay.aggregates if is_needed}
        launches = replay.aggregates.items() if self._lasting else ()
        self._eves = {family: Eve(aggregate) for family, aggregate in launches}

    def at_open(self, replay: Replay, opened: Decisions) -> Iterator[tuple[str, Finding]]:
        """The findings that bear on the day just opened."""
        day, eve = replay.next_day, replay.closed
        yield from index_findings(opened)
        for family, aggregate in replay.aggregates.items():
            impacts, seats = {}, {}
            if family in self._before:
                indices = _indices(replay, family, self._before[family])
                taken_up = self._lasting if indices.is_launch else self._of_reweighted_lines(indices)
                exposed = [
                    *self._on_day.get(day, ()),
                    *_in_force(taken_up, eve),
                    *(each for each in _in_force(self._gross, day) if each[1].day < day),
                ]
                impacts = _impacts(indices, exposed, day)
            if family in self._eves:
                view, made = replay.view(family), opened.get(family, ())
                if in_weights := list(self._at_reference_closes(made)):
                    for finding, sizes in _impacts(_indices(replay, family), in_weights, day).items():
                        impacts[finding] = np.maximum(sizes, impacts.get(finding, sizes))
                seats = dict(seats_of_vanished_lines(aggregate, view, self._on_day.get(day, ())))
                if not self._natures.isdisjoint(natures_that_decide(aggregate.rulebook)):
                    seats |= self._eves[family].seats_at_open(aggregate, view, self._lasting)
            yield from ((family, each) for each in self._weighed(aggregate, impacts, seats))

    def at_close(self, replay: Replay, closed: Decisions) -> Iterator[tuple[str, Finding]]:
        """The further findings that bear on the close just made, if it launches or ranks for a review."""
        day = replay.closed
        yield from index_findings(closed)
        for family, aggregate in replay.aggregates.items() if self._on_day else ():
            impacts = {}
            if aggregate.state.launch.day == day:
                exposed = [each for each in self._on_day.get(day, ()) if each[1].nature in _IN_A_CLOSE]
                impacts = _impacts(_indices(replay, family), [*exposed, *_in_force(self._lasting, day)], None)
            seats = dict(
                seats_at_close(aggregate, replay.view(family), closed.get(family, ()), self._lasting)
            )
            yield from ((family, each) for each in self._weighed(aggregate, impacts, seats))

    def after_the_end(self, replay: Replay) -> Iterator[tuple[date, Finding]]:
        """The findings of days to come, each with its day, weighed by the last close's weights."""
        for family, aggregate in replay.aggregates.items():
            indices = _indices(replay, family)
            for day, exposed in self._on_day.items():
                if day > replay.closed:
                    impacts = _impacts(indices, exposed, day)
                    yield from ((day, each) for each in self._weighed(aggregate, impacts, {}))

    def _at_reference_closes(self, made: Sequence[Decision]) -> Iterator[Exposed]:
        """The doubtful closes at which today's weights were worked out. Each misplaces its line's weight."""
        for close in {each.reference for each in made if type(each) is ReferencePricesUsed}:
            for finding, exposure in _in_force(self._lasting, close):
                if exposure.nature == "price":
                    errors = {name: DRIFT * error for name, error in exposure.errors.items()}
                    yield finding, Exposure(made[0].day, "price", errors)

    def _of_reweighted_lines(self, indices: Indices) -> list[Exposed]:
        before, after = indices.before.values, indices.after.values
        lines = ((after > before * _REWEIGHTED) | (before > after * _REWEIGHTED)).nonzero()[0].tolist()
        names = indices.market.lines.ids
        return [each for line in lines for each in self._lasting_by_security.get(names[line], ())]

    def _weighed(
        self, aggregate: IndexAggregate, impacts: Mapping[Finding, Floats], seats: Mapping[Finding, Seat]
    ) -> Iterator[Finding]:
        """Each finding that has an impact on one of a launch's indices, or puts a seat in one at stake."""
        for finding in {**impacts, **seats}:
            sizes = impacts[finding].tolist() if finding in impacts else [0.0] * len(aggregate.indices)
            seat, by_index, held = seats.get(finding), {}, []
            for index, size in zip(aggregate.indices, map(rounded_bp, sizes), strict=True):
                has_seat = seat is not None and (index.group is None or index.group in seat.groups)
                if size or has_seat:
                    by_index[index.id] = size
                    held += [index.id] * (has_seat or size >= self._hold_bp)
            if by_index:
                yield finding.weighed(by_index, held, seat.words if seat else "")


def _impacts(indices: Indices, exposed: Iterable[Exposed], day: date | None) -> dict[Finding, Floats]:
    """Each finding's largest impact on each index. With no `day`, the figures are in the weights already."""
    largest: dict[Finding, Floats] = {}
    with np.errstate(all="ignore"):
        for finding, exposure in exposed:
            is_gross = _is_gross(finding, exposure) and day is not None and exposure.is_in_force(day)
            impacts = indices.impact(exposure, is_its_day=exposure.day == day, is_gross=is_gross)
            if impacts is not None:
                largest[finding] = np.maximum(impacts, largest.get(finding, impacts))
    return largest


def _is_gross(finding: Finding, exposure: Exposure) -> bool:
    return exposure.is_daily or finding.market_bp >= _GROSS_BP


def _in_force(exposed: Iterable[Exposed], close: date) -> list[Exposed]:
    return [(finding, exposure) for finding, exposure in exposed if exposure.is_in_force(close)]


def _holdings(replay: Replay, family: str) -> Holdings:
    aggregate, view = replay.aggregates[family], replay.view(family)
    basket, size = aggregate.basket(view), len(view.market)
    values, groups = np.zeros(size), np.zeros(size, np.intp)
    values[basket.lines] = basket.worth(
        view, aggregate.state.portfolio, aggregate.currency, view.market.price
    )
    groups[basket.lines] = basket.groups
    values[np.isnan(values)] = 0
    return Holdings(values, groups)


def _indices(replay: Replay, family: str, before: Holdings | None = None) -> Indices:
    """A launch's indices as they stand. With no `before`, nothing counts as having changed overnight."""
    aggregate, view, now = replay.aggregates[family], replay.view(family), _holdings(replay, family)
    return Indices(
        view.market,
        np.array([[WHOLE if index.group is None else index.group] for index in aggregate.indices], np.intp),
        now if before is None else before.grown(len(view.market)),
        now,
        aggregate.currency,
        family,
        aggregate.rulebook.weighting.policy,
        aggregate.rulebook.total_return.policy != "none",
        is_launch=replay.closed == aggregate.state.launch.day,
    )
