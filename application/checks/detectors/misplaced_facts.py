"""Finds facts that cannot apply, or that may not reach the security they were meant for."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date

import attrs

from groundrules.domain.facts import Rename
from groundrules.domain.market.securities import NO_LINE
from ..evidence import cures
from ..evidence.market_day import Applied, Detector, MarketDay, named
from ..findings import Exposure, Finding, finding_id

_UNKNOWN_EFFECT = 0.1
"""The error, as a part of the price, by which a fact that moves no price is weighed. It is a guess."""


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
            name, cancel = (
                finding_id(fact.day, fact.security, fact.id),
                cures.cancel(fact.id, "it cannot apply"),
            )
            if line != NO_LINE or not fact.security:
                may_lack_input = fact.counterparty or getattr(fact, "currency", None)
                lacking = [cures.record_file("Record the rate or security that it lacks")]
                candidates = [*lacking, cancel] if may_lack_input else [cancel]
                exposures = (day.exposure("price", line, 1.0),) if fact.security else ()
                yield Finding(
                    name,
                    day.date,
                    fact.security,
                    "impossible-fact",
                    objection,
                    tuple(candidates),
                    exposures,
                    facts=(fact.id,),
                    is_notice=True,
                )
            elif self._is_first(fact.security):
                cause = (
                    f"No such security is on record by then, so {named(fact)} cannot apply. Record the "
                    "security, or withdraw its facts."
                )
                candidates = [
                    cures.cancel(fact.id, "unknown security"),
                    cures.record_file("Record the security"),
                ]
                yield Finding(
                    name,
                    day.date,
                    fact.security,
                    "unknown-security",
                    cause,
                    tuple(candidates),
                    facts=(fact.id,),
                    is_notice=True,
                )
        yield from (_ended(day, applied) for applied in day.idle if self._is_first(applied.fact.security))
        for applied in (*day.dividends, *day.counts, *day.facts) if market.tickers else ():
            fact, line = applied.fact, applied.line
            if fact.security in market.tickers and (finding := _ambiguous(day, applied)):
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


def _ended(day: MarketDay, applied: Applied) -> Finding:
    fact = applied.fact
    cause = (
        f"It ended by {day.market.ended_by[applied.line]}, so {named(fact)} does nothing, nor does any "
        "later fact about it. The fact may be misdated, or meant for a company that has taken the ticker."
    )
    finding = day.finding(
        "ended-security",
        applied.line,
        fact.id,
        cause,
        [cures.cancel(fact.id, "its security had ended")],
        facts=[fact.id],
    )
    return attrs.evolve(finding, is_notice=True)


def _ambiguous(day: MarketDay, applied: Applied) -> Finding | None:
    """A name that is one line's id and, since an earlier day, another's ticker."""
    fact, line, other = applied.fact, applied.line, day.market.tickers[applied.fact.security]
    if other == line or isinstance(fact, Rename) or other in day.market.ended_by:
        return None
    cause = (
        f"{fact.security} is the id of one security, and now the ticker of {day.name(other)}. "
        f"So {named(fact)} goes to the first, and may be meant for {day.name(other)}."
    )
    error = abs(applied.after / applied.before - 1) if applied.before > 0 else 0
    exposure = Exposure(
        day.date, "price", dict.fromkeys((day.name(line), day.name(other)), error or _UNKNOWN_EFFECT)
    )
    cure = cures.correct_event(
        f"Give it to {day.name(other)}",
        cures.fields_of(fact),
        "meant for the ticker's holder",
        security=day.name(other),
    )
    return day.finding("ambiguous-security", line, fact.id, cause, [cure], exposure, facts=[fact.id])


def _unclaimed(day: MarketDay, applied: Applied, fact: Rename, since: date) -> Finding:
    """Closes under a ticker from before the rename that gives it, while the line itself had none."""
    cause = (
        f"It had no close from {since} until {named(fact)}, while those of {fact.ticker} went to nobody. "
        "They look like its own, filed under the later ticker."
    )
    cure = cures.correct_event(
        f"Give it the ticker from {since}",
        cures.fields_of(fact),
        "closes filed under the later ticker",
        effective=since,
    )
    if applied.before > 0:
        exposure = day.exposure("price", applied.line, day.habits.usual_move(applied.line))
    else:
        exposure = day.exposure(
            "absent",
            applied.line,
            day.close(applied.line) * applied.shares_after * day.opening.investable.item(applied.line),
        )
    return attrs.evolve(
        day.finding("unclaimed-closes", applied.line, fact.id, cause, [cure], exposure, facts=[fact.id]),
        is_notice=True,
    )
