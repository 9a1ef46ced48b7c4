"""Tables of closes or rates, of any length, read back a window of dates at a time."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from groundrules.domain.arrays import Floats, Numbers
from groundrules.domain.errors import Place
from groundrules.storage.spill import Kept, Spill

_BYTES_IN_MEMORY = 12_000_000
_ROWS_A_WINDOW = 250_000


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


class _Column(NamedTuple):
    kept: Kept
    type: np.dtype[Any]

    def read(self, start: int, end: int) -> NDArray[Any]:
        return np.frombuffer(self.kept.read(start * self.type.itemsize, end * self.type.itemsize), self.type)


class _Table:
    """A table in order of date, with its columns put away."""

    def __init__(self, quotes: Quotes, spill: Spill) -> None:
        self.source, self.currency, self.fixing = quotes.source, quotes.currency, quotes.fixing
        self.symbols = list(map(sys.intern, map(str, quotes.symbols)))
        day = quotes.day
        order = slice(None) if (day[1:] >= day[:-1]).all() else np.argsort(day, kind="stable")
        day = day[order]
        self.starts = np.concatenate([[0], (day[1:] != day[:-1]).nonzero()[0] + 1, [len(day)]]).astype(
            np.int32
        )
        self.days = day[self.starts[:-1]]
        """Its distinct dates. The rows of each lie between two of `starts`."""
        symbol = quotes.symbol.astype(np.min_scalar_type(len(self.symbols)))
        columns = {"symbol": symbol, "value": quotes.value, "row": quotes.row, "volume": quotes.volume}
        self.columns = {
            name: _Column(spill.keep(np.ascontiguousarray(cells[order]).data), cells.dtype)
            for name, cells in columns.items()
            if cells is not None
        }

    def whole(self) -> Quotes:
        cells = {name: column.read(0, int(self.starts[-1])) for name, column in self.columns.items()}
        cells |= {"symbol": cells["symbol"].astype(np.int32), "day": self.days.repeat(np.diff(self.starts))}
        return Quotes(self.source, self.symbols, currency=self.currency, fixing=self.fixing, **cells)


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
        return self.table.days[self.first : self.end].repeat(
            np.diff(self.table.starts[self.first : self.end + 1])
        )


class Window:
    """Every table's rows for a run of dates, by date and then by symbol number."""

    def __init__(self, parts: Sequence[_Part]) -> None:
        self._parts = parts
        numbers = np.concatenate([part.numbers[part.read("symbol")] for part in parts])
        days = np.concatenate([part.days() for part in parts])
        keys = days.astype(np.int64) << 32 | numbers
        self._order = slice(None) if (keys[1:] >= keys[:-1]).all() else np.argsort(keys, kind="stable")
        keys, days = keys[self._order], days[self._order]
        self.has_repeats = bool((keys[1:] == keys[:-1]).any())
        self.numbers: Numbers = numbers[self._order].astype(np.intp)
        self.values: Floats = self._column("value")
        self.volumes = self._column("volume") if any("volume" in p.table.columns for p in parts) else None
        starts = [0, *((days[1:] != days[:-1]).nonzero()[0] + 1).tolist()]
        self.dates = list(
            zip(days[starts].tolist(), map(slice, starts, [*starts[1:], len(days)]), strict=True)
        )
        """Each date's ordinal, with its rows."""

    def _column(self, name: str) -> Floats:
        return np.concatenate([part.read(name) for part in self._parts])[self._order]

    def place(self, row: int) -> Place:
        row = row if isinstance(self._order, slice) else int(self._order[row])
        for part in self._parts:
            if row < len(rows := part.read("row")):
                return Place(part.table.source, int(rows[row]))
            row -= len(rows)
        raise IndexError(row)


class QuoteTables:
    """Holds the first few hundred thousand rows in memory, and the rest in a temporary file."""

    def __init__(self, tables: Iterable[Quotes] = ()) -> None:
        self._spill, self._tables = Spill(_BYTES_IN_MEMORY), list[_Table]()
        for quotes in tables:
            self.append(quotes)

    def append(self, quotes: Quotes) -> None:
        if len(quotes.day):
            self._tables.append(_Table(quotes, self._spill))

    def extend(self, other: QuoteTables) -> None:
        self._tables += other._tables

    update = extend

    def __len__(self) -> int:
        return len(self._tables)

    def __iter__(self) -> Iterator[Quotes]:
        return (table.whole() for table in self._tables)

    @property
    def symbols(self) -> set[str]:
        return set().union(*(table.symbols for table in self._tables))

    @property
    def states_currency(self) -> bool:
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
        window_of_day = np.cumsum(rows) // _ROWS_A_WINDOW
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
