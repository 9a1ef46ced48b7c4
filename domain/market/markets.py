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
class SeriesKey:
    """What identifies a parent series: its edition, its policy, and any series that it was forked from."""

    edition: int
    policy: ParentPolicy
    since: date | None = None
    source: SeriesKey | None = None
    counts_traded_value: bool = False
    """Whether it keeps each line's traded value. That costs time, so only a series that needs it does."""

    def after(self, amendment: Amendment) -> SeriesKey:
        """The series that an index follows once an amendment has moved it on from this one."""
        edition, policy = amendment.rulebook.edition, amendment.rulebook.parent
        if (edition, policy) == (self.edition, self.policy):
            return self
        works_out_the_past = edition == self.edition and not EDITIONS[edition].amendments_carry_on
        if works_out_the_past and self.source is None:
            return attrs.evolve(self, policy=policy)
        return SeriesKey(edition, policy, amendment.day, self, self.counts_traded_value)


def _first_key(launch: IndexLaunched, amendments: Sequence[Amendment]) -> SeriesKey:
    # An amendment may screen on the year before it, so the series must count from its first day.
    rulebooks = (launch.rulebook, *(each.rulebook for each in amendments if each.index == launch.family))
    counts = any(measure in TRADED_VALUES for rulebook in rulebooks for measure in rulebook.measures)
    return SeriesKey(launch.rulebook.edition, launch.rulebook.parent, counts_traded_value=counts)


class MarketPlan:
    """Which parent series each launch follows and from when, and the sessions of their calendars."""

    def __init__(
        self,
        launches: Iterable[IndexLaunched],
        amendments: Sequence[Amendment],
        sessions_of: Callable[[Rulebook], Sessions],
    ) -> None:
        self.sessions_of = sessions_of
        self._steps = {launch.family: [(date.min, _first_key(launch, amendments))] for launch in launches}
        for amendment in sorted(amendments, key=lambda amendment: amendment.day):
            if steps := self._steps.get(amendment.index):
                steps.append((amendment.day, steps[-1][1].after(amendment)))
        self.days = {day for steps in self._steps.values() for day, _ in steps[1:]}
        """Those on which any family is amended."""

    def key_of(self, family: str, day: date) -> SeriesKey:
        """The parent series that a launch follows on a day."""
        return next(key for start, key in reversed(self._steps[family]) if start <= day)

    def needed_at(self, close: date) -> list[SeriesKey]:
        """The series that must exist at a close: those in force, and later ones that are not forks."""
        in_force = [self.key_of(family, close) for family in self._steps]
        later = [
            each for steps in self._steps.values() for day, each in steps if day > close and not each.source
        ]
        return list(dict.fromkeys(in_force + later))


@attrs.define
class MarketVersion:
    """One market, with the key of each of its parent series."""

    state: MarketState
    keys: list[SeriesKey]

    def cut_to(self, wanted: Sequence[SeriesKey]) -> MarketVersion:
        """The same market with only those of its parent series that are wanted."""
        kept = {key: each for key, each in zip(self.keys, self.state.parents, strict=True) if key in wanted}
        return MarketVersion(attrs.evolve(self.state, parents=list(kept.values())), list(kept))


def empty_markets(keys: Sequence[SeriesKey], withholding: Iterable[Withholding]) -> list[MarketVersion]:
    """The markets before any input but the undated withholding rates."""
    versions, undated = [], {rate.country: rate.withholding for rate in withholding if rate.effective is None}
    for edition in sorted({key.edition for key in keys}):
        own = [key for key in keys if key.edition == edition]
        parents = [
            ParentSeries(each.policy, traded_value=MonthlyTrading() if each.counts_traded_value else None)
            for each in own
        ]
        state = MarketState(parents=parents, edition=edition)
        state.market.withholding = dict(undated)
        versions.append(MarketVersion(state, own))
    return versions


class Markets:
    """Every version of the market that some launches need. Call `open` and `close` for each index day."""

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
        self.versions = [cut for version in versions if (cut := version.cut_to(wanted)).keys]
        self.trading_days = [TradingDay(v.state, self._securities, self._tickers) for v in self.versions]
        self._places: dict[str, tuple[TradingDay, int]] = {}

    def open(self, inputs: DayInputs) -> None:
        """Fork any series that an amendment starts today, and apply the day's facts to each market."""
        if self._day in self.plan.days:
            self._keep_needed(self.versions)
        self._yesterday, self._day = self._day, inputs.day
        if inputs.day in self.plan.days:
            self._places = {}
            for key in self.plan.needed_at(inputs.day):
                if key.since == inputs.day:
                    self._fork(key)
        for trading_day in self.trading_days:
            trading_day.open(inputs)

    def _fork(self, key: SeriesKey) -> None:
        """Add a copy of the key's source, as that closed yesterday."""
        assert key.source is not None
        source = next(version for version in self.versions if key.source in version.keys)
        state = deepcopy(source.cut_to([key.source]).state)
        state.edition = key.edition
        self.versions.append(MarketVersion(state, [key]))
        self.trading_days.append(TradingDay(state, (), self._tickers))
        if key.policy != key.source.policy:
            self.trading_days[-1].adopting = key.policy

    def close(self, inputs: DayInputs) -> None:
        """Take the day's rates and closes into each market."""
        for trading_day in self.trading_days:
            trading_day.close(inputs)

    def view(self, family: str) -> MarketView:
        """The market and the parent series that a launch follows today."""
        # Comparing whole policies twice a day for every index adds up, so each family is placed once.
        if family not in self._places:
            self._places[family] = self._place_of(self.plan.key_of(family, self._day))
        trading_day, number = self._places[family]
        return trading_day.views[number]

    def view_of_previous_close(self, family: str) -> MarketView:
        """The view whose `previous` figures are those on which the family closed yesterday."""
        if self._day not in self.plan.days or self.plan.key_of(family, self._day).since == self._day:
            return self.view(family)
        trading_day, number = self._place_of(self.plan.key_of(family, self._yesterday))
        return trading_day.views[number]

    def _place_of(self, key: SeriesKey) -> tuple[TradingDay, int]:
        return next(
            (trading_day, version.keys.index(key))
            for version, trading_day in zip(self.versions, self.trading_days, strict=True)
            if key in version.keys
        )
