"""Tries each of a grid's first rows as its header, and decides which table it holds."""

from __future__ import annotations

from groundrules.domain.errors import Place, Problem, nearest
from .. import limits
from ..choices import TABLES
from ..column_names import COLUMNS, KIND_BY_KEY
from ..formats.grid import Grid
from ..options import ReadOptions
from ..values.cells import argument, key_of, refuse, shown
from .candidate import Candidate
from .header import Header
from .refusals import NoTableError, check_headers, refusal
from .wide import wide_header

_FEWEST_SURELY_WIDE = 30


def find_headers(grid: Grid, options: ReadOptions, table: str | None) -> list[Header]:
    """The grid's header, read as one table, or as two for a screener of securities with their prices."""
    _check_mapping(options)
    head = grid.head()
    if any(len(row) > limits.COLUMNS for row in head):
        refuse(Place(grid.source), f"it is past the limit of {limits.COLUMNS:,} columns. Split it.")
    filled = [sum(cell != "" for cell in row) for row in head]
    if not any(filled):
        raise NoTableError([Problem(Place(grid.source), "it is empty.")])
    usual_width = sorted(width for width in filled if width)[sum(map(bool, filled)) // 2]
    tried = []
    for index in range(1 if grid.keyed else min(len(head), limits.TITLE_ROWS + 1)):
        if filled[index]:
            tried.append(row := Candidate(grid, head, index, options))
            is_title = filled[index] == 1 and usual_width > 1 and table != "constituents"
            if not is_title and (headers := _whole_headers(row, table)):
                check_headers(row, headers)
                return headers
            if row.score >= 3:
                break
    if not tried:
        raise NoTableError(
            [Problem(Place(grid.source), f"it has no header in its first {limits.TITLE_ROWS} rows.")]
        )
    row = max(tried, key=lambda row: row.score)
    raise refusal(row, "events" if table is None and _holds_events(row) else table)


def _check_mapping(options: ReadOptions) -> None:
    ours = {key_of(name): name for names in COLUMNS.values() for name in names} if options.columns else {}
    for theirs, target in options.columns.items():
        flag = f"--map {argument(f'{theirs}={target}')}"
        if key_of(target) not in ours:
            hint = nearest(target, ours.values()) or " The file's name comes first, as in --map Px=price."
            refuse(Place(), f"{flag}: no table has a column {shown(target)}.{hint}")


def _whole_headers(row: Candidate, table: str | None) -> list[Header]:
    """Every table that this row is a whole header of."""
    if table is None and _holds_events(row):
        table = "events"
    elif table is None and row.is_ticks():
        return []
    tried = [row.header(name) for name in ([table] if table else TABLES)]
    whole = {header.table: header for header in tried if header.positions and not row.lacking(header)}
    if len(whole) > 1 and "events" in whole:
        # Its kind came from a flag or from a column such as `type`, so only its fields can show it.
        fields = whole["events"].positions.keys() - {"kind", "security", "effective", "price", "id"}
        if fields and row.options.kind and "securities" not in whole:
            return [whole["events"]]
        del whole["events"]
    if len(whole) > 1 and "rates" in whole and "prices" in whole:
        named = whole["rates"].positions.keys() & {"base", "quote", "pair"}
        del whole["prices" if named else "rates"]
    wide = wide_header(row, table)
    if wide and not whole:
        return [wide]
    if wide and len(wide.wide) >= _FEWEST_SURELY_WIDE:
        days = row.cells_at(wide.positions["date"])
        if len(set(days)) == len(days) > 1:
            return [wide]
    return list(whole.values())


def _holds_events(row: Candidate) -> bool:
    at = row.positions("events").get("kind")
    if at is None:
        return False
    cells = row.cells_at(at)
    is_ticker = row.labels[at] == "KIND" and wide_header(row, None) is not None
    named = (row.keys[at] == "kind" and not is_ticker) or "kind" in row.mapped
    return named or any(key_of(cell) in KIND_BY_KEY for cell in cells)
