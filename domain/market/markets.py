"""The versions of the market that a set of indices needs, stepped together.

Editions apply facts differently, so each has a market of its own, shared by its parent series. An amendment
of the edition or of the parent's policy forks a copy, so that nothing that was implemented is undone.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from copy import deepcopy
from datetime import date

import attrs

from ..events.recorded import Amendment, IndexLaunched
from ..facts import Security, Withholding
from ..rulebook.editions import EDITIONS
from ..rulebook.measures import TRADED_VALUES
from ..rulebook.model import ParentPolicy, Rulebook
from ..rulebook.sessions import Sessions
from .liquidity import MonthlyTrading
from .parent_series import ParentSeries
from .trading_day import DayInputs, MarketState, MarketView, TradingDay


@attrs.frozen
class Lineage:
    """What decides a parent series' figures: its edition and policy, and any series that it forked from."""

    edition: int
    policy: ParentPolicy
    since: date | None = None
    source: Lineage | None = None
    counts_traded_value: bool = False
    """Whether it keeps each line's traded value. That costs time, so only a series that needs it does."""

    def after(self, amendment: Amendment) -> Lineage:
        edition, policy = amendment.rulebook.edition, amendment.rulebook.parent
        if (edition, policy) == (self.edition, self.policy):
            return self
        works_out_the_past = edition == self.edition and not EDITIONS[edition].amendments_carry_on
        if works_out_the_past and self.source is None:
            return attrs.evolve(self, policy=policy)
        return Lineage(edition, policy, amendment.day, self, self.counts_traded_value)


def _first_lineage(launch: IndexLaunched, amendments: Sequence[Amendment]) -> Lineage:
    # An amendment may screen on the year before it, so the series must count from its first day.
    rulebooks = (launch.rulebook, *(each.rulebook for each in amendments if each.index == launch.family))
    counts = any(measure in TRADED_VALUES for rulebook in rulebooks for measure in rulebook.measures)
    return Lineage(launch.rulebook.edition, launch.rulebook.parent, counts_traded_value=counts)


class MarketPlan:
    """Which parent series each launch follows and from when, and the sessions of their calendars."""

    def __init__(
        self,
        launches: Iterable[IndexLaunched],
        amendments: Sequence[Amendment],
        sessions_of: Callable[[Rulebook], Sessions],
    ) -> None:
        self.sessions_of = sessions_of
        self._steps = {launch.family: [(date.min, _first_lineage(launch, amendments))] for launch in launches}
        for amendment in sorted(amendments, key=lambda amendment: amendment.day):
            if steps := self._steps.get(amendment.index):
                steps.append((amendment.day, steps[-1][1].after(amendment)))
        self.days = {day for steps in self._steps.values() for day, _ in steps[1:]}
        """Those on which any family is amended."""

    def lineage(self, family: str, day: date) -> Lineage:
        return next(lineage for start, lineage in reversed(self._steps[family]) if start <= day)

    def needed_at(self, close: date) -> list[Lineage]:
        """Those that must exist at a close: the ones in force, and later ones that are no fork."""
        in_force = [self.lineage(family, close) for family in self._steps]
        later = [
            each for steps in self._steps.values() for day, each in steps if day > close and not each.source
        ]
        return list(dict.fromkeys(in_force + later))


@attrs.define
class MarketVersion:
    """One market, with the lineage of each of its parent series."""

    state: MarketState
    lineages: list[Lineage]

    def cut_to(self, wanted: Sequence[Lineage]) -> MarketVersion:
        kept = [pair for pair in zip(self.lineages, self.state.parents, strict=True) if pair[0] in wanted]
        return MarketVersion(
            attrs.evolve(self.state, parents=[p for _, p in kept]), [each for each, _ in kept]
        )


def empty_markets(lineages: Sequence[Lineage], withholding: Iterable[Withholding]) -> list[MarketVersion]:
    """The markets before any input but the undated withholding rates."""
    versions, undated = [], {rate.country: rate.withholding for rate in withholding if rate.effective is None}
    for edition in sorted({lineage.edition for lineage in lineages}):
        own = [lineage for lineage in lineages if lineage.edition == edition]
        parents = [
            ParentSeries(each.policy, traded_value=MonthlyTrading() if each.counts_traded_value else None)
            for each in own
        ]
        state = MarketState(parents=parents, edition=edition)
        state.market.withholding = dict(undated)
        versions.append(MarketVersion(state, own))
    return versions


class Markets:
    """Call `open` and `close` for each index day in turn, and ask for a family's `view`."""

    def __init__(
        self,
        plan: MarketPlan,
        versions: Iterable[MarketVersion],
        closed: date,
        securities: Iterable[Security],
        tickers: Sequence[str],
    ) -> None:
        """`versions` are as they stood at the close of `closed`. The plan picks those that it needs."""
        self.plan, self._day, self._securities, self._tickers = plan, closed, list(securities), tickers
        self._keep_needed(versions)

    def _keep_needed(self, versions: Iterable[MarketVersion]) -> None:
        wanted = self.plan.needed_at(self._day)
        self.versions = [cut for version in versions if (cut := version.cut_to(wanted)).lineages]
        self.trading_days = [TradingDay(v.state, self._securities, self._tickers) for v in self.versions]
        self._places: dict[str, tuple[TradingDay, int]] = {}

    def open(self, inputs: DayInputs) -> None:
        if self._day in self.plan.days:
            self._keep_needed(self.versions)
        self._yesterday, self._day = self._day, inputs.day
        if inputs.day in self.plan.days:
            self._places = {}
            for lineage in self.plan.needed_at(inputs.day):
                if lineage.since == inputs.day:
                    self._fork(lineage)
        for trading_day in self.trading_days:
            trading_day.open(inputs)

    def _fork(self, lineage: Lineage) -> None:
        """Add a copy of the lineage's source, as that closed yesterday."""
        assert lineage.source is not None
        source = next(version for version in self.versions if lineage.source in version.lineages)
        state = deepcopy(source.cut_to([lineage.source]).state)
        state.edition = lineage.edition
        self.versions.append(MarketVersion(state, [lineage]))
        self.trading_days.append(TradingDay(state, (), self._tickers))
        if lineage.policy != lineage.source.policy:
            self.trading_days[-1].adopting = lineage.policy

    def close(self, inputs: DayInputs) -> None:
        for trading_day in self.trading_days:
            trading_day.close(inputs)

    def view(self, family: str) -> MarketView:
        # Comparing whole policies twice a day for every index adds up, so each family is placed once.
        if family not in self._places:
            self._places[family] = self._place_of(self.plan.lineage(family, self._day))
        trading_day, number = self._places[family]
        return trading_day.views[number]

    def view_of_previous_close(self, family: str) -> MarketView:
        """The view whose `previous` figures are those on which the family closed yesterday."""
        if self._day not in self.plan.days or self.plan.lineage(family, self._day).since == self._day:
            return self.view(family)
        trading_day, number = self._place_of(self.plan.lineage(family, self._yesterday))
        return trading_day.views[number]

    def _place_of(self, lineage: Lineage) -> tuple[TradingDay, int]:
        return next(
            (trading_day, version.lineages.index(lineage))
            for version, trading_day in zip(self.versions, self.trading_days, strict=True)
            if lineage in version.lineages
        )
