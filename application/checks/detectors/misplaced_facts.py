"""Finds facts that cannot apply, or that may not reach the security they were meant for."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date

import attrs

from groundrules.domain.facts import CashPayment, Fact, Merger, Rename
from groundrules.domain.market.securities import NO_LINE
from groundrules.domain.messages import Cure
from ...journal.snapshot_facts import is_from_a_snapshot
from ..evidence import cures
from ..evidence.market_day import Applied, Detector, MarketDay, named
from ..evidence.split_ratios import apart
from ..findings import Exposure, Finding

_UNKNOWN_EFFECT = 0.1
"""The error, as a part of the price, by which a fact that moves no price is weighed. It is a guess."""
_CLEAR_OF_THE_NOISE = 5
"""How many times a day's move an action must be for one close to vouch for it. It is a judgement."""


@attrs.define
class MisplacedFacts(Detector):
    """Reports what the rules refused or passed over, and names that may mean another security."""

    KINDS = (
        "impossible-fact",
        "unknown-security",
        "ended-security",
        "ambiguous-security",
        "unclaimed-closes",
    )
    reported: set[str] = attrs.Factory(set)
    """Unknown and ended securities, each of which is reported once."""
    unclaimed: dict[str, date] = attrs.Factory(dict)
    """Tickers that are nobody's, each with the day of its first close."""

    def look(self, day: MarketDay) -> Iterator[Finding]:
        market = day.market
        for fact, line, objection in day.refused:
            if line != NO_LINE or not fact.security:
                yield _impossible(day, fact, line, objection)
            elif self._is_first(fact.security):
                yield _unknown(day, fact)
        yield from (_ended(day, applied) for applied in day.idle if self._is_first(applied.fact.security))
        for applied in (*day.dividends, *day.counts, *day.facts) if market.tickers else ():
            fact, line = applied.fact, applied.line
            if fact.counterparty == fact.security:
                yield _on_both_sides(day, applied)
            elif fact.security in market.tickers and (finding := _ambiguous(day, applied)):
                yield finding
            if isinstance(fact, Rename) and fact.ticker in self.unclaimed:
                since = self.unclaimed.pop(fact.ticker or "")
                if day.last_closed_on(line) < since:
                    yield _unclaimed(day, applied, fact, since)
        for number in day.first_quoted:
            if day.line_of_ticker[number] == NO_LINE:
                self.unclaimed[day.tickers[number]] = day.date

    def _is_first(self, security: str) -> bool:
        is_first = security not in self.reported
        self.reported.add(security)
        return is_first


def _notice(
    day: MarketDay,
    subject: str,
    kind: str,
    fact: Fact,
    cause: str,
    candidates: list[Cure],
    *exposures: Exposure,
) -> Finding:
    """A finding about one fact, which is shown even if it moves no index."""
    return Finding.of(
        day.date, subject, kind, fact.id, cause, candidates, *exposures, facts=[fact.id], is_notice=True
    )


def _impossible(day: MarketDay, fact: Fact, line: int, objection: str) -> Finding:
    candidates = [cures.cancel(fact.id, "it cannot apply")]
    if fact.counterparty or getattr(fact, "currency", None):
        candidates.insert(0, cures.record_file("Record the rate or security that it lacks"))
    exposures = [day.exposure("price", line, 1.0)] if fact.security else []
    return _notice(day, fact.security, "impossible-fact", fact, objection, candidates, *exposures)


def _unknown(day: MarketDay, fact: Fact) -> Finding:
    cause = (
        f"No such security is on record by then, so {named(fact)} cannot apply. Record the security, or "
        "withdraw its facts."
    )
    candidates = [cures.cancel(fact.id, "unknown security"), cures.record_file("Record the security")]
    return _notice(day, fact.security, "unknown-security", fact, cause, candidates)


def _ended(day: MarketDay, applied: Applied) -> Finding:
    fact = applied.fact
    cause = (
        f"It ended by {day.market.ended_by[applied.line]}, so {named(fact)} does nothing, nor does any "
        "later fact about it. The fact may be misdated, or meant for a company that has taken the ticker."
    )
    cure = cures.cancel(fact.id, "its security had ended")
    return _notice(day, day.name(applied.line), "ended-security", fact, cause, [cure])


def _ambiguous(day: MarketDay, applied: Applied) -> Finding | None:
    """A name that is one line's id and another's ticker."""
    fact, line, other = applied.fact, applied.line, day.market.tickers[applied.fact.security]
    if other == line or isinstance(fact, Rename) or other in day.market.ended_by or is_from_a_snapshot(fact):
        return None
    passed_on = {each.fact.ticker for each in day.facts if isinstance(each.fact, Rename)}
    if isinstance(fact, Merger) and fact.security in passed_on:
        # The merger is what frees the ticker.
        return None
    if fact.counterparty == day.name(other) or _shows_in_the_close(day, applied):
        return None
    cause = (
        f"{fact.security} is the id of one security, and now the ticker of {day.name(other)}. "
        f"So {named(fact)} goes to the first, and may be meant for {day.name(other)}. If it is the first's, "
        "acknowledge this."
    )
    error = abs(applied.after / applied.before - 1) if applied.before > 0 else 0
    errors = dict.fromkeys((day.name(line), day.name(other)), error or _UNKNOWN_EFFECT)
    if isinstance(fact, CashPayment):
        # The same amount is another part of the other line's price.
        part = day.in_own_currency(other, fact.amount, fact.currency) / day.opening.price.item(other)
        errors[day.name(other)] = part if part > 0 else _UNKNOWN_EFFECT
    exposure = Exposure(day.date, "price", errors)
    words, reason = f"Give it to {day.name(other)}", "meant for the ticker's holder"
    cure = cures.correct_event(words, cures.fields_of(fact), reason, security=day.name(other))
    return day.finding("ambiguous-security", line, fact.id, cause, [cure], exposure, facts=[fact.id])


def _shows_in_the_close(day: MarketDay, applied: Applied) -> bool:
    """Whether the line's price moved as a large action says that it should, so that the action is its own."""
    line = applied.line
    if not (day.closed[line] and applied.after > 0):
        return False
    noise = max(abs(day.total_move(line)), day.habits.usual_move(line))
    return apart(applied.after, applied.before) > _CLEAR_OF_THE_NOISE * noise


def _on_both_sides(day: MarketDay, applied: Applied) -> Finding:
    """A fact between two names that mean one line, as when an acquirer takes its target's reused ticker."""
    fact, line = applied.fact, applied.line
    cause = (
        f"Both names in {named(fact)} mean {day.name(line)}, which has the ticker of one of them from that "
        "day. Name each security by its id."
    )
    form = cures.correct_event(f"Correct {fact.id}", cures.fields_of(fact), "a reused ticker", security=...)
    exposure = day.exposure("price", line, 1.0)
    return day.finding("ambiguous-security", line, fact.id, cause, [form], exposure, facts=[fact.id])


def _unclaimed(day: MarketDay, applied: Applied, fact: Rename, since: date) -> Finding:
    """Closes under a ticker from before the rename that gives it, while the line itself had none."""
    cause = (
        f"It had no close from {since} until {named(fact)}, while those of {fact.ticker} went to nobody. "
        "They look like its own, filed under the later ticker."
    )
    words, reason = f"Give it the ticker from {since}", "closes filed under the later ticker"
    line, cure = applied.line, cures.correct_event(words, cures.fields_of(fact), reason, effective=since)
    if applied.before > 0:
        exposure = day.exposure("price", line, day.habits.usual_move(line))
    else:
        value = day.close(line) * applied.shares_after * day.opening.investable.item(line)
        exposure = day.exposure("absent", line, value)
    return _notice(day, day.name(line), "unclaimed-closes", fact, cause, [cure], exposure)
