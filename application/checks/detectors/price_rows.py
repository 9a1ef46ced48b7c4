"""Finds closes that their own rows belie: by the day's range, or by decimals that no trade could have set."""

from __future__ import annotations

import math
from collections.abc import Iterator

import attrs
import numpy as np

from groundrules.domain.arrays import Floats, where
from ..evidence import cures, jumps
from ..evidence.market_day import Applied, Detector, MarketDay, named
from ..evidence.split_ratios import apart
from ..findings import Finding

# These are judgements, not measurements.
_CLEAR_GAP = 0.01
"""A closing auction can set a price just outside the range of the day's trades."""
_WILD_RANGE, _ORDINARY_MOVE = math.log(1.2), 3.0
"""A range this far from a close that made an ordinary move, in usual moves, is itself what is wrong."""
_CLOSES_COMPARED, _FEWEST_UNROUND = 4, 2


@attrs.define
class Ranges(Detector):
    """Finds closes that lie clearly outside their own row's high and low."""

    KINDS = ("outside-range",)
    READS_CLOSES_ONLY = True
    MANY_AT_ONCE = "have a close outside the day's range. The closes may be adjusted, or in another column"

    def look(self, day: MarketDay) -> Iterator[Finding]:
        highs, lows = day.beside_closes("highs"), day.beside_closes("lows")
        if highs is None or lows is None:
            return
        closes = day.market.price
        if not (np.count_nonzero(closes > highs) or np.count_nonzero(closes < lows)):
            return
        outside = (closes > highs * (1 + _CLEAR_GAP)) | (closes < lows * (1 - _CLEAR_GAP))
        for line in where(outside & (lows <= highs) & day.live & ~day.silent):
            low, high, close = lows.item(line), highs.item(line), day.close(line)
            # A first close has made no move of its own, so only its row's previous close can vouch for it.
            stated = day.stated_previous_closes
            before = day.opening.price if stated is None or day.opening.price[line] > 0 else stated
            is_ordinary = apart(close, before.item(line)) < _ORDINARY_MOVE * day.habits.usual_move(line)
            if line in day.explained or (
                is_ordinary and apart(close, min(max(close, low), high)) > _WILD_RANGE
            ):
                continue
            observed = f"Its close of {close:.7g} is outside its own row's range of {low:.7g} to {high:.7g}"
            off = math.log(close / math.sqrt(low * high))
            advice = "Look up the exchange's close, since either may be wrong."
            yield jumps.belied_by_its_row(day, "outside-range", line, off, observed, advice)


@attrs.define
class AdjustedDecimals(Detector):
    """Finds closes scaled back for a dividend, which have extra decimals until its ex-date."""

    KINDS = ("already-adjusted",)
    recent: list[Floats] = attrs.Factory(list)
    """Every line's price at each of the last few closes, the oldest first."""
    doubted: dict[int, str] = attrs.Factory(dict)
    """The id of the finding about each line, until its next close has tested it."""

    def look(self, day: MarketDay) -> Iterator[Finding]:
        for line in [line for line in self.doubted if day.closed[line]]:
            earlier = day.earlier.get(self.doubted.pop(line))
            # One close in a hundred is round by chance, and the next then has its decimals again.
            if earlier and not _is_round(day.close(line)):
                yield attrs.evolve(earlier, is_answered=True)
        for paid in day.dividends:
            if day.closed[paid.line] and _is_round(day.close(paid.line)) and self._was_scaled(paid):
                finding = _adjusted(day, paid)
                self.doubted[paid.line] = finding.id
                yield finding
        if day.counted:
            self.recent = [*self.recent[1 - _CLOSES_COMPARED :], day.opening.price]

    def _was_scaled(self, paid: Applied) -> bool:
        """Whether the closes before the ex-date look multiplied by the dividend's factor."""
        factor = paid.before / (2 * paid.before - paid.after)
        prices = {each.item(paid.line) for each in self.recent if paid.line < len(each)}
        unround = [price for price in prices if price > 0 and not _is_round(price)]
        if len(unround) < _FEWEST_UNROUND:
            return False
        # Vendors reckon the factor in several ways, so a run of closes with four decimals counts too.
        is_exact = all(_is_round(price / factor, within=0.02) for price in unround)
        return is_exact or (
            len(unround) >= _CLOSES_COMPARED - 1 and not any(map(_has_three_decimals, unround))
        )


def _is_round(price: float, within: float = 1e-3) -> bool:
    """Whether a price is a whole number of cents, to within a part of one."""
    return abs(price * 100 - round(price * 100)) < within


def _has_three_decimals(price: float) -> bool:
    return _is_round(price * 10, within=1e-2)


def _adjusted(day: MarketDay, paid: Applied) -> Finding:
    line, fact = paid.line, paid.fact
    cause = (
        f"Its closes have extra decimals until the ex-date of {named(fact)}, and none on it. They look "
        "scaled back for the dividend, which would then count twice in the total return."
    )
    cure = cures.record_file("Record the closes as traded", "adjusted closes")
    exposure = day.exposure("price", line, 1 - paid.after / paid.before)
    return day.finding("already-adjusted", line, (fact.id, paid.before), cause, [cure], exposure)
