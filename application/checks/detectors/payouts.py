"""Finds payments that are out of scale with the fall in the price, or with the line's earlier dividends."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import attrs

from groundrules.domain.facts import CashPayment
from groundrules.domain.messages import Cure
from ..evidence import cures
from ..evidence.market_day import Applied, Detector, MarketDay, named
from ..evidence.split_ratios import apart, power_of_ten
from ..evidence.surprise import market_move
from ..findings import Finding, Nature, finding_id

# These were chosen with the benchmark's Indonesian and US markets in view. Sizes are parts of the price.
_LARGE, _LARGE_TIMES_USUAL, _ALWAYS_LARGE = 0.04, 3.0, 0.08
"""A payment must show in the close if it passes the first two, or the third."""
_IN_ANOTHER_UNIT = 0.25
"""From this size it is doubted before any close has come."""
_SMALLEST_UNSEEN, _UNSEEN_TIMES_USUAL = 0.03, 2.5
"""A smaller payment is doubted too if the price ends so many usual moves above where it should."""
_USUAL_CUT, _USUAL_RISE = 1.5, 3.0
"""A dividend within these factors of a recent one is like it."""
_NEAR_A_POWER_OF_TEN, _MANY_TIMES = 0.17, math.log(5)
_SMALLEST_FALL, _NEAR_THE_FALL, _NEGLIGIBLE = 0.015, 0.3, 0.0007
_LARGEST_ORDINARY, _DIVIDENDS_KEPT = 0.12, 6


@attrs.define
class Payouts(Detector):
    """Most such slips are a power of ten: cents for dollars, or pounds for pence."""

    KINDS = ("outsized-dividend", "undersized-dividend")
    recent: dict[int, list[float]] = attrs.Factory(dict)
    """Each line's last few dividends, on today's shares and in today's currency."""

    def look(self, day: MarketDay) -> Iterator[Finding]:
        explained = set(day.explained)
        for applied in day.dividends:
            line, amount = applied.line, applied.before - applied.after
            if not amount > 0 or line in day.gone:
                continue
            recent, is_explained = self.recent.setdefault(line, []), line in explained
            last = recent[-1] if recent else None
            if not (_is_like(amount, last) and amount < _LARGE * applied.before):
                # A company that pays small dividends and a large one each year is compared like for like.
                last = min(recent, key=lambda each: apart(each, amount), default=None)
                found = _too_large(day, applied, last) or _too_small(day, applied, last, "income")
                if found and not is_explained:
                    day.explained.add(line)
                    yield found
            recent.append(amount)
            del recent[:-_DIVIDENDS_KEPT]
        for applied in day.facts:
            line = applied.line
            if isinstance(applied.fact, CashPayment):
                if applied.after < applied.before and (finding := _too_small(day, applied, None, "price")):
                    day.explained.add(line)
                    yield finding
            elif line in self.recent and applied.before > 0 and applied.fact.MOVES_PRICE:
                self.recent[line] = [each * applied.after / applied.before for each in self.recent[line]]


def _is_like(amount: float, last: float | None) -> bool:
    return last is not None and last / _USUAL_CUT < amount < last * _USUAL_RISE


def _fall(day: MarketDay, line: int) -> float:
    """The part of its price that a line lost today, beyond its market's move."""
    return -math.expm1(day.moves.item(line) - market_move(day, line))


def _too_large(day: MarketDay, applied: Applied, last: float | None) -> Finding | None:
    line, amount = applied.line, applied.before - applied.after
    part, usual = amount / applied.before, day.habits.usual_move(line)
    has_close = bool(day.closed[line] and not day.silent[line])
    times = amount / last if last else 1.0
    slip = power_of_ten(times, _NEAR_A_POWER_OF_TEN) if times > 1 else None
    is_large = part >= _IN_ANOTHER_UNIT
    if has_close:
        is_large |= part >= max(_LARGE, min(_LARGE_TIMES_USUAL * usual, _ALWAYS_LARGE))
        if part >= _SMALLEST_UNSEEN and day.habits.is_learnt(line):
            is_large |= part - _fall(day, line) > _UNSEEN_TIMES_USUAL * usual
    if not (is_large or slip or (has_close and apart(times) > _MANY_TIMES and times > 1 and part > usual)):
        return None
    evidence = f", and {times:.3g} times its usual dividend" if times > 3 else ""
    if has_close:
        # A fall proves a payment only if it stands out from an ordinary day's.
        fall = _fall(day, line)
        if fall >= min(part, 1) / (3 if is_large else 2) and not (slip and fall < 2 * usual):
            if fall <= part * 1.25 + 2 * usual:
                day.explained.add(line)
            return None
        evidence += f", and the price went from {day.opening.price.item(line):.7g} to {day.close(line):.7g}"
    return outsized(
        day, line, cures.fields_of(applied.fact), named(applied.fact), part, evidence, "income", slip
    )


def outsized(
    day: MarketDay, line: int, fields: Mapping[str, str], words: str, part: float, evidence: str,
    nature: Nature, slip: float | None = None,
) -> Finding:  # fmt: skip
    """The finding about a payment of `part` of the price. `slip` is the factor that it seems too large by."""
    name, amount = fields["id"], float(fields["amount"])
    cause = f"At {amount:.7g} a share, {words} is {part:.1%} of the price{evidence}. "
    form, cancel = cures.terms_form(fields, "wrong amount"), cures.cancel(name, "it was not paid")
    # An ordinary dividend is seldom invented, so cancelling one would most likely lose a true payment.
    candidates = [form] if nature == "income" else [cancel, form]
    plausible = [
        each for each in (100, 10) if part >= _IN_ANOTHER_UNIT and _NEGLIGIBLE < part / each < _LARGE
    ]
    if slips := [slip] if slip else plausible:
        cause += "The amount may be mistyped, in cents or pence, or in another currency."
        # One close cannot tell two small amounts apart, so with two to choose from the form comes first.
        place = 0 if len(slips) == 1 else len(candidates)
        candidates[place:place] = [_in_amount(fields, amount / each) for each in slips]
    else:
        cause += "Its amount, currency or date may be wrong: look up the company's notice."
    basis, exposure = (name, amount, fields.get("currency")), day.exposure(nature, line, part)
    former = (finding_id(day.date, fields["security"], basis),)
    return day.finding(
        "outsized-dividend", line, basis, cause, candidates, exposure, facts=[name], former_ids=former
    )


def _in_amount(fields: Mapping[str, str], amount: float) -> Cure:
    return cures.set_figure(fields, "amount", amount, "amount in the wrong unit")


def _too_small(day: MarketDay, applied: Applied, last: float | None, nature: Nature) -> Finding | None:
    """The finding about a payment that seems to be in pounds for pence, or to have lost a digit."""
    line, fact, amount = applied.line, applied.fact, applied.before - applied.after
    if _is_like(amount, last) or not (found := _shortfall(day, applied, last, nature)):
        return None
    (slip, evidence), fields = found, cures.fields_of(fact)
    stated = float(fields["amount"])
    cause = (
        f"At {stated:.7g} a share, {named(fact)} is {evidence}. It may be in pounds for pence, or a stock "
        "dividend's ratio."
    )
    candidates = [_in_amount(fields, stated * slip), cures.terms_form(fields, "wrong amount")]
    basis = fact.id, stated, fields.get("currency")
    exposure = day.exposure(nature, line, amount / applied.before * (slip - 1))
    return day.finding("undersized-dividend", line, basis, cause, candidates, exposure, facts=[fact.id])


def _shortfall(
    day: MarketDay, applied: Applied, last: float | None, nature: Nature
) -> tuple[float, str] | None:
    """The factor by which a payment seems too small, with the evidence. The best evidence is tried first."""
    line, amount = applied.line, applied.before - applied.after
    part, usual, fall = amount / applied.before, day.habits.usual_move(line), math.nan
    if day.closed[line] and _SMALLEST_FALL / 2 < part * 100 < 1:
        fall = _fall(day, line) if nature == "income" else _fall(day, line) + part
    went = f"from {applied.before:.7g} to {day.close(line):.7g}"
    stands_out = fall > max(_SMALLEST_FALL, usual * (3 if part * 100 > _LARGEST_ORDINARY else 1))
    if stands_out and apart(fall, part * 100) < _NEAR_THE_FALL:
        return 100, f"a hundredth of the price's fall, {went}"
    slip = power_of_ten(last / amount, _NEAR_A_POWER_OF_TEN) if last and last > amount else None
    if slip and part * slip < _LARGEST_ORDINARY:
        return slip, f"1/{slip:g} of its usual dividend"
    # Hardly any company pays so little, so the close need only leave room for a hundred times as much.
    is_a_new_low = nature == "income" and (last is None or last > amount)
    if is_a_new_low and part < _NEGLIGIBLE and fall > part * 100 - 2 * usual:
        return 100, f"only {part:.3%} of a price that went {went}"
    return None
