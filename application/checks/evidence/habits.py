"""How each line usually behaves, learnt from its own closes. Recent days count most."""

# ruff: noqa: RUF009  `column` makes a field with a factory.
from __future__ import annotations

import attrs
import numpy as np

from groundrules.domain.arrays import Flags, Floats, Numbers, column, padded

REGULAR = 0.915
"""The presence from which a line is expected at every session. One absence takes it below for two."""
# These were chosen with the benchmark's Indonesian and US markets in view. The first three are what is
# assumed of a line with no history, and for how many days of its own that counts.
_FIRST_MOVE, _FIRST_MOVE_DAYS = 0.025, 4.0
_FIRST_UNCHANGED = 0.3
_MEMORY_DAYS, _SHORT_MEMORY_DAYS = 40.0, 10.0
_LARGEST_LEARNT = 0.4
"""A larger move is an action or a slip, and says nothing of the next."""
_SMALLEST_MOVE = 0.004
_LEAST_UNCHANGED = 0.02


@attrs.define
class Habits:
    """Columns with a cell for each line. Moves are logarithms of the close over the adjusted open."""

    variance: Floats = column(np.float64)
    """The mean squared move, over the days on which it moved at all."""
    moves: Floats = column(np.float64)
    closes: Floats = column(np.float64)
    unchanged: Floats = column(np.float64)
    """The part of its closes that equalled the one before, apart from its present run of them."""
    flat_days: Floats = column(np.float64)
    presence: Floats = column(np.float64)
    """The part of its market's sessions on which it had a close."""
    missed_days: Floats = column(np.float64)
    turnover: Floats = column(np.float64)
    """The mean value traded in a day, in its own currency; NaN if no volume is known."""
    volume: Floats = column(np.float64)
    earlier_volume: Floats = column(np.float64)
    trend: Floats = column(np.float64)
    """The sum of its recent moves."""
    last_move: Floats = column(np.float64)
    """Its move on the last day that had closes, or 0 if it had none itself."""
    untraded: Floats = column(np.float64)
    """The part of its recent closes that had a volume of zero."""
    halted: Flags = column(np.bool_)
    """Whether it has been suspended since its last close."""

    def grow(self, size: int) -> None:
        """Give new lines the habits that are assumed of a line with no history."""
        if len(self.variance) < size:
            first = {"variance": _FIRST_MOVE**2, "moves": _FIRST_MOVE_DAYS, "unchanged": _FIRST_UNCHANGED}
            first |= dict.fromkeys(("turnover", "volume", "earlier_volume"), np.nan)
            for field in attrs.fields(Habits):
                setattr(self, field.name, padded(getattr(self, field.name), size, first.get(field.name, 0)))

    def usual_move(self, line: int) -> float:
        """The size of its moves, widened by the days for which its price has stood still."""
        days = min(1 + self.missed_days.item(line) + self.flat_days.item(line) * self._is_idle(line), 10)
        return max(float(self.variance.item(line) * days) ** 0.5, _SMALLEST_MOVE)

    def has_one_close(self, line: int) -> bool:
        """Whether a line has had only its first close, which no other has vouched for."""
        return bool(self.closes.item(line) == 1 and not self.flat_days.item(line))

    def is_learnt(self, line: int) -> bool:
        """Whether a line has moved on enough days for its usual move to be relied on."""
        return bool(self.moves.item(line) >= _MEMORY_DAYS)

    def usual_move_before_last(self, line: int) -> float:
        """The size of its moves without the last, which must not excuse itself."""
        last, days = self.last_move.item(line), min(self.moves.item(line), _MEMORY_DAYS)
        if not 0 < abs(last) <= _LARGEST_LEARNT:
            return self.usual_move(line)
        variance = (self.variance.item(line) * days - last**2) / (days - 1)
        return max(float(max(variance, 0) ** 0.5), _SMALLEST_MOVE)

    def _is_idle(self, line: int) -> bool:
        return bool(self.volume.item(line) == 0 or self.unchanged.item(line) < _FIRST_UNCHANGED)

    def chance_unchanged(self, lines: Flags) -> Floats:
        """How likely each of these lines is to close where it closed before."""
        run, days = self.flat_days[lines], np.minimum(self.closes[lines], _MEMORY_DAYS)
        chance: Floats = np.maximum(
            (self.unchanged[lines] * days + run) / np.maximum(days + run, 1), _LEAST_UNCHANGED
        )
        return chance

    def learn(
        self, moves: Floats, closed: Flags, expected: Flags, prices: Floats, volumes: Floats | None
    ) -> None:
        """Take in a day. `moves` is 0 where there is no close. `expected` lines had a session."""
        # Nearly every line moves, so all are treated alike, and the others are then put right.
        still = (moves == 0).nonzero()[0]
        kept = [cells[still] for cells in (self.moves, self.closes, self.unchanged, self.presence)]
        flat_days, missed_days = self.flat_days[still], self.missed_days[still]
        self._learn_sizes(moves, still)
        self._learn_sessions()
        self.halted &= ~closed
        self.last_move = moves
        if len(still):
            has_close, had_session = closed[still], expected[still]
            self.moves[still], closes, self.unchanged[still], presence = kept
            is_first = has_close & (closes == 0)
            presence += (has_close - presence) * had_session / _SHORT_MEMORY_DAYS
            self.closes[still], self.presence[still] = closes + is_first, presence
            self.flat_days[still] = (flat_days + has_close) * ~is_first
            self.missed_days[still] = (missed_days + had_session) * ~has_close
        if np.count_nonzero(are_new := self.closes == 1):
            self.presence[are_new & closed] = 1
        if volumes is not None:
            traded = volumes * prices
            mean = self.turnover + (traded - self.turnover) / _SHORT_MEMORY_DAYS
            np.copyto(self.turnover, np.where(np.isnan(mean), traded, mean), where=traded > 0)
            self.untraded += closed * ((volumes == 0) - self.untraded) / _MEMORY_DAYS
            np.copyto(self.earlier_volume, self.volume, where=closed)
            np.copyto(self.volume, volumes, where=closed)

    # These two work in place, since they run for every day of a long history.
    def _learn_sizes(self, moves: Floats, still: Numbers) -> None:
        self.moves += 1
        change = moves * moves
        unlearnt = (change > _LARGEST_LEARNT**2).nonzero()[0]
        change -= self.variance
        change /= _at_most(self.moves, _MEMORY_DAYS)
        change[still] = change[unlearnt] = 0
        self.variance += change
        self.trend *= 1 - 1 / _MEMORY_DAYS
        self.trend += moves

    def _learn_sessions(self) -> None:
        """As if every line had closed at a new price."""
        if self.flat_days.max(initial=0):
            # A run of equal closes is learnt when it ends, so that it cannot excuse itself.
            learnt = self.flat_days + 1
            self.closes += learnt
            days = np.maximum(_at_most(self.closes, _MEMORY_DAYS), learnt + 1)
            self.unchanged += (self.flat_days - self.unchanged * learnt) / days
            self.flat_days.fill(0)
        else:
            self.closes += 1
            self.unchanged -= self.unchanged / np.maximum(_at_most(self.closes, _MEMORY_DAYS), 2)
        change = 1 - self.presence
        change /= _SHORT_MEMORY_DAYS
        self.presence += change
        self.missed_days.fill(0)


def _at_most(counts: Floats, most: float) -> Floats | float:
    return most if counts.min(initial=most) >= most else np.minimum(counts, most)
