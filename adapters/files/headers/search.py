"""Tries each of a grid's first rows as its header, and decides which table it holds."""

from __future__ import annotations

import attrs

from groundrules.domain.errors import Place, Problem, nearest
from groundrules.domain.messages import option
from .. import limits
from ..column_names import COLUMNS, KIND_BY_KEY
from ..formats.grid import Grid
from ..hints import or_use
from ..options import TABLES, ReadOptions
from ..values.cells import key_of, refuse, shown
from ..values.codes import pair_in
from ..values.notice_words import IDLE_CODES
from .candidate import OPTION_FOR, Candidate
from .header import Header
from .refusals import EmptyGridError, NoTableError, check_headers, refusal, with_doubts
from .wide import wide_headers

_FEWEST_SURELY_WIDE = 30
"""Chosen by eye: no long table has so many columns of numbers, even if some tickers are names of ours."""
_NOT_ONLY_OF_EVENTS = ("kind", "security", "effective", "price", "id", "status", "type")


def find_headers(grid: Grid, options: ReadOptions, table: str | None) -> list[Header]:
    """The grid's header, read as one table, or as two for a snapshot of securities with their closes."""
    _check_mapping(options)
    head = grid.head()
    if any(len(row) > limits.COLUMNS for row in head):
        refuse(Place(grid.source), f"it is past the limit of {limits.COLUMNS:,} columns. Split it.")
    filled = [sum(cell != "" for cell in row) for row in head]
    if not any(filled):
        raise EmptyGridError([Problem(Place(grid.source), "it is empty.")])
    usual_width = sorted(width for width in filled if width)[sum(map(bool, filled)) // 2]
    tried = []
    for index in range(1 if grid.keyed else min(len(head), limits.TITLE_ROWS + 1)):
        if filled[index]:
            tried.append(row := Candidate(grid, head, index, options))
            is_title = (
                filled[index] == 1
                and usual_width > 1
                and row.labels[:-1] != [""]
                and table not in ("constituents", "holdings")
            )
            if not is_title and (headers := _checked_headers(row, table)):
                return [with_doubts(row, header, headers) for header in headers]
            if row.score >= 3:
                break
    if not tried:
        raise NoTableError(
            [Problem(Place(grid.source), f"it has no header in its first {limits.TITLE_ROWS} rows.")]
        )
    row = max(tried, key=lambda row: row.score)
    as_prices = row.header("prices").positions
    is_events = _holds_events(row) or ("dividend" in as_prices and "price" not in as_prices)
    raise refusal(row, "events" if table is None and is_events else table)


def _check_mapping(options: ReadOptions) -> None:
    columns = (*COLUMNS.values(), options.fields) if options.columns else ()
    ours = {key_of(name): name for names in columns for name in names}
    for theirs, target in options.columns.items():
        if key_of(target) not in ours and not pair_in(target):
            hint = nearest(target, ours.values()) or " The file's name for a column comes first, then ours."
            refuse(Place(), f"{shown(theirs)} is mapped to {shown(target)}, which no table has.{hint}")


def _checked_headers(row: Candidate, table: str | None) -> list[Header]:
    """The tables under this row, and after them any of its columns that the user wants as fields."""
    headers = _whole_headers(row, table)
    if columns := row.field_columns():
        # Dates, ids and scores alone could pass for a column for each security.
        headers = [each for each in headers if not each.wide]
    check_headers(row, headers)
    if not columns or (
        not headers and "security" not in row.positions("fields") and not row.options.security
    ):
        return headers
    positions = {
        name: at for name, at in row.positions("fields").items() if name in ("effective", "security")
    }
    fields = attrs.evolve(row.header("fields"), positions=positions, wide=columns, units={})
    if lacking := [name for name in row.lacking(fields) if name in ("effective", "security")]:
        keyword = OPTION_FOR["fields"][lacking[0]]
        offer = or_use(option(**{keyword: ...}))
        refuse(row.place, f"its fields need a {keyword}. Add that column." + offer)
    return [*headers, row.scaled(fields)]


def _whole_headers(row: Candidate, table: str | None) -> list[Header]:
    """Every table that this row is a whole header of."""
    if table is None and (_holds_events(row) or row.only_cancels(row.header("events"))):
        table = "events"
    elif table is None and row.is_ticks():
        return []
    elif table in (None, "events") and (actions := _actions(row)):
        return [actions]
    tried = [row.header(name) for name in ([table] if table else TABLES)]
    whole = {header.table: header for header in tried if header.positions and not row.lacking(header)}
    if len(whole) > 1 and "weights" in whole:
        # A file of constituents has weights beside its prices.
        whole = {
            name: each for name, each in whole.items() if (name == "weights") == bool(row.options.for_index)
        }
    if len(whole) > 1 and "events" in whole:
        # Its kind came from a flag or from a column such as `type`, so only its fields can show it.
        fields = whole["events"].positions.keys() - _NOT_ONLY_OF_EVENTS
        if fields and row.options.kind and "securities" not in whole:
            return [whole["events"]]
        del whole["events"]
    if len(whole) > 1 and "rates" in whole and "prices" in whole:
        named = whole["rates"].positions.keys() & {"base", "quote", "pair"}
        del whole["prices" if named else "rates"]
    wide = wide_headers(row, table)
    if wide and (not whole or (len(wide[0].wide) >= _FEWEST_SURELY_WIDE and len(row.sample) > 1)):
        return wide
    if (
        not whole
        and table in (None, "securities")
        and _only_corrects(row, header := row.header("securities"))
    ):
        return [header]
    if list(whole) == ["securities", "prices"]:
        # A snapshot, with its closes beside it.
        whole["prices"] = attrs.evolve(
            whole["prices"], positions=row.without_actions(whole["prices"].positions)
        )
        return [attrs.evolve(each, closes_at=whole["prices"].positions["price"]) for each in whole.values()]
    return list(whole.values())


def _actions(row: Candidate) -> Header | None:
    """The header of a list of dividends and splits by date, which has no closes and no column of kinds."""
    header = row.header("actions")
    if row.lacking(header) or "price" in row.header("prices").positions or _holds_events(row):
        return None
    return header if "dividend" in header.positions or not row.options.kind else None


def _only_corrects(row: Candidate, header: Header) -> bool:
    """Whether it is some fields of securities and nothing else, such as new floats for those on record."""
    names = header.positions.keys()
    is_whole_row = len(set(header.positions.values())) == sum(map(bool, row.labels)) - len(row.ignored) > 1
    is_new = names & {"currency", "country", "market_cap"} or row.options.currency or row.options.country
    return is_whole_row and "security" in names and bool(names - {"security", "name", "date"}) and not is_new


def _holds_events(row: Candidate) -> bool:
    at = row.positions("events").get("kind")
    if at is None:
        return False
    cells = row.cells_at(at)
    is_ticker = row.labels[at] == "KIND" and bool(wide_headers(row, None))
    named = (row.keys[at] == "kind" and not is_ticker) or "kind" in row.mapped
    return named or any(key_of(cell) in KIND_BY_KEY or key_of(cell) in IDLE_CODES for cell in cells)
