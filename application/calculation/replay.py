"""The rules, run day by day over a set of inputs. It writes nothing."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from datetime import date
from typing import TypeVar

from groundrules.domain import index_days
from groundrules.domain.errors import CalculationError
from groundrules.domain.events.decisions import Decision, HoldingsStated
from groundrules.domain.index.aggregate import IndexAggregate, IndexState
from groundrules.domain.market.markets import MarketPlan, Markets, empty_markets
from groundrules.domain.market.trading_day import DayInputs, MarketView
from . import checkpoints
from .checkpoints import Checkpoint
from .inputs import Inputs
from .snapshots import Packing

Progress = Callable[[int, int], None]
"""Told how many days are done, and how many there are."""
DAYS_WORTH_A_CHECKPOINT = 5
"""Fewer days than this are about as quick to replay as a checkpoint is to save and load."""
_ResultT = TypeVar("_ResultT")


class Replay:
    """The market and its indices, stepped by `open` and `close`, which give the decisions by family."""

    def __init__(
        self,
        inputs: Inputs,
        families: Iterable[str],
        resume_by: date | Checkpoint | None,
        *,
        isolate: bool = False,
    ) -> None:
        """It resumes after the latest checkpoint up to a day, or after the one given. None starts afresh.

        With `isolate`, the families that a fault stops go to `stopped`, and nothing is raised.
        """
        self.inputs, self._isolate = inputs, isolate
        self.stopped: dict[str, tuple[date, CalculationError]] = {}
        self._is_broken = False
        self._launches = {family: inputs.launches[family] for family in sorted(families)}
        plan = MarketPlan(self._launches.values(), inputs.amendments, inputs.sessions)
        checkpoint = (
            checkpoints.latest(inputs, self._launches, plan, resume_by)
            if isinstance(resume_by, date)
            else resume_by
        )
        if checkpoint is None:
            starts = [launch.day for launch in self._launches.values()]
            first = min(filter(None, (inputs.totals.first_day, *starts)), default=index_days.LATEST)
            empty = empty_markets(plan.needed_at(date.min), inputs.withholding.values())
            checkpoint = Checkpoint(index_days.shift(first, -1), empty, {})
        self.markets = Markets(
            plan, checkpoint.markets, checkpoint.day, inputs.securities.values(), inputs.tickers
        )
        states = checkpoint.families
        self.aggregates = {name: IndexAggregate(states[name]) for name in self._launches if name in states}
        self.closed = checkpoint.day
        """The last day that has closed."""
        self._open = DayInputs(self.closed)
        self._ceased: dict[str, IndexState] = {}
        self._last_days = last_days(inputs)
        self._retire(self.closed)

    @classmethod
    def through(cls, inputs: Inputs, families: Iterable[str], day: date) -> Replay:
        """Run up to the close of an index day, with that day's view at hand."""
        replay = cls(inputs, families, index_days.shift(day, -1))
        replay.advance_to(day)
        return replay

    def advance_to(self, close: date) -> None:
        """Open and close each day up to and including this one."""
        while self.closed < close:
            self.open()
            self.close()

    @property
    def next_day(self) -> date:
        """The day that is open, or else the next to be opened."""
        return index_days.shift(self.closed, 1)

    def open(self, inputs: DayInputs | None = None) -> dict[str, list[Decision]]:
        """Open the next day, on its recorded inputs or on those given. It returns each family's decisions."""
        self._open = inputs or self.inputs.day(self.next_day)
        self._retire(self._open.day)
        if self._open.day in self.markets.plan.days:
            self._decide(lambda index, markets: index.prepare(markets, self._open.day, self._open.facts))
        self._step_market(self.markets.open)
        return self._decide(IndexAggregate.open)

    def close(self) -> dict[str, list[Decision]]:
        """Close the open day, starting any index that is launched on it.

        It returns each family's decisions.
        """
        self._step_market(self.markets.close)
        for family, launch in self._launches.items():
            if launch.day == self._open.day:
                self.aggregates[family] = IndexAggregate(IndexState(launch, launch.rulebook))
        decisions = self._decide(IndexAggregate.close)
        self.closed = self._open.day
        return decisions

    def _retire(self, day: date) -> None:
        """Set aside the families that have ceased before a day. Checkpoints go on carrying them."""
        for family, last in self._last_days.items():
            if last < day and family in self.aggregates:
                self._ceased[family] = self.aggregates.pop(family).state
                del self._launches[family]

    def _step_market(self, step: Callable[[DayInputs], None]) -> None:
        try:
            if not self._is_broken:
                step(self._open)
        except CalculationError as error:
            self._stop(list(self._launches), error)
            self._is_broken = True

    def _decide(self, step: Callable[[IndexAggregate, Markets], _ResultT]) -> dict[str, _ResultT]:
        decisions = {}
        for family, aggregate in list(self.aggregates.items()):
            try:
                decisions[family] = step(aggregate, self.markets)
            except CalculationError as error:
                self._stop([family], error)
        return decisions

    def _stop(self, families: Collection[str], error: CalculationError) -> None:
        if not self._isolate:
            raise error
        for family in families:
            self.stopped[family] = self._open.day, error
            self.drop(family)

    def drop(self, family: str) -> None:
        """Stop calculating a family."""
        self.aggregates.pop(family, None)
        self._launches.pop(family, None)
        self._ceased.pop(family, None)

    def view(self, family: str) -> MarketView:
        """The market and the parent series that a family follows, as they stand now."""
        return self.markets.view(family)

    def holdings(self, family: str) -> HoldingsStated:
        """All that a family holds now."""
        return self.aggregates[family].statement(self.view(family))

    def passed_over(self) -> list[str]:
        """Warnings of the day's facts that could not apply, or that did nothing."""
        days = [each.today for each in self.markets.trading_days]
        return list(dict.fromkeys(words for today in days for words in (*today.faults, *today.idle)))

    def checkpoint(self, without: Collection[str] = ()) -> tuple[checkpoints.CheckpointListing, Packing]:
        """The state at the close just made, leaving out some families."""
        states = self._ceased | {family: aggregate.state for family, aggregate in self.aggregates.items()}
        states = {family: state for family, state in states.items() if family not in without}
        return checkpoints.freeze(Checkpoint(self.closed, self.markets.versions, states), self.inputs.entry)


def last_days(inputs: Inputs) -> dict[str, date]:
    """The last close of each family that ceases."""
    return {fact.index: fact.last_day for fact in sorted(inputs.cessations, key=lambda fact: fact.day)[::-1]}
