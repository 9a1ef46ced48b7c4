"""One row tried as a header: which of a table's columns it names, and which it lacks."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import attrs

from groundrules.domain.errors import InputError, Place
from groundrules.domain.exchange_rates import MINOR_UNITS
from groundrules.domain.facts import IDENTIFIERS
from groundrules.domain.messages import Message, option
from ..column_names import (
    ACTION_COLUMNS,
    ADJUSTED_CLOSE_KEYS,
    EVIDENCE_COLUMNS,
    KEYS,
    KIND_BY_KEY,
    KNOWN_KEYS,
    UNADJUSTED_CLOSE_KEYS,
)
from ..formats.grid import SAMPLE_ROWS, Grid, Row
from ..options import ReadOptions
from ..values.cells import as_text, clipped, key_of, shown
from ..values.codes import pair_in
from ..values.dates import is_date, is_serial
from ..values.notice_words import STATUS_BY_KEY
from ..values.numbers import is_widened_float
from ..values.units import NO_UNIT, is_row_of_units, parse_factor, parse_unit
from .header import Header, column_key, key_and_unit

OPTION_FOR = {
    "securities": {"currency": "currency", "country": "country"},
    "prices": {"date": "date", "security": "security"},
    "actions": {"security": "security"},
    "rates": {"date": "date", "base": "base", "quote": "quote"},
    "events": {"kind": "kind", "effective": "date"},
    "weights": {"index": "for_index", "effective": "date"},
    "fields": {"effective": "date", "security": "security"},
}
"""For each table, the required columns that a reading option can stand in for, with its keyword."""
_NEEDS = {
    "securities": ("security", "currency", "country", "shares"),
    "prices": ("date", "security", "price"),
    "actions": ("date", "security", "split"),
    "rates": ("date", "base", "quote", "rate"),
    "withholding": ("country", "withholding"),
    "events": ("kind", "effective"),
    "weights": ("index", "effective", "security", "weight"),
    "fields": ("effective", "security", "field", "value"),
    "constituents": ("security",),
    "holdings": ("security",),
    "levels": ("date", "level"),
}
_UNNAMED = ("", "unnamed0", "index")
"""What pandas calls the column of a frame's index."""


class Candidate:
    """One of a grid's first rows, with a sample of those below, to be tried as the header of each table."""

    def __init__(self, grid: Grid, head: Sequence[Row], index: int, options: ReadOptions) -> None:
        self.grid, self.index, self.options = grid, index, options
        self.place = Place(grid.source, int(grid.number_of(index)) or None)
        self.labels = [as_text(cell) for cell in head[index]]
        while self.labels and not self.labels[-1]:
            self.labels.pop()
        self.sample = [row for row in head[index + 1 :] if not is_row_of_units(row)][:SAMPLE_ROWS]
        """The first rows under it that are neither blank nor units."""
        self._plain = plain = [key_of(label) for label in self.labels]
        self.ignored = self.positions_named(options.ignore)
        self.filtered = self.positions_named((*options.where, *options.drop))
        self.mapped: dict[str, int] = {}
        """Where each column is that the user has mapped, by the key of our name for it."""
        self.pairs: dict[int, str] = {}
        """The columns that are mapped to a currency pair."""
        self.id_parts: tuple[int, ...] = ()
        self._map()
        taken = {*self.mapped.values(), *self.pairs}
        named = [key_and_unit(label, mapped=at in taken) for at, label in enumerate(self.labels)]
        self.units = {at: unit for at, (_, unit) in enumerate(named) if unit != NO_UNIT}
        # Beside `Close`, `Close (USD)` is another column.
        bare = {key for at, (key, _) in enumerate(named) if at not in self.units}
        keys = [plain[at] if at in self.units and key in bare else key for at, (key, _) in enumerate(named)]
        self.keys = ["" if at in taken or at in self.ignored else key for at, key in enumerate(keys)]
        """Each label as a key, without its unit. It is empty if the column is mapped or ignored."""
        below = head[index + 1] if index + 1 < len(head) and not grid.keyed else ()
        signs = enumerate(map(as_text, below) if is_row_of_units(below) else ())
        self._units_below = {at: unit for at, sign in signs if sign and (unit := parse_unit(sign))}
        self.score = len(KNOWN_KEYS.intersection(self.keys)) + len(self.mapped)
        """How much it looks like a header."""

    def _map(self) -> None:
        """Apply the user's mappings. Where two of the file's columns are mapped to one, the first wins."""
        for theirs, ours in self.options.columns.items():
            is_joined_id = key_of(ours) == "security" and key_of(theirs) not in self._plain
            found = [self._position_of(name) for name in (theirs.split("+") if is_joined_id else [theirs])]
            first, *others = [at for at in found if at is not None] or [-1]
            if None in found or first in self.ignored:
                continue
            if pair := pair_in(ours):
                self.pairs[first] = pair
            elif self.mapped.setdefault(key_of(ours), first) == first and others:
                self.id_parts = tuple(others)

    def positions_named(self, names: Iterable[str]) -> set[int]:
        """Where the columns with these names are, however the file spells them."""
        keys = set(map(key_of, names))
        return {at for at, key in enumerate(self._plain) if key in keys}

    def _position_of(self, name: str) -> int | None:
        """Where one column is. The exact spelling wins, since `T` and `t` may be two columns."""
        if name in self.labels:
            return self.labels.index(name)
        return min(self.positions_named([name]), default=None)

    def positions(self, table: str) -> dict[str, int]:
        """Where a table's columns are. The user's mapping comes first, then our names, then synonyms."""
        found = {name: self.mapped[keys[0]] for name, keys in KEYS[table].items() if keys[0] in self.mapped}
        free = {key: position for position, key in reversed(list(enumerate(self.keys))) if key}
        for name, keys in KEYS[table].items():
            # Some of our names are also synonyms of a more important column, which has the first claim.
            stands_in = (
                name == "value"
                or (name in ("ticker", *IDENTIFIERS) and "security" not in found)
                or (name == "action" and "kind" not in found and not self.options.kind)
                or (name == "type" and table == "events" and "kind" not in found)
                or (name == "gross_amount" and "amount" not in found)
            )
            if name not in found and keys[0] in free and not stands_in:
                found[name] = free.pop(keys[0])
        for name, keys in KEYS[table].items():
            is_needless = name in found or (name == "value" and found.keys() & {"amount", "ratio", "new"})
            if not is_needless and (key := next((key for key in keys if key in free), None)):
                found[name] = free.pop(key)
        if table == "events" and "type" not in found and self._only_qualifies(found.get("kind")):
            found["type"] = found.pop("kind")
        if "date" in KEYS[table] and "date" not in found and self._starts_with_unnamed_dates():
            found = {name: at for name, at in found.items() if at} | {"date": 0}
        if "security" in KEYS[table] and "security" not in found and self._starts_with_unnamed_ids():
            found["security"] = 0
        if table in ("securities", "holdings") and "security" in found:
            own = key_of(self.labels[found["security"]])
            found |= {name: found["security"] for name in IDENTIFIERS if own == name and name not in found}
        if table == "securities" and ("shares" in found or not {"market_cap", "price"} <= found.keys()):
            found = {name: at for name, at in found.items() if name not in ("market_cap", "price")}
        if table == "prices" and "date" not in found:
            found = self.without_actions(found)
        return found

    def without_actions(self, positions: dict[str, int]) -> dict[str, int]:
        """A screener's dividend is a yearly rate, and its split an old one. Only a mapped one is an event."""
        unwanted = {name for name in ACTION_COLUMNS if key_of(name) not in self.mapped}
        return {name: at for name, at in positions.items() if name not in unwanted}

    def _only_qualifies(self, at: int | None) -> bool:
        """Where the user gives the kind, a column `type` of words such as Cash only qualifies it."""
        if at is None or not self.options.kind or self.keys[at] not in KEYS["events"]["type"]:
            return False
        return not all(key_of(cell) in KIND_BY_KEY for cell in self.cells_at(at))

    def _starts_with_unnamed_dates(self) -> bool:
        cells = self.cells_at(0)[:3] if self.labels and key_of(self.labels[0]) in _UNNAMED else []
        return bool(cells) and all(is_date(cell) and not is_serial(cell) for cell in cells)

    def _starts_with_unnamed_ids(self) -> bool:
        is_index = self.grid.keyed and self.labels[:1] == [""] and not self.options.security
        return is_index and not any(map(is_date, self.cells_at(0)))

    def header(self, table: str) -> Header:
        """The row as the header of this table, whether or not it has every required column."""
        positions = self.positions(table)
        id_parts = self.id_parts if "security" in positions else ()
        header = Header(table, self.index, self.labels, positions, id_parts=id_parts)
        if table == "prices":
            header = self._without_foreign_evidence(self._with_closes_chosen(header))
        return self.scaled(header)

    def field_columns(self) -> dict[int, str]:
        """The columns that the user wants as fields, each with the field's name."""
        names = self.options.fields
        found = ((self.mapped.get(key_of(name), self._position_of(name)), name) for name in names)
        return {at: name for at, name in found if at is not None}

    def scaled(self, header: Header) -> Header:
        """The header with the units that its labels or a row under them state, or that the user does."""
        units = self._units_below | {at: unit for at, unit in self.units.items() if at not in header.wide}
        for name, factor in self.options.scale.items():
            at = self._position_of(name)
            if (at := header.positions.get(name.lower()) if at is None else at) is not None:
                units[at] = unit = units.get(at, NO_UNIT)._replace(factor=parse_factor(name, factor))
                in_pence = (unit.currency, float(unit.factor)) in MINOR_UNITS.values()
                if in_pence and at == header.positions.get("price"):
                    raise InputError(
                        f"The column {shown(self.labels[at])} says that it is in {unit.currency}, so each "
                        "close is turned into its security's own unit already. Do not scale it as well."
                    )
        return attrs.evolve(header, units=units)

    def _with_closes_chosen(self, header: Header) -> Header:
        """Take closes as traded where the file has them. Where it has not, say what shows that."""
        close = header.positions.get("price")
        key = "" if close is None else column_key(self.labels[close])
        adjusted = next((at for at, each in enumerate(self.keys) if each in ADJUSTED_CLOSE_KEYS), None)
        if self.options.as_traded:
            return header if close is not None or adjusted is None else _priced_at(header, adjusted)
        if close is not None and key in ADJUSTED_CLOSE_KEYS:
            return attrs.evolve(header, adjusted_by=f"the column {shown(self.labels[close])}")
        if adjusted is None:
            return attrs.evolve(
                header, adjusted_by=self._sign_of_adjustment(close if key == "close" else None)
            )
        if close is not None and ("price" in self.mapped or key == "price"):
            return header
        # Yahoo's Close and Sharadar's are adjusted too, for splits. Neither has plain factors.
        is_yfinance = "stocksplits" in self.keys
        is_theirs = self.labels[adjusted].lower().rstrip("*") in ("adj close", "adjclose", "closeadj")
        is_surely_traded = key in UNADJUSTED_CLOSE_KEYS or ("split" in header.positions and not is_yfinance)
        if close is None or self.options.adjusted or ((is_theirs or is_yfinance) and not is_surely_traded):
            adjusted_by = f"the column {shown(self.labels[adjusted])}"
            return attrs.evolve(_priced_at(header, adjusted), adjusted_by=adjusted_by)
        mine, other = clipped(self.labels[close]), clipped(self.labels[adjusted])
        words = f"{mine} was taken as traded. If it comes from Yahoo it is adjusted for splits: use "
        is_sure = is_surely_traded or self.grid.quirks.layout
        warnings = () if is_sure else (Message(words, option(adjusted=True), "."),)
        return attrs.evolve(header, notes=(f"{mine} chosen over {other}",), warnings=warnings)

    def _sign_of_adjustment(self, close: int | None) -> str | None:
        """What shows that a table's only closes are back-adjusted, if anything does."""
        if "stocksplits" in self.keys:
            return "yfinance's column 'Stock Splits'"
        if self.grid.quirks.adjusted:
            return f"its {self.grid.quirks.layout}"
        return self.yahoo_digits([] if close is None else [close])

    def _without_foreign_evidence(self, header: Header) -> Header:
        """A high and a low go with the plain close in their currency, and not with any other beside it."""
        if (close := header.positions.get("price")) is None:
            return header
        key, currency = column_key(self.labels[close]), self.units.get(close, NO_UNIT).currency
        is_other = key in ADJUSTED_CLOSE_KEYS or (key in UNADJUSTED_CLOSE_KEYS and "close" in self.keys)
        foreign = {
            at for at, unit in self.units.items() if currency and unit.currency not in (None, currency)
        }
        positions = {
            name: at
            for name, at in header.positions.items()
            if name not in EVIDENCE_COLUMNS or not (is_other or at in foreign)
        }
        return attrs.evolve(header, positions=positions)

    def yahoo_digits(self, positions: Sequence[int]) -> str | None:
        """Words for closes such as 98.0999984741211, if most are so. Yahoo keeps them in 32 bits."""
        if "price" in self.mapped or self.options.as_traded:
            return None
        cells = [cell for at in positions[:SAMPLE_ROWS] for cell in self.cells_at(at)]
        widened = [cell for cell in cells if is_widened_float(cell)]
        return f"Yahoo's way of writing {shown(widened[0])}" if len(widened) * 2 > len(cells) else None

    def lacking(self, header: Header) -> list[str]:
        """The required columns that neither the header nor an option supplies."""
        is_dated = "date" in header.positions or self.options.date
        if header.table == self.options.table == "securities" and is_dated:
            # An exchange's listing has no counts, and still brings new names.
            return [] if "security" in header.positions else ["security"]
        options = OPTION_FOR.get(header.table, {})
        have = {*header.positions, *(name for name in options if getattr(self.options, options[name]))}
        have |= {"shares"} if "market_cap" in have else set()
        have |= {"base", "quote"} if "pair" in have else set()
        have |= {"level"} if have & {"total_return", "net_return"} else set()
        # An object that lacks a key is a row with an empty cell, and is refused as that.
        is_keyed_event = self.grid.keyed and "kind" in header.positions
        have |= {"effective"} if "announced" in have or is_keyed_event else set()
        have |= {"kind", "effective"} if self.only_cancels(header) else set()
        return [name for name in _NEEDS[header.table] if name not in have]

    def only_cancels(self, header: Header) -> bool:
        """Whether it heads events that are all withdrawn, for which an id is enough."""
        if header.table != "events" or not {"id", "status"} <= header.positions.keys():
            return False
        statuses = {STATUS_BY_KEY.get(key_of(cell)) for cell in self.cells_at(header.positions["status"])}
        return statuses == {"cancelled"}

    def cells_at(self, position: int) -> list[str]:
        """The sample's filled cells in one column."""
        return [as_text(row[position]) for row in self.sample if position < len(row) and row[position] != ""]

    def is_ticks(self) -> bool:
        """Whether it heads prices or rates that have a time and no date."""
        dated = "date" in self.positions("prices")
        return "time" in self.keys and not dated and not {"price", "rate"}.isdisjoint(self.keys)


def _priced_at(header: Header, position: int) -> Header:
    return attrs.evolve(header, positions=header.positions | {"price": position})
