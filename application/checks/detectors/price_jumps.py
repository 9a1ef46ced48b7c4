"""Closes that are far from their adjusted open, where no action on record explains it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from math import log

import attrs
import numpy as np

from groundrules.domain.arrays import where
from groundrules.domain.facts import Fact
from groundrules.domain.market.trading_day import DayInputs
from ..findings import Finding, cancel_command, correct_command, event_command, finding, record_command
from ..scanned_market import Detector, PricedDay, ScannedMarket
from ..split_ratios import apart, multiplier, named, nearest_split
from .action_terms import awaiting_a_close, unconfirmed_action

FALL, FALL_BESIDE_A_NEWCOMER, RISE = 0.75, 0.88, 1.45
ALWAYS = log(2.6)
"""No test of volume or volatility excuses a move this large."""
HEAVY_TRADING = 3.0
TIMES_THE_USUAL_MOVE = 15
NEAR_A_SPLIT, NEAR_THREE_FOR_TWO, NEAR_A_HUNDRED = 0.08, 0.035, 0.25
MISDATED_BY = timedelta(days=10)
_MOST_NEWCOMERS = 3


class PriceJumps(Detector):
    def __init__(self, scanned: ScannedMarket) -> None:
        super().__init__(scanned)
        self._splits: dict[int | None, list[Fact]] = defaultdict(list)
        for fact in scanned.splits:
            self._splits[scanned.line_of(fact.security)].append(fact)
        self._found: dict[str, Finding] = {}
        self.about: dict[str, Sequence[Fact]] = {}
        """The facts that a finding doubts, by its id."""
        self._misdated: set[str] = set()
        self._yesterday: dict[int, Finding] = {}
        self._changed_unit: dict[int, tuple[Finding, float]] = {}

    def findings(self) -> list[Finding]:
        """A misdated split also looks like one that did not move the price, and is reported once."""
        reported = self._misdated | self._scanned.duplicated
        kept = (
            each
            for each in self._found.values()
            if reported.isdisjoint(f.id for f in self.about.get(each.id, ()))
        )
        return [*kept, *awaiting_a_close(self._scanned)]

    def look(self, inputs: DayInputs) -> None:
        if (today := self._scanned.priced) is None:
            return
        scanned, yesterday, self._yesterday = self._scanned, self._yesterday, {}
        confirmed = [line for line in scanned.unconfirmed if today.closed[line]]
        for line in confirmed:
            waiting = scanned.unconfirmed.pop(line)
            if found := unconfirmed_action(scanned, line, waiting, today):
                self._found[found.id], self.about[found.id] = found, waiting.actions
        newcomers = scanned.newcomers()
        fall = FALL_BESIDE_A_NEWCOMER if 0 < len(newcomers) <= _MOST_NEWCOMERS else FALL
        suspects = {*where((today.moves < fall) | (today.moves > RISE)), *yesterday}
        for line in sorted(suspects.difference(confirmed)):
            if line in scanned.delisted or not today.closed[line] or scanned.jumps_left <= 0:
                continue
            scanned.jumps_left -= 1
            child = scanned.tickers[newcomers[0]] if fall != FALL else None
            found = self._judge(line, today, child)
            if (found or line in yesterday) and self._is_a_return(line, today, yesterday.get(line), found):
                continue
            if found:
                self._found[found.id] = self._yesterday[line] = found

    def _judge(self, line: int, today: PricedDay, child: str | None) -> Finding | None:
        scanned, move = self._scanned, today.moves.item(line)
        if FALL_BESIDE_A_NEWCOMER <= move <= RISE:
            return None
        name, day = scanned.market.lines.ids[line], today.day
        opening, close = today.opening.item(line), scanned.market.price.item(line)
        went = f"The price went from {opening:.7g} to {close:.7g}"

        def found(kind: str, cause: str, command: str) -> Finding:
            return finding(kind, day, name, ("close", close), cause, command)

        for fact in self._splits.get(line, ()):
            is_near = timedelta(0) < abs(fact.day - day) <= MISDATED_BY
            if is_near and apart(move * multiplier(fact)) < min(apart(move) / 3, 0.15):
                self._misdated.add(fact.id)
                cause = f"{went}, which fits {named(fact)}, but that is dated {fact.day}."
                return found("misdated-split", cause, correct_command(fact, "wrong ex-date", effective=day))
        if min(apart(move, 100), apart(move, 0.01)) < NEAR_A_HUNDRED:
            units = "pence turned to pounds" if move < 1 else "pounds turned to pence"
            cause = (
                f"{went}, a factor of about 100: it looks like a change of unit, such as {units}. "
                f"Record its closes in {scanned.market.currency_of(line)}."
            )
            return found("wrong-unit", cause, record_command("closes in the wrong unit"))
        if scanned.market.first_close[line] == day.toordinal():
            # The open was a stand-in, and a first close may be far from that.
            return None
        ratio, off = nearest_split(move)
        is_split = off < (NEAR_THREE_FOR_TWO if ratio.held == 2 else NEAR_A_SPLIT)
        if apart(move) < ALWAYS and not self._is_out_of_character(line, move, is_split):
            return None
        if is_split or apart(move) >= ALWAYS:
            cause = f"{went}: it looks like a {ratio} split that is not on record, or a wrong close."
            command = event_command("split", name, effective=day, new=ratio.new, held=ratio.held)
            return found("unrecorded-split", cause, command)
        if move > 1:
            cause = f"{went}, and no action is on record: the close may be mistyped."
            return found("wrong-price", cause, self._withdrawal(line, today))
        if move >= FALL and child is None:
            return None
        hint = f" {child} has its first close that day." if child else ""
        cause = (
            f"{went}, {1 - move:.0%} down: it looks like a spin-off or special dividend that is not "
            f"on record.{hint} Take the terms from the company's notice."
        )
        terms = {"child": child or "CHILD", "new": 1, "held": 1, "price": float(f"{opening - close:.6g}")}
        return found("unrecorded-spin-off", cause, event_command("spin_off", name, effective=day, **terms))

    def _is_out_of_character(self, line: int, move: float, is_split: bool) -> bool:
        """News brings heavy trading, and a wild stock needs no news. An action shows neither."""
        if self._scanned.volume_ratio(line) * move > HEAVY_TRADING:
            return False
        times = TIMES_THE_USUAL_MOVE / 2 if is_split else TIMES_THE_USUAL_MOVE
        return apart(move) > times * self._scanned.usual_move(line)

    def _is_a_return(
        self, line: int, today: PricedDay, earlier: Finding | None, found: Finding | None
    ) -> bool:
        """Whether today's move undoes an earlier one, in which case that is the one to report."""
        scanned, move = self._scanned, today.moves.item(line)
        before = scanned.recent[-2] if len(scanned.recent) > 1 else None
        was = before.moves.item(line) if before and line < len(before.moves) else np.nan
        if found and found.kind == "misdated-split":
            return False
        if before and apart(was * move) < apart(was) / 4:
            close, name = today.opening.item(line), scanned.market.lines.ids[line]
            unit = ", as if in another unit," if earlier and earlier.kind == "wrong-unit" else ""
            cause = (
                f"The price went from {before.opening.item(line):.7g} to {close:.7g}{unit} and straight "
                f"back to {scanned.market.price.item(line):.7g}: that one close looks wrong."
            )
            kind = "wrong-unit" if unit else "wrong-price"
            mistyped = finding(
                kind, before.day, name, ("close", close), cause, self._withdrawal(line, before)
            )
            self._found[mistyped.id] = mistyped
            self._changed_unit.pop(line, None)
            return True
        if found and found.kind == "wrong-unit":
            first, first_move = self._changed_unit.pop(line, (None, np.nan))
            if first and apart(first_move * move) < 1:
                self._found[first.id] = attrs.evolve(
                    first, cause=f"{first.cause} It went back on {today.day}."
                )
                return True
            self._changed_unit[line] = found, move
        return False

    def _withdrawal(self, line: int, day: PricedDay) -> str:
        quote = self._scanned.quote(line, day)
        reason = "wrong close"
        return cancel_command(f"price:{quote[0]}:{quote[1]}", reason) if quote else record_command(reason)
