"""What the findings about a jump in a price share: their exposures, cures, and later rewordings."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, timedelta

import attrs

from groundrules.domain.messages import Cure
from ..findings import Exposure, Finding
from . import cures
from .market_day import MarketDay
from .split_ratios import power_of_ten
from .surprise import ALWAYS_DOUBTED

KINDS = ("unrecorded-split", "unrecorded-spin-off", "wrong-unit", "wrong-price", "swapped-closes")
"""The kinds that a jump is given, by its likeliest cause."""
NEAR_A_UNIT = 0.25
"""How near, as a logarithm, a jump must be to a power of ten. It leaves room for a wild day's own move."""
_IN_FORCE = timedelta(days=45)
"""How long a very wrong close may bear on an index, as an entrant's price or a review's ranking."""


def exposure(day: MarketDay, line: int, move: float) -> Exposure:
    """The exposure of a price that is out by this logarithm. A very wrong one stays in force for weeks."""
    until = day.date + _IN_FORCE if abs(move) > ALWAYS_DOUBTED else day.date
    return day.exposure("price", line, abs(math.expm1(move)), until)


def unit_correction(day: MarketDay, line: int, move: float) -> list[Cure]:
    """The cure that moves a close's decimal point, if it is out by about a power of ten."""
    if (power := power_of_ten(math.exp(move), NEAR_A_UNIT)) is None:
        return []
    return [cures.set_close(*day.quote(line), cures.rounded(day.close(line) / power), "wrong close")]


def last_close_correction(day: MarketDay, line: int, price: float | None, reason: str) -> Cure:
    """The cure for a line's close before today's. With no price, the operator must look it up."""
    return cures.set_close(day.ticker_on_the_eve(line), day.last_closed_on(line), price, reason)


def with_last_closes(day: MarketDay, finding: Finding, lines: Iterable[int]) -> Finding:
    """The finding about a jump, bearing also on the day of these lines' last closes, which may be wrong."""
    by_day: dict[date, dict[str, float]] = defaultdict(dict)
    for line in lines:
        by_day[day.last_closed_on(line)][day.name(line)] = finding.exposures[-1].errors[day.name(line)]
    earlier = (Exposure(dated, "price", errors, dated) for dated, errors in sorted(by_day.items()))
    return attrs.evolve(finding, exposures=(*earlier, *finding.exposures))


def with_first_closes(day: MarketDay, finding: Finding) -> Finding:
    """Nothing has vouched for a line's first close, so a jump from it puts that close in doubt too."""
    lines = map(day.market.lines.number.__getitem__, finding.exposures[-1].errors)
    return with_last_closes(day, finding, filter(day.habits.has_one_close, lines))


def belied_by_its_row(
    day: MarketDay, kind: str, line: int, off: float, observed: str, advice: str
) -> Finding:
    """The finding about a close that the rest of its own row puts out by this logarithm."""
    day.explained.add(line)
    candidates = [*unit_correction(day, line, off), close_form(day, line)]
    basis, cause, at_risk = ("close", day.close(line)), f"{observed}. {advice}", exposure(day, line, off)
    return day.finding(kind, line, basis, cause, candidates, at_risk, log_ratio=off, observed=observed)


def close_form(day: MarketDay, line: int) -> Cure:
    """A form for a line's close of today, which the operator must look up."""
    return cures.set_close(*day.quote(line), None, "wrong close")


def as_a_wrong_close(jump: Finding, kind: str, cause: str, candidates: list[Cure], until: date) -> Finding:
    """The finding about a jump, once later data has cleared the close before it and ended the wrong ones."""
    return jump.reworded(kind, cause, candidates, log_ratio=0.0, exposures=_own(jump)).ended(until)


def _own(jump: Finding) -> tuple[Exposure, ...]:
    """A jump's exposures, without those of the closes before it."""
    return tuple(each for each in jump.exposures if each.day >= jump.date)


def dated_late(day: MarketDay, jump: Finding, kind: str, words: str, fields: Mapping[str, str]) -> Finding:
    """The finding about an earlier jump, now that a fact of today, with these fields, would explain it."""
    cause = f"{jump.observed}, which fits {words}, but that is dated {day.date}."
    cure = cures.date_event(fields, jump.date)
    return jump.reworded(kind, cause, [cure], [fields["id"]], exposures=_own(jump), is_answered=False)
