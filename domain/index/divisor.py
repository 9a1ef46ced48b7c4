"""From yesterday's holdings to today's: each change as a step of the divisor, so that the level stays put."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from ..arrays import Flags, Floats, Numbers, total, where
from ..events.decisions import (
    Adjustment,
    ConstituentAdded,
    ConstituentRemoved,
    Decision,
    Holding,
    HoldingsAdjusted,
    Reason,
    Redenominated,
    WeightsRenewed,
)
from ..market.trading_day import MarketView
from ..rulebook.groups import NO_GROUP
from .membership import Membership
from .portfolio import Account

# A split changes a line's value only by floating-point noise, which must not move the divisor.
# This is some 45 times a double's precision. Published divisors depend on it, so it cannot change.
_NOISE = 1e-14


class Position(NamedTuple):
    """A line's figures at one moment."""

    price: float
    shares: float
    investability: float
    capping: float
    rate: float

    def value(self) -> float:
        """The line's value in the index, in the index's currency."""
        return self.price * self.rate * (self.shares * self.investability * self.capping)


@attrs.frozen(slots=False)
class Holdings:
    """The holdings before a day's changes, or after them. `numbering` gives each index's group."""

    numbering: Mapping[str, int | None]
    group: Numbers
    price: Floats
    shares: Floats
    investability: Floats
    capping: Floats
    rates: Floats
    """Into the index's currency."""

    def position(self, line: int) -> Position:
        """One line's figures."""
        return Position(
            self.price.item(line),
            self.shares.item(line),
            self.investability.item(line),
            self.capping.item(line),
            self.rates.item(line),
        )

    def members(self, index: str) -> Numbers:
        """The lines that one index holds. It holds none if it does not exist at this moment."""
        if index not in self.numbering:
            return np.empty(0, np.intp)
        group = self.numbering[index]
        return np.flatnonzero(self.group != NO_GROUP if group is None else self.group == group)

    def values(self, lines: Numbers) -> Floats:
        """Each of these lines' value in the index, in the index's currency."""
        held = self.shares[lines] * self.investability[lines] * self.capping[lines]
        return self.price[lines] * self.rates[lines] * held

    def indices_of(self, line: int) -> tuple[str, ...]:
        """The indices that hold a line: the whole one, and its group's own."""
        return self._indices_by_group[self.group.item(line)]

    @cached_property
    def _indices_by_group(self) -> dict[int, tuple[str, ...]]:
        whole = tuple(index for index, group in self.numbering.items() if group is None)
        own = {group: (*whole, index) for index, group in self.numbering.items() if group is not None}
        return defaultdict(lambda: whole, own | {NO_GROUP: ()})


class _Step(NamedTuple):
    """One change to a line that an index holds. `gain` is what it adds to the index's value."""

    line: int
    change: str
    rule: str
    cause: str
    after: Position
    gain: float = 0.0


@attrs.define
class _IndexChanges:
    steps: list[_Step] = attrs.Factory(list)
    added: list[int] = attrs.Factory(list)
    removed: list[int] = attrs.Factory(list)


@attrs.frozen
class Transition:
    """Turns the difference between a launch's holdings of yesterday and today into steps of its divisors."""

    view: MarketView
    membership: Membership
    before: Holdings
    after: Holdings

    @property
    def _kept(self) -> Flags:
        """The lines that were held yesterday and still are."""
        kept: Flags = (self.before.group != NO_GROUP) & (self.after.group != NO_GROUP)
        return kept

    def _indices_that_kept(self, line: int) -> list[str]:
        """The indices that held a line yesterday and still do."""
        return [index for index in self.after.indices_of(line) if index in self.before.indices_of(line)]

    def decide(self, accounts: Mapping[str, Account]) -> Iterator[Decision]:
        """Move each index's divisor so that its level stays put, and yield a decision for each change."""
        for index, changes in sorted(self._changes().items()):
            yield from self._settle(index, accounts[index], changes)
        yield from self._new_rates()
        yield from self._renewed(accounts)

    def _renewed(self, accounts: Mapping[str, Account]) -> Iterator[WeightsRenewed]:
        """A row for each line whose weight was set afresh at the very factor that it had."""
        membership, before, after = self.membership, self.before, self.after
        if membership.seating.rulebook.weighting.policy in ("cap", "price"):
            return
        rows: dict[str, list[Adjustment]] = defaultdict(list)
        for scope in sorted(membership.weighing.afresh):
            lines = membership.weighing.lines_in(scope)
            for line in lines[before.capping[lines] == after.capping[lines]].tolist():
                for index in self._indices_that_kept(line):
                    step = _Step(line, "capping", *membership.why_reweighted(line), after.position(line))
                    divisor = accounts[index].divisor
                    rows[index].append(self._adjustment(step, divisor, divisor))
        for index in sorted(rows):
            yield WeightsRenewed(day=self.view.today.day, index=index, adjustments=tuple(rows[index]))

    def _new_rates(self) -> Iterator[Redenominated]:
        """Each line that stays, and whose currency or fixing has changed."""
        (market, today, _, _), before, after = self.view, self.before, self.after
        if before.rates is not after.rates:
            changed = before.rates != after.rates
            changed[list(today.redenominated)] = True
            for line in market.lines.in_id_order(changed & self._kept).tolist():
                name, code, rate = market.lines.ids[line], market.currency_of(line), after.rates.item(line)
                yield Redenominated(day=today.day, security=name, currency=code, rate=rate)

    def _exit_price(self, line: int) -> float | None:
        """The price at which a line leaves, in yesterday's currency, where that is not its last close."""
        (market, today, _, changes), seating = self.view, self.membership.seating
        if market.country_of(line) in changes.countries_at_zero:
            return 0.0
        if line in today.exit_prices and not seating.units.in_universe[line]:
            return today.exit_prices[line] / today.redenominated.get(line, ("", 1.0))[1]
        if seating.rulebook.weighting.is_supplied:
            return 0.0 if any(each.line == line and each.at_zero for each in changes.deletions) else None
        return 0.0 if line in changes.overdue_at_zero else None

    def _changes(self) -> dict[str, _IndexChanges]:
        before, after = self.before, self.after
        changes: dict[str, _IndexChanges] = defaultdict(_IndexChanges)
        moved = before.group != after.group
        if self.membership.amendment:
            moved = (before.group != NO_GROUP) | (after.group != NO_GROUP)
        for line in sorted(where(moved), key=self.view.market.lines.ids.__getitem__):
            old, new = before.indices_of(line), after.indices_of(line)
            for index in old:
                if index not in new:
                    changes[index].removed.append(line)
            for index in new:
                if index not in old:
                    changes[index].added.append(line)
        for step in self._steps():
            for index in self._indices_that_kept(step.line):
                changes[index].steps.append(step)
        return changes

    def _steps(self) -> Iterator[_Step]:
        """The steps of lines that were held yesterday and still are."""
        before, after, kept = self.before, self.after, self._kept
        latest: dict[int, Position] = {}

        def step(line: int, change: str, rule: str, cause: str, position: Position) -> _Step:
            old, new = (latest.get(line) or before.position(line)).value(), position.value()
            latest[line] = position
            gain = 0.0 if abs(new - old) <= old * _NOISE else new - old
            return _Step(line, change, rule, cause, position, gain)

        membership, lines, notes = self.membership, self.view.market.lines, self.view.notes
        rulebook, step_factors = membership.seating.rulebook, membership.weighing.step_factors
        # An amendment that works out the parent's past again has no steps from yesterday's figures.
        if not membership.amendment or rulebook.reading.amendments_carry_on:
            for place, (line, change, clause, cause, price, shares, factor) in enumerate(notes.steps):
                if kept[line]:
                    *_, capping, rate = latest.get(line) or before.position(line)
                    rate = after.rates.item(line) if change == "redenomination" else rate
                    position = Position(price, shares, factor, step_factors.get(place, capping), rate)
                    yield step(line, change, getattr(rulebook.clauses, clause), cause, position)
            factors = before.capping.copy()
            factors[list(latest)] = [position.capping for position in latest.values()]
            for line in lines.in_id_order(kept & (factors != after.capping)).tolist():
                yield step(line, "capping", *membership.why_reweighted(line), after.position(line))
        if membership.amendment:
            for line in lines.in_id_order(kept).tolist():
                if (position := after.position(line)) != (latest.get(line) or before.position(line)):
                    yield step(line, "reweighted", *membership.amendment, position)

    def _settle(self, index: str, account: Account, changes: _IndexChanges) -> Iterator[Decision]:
        """Move one index's divisor through its steps, then its additions, and then its removals."""
        joining = {line: self.after.position(line) for line in changes.added}
        leaving = {line: self.before.position(line) for line in changes.removed}
        adjustments = self._revalue(index, account, leaving)
        gains = [step.gain for step in changes.steps]
        gains += [position.value() for position in joining.values()]
        gains += [-position.value() for position in leaving.values()]
        divisors = iter(self._divisors(index, account, gains))
        adjustments += [self._adjustment(step, *next(divisors)) for step in changes.steps]
        if adjustments:
            yield HoldingsAdjusted(day=self.view.today.day, index=index, adjustments=tuple(adjustments))
        for kind, positions in ((ConstituentAdded, joining), (ConstituentRemoved, leaving)):
            for line, position in positions.items():
                is_leaving = kind is ConstituentRemoved
                reason = self._why(index, line, is_leaving=is_leaving)
                divisor_before, divisor_after = next(divisors)
                yield kind(
                    day=self.view.today.day,
                    index=index,
                    holding=self._holding(line, position, is_leaving=is_leaving),
                    price=position.price,
                    rate=position.rate,
                    **reason._asdict(),
                    divisor_before=divisor_before,
                    divisor_after=divisor_after,
                )

    def _revalue(self, index: str, account: Account, leaving: dict[int, Position]) -> list[Adjustment]:
        """Put any exit prices into `leaving`. This is the one change that moves the level at an open."""
        steps = []
        for line, position in leaving.items():
            if (price := self._exit_price(line)) is not None and price != position.price:
                leaving[line] = position._replace(price=price)
                rule, cause, _ = self.membership.why_removed(line)
                steps.append(_Step(line, "revalued", rule, cause, leaving[line]))
        if steps:
            members, exits = self.before.members(index), [step.line for step in steps]
            values = self.before.values(members)
            values[np.searchsorted(members, exits)] = [step.after.value() for step in steps]
            account.value = total(values)
            if account.divisor is not None:
                account.opening_level = account.value / account.divisor
        return [self._adjustment(step, account.divisor, account.divisor) for step in steps]

    def _why(self, index: str, line: int, *, is_leaving: bool) -> Reason:
        """The usual reason, unless an amendment moved the line between indices but not its seat."""
        membership = self.membership
        if membership.amendment and not membership.review:
            unit = membership.seating.units.of_line(line)
            kept_its_seat = membership.seating.held_before[unit] == membership.weighing.held[unit]
            held_on_both_days = NO_GROUP not in (self.before.group[line], self.after.group[line])
            if kept_its_seat and (held_on_both_days or index not in self.after.numbering):
                return membership.amended()
        return membership.why_removed(line) if is_leaving else membership.why_added(line)

    def _holding(self, line: int, position: Position, *, is_leaving: bool) -> Holding:
        market, redenominated = self.view.market, self.view.today.redenominated
        name, currency = market.lines.ids[line], market.currency_of(line)
        if is_leaving and line in redenominated:
            currency = redenominated[line][0]
        return Holding(name, currency, int(position.shares), position.investability, position.capping)

    def _divisors(
        self, index: str, account: Account, gains: Sequence[float]
    ) -> list[tuple[float | None, float | None]]:
        """The divisor before and after each step. The last comes from an exact sum, not from the steps."""
        level, running, divisor = account.opening_level, account.value, account.divisor
        last = max((place for place, gain in enumerate(gains) if gain), default=len(gains) - 1)
        if any(gains) or not account.value:
            account.value = total(self.after.values(self.after.members(index)))
            account.divisor = account.value / level if level and account.value else None
        pairs = []
        for place, gain in enumerate(gains):
            running += gain
            previous = divisor
            if place >= last:
                divisor = account.divisor
            elif gain:
                divisor = running / level if level and running > 0 else None
            pairs.append((previous, divisor))
        return pairs

    def _adjustment(self, step: _Step, old: float | None, new: float | None) -> Adjustment:
        """A step as it is stored, with the divisor before it and after it."""
        line, change, rule, cause, (price, shares, factor, capping, _), _ = step
        security = self.view.market.lines.ids[line]
        return Adjustment(security, change, rule, cause, price, int(shares), factor, capping, old, new)
