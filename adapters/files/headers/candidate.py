"""One row tried as a header: which of a table's columns it names, and which it lacks."""

from __future__ import annotations

from collections.abc import Sequence

from groundrules.domain.errors import Place
from ..column_names import ADJUSTED_CLOSE_KEYS, KEYS, KNOWN_KEYS
from ..formats.grid import SAMPLE_ROWS, Grid, Row
from ..options import ReadOptions
from ..values.cells import as_text, key_of, shown
from .header import Header, column_key

FLAG_FOR = {
    "securities": {"currency": "--currency CCY", "country": "--country CODE"},
    "prices": {"date": "--date DATE", "security": "--security ID"},
    "rates": {"date": "--date DATE", "base": "--base CCY", "quote": "--quote CCY"},
    "events": {"kind": "--kind KIND", "effective": "--date DATE"},
}


class Candidate:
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

    def header(self, table: str) -> Header:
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
        return Header(table, self.index, self.labels, positions, adjusted_by=adjusted_by)

    def lacking(self, header: Header) -> list[str]:
        options, have = self.options, set(header.positions)
        have |= {name for name in FLAG_FOR.get(header.table, ()) if getattr(options, name, None)}
        have |= {"shares"} if "market_cap" in have else set()
        have |= {"base", "quote"} if "pair" in have else set()
        have |= (
            {"effective"} if "announced" in have or options.date or self.is_keyed_events(header) else set()
        )
        needs = {
            "securities": ("security", "currency", "country", "shares"),
            "prices": ("date", "security", "price"),
            "rates": ("date", "base", "quote", "rate"),
            "withholding": ("country", "withholding"),
            "events": ("kind", "effective"),
            "constituents": ("security",),
        }
        return [name for name in needs[header.table] if name not in have]

    def is_keyed_events(self, header: Header) -> bool:
        """An object that lacks a key is a row with an empty cell, and is refused as that."""
        return self.grid.keyed and header.table == "events" and "kind" in header.positions

    def cells_at(self, position: int) -> list[str]:
        return [as_text(row[position]) for row in self.sample if position < len(row) and row[position] != ""]

    def is_ticks(self) -> bool:
        dated = "date" in self.positions("prices")
        return "time" in self.keys and not dated and not {"price", "rate"}.isdisjoint(self.keys)
