"""Finds a grid's header, and decides which table it is and which column is which."""

from __future__ import annotations

import re
from collections.abc import Sequence

import attrs

from groundrules.domain.errors import InputError, Place, Problem, nearest
from .. import limits
from ..choices import TABLES
from ..column_names import ADJUSTED_CLOSE_KEYS, COLUMNS, KEYS, KIND_BY_KEY, KNOWN_KEYS
from ..formats.grid import SAMPLE_ROWS, Grid, Row
from ..options import ReadOptions
from ..values.cells import argument, as_text, is_blank, key_of, listed, printable, refuse, shown
from ..values.codes import is_currency
from ..values.dates import is_date
from ..values.numbers import is_number

PAIR = re.compile(r"([A-Za-z]{3})[-/_ .]?([A-Za-z]{3})(?:=X)?")
_UNIT = re.compile(r"\s*(?:[(\[](?:%|in %|[$€£¥]|[A-Z]{3})[)\]]|%|[ _](?i:pct|percent))$")
_LOOKS_LIKE_TICKER = re.compile(r"\d|[A-Z]{2}|^[^a-z]+$")
_NAMES_OF_SECURITY = frozenset(("security", "ticker", "symbol", "securityid", "isin", "sedol", "cusip"))
_NAMES_OF_VALUE = frozenset(("price", "close", "volume", "rate", *ADJUSTED_CLOSE_KEYS))
_FEWEST_SURELY_WIDE = 30
_NOT_MISSPELT = frozenset(("gics", "field", "account", "county", "amounttype", "change", "exch", "data"))
_MOVES_THE_WEIGHT = ("freefloat", "foreignlimit", "investability", "capping")
_FLAG_FOR = {
    "securities": {"currency": "--currency CCY", "country": "--country CODE"},
    "prices": {"date": "--date DATE", "security": "--security ID"},
    "rates": {"date": "--date DATE", "base": "--base CCY", "quote": "--quote CCY"},
    "events": {"kind": "--kind KIND", "effective": "--date DATE"},
}


class NoTableError(InputError):
    """The grid is nothing like any table: a sheet of notes, say."""


@attrs.frozen
class Layout:
    table: str
    header_index: int
    labels: list[str]
    """The header as the file has it."""
    positions: dict[str, int]
    """Where each of the table's columns is."""
    wide: tuple[int, ...] = ()
    """The columns that each hold one security's prices, or one currency's rates."""
    adjusted_by: str | None = None
    """What shows that the closes are back-adjusted."""


def column_key(label: str) -> str:
    return key_of(_UNIT.sub("", label[:200]))


def is_percent_label(label: str) -> bool:
    return bool(re.search(r"%|[ _](?:pct|percent)$", label, re.IGNORECASE))


def is_pair(text: str) -> bool:
    match = PAIR.fullmatch(text)
    return match is not None and all(map(is_currency, match.groups()))


class _Header:
    """One row, tried as the header."""

    def __init__(self, grid: Grid, head: Sequence[Row], index: int, options: ReadOptions) -> None:
        self.grid, self.index, self.options = grid, index, options
        self.place = Place(grid.source, grid.number_of(index) or None)
        self.labels = [as_text(cell) for cell in head[index]]
        while self.labels and not self.labels[-1]:
            self.labels.pop()
        self.sample = [row for row in head[index + 1 :] if any(cell != "" for cell in row)][:SAMPLE_ROWS]
        mapped = {key_of(theirs): key_of(ours) for theirs, ours in options.columns.items()}
        ignored = {key_of(name) for name in options.ignore}
        plain = [key_of(label) for label in self.labels]
        self.mapped = {mapped[key]: position for position, key in enumerate(plain) if key in mapped}
        self.ignored = {position for position, key in enumerate(plain) if key in ignored}
        self.keys = [
            "" if key in ignored or key in mapped else column_key(label)
            for key, label in zip(plain, self.labels, strict=True)
        ]
        self.score = len(KNOWN_KEYS.intersection(self.keys)) + len(self.mapped)

    def positions(self, table: str) -> dict[str, int]:
        """The user's mapping comes first, then a column's own name, then its synonyms."""
        found = {name: self.mapped[keys[0]] for name, keys in KEYS[table].items() if keys[0] in self.mapped}
        free = {key: position for position, key in reversed(list(enumerate(self.keys))) if key}
        for name, keys in KEYS[table].items():
            stands_in = (name == "ticker" and "security" not in found) or (
                name == "action" and "kind" not in found and not self.options.kind
            )
            if name not in found and keys[0] in free and not stands_in:
                found[name] = free.pop(keys[0])
        for name, keys in KEYS[table].items():
            if name not in found and (key := next((key for key in keys if key in free), None)):
                found[name] = free.pop(key)
        if table == "securities" and ("shares" in found or not {"market_cap", "price"} <= found.keys()):
            found = {name: at for name, at in found.items() if name not in ("market_cap", "price")}
        return found

    def layout(self, table: str) -> Layout:
        positions, adjusted_by = self.positions(table), None
        if table == "prices":
            adjusted = next((at for at, key in enumerate(self.keys) if key in ADJUSTED_CLOSE_KEYS), None)
            close = positions.get("price")
            stated = close is not None and ("price" in self.mapped or self.keys[close] == "price")
            if adjusted is not None and not stated:
                positions["price"], adjusted_by = adjusted, f"the column {shown(self.labels[adjusted])}"
            elif close is not None and key_of(self.labels[close]) in ADJUSTED_CLOSE_KEYS:
                adjusted_by = f"the column {shown(self.labels[close])}"
            elif adjusted is None and "stocksplits" in self.keys:
                adjusted_by = "yfinance's column 'Stock Splits'"
        return Layout(table, self.index, self.labels, positions, adjusted_by=adjusted_by)

    def lacking(self, layout: Layout) -> list[str]:
        options, have = self.options, set(layout.positions)
        have |= {name for name in _FLAG_FOR.get(layout.table, ()) if getattr(options, name, None)}
        have |= {"shares"} if "market_cap" in have else set()
        have |= {"base", "quote"} if "pair" in have else set()
        have |= (
            {"effective"} if "announced" in have or options.date or self.is_keyed_events(layout) else set()
        )
        needs = {
            "securities": ("security", "currency", "country", "shares"),
            "prices": ("date", "security", "price"),
            "rates": ("date", "base", "quote", "rate"),
            "withholding": ("country", "withholding"),
            "events": ("kind", "effective"),
            "constituents": ("security",),
        }
        return [name for name in needs[layout.table] if name not in have]

    def is_keyed_events(self, layout: Layout) -> bool:
        """An object that lacks a key is a row with an empty cell, and is refused as that."""
        return self.grid.keyed and layout.table == "events" and "kind" in layout.positions

    def cells_at(self, position: int) -> list[str]:
        return [as_text(row[position]) for row in self.sample if position < len(row) and row[position] != ""]

    def holds_events(self) -> bool:
        at = self.positions("events").get("kind")
        if at is None:
            return False
        cells = self.cells_at(at)
        is_ticker = self.labels[at] == "KIND" and self.wide(None) is not None
        named = (self.keys[at] == "kind" and not is_ticker) or "kind" in self.mapped
        return named or any(key_of(cell) in KIND_BY_KEY for cell in cells)

    def names_fields(self, *, stated: bool) -> bool:
        """Whether the header names fields, not tickers. Many tickers are such words: OPEN, LOW, TYPE."""
        keys = set(self.keys) - {""}
        if self.mapped.keys() - {"date"} or {"open", "high", "low"} <= keys or keys & _NAMES_OF_SECURITY:
            return True
        others = [key for key in self.keys if key and key not in KEYS["prices"]["date"]]
        mostly_fields = sum(key in KNOWN_KEYS for key in others) * 2 > len(others)
        return mostly_fields or (not stated and bool(keys & _NAMES_OF_VALUE))

    def wide(self, table: str | None) -> Layout | None:
        filled = [at for at, label in enumerate(self.labels) if label and at not in self.ignored]
        if table not in (None, "prices", "rates") or not filled or self.names_fields(stated=bool(table)):
            return None
        at = self.positions("prices").get("date")
        if "date" not in self.mapped and (at is None or self.keys[at] != "date"):
            # DAY is a ticker too, and pandas leaves the dates' column without a name.
            at = filled[0] if at == filled[0] else filled[0] - 1
        if at is None or at < 0 or not any(map(is_date, self.cells_at(at))):
            return None
        filtered = {key_of(name) for name in self.options.where}
        others = tuple(other for other in filled if other != at and self.keys[other] not in filtered)
        names = [self.labels[other] for other in others]
        first = self.sample[0]
        cells = [
            row[at] for row in self.sample for at in others[:50] if at < len(row) and not is_blank(row[at])
        ]
        if not others or at >= len(first) or sum(map(is_number, cells)) * 2 < len(cells):
            return None
        if table is None:
            if not is_date(first[at]) or (any(map(is_date, names[:1])) and not names[0].isdigit()):
                return None
            currencies = sum(is_currency(name) or is_pair(name) for name in names)
            if currencies > 0.75 * len(names):
                table = "rates"
            elif sum(bool(_LOOKS_LIKE_TICKER.search(name)) for name in names) * 2 > len(names):
                table = "prices"
        return Layout(table, self.index, self.labels, {"date": at}, others) if table else None

    def layouts(self, table: str | None) -> list[Layout]:
        """Every table that this row is a whole header of."""
        if table is None and self.holds_events():
            table = "events"
        elif table is None and self.is_ticks():
            return []
        tried = [self.layout(name) for name in ([table] if table else TABLES)]
        whole = {layout.table: layout for layout in tried if layout.positions and not self.lacking(layout)}
        if len(whole) > 1 and "events" in whole:
            # Its kind came from a flag or from a column such as `type`, so only its fields can show it.
            fields = whole["events"].positions.keys() - {"kind", "security", "effective", "price", "id"}
            if fields and self.options.kind and "securities" not in whole:
                return [whole["events"]]
            del whole["events"]
        if len(whole) > 1 and "rates" in whole and "prices" in whole:
            named = whole["rates"].positions.keys() & {"base", "quote", "pair"}
            del whole["prices" if named else "rates"]
        wide = self.wide(table)
        if wide and not whole:
            return [wide]
        if wide and len(wide.wide) >= _FEWEST_SURELY_WIDE:
            days = self.cells_at(wide.positions["date"])
            if len(set(days)) == len(days) > 1:
                return [wide]
        return list(whole.values())

    def is_ticks(self) -> bool:
        dated = "date" in self.positions("prices")
        return "time" in self.keys and not dated and not {"price", "rate"}.isdisjoint(self.keys)

    def check(self, layouts: list[Layout]) -> None:
        if len(layouts) > 1:
            tables = [layout.table for layout in layouts]
            is_snapshot = tables == ["securities", "prices"] and "date" not in layouts[1].positions
            if not is_snapshot:
                flags = " or ".join(f"--as {table}" for table in tables)
                refuse(self.place, f"its columns fit more than one table. Pass {flags}.")
        problems = [problem for layout in layouts for problem in self.faults(layout)]
        if problems:
            raise InputError(problems[: limits.PROBLEMS])

    def faults(self, layout: Layout) -> list[Problem]:
        problems = []
        if layout.adjusted_by and not self.options.adjusted:
            close = next((label for label in self.labels if key_of(label) == "close"), None)
            can_map = close and "yfinance" not in layout.adjusted_by
            other = f" If {close} is as traded (Yahoo's is not), pass --map {close}=price." if can_map else ""
            message = (
                f"its closes are back-adjusted, as {layout.adjusted_by} shows, so splits and dividends would "
                f"count twice. Record closes as traded, or pass --adjusted to accept these.{other}"
            )
            problems.append(Problem(Place(self.grid.source), message))
        if layout.wide:
            return problems
        used = {self.keys[at]: at for at in layout.positions.values() if self.keys[at]}
        filtered = {key_of(name) for name in self.options.where}
        absent = [name for name in COLUMNS[layout.table] if self.grid.keyed or name not in layout.positions]
        for at, key in enumerate(self.keys):
            label = self.labels[at]
            place = self.place._replace(column=printable(label))
            if used.get(key, at) != at:
                twin = self.labels[used[key]]
                problems.append(
                    Problem(place, f"there is also a column {shown(twin)}. Remove or rename one.")
                )
            elif key and key not in KNOWN_KEYS and key not in filtered and (meant := _meant(key, absent)):
                message = (
                    f"it looks like a misspelling of {meant}. Rename it, or pass "
                    f"--map {argument(f'{label}={meant}')} or --ignore {argument(label)}."
                )
                problems.append(Problem(place, message))
        return problems

    def refusal(self, table: str | None) -> InputError:
        """Why this row, the likeliest header, is not a whole one."""
        if table is None and self.is_ticks():
            message = "it holds ticks. Give it to `groundrules live`, or pass --map time=date for closes."
            return InputError([Problem(Place(self.grid.source), message)])
        if table is None and self.keys and self.only_constituents():
            message = "it lists constituents. Give it to `groundrules launch` with --constituents."
            return InputError([Problem(Place(self.grid.source), message)])
        table = "events" if table is None and self.holds_events() else table
        tried = [self.layout(name) for name in ([table] if table else TABLES)]
        tried.sort(key=lambda layout: 2 * len(self.lacking(layout)) - len(layout.positions))
        found = f"Its columns are {listed([label for label in self.labels if label])}."
        if table is None and len(tried[0].positions) < 2:
            message = (
                f"it has no header that fits {', '.join(TABLES)}. {found} Add a header, or name columns with "
                "--map SRC=COLUMN, the table with --as, or the delimiter with --delimiter."
            )
            return NoTableError([Problem(self.place, message)])
        if not tried[0].positions.keys() & {"kind", "shares", "rate", "withholding"}:
            # A screener is a table of securities or of prices, whichever the flags complete.
            screener = [each for each in tried if "price" in each.positions and each.table != "events"]
            tried = screener if len(screener) > 1 else tried[:1]
        else:
            tried = tried[:1]
        wants = [self.wants(layout) for layout in tried]
        problems = [Problem(self.place, " ".join([*wants, found]))]
        return InputError(self.faults(tried[0]) + problems)

    def only_constituents(self) -> bool:
        positions = self.positions("constituents")
        return "security" in positions and (len(positions) == 2 or sum(map(bool, self.labels)) == 1)

    def wants(self, layout: Layout) -> str:
        cures = []
        for name in self.lacking(layout):
            flag = _FLAG_FOR.get(layout.table, {}).get(name)
            cures.append(f"{name} ({flag + ' or ' if flag else ''}--map SRC={name})")
        return f"As {layout.table}, it lacks {' and '.join(cures)}."


def _meant(key: str, columns: Sequence[str]) -> str | None:
    from difflib import SequenceMatcher

    if key in _NOT_MISSPELT:
        return None
    for column in columns:
        real = key_of(column)
        if real in _MOVES_THE_WEIGHT and real in key and not re.search("cap$|shares|date", key):
            return column
        close = abs(len(real) - len(key)) <= 2 and SequenceMatcher(None, key, real).ratio() >= 0.8
        if close or sorted(key) == sorted(real):
            return column
    return None


def find_layouts(grid: Grid, options: ReadOptions, table: str | None) -> list[Layout]:
    """One layout, or two for a screener that is both the securities and their prices."""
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
            tried.append(header := _Header(grid, head, index, options))
            is_title = filled[index] == 1 and usual_width > 1 and table != "constituents"
            if not is_title and (layouts := header.layouts(table)):
                header.check(layouts)
                return layouts
            if header.score >= 3:
                break
    if not tried:
        raise NoTableError(
            [Problem(Place(grid.source), f"it has no header in its first {limits.TITLE_ROWS} rows.")]
        )
    raise max(tried, key=lambda header: header.score).refusal(table)


def _check_mapping(options: ReadOptions) -> None:
    ours = {key_of(name): name for names in COLUMNS.values() for name in names} if options.columns else {}
    for theirs, target in options.columns.items():
        flag = f"--map {argument(f'{theirs}={target}')}"
        if key_of(target) not in ours:
            hint = nearest(target, ours.values()) or " The file's name comes first, as in --map Px=price."
            refuse(Place(), f"{flag}: no table has a column {shown(target)}.{hint}")
