"""From yesterday's holdings to today's: each change as a step of the divisor, so that the level stays put."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from ..arrays import Floats, Numbers, total, where
from ..events.decisions import (
    Adjustment,
    ConstituentAdded,
    ConstituentRemoved,
    Decision,
    Holding,
    HoldingsAdjusted,
)
from ..market.trading_day import MarketView
from ..rulebook.groups import NO_GROUP
from .membership import Membership
from .portfolio import Account

# A split changes a line's value only by floating-point noise, which must not move the divisor.
_NOISE = 1e-14


class Position(NamedTuple):
    """A line's figures at one moment."""

    price: float
    shares: float
    investability: float
    capping: float

    def value(self, rate: float) -> float:
        return self.price * rate * (self.shares * self.investability * self.capping)


@attrs.frozen
class Side:
    """The holdings before a day's changes, or after them. `numbering` gives each index's group."""

    numbering: Mapping[str, int | None]
    group: Numbers
    price: Floats
    shares: Floats
    investability: Floats
    capping: Floats

    def position(self, line: int) -> Position:
        return Position(
            self.price.item(line),
            self.shares.item(line),
            self.investability.item(line),
            self.capping.item(line),
        )

    def members(self, index: str) -> Numbers:
        if index not in self.numbering:
            return np.empty(0, np.intp)
        group = self.numbering[index]
        return np.flatnonzero(self.group != NO_GROUP if group is None else self.group == group)

    def values(self, lines: Numbers, rates: Floats) -> Floats:
        return (
            self.price[lines]
            * rates[lines]
            * (self.shares[lines] * self.investability[lines] * self.capping[lines])
        )

    def indices_by_group(self) -> dict[int, tuple[str, ...]]:
        whole = tuple(index for index, group in self.numbering.items() if group is None)
        own = {group: (*whole, index) for index, group in self.numbering.items() if group is not None}
        return defaultdict(lambda: whole, own | {NO_GROUP: ()})


class _Reweighting(NamedTuple):
    line: int
    change: str
    rule: str
    cause: str
    after: Position
    gain: float


@attrs.define
class _IndexChanges:
    reweightings: list[_Reweighting] = attrs.Factory(list)
    added: list[int] = attrs.Factory(list)
    removed: list[int] = attrs.Factory(list)


@attrs.frozen
class Transition:
    """One family's changes on one day."""

    view: MarketView
    membership: Membership
    before: Side
    after: Side
    rates: Floats
    exit_prices: Mapping[int, float]

    def decide(self, accounts: Mapping[str, Account]) -> Iterator[Decision]:
        """Move each account's divisor, and yield the steps."""
        for index, changes in sorted(self._changes().items()):
            yield from self._settle(index, accounts[index], changes)

    def _changes(self) -> dict[str, _IndexChanges]:
        before, after = self.before, self.after
        were_in, are_in = before.indices_by_group(), after.indices_by_group()
        changes: dict[str, _IndexChanges] = defaultdict(_IndexChanges)
        moved = before.group != after.group
        if self.membership.amendment:
            moved = (before.group != NO_GROUP) | (after.group != NO_GROUP)
        for line in sorted(where(moved), key=self.view.market.lines.ids.__getitem__):
            old, new = were_in[before.group.item(line)], are_in[after.group.item(line)]
            for index in old:
                if index not in new:
                    changes[index].removed.append(line)
            for index in new:
                if index not in old:
                    changes[index].added.append(line)
        for reweighting in self._reweightings():
            old = were_in[before.group.item(reweighting.line)]
            for index in are_in[after.group.item(reweighting.line)]:
                if index in old:
                    changes[index].reweightings.append(reweighting)
        return changes

    def _reweightings(self) -> Iterator[_Reweighting]:
        """The steps of lines that were held yesterday and still are."""
        before, after = self.before, self.after
        kept = (before.group != NO_GROUP) & (after.group != NO_GROUP)
        latest: dict[int, Position] = {}

        def step(line: int, change: str, rule: str, cause: str, position: Position) -> _Reweighting:
            rate = self.rates.item(line)
            old, new = (latest.get(line) or before.position(line)).value(rate), position.value(rate)
            latest[line] = position
            return _Reweighting(
                line, change, rule, cause, position, 0.0 if abs(new - old) <= old * _NOISE else new - old
            )

        if self.membership.amendment:
            for line in self.view.market.lines.in_id_order(kept).tolist():
                if (position := after.position(line)) != before.position(line):
                    yield step(line, "reweighted", *self.membership.amendment, position)
            return
        clauses = self.membership.contest.rulebook.clauses
        for line, change, clause, cause, price, shares, factor in self.view.notes.steps:
            if kept[line]:
                position = Position(price, shares, factor, before.capping.item(line))
                yield step(line, change, getattr(clauses, clause), cause, position)
        if (before.capping != after.capping).any():
            for line in self.view.market.lines.in_id_order(kept & (before.capping != after.capping)).tolist():
                yield step(line, "capping", *self.membership.why_capped(line), after.position(line))

    def _settle(self, index: str, account: Account, changes: _IndexChanges) -> Iterator[Decision]:
        market, day, rates = self.view.market, self.view.today.day, self.rates
        leaving = {line: self.before.position(line) for line in changes.removed}
        adjustments = []
        if exits := [
            line for line in leaving if self.exit_prices.get(line, leaving[line].price) != leaving[line].price
        ]:
            for line in exits:
                leaving[line] = leaving[line]._replace(price=self.exit_prices[line])
                rule, cause, _ = self.membership.why_removed(line)
                adjustments.append(
                    self._adjustment(
                        line, "revalued", rule, cause, leaving[line], account.divisor, account.divisor
                    )
                )
            members = self.before.members(index)
            values = self.before.values(members, rates)
            values[np.searchsorted(members, exits)] = [
                leaving[line].value(rates.item(line)) for line in exits
            ]
            account.value = total(values)
            if account.divisor is not None:
                account.opening_level = account.value / account.divisor

        gains = [reweighting.gain for reweighting in changes.reweightings]
        gains += [self.after.position(line).value(rates.item(line)) for line in changes.added]
        gains += [-position.value(rates.item(line)) for line, position in leaving.items()]
        divisors = iter(self._divisors(index, account, gains))
        for line, change, rule, cause, position, _ in changes.reweightings:
            adjustments.append(self._adjustment(line, change, rule, cause, position, *next(divisors)))
        if adjustments:
            yield HoldingsAdjusted(day=day, index=index, adjustments=tuple(adjustments))
        moves = [
            (ConstituentAdded, line, self.after.position(line), self.membership.why_added(line))
            for line in changes.added
        ]
        for kind, line, position, reason in (
            *moves,
            *(
                (ConstituentRemoved, line, position, self.membership.why_removed(line))
                for line, position in leaving.items()
            ),
        ):
            divisor_before, divisor_after = next(divisors)
            yield kind(
                day=day,
                index=index,
                holding=Holding(
                    market.lines.ids[line], market.currency_of(line), int(position.shares), *position[2:]
                ),
                price=position.price,
                rate=rates.item(line),
                rule=reason.rule,
                cause=reason.cause,
                evidence=reason.evidence,
                divisor_before=divisor_before,
                divisor_after=divisor_after,
            )

    def _divisors(
        self, index: str, account: Account, gains: Sequence[float]
    ) -> list[tuple[float | None, float | None]]:
        """The divisor before and after each step. The last comes from an exact sum, not from the steps."""
        level, running, divisor = account.opening_level, account.value, account.divisor
        last = max((place for place, gain in enumerate(gains) if gain), default=len(gains) - 1)
        if any(gains) or not account.value:
            account.value = total(self.after.values(self.after.members(index), self.rates))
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

    def _adjustment(
        self,
        line: int,
        change: str,
        rule: str,
        cause: str,
        after: Position,
        old: float | None,
        new: float | None,
    ) -> Adjustment:
        price, shares, factor, capping = after
        return Adjustment(
            self.view.market.lines.ids[line],
            change,
            rule,
            cause,
            price,
            int(shares),
            factor,
            capping,
            old,
            new,
        )
