"""Rows of cells from any source, and the columns that they become."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import count, islice, zip_longest
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from groundrules.domain.arrays import without_unused
from groundrules.domain.errors import Place
from .. import limits
from ..quirks import Quirks
from ..values.cells import Cell, as_text, refuse, tidy

Row = Sequence[Cell]
Mask = NDArray[np.bool_]
OVERFLOW = -1
"""The position of the column that holds whatever a row has past the header's last name."""
SAMPLE_ROWS = 20
"""How many rows under a header are looked at to decide what its columns hold."""
_CELLS_AT_ONCE = 20_000


class UnsureError(Exception):
    """The faster way of reading cannot vouch for the text."""


@attrs.frozen(eq=False)
class Coded:
    """A column as its distinct cells and each row's place among them, so each is parsed only once.

    Once it is parsed, its cells are values such as dates, and a blank is None.
    """

    cells: list[Any]
    codes: NDArray[np.int32]

    @classmethod
    def of(cls, cells: Iterable[Any]) -> Coded:
        """The column that has these cells, one for each row."""
        places: dict[Any, int] = {}
        codes = np.array([places.setdefault(cell, len(places)) for cell in cells], np.int32)
        return cls(list(places), codes)

    @classmethod
    def filled(cls, cell: Any, rows: int) -> Coded:
        """The column that has the same cell on every row."""
        return cls([cell], np.zeros(rows, np.int32))

    def __len__(self) -> int:
        return len(self.codes)

    def at(self, index: int) -> Any:
        """One row's cell."""
        return self.cells[int(self.codes[index])]

    def tolist(self, rows: Any = ...) -> list[Any]:
        """The cell of each row, or of those that a mask or an array of indices picks."""
        return list(map(self.cells.__getitem__, self.codes[rows].tolist()))

    def holding(self, texts: Collection[str], fold: Callable[[str], str] = str) -> Mask:
        """Which rows hold one of these texts, once `fold` is applied."""
        return self.matching(lambda cell: fold(as_text(cell)) in texts)

    def matching(self, test: Callable[[Any], object]) -> Mask:
        """Which rows hold a cell that passes the test."""
        hits = np.array([bool(test(cell)) for cell in self.cells], dtype=np.bool_)
        return hits[self.codes] if hits.any() else np.zeros(len(self), np.bool_)

    def empty(self) -> Mask:
        """Which rows are empty, before the column is parsed."""
        return self.matching(lambda cell: cell == "") if "" in self.cells else np.zeros(len(self), np.bool_)

    def stated(self) -> Mask:
        """Which rows have a value, after the column is parsed."""
        return self.matching(lambda value: value is not None)

    def mapped(self, change: Callable[[Any], Any]) -> Coded:
        """The column with each cell changed."""
        return Coded([change(cell) for cell in self.cells], self.codes)

    def cleared(self, rows: Mask) -> Coded:
        """The parsed column with these rows blank."""
        return Coded([*self.cells, None], np.where(rows, np.int32(len(self.cells)), self.codes))

    def only(self, keep: NDArray[Any]) -> Coded:
        """The column with only the rows that a mask or an array of indices picks."""
        return Coded(*without_unused(self.cells, self.codes[keep]))


@attrs.frozen(eq=False)
class Floats:
    """A column of plain, finite numbers that was parsed in bulk. NaN is a cell with no number."""

    values: NDArray[np.float64]
    words: Coded | None = None
    """What those cells hold, if any is not empty: a blank such as `N/A`, a footer, or a mistake."""

    def __len__(self) -> int:
        return len(self.values)

    def at(self, index: int) -> Cell:
        """One row's cell."""
        if np.isnan(self.values[index]):
            cell: Cell = "" if self.words is None else self.words.at(index)
            return cell
        return float(self.values[index])

    def empty(self) -> Mask:
        """Which rows are empty."""
        return np.isnan(self.values) if self.words is None else np.isnan(self.values) & self.words.empty()

    def only(self, keep: Mask) -> Floats:
        """The column with only these rows."""
        return Floats(self.values[keep], None if self.words is None else self.words.only(keep))


Column = Coded | Floats


class Coder:
    """Builds a `Coded` column piece by piece."""

    def __init__(self) -> None:
        self._places: defaultdict[Cell, int] = defaultdict(count().__next__)
        # It grows in place, where joining arrays would need room for everything twice.
        self._codes = bytearray()

    def codes_of(self, cells: Sequence[Cell]) -> NDArray[np.int32]:
        """The code of each cell. A new cell gets the next one."""
        return np.fromiter(map(self._places.__getitem__, cells), np.int32, len(cells))

    def extend(self, codes: NDArray[np.int32]) -> None:
        """Add rows, by their codes."""
        self._codes += codes.data

    def finish(self) -> Coded:
        """The column so far, with its cells tidied."""
        return Coded([tidy(cell) for cell in self._places], np.frombuffer(self._codes, np.int32))


@attrs.frozen
class Request:
    """The part of a grid to turn into columns."""

    skip: int
    """The rows down to the header, and the header."""
    width: int
    positions: Sequence[int]
    numeric: frozenset[int]
    """Positions that may come back as `Floats`."""
    in_chunks: bool = False
    """Whether the rows may come in several parts."""


@attrs.define
class Grid:
    """One sheet, text file or list of rows."""

    source: str
    rows: Callable[[], Iterator[Row]]
    """Gives a new iterator over the rows, from the top."""
    saved_as: str = ""
    keyed: bool = False
    """The first row is the keys of objects: it has no number, and there is no title or footer."""
    point_is_usual: bool = True
    """Whether `1.234` is taken for a decimal when nothing else in the table says."""
    is_sheet: bool = False
    is_hidden: bool = False
    last_widths: tuple[int, int] | None = None
    """The cells in the last two lines of a text whose last line has no end."""
    bulk: Callable[[Request], Iterator[dict[int, Column]]] | None = None
    """A faster way to the same columns. It raises `UnsureError` at a chunk that it cannot vouch for."""
    counts_from_1904: bool = False
    """Whether its serial dates count from 1904, as on early Macs."""
    beside: Mapping[str, Any] = attrs.Factory(dict)
    """What a JSON object states beside its rows."""
    numbering: Callable[[Any], Any] | None = None
    """For a grid that was rearranged: from a row's index, or an array of them, to its number in the file."""
    former_labels: Sequence[str] = ()
    """Its header before it was rearranged."""
    quirks: Quirks = attrs.Factory(Quirks)

    def head(self) -> list[Row]:
        """The first rows, tidied: enough for a title, the header and a sample of data."""
        first = islice(self.rows(), limits.TITLE_ROWS + 1 + SAMPLE_ROWS)
        return [[tidy(cell) for cell in row[: limits.COLUMNS + 1]] for row in first]

    def number_of(self, index: Any) -> Any:
        """The number by which messages name the row at this index, or each of an array of them."""
        return self.numbering(index) if self.numbering else index + (0 if self.keyed else 1)

    def with_rows(self, rows: Callable[[], Iterator[Row]], **changes: Any) -> Grid:
        """The grid with other rows, and so without the shortcuts that read the file itself."""
        return attrs.evolve(self, **{"rows": rows, "bulk": None, "last_widths": None, **changes})

    def chunks(self, request: Request) -> Iterator[dict[int, Column]]:
        """The columns asked for, in one part or more, with a place for every row under the header."""
        done = 0
        if self.bulk:
            with suppress(UnsureError):
                for columns in self.bulk(request):
                    done += len(next(iter(columns.values())))
                    check_size(self.source, done, request.width)
                    yield columns
                return
        yield from self._row_by_row(request, done)

    def _row_by_row(self, request: Request, done: int) -> Iterator[dict[int, Column]]:
        coders = {position: Coder() for position in (*request.positions, OVERFLOW)}
        rows, width, held = islice(self.rows(), request.skip + done, None), request.width, 0
        at_once = max(_CELLS_AT_ONCE // width, 100)
        while some := [_fit(row, width) for row in islice(rows, at_once)]:
            # A short last run stays with the rows before it, so that no footer is cut in two.
            if request.in_chunks and held * len(coders) >= limits.CHUNK_CELLS and len(some) == at_once:
                yield {position: coder.finish() for position, coder in coders.items()}
                coders, held = {position: Coder() for position in coders}, 0
            done, held = done + len(some), held + len(some)
            check_size(self.source, done, width)
            cells = list(zip_longest(*some, fillvalue=""))
            nothing = ("",) * len(some)
            for position, coder in coders.items():
                index = width if position == OVERFLOW else position
                coder.extend(coder.codes_of(cells[index] if index < len(cells) else nothing))
        yield {position: coder.finish() for position, coder in coders.items()}


def _fit(row: Row, width: int) -> Row:
    if len(row) <= width + 1:
        return row
    return [*row[:width], next((cell for cell in row[width:] if as_text(cell).strip()), "")]


def check_size(source: str, rows: int, width: int) -> None:
    """Refuse a table that has too many rows or cells."""
    if rows > limits.ROWS or rows * width > limits.CELLS:
        most = f"{limits.ROWS:,} rows or {limits.CELLS:,} cells"
        refuse(Place(source), f"it is past the limit of {most}. Split it into several files.")
