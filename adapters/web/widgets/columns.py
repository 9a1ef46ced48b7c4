"""The columns of tables that more than one page shows."""

from __future__ import annotations

from typing import Any

from groundrules.application.analysis.preview import Preview
from groundrules.projections.results.rows import Rows
from ..requests.context import LedgerRequest
from .tables import Column, Table, fixed

_MOST_EFFECTS = 100


def change_columns(request: LedgerRequest, *, without: tuple[str, ...] = ()) -> list[Column]:
    columns = [
        Column("date", "Date"),
        Column("index", "Index", link=lambda row: request.index(row.index, at=row.date)),
        Column("security", "Security", link=lambda row: request.security(row.security)),
        Column("change", "Change, and why", "tag", lambda r: request.why(r.index, r.security, r.date)),
        Column("rule", "Clause", link=lambda row: request.clause(row.index, row.rule, row.date)),
        Column("cause", "Cause", "code", link=lambda row: request.cause(row.cause), minor=True),
        Column("divisor_before", "Divisor before", "divisor", minor=True),
        Column("divisor_after", "Divisor after", "divisor", minor=True),
    ]
    return [column for column in columns if column.key not in without]


def effect_tables(request: LedgerRequest, preview: Preview) -> dict[str, Table]:
    """A preview's tables by their titles."""
    indices = [
        Column("date", "Date"),
        Column("index", "Index"),
        Column("phase", "At the", minor=True),
        Column("joins", "Joins", "list"),
        Column("leaves", "Leaves", "list"),
        Column("level_before", "Level without", "level", minor=True),
        Column("level_after", "Level with", "level"),
        Column("apart", "Apart", "move", value=lambda row: _apart(row.level_before, row.level_after)),
        Column("move", "The day's move", "move", minor=True),
        Column("total_return_before", "Total return without", "level", minor=True),
        Column("total_return_after", "Total return with", "level", minor=True),
        Column(
            "divisor",
            "Divisor",
            "move",
            minor=True,
            value=lambda r: _apart(r.divisor_before, r.divisor_after),
        ),
    ]
    lines = [
        Column("date", "Date", minor=True),
        Column("index", "Index"),
        Column("security", "Security"),
        Column("change", "Change", "tag"),
        Column("rule", "Clause", link=lambda row: request.clause(row.index, row.rule, None), minor=True),
        Column("weight_before", "Weight without", "percent", minor=True),
        Column("weight_after", "Weight with", "percent"),
        Column("price_before", "Price without", "price", minor=True),
        Column("price_after", "Price with", "price", minor=True),
        Column("shares_before", "Shares without", "whole", minor=True),
        Column("shares_after", "Shares with", "whole", minor=True),
    ]
    return {
        "Effect on each index": _without_empty_columns(preview.indices, indices),
        "Effect on constituents": _without_empty_columns(preview.constituents, lines),
    }


def _without_empty_columns(rows: Rows[Any], columns: list[Column]) -> Table:
    def tells(column: Column, row: Any) -> bool:
        """A level of zero is news, and a difference of zero is not."""
        return bool(column.of(row)) or (column.of(row) == 0 and column.form != "move")

    return fixed(rows, [column for column in columns if any(tells(column, r) for r in rows)], _MOST_EFFECTS)


def _apart(before: float | None, after: float | None) -> float | None:
    return after / before - 1 if before and after is not None else None
