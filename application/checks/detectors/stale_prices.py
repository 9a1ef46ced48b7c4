"""Did everything arrive? Single lines whose closes stop, stand still, or go on when they should not."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date

import attrs
import numpy as np

from groundrules.domain.arrays import where
from groundrules.domain.facts import Addition, Deletion, Merger
from ..evidence import cures
from ..evidence.market_day import Detector, MarketDay, named
from ..evidence.split_ratios import apart
from ..findings import Finding, finding_id

_STALE_DAYS, _WEIGHED_AGAIN = 10, (4, 10)
_FEWEST_FLAT_DAYS, _UNLIKELY_RUN, _RARELY_UNCHANGED = 3, 1e-5, 0.05
_TIMES_THE_USUAL_MOVE = 2.0
"""A line often loses its close on a day of news or of a corporate action."""
_SAME_PRICE, _A_LONG_WEEKEND = 0.25, 4


@attrs.define
class StalePrices(Detector):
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
                    yield finding.reworded(
                        finding.kind, cause, [cures.record_file("Record the missing closes")]
                    )
            elif absent[line] and days in _WEIGHED_AGAIN:
                cause = (
                    f"It has had no close since before {finding.date}, and is not suspended. A suspension, "
                    "deletion or change of ticker may be missing, or its closes."
                )
                candidates = sorted(finding.cures, key=lambda cure: cure.verb != "event")
                finding = finding.reworded(finding.kind, cause, candidates).with_exposure(
                    day.exposure("price", line, habits.usual_move(line))
                )
                yield attrs.evolve(finding, former_ids=(finding_id(day.date, finding.security, "missing"),))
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
            is_odd = (is_odd | is_copied) & (volumes != 0)
        for line, run, copied in zip(
            same[is_odd].tolist(), days[is_odd].tolist(), is_copied[is_odd].tolist(), strict=True
        ):
            if line not in self.flat and day.live[line] and not day.silent[line]:
                stood = (
                    "and its volume are those of the day before"
                    if copied
                    else f"has stood for {run:.0f} days while others moved"
                )
                cause = (
                    f"Its close of {day.close(line):.7g} {stood}. The vendor may be repeating an old row, "
                    "or a suspension is missing."
                )
                exposure = day.exposure(
                    "price", line, habits.usual_move(line) * (_TIMES_THE_USUAL_MOVE if copied else 1)
                )
                finding = day.finding(
                    "stale-price",
                    line,
                    "flat",
                    cause,
                    [cures.record_file("Record the right closes", "stale closes")],
                    exposure,
                )
                self.flat[line] = finding.id
                yield finding

    def _after_leaving(self, day: MarketDay) -> Iterator[Finding]:
        for applied in day.facts:
            fact, line = applied.fact, applied.line
            if isinstance(fact, Addition):
                self.left.pop(line, None)
                for finding in (
                    day.findings_about(day.name(line), ("price-after-delisting",)) if day.is_due else ()
                ):
                    yield attrs.evolve(finding, is_answered=True)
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
            if (
                day.date.toordinal() - day.previous_close[line] <= _A_LONG_WEEKEND
                and abs(day.moves.item(line)) < _SAME_PRICE
            ):
                cause += "It trades as before: that fact may be wrong, unless it only left the indices."
                cure = cures.cancel(name, "it still trades")
                exposures = [day.exposure("shares", line, 1e-9)] * (is_bare and day.date == left)
            else:
                cause += "Another company may have reused the ticker: record it under an id of its own."
                cure = cures.record_event(
                    "Give the ticker to the new company",
                    "rename",
                    ...,
                    effective=day.date,
                    ticker=day.quote(line)[0],
                )
            # Named for the fact's day, so that one acknowledgement covers every later close.
            finding = day.finding(
                "price-after-delisting", line, name, cause, [cure], *exposures, facts=[name]
            )
            yield attrs.evolve(finding, id=finding_id(left, finding.security, name), is_notice=True)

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
                cause = (
                    f"It closed at {close:.7g}, though {named(halt.fact)} of {halt.fact.day} still freezes "
                    f"it at {frozen:.7g}. A resumption may be missing, or the suspension wrong."
                )
                error = max(abs(close / frozen - 1), day.habits.usual_move(line))
                exposures = (
                    day.exposure("price", line, error),
                    day.exposure("exit", line, 1.0 if halt.fact.exit == "zero" else error, date.max),
                )
                cure = cures.record_event(
                    "Record that it resumed", "resumption", day.name(line), effective=day.date
                )
                candidates = [cure, cures.cancel(halt.fact.id, "it still trades")]
                yield day.finding(
                    "price-while-suspended",
                    line,
                    halt.fact.id,
                    cause,
                    candidates,
                    *exposures,
                    facts=[halt.fact.id],
                )
            self.halts[line] = close or last or frozen, is_reported


def _missing(day: MarketDay, line: int) -> Finding:
    name, last = day.name(line), day.opening.price.item(line)
    cause = f"It has no close, and no suspension or holiday is known. Its price stays at {last:.7g}."
    candidates = [
        cures.set_close(name, day.date),
        cures.record_file("Record the missing closes"),
        cures.record_event("Record a suspension", "suspension", name, effective=day.date, exit="last"),
    ]
    for ticker, close in day.first_quoted.items():
        if day.market.find_line(ticker) < 0 and apart(close, last) < _SAME_PRICE:
            cause += f" {ticker}, which is not on record, has its first close that day, at {close:.7g}."
            candidates.insert(
                0,
                cures.record_event(
                    f"Record its change of ticker to {ticker}",
                    "rename",
                    name,
                    effective=day.date,
                    ticker=ticker,
                ),
            )
            break
    error = day.habits.usual_move(line) * _TIMES_THE_USUAL_MOVE
    return day.finding("stale-price", line, "no close", cause, candidates, day.exposure("price", line, error))
