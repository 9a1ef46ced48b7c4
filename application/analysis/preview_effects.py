"""The differences between two replays of one day: without some input, and with it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

import attrs

from groundrules.domain import facts
from groundrules.domain.arrays import total
from groundrules.domain.events import decisions
from groundrules.domain.events.decisions import Decision
from groundrules.domain.index.portfolio import Account
from groundrules.domain.rulebook.groups import family_of
from groundrules.domain.wording import counted
from groundrules.projections.read_model.directory import Directory
from ..calculation.replay import Replay

_MOST_CLOSES = 10
_NOISE = 1e-12
"""A gap below this part of a level is rounding, as when a split reorders the arithmetic."""


@attrs.frozen
class IndexEffect:
    """One index at one open or close, without the input and with it."""

    date: date
    index: str
    phase: str
    """`open` for the day's adjustments. `close` for prices, rates, dividends and what facts do to the day."""
    joins: tuple[str, ...]
    leaves: tuple[str, ...]
    level_before: float | None
    level_after: float | None
    divisor_before: float | None
    divisor_after: float | None
    at_latest_closes: bool
    """True where the closes that the day needs are not yet on record."""
    total_return_before: float | None = None
    total_return_after: float | None = None
    """The total returns, and the day's move with the input, are given for a close."""
    move: float | None = None
    net_return_before: float | None = None
    net_return_after: float | None = None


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


class _Gaps(NamedTuple):
    """Each of an index's series with the input, over the same without it."""

    level: float = 1.0
    total_return: float = 1.0
    net_return: float = 1.0


_Held = tuple[float, int, float]
"""A line's weight in an index, its shares and its price."""
_NOT_HELD = None, None, None


class Effects:
    """Gathers a row for each index, and each constituent, that differs."""

    def __init__(
        self,
        new: Sequence[facts.Fact],
        old: Sequence[facts.Fact],
        directory: Directory,
        priced: date,
        quoted: Collection[date],
    ) -> None:
        """`new` facts are recorded and `old` ones withdrawn, and the `quoted` days get other closes or rates.

        `priced` is the last day that has closes, with the input.
        """
        self.new, self.facts, self.directory, self.priced = new, [*new, *old], directory, priced
        self.ids, self._quoted = {fact.id for fact in self.facts}, set(quoted)
        self.constituents: list[ConstituentEffect] = []
        self.closes: list[IndexEffect] = []
        self._opens: list[IndexEffect] = []
        self._growths: dict[str, list[tuple[float, IndexEffect]]] = defaultdict(list)
        """Each index's closes that differ, with how much of the difference arose that day."""
        self._gaps: dict[str, _Gaps] = {}
        """For each index, as they were at the last close."""
        self._levels: dict[str, float] = {}
        self._dividends: dict[date, dict[str, tuple[str, str]]] = defaultdict(dict)
        for change, previewed in (("no longer dividend", old), ("dividend", new)):
            for fact in previewed:
                if isinstance(fact, facts.Dividend):
                    self._dividends[fact.day][fact.id] = directory.securities_of(fact)[0], change

    def indices(self) -> list[IndexEffect]:
        """By day. Of many closes, each index keeps its first, its last and those that matter most."""
        closes = []
        for rows in self._growths.values():
            largest = sorted(rows[1:-1], key=lambda row: -row[0])[: _MOST_CLOSES - 2]
            closes += [effect for _, effect in (rows[0], *largest, *rows[1:][-1:])]
        return sorted([*self._opens, *closes], key=lambda row: (row.date, row.phase != "open", row.index))

    def notes(self) -> Iterator[str]:
        """Notes on how to read the rows."""
        if (most := max(map(len, self._growths.values()), default=0)) > _MOST_CLOSES:
            yield (
                f"Up to {counted(most, 'close')} of an index differ. The first and last are shown, with the "
                f"{_MOST_CLOSES - 2} at which the difference grows or shrinks the most."
            )
        if any(row.change == "dividend" for row in self.constituents):
            yield "A dividend moves no level or divisor. It shows in the total return, at the day's close."

    def of_open(
        self,
        day: date,
        before: Replay,
        were: Mapping[str, Sequence[Decision]],
        after: Replay,
        now: Mapping[str, Sequence[Decision]],
    ) -> None:
        """Compare an open, given the decisions that each replay made at it."""
        self._levels = {index: account.level for index, account in _accounts(after)}
        for family, made in now.items():
            old, new = self._steps(were.get(family, ())), self._steps(made)
            returns = after.aggregates[family].rulebook.total_return.policy
            paid = [
                _Step(security, change, f"{returns} total return", cause)
                for cause, (security, change) in self._dividends.get(day, {}).items()
                if returns != "none"
            ]
            accounts = after.aggregates[family].state.portfolio.accounts
            for index in sorted({*old, *new, *(accounts if paid else ())}):
                was, will_be = set(old[index]), set(new[index])
                steps = [s for s in new[index] if s not in was and (family in were or s.cause in self.ids)]
                kept = {step[:2] for step in steps}
                steps += [
                    step._replace(change=f"no longer {step.change}")
                    for step in old[index]
                    if step not in will_be and step[:2] not in kept
                ]
                if steps or paid:
                    self._add(day, index, [*steps, *paid], before, after)

    def of_close(self, day: date, before: Replay, after: Replay) -> None:
        """Compare a close. Past the last closes only a new gap is a row, since nothing else can move."""
        is_priced, is_quoted = day <= self.priced, day in self._quoted
        # Withdrawn closes leave the day with no level at all.
        is_withdrawn = is_quoted and not is_priced and day <= (before.inputs.last_priced_day or day)
        for index in sorted({index for replay in (before, after) for index, _ in _accounts(replay)}):
            old, new = _account(before, index), _account(after, index)
            gaps = _Gaps(*(_ratio(*_pair(old, new, figure)) for figure in _Gaps._fields))
            earlier, self._gaps[index] = self._gaps.get(index, _Gaps()), gaps
            was_session, is_session = (_is_session(replay, index, day) for replay in (before, after))
            if not (was_session and is_session):
                old, new = old if was_session else None, new if is_session else None
                differs = (old or new) is not None
            elif old is None or new is None:
                differs = is_priced and (is_quoted or family_of(index) not in before.stopped)
            elif is_priced or is_quoted:
                differs = is_withdrawn or max(abs(gap - 1) for gap in gaps) > _NOISE
            else:
                # An exit price has shown at the open already.
                unshown = abs(gaps.level - _ratio(old.opening_level, new.opening_level))
                returns = abs(gaps.total_return * earlier.level - gaps.level * earlier.total_return)
                differs = max(unshown, returns if new.total_return else 0.0) > _NOISE
            if differs:
                growth = max(abs(now - then) for now, then in zip(gaps, earlier, strict=True))
                self._add_close(day, index, old, None if is_withdrawn else new, growth)

    def _add_close(
        self, day: date, index: str, old: Account | None, new: Account | None, growth: float
    ) -> None:
        levels, divisors = _pair(old, new, "level"), _pair(old, new, "divisor")
        move = new.level / previous - 1 if new and (previous := self._levels.get(index)) else None
        returns = *_pair(old, new, "total_return"), move, *_pair(old, new, "net_return")
        effect = IndexEffect(day, index, "close", (), (), *levels, *divisors, day > self.priced, *returns)
        self.closes.append(effect)
        self._growths[index].append((growth, effect))

    def _steps(self, made: Sequence[Decision]) -> dict[str, list[_Step]]:
        steps: dict[str, list[_Step]] = defaultdict(list)
        for decision in made:
            if isinstance(decision, decisions.MembershipChange | decisions.HoldingsAdjusted):
                steps[decision.index] += (_Step(*row[:4], self._figures(row)) for row in decision.adjustments)
        return steps

    def _figures(self, step: decisions.Adjustment) -> tuple[float, ...]:
        """The figures of a step that count as a difference. Its price counts only if the input caused it."""
        is_own = step.cause in self.ids
        if step.change in ("added", "removed"):
            return (step.price, step.shares) if is_own else ()
        # Ten digits, so that a factor does not differ by rounding alone.
        factor = float(f"{step.capping:.10g}") if step.change == "capping" else 0.0
        return step.shares, step.investability, step.price if is_own else 0.0, factor

    def _add(self, day: date, index: str, steps: Sequence[_Step], before: Replay, after: Replay) -> None:
        by_security: dict[str, list[_Step]] = defaultdict(list)
        for step in steps:
            by_security[step.security].append(step)
        was, now = _holdings(before, index, by_security), _holdings(after, index, by_security)
        shown = sorted(
            name
            for name, its in by_security.items()
            if name in was or name in now or any(not step.change.endswith("dividend") for step in its)
        )
        if not shown:
            return
        old, new = _account(before, index), _account(after, index)
        levels, divisors = _pair(old, new, "opening_level"), _pair(old, new, "divisor")
        joins, leaves = (
            tuple(name for name in shown if any(step.change == change for step in by_security[name]))
            for change in ("added", "removed")
        )
        self._opens.append(
            IndexEffect(day, index, "open", joins, leaves, *levels, *divisors, day > self.priced)
        )
        for name in shown:
            change = ", ".join(dict.fromkeys(step.change for step in by_security[name]))
            rule = ", ".join(dict.fromkeys(step.rule for step in by_security[name]))
            weights, shares, prices = zip(was.get(name, _NOT_HELD), now.get(name, _NOT_HELD), strict=True)
            figures: tuple[Any, ...] = *weights, *divisors, *shares, *prices
            self.constituents.append(ConstituentEffect(day, index, name, change, rule, *figures))


def _ratio(old: float | None, new: float | None) -> float:
    return new / old if new is not None and old else 1.0


def _pair(old: Account | None, new: Account | None, figure: str) -> tuple[float | None, float | None]:
    return getattr(old, figure, None), getattr(new, figure, None)


def _accounts(replay: Replay) -> Iterator[tuple[str, Account]]:
    for aggregate in replay.aggregates.values():
        yield from sorted(aggregate.state.portfolio.accounts.items())


def _account(replay: Replay, index: str) -> Account | None:
    aggregate = replay.aggregates.get(family_of(index))
    return aggregate.state.portfolio.accounts.get(index) if aggregate else None


def _is_session(replay: Replay, index: str, day: date) -> bool:
    aggregate = replay.aggregates.get(family_of(index))
    return aggregate is None or day in replay.inputs.sessions(aggregate.rulebook)


def _holdings(replay: Replay, index: str, securities: Collection[str]) -> dict[str, _Held]:
    if _account(replay, index) is None:
        return {}
    aggregate, view = replay.aggregates[family_of(index)], replay.view(family_of(index))
    basket, market = aggregate.basket(view), view.market
    lines = basket.lines
    values = basket.worth(view, aggregate.state.portfolio, aggregate.currency, market.price)
    if (group := next(each.group for each in aggregate.indices if each.id == index)) is not None:
        lines, values = lines[basket.groups == group], values[basket.groups == group]
    value_of, whole = dict(zip(lines.tolist(), values.tolist(), strict=True)), total(values)
    return {
        name: (
            value_of[line] / whole if whole else 0.0,
            int(view.parent.shares[line]),
            market.price.item(line),
        )
        for name in securities
        if (line := market.find_line(name)) in value_of
    }
