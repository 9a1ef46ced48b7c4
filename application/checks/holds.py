"""Weighs doubts by each index's own weights as a replay opens its days, and finds the holds."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from typing import NamedTuple

import attrs
import numpy as np

from groundrules.domain import index_days
from groundrules.domain.arrays import Floats
from ..calculation.inputs import Inputs
from ..calculation.replay import Replay
from .evidence.doubts import Doubt, Stake
from .findings import Finding, acknowledgements
from .impact import WHOLE, Holdings, Indices
from .scan import Scan

_REWEIGHTED = 1.15
_GROSS_BP = 50
"""A doubt of this size on the whole market bears on every day that its figure is in force."""
_LOOK_AHEAD = timedelta(days=14)
"""Facts to come hold nothing, but one of them may be the misdated cause of today's jump."""


class Impact(NamedTuple):
    doubt: Doubt
    family: str
    day: date
    by_index: dict[str, float]


class Scales:
    """Call `before_open` and `after_open` around each open of a replay."""

    def __init__(self, doubts: Iterable[Doubt]) -> None:
        self._on_day: dict[date, list[tuple[Doubt, Stake]]] = defaultdict(list)
        self._in_force: list[tuple[Doubt, Stake]] = []
        for doubt in doubts:
            for stake in doubt.stakes:
                self._on_day[stake.day].append((doubt, stake))
                self._in_force += [(doubt, stake)] * (stake.until is not None)
        self._by_security: dict[str, list[tuple[Doubt, Stake]]] = defaultdict(list)
        for doubt, stake in self._in_force:
            for name in stake.errors:
                self._by_security[name].append((doubt, stake))
        self._gross = [(doubt, stake) for doubt, stake in self._in_force if doubt.market_bp >= _GROSS_BP]
        self._before: dict[str, Holdings] = {}

    def concerns(self, day: date) -> bool:
        """Whether a day has a stake. On another, only a change of holdings brings one to bear."""
        return day in self._on_day or bool(self._gross_on(day))

    def before_open(self, replay: Replay) -> None:
        day, eve = replay.next_day, replay.closed
        is_needed = day in self._on_day or any(_is_in_force(stake, eve) for _, stake in self._in_force)
        self._before = (
            {family: _holdings(replay, family) for family in replay.aggregates} if is_needed else {}
        )

    def after_open(self, replay: Replay) -> Iterator[Impact]:
        day, eve = replay.next_day, replay.closed
        for family, before in self._before.items():
            if family not in replay.aggregates:
                continue
            indices = _indices(replay, family, before)
            taken_up = self._in_force if indices.is_launch else self._of_reweighted(indices)
            stakes = [*self._on_day.get(day, ()), *(each for each in taken_up if _is_in_force(each[1], eve))]
            stakes += self._gross_on(day)
            yield from _impacts(replay, family, indices, stakes, day)

    def _gross_on(self, day: date) -> list[tuple[Doubt, Stake]]:
        return [
            (doubt, stake) for doubt, stake in self._gross if stake.day < day and _is_in_force(stake, day)
        ]

    def after_the_end(self, replay: Replay) -> Iterator[Impact]:
        """The stakes of days to come, at the last close's weights."""
        stakes = [each for day, staked in self._on_day.items() if day > replay.closed for each in staked]
        for family in replay.aggregates:
            indices = _indices(replay, family, _holdings(replay, family))
            for doubt, stake in stakes:
                yield from _impacts(
                    replay, family, indices._replace(is_launch=False), [(doubt, stake)], stake.day
                )
            if indices.is_launch:
                in_force = [each for each in self._in_force if _is_in_force(each[1], replay.closed)]
                yield from _impacts(replay, family, indices, in_force, replay.next_day)

    def _of_reweighted(self, indices: Indices) -> list[tuple[Doubt, Stake]]:
        before, after = indices.before.values, indices.after.values
        lines = ((after > before * _REWEIGHTED) | (before > after * _REWEIGHTED)).nonzero()[0].tolist()
        return [each for line in lines for each in self._by_security.get(indices.market.lines.ids[line], ())]


def _is_in_force(stake: Stake, close: date) -> bool:
    return stake.until is not None and stake.day <= close <= stake.until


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


def _indices(replay: Replay, family: str, before: Holdings) -> Indices:
    aggregate = replay.aggregates[family]
    rulebook, view = aggregate.rulebook, replay.view(family)
    return Indices(
        view.market,
        np.array([[WHOLE if index.group is None else index.group] for index in aggregate.indices], np.intp),
        before.grown(len(view.market)),
        _holdings(replay, family),
        aggregate.currency,
        family,
        rulebook.weighting.policy,
        rulebook.total_return.policy != "none",
        is_launch=replay.closed == aggregate.state.launch.day,
    )


def _impacts(
    replay: Replay, family: str, indices: Indices, stakes: list[tuple[Doubt, Stake]], day: date
) -> Iterator[Impact]:
    largest: dict[str, tuple[Doubt, Floats]] = {}
    with np.errstate(all="ignore"):
        for doubt, stake in stakes:
            is_gross = doubt.market_bp >= _GROSS_BP and _is_in_force(stake, day)
            if (impacts := indices.impact(stake, is_its_day=stake.day == day, is_gross=is_gross)) is not None:
                largest[doubt.id] = (
                    doubt,
                    np.maximum(impacts, largest[doubt.id][1]) if doubt.id in largest else impacts,
                )
    published = replay.aggregates[family].indices
    for doubt, impacts in largest.values():
        if by_index := {
            index.id: _rounded(bp) for index, bp in zip(published, impacts.tolist(), strict=True) if bp
        }:
            yield Impact(doubt, family, day, by_index)


def _rounded(bp: float) -> float:
    """An impact is an estimate, and its last digits depend on the order of a sum."""
    return float(f"{bp:.6g}")


@attrs.frozen
class Hold:
    """An open finding that reaches the threshold on one index and day."""

    index: str
    family: str
    day: date
    impact_bp: float
    finding: Finding


class HoldFinder:
    """The holds of the days from `first` to `last`. Call `before_open` and `after_open` around each open."""

    def __init__(self, inputs: Inputs, first: date, last: date, hold_bp: float) -> None:
        self._inputs, self._hold_bp, self._first = inputs, hold_bp, first
        self._scan = Scan(
            inputs, index_days.shift(first, -1), max(last, inputs.last_priced_day or last) + _LOOK_AHEAD
        )
        doubts = self._scan.doubts
        reasons = acknowledgements(inputs) if doubts else {}
        self._scales = Scales(doubt for doubt in doubts if doubt.acknowledged(reasons) is None)

    def concerns(self, day: date) -> bool:
        """False if both calls may be left out on a day, provided that it changes no holding."""
        return self._scales.concerns(day) or any(
            index_days.shift(launch.day, 1) == day for launch in self._inputs.launches.values()
        )

    def before_open(self, replay: Replay) -> None:
        if replay.next_day >= self._first:
            self._scales.before_open(replay)

    def after_open(self, replay: Replay) -> list[Hold]:
        """The holds of the day just opened, the largest first."""
        holds = []
        for doubt, family, day, by_index in self._scales.after_open(replay):
            if max(by_index.values()) >= self._hold_bp:
                finding = Finding.of(doubt, by_index, self._hold_bp)
                holds += [
                    Hold(index, family, day, bp, finding)
                    for index, bp in by_index.items()
                    if bp >= self._hold_bp
                ]
        return sorted(holds, key=lambda hold: (-hold.impact_bp, hold.finding.id, hold.index))

    def keep(self) -> None:
        """Save the scan, if it had to be done again."""
        if not self._inputs.has_draft:
            self._scan.keep()
