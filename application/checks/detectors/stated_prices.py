"""Finds prices and merger terms in facts that are far from the line's last close."""

from __future__ import annotations

import math
from collections.abc import Iterator
from datetime import date

import attrs

from groundrules.domain.facts import Addition, Buyback, Deletion, Merger, Rights
from groundrules.domain.messages import Cure
from ..evidence import cures
from ..evidence.market_day import Applied, Detector, MarketDay, named
from ..evidence.split_ratios import apart, nearest_split
from ..findings import DRIFT, Exposure, Finding

# These are judgements, checked on the benchmark's markets.
_LOWEST_EXIT, _HIGHEST_BID = 0.8, 1.8
"""The least and most, over its last close, at which a line that trades normally is believed to leave."""
_LOWEST_TERMS, _LOWEST_WITHOUT_CASH = 0.6, 0.3
"""Files often leave out the cash that is paid beside shares, which changes no level."""
_SMALLEST_INVERSION, _NEAR, _ROUGHLY = 0.06, 0.1, 0.2
_DISTRESSED_TREND, _DISTRESSED_DAYS = math.log(0.5), 3
_LOWEST_SUBSCRIPTION, _HIGHEST_OFFER, _LOWEST_BUYBACK = 0.025, 3.0, 1 / 3
"""Bounds on the price of a rights issue or a buyback, over the last close."""
_EX_PRICE_OFF = math.log(1.08)
_FIRST_CLOSE_OFF, _CHILD_OFF = math.log(2.6), math.log(1.8)
_LIKELY_DISCOUNT = 0.3


@attrs.define
class StatedPrices(Detector):
    """Tests exit prices, bids, offer prices, stated ex-prices, and stand-ins for a first close."""

    KINDS = ("wrong-exit-price", "wrong-terms", "inverted-ratio")
    stand_ins: dict[int, tuple[str, dict[str, str]]] = attrs.Factory(dict)
    """Lines at a stated price until their first close, each with the words for that fact and its fields."""

    def look(self, day: MarketDay) -> Iterator[Finding]:
        for applied in day.facts:
            fact = applied.fact
            self._note_stand_in(day, applied)
            if not applied.before > 0:
                continue
            found = [_ex_price(day, applied)]
            if isinstance(fact, Merger | Deletion):
                found.append(_exit_price(day, applied, fact))
            if isinstance(fact, Merger):
                found.append(_merger_terms(day, applied, fact))
            if isinstance(fact, Rights | Buyback):
                found.append(_offer_price(day, applied, fact))
            if finding := next(filter(None, found), None):
                day.explained.add(applied.line)
                yield finding
        for line in [line for line in self.stand_ins if day.closed[line]]:
            words, fields = self.stand_ins.pop(line)
            day.explained.add(line)
            if abs(day.moves.item(line)) > (_CHILD_OFF if "child" in fields else _FIRST_CLOSE_OFF):
                yield _first_close(day, line, words, fields)

    def _note_stand_in(self, day: MarketDay, applied: Applied) -> None:
        fact = applied.fact
        line = day.market.lines.number.get(fact.counterparty or "") if fact.CHILD_FIELDS else applied.line
        if line is None or not (fact.CHILD_FIELDS or isinstance(fact, Addition)):
            return
        if math.isnan(day.yesterday.price.item(line)) and day.opening.price.item(line) > 0:
            self.stand_ins[line] = named(fact), cures.fields_of(fact)


def _stated(day: MarketDay, applied: Applied, amount: float) -> float:
    return day.in_own_currency(applied.line, amount, getattr(applied.fact, "currency", None))


def _in_the_other_unit(fields: dict[str, str], name: str, ratio: float) -> list[Cure]:
    """The cure for a figure that is about 100 times too large or small, if it is."""
    for factor in (100, 0.01):
        if ratio > 0 and apart(ratio * factor) < math.log(2.5):
            return [cures.set_figure(fields, name, float(fields[name]) * factor, f"{name} in the wrong unit")]
    return []


def _finding(
    day: MarketDay, applied: Applied, kind: str, cause: str, candidates: list[Cure], *exposures: Exposure
) -> Finding:
    fields = cures.fields_of(applied.fact)
    candidates, basis = [*candidates, cures.terms_form(fields)], (sorted(fields.items()), applied.before)
    return day.finding(kind, applied.line, basis, cause, candidates, *exposures, facts=[applied.fact.id])


def _is_distressed(day: MarketDay, line: int) -> bool:
    """Whether it is suspended, has stopped trading or has lately lost half its value."""
    habits = day.habits
    idle = habits.missed_days[line] + habits.flat_days[line] * (habits.volume[line] == 0)
    return bool(habits.halted[line] or idle >= _DISTRESSED_DAYS or habits.trend[line] < _DISTRESSED_TREND)


def _exit_price(day: MarketDay, applied: Applied, fact: Merger | Deletion) -> Finding | None:
    if fact.price is None:
        return None
    ratio, fields = _stated(day, applied, fact.price) / applied.before, cures.fields_of(fact)
    lowest = min(_LOWEST_EXIT, math.exp(-4 * day.habits.usual_move(applied.line)))
    if not (ratio > _HIGHEST_BID or (ratio < lowest and not _is_distressed(day, applied.line))):
        return None
    cause = f"By {named(fact)} it leaves at {fact.price:.7g}, though it last closed at {applied.before:.7g}"
    candidates = _in_the_other_unit(fields, "price", ratio)
    shares = _worth_of_shares(day, applied, fact) if isinstance(fact, Merger) else 0
    if candidates:
        cause += ": the price may be in pounds for pence, or the other way round."
    elif shares and apart(ratio + shares / applied.before) < _ROUGHLY:
        cause += (
            ". With the shares offered it makes up that close, so it looks like the cash part, which is "
            "`amount`."
        )
        reason, terms = "cash part given as the exit price", {"price": None, "amount": fact.price}
        candidates = [cures.correct_event("Make it the cash part", fields, reason, **terms)]
    else:
        cause += ", and was trading normally." if ratio < 1 else "."
    at_last_close = cures.correct_event(
        "Let it leave at its last close", fields, "wrong exit price", price=None
    )
    exposure = day.exposure("price", applied.line, abs(ratio - 1))
    finding = _finding(day, applied, "wrong-exit-price", cause, candidates, exposure)
    # The last close is seldom the true exit price, so it comes after the form for that.
    return attrs.evolve(finding, cures=(*finding.cures, at_last_close))


def _worth_of_shares(day: MarketDay, applied: Applied, fact: Merger) -> float:
    """What the acquirer's shares that are offered for one share are worth; NaN if that is unknown."""
    if not (fact.acquirer and fact.new and fact.held):
        return 0.0
    buyer = day.market.find_line(fact.acquirer)
    price = day.in_own_currency(applied.line, day.opening.price.item(buyer), day.market.currency_of(buyer))
    return price * fact.new / fact.held


def _merger_terms(day: MarketDay, applied: Applied, fact: Merger) -> Finding | None:
    shares, cash = _worth_of_shares(day, applied, fact), _stated(day, applied, fact.amount or 0)
    ratio, fields = (shares + cash) / applied.before, cures.fields_of(fact)
    if not ratio > 0:
        return None
    rate = (fact.new or 1) / (fact.held or 1)
    turned = (shares / rate**2 + cash) / applied.before
    # An ordinary premium could account for a small gap, so turning the ratio over must all but close that.
    near = _NEAR if apart(ratio) > _ROUGHLY else apart(ratio) / 5
    is_upside_down = apart(ratio) > _SMALLEST_INVERSION and apart(turned) < near
    lowest = _LOWEST_TERMS if fact.amount else _LOWEST_WITHOUT_CASH
    if not (
        is_upside_down or ratio > _HIGHEST_BID or (ratio < lowest and not _is_distressed(day, applied.line))
    ):
        return None
    cause = (
        f"The terms of {named(fact)} are worth {shares + cash:.7g} a share, and it last closed at "
        f"{applied.before:.7g}"
    )
    error = min(abs(ratio - 1), 1)
    exposures = [day.exposure("price", applied.line, error)]
    if shares and not fact.shares:
        buyer = day.market.find_line(fact.acquirer or "")
        total, issued = day.opening.shares.item(buyer), applied.shares_before * rate
        likely = total - issued + issued * max(applied.before - cash, 0) / shares
        # The acquirer's count is wrong, and so is the part of the target's weight that passes to it.
        count = day.exposure("shares", buyer, total / max(likely, 1), date.max)
        exposures = [count, day.exposure("exit", applied.line, DRIFT * error)]
    if is_upside_down:
        cause += ": its ratio looks upside down."
        return _finding(day, applied, "inverted-ratio", cause, [cures.turn_ratio_over(fields)], *exposures)
    candidates = _in_the_other_unit(fields, "amount", ratio) if cash and not shares else []
    return _finding(day, applied, "wrong-terms", f"{cause}.", candidates, *exposures)


def _offer_price(day: MarketDay, applied: Applied, fact: Rights | Buyback) -> Finding | None:
    ratio = _stated(day, applied, fact.price) / applied.before
    lowest = _LOWEST_SUBSCRIPTION if isinstance(fact, Rights) else _LOWEST_BUYBACK
    if not (ratio < lowest or ratio > _HIGHEST_OFFER):
        return None
    is_borne_out = (
        day.closed[applied.line]
        and abs(day.moves.item(applied.line)) < _NEAR / 5 < 1 - applied.after / applied.before
    )
    if ratio < lowest and (is_borne_out or applied.after != applied.by_formula):
        return None
    cause = (
        f"The price of {named(fact)} is {fact.price:.7g}, and the last close was {applied.before:.7g}: it "
        "may be in another unit or currency."
    )
    # An offer above the market moves no price, so it is weighed as if it were at a usual discount.
    error = abs(applied.before / applied.after - 1) or abs(1 - 1 / float(fact.multiplier)) * _LIKELY_DISCOUNT
    candidates = _in_the_other_unit(cures.fields_of(fact), "price", ratio / (1 - _LIKELY_DISCOUNT))
    return _finding(
        day, applied, "wrong-terms", cause, candidates, day.exposure("price", applied.line, error)
    )


def _ex_price(day: MarketDay, applied: Applied) -> Finding | None:
    """The divisor absorbs the gap between the two, so a wrong ratio shows in the weight and not the level."""
    fact, gap = applied.fact, applied.after / applied.by_formula
    if not apart(gap) > _EX_PRICE_OFF:
        return None
    if fact.multiplier == 1 and day.closed[applied.line]:
        return None
    cause = (
        f"The terms of {named(fact)} give a price of {applied.by_formula:.7g}, and its ex_price is "
        f"{applied.after:.7g}."
    )
    fields, move = cures.fields_of(fact), day.moves.item(applied.line)
    if day.closed[applied.line] and abs(move + math.log(gap)) < abs(move):
        cure = cures.correct_event("Go by its terms", fields, "wrong ex_price", ex_price=None)
        exposure = day.exposure("price", applied.line, abs(1 / gap - 1))
        return _finding(
            day, applied, "wrong-terms", f"{cause} The close agrees with the terms.", [cure], exposure
        )
    exposure, kind, candidates = day.exposure("shares", applied.line, gap, date.max), "wrong-terms", []
    if fact.SUBDIVIDES and "held" in fields:
        ratio = nearest_split(applied.after / applied.before)[0]
        kind = "inverted-ratio" if apart(ratio.value * float(fact.multiplier)) < _NEAR else "wrong-ratio"
        candidates = list(filter(None, [cures.with_ratio(fields, ratio)]))
    return _finding(
        day, applied, kind, f"{cause} If the terms are wrong, so is the share count.", candidates, exposure
    )


def _first_close(day: MarketDay, line: int, words: str, fields: dict[str, str]) -> Finding:
    stated, close = day.opening.price.item(line), day.close(line)
    cause = (
        f"Its first close is {close:.7g}, and {words} valued it at {stated:.7g}. One of the two may be wrong."
    )
    candidates = [
        cures.correct_event(f"Value it at {close:.7g}", fields, "wrong price", price=close),
        cures.record_file("Record the right close", "wrong close"),
    ]
    exposure = day.exposure("price", line, abs(close / stated - 1))
    return day.finding(
        "wrong-terms", line, ("close", close), cause, candidates, exposure, facts=[fields["id"]]
    )
