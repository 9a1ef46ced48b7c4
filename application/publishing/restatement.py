"""The effect that late or corrected facts have on what was published."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import Any

import attrs

from groundrules.domain.errors import GroundrulesError
from groundrules.domain.event import Event
from groundrules.domain.events import decisions
from groundrules.domain.rulebook.groups import family_of
from groundrules.projections.index_state.caveats import error_in
from ..calculation.published_days import published

_MOST_MOVES_SHOWN = 6


@attrs.frozen
class MembershipDifference:
    """An addition or a removal that happens in only one of the published and the restated histories."""

    date: date
    security: str
    change: str
    now: bool
    """True if it happens only once restated; False if it was published and no longer happens."""

    def __str__(self) -> str:
        return f"{self.security} is {'now' if self.now else 'no longer'} {self.change} on {self.date}"


@attrs.define
class Restatement:
    """The effect on one index. A series' own id stands for its reviews and reserve list."""

    index: str
    first_day: date
    largest_difference_bp: float = 0.0
    """In the level, in basis points of the right one."""
    largest_on: date | None = None
    largest_return_difference_bp: float = 0.0
    """In the total or net return."""
    membership: list[MembershipDifference] = attrs.Factory(list)
    withdrawn_from: date | None = None
    """The first published day that no longer has a level."""

    @property
    def largest_error_bp(self) -> float:
        """The larger of the differences in the level and in the returns."""
        return max(self.largest_difference_bp, self.largest_return_difference_bp)

    def __str__(self) -> str:
        parts = [f"{self.index}: from {self.first_day}"]
        if self.largest_on:
            size = basis_points(self.largest_difference_bp)
            parts.append(f"the level differs by up to {size} bp (on {self.largest_on})")
        if self.largest_return_difference_bp > self.largest_difference_bp * 1.01:
            parts.append(f"returns differ by up to {basis_points(self.largest_return_difference_bp)} bp")
        if self.withdrawn_from:
            parts.append(f"levels from {self.withdrawn_from} are withdrawn")
        if len(parts) == 1:
            parts.append("levels differ by 0 bp, but other published figures change")
        moves = [str(move) for move in self.membership[:_MOST_MOVES_SHOWN]]
        if len(self.membership) > len(moves):
            moves.append(f"and {len(self.membership) - len(moves)} more membership changes")
        return "\n    ".join([", ".join(parts) + ("" if moves else "; the same constituents"), *moves])


def basis_points(value: float) -> str:
    """A size with two decimals, or with one significant digit if it would otherwise read as zero."""
    return f"{value:,.2f}" if value >= 0.01 else f"{value:.1g}"


class RestatementNeededError(GroundrulesError):
    """Facts now on record would change what was published. `restatements` has the effect on each index."""

    result: Any = None
    """The `RunResult`, which says what the run published of the other launches."""

    def __init__(self, restatements: Sequence[Restatement], message: str) -> None:
        self.restatements = tuple(restatements)
        super().__init__(message)


class RestatementEffects:
    """Gathers the effect on each index, a day at a time."""

    def __init__(self) -> None:
        self._by_index: dict[str, Restatement] = {}

    def result(self) -> list[Restatement]:
        """The effects so far, by index."""
        return [self._by_index[index] for index in sorted(self._by_index)]

    def _of(self, index: str, day: date) -> Restatement:
        return self._by_index.setdefault(index, Restatement(index, day))

    def compare(self, family: str, day: date, old: Sequence[Event], new: Sequence[Event]) -> None:
        """Note how one day's published decisions differ from those that the rules now give."""
        was, now = _by_index(old), _by_index(new)
        for index in was.keys() | now.keys():
            if was.get(index) != now.get(index):
                self._of(index, day)
        moves_were, moves_now = _moves(old), _moves(new)
        for index, security, change in sorted(moves_were ^ moves_now):
            difference = MembershipDifference(day, security, change, (index, security, change) in moves_now)
            self._of(index, day).membership.append(difference)
        closes = {closing.index_id: closing for closing in _closings(new)}
        for before in _closings(old):
            after = closes.get(before.index_id)
            if after is None:
                effect = self._of(before.index_id, day)
                effect.withdrawn_from = effect.withdrawn_from or day
            elif after != before:
                self._measure(self._of(before.index_id, day), day, before, after)
        # The figures may be as published and the day still change, as when a forward correction is undone.
        if family not in map(family_of, self._by_index):
            self._of(family, day)

    def _measure(
        self, effect: Restatement, day: date, before: decisions.Closing, after: decisions.Closing
    ) -> None:
        def apart(old: float | None, new: float | None) -> float:
            return 0.0 if old == new else abs(error_in(old, new) or error_in(new, old) or 0.0)

        if (difference := apart(before.level, after.level)) > effect.largest_difference_bp:
            effect.largest_difference_bp, effect.largest_on = difference, day
        returns = apart(before.total_return, after.total_return), apart(before.net_return, after.net_return)
        effect.largest_return_difference_bp = max(effect.largest_return_difference_bp, *returns)


def _by_index(events: Sequence[Event]) -> dict[str, list[Event]]:
    grouped: dict[str, list[Event]] = {}
    for event in published(events):
        if index := getattr(event, "index", None):
            grouped.setdefault(index, []).append(event)
    return grouped


def _moves(events: Sequence[Event]) -> set[tuple[str, str, str]]:
    changes = (event for event in events if isinstance(event, decisions.MembershipChange))
    return {(each.index, each.holding.security, each.CHANGE) for each in changes}


def _closings(events: Sequence[Event]) -> Sequence[decisions.Closing]:
    return events[-1].indices if events and isinstance(events[-1], decisions.DayClosed) else ()
