"""The differences between two replays of one day: without some input, and with it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import NamedTuple

import attrs

from groundrules.domain import facts
from groundrules.domain.arrays import total
from groundrules.domain.events import decisions
from groundrules.domain.events.decisions import Decision
from groundrules.domain.index.portfolio import Account
from groundrules.domain.rulebook.groups import family_of
from ..calculation.replay import Replay


@attrs.frozen
class IndexEffect:
    date: date
    index: str
    phase: str
    """`open` for the effect of facts, and `close` for that of prices and rates."""
    joins: tuple[str, ...]
    leaves: tuple[str, ...]
    level_before: float | None
    level_after: float | None
    divisor_before: float | None
    divisor_after: float | None
    at_latest_closes: bool
    """True where the closes that the day needs are not yet on record."""


@attrs.frozen
class ConstituentEffect:
    """A weight, price or number of shares is empty where the index does not hold the security."""

    date: date
    index: str
    security: str
    change: str
    rule: str
    weight_before: float | None
    weight_after: float | None
    divisor_before: float | None
    divisor_after: float | None
    shares_before: int | None
    shares_after: int | None
    price_before: float | None
    price_after: float | None


class _Step(NamedTuple):
    """A decision without its divisors, which differ for ever once any step has differed."""

    security: str
    change: str
    rule: str
    cause: str
    figures: tuple[float, ...] = ()


class _Held(NamedTuple):
    weight: float | None = None
    shares: int | None = None
    price: float | None = None


class ReplayComparison:
    """Appends a row for each index, and each constituent, that differs."""

    def __init__(
        self,
        previewed: Sequence[facts.Fact],
        priced: date,
        indices: list[IndexEffect],
        constituents: list[ConstituentEffect],
    ) -> None:
        self._ids = {fact.id for fact in previewed}
        self._priced, self._indices, self._constituents = priced, indices, constituents
        self._dividends: dict[date, list[facts.Fact]] = defaultdict(list)
        for fact in previewed:
            if isinstance(fact, facts.Dividend):
                self._dividends[fact.day].append(fact)

    def of_open(
        self,
        day: date,
        before: Replay | None,
        were: Mapping[str, Sequence[Decision]],
        after: Replay,
        now: Mapping[str, Sequence[Decision]],
    ) -> None:
        for family, made in now.items():
            old, new = self._steps(were.get(family, ())), self._steps(made)
            returns = after.aggregates[family].rulebook.total_return.policy
            paid = [
                _Step(fact.security, "dividend", f"{returns} total return", fact.id)
                for fact in self._dividends.get(day, ())
                if returns != "none"
            ]
            for index in sorted(
                {*old, *new, *(after.aggregates[family].state.portfolio.accounts if paid else ())}
            ):
                was, will_be = set(old[index]), set(new[index])
                steps = [
                    step for step in new[index] if step not in was and (before or step.cause in self._ids)
                ]
                kept = {step[:2] for step in steps}
                steps += [
                    step._replace(change=f"no longer {step.change}")
                    for step in old[index]
                    if step not in will_be and step[:2] not in kept
                ]
                if steps or paid:
                    self._add(day, index, [*steps, *paid], before, after)

    def of_close(self, day: date, before: Replay | None, after: Replay) -> None:
        for aggregate in after.aggregates.values():
            for index, account in sorted(aggregate.state.portfolio.accounts.items()):
                old = _account(before, index)
                if old is None or old.level != account.level:
                    figures = old and old.level, account.level, old and old.divisor, account.divisor
                    self._indices.append(IndexEffect(day, index, "close", (), (), *figures, False))  # type: ignore[arg-type]

    def _steps(self, made: Sequence[Decision]) -> dict[str, list[_Step]]:
        steps: dict[str, list[_Step]] = defaultdict(list)
        for decision in made:
            if isinstance(decision, decisions.MembershipChange):
                change = "added" if isinstance(decision, decisions.ConstituentAdded) else "removed"
                figures = (decision.price, decision.holding.shares) if decision.cause in self._ids else ()
                step = _Step(decision.holding.security, change, decision.rule, decision.cause, figures)
                steps[decision.index].append(step)
            elif isinstance(decision, decisions.HoldingsAdjusted):
                steps[decision.index] += [
                    _Step(*a[:4], (a.shares, a.investability, a.price if a.cause in self._ids else 0.0))
                    for a in decision.adjustments
                ]
        return steps

    def _add(
        self, day: date, index: str, steps: Sequence[_Step], before: Replay | None, after: Replay
    ) -> None:
        by_security: dict[str, list[_Step]] = defaultdict(list)
        for step in steps:
            by_security[step.security].append(step)
        was, now = _holdings(before, index, by_security), _holdings(after, index, by_security)
        shown = sorted(
            name
            for name, its in by_security.items()
            if name in was or name in now or any(step.change != "dividend" for step in its)
        )
        if not shown:
            return
        old, new = _account(before, index), _account(after, index)
        divisors = old.divisor if old else None, new.divisor if new else None
        levels = old.opening_level if old else None, new.opening_level if new else None
        joins, leaves = (
            tuple(name for name in shown if any(step.change in changes for step in by_security[name]))
            for changes in (("added",), ("removed",))
        )
        self._indices.append(
            IndexEffect(day, index, "open", joins, leaves, *levels, *divisors, day > self._priced)
        )
        for name in shown:
            first, second = was.get(name, _Held()), now.get(name, _Held())
            self._constituents.append(
                ConstituentEffect(
                    day,
                    index,
                    name,
                    ", ".join(dict.fromkeys(step.change for step in by_security[name])),
                    ", ".join(dict.fromkeys(step.rule for step in by_security[name])),
                    first.weight,
                    second.weight,
                    *divisors,
                    first.shares,
                    second.shares,
                    first.price,
                    second.price,
                )
            )


def _account(replay: Replay | None, index: str) -> Account | None:
    aggregate = replay.aggregates.get(family_of(index)) if replay else None
    return aggregate.state.portfolio.accounts.get(index) if aggregate else None


def _holdings(replay: Replay | None, index: str, securities: Collection[str]) -> dict[str, _Held]:
    if replay is None or _account(replay, index) is None:
        return {}
    aggregate, view = replay.aggregates[family_of(index)], replay.view(family_of(index))
    basket, market = aggregate.basket(view), view.market
    lines, values = (
        basket.lines,
        basket.worth(view, aggregate.state.portfolio, aggregate.currency, market.price),
    )
    if (group := next(each.group for each in aggregate.indices if each.id == index)) is not None:
        lines, values = lines[basket.groups == group], values[basket.groups == group]
    value_of, whole = dict(zip(lines.tolist(), values.tolist(), strict=True)), total(values)
    return {
        name: _Held(
            value_of[line] / whole if whole else 0.0, int(view.parent.shares[line]), market.price.item(line)
        )
        for name in securities
        if (line := market.lines.number.get(name, market.tickers.get(name, -1))) in value_of
    }
