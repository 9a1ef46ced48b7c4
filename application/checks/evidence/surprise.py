"""How surprising a line's move is, given its habits, its peers' moves that day and its volume."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from groundrules.domain.arrays import Floats
from .market_day import MarketDay
from .split_ratios import NEAR_A_SPLIT, fits_a_whole_ratio

# These were chosen on the benchmark's Indonesian and US markets, with their volumes and without.
DOUBTFUL_FALL, _DOUBTFUL_RISE, _DOUBTFUL_OFF_A_TICK = 5.2, 8.0, 2.8
"""The score from which a move is doubted. Nearly every action that can be left out lowers the price."""
SMALLEST_DOUBTED = 0.05
"""The least move that is ever doubted. It applies to a close that is off its market's ticks."""
_SMALLEST, _SMALLEST_LEARNT_FALL = (0.125, 0.08), (0.1, 0.07)
"""The least for other closes, without a volume and with one. A well-known line's fall is judged closer."""
ALWAYS_DOUBTED = math.log(2.6)
"""No habit or volume excuses a move this large."""
LEAST_TIMES_USUAL = 1.7
"""A move of fewer usual moves is never doubted, which spares most lines any further work."""
_LARGEST_COLLAPSE = math.log(20)
_LARGEST_CRASH, _SPREAD_IN_A_CRASH = math.log(1.9), 0.35
_WEIGHT_OF_THE_LAST_MOVE, _LARGEST_LAST_MOVE = 0.2, 0.4
"""Large real moves come in runs, so the last one counts for this part of the variance that is expected."""
_UNKNOWN_VOLUME, _HEAVY_VOLUME = 1.5, 6.0
_A_COLLAPSE, _VOLUME_OF_A_COLLAPSE = math.log(0.7), 3.0
"""A spin-off is a busy day too, so less trading than this says nothing for so large a fall."""
_LARGE_EFFECT, _SMALLEST_SIZE, _LARGEST_SIZE, _LARGEST_LEARNT_SIZE, _SIZE_POWER = 5e-4, 0.3, 2.0, 3.0, 0.6
"""A move counts for more, within these limits, the more that it moves the whole market."""
_TICKS, _TICKS_COMPARED, _FEWEST_TICKS = (100, 50, 25, 10, 5, 2, 1, 0.5, 0.1, 0.05, 0.01), 25, 10
_OFF_A_MULTIPLE = 1e-6
_SECTOR_DIGITS, _FEWEST_IN_A_SECTOR = 4, 3


class Surprise(NamedTuple):
    """A line's move, beside what would excuse it. Moves are logarithms."""

    own: float
    """What is left of the move once its peers' is taken out."""
    peers: float
    usual: float
    volume: float
    """The value traded over the usual; NaN if either is unknown."""
    broken_tick: float | None
    """The step in which its market quotes such prices, if this close is no multiple of it."""
    is_doubtful: bool

    @property
    def evidence(self) -> str:
        """The same, in words for a finding."""
        volume = f", on {self.volume:.1f} times its usual trading" if self.volume == self.volume else ""
        tick = f" Such prices are quoted in steps of {self.broken_tick:g}." if self.broken_tick else ""
        market = f"its market moved {math.expm1(self.peers):+.1%}"
        return f"It usually moves {self.usual:.1%} in a day, and {market}{volume}.{tick}"


def surprise(day: MarketDay, line: int, move: float) -> Surprise:
    """The surprise of a move in a line's price today."""
    peers = [market_move(day, line), _median_of_others(day, line, day.moves_at(None))]
    found = _beside(day, line, move, peers)
    if found.is_doubtful and (code := day.market.codes["icb"][line]):
        same = [(other or "")[:_SECTOR_DIGITS] == code[:_SECTOR_DIGITS] for other in day.market.codes["icb"]]
        if np.count_nonzero(sector := day.closed & np.array(same)) > _FEWEST_IN_A_SECTOR:
            return _beside(
                day, line, move, [*peers, _median_of_others(day, line, np.sort(day.moves[sector]))]
            )
    return found


def is_excused_by_a_suspension(day: MarketDay, line: int, move: float) -> bool:
    """Whether a move ends a suspension and is likelier to be the news behind it than a slip.

    A suspension often ends in a collapse. But it is also when shares are split or consolidated, so a leap
    is not excused, and nor is a move that fits a whole number of shares for one, or the reverse.
    """
    if not day.habits.halted[line] or not -_LARGEST_COLLAPSE < move < ALWAYS_DOUBTED:
        return False
    return not fits_a_whole_ratio(math.exp(move), NEAR_A_SPLIT)


def market_move(day: MarketDay, line: int) -> float:
    """The median move of the other lines that trade where this one does."""
    return _median_of_others(day, line, day.moves_at(day.venues.of_line.item(line)))


def _median_of_others(day: MarketDay, line: int, moves: Floats) -> float:
    """The median of sorted moves without the line's own; 0 if it is too large to be a market's."""
    own = moves.searchsorted(day.moves[line]) if day.closed[line] else len(moves)
    if (count := len(moves) - int(day.closed[line])) < 1:
        return 0.0
    median: float = min(
        (moves.item(place + (place >= own)) for place in ((count - 1) // 2, count // 2)), key=abs
    )
    return median if abs(median) < _LARGEST_CRASH else 0.0


def _beside(day: MarketDay, line: int, move: float, peers: list[float]) -> Surprise:
    """Score a move. News brings heavy trading, and a wild or small stock needs none. A slip has neither."""
    nearest, habits = min(peers, key=lambda each: abs(move - each)), day.habits
    own, usual = min(move, move - nearest, key=abs), habits.usual_move(line)
    last = min(abs(habits.last_move.item(line)), _LARGEST_LAST_MOVE)
    variance = (
        usual**2 + _WEIGHT_OF_THE_LAST_MOVE * (last**2 - usual**2) + (_SPREAD_IN_A_CRASH * nearest) ** 2
    )
    volume = math.nan
    if day.volumes is not None:
        # At the lower price, so that neither a wrong close nor a missing split looks like heavy trading.
        price = min(day.close(line), day.opening.price.item(line))
        volume = day.volumes.item(line) * price / habits.turnover.item(line)
    trading = _UNKNOWN_VOLUME if math.isnan(volume) else max(volume, 1, volume**2 / _HEAVY_VOLUME)
    if own < _A_COLLAPSE and volume < _VOLUME_OF_A_COLLAPSE:
        trading = min(trading, _UNKNOWN_VOLUME)
    effect = day.weights.item(line) * abs(math.expm1(own)) / _LARGE_EFFECT
    largest = _LARGEST_LEARNT_SIZE if habits.is_learnt(line) else _LARGEST_SIZE
    size = min(max(effect, _SMALLEST_SIZE), largest) ** _SIZE_POWER
    score = abs(own) / math.sqrt(variance) * size / trading
    # Finding the market's tick takes two sorts, so it is done only where it could make a finding.
    tick = _broken_tick(day, line) if score > _DOUBTFUL_OFF_A_TICK and abs(own) > SMALLEST_DOUBTED else None
    is_large = abs(own) > _smallest_doubted(day, line, own, has_volume=not math.isnan(volume))
    is_surprising = is_large and score > (DOUBTFUL_FALL if own < 0 else _DOUBTFUL_RISE)
    is_doubtful = abs(own) >= ALWAYS_DOUBTED or tick is not None or is_surprising
    return Surprise(own, nearest, math.hypot(usual, _SPREAD_IN_A_CRASH * nearest), volume, tick, is_doubtful)


def _smallest_doubted(day: MarketDay, line: int, move: float, *, has_volume: bool) -> float:
    return (_SMALLEST_LEARNT_FALL if move < 0 and day.habits.is_learnt(line) else _SMALLEST)[has_volume]


def is_too_small_to_doubt(day: MarketDay, line: int) -> bool:
    """A quick test that spares most lines the work of `surprise`."""
    move = day.moves.item(line)
    is_small = abs(move) <= _smallest_doubted(day, line, move, has_volume=day.volumes is not None)
    return is_small and not _was_on_a_tick(day, line)


def _was_on_a_tick(day: MarketDay, line: int) -> bool:
    """Whether the line's last close was a multiple of the smallest usual step."""
    steps: float = day.yesterday.price.item(line) / _TICKS[-1]
    return math.isfinite(steps) and abs(steps - round(steps)) < _OFF_A_MULTIPLE


def _broken_tick(day: MarketDay, line: int) -> float | None:
    """A close that no trade could have set was calculated or mistyped."""
    close, last = day.close(line), day.yesterday.price.item(line)
    if not _was_on_a_tick(day, line):
        return None
    others = day.closed & (day.venues.of_line == day.venues.of_line[line])
    others[line] = False
    prices = day.market.price[others]
    tick = tick_at(prices, close)
    if not tick or _are_multiples(close, tick) or not _are_multiples(last, tick_at(prices, last) or math.nan):
        return None
    return tick


def tick_at(prices: Floats, price: float) -> float | None:
    """The largest usual step of which a market's closes from this price up are all multiples."""
    near = np.sort(prices[prices >= price * 0.98])[:_TICKS_COMPARED]
    if len(near) < _FEWEST_TICKS:
        return None
    below = np.sort(prices[prices < price * 0.98])[-_FEWEST_TICKS // 2 :]
    return next((tick for tick in _TICKS if _are_multiples(np.concatenate([below, near]), tick)), None)


def _are_multiples(prices: Floats | float, tick: float) -> bool:
    steps = np.divide(prices, tick)
    return bool(np.all(abs(steps - np.rint(steps)) < _OFF_A_MULTIPLE))
