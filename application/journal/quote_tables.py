"""Tables of closes or rates, of any length, read back a window of dates at a time."""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from groundrules.domain.arrays import Flags, Floats, Numbers, without_unused
from groundrules.domain.errors import Place
from groundrules.storage.spill import Kept, Spill

STORED_AS = {"volume": "volumes", "previous_close": "previous_closes", "high": "highs", "low": "lows"}
"""Each optional column of `Quotes`, with its name in the ledger."""
# Round figures that keep a long history's memory near that of one window, which is about 10 MB.
_BYTES_IN_MEMORY = 12_000_000
_ROWS_PER_WINDOW = 250_000


@attrs.frozen(eq=False)
class Quotes:
    """One table of prices or of rates, or a part of one, as columns of equal length in any row order."""

    source: str
    symbols: Sequence[str]
    """Distinct tickers or identifiers, as the file has them, or currency pairs written `EUR/USD`."""
    symbol: NDArray[np.int32]
    """Each row's place in `symbols`."""
    day: NDArray[np.int32]
    """Each row's date, as `date.toordinal()`."""
    value: NDArray[np.float64]
    """The price or rate: finite and above zero."""
    row: NDArray[np.int32]
    """Each row's number in its file."""
    volume: NDArray[np.float64] | None = None
    """Shares traded: zero or more, and NaN where the file does not say."""
    currency: str | None = None
    """The currency that the file states for these closes."""
    fixing: str | None = None
    """The fixing that these rates belong to."""
    previous_close: NDArray[np.float64] | None = None
    """The exchange's own previous close. Like the next two, it is above zero, or NaN if not stated."""
    high: NDArray[np.float64] | None = None
    low: NDArray[np.float64] | None = None

    def details(self) -> dict[str, Floats]:
        """Those of the optional columns that this table has, by field name."""
        return {name: column for name in STORED_AS if (column := getattr(self, name)) is not None}

    def take(self, rows: NDArray[Any]) -> Quotes:
        """The table with only some rows, given as a mask or as positions. `symbols` stays whole."""
        columns: dict[str, Any] = {name: getattr(self, name) for name in ("symbol", "day", "value", "row")}
        return attrs.evolve(
            self, **{name: column[rows] for name, column in (columns | self.details()).items()}
        )

    def only(self, keep: Flags) -> Quotes:
        """As `take`, less the symbols that no row has any more, which would be listed as tickers."""
        kept = self if keep.all() else self.take(keep)
        symbols, symbol = without_unused(kept.symbols, kept.symbol)
        return attrs.evolve(kept, symbols=symbols, symbol=symbol)


class _Column(NamedTuple):
    """A column of numbers that is kept in memory or in a temporary file."""

    kept: Kept
    type: np.dtype[Any]

    def read(self, start: int, end: int) -> NDArray[Any]:
        return np.frombuffer(self.kept.read(start * self.type.itemsize, end * self.type.itemsize), self.type)


class _RowNumbers(NamedTuple):
    """Those of a table that is in order of date and has no gap, which need not be kept."""

    first: int

    def read(self, start: int, end: int) -> NDArray[Any]:
        return np.arange(self.first + start, self.first + end, dtype=np.int32)


class _Table:
    """One table, or several small ones that are alike, in order of date and with its columns put away."""

    def __init__(self, tables: Sequence[Quotes], spill: Spill) -> None:
        self.sources = [quotes.source for quotes in tables]
        self.currency, self.fixing = tables[0].currency, tables[0].fixing
        self.symbols = [sys.intern(str(symbol)) for quotes in tables for symbol in quotes.symbols]
        self._first_symbols = np.cumsum([0, *(len(quotes.symbols) for quotes in tables)])
        day = _joined([quotes.day for quotes in tables])
        order = slice(None) if (day[1:] >= day[:-1]).all() else np.argsort(day, kind="stable")
        day = day[order]
        self.starts = np.concatenate([[0], (day[1:] != day[:-1]).nonzero()[0] + 1, [len(day)]]).astype(
            np.int32
        )
        self.days = day[self.starts[:-1]]
        """Its distinct dates. The rows of each lie between two of `starts`."""
        smallest = np.min_scalar_type(len(self.symbols))
        columns: dict[str, list[NDArray[Any]]] = {
            "symbol": [
                q.symbol.astype(smallest) + int(n) for q, n in zip(tables, self._first_symbols, strict=False)
            ],
            "value": [quotes.value for quotes in tables],
            **{name: [getattr(quotes, name) for quotes in tables] for name in tables[0].details()},
        }
        rows = _joined([quotes.row for quotes in tables])

        def put_away(column: NDArray[Any]) -> _Column:
            return _Column(spill.keep(np.ascontiguousarray(column[order]).data), column.dtype)

        are_counted = isinstance(order, slice) and (np.diff(rows) == 1).all()
        self.columns: dict[str, _Column | _RowNumbers] = {
            **{name: put_away(_joined(parts)) for name, parts in columns.items()},
            "row": _RowNumbers(int(rows[0])) if are_counted else put_away(rows),
        }

    def source_of(self, symbol: int) -> str:
        """The name of the file that a symbol came from."""
        return self.sources[np.searchsorted(self._first_symbols, symbol, "right") - 1]

    def as_given(self) -> Iterator[Quotes]:
        """Each of the tables again, in order of date."""
        cells = {name: column.read(0, int(self.starts[-1])) for name, column in self.columns.items()}
        cells |= {"symbol": cells["symbol"].astype(np.int32), "day": self.days.repeat(np.diff(self.starts))}
        table_of_row = np.searchsorted(self._first_symbols, cells["symbol"], "right") - 1
        order = np.argsort(table_of_row, kind="stable")
        each_rows = np.split(order, np.diff(table_of_row[order]).nonzero()[0] + 1)
        for source, rows, (first, end) in zip(
            self.sources, each_rows, pairwise(self._first_symbols), strict=True
        ):
            own = {name: column[rows] for name, column in cells.items()}
            own["symbol"] -= int(first)
            yield Quotes(source, self.symbols[first:end], currency=self.currency, fixing=self.fixing, **own)


def _joined(parts: Sequence[NDArray[Any]]) -> NDArray[Any]:
    return parts[0] if len(parts) == 1 else np.concatenate(parts, dtype=parts[0].dtype)


class _Part(NamedTuple):
    """A table's rows for some of its dates."""

    table: _Table
    numbers: NDArray[np.int32]
    """The number of each of the table's symbols."""
    first: int
    end: int
    """The places in `table.days` of the first date, and of the one after the last."""

    def read(self, name: str) -> NDArray[Any]:
        start, end = int(self.table.starts[self.first]), int(self.table.starts[self.end])
        column = self.table.columns.get(name)
        return np.full(end - start, np.nan) if column is None else column.read(start, end)

    def days(self) -> NDArray[np.int32]:
        """Each row's date, as an ordinal."""
        return self.table.days[self.first : self.end].repeat(
            np.diff(self.table.starts[self.first : self.end + 1])
        )


def _sorted(keys: NDArray[np.int64]) -> tuple[Numbers, NDArray[np.int64]]:
    """The stable order of some keys, and the keys in it."""
    bits = len(keys).bit_length()
    if int(keys.max()).bit_length() + bits > 63:
        order = np.argsort(keys, kind="stable")
        return order, keys[order]
    # With each row's place in its low bits, a plain sort does the work several times as fast.
    both = np.sort(keys << bits | np.arange(len(keys)))
    return both & ((1 << bits) - 1), both >> bits


class Window:
    """Every table's rows for a run of dates, by date and then by symbol number."""

    def __init__(self, parts: Sequence[_Part]) -> None:
        self._parts = parts
        numbers = _joined([part.numbers.take(part.read("symbol")) for part in parts])
        days = _joined([part.days() for part in parts])
        self._order: slice | Numbers = slice(None)
        self.has_repeats = False
        if not (
            (days[1:] >= days[:-1]).all() and ((numbers[1:] > numbers[:-1]) | (days[1:] > days[:-1])).all()
        ):
            keys = (days - days.min()).astype(np.int64) * (int(numbers.max()) + 1) + numbers
            self._order, keys = _sorted(keys)
            days, self.has_repeats = days[self._order], not np.diff(keys).all()
        self.numbers: Numbers = numbers[self._order].astype(np.intp)
        self.values: Floats = self._column("value")
        self.details = {
            stored: self._column(name)
            for name, stored in STORED_AS.items()
            if any(name in part.table.columns for part in parts)
        }
        """The optional columns that any table has, by their names in the ledger."""
        starts = [0, *((days[1:] != days[:-1]).nonzero()[0] + 1).tolist()]
        self.dates = list(
            zip(days[starts].tolist(), map(slice, starts, [*starts[1:], len(days)]), strict=True)
        )
        """Each date's ordinal, with its rows."""

    def _column(self, name: str) -> Floats:
        return _joined([part.read(name) for part in self._parts])[self._order]

    def place(self, row: int) -> Place:
        """The file and row that a row of this window came from."""
        row = row if isinstance(self._order, slice) else int(self._order[row])
        for part in self._parts:
            if row < len(rows := part.read("row")):
                return Place(part.table.source_of(part.read("symbol")[row]), int(rows[row]))
            row -= len(rows)
        raise IndexError(row)


class QuoteTables:
    """Holds the first few hundred thousand rows in memory, and the rest in a temporary file."""

    def __init__(self, tables: Iterable[Quotes] = ()) -> None:
        self._spill, self._put_away = Spill(_BYTES_IN_MEMORY), list[_Table]()
        self._small: list[Quotes] = []
        """The latest tables, which wait to be joined: a folder may bring one for each ticker."""
        self._small_rows = 0
        for quotes in tables:
            self.append(quotes)

    def append(self, quotes: Quotes) -> None:
        """Add a table, unless it is empty."""
        if len(quotes.day):
            if len(quotes.day) >= _ROWS_PER_WINDOW:
                self._put_small_away()
            self._small.append(quotes)
            self._small_rows += len(quotes.day)
            if self._small_rows >= _ROWS_PER_WINDOW:
                self._put_small_away()

    def _put_small_away(self) -> None:
        alike: dict[object, list[Quotes]] = defaultdict(list)
        for quotes in self._small:
            alike[quotes.currency, quotes.fixing, *quotes.details()].append(quotes)
        self._put_away += [_Table(tables, self._spill) for tables in alike.values()]
        self._small, self._small_rows = [], 0

    @property
    def _tables(self) -> list[_Table]:
        self._put_small_away()
        return self._put_away

    def extend(self, other: QuoteTables) -> None:
        """Add another's tables, without reading them back."""
        self._tables.extend(other._tables)

    def __bool__(self) -> bool:
        return bool(self._small or self._put_away)

    def __len__(self) -> int:
        return sum(len(table.sources) for table in self._tables)

    def __iter__(self) -> Iterator[Quotes]:
        return (quotes for table in self._tables for quotes in table.as_given())

    @property
    def symbols(self) -> set[str]:
        """Every ticker or pair that any table names."""
        return set().union(*(table.symbols for table in self._tables))

    @property
    def states_currency(self) -> bool:
        """Whether any table says which currency its closes are in."""
        return any(table.currency for table in self._tables)

    def windows(self, number_of: Mapping[str, int]) -> Iterator[Window]:
        """All the rows in order of date, with each symbol numbered."""
        if not self._tables:
            return
        numbers = [np.array([number_of[s] for s in table.symbols], np.int32) for table in self._tables]
        first = min(int(table.days[0]) for table in self._tables)
        rows = np.zeros(max(int(table.days[-1]) for table in self._tables) - first + 1, np.int64)
        for table in self._tables:
            rows[table.days - first] += np.diff(table.starts)
        window_of_day = np.cumsum(rows) // _ROWS_PER_WINDOW
        bounds = np.array([0, *(np.diff(window_of_day).nonzero()[0] + 1), len(rows)]) + first
        cuts = [np.searchsorted(table.days, bounds).tolist() for table in self._tables]
        for window in range(len(bounds) - 1):
            parts = [
                _Part(table, its_numbers, cut[window], cut[window + 1])
                for table, its_numbers, cut in zip(self._tables, numbers, cuts, strict=True)
                if cut[window] < cut[window + 1]
            ]
            if parts:
                yield Window(parts)
