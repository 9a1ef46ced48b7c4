"""Finds actions that a feed has announced, and still not confirmed on the day that they take effect."""

from __future__ import annotations

import math
from collections.abc import Iterator
from datetime import date
from typing import Any

import attrs

from groundrules.domain import index_days
from groundrules.domain.facts import KINDS, CashPayment, Dividend, Fact, PendingAction
from groundrules.domain.facts.fields import fields_of
from groundrules.domain.facts.phrases import with_article
from groundrules.domain.market.securities import NO_LINE
from groundrules.domain.messages import Cure
from ..evidence import cures
from ..evidence.market_day import Detector, MarketDay
from ..findings import Exposure, Finding

_UNSEEN_ACTION = 0.25
"""A guess at the part of a price that an action changes, until a close shows it."""


@attrs.define
class PendingActions(Detector):
    """A pending action moves no figure, so if it did happen, its day's levels are wrong."""

    KINDS = ("pending-action",)
    last_due: date | None = None
    """The last day whose closes were due."""

    def look(self, day: MarketDay) -> Iterator[Finding]:
        if day.is_due:
            self.last_due = day.date
        for fact in day.inputs.facts:
            if isinstance(fact, PendingAction) and fact.effective is not None:
                line = day.market.line_trading_as(fact.security)
                is_settled = any(_settles(other, fact) for other in _facts_of(day, fact, line))
                if not is_settled and (day.is_due or self._is_next_session(day, line)):
                    yield _finding(day, fact, line)

    def _is_next_session(self, day: MarketDay, line: int) -> bool:
        """Whether a day to come is the next to open. Tonight's opening file and real time rest on it."""
        if self.last_due is None:
            return False
        between = index_days.index_days(index_days.shift(self.last_due, 1), index_days.shift(day.date, -1))
        venue = None if line == NO_LINE else day.venues.each[day.venues.of_line[line]]
        return all(venue and day.sessions.why_shut(venue, each) for each in between)


def _facts_of(day: MarketDay, pending: PendingAction, line: int) -> Iterator[Fact]:
    """Today's facts about the same security, under any of its names."""
    for fact in day.inputs.facts:
        if fact.security == pending.security or NO_LINE != line == day.market.line_trading_as(fact.security):
            yield fact


def _settles(fact: Fact, pending: PendingAction) -> bool:
    """Whether a fact under another id is the pending action. One whose very kind is in doubt may be any."""
    if pending.doubt and (fact.MOVES_PRICE or fact.kind == pending.action):
        return True
    stated = {name: value for name, value in pending.stated if name in ("amount", "country")}
    return fact.kind == pending.action and all(getattr(fact, name) == value for name, value in stated.items())


def _finding(day: MarketDay, fact: PendingAction, line: int) -> Finding:
    action = fact.action.replace("_", " ")
    cause = f"The {action} {fact.id} is due on {day.date} and is not confirmed, so no figure allows for it."
    subject = fact.security if line == NO_LINE else day.name(line)
    cause += f" {fact.doubt}" if fact.doubt else ""
    if line != NO_LINE:
        exposures = [_exposure(day, fact, line)]
    else:
        # One about a security that is not on record can move nothing. One about no security may move all.
        exposures = [] if fact.security else [Exposure(day.date, "unknown", {})]
    candidates = [*_ways_to_record(fact), cures.cancel(fact.id, "it did not happen")]
    basis = "pending", fact.id, fact.stated
    found = Finding.of(day.date, subject, "pending-action", basis, cause, candidates, *exposures)
    return attrs.evolve(found, facts=(fact.id,), is_notice=True)


def _exposure(day: MarketDay, fact: PendingAction, line: int) -> Exposure:
    """The error if it did happen: from its terms where they give one, and else from the day's move."""
    terms: dict[str, Any] = dict(fact.stated)
    kind = KINDS[fact.action]
    if "shares" in terms and not kind.COUNTERPARTY:
        return day.exposure("shares", line, day.market.shares.item(line) / terms["shares"], date.max)
    error = day.unknown_error(line)
    if not day.closed[line] and (kind.MOVES_PRICE or kind.CHANGES_STATUS):
        error = max(error, _UNSEEN_ACTION)
    if issubclass(kind, CashPayment) and "amount" in terms:
        paid = day.in_own_currency(line, terms["amount"], terms.get("currency"))
        part = paid / day.opening.price.item(line)
        error = error if math.isnan(part) else part
    return day.exposure("income" if kind is Dividend else "price", line, error)


def _ways_to_record(fact: PendingAction) -> Iterator[Cure]:
    """Record the action under its own id, which replaces the pending one. Missing terms are asked for.

    Where the row itself is in doubt, its terms are what is doubted, so they are asked for too.
    """
    kinds = [fact.action]
    if fact.doubt and KINDS[fact.action].MOVES_PRICE:
        kinds = list(dict.fromkeys(["spin_off", "price_adjustment", fact.action]))
    for kind in kinds:
        needed = fields_of(KINDS[kind])
        fields: dict[str, Any] = {name: ... for name in needed if needed[name] and name != "security"}
        stated = {} if fact.doubt else dict(fact.stated)
        fields = {"effective": fact.effective, **fields, **stated, "id": fact.id}
        words = f"Record it as {with_article(kind.replace('_', ' '))}" if fact.doubt else f"Confirm {fact.id}"
        yield cures.record_event(words, kind, fact.security or None, **fields)
