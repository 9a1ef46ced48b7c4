"""An index at a time, as known at a time: its constituents, changes, levels, divisor and restatements."""

from __future__ import annotations

from collections import defaultdict
from datetime import date, timedelta
from typing import Any

import attrs
from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.adapters.output import columns
from groundrules.adapters.output.charts import Chart, Mark, Series, chart
from groundrules.adapters.output.columns import DATE, Column
from groundrules.adapters.web.requests.context import CurrentRequest, LedgerRequest
from groundrules.adapters.web.requests.filters import caveat
from groundrules.adapters.web.widgets.evidence import SPANS
from groundrules.adapters.web.widgets.tables import Table, change_columns, linked, paged, respond
from groundrules.application.backtesting.results import YearlyReturn
from groundrules.domain import index_days
from groundrules.domain.wording import listed
from groundrules.projections.audit import revisions
from groundrules.projections.console.restatements import RestatedLevel, restated_levels, restatements_of
from groundrules.projections.index_state.history import Level
from groundrules.projections.index_state.moments import moment_of
from groundrules.projections.index_state.real_time_values import LiveValue
from groundrules.projections.reports.statistics import statistics_of
from groundrules.projections.reports.turnover import turnover_in_last_year
from groundrules.projections.results.rows import Rows
from .composition import weights_by_group

router = APIRouter(prefix="/indices/{index}")

_MOST_NAMED = 6
_LATEST_CHANGES = 8


class _IndexPage:
    """The figures and the chart that every tab of an index shows above its table."""

    def __init__(self, request: LedgerRequest, index: str) -> None:
        ledger, position = request.ledger, request.position
        self.request, self.index = request, index
        self.state = ledger.show(index, at=request.at, known_at=position)
        self.levels = ledger.levels(index, known_at=position)
        after_launch = self.levels[0].date + timedelta(1) if self.levels else None
        self.moves = ledger.changes(index, start=after_launch, known_at=position, members_only=True)
        self.cursor = self.state.date if self.levels and self.state.date < self.levels[-1].date else None
        self.restatements = restatements_of(request.known, index)
        asked = [r for r in self.restatements if str(r.recording.position) == request.get("restatement")]
        self.restatement = next(iter(asked or self.restatements), None)
        chosen = self.restatement
        self.restated = restated_levels(request.known, index, chosen) if chosen else Rows(RestatedLevel)

    def _live(self) -> list[LiveValue]:
        day = index_days.shift(self.state.date, 1)
        return self.request.ledger.live_values(
            self.index, on=day, latest=True, known_at=self.request.position
        )

    def drawn(self) -> list[Level]:
        """The levels within the chart's span."""
        if (span := SPANS.get(self.request.get("span") or "")) is None:
            return self.levels
        return [row for row in self.levels if timedelta(0) <= self.state.date - row.date <= span]

    def level_chart(self) -> Chart | None:
        """The chart of the level, the total return and any levels that a restatement replaced."""
        rows = self.drawn()
        days = {row.date for row in rows}
        old = [
            (r.date, r.level_before) for r in self.restated if r.level_before is not None and r.date in days
        ]
        series = [
            Series("Level", "main", [(row.date, row.level) for row in rows]),
            Series("Total return", "second", [(r.date, r.total_return) for r in rows if r.total_return]),
            Series("Before restatement", "old", old, sets_scale=False),
        ]
        banded = {day for day, _ in old}
        doubted = [
            Mark(row.date, f"{row.date}: {word}", self.request.why(self.index, None, row.date), "caveat")
            for row in rows
            # The band shows the days of the chosen restatement, which may be hundreds.
            if (word := caveat(row)) and (word != "restated" or row.date not in banded)
        ]
        band = (old[0][0], old[-1][0]) if old else None
        return chart(f"The level of {self.state.name}", series, [*self.marks(), *doubted], self.cursor, band)

    def marks(self) -> list[Mark]:
        """A mark for each day on which constituents changed."""
        by_day: dict[date, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        for move in self.moves:
            by_day[move.date][move.change].append(move.security)
        return [
            Mark(
                day,
                f"{day}: "
                + "; ".join(f"{change} {listed(names, _MOST_NAMED)}" for change, names in moves.items()),
                self.request.index(self.index, "/changes", at=day, q=day, only="members") + "#rows",
            )
            for day, moves in by_day.items()
        ]

    def respond(self, tab: str, table: Table, drawing: Chart | None = None, **context: Any) -> Response:
        """One tab's page, or its table as CSV."""
        state, known = self.state, self.request.known
        before = [row for row in self.levels if row.date < state.date]
        latest = [move for move in reversed(self.moves) if move.date <= state.date]
        return respond(
            self.request,
            "indices/index",
            table,
            f"{self.index}-{tab}-{state.date}",
            view=self,
            live=[] if self.request.at else self._live(),
            state=state,
            of_this_day=revisions.restatements(
                known, self.index, moment_of(known, self.index, self.request.at)
            ),
            tab=tab,
            chart=drawing or self.level_chart(),
            previous=before[-1].date if before else None,
            move=state.level / before[-1].level - 1 if before and before[-1].level else None,
            latest=latest[:_LATEST_CHANGES],
            **context,
        )


@router.get("")
def constituents(request: CurrentRequest, index: str) -> Response:
    """The first tab: each line, with the day's contributions and the weights by country and sector."""
    view = _IndexPage(request, index)
    rows = view.state.constituents
    shown = linked(columns.CONSTITUENTS, security=lambda row: request.why(index, row.security, request.at))
    names = request.known.names() if view.state.reserve else {}
    day = request.ledger.explain(index, at=request.at, known_at=request.position)
    return view.respond(
        "constituents",
        paged(request, rows, shown, "-weight"),
        names=names,
        weights=weights_by_group(request.known, view.state),
        contributions=[row for row in day.contributions[:_LATEST_CHANGES] if row.total],
    )


@router.get("/changes")
def changes(request: CurrentRequest, index: str) -> Response:
    """Every adjustment up to the day shown."""
    view, members_only = _IndexPage(request, index), request.get("only") == "members"
    rows = request.ledger.changes(
        index, end=view.state.date, known_at=request.position, members_only=members_only
    )
    return view.respond(
        "changes", paged(request, rows, columns.without(change_columns(request), "index"), "-date")
    )


@router.get("/levels")
def levels(request: CurrentRequest, index: str) -> Response:
    """Every close up to the day shown."""
    view = _IndexPage(request, index)
    rows = Rows(Level, (row for row in view.levels if row.date <= view.state.date))

    def why(row: Level) -> str:
        return request.why(index, None, row.date)

    day, level, *others = linked(columns.without(columns.LEVELS, "index"), date=why)
    mark = Column("caveat", "Caveat", "tag", why, value=caveat)
    return view.respond("levels", paged(request, rows, [day, level, mark, *others], "-date"))


@attrs.frozen
class DivisorMove:
    """All that moved the divisor on one day."""

    date: date
    divisor_before: float | None
    divisor_after: float | None
    move: float | None
    adjustments: int
    changes: str


@router.get("/divisor")
def divisor(request: CurrentRequest, index: str) -> Response:
    """The days on which the divisor moved."""
    view, by_day = _IndexPage(request, index), defaultdict(list)
    for step in request.ledger.changes(index, end=view.state.date, known_at=request.position):
        if step.divisor_before != step.divisor_after:
            by_day[step.date].append(step)
    rows = Rows(DivisorMove)
    for day, steps in by_day.items():
        before, after = steps[0].divisor_before, steps[-1].divisor_after
        kinds = ", ".join(sorted({step.change for step in steps}))
        move = after / before - 1 if before and after else None
        rows.append(DivisorMove(day, before, after, move, len(steps), kinds))
    shown = [
        DATE._replace(link=lambda row: request.why(index, None, row.date)),
        Column("changes", "Because of", minor=True),
        Column("adjustments", "Steps", "whole", minor=True),
        Column("divisor_before", "Divisor before", "divisor", minor=True),
        Column("divisor_after", "Divisor after", "divisor"),
        Column("move", "Move", "move"),
    ]
    line = Series("Divisor", "main", [(row.date, row.divisor) for row in view.drawn() if row.divisor], True)
    drawing = chart(f"The divisor of {view.state.name}", [line], view.marks(), view.cursor)
    return view.respond("divisor", paged(request, rows, shown, "-date"), drawing)


@router.get("/returns")
def returns(request: CurrentRequest, index: str) -> Response:
    """The return, volatility, drawdown and turnover up to the day shown, and each year's return."""
    view = _IndexPage(request, index)
    closes = [row for row in view.levels if row.date <= view.state.date]
    statistics = statistics_of(closes)
    rows = Rows(YearlyReturn, (YearlyReturn(index, *pair) for pair in statistics.yearly_returns.items()))
    shown = [Column("year", "Year", "serial"), Column("total_return", "Return", "move")]
    turnover = turnover_in_last_year(request.known, index, closes[-1].date) if closes else None
    return view.respond(
        "returns", paged(request, rows, shown, "-year"), statistics=statistics, turnover=turnover
    )


@router.get("/restatements")
def restatements(request: CurrentRequest, index: str) -> Response:
    """One restatement's old levels beside its new ones."""
    view = _IndexPage(request, index)
    then = view.restatement and view.restatement.known_at
    shown = [
        DATE._replace(link=lambda row: request.index(index, "/diff", at=row.date, known_at=then)),
        Column("level_before", "Old level", "level"),
        Column("level_after", "New level", "level"),
        Column("difference_bp", "Error, bp", "signed"),
        Column("total_return_before", "Old total return", "level", minor=True),
        Column("total_return_after", "New total return", "level", minor=True),
        Column("return_difference_bp", "Error in returns, bp", "signed"),
    ]
    return view.respond("restatements", paged(request, view.restated, shown, "date"))
