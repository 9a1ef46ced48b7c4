"""Finds an action that is on record twice: rounded, on a nearby day, or in another currency or kind."""

from __future__ import annotations

import math
from collections.abc import Iterator
from datetime import date, timedelta

import attrs
import msgspec

from groundrules.domain.facts import CashPayment
from ..evidence import cures
from ..evidence.market_day import Applied, Detector, MarketDay, named
from ..evidence.split_ratios import apart
from ..findings import Finding, finding_id

# These are judgements, checked on the benchmark's markets.
_NEIGHBOURING_DAYS = 5
_SAME_ACTION = timedelta(days=14)
"""No company repeats a split or rights issue so soon, though some funds pay weekly."""
_ALIKE, _ALIKE_ON_ONE_DAY = 0.05, 0.12
_BORNE_OUT_TIMES_USUAL = 3.0


class Seen(msgspec.Struct, frozen=True, gc=False, array_like=True):
    """What is kept of a recent action, to compare the next with."""

    day: date
    id: str
    kind: str
    cash: float
    """For each share, in the line's currency; a spin-off's worth, or 0 if it pays nothing."""
    effect: float
    """The logarithm of what it multiplies the price by; of the shares' multiplier if there is no price."""
    counterparty: str | None
    is_estimate: bool
    """Whether `cash` rests on a rate or a child's price, so that two reports of it may well differ."""


@attrs.define
class Duplicates(Detector):
    """Two actions are duplicates if they have nearly the same effect, and the close does not show both."""

    KINDS = ("duplicate",)
    recent: dict[int, list[Seen]] = attrs.Factory(dict)

    def look(self, day: MarketDay) -> Iterator[Finding]:
        earliest = day.date - _SAME_ACTION
        if day.date.weekday() == 0:
            self.recent = {line: seen for line, seen in self.recent.items() if seen[-1].day >= earliest}
        actions = [each for each in day.facts if each.fact.MOVES_PRICE]
        for finding in _sums_of_others(day, actions) if len(actions) > 2 else ():
            actions = [each for each in actions if day.name(each.line) != finding.security]
            yield finding
        for applied in (*day.dividends, *actions):
            seen, earlier = _seen(day, applied), self.recent.setdefault(applied.line, [])
            earlier.append(seen)
            if len(earlier) == 1:
                continue
            earlier[:] = [other for other in earlier if other.day >= earliest]
            twin = next((other for other in earlier[-2::-1] if _are_alike(other, seen)), None)
            if twin and not (_is_borne_out(day, applied, seen) or _are_both_stated(day, applied, twin)):
                day.explained.add(applied.line)
                yield _duplicate(day, applied, twin, seen)


def _sums_of_others(day: MarketDay, actions: list[Applied]) -> Iterator[Finding]:
    """Actions that restate all of a line's others of the day, as one split does for two bonus issues."""
    for line in sorted({each.line for each in actions}):
        seen = [(each, _seen(day, each)) for each in actions if each.line == line]
        total = sum(each.effect for _, each in seen)
        for applied, whole in seen if len(seen) > 2 else ():
            is_the_rest = abs(total - 2 * whole.effect) < abs(whole.effect) * _ALIKE / 2
            if is_the_rest and not _is_borne_out(day, applied, whole):
                day.explained.add(line)
                parts = [each.fact for each, _ in seen if each is not applied]
                others = " and ".join(map(named, parts))
                cause = f"It looks recorded twice: {named(applied.fact)} repeats {others} together."
                cure = cures.cancel(whole.id, f"duplicate of {' and '.join(fact.id for fact in parts)}")
                ids = sorted(each.id for _, each in seen)
                exposure = day.exposure("price", line, abs(math.expm1(-whole.effect)))
                yield day.finding("duplicate", line, ids, cause, [cure], exposure, facts=ids)
                break


def _seen(day: MarketDay, applied: Applied) -> Seen:
    fact = applied.fact
    cash, factor = 0.0, applied.after / applied.before
    if isinstance(fact, CashPayment):
        cash = day.in_own_currency(applied.line, fact.amount, fact.currency) if fact.currency else fact.amount
    elif fact.CHILD_FIELDS and factor > 0:
        cash = applied.before - applied.after
    if not factor > 0:
        factor = 1 / float(fact.multiplier) if math.isnan(factor) else 1e-9
    is_converted = getattr(fact, "currency", None) not in (None, day.market.currency_of(applied.line))
    is_estimate = is_converted or bool(fact.CHILD_FIELDS)
    return Seen(day.date, fact.id, fact.kind, cash, math.log(factor), fact.counterparty, is_estimate)


def _are_alike(first: Seen, second: Seen) -> bool:
    days = (second.day - first.day).days
    near = _ALIKE if days else _ALIKE_ON_ONE_DAY
    if first.counterparty and second.counterparty:
        return first.counterparty == second.counterparty
    if first.kind == second.kind and not days and not (first.cash and second.cash):
        return True
    if first.cash and second.cash and not (days or first.is_estimate or second.is_estimate):
        return _is_rounding(first.cash, second.cash)
    if first.cash and second.cash:
        return days <= _NEIGHBOURING_DAYS and apart(first.cash, second.cash) < near
    return first.effect * second.effect > 0 and apart(first.effect, second.effect) < near


def _is_rounding(one: float, other: float) -> bool:
    """Whether two amounts are the same but for rounding to cents or to two digits, or cutting short."""
    step = min(0.01, 10.0 ** (math.floor(math.log10(max(one, other))) - 1))
    is_rounded = any(b in (round(a, 2), float(f"{a:.2g}")) for a, b in ((one, other), (other, one)))
    return is_rounded or abs(one - other) < step * 0.999 or apart(one, other) < 0.01


def _is_borne_out(day: MarketDay, applied: Applied, seen: Seen) -> bool:
    """Whether the close shows that both took place, as it does when two bonus issues share a day."""
    line = applied.line
    if not day.closed[line]:
        return False
    off = day.total_move(line)
    is_exact = abs(off) < abs(seen.effect) / 20 and not seen.cash
    noise = max(3 * abs(off), _BORNE_OUT_TIMES_USUAL * day.habits.usual_move(line))
    return is_exact or abs(seen.effect) > noise


def _are_both_stated(day: MarketDay, applied: Applied, twin: Seen) -> bool:
    """Whether the row's previous close allows for both of one day's actions, however small they are."""
    if twin.day != day.date or (stated := day.stated_previous_closes) is None:
        return False
    after_both = day.opening.price.item(applied.line) - day.paid(applied.line)
    return abs(stated.item(applied.line) - after_both) < abs(twin.effect) * after_both / 4


def _duplicate(day: MarketDay, applied: Applied, twin: Seen, seen: Seen) -> Finding:
    first, second = sorted((twin, seen), key=lambda each: (each.day, each.id))
    when = "the same day" if twin.day == day.date else str(twin.day)
    amounts = f" They pay {twin.cash:.7g} and {seen.cash:.7g} a share." if twin.cash and seen.cash else ""
    cause = (
        f"It looks recorded twice: {named(applied.fact)} repeats the {twin.kind.replace('_', ' ')} "
        f"{twin.id} of {when}.{amounts}"
    )
    candidates = [cures.cancel(a.id, f"duplicate of {b.id}") for a, b in ((second, first), (first, second))]
    if len(f"{first.cash:.10g}") < len(f"{second.cash:.10g}"):
        # The copy is likelier to be the one that was rounded.
        candidates.reverse()
    error = abs(math.expm1(-seen.effect if applied.fact.MOVES_PRICE else seen.effect))
    if twin.cash and seen.cash and twin.day == day.date:
        error = max(error, abs(math.expm1(twin.effect)))
    exposure = day.exposure("price" if applied.fact.MOVES_PRICE else "income", applied.line, error)
    ids = first.id, second.id
    former = (finding_id(day.date, applied.fact.security, ids),)
    return day.finding(
        "duplicate", applied.line, ids, cause, candidates, exposure, facts=ids, former_ids=former
    )
