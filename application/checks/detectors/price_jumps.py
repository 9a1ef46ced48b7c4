"""Is each move believable? Closes far from their adjusted open, where no action on record explains it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from datetime import timedelta

import attrs
import numpy as np

from groundrules.domain.arrays import where
from groundrules.domain.market.securities import NO_LINE
from groundrules.domain.messages import Cure
from ..evidence import cures
from ..evidence.market_day import Detector, MarketDay
from ..evidence.split_ratios import apart, nearest_split
from ..evidence.surprise import (
    ALWAYS_DOUBTED,
    LEAST_TIMES_USUAL,
    SMALLEST_DOUBTED,
    Surprise,
    is_too_small_to_doubt,
    surprise,
)
from ..findings import DRIFT, Exposure, Finding, finding_id

_NEAR_A_SPLIT, _NEAR_A_SMALL_SPLIT, NEAR_A_UNIT, _NEAR_A_RATE, _NEAR_A_CHILD = 0.08, 0.035, 0.25, 0.04, 0.15
_AFTER_A_SUSPENSION, _LARGEST_DAILY_LIMIT = math.log(20), 0.3
_FALL_BESIDE_A_NEWCOMER = -0.05
_MOST_NEWCOMERS, _DAYS_TO_A_CHILD, _DAYS_TO_A_RETURN = 3, 21, 30
_IN_FORCE = timedelta(days=45)
"""How long a very wrong close may bear on an index, as an entrant's price or a review's ranking."""
_FEWEST_SCATTERED, _SCATTERED, _TIMES_USUAL, _QUIET_MARKET = 30, 0.3, 3.0, 0.03


@attrs.define
class PriceJumps(Detector):
    KINDS = ("unrecorded-split", "unrecorded-spin-off", "wrong-unit", "wrong-price")
    READS_CLOSES_ONLY = True
    MANY_AT_ONCE = (
        "have closes that are hard to believe. The file may be in another unit, or its rows misaligned"
    )

    def look(self, day: MarketDay) -> Iterator[Finding]:
        squares, variance = day.moves * day.moves, day.habits.variance
        large = (squares > SMALLEST_DOUBTED**2).nonzero()[0]
        if len(large) > _FEWEST_SCATTERED * _SCATTERED and (scattered := _scattered(day)):
            yield scattered
            return
        odd = (squares[large] > LEAST_TIMES_USUAL**2 * variance[large]) | (squares[large] > ALWAYS_DOUBTED**2)
        suspects = set(large[odd].tolist())
        newcomers = _newcomers(day)
        if newcomers:
            yield from _name_children(day, newcomers)
            suspects.update(where((day.moves < _FALL_BESIDE_A_NEWCOMER) & (squares > 9 * variance)))
        for line in sorted(suspects - day.explained, key=day.name):
            if line not in day.gone and (finding := _judge(day, line, newcomers)):
                yield finding


def _newcomers(day: MarketDay) -> dict[str, float]:
    """Tickers first quoted today that are not on record, unless there are many."""
    new = {
        ticker: close for ticker, close in day.first_quoted.items() if day.market.find_line(ticker) == NO_LINE
    }
    return new if len(new) <= _MOST_NEWCOMERS else {}


def _scattered(day: MarketDay) -> Finding | None:
    """A day on which a third of the lines move far, each its own way, while the market stands still."""
    moved = day.moves != 0
    far = day.moves * day.moves > _TIMES_USUAL**2 * day.habits.variance * (1 + day.habits.missed_days)
    count, total = int(np.count_nonzero(far)), int(np.count_nonzero(moved))
    if (
        total < _FEWEST_SCATTERED
        or count < total * _SCATTERED
        or abs(np.median(day.moves[moved])) > _QUIET_MARKET
    ):
        return None
    dated = day.inputs.closes[-1].day
    cause = (
        f"{count:,} of {total:,} closes moved by over {_TIMES_USUAL:g} times their usual move, with no move "
        "in the market. The file may be of another date, adjusted, or misaligned."
    )
    errors = {day.name(line): abs(math.expm1(day.moves.item(line))) for line in where(far)}
    cure = cures.cancel(f"prices:{dated}", "wrong file", f"Withdraw the closes of {dated}")
    exposures = (Exposure(day.date, "price", errors),)
    return Finding(
        finding_id(day.date, "", ("scattered", count, total)),
        day.date,
        "",
        "wrong-price",
        cause,
        (cure,),
        exposures,
        about="market",
    )


def _judge(day: MarketDay, line: int, newcomers: dict[str, float]) -> Finding | None:
    name, move = day.name(line), day.moves.item(line)
    for earlier in day.findings_about(name, PriceJumps.KINDS, _DAYS_TO_A_RETURN):
        if abs(earlier.log_ratio + move) < abs(earlier.log_ratio) / 4:
            return _undone(day, line, earlier)
    if day.habits.halted[line] and abs(move) < _AFTER_A_SUSPENSION:
        return None
    if not newcomers and is_too_small_to_doubt(day, line):
        return None
    opening, close = day.opening.price.item(line), day.close(line)
    found = surprise(day, line, min(move, day.total_move(line), key=abs))
    is_split_from = found.own < 0 and any(
        apart(price, opening - close) < _NEAR_A_CHILD for price in newcomers.values() if close < opening
    )
    if not (
        found.is_doubtful or (is_split_from and not found.volume > 2 and found.own < _FALL_BESIDE_A_NEWCOMER)
    ):
        return None
    exposure = day.exposure(
        "price", line, abs(math.expm1(found.own)), day.date + _IN_FORCE * (abs(move) > ALWAYS_DOUBTED)
    )
    for earlier in day.findings_about(name, PriceJumps.KINDS, _DAYS_TO_A_RETURN):
        is_the_next = day.previous_close[line] == earlier.exposures[-1].day.toordinal()
        if is_the_next and abs(move) < _LARGEST_DAILY_LIMIT and 1 / 1.5 < earlier.log_ratio / move < 1.5:
            # An exchange's daily limit spreads one piece of news over several days.
            return earlier.with_exposure(exposure)
    kind, likely, candidates = _likely_cause(day, line, found, next(iter(newcomers), None))
    ticker, dated = day.quote(line)
    power = 10.0 ** round(found.own / math.log(10))
    price = (
        cures.rounded(close / power)
        if power != 1 and apart(math.exp(found.own), power) < NEAR_A_UNIT
        else None
    )
    correction = cures.set_close(ticker, dated, price, "wrong close")
    candidates.insert(
        0 if price and (kind != "unrecorded-split" or move > 0) else len(candidates), correction
    )
    change = f"{math.expm1(move):+.0%}, " if abs(move) < ALWAYS_DOUBTED else ""
    observed = f"The price went from {opening:.7g} to {close:.7g}"
    cause = f"{observed}, {change}{likely} {found.evidence}"
    exposures = [
        exposure,
        *[day.exposure("entry", line, DRIFT, day.date + _IN_FORCE)] * (move > ALWAYS_DOUBTED),
    ]
    finding = day.finding(kind, line, ("close", close), cause, candidates, *exposures, log_ratio=move)
    return attrs.evolve(finding, observed=observed)


def _likely_cause(
    day: MarketDay, line: int, found: Surprise, child: str | None
) -> tuple[str, str, list[Cure]]:
    """The kind of finding, the words for it, and any cure that is likelier than correcting the close."""
    name, currency, factor = day.name(line), day.market.currency_of(line), math.exp(found.own)
    if min(apart(factor, 100), apart(factor, 0.01)) < NEAR_A_UNIT:
        units = "pence turned to pounds" if factor < 1 else "pounds turned to pence"
        cure = cures.record_in_unit(currency)
        return (
            "wrong-unit",
            f"a factor of about 100: it looks like a change of unit, such as {units}.",
            [cure],
        )
    ratio, off = nearest_split(factor)
    # A split multiplies the shares traded too.
    traded = day.volumes.item(line) / day.habits.volume[line] if day.volumes is not None else math.nan
    if apart(ratio.value) > 2 and traded > 0 and apart(traded) < apart(traded, ratio.value) / 2:
        return "wrong-price", "with no such change in the volume: the close may be mistyped.", []
    for other in sorted(day.market.rates.quotes) if abs(found.own) > ALWAYS_DOUBTED else ():
        rate = day.market.rates.rate(currency, other)
        if rate and apart(factor, rate) < min(_NEAR_A_RATE, off):
            cure = cures.record_event(
                f"Record that it is now priced in {other}",
                "redenomination",
                name,
                effective=day.date,
                currency=other,
            )
            return (
                "wrong-unit",
                f"which is the rate from {currency} to {other}: it may now be priced in {other}.",
                [cure],
            )
    is_split = off < (_NEAR_A_SPLIT if min(ratio) == 1 else _NEAR_A_SMALL_SPLIT) and apart(ratio.value) > (
        0.6 if child else 0.4
    )
    if is_split or abs(found.own) >= ALWAYS_DOUBTED:
        cure = cures.record_event(
            f"Record a {ratio} split", "split", name, effective=day.date, new=ratio.new, held=ratio.held
        )
        return (
            "unrecorded-split",
            f"which looks like a {ratio} split that is not on record, or a wrong close.",
            [cure],
        )
    if factor > 1:
        return "wrong-price", "and no action is on record: the close may be mistyped.", []
    fall = float(f"{day.opening.price.item(line) - day.close(line):.6g}")
    hint = f" {child} has its first close that day." if child else ""
    terms = {"effective": day.date, "child": child or ..., "new": 1, "held": 1, "price": fall}
    candidates = [
        cures.record_event(
            "Record a spin-off, on the terms of the company's notice", "spin_off", name, **terms
        ),
        cures.record_event(
            "Record a special dividend", "special_dividend", name, effective=day.date, amount=fall
        ),
    ][:: 1 if child else -1]
    likely = f"which looks like a spin-off or special dividend that is not on record, or a wrong close.{hint}"
    return "unrecorded-spin-off", likely, candidates


def _undone(day: MarketDay, line: int, earlier: Finding) -> Finding:
    """An earlier jump that today's undoes was a slip in the closes, and no action."""
    kind = "wrong-unit" if earlier.kind == "wrong-unit" else "wrong-price"
    opening, close = day.opening.price.item(line), day.close(line)
    went = earlier.observed
    if day.previous_close[line] != earlier.date.toordinal():
        cause = f"{went}, and back on {day.date}: the closes in between look wrong."
        undone = earlier.reworded(kind, cause, [cures.record_file("Record the right closes", "wrong closes")])
    else:
        unit = ", as if in another unit," * (kind == "wrong-unit")
        cause = f"{went}{unit} and straight back to {close:.7g}: that one close of {opening:.7g} looks wrong."
        undone = earlier.reworded(kind, cause, [cure for cure in earlier.cures if cures.rows_of(cure)])
    ended = undone.ended(day.date - timedelta(days=1))
    return attrs.evolve(ended, log_ratio=0.0, exposures=(ended.exposures[0], *undone.exposures[1:]))


def _name_children(day: MarketDay, newcomers: dict[str, float]) -> Iterator[Finding]:
    """A ticker that appears soon after an unexplained fall may be the spun-off child."""
    for finding in list(day.earlier.values()):
        is_fall = (
            finding.kind in ("unrecorded-spin-off", "unrecorded-split")
            and -ALWAYS_DOUBTED < finding.log_ratio < 0
        )
        if is_fall and (day.date - finding.date).days <= _DAYS_TO_A_CHILD and not _names_a_child(finding):
            child, line = next(iter(newcomers)), day.market.lines.number[finding.security]
            fall = day.close(line) * math.expm1(-finding.log_ratio)
            if finding.kind == "unrecorded-spin-off" or apart(newcomers[child], fall) < _NEAR_A_CHILD:
                price = newcomers[child]
                terms = {
                    "effective": finding.date,
                    "child": child,
                    "new": float(f"{fall / price:.2g}"),
                    "held": 1,
                    "price": price,
                }
                cure = cures.record_event(
                    f"Record the spin-off of {child}, on the terms of the company's notice",
                    "spin_off",
                    finding.security,
                    **terms,
                )
                cause = (
                    f"{finding.cause} {child}, which may be its spun-off child, has its first close on "
                    f"{day.date}."
                )
                yield finding.reworded("unrecorded-spin-off", cause, [cure, *finding.cures[1:]])


def _names_a_child(finding: Finding) -> bool:
    return any("child" in cure.arguments for cure in finding.cures)
