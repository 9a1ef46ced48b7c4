"""What a backtest gives: a row of statistics for each index, and the figures behind them."""

from __future__ import annotations

from datetime import date

import attrs

from groundrules.projections.index_state.history import Change, Level
from groundrules.projections.results.rows import Rows
from ..checks.findings import Findings


@attrs.frozen
class SimulatedIndex:
    """How one index would have done. Returns, volatility, drawdown and turnover are fractions."""

    index: str
    start: date = attrs.field(metadata={"column": "from"})
    end: date = attrs.field(metadata={"column": "to"})
    total_return: float | None
    """From its total return, or from its level if it has none. So are the next three."""
    annual_return: float | None
    volatility: float | None
    max_drawdown: float | None
    turnover: float | None
    """One way, for a year."""
    constituents: int
    """How many lines it holds at the last close."""
    doubts: int
    """On how many days the gate would have held it."""
    name: str
    currency: str


@attrs.frozen
class YearlyReturn:
    """An index's return in one calendar year. The first and the last may be of part of a year."""

    index: str
    year: int
    total_return: float


@attrs.frozen
class FinalHolding:
    """A line that an index holds at the last close."""

    index: str
    security: str
    name: str | None
    weight: float
    country: str
    sector: str | None


class Backtest(Rows[SimulatedIndex]):
    """A row for each simulated index, in the order of the rulebooks."""

    def __init__(self) -> None:
        super().__init__(SimulatedIndex)
        self.levels = Rows(Level)
        self.changes = Rows(Change)
        self.yearly_returns = Rows(YearlyReturn)
        self.holdings = Rows(FinalHolding)
        """What each index holds at the last close, the largest first."""
        self.findings = Findings()
        """The open findings that would have held a day, the largest first."""
        self.held_days = 0
        """On how many days the gate would have held any of the indices."""
        self.readings: list[str] = []
        """How each file was read."""
        self.warnings: list[str] = []
