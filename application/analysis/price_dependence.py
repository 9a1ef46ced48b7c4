"""Which of a family's coming changes could still be altered by closes that have not come.

The rules note each time that they consult a price. This follows what could come of each such test, and
errs towards doubt: a change that it calls certain happens whatever the closes are.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date

import numpy as np

from groundrules.domain import index_days
from groundrules.domain.arrays import Numbers, where
from groundrules.domain.events.decisions import (
    ConstituentAdded,
    Decision,
    ReferencePricesUsed,
    ReserveListDrawn,
    ReviewHeld,
)
from groundrules.domain.index.aggregate import IndexAggregate
from groundrules.domain.rulebook.groups import NO_GROUP
from groundrules.domain.seating.candidates import Units
from .parent_schedule import quarterly_updates

_PRICE_TESTS = {
    "rights": "whether {name} closes above the offer price on {eve}",
    "gap": "whether the change in {name} is large enough, at the close of {eve}, to be made between quarters",
    "float_screen": "whether {name} is large enough, at the close of {eve}, to pass the float screen",
}


class PriceDependence:
    """Tracks which lines are in doubt, as a family's days are run past `priced`, its last real close."""

    def __init__(self, aggregate: IndexAggregate, priced: date) -> None:
        self._aggregate, self._priced = aggregate, priced
        self._doubts: dict[int, str] = {}
        self._seat_doubts: dict[int, str] = {}
        """What each line's own figures depend on, and what its seat does."""
        self._everything: str | None = None
        self._seats: str | None = None
        """What first left the seats in doubt. From then on only the lines in `_secure` are sure of theirs."""
        self._secure: set[int] = set()
        self._held: list[int] = []
        self._listed = 0
        self._reviews: set[date] = set()
        self._reweightings: set[date] = set()
        self._rescaled: set[int] = set()
        self._repriced: set[int] = set()
        self._untraded: set[int] = set()
        """Children without a seat whose first close, from which their test is counted, is still to come."""

    @property
    def _units(self) -> Units:
        assert self._aggregate.units_at_open is not None
        return self._aggregate.units_at_open

    @property
    def _by_value(self) -> bool:
        """Whether factors are set from the lines' values, and then follow an investor's holding."""
        weighting = self._aggregate.rulebook.weighting
        return weighting.is_by_formula or weighting.is_supplied

    def of(self, line: int) -> str | None:
        """What a change to the line on the day just opened depends on, or None if it is certain."""
        seat = self._seat_doubts.get(line) or (None if line in self._secure else self._seats)
        return self._doubts.get(line) or self._everything or (seat and f"its seat, not its shares: {seat}")

    def opened(self, decisions: Sequence[Decision]) -> None:
        """Follow what the open just made could owe to closes that have not come."""
        units = self._units
        # The first open is valued at closes that are on record.
        if units.view.today.day > index_days.shift(self._priced, 1):
            self._follow_price_tests(units)
            self._follow_actions(units)
            self._follow_measures(units)
            self._follow_rankings(units)
            self._follow_challengers(units)
            self._follow_weighting(units, decisions)

    def closed(self, decisions: Sequence[Decision]) -> None:
        """Note what the index holds at the close just made, for the next open to start from."""
        market, today = self._units.view[:2]
        state = self._aggregate.state
        self._held, self._listed = where(state.portfolio.group != NO_GROUP), len(market)
        self._reviews, self._reweightings = set(state.seats.announced), set(state.seats.references)
        self._secure.intersection_update(self._held)
        if any(isinstance(decision, ReserveListDrawn) for decision in decisions):
            self._unsettle(f"the reserve list that is drawn at the close of {today.day}")
        children = (child.line for child in state.seats.seatless.values())
        self._untraded.update(
            c for c in children if not 0 < market.first_close[c] <= self._priced.toordinal()
        )

    def _doubt(self, lines: Iterable[int], words: str) -> None:
        for line in lines:
            self._doubts.setdefault(line, words)

    def _unsettle(self, words: str) -> None:
        if self._seats is None and self._aggregate.rulebook.selection.policy != "all":
            self._seats, self._secure = words, set(self._held)

    def _doubt_seats_of(self, lines: Iterable[int], words: str) -> None:
        for line in lines:
            self._seat_doubts.setdefault(line, words)
        self._unsettle(words)

    def _doubt_units(self, units: Units, chosen: Numbers, words: str) -> None:
        lines = chosen if units.are_lines else np.flatnonzero(np.isin(units.view.market.company, chosen))
        self._doubt_seats_of(lines.tolist(), words)

    def _doubt_groups(self, units: Units, lines: Sequence[int], words: str) -> None:
        groups = np.concatenate((units.line_group[lines], self._aggregate.state.portfolio.group[lines]))
        groups = groups[groups != NO_GROUP]
        affected = np.isin(units.line_group, groups) | np.isin(self._aggregate.state.portfolio.group, groups)
        self._doubt_seats_of([*lines, *where(affected)], words)

    def _doubt_eligibility(self, units: Units, line: int, words: str) -> None:
        if units.in_universe[line] and units.line_group[line] != NO_GROUP:
            self._doubt_units(units, np.array([units.of_line(line)]), words)
            if self._aggregate.rulebook.challengers.newly_eligible:
                self._doubt_groups(units, [line], words)
        # It may join the universe later on.
        self._doubt([line], words)

    def _follow_price_tests(self, units: Units) -> None:
        market, today, parent, notes = units.view
        ids, eve = market.lines.ids, index_days.shift(today.day, -1)
        for line, test in notes.price_tests:
            words = _PRICE_TESTS.get(test, "the close of {name} on {eve}").format(name=ids[line], eve=eve)
            if test == "float_screen":
                self._doubt_eligibility(units, line, words)
            else:
                self._doubt([line], words)
        unpriced = where(units.in_universe & (units.line_group != NO_GROUP) & np.isnan(market.price))
        # A child that is on record and has begun to trade is not handed to the index.
        for line in (*unpriced, *(child for child in today.children if child < self._listed)):
            self._doubt_eligibility(units, line, f"whether {ids[line]} has a first close by {eve}")
        # The liquidity screen reads whole months, so only a month that is not over leaves it in doubt.
        if parent.policy.liquidity_screen and index_days.shift(self._priced, 1) < today.day.replace(day=1):
            words = "the volumes that the liquidity screen will read"
            for line in notes.causes:
                self._doubt_eligibility(units, line, words)
            if today.day in quarterly_updates(parent.policy, today.day):
                self._everything = self._everything or words

    def _follow_actions(self, units: Units) -> None:
        """Shares pass from a target to its acquirer and from a parent to its child, and so does doubt."""
        today = units.view.today
        self._rescaled.update(line for line, _ in today.cap_scalings)
        self._repriced.update(line for line, _ in today.price_scalings)
        flows = [(change.line, change.into) for change in today.holding_changes if change.into is not None]
        for source, target in flows:
            if source in self._doubts:
                self._doubt([target], self._doubts[source])
            elif self._by_value and self.of(source):
                # Here it is the index's own holding that passes, so doubt of the seat does too.
                self._doubt([target], f"whether {units.view.market.lines.ids[source]} is held until then")

    def _follow_measures(self, units: Units) -> None:
        """Results that were measured at a close that has not come could let any line in, or out."""
        measured = units.eligibility.measured
        if measured is not None and measured.close > self._priced:
            self._everything = self._everything or f"the measures at the close of {measured.close}"

    def _follow_rankings(self, units: Units) -> None:
        market, day = units.view.market, units.view.today.day
        for close, chosen in units.rankings:
            if close is None or close > self._priced:
                words = f"the ranks at the close of {close or index_days.shift(day, -1)}"
            else:
                # A line that had no price then is ranked at the open, and a spin-off scales an earlier cap.
                late = (market.first_close == 0) | (market.first_close > close.toordinal())
                late[list(self._rescaled)] = True
                among = set(chosen.tolist())
                lines = (line for line in where(late & units.eligible_line) if units.of_line(line) in among)
                name = next((market.lines.ids[line] for line in lines), None)
                words = (name and f"the value of {name} at the open of {day}") or self._seats or ""
            if words:
                self._doubt_units(units, chosen, words)

    def _follow_challengers(self, units: Units) -> None:
        """A challenge that is not made on today's closes may be made on others, and displace anyone."""
        market, today = units.view[:2]
        rulebook, seats = self._aggregate.rulebook, self._aggregate.state.seats
        if tested := self._untraded - {child.line for child in seats.seatless.values()}:
            self._untraded -= tested
            for line in sorted(tested):
                self._doubt_groups(units, [line], f"the day of the first close of {market.lines.ids[line]}")
        if self._seats is None:
            return
        rules, claims = rulebook.challengers, list[list[int]]()
        if rules.acquirer:
            claims += [
                [line, market.line_of(f.acquirer, f)] for line, f in today.merged.items() if f.acquirer
            ]
        if rules.child:
            claims += [[market.line_of(f.security, f), child] for child, f in today.children.items()]
        if rules.fast_entry:
            claims += [[line] for line in today.fast_entries]
        if rules.newly_eligible:
            claims += [
                [line] for line in units.view.notes.causes if self.of(line) and units.eligible_line[line]
            ]
        for lines in claims:
            if any(map(self.of, lines)):
                self._doubt_groups(units, lines, self._seats)
        for line in today.reclassified:
            self._doubt_groups(units, [line], self._seats)
        if today.exceptions:
            self._everything = self._everything or self._seats

    def _follow_new_weights(self, units: Units, held: Sequence[int], decisions: Sequence[Decision]) -> None:
        """Each new factor rests on every constituent's value, so doubt of one line is doubt of them all."""
        market, today = units.view[:2]
        closes = {each.reference for each in decisions if isinstance(each, ReferencePricesUsed)}
        is_one_weighting = len(closes) == 1 and self._aggregate.rulebook.publish != "groups"
        close = min(closes) if is_one_weighting else index_days.shift(today.day, -1)
        # A line that had no price at the reference close is taken at the open, and actions scale the rest.
        unsure = (
            line
            for line in (*held, *self._held)
            if self.of(line)
            or line in self._repriced
            or not 0 < market.first_close[line] <= close.toordinal()
        )
        if close > self._priced:
            self._doubt(held, f"the values at the close of {close}, which set its factor")
        elif self._seat_doubts or self._doubts or next(unsure, None) is not None:
            self._doubt(
                held, f"the constituents and their shares and actions up to {today.day}, which set its factor"
            )

    def _follow_weighting(self, units: Units, decisions: Sequence[Decision]) -> None:
        market, today = units.view[:2]
        rulebook, eve = self._aggregate.rulebook, index_days.shift(today.day, -1)
        by_value = self._by_value
        reviewed = today.day in self._reviews or any(isinstance(each, ReviewHeld) for each in decisions)
        own = (e for e in today.exceptions if (e.index or "").partition(".")[0] == self._aggregate.family)
        if any(fact.index == self._aggregate.family for fact in today.amendments):
            self._everything = self._everything or f"the ranks and weights at the close of {eve}"
        held = where(self._aggregate.state.portfolio.group != NO_GROUP)
        weighted = reviewed or today.day in self._reweightings or self._aggregate.family in today.weights
        if (weighted or any(e.action == "recap" for e in own)) and (by_value or rulebook.capping):
            self._follow_new_weights(units, held, decisions)
        entrants = [
            market.lines.number[decision.holding.security]
            for decision in decisions
            if isinstance(decision, ConstituentAdded)
        ]
        if by_value and not weighted:
            children = {
                change.into
                for change in today.holding_changes
                if change.is_spin_off and not self.of(change.line) and change.line in self._held
            }
            newcomers = (line for line in entrants if line not in children)
            self._doubt(newcomers, f"the values at the close of {eve}, which set its factor")
        if rulebook.unit == "company-largest-line":
            choosing = [*held, *self._held] if reviewed else entrants
            for lines in (units.lines(units.of_line(line)) for line in choosing):
                if len(lines) > 1:
                    self._doubt(lines, f"which of its company's lines is the largest at the close of {eve}")
