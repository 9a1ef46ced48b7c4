"""Gathers one design's levels, changes and turnover from its decisions, as a replay makes them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from groundrules.domain.errors import InputError
from groundrules.domain.events import decisions
from groundrules.domain.events.decisions import Decision
from groundrules.domain.messages import Message, option
from groundrules.domain.rulebook.model import Rulebook
from groundrules.domain.rulebook.sessions import Sessions
from groundrules.domain.wording import counted
from groundrules.projections.index_state.history import Change, Level
from groundrules.projections.index_state.holdings import FamilyHoldings
from groundrules.projections.reports.statistics import per_year, statistics_of
from groundrules.projections.reports.turnover import TurnoverMeter
from ..calculation.workable import require_limits_met
from .results import SimulatedIndex, YearlyReturn


class Design:
    """All that one rulebook would have published."""

    def __init__(self, rulebook: Rulebook, sessions: Sessions) -> None:
        self._rulebook, self._sessions = rulebook, sessions
        self.closes: dict[str, list[Level]] = defaultdict(list)
        self.changes: list[Change] = []
        self._warned: dict[tuple[str, str], list[date]] = {}
        self._started: dict[str, decisions.IndexStarted] = {}
        self._meter = TurnoverMeter(FamilyHoldings())
        self._turnover: dict[str, list[float]] = defaultdict(list)

    def take(self, made: Sequence[Decision]) -> None:
        """Take in the decisions of one opening or close."""
        if not self._started:
            # These are the decisions of the launch.
            require_limits_met(self._rulebook, made)
            self._require_constituents(made)
        for decision in made:
            match decision:
                case decisions.DayClosed() if decision.day in self._sessions:
                    for index, level, total_return, net_return, divisor, lines in decision.indices:
                        figures = level, total_return, divisor, lines, net_return
                        self.closes[index].append(Level(decision.day, index, *figures))
                case decisions.HoldingsAdjusted() | decisions.MembershipChange():
                    day, index = decision.day, decision.index
                    self.changes += [Change(day, index, **step._asdict()) for step in decision.adjustments]
                case decisions.IndexStarted():
                    self._started[decision.index] = decision
                # A warning that says how much weight is misplaced is a finding, and is listed as one.
                case decisions.Warned() if decision.misplaced is None:
                    self._warned.setdefault((decision.index, decision.message), []).append(decision.day)
        for rebalance in self._meter.take(made):
            self._turnover[rebalance.index_id].append(rebalance.turnover)

    def _require_constituents(self, launch: Sequence[Decision]) -> None:
        """Refuse a design that starts empty. Its flat stretch would pass for a return."""
        if not any(isinstance(each, decisions.ConstituentAdded) for each in launch):
            raise InputError(
                Message(
                    f"No line is eligible for {self._rulebook.id} at the close of {launch[-1].day}. Check "
                    "that the securities are there, with the columns that it needs. If it measures past "
                    "dividends or trading, start later with ",
                    option(start=...),
                    ".",
                )
            )

    @property
    def holdings(self) -> FamilyHoldings:
        """What its indices hold at the latest close."""
        return self._meter.holdings

    @property
    def warnings(self) -> list[str]:
        """What the rules warned of. A warning that repeats is given once."""
        return [f"{index}, {_days(days)}: {message}" for (index, message), days in self._warned.items()]

    def summary(self, index: str, held_days: int) -> tuple[SimulatedIndex, list[YearlyReturn]]:
        """The statistics of one of its indices."""
        closes, started = self.closes[index], self._started[index]
        # A group of a series may never hold a line.
        has_held = any(close.constituents for close in closes)
        first, last, statistics = closes[0].date, closes[-1].date, statistics_of(closes if has_held else ())
        row = SimulatedIndex(
            index=index,
            start=first,
            end=last,
            total_return=statistics.total_return,
            annual_return=statistics.annual_return,
            volatility=statistics.volatility,
            max_drawdown=statistics.max_drawdown,
            turnover=per_year(math.fsum(self._turnover[index]), first, last) if has_held else None,
            constituents=closes[-1].constituents,
            doubts=held_days,
            name=started.name,
            currency=started.currency,
        )
        return row, [YearlyReturn(index, *each) for each in statistics.yearly_returns.items()]


def _days(days: Sequence[date]) -> str:
    return f"{days[0]} and {counted(len(days) - 1, 'later day')}" if len(days) > 1 else str(days[0])
