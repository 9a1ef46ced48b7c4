"""Finds closes that are far from their opening price, where no action on record explains the move."""

from __future__ import annotations

import math
from collections.abc import Iterator

import attrs
import numpy as np

from groundrules.domain.arrays import where
from groundrules.domain.messages import Cure
from ..evidence import cures, jumps
from ..evidence.explanations import Child, action_forms, likeliest_child, other_currency, split_cure
from ..evidence.jumps import NEAR_A_UNIT
from ..evidence.market_day import Detector, MarketDay
from ..evidence.split_ratios import NEAR_A_SPLIT, apart, nearest_split, power_of_ten
from ..evidence.surprise import (
    ALWAYS_DOUBTED,
    DOUBTFUL_FALL,
    LEAST_TIMES_USUAL,
    SMALLEST_DOUBTED,
    Surprise,
    is_excused_by_a_suspension,
    is_too_small_to_doubt,
    market_move,
    surprise,
)
from ..findings import Exposure, Finding

# These were chosen with the benchmark's Indonesian and US markets in view. Each `NEAR` is a logarithm.
_NEAR_A_SMALL_SPLIT, _NEAR_A_RATE = 0.035, 0.04
_SMALLEST_SPLIT = 0.4
"""A fall of less than a third fits some small split by chance, so none is suggested."""
_SMALLEST_EXCHANGE = 0.3
"""Exchanging two digits undoes a smaller jump by chance too often to be suggested."""
_AN_ORDINARY_DAY = 3.0
"""In usual moves, how much of a jump an explanation may leave unexplained."""
_SMALLEST_FALL_FOR_A_CHILD, _NEAR_A_CHILD = -0.12, 0.15
_LARGEST_DAILY_LIMIT = 0.3
_DAYS_TO_A_CHILD, _DAYS_TO_A_RETURN, _SMALLEST_LATE_RETURN = 21, 30, 0.125
_FEWEST_COMPARED, _FEWEST_SCATTERED, _SCATTERED, _QUIET_MARKET = 30, 9, 0.2, 0.03
"""On the wildest quiet day of those two markets, 11% of the lines moved far."""


@attrs.define
class PriceJumps(Detector):
    """Judges each move by the line's habits, its market's move and its volume."""

    KINDS = jumps.KINDS
    READS_CLOSES_ONLY = True
    MANY_AT_ONCE = (
        "have closes that are hard to believe. The file may be in another unit, or its rows misaligned"
    )

    def look(self, day: MarketDay) -> Iterator[Finding]:
        squares, variance = day.moves * day.moves, day.habits.variance
        large = (squares > SMALLEST_DOUBTED**2).nonzero()[0]
        if len(large) > _FEWEST_SCATTERED and (scattered := _scattered(day)):
            yield jumps.with_first_closes(day, scattered)
            return
        if day.first_quoted:
            yield from _children_that_trade_late(day)
        odd = (squares[large] > LEAST_TIMES_USUAL**2 * variance[large]) | (squares[large] > ALWAYS_DOUBTED**2)
        for line in sorted(large[odd].tolist(), key=day.name):
            if line not in day.gone and line not in day.explained and (finding := _judge(day, line)):
                yield finding


def _scattered(day: MarketDay) -> Finding | None:
    """A day on which a fifth of the lines move far, each its own way, while the market stands still."""
    moved = day.moves != 0
    far = day.moves * day.moves > _AN_ORDINARY_DAY**2 * day.habits.variance * (1 + day.habits.missed_days)
    count, total = int(np.count_nonzero(far)), int(np.count_nonzero(moved))
    are_many = total >= _FEWEST_COMPARED and count >= max(total * _SCATTERED, _FEWEST_SCATTERED)
    if not are_many or abs(np.median(day.moves[moved])) > _QUIET_MARKET:
        return None
    cause = (
        f"{count:,} of {total:,} closes moved by over {_AN_ORDINARY_DAY:g} times their usual move, with no "
        "move in the market. The file may be of another date, adjusted, or misaligned."
    )
    cure = cures.record_file("Record the right closes", "wrong file")
    exposure = Exposure(day.date, "price", day.moves_as_errors(where(far)))
    return Finding.of(day.date, "", "wrong-price", ("scattered", count, total), cause, [cure], exposure)


def _judge(day: MarketDay, line: int) -> Finding | None:
    """The finding about a line's large move. It is an earlier one if the move undoes or continues that."""
    name, move = day.name(line), day.moves.item(line)
    recent = list(day.findings_about(name, (*jumps.KINDS, "outside-range"), _DAYS_TO_A_RETURN))
    for earlier in recent:
        # Within a month, some ordinary move will undo a modest jump by chance.
        may_return = (
            earlier.date == day.last_closed_on(line) or abs(earlier.log_ratio) > _SMALLEST_LATE_RETURN
        )
        if may_return and abs(earlier.log_ratio + move) < abs(earlier.log_ratio) / 4:
            return _undone(day, line, earlier)
    if is_excused_by_a_suspension(day, line, move) or is_too_small_to_doubt(day, line):
        return None
    found = surprise(day, line, min(move, day.total_move(line), key=abs))
    if not found.is_doubtful:
        return None
    swaps = (each for each in day.earlier.values() if each.kind == "swapped-closes")
    if any(each.date == day.last_closed_on(line) and name in each.exposures[-1].errors for each in swaps):
        # Its close has only come back to its own line.
        return None
    exposure = attrs.evolve(jumps.exposure(day, line, move), errors={name: abs(math.expm1(found.own))})
    for earlier in recent:
        is_the_next = day.last_closed_on(line) == earlier.exposures[-1].day
        if is_the_next and abs(move) < _LARGEST_DAILY_LIMIT and 1 / 1.5 < earlier.log_ratio / move < 1.5:
            # An exchange's daily limit spreads one piece of news over several days.
            return earlier.with_exposure(exposure)
    observed = f"The price went from {day.opening.price.item(line):.7g} to {day.close(line):.7g}"
    if (other := _changed_places_with(day, line)) is not None:
        return jumps.with_first_closes(day, _swapped(day, line, other, observed))
    kind, likely, candidates = _likely_cause(day, line, found)
    candidates.append(jumps.close_form(day, line))
    change = f"{math.expm1(move):+.0%}, " if abs(move) < ALWAYS_DOUBTED else ""
    cause = f"{observed}, {change}{likely} {found.evidence}"
    basis = "close", day.close(line)
    finding = day.finding(kind, line, basis, cause, candidates, exposure, log_ratio=move, observed=observed)
    return _from_a_first_close(day, line, finding) if day.habits.has_one_close(line) else finding


def _from_a_first_close(day: MarketDay, line: int, finding: Finding) -> Finding:
    """The finding about a line's second close, where the first may be the wrong one of the two.

    If a split or a new ticker accounts for the jump, that is the likelier cause, and the first close stands.
    A jump that news or a missing action could have made holds only its own day, as most of them are those.
    """
    power, first = power_of_ten(math.exp(finding.log_ratio), NEAR_A_UNIT), day.yesterday.price.item(line)
    if power is None and finding.cures[0].verb == "event" and cures.is_complete(finding.cures[0]):
        return finding
    correction = jumps.last_close_correction(day, line, power and cures.rounded(first * power), "wrong close")
    # Later closes will show which of the two is wrong, so both corrections come before the other cures.
    candidates = sorted(
        [*finding.cures, correction], key=lambda c: not (cures.rows_of(c) and cures.is_complete(c))
    )
    cause = f"{finding.cause} The close before was its first, and may be the wrong one."
    finding = finding.reworded(finding.kind, cause, candidates)
    return jumps.with_first_closes(day, finding) if abs(finding.log_ratio) >= ALWAYS_DOUBTED else finding


def _likely_cause(day: MarketDay, line: int, found: Surprise) -> tuple[str, str, list[Cure]]:
    """The kind of finding, the words for it, and the cures worth trying, the likeliest first."""
    factor, is_huge = math.exp(found.own), abs(found.own) >= ALWAYS_DOUBTED
    retyped = jumps.unit_correction(day, line, found.own) or _digits_exchanged(day, line, found)
    if min(apart(factor, 100), apart(factor, 0.01)) < NEAR_A_UNIT:
        units = "pence turned to pounds" if factor < 1 else "pounds turned to pence"
        words = f"a factor of about 100: it looks like a change of unit, such as {units}."
        return "wrong-unit", words, [*retyped, cures.record_in_unit(day.market.currency_of(line))]
    ratio, off = nearest_split(factor)
    # A split multiplies the shares traded too.
    traded = day.volumes.item(line) / day.habits.volume[line] if day.volumes is not None else math.nan
    if apart(ratio.value) > 2 and traded > 0 and apart(traded) < apart(traded, ratio.value) / 2:
        return "wrong-price", "with no such change in the volume: the close may be mistyped.", retyped
    is_split = off < (NEAR_A_SPLIT if min(ratio) == 1 else min(_NEAR_A_SMALL_SPLIT, found.usual))
    # Many rights issues and spin-offs fit a split such as 3-for-2, so a known volume must bear that out.
    is_split &= apart(ratio.value) > _SMALLEST_SPLIT and not (min(ratio) > 1 and traded**2 < ratio.value)
    tolerance = min(_NEAR_A_RATE, off) if is_split else _NEAR_A_RATE
    if listing := other_currency(day, line, factor, tolerance, any_currency=is_huge):
        return _in_another_currency(day, line, *listing)
    split = [split_cure(day, line, ratio)] * is_split
    if child := _child_for(day, line, found.own):
        words = (
            f"and {child.ticker}, first quoted that day, is worth about that fall: it looks like a spin-off."
        )
        return "unrecorded-spin-off", words, [child.cure(day.name(line), day.date), *split]
    if is_split:
        # Reverse splits are rarer than slips of the keys.
        candidates = [*retyped, *split] if factor > 1 else [*split, *retyped]
        words = f"which looks like a {ratio} split that is not on record, or a wrong close."
        return "unrecorded-split", words, candidates
    if factor > 1:
        return "wrong-price", "and no action is on record: the close may be mistyped.", retyped
    words = (
        "and the cause is unknown. Look up the exchange's close, and whether a spin-off, special dividend, "
        "rights or bonus issue went ex that day."
    )
    return "unrecorded-spin-off", words, [*retyped, *action_forms(day, line)]


def _digits_exchanged(day: MarketDay, line: int, found: Surprise) -> list[Cure]:
    """The cure that exchanges a close's first two digits, if that makes an ordinary day of a leap.

    A fall is far likelier to be an action that fits by chance, so it gets no such cure.
    """
    digits = f"{day.close(line):.9e}"
    price = float(f"{digits[2]}.{digits[0]}{digits[3:]}")
    left_over = found.own + math.log(price / day.close(line)) if price else math.inf
    fits = found.own > _SMALLEST_EXCHANGE and abs(left_over) < min(2 * found.usual, _NEAR_A_RATE)
    return [cures.set_close(*day.quote(line), price, "digits exchanged")] if fits else []


def _in_another_currency(day: MarketDay, line: int, other: str, rate: float) -> tuple[str, str, list[Cure]]:
    words = (
        f"which is about the rate from {day.market.currency_of(line)} to {other}: the close may be that of "
        f"a listing in {other}, or the line may now be priced in it."
    )
    price = float(f"{day.close(line) / rate:.6g}")
    title, terms = f"Record that it is now priced in {other}", {"effective": day.date, "currency": other}
    for_good = cures.record_event(title, "redenomination", day.name(line), **terms)
    return "wrong-unit", words, [cures.set_close(*day.quote(line), price, f"a close in {other}"), for_good]


def _child_for(day: MarketDay, line: int, move: float) -> Child | None:
    """A ticker first quoted today that is worth a fall of this logarithm, which led to today's price."""
    if move > _SMALLEST_FALL_FOR_A_CHILD or not day.first_quoted:
        return None
    fall = day.close(line) * math.expm1(-move)
    noise = _AN_ORDINARY_DAY * day.habits.usual_move(line) * (day.close(line) + fall)
    return likeliest_child(day, line, fall, min(noise, fall * _NEAR_A_CHILD))


def _changed_places_with(day: MarketDay, line: int) -> int | None:
    """The line whose close fits this one's opening price, and whose opening price fits this one's close."""
    opening, usual = day.opening.price * math.exp(market_move(day, line)), np.sqrt(day.habits.variance)
    mine = abs(np.log(day.market.price / opening[line])) / usual[line]
    theirs = abs(np.log(day.close(line) / opening)) / usual
    fits = day.closed & (np.hypot(mine, theirs) < _AN_ORDINARY_DAY) & (abs(day.moves) > DOUBTFUL_FALL * usual)
    others = [other for other in where(fits) if other != line and other not in day.explained]
    return min(others, key=lambda other: (mine[other] + theirs[other], day.name(other)), default=None)


def _swapped(day: MarketDay, line: int, other: int, observed: str) -> Finding:
    day.explained.add(other)
    pair, name = ((line, other), (other, line)), day.name(other)
    rows = [{"date": day.quote(a)[1], "security": day.quote(a)[0], "price": day.close(b)} for a, b in pair]
    cause = (
        f"{observed}, and that of {name} from {day.opening.price.item(other):.7g} to {day.close(other):.7g}. "
        "The two closes look to have changed places."
    )
    words = "Correct the close of " + " and ".join(
        f"{row['security']} to {row['price']:.10g}" for row in rows
    )
    cure = cures.record_rows(words, rows, "closes swapped")
    exposure = Exposure(day.date, "price", day.moves_as_errors((line, other)), day.date)
    return day.finding("swapped-closes", line, ("close", day.close(line)), cause, [cure], exposure)


def _undone(day: MarketDay, line: int, earlier: Finding) -> Finding:
    """An earlier jump that today's undoes was a slip in the closes, and no action."""
    kind = earlier.kind if earlier.kind in ("wrong-unit", "outside-range") else "wrong-price"
    if day.last_closed_on(line) != earlier.date:
        cause = f"{earlier.observed}, and back on {day.date}: the closes in between look wrong."
        candidates = [cures.record_file("Record the right closes", "wrong closes")]
    else:
        unit = ", as if in another unit or currency," * (kind == "wrong-unit")
        cause = (
            f"{earlier.observed}{unit} and the next close was {day.close(line):.7g}: that one close of "
            f"{day.opening.price.item(line):.7g} looks wrong."
        )
        # A correction of the close before the jump no longer applies.
        corrections = [cure for cure in earlier.cures if cures.rows_of(cure)]
        latest = max((cures.rows_of(cure)[0]["date"] for cure in corrections), default="")
        candidates = [cure for cure in corrections if cures.rows_of(cure)[0]["date"] == latest]
    return jumps.as_a_wrong_close(earlier, kind, cause, candidates, day.eve)


def _children_that_trade_late(day: MarketDay) -> Iterator[Finding]:
    """Name the child of a recent unexplained fall, if a ticker that is first quoted today is worth it."""
    for earlier in list(day.earlier.values()):
        is_open = earlier.kind == "unrecorded-spin-off" and not any(map(cures.is_complete, earlier.cures))
        if is_open and earlier.about == "security" and 0 < (day.date - earlier.date).days <= _DAYS_TO_A_CHILD:
            line = day.market.lines.number[earlier.security]
            if child := _child_for(day, line, earlier.log_ratio):
                cause = (
                    f"{earlier.observed}. {child.ticker}, first quoted on {day.date}, is worth about that "
                    "fall: it looks like a spin-off."
                )
                yield earlier.reworded(
                    earlier.kind, cause, [child.cure(earlier.security, earlier.date), *earlier.cures]
                )
