"""Finds single lines whose closes stop, stand still, or go on when they should not."""

from __future__ import annotations

import math
from collections.abc import Iterator
from datetime import date

import attrs
import numpy as np

from groundrules.domain.arrays import Flags, Numbers, where
from groundrules.domain.facts import Addition, Deletion, Merger, Suspension
from groundrules.domain.market.securities import NO_LINE
from ..evidence import cures
from ..evidence.market_day import Detector, MarketDay, Newcomer, named
from ..evidence.split_ratios import apart, fits_a_whole_ratio
from ..findings import Finding, finding_id

# These were chosen with the benchmark's Indonesian and US markets in view.
_STALE_DAYS, _WEIGHED_AGAIN = 10, (4, 10)
_FEWEST_FLAT_DAYS, _UNLIKELY_RUN, _RARELY_UNCHANGED = 3, 1e-5, 0.05
_TIMES_THE_USUAL_MOVE = 2.0
"""A line often loses its close on a day of news or of a corporate action."""
_CALM = 0.04
_ALWAYS = 0.999
"""The presence of a line that has missed no session for two months."""
_AN_ORDINARY_DAY = 4.0
"""In usual moves, how near a new ticker's first close must be to the last of a line that has gone."""
_SAME_SPLIT = 0.0005
"""Half a cent in ten dollars. There are many ratios, so an unrelated ticker must seldom fit one."""
_SAME_CLOSE, _SAME_PRICE, _A_LONG_WEEKEND = 0.002, 0.25, 4


@attrs.define
class StalePrices(Detector):
    """Judges each line by its own habits, since a thin line often has no close or no change."""

    KINDS = ("stale-price", "price-after-delisting", "price-while-suspended")
    missing: dict[int, str] = attrs.Factory(dict)
    """The id of the finding about each line that has no close."""
    flat: dict[int, str] = attrs.Factory(dict)
    left: dict[int, tuple[date, str, str, bool]] = attrs.Factory(dict)
    """For each line that has left: the day, the fact's id and words, and whether it gave no terms."""
    halts: dict[int, tuple[float, bool]] = attrs.Factory(dict)
    """For each suspended line: its last ignored close, and whether it has been reported."""

    def look(self, day: MarketDay) -> Iterator[Finding]:
        yield from self._after_leaving(day)
        if day.is_due:
            yield from self._without_a_close(day)
            yield from self._without_a_change(day)
            yield from self._while_suspended(day)

    def _without_a_close(self, day: MarketDay) -> Iterator[Finding]:
        habits, absent = day.habits, ~(day.closed | day.silent) & day.live
        for line, name in list(self.missing.items()):
            finding, days = day.earlier.get(name), int(habits.missed_days.item(line)) + 1
            if finding is None or day.closed[line] or not day.live[line]:
                del self.missing[line]
                if finding and day.closed[line]:
                    cause = f"It had no close from {finding.date} until {day.date}, and was not suspended."
                    finding = finding.reworded(
                        finding.kind, cause, [cures.record_file("Record the missing closes")]
                    )
                if finding:
                    yield finding.ended(day.eve)
            elif absent[line] and days in _WEIGHED_AGAIN:
                cause = (
                    f"It has had no close since before {finding.date}, and is not suspended. A suspension, "
                    f"deletion or change of ticker may be missing, or its closes.{finding.observed}"
                )
                candidates = sorted(finding.cures, key=lambda cure: cure.verb != "event")
                former = (finding_id(day.date, finding.security, "missing"),)
                finding = finding.reworded(finding.kind, cause, candidates, former_ids=former)
                yield finding.with_exposure(day.exposure("price", line, habits.usual_move(line)))
        if not absent.any():
            return
        is_due = day.expected | (habits.missed_days == _STALE_DAYS - 1)
        for line in where(absent & is_due & (habits.closes > 0)):
            if line not in self.missing:
                finding = _missing(day, line)
                self.missing[line] = finding.id
                yield finding

    def _without_a_change(self, day: MarketDay) -> Iterator[Finding]:
        habits = day.habits
        same = (day.closed & (day.moves == 0)).nonzero()[0]
        self.flat = {line: name for line, name in self.flat.items() if day.moves[line] == 0}
        if not len(same) or len(same) * 2 > np.count_nonzero(day.closed):
            return
        days, chance = habits.flat_days[same] + 1, np.maximum(habits.unchanged[same], 0.02)
        is_odd = (days >= _FEWEST_FLAT_DAYS) & (chance**days < _UNLIKELY_RUN)
        is_copied = np.zeros(len(same), np.bool_)
        if day.volumes is not None:
            volumes = day.volumes[same]
            is_copied = (
                (volumes == habits.volume[same])
                & (volumes != habits.earlier_volume[same])
                & (volumes * day.market.price[same] > habits.turnover[same] / 10)
                & (chance < 0.3)
                & (days == 1)
            )
            # A line that goes on trading at one price has not been left behind, unless it never does that.
            is_trading = (volumes != habits.volume[same]) & ~np.isnan(volumes)
            is_odd &= ~is_trading | (chance < _RARELY_UNCHANGED) & (days > _FEWEST_FLAT_DAYS)
            is_untraded = ~(volumes > 0) & _always_trade(day, same)
            is_odd = (is_odd | is_copied) & (volumes != 0) | is_untraded
            is_copied |= is_untraded
        for place in where(is_odd):
            line = same.item(place)
            if line not in self.flat and day.live[line] and not day.silent[line]:
                finding = _unchanged(day, line, days.item(place), is_copied=is_copied.item(place))
                self.flat[line] = finding.id
                day.explained.add(line)
                yield finding

    def _after_leaving(self, day: MarketDay) -> Iterator[Finding]:
        for applied in day.facts:
            fact, line = applied.fact, applied.line
            if isinstance(fact, Addition):
                self.left.pop(line, None)
                if day.is_due:
                    earlier = day.findings_about(day.name(line), ("price-after-delisting",))
                    yield from (attrs.evolve(finding, is_answered=True) for finding in earlier)
            elif isinstance(fact, Merger | Deletion) and day.gone.get(line) == fact.id:
                is_bare = not any(
                    getattr(fact, name, None) is not None for name in ("price", "amount", "new", "shares")
                )
                self.left[line] = day.date, fact.id, named(fact), is_bare
        if not self.left:
            return
        lines = np.fromiter(self.left, np.intp, len(self.left))
        for line in lines[day.closed_today[lines] & (day.moves[lines] != 0)].tolist():
            left, name, words, is_bare = self.left.pop(line)
            cause = f"It has a close on {day.date}, though it left by {words} on {left}. "
            exposures = []
            has_no_gap = (day.date - day.last_closed_on(line)).days <= _A_LONG_WEEKEND
            if has_no_gap and abs(day.moves.item(line)) < _SAME_PRICE:
                cause += "It trades as before: that fact may be wrong, unless it only left the indices."
                cure = cures.cancel(name, "it still trades")
                exposures = [day.exposure("shares", line, 1e-9)] * (is_bare and day.date == left)
            else:
                cause += "Another company may have reused the ticker: record it under an id of its own."
                terms = {"effective": day.date, "ticker": day.quote(line)[0]}
                cure = cures.record_event("Give the ticker to the new company", "rename", ..., **terms)
            found = day.finding("price-after-delisting", line, name, cause, [cure], *exposures, facts=[name])
            # Named for the fact's day, so that one acknowledgement covers every later close.
            yield attrs.evolve(found, id=finding_id(left, found.security, name), is_notice=True)

    def _while_suspended(self, day: MarketDay) -> Iterator[Finding]:
        """A line that trades while it is suspended keeps its old price, and in time leaves at zero."""
        for line in [line for line in self.halts if line not in day.market.halts]:
            del self.halts[line]
            for finding in day.findings_about(day.name(line), ("price-while-suspended",)):
                yield finding.ended(day.date)
        for line, halt in day.market.halts.items():
            frozen, close = day.close(line), day.ignored.get(line)
            last, is_reported = self.halts.get(line, (close, False))
            if is_reported or line in day.gone or not frozen > 0:
                continue
            # Dealing may stop in the middle of a session, so a new close on the first day proves nothing.
            if close is not None and close != last:
                is_reported = True
                yield _traded_while_suspended(day, line, halt.fact, close)
            self.halts[line] = close or last or frozen, is_reported


def _traded_while_suspended(day: MarketDay, line: int, fact: Suspension, close: float) -> Finding:
    cause = (
        f"It closed at {close:.7g}, though {named(fact)} of {fact.day} still freezes it at "
        f"{day.close(line):.7g}. A resumption may be missing, or the suspension wrong."
    )
    error = max(abs(close / day.close(line) - 1), day.habits.usual_move(line))
    today = day.exposure("price", line, error)
    on_leaving = day.exposure("exit", line, 1.0 if fact.exit == "zero" else error, date.max)
    resume = cures.record_event("Record that it resumed", "resumption", day.name(line), effective=day.date)
    candidates = [resume, cures.cancel(fact.id, "it still trades")]
    return day.finding(
        "price-while-suspended", line, fact.id, cause, candidates, today, on_leaving, facts=[fact.id]
    )


def _always_trade(day: MarketDay, lines: Numbers) -> Flags:
    """Which of these lines have traded every day, and calmly. An exchange may halt a wild one for a day."""
    habits = day.habits
    has_traded = (
        (habits.untraded[lines] == 0) & (habits.volume[lines] > 0) & (habits.closes[lines] >= _STALE_DAYS)
    )
    is_calm = (abs(habits.last_move[lines]) < _CALM) & (habits.variance[lines] < _CALM**2)
    always: Flags = has_traded & is_calm
    return always


def _unchanged(day: MarketDay, line: int, days: float, *, is_copied: bool) -> Finding:
    """The finding about a close that stands still. `is_copied` is for one whose volume gives it away."""
    if not is_copied:
        stood = f"has stood for {days:.0f} days while others moved"
    elif day.volumes is not None and day.volumes[line] > 0:
        stood = "and its volume are those of the day before"
    else:
        stood = "is that of the day before, with no volume, though it always trades"
    cause = (
        f"Its close of {day.close(line):.7g} {stood}. The vendor may be repeating an old row, or a "
        "suspension is missing."
    )
    error = day.habits.usual_move(line) * (_TIMES_THE_USUAL_MOVE if is_copied else 1)
    cure = cures.record_file("Record the right closes", "stale closes")
    return day.finding("stale-price", line, "flat", cause, [cure], day.exposure("price", line, error))


def _missing(day: MarketDay, line: int) -> Finding:
    """The finding about a line that has no close. If it always trades, it may have left the market."""
    name, last = day.name(line), day.opening.price.item(line)
    cause = f"It has no close, and no suspension or holiday is known. Its price stays at {last:.7g}."
    offer = {"acquirer": ..., "new": ..., "held": ...}
    candidates = [
        cures.set_close(*day.quote(line)),
        cures.record_event("Record a suspension", "suspension", name, effective=day.date, exit="last"),
        cures.record_event("Record that it has left the market", "deletion", name, effective=day.date),
        cures.record_event("Record a takeover for cash", "merger", name, effective=day.date, price=...),
        cures.record_event("Record a takeover for shares", "merger", name, effective=day.date, **offer),
    ]
    hint = ""
    if heir := _new_ticker(day, line):
        hint = f" {heir.ticker} has its first close that day, at {heir.close:.7g}, and may be its new ticker."
        words = f"Record its change of ticker to {heir.ticker}"
        candidates.insert(
            0, cures.record_event(words, "rename", name, effective=day.date, ticker=heir.ticker)
        )
    exposures = [day.exposure("price", line, day.habits.usual_move(line) * _TIMES_THE_USUAL_MOVE)]
    if day.habits.presence[line] > _ALWAYS:
        exposures.append(day.exposure("vanished", line, 1.0, date.max))
    return day.finding("stale-price", line, "no close", cause + hint, candidates, *exposures, observed=hint)


def _new_ticker(day: MarketDay, line: int) -> Newcomer | None:
    """The ticker, first quoted today and not on record, that best carries on from a line's last close."""
    last, near = day.opening.price.item(line), _AN_ORDINARY_DAY * day.habits.usual_move(line)
    unclaimed = [each for each in day.newcomers if each.line == NO_LINE]
    carrying_on = [each for each in unclaimed if apart(each.previous_close, last) < _SAME_CLOSE]
    # A row that states another previous close is another security's, however near its price.
    unstated = (each for each in unclaimed if math.isnan(each.previous_close))
    fitting = carrying_on or [each for each in unstated if apart(each.close, last) < near]
    # A consolidation often brings a new ticker. Only a previous close is exact enough to show that.
    stated = (each for each in unclaimed if each.previous_close > 0 and last > 0)
    fitting = fitting or [
        each for each in stated if fits_a_whole_ratio(each.previous_close / last, _SAME_SPLIT)
    ]
    return min(fitting, key=lambda each: apart(each.close, last), default=None)
