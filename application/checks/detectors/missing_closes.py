"""Closes that are missing, that never change, or that should not exist."""

from __future__ import annotations

from datetime import date

import attrs
import numpy as np

from groundrules.domain import facts
from groundrules.domain.arrays import Flags, Numbers, padded, where
from groundrules.domain.market.trading_day import DayInputs
from ..findings import RECORD_FILE, cancel_command, event_command, finding, record_command
from ..scanned_market import Detector, PricedDay, ScannedMarket
from ..split_ratios import apart, named

STALE_DAYS = 10
FEWEST_IN_A_REPEATED_DAY = 5
_NEVER = -(10**9)


class MissingCloses(Detector):
    """Days count only if some security has a close, so a holiday everywhere makes nothing stale."""

    def __init__(self, scanned: ScannedMarket) -> None:
        super().__init__(scanned)
        self._days: list[date] = []
        self._last_seen: Numbers = np.empty(0, np.intp)
        self._unchanged: Numbers = np.empty(0, np.intp)
        self._missing: dict[int, tuple[int, date]] = {}
        self._reported: set[str] = set()
        self._was_moving = False

    def look(self, inputs: DayInputs) -> None:
        if (today := self._scanned.priced) is None:
            return
        size = len(today.closed)
        self._last_seen, self._unchanged = (
            padded(self._last_seen, size, _NEVER),
            padded(self._unchanged, size, 0),
        )
        self._days.append(today.day)
        if today.day >= self._scanned.reporting_from:
            self._after_delisting(today)
        self._without_a_close(today)
        self._without_a_change(today, today.closed & (today.moves == 1))

    def _is_live(self, line: int) -> bool:
        return bool(self._scanned.universes_of(line)) and not self._scanned.market.suspended[line]

    def _without_a_close(self, today: PricedDay) -> None:
        market, count = self._scanned.market, len(self._days)
        np.putmask(self._last_seen, today.closed | market.suspended, count)
        for line in [
            line for line in self._missing if self._last_seen[line] == count or line in self._scanned.delisted
        ]:
            # A suspension with no resumption would now do harm, so the cure is the missing closes.
            place, since = self._missing.pop(line)
            cause = f"It had no close from {since} until {today.day}, and was not suspended."
            self.found[place] = attrs.evolve(self.found[place], cause=cause, command=RECORD_FILE)
        for line in filter(self._is_live, where(self._last_seen == count - STALE_DAYS)):
            name, since = market.lines.ids[line], self._days[-STALE_DAYS]
            cause = (
                f"It has had no close since before {since}, and is not suspended. A suspension, deletion or "
                "change of ticker may be missing, or its closes."
            )
            self._missing[line] = len(self.found), since
            command = event_command("suspension", name, effective=since, exit="last")
            self.found.append(finding("stale-price", today.day, name, "missing", cause, command))

    def _without_a_change(self, today: PricedDay, same: Flags) -> None:
        closes, unchanged = int(np.count_nonzero(today.closed)), int(np.count_nonzero(same))
        was_moving, self._was_moving = self._was_moving, unchanged * 2 <= closes and len(self._days) > 1
        if unchanged == closes >= FEWEST_IN_A_REPEATED_DAY and was_moving:
            cause = f"All {closes:,} closes equal those before: an old file may have been sent again."
            command = cancel_command(f"prices:{today.closes[-1].day}", "an earlier day's closes")
            self.found.append(finding("repeated-day", today.day, "", "repeated", cause, command))
        if not self._was_moving:
            return
        self._unchanged += same
        np.putmask(self._unchanged, today.closed & ~same, 0)
        for line in filter(self._is_live, where(same & (self._unchanged == STALE_DAYS))):
            market = self._scanned.market
            cause = (
                f"Its close has stayed at {market.price.item(line):.7g} for {STALE_DAYS} days while "
                "others moved. The vendor may be repeating an old close, or a suspension is missing."
            )
            command = record_command("stale closes")
            self.found.append(
                finding("stale-price", today.day, market.lines.ids[line], "flat", cause, command)
            )

    def _after_delisting(self, today: PricedDay) -> None:
        scanned = self._scanned
        ended = np.fromiter(scanned.delisted, np.intp, len(scanned.delisted))
        for line in ended[today.closed[ended]].tolist():
            fact, name = scanned.delisted[line], scanned.market.lines.ids[line]
            ticker, dated, _ = scanned.quote(line, today) or (name, today.day, 0)
            if fact.id in self._reported or dated < fact.day:
                continue
            self._reported.add(fact.id)
            if any(
                isinstance(later, facts.Addition) and later.day > fact.day
                for later in scanned.source.facts_of({name})[name]
            ):
                continue
            cause = f"It has a close on {dated}, though it left by {named(fact)} on {fact.day}. "
            if self._last_seen[line] == len(self._days) - 1 and apart(today.moves.item(line)) < 0.25:
                cause += "It trades as before: that fact may be wrong, unless it only left the indices."
                command = cancel_command(fact.id, "it still trades")
            else:
                cause += (
                    "Another company may have reused the ticker: record it as NEW_ID, and give it the ticker."
                )
                command = event_command("rename", "NEW_ID", effective=today.day, ticker=ticker)
            # Named for the fact's day, so that one acknowledgement covers every later close.
            found = finding("price-after-delisting", fact.day, name, fact.id, cause, command)
            self.found.append(attrs.evolve(found, date=today.day))
