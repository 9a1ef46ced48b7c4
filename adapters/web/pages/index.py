"""An index at a time, as known at a time: its constituents, changes, levels, divisor and restatements."""

from __future__ import annotations

from collections import defaultdict
from datetime import date, timedelta
from typing import Any

import attrs
from fastapi import APIRouter
from fastapi.responses import Response

from groundrules.domain import index_days
from groundrules.domain.errors import NotFoundError
from groundrules.projections.index_state.history import Level
from groundrules.projections.index_state.real_time_values import LiveValue
from groundrules.projections.read_model.as_known import Recording
from groundrules.projections.results.rows import Rows
from ..requests.context import Visit, Visiting
from ..widgets.charts import Chart, Mark, Series, chart
from ..widgets.tables import Column, Table, paged, respond

router = APIRouter(prefix="/indices/{index}")

_SPANS = {"1M": 31, "6M": 183, "1Y": 366, "All": None}
_MOST_NAMED = 6
_LATEST_CHANGES = 8


@attrs.frozen
class RestatedLevel:
    date: date
    level_before: float | None
    level_after: float | None
    difference_bp: float | None
    total_return_before: float | None
    total_return_after: float | None


@attrs.frozen
class Restatement:
    recording: Recording
    first_day: date
    reason: str
    known_at: int
    """The last position at which the old figures stood."""


class _View:
    """What every tab shows above its table."""

    def __init__(self, visit: Visit, index: str) -> None:
        ledger, position = visit.ledger, visit.position
        self.visit, self.index = visit, index
        self.state = ledger.show(index, at=visit.at, known_at=position)
        self.levels = ledger.levels(index, known_at=position)
        after_launch = self.levels[0].date + timedelta(1) if self.levels else None
        self.moves = ledger.changes(index, start=after_launch, known_at=position, members_only=True)
        self.restatements = [
            Restatement(recording, day, reason, ledger.position_at(recording.position - 1))
            for recording, day, reason in ledger.restated(index, position)
        ]
        asked = [r for r in self.restatements if str(r.recording.position) == visit.get("restatement")]
        self.restatement = next(iter(asked or self.restatements), None)
        self.restated = self._restated()

    def _restated(self) -> Rows[RestatedLevel]:
        """Old beside new, where they differ. New is what stood until the next restatement."""
        rows = Rows(RestatedLevel)
        if (chosen := self.restatement) is None:
            return rows
        later = [r.known_at for r in self.restatements if r.known_at > chosen.known_at]
        now = self._levels_from(chosen.first_day, min(later, default=self.visit.position))
        for day, old in self._levels_from(chosen.first_day, chosen.known_at).items():
            if (new := now.get(day)) is None:
                rows.append(RestatedLevel(day, old.level, None, None, old.total_return, None))
            elif (old.level, old.total_return) != (new.level, new.total_return):
                apart = (new.level / old.level - 1) * 1e4 if old.level else None
                rows.append(
                    RestatedLevel(day, old.level, new.level, apart, old.total_return, new.total_return)
                )
        return rows

    def _levels_from(self, start: date, position: int) -> dict[date, Level]:
        try:
            return {
                row.date: row for row in self.visit.ledger.levels(self.index, start=start, known_at=position)
            }
        except NotFoundError:
            return {}

    def _live(self) -> list[LiveValue]:
        day = index_days.shift(self.state.date, 1)
        return self.visit.ledger.live_values(self.index, on=day, latest=True, known_at=self.visit.position)

    def drawn(self) -> list[Level]:
        if (days := _SPANS.get(self.visit.get("span") or "")) is None:
            return self.levels
        return [row for row in self.levels if timedelta(0) <= self.state.date - row.date <= timedelta(days)]

    def level_chart(self) -> Chart | None:
        rows = self.drawn()
        days = {row.date for row in rows}
        old = [
            (r.date, r.level_before) for r in self.restated if r.level_before is not None and r.date in days
        ]
        series = [
            Series("Level", "main", [(row.date, row.level) for row in rows]),
            Series("Total return", "second", [(r.date, r.total_return) for r in rows if r.total_return]),
            Series("Before restatement", "old", old),
        ]
        band = (old[0][0], old[-1][0]) if old else None
        return chart(f"The level of {self.state.name}", series, self.marks(), self.state.date, band)

    def marks(self) -> list[Mark]:
        by_day: dict[date, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        for move in self.moves:
            by_day[move.date][move.change].append(move.security)
        return [
            Mark(
                day,
                f"{day}: " + "; ".join(f"{change} {_some(names)}" for change, names in moves.items()),
                self.visit.index(self.index, "/changes", at=day, q=day, only="members"),
            )
            for day, moves in by_day.items()
        ]

    def respond(self, tab: str, table: Table, drawing: Chart | None = None, **context: Any) -> Response:
        state = self.state
        before = [row for row in self.levels if row.date < state.date]
        latest = [move for move in reversed(self.moves) if move.date <= state.date]
        return respond(
            self.visit,
            "index",
            table,
            f"{self.index}-{tab}-{state.date}",
            view=self,
            live=[] if self.visit.at else self._live(),
            state=state,
            tab=tab,
            chart=drawing or self.level_chart(),
            previous=before[-1].date if before else None,
            move=state.level / before[-1].level - 1 if before and before[-1].level else None,
            latest=latest[:_LATEST_CHANGES],
            **context,
        )


def _some(names: list[str]) -> str:
    rest = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {rest} more" if rest > 0 else "")


@router.get("")
def constituents(visit: Visiting, index: str) -> Response:
    view = _View(visit, index)
    rows = view.state.constituents
    columns = [
        Column("security", "Security", link=lambda row: visit.why(index, row.security, visit.at)),
        Column("name", "Name", "wrap"),
        Column("price", "Price", "price", minor=True),
        Column("currency", "Ccy", minor=True),
        Column("shares", "Shares", "whole", minor=True),
        Column("investability", "Investability", "factor", minor=True),
        *([Column("capping", "Capping", "factor", minor=True)] * any(row.capping != 1 for row in rows)),
        Column("weight", "Weight", "percent", bar=True),
    ]
    names = visit.ledger.names(visit.position) if view.state.reserve else {}
    return view.respond("constituents", paged(visit, rows, columns, "-weight"), names=names)


def change_columns(visit: Visit) -> list[Column]:
    return [
        Column("date", "Date"),
        Column("security", "Security", link=lambda row: visit.security(row.security)),
        Column("change", "Change", "tag"),
        Column("rule", "Why: clause", link=lambda row: visit.why(row.index, row.security, row.date)),
        Column("cause", "Cause", "code", link=lambda row: visit.cause(row.cause), minor=True),
        Column("divisor_before", "Divisor before", "divisor", minor=True),
        Column("divisor_after", "Divisor after", "divisor", minor=True),
    ]


@router.get("/changes")
def changes(visit: Visiting, index: str) -> Response:
    view, members_only = _View(visit, index), visit.get("only") == "members"
    rows = visit.ledger.changes(
        index, end=view.state.date, known_at=visit.position, members_only=members_only
    )
    return view.respond("changes", paged(visit, rows, change_columns(visit), "-date"))


@router.get("/levels")
def levels(visit: Visiting, index: str) -> Response:
    view = _View(visit, index)
    rows = Rows(Level, (row for row in view.levels if row.date <= view.state.date))
    returns = {"total_return": "Total return", "net_return": "Net return"}
    columns = [
        Column("date", "Date", link=lambda row: visit.why(index, None, row.date)),
        Column("level", "Level", "level"),
        *(Column(key, name, "level") for key, name in returns.items() if any(getattr(r, key) for r in rows)),
        Column("divisor", "Divisor", "divisor", minor=True),
        Column("constituents", "Lines", "whole", minor=True),
    ]
    return view.respond("levels", paged(visit, rows, columns, "-date"))


@attrs.frozen
class DivisorMove:
    date: date
    divisor_before: float | None
    divisor_after: float | None
    move: float | None
    adjustments: int
    changes: str


@router.get("/divisor")
def divisor(visit: Visiting, index: str) -> Response:
    view, by_day = _View(visit, index), defaultdict(list)
    for step in visit.ledger.changes(index, end=view.state.date, known_at=visit.position):
        if step.divisor_before != step.divisor_after:
            by_day[step.date].append(step)
    rows = Rows(DivisorMove)
    for day, steps in by_day.items():
        before, after = steps[0].divisor_before, steps[-1].divisor_after
        kinds = ", ".join(sorted({step.change for step in steps}))
        move = after / before - 1 if before and after else None
        rows.append(DivisorMove(day, before, after, move, len(steps), kinds))
    columns = [
        Column("date", "Date", link=lambda row: visit.why(index, None, row.date)),
        Column("changes", "Because of", minor=True),
        Column("adjustments", "Steps", "whole", minor=True),
        Column("divisor_before", "Divisor before", "divisor", minor=True),
        Column("divisor_after", "Divisor after", "divisor"),
        Column("move", "Move", "move"),
    ]
    line = Series("Divisor", "main", [(row.date, row.divisor) for row in view.drawn() if row.divisor], True)
    drawing = chart(f"The divisor of {view.state.name}", [line], view.marks(), view.state.date)
    return view.respond("divisor", paged(visit, rows, columns, "-date"), drawing)


@router.get("/restatements")
def restatements(visit: Visiting, index: str) -> Response:
    view = _View(visit, index)
    then = view.restatement and view.restatement.known_at
    columns = [
        Column("date", "Date", link=lambda row: visit.index(index, "/diff", at=row.date, known_at=then)),
        Column("level_before", "Old level", "level"),
        Column("level_after", "New level", "level"),
        Column("difference_bp", "Apart, bp", "signed"),
        Column("total_return_before", "Old total return", "level", minor=True),
        Column("total_return_after", "New total return", "level", minor=True),
    ]
    return view.respond("restatements", paged(visit, view.restated, columns, "date"))
