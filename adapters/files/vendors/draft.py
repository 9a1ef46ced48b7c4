"""A grid while a layout's step rearranges it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal, InvalidOperation
from itertools import islice
from typing import Any

import attrs

from ..formats.grid import Grid, Row, check_size
from ..options import ReadOptions
from ..values.cells import Cell, as_text, key_of, tidy


@attrs.define
class Draft:
    """A grid with its header found, and the options by which it will be read."""

    grid: Grid
    head: list[Row]
    index: int
    """The place of the header among the rows."""
    read: dict[str, Any]
    """The layout's reading options, to which a step may add."""
    settings: Mapping[str, Any]
    options: ReadOptions
    """The user's."""

    @property
    def labels(self) -> list[str]:
        """The header's cells as text."""
        return [as_text(cell) for cell in self.head[self.index]]

    def position(self, names: str) -> int | None:
        """The place of the first of the columns `A|B` that the header has."""
        keys = [key_of(label) for label in self.labels]
        return next((keys.index(key) for key in map(key_of, names.split("|")) if key in keys), None)

    def body(self) -> Iterator[tuple[int, list[Cell]]]:
        """The rows under the header, none narrower than it, each with its number."""
        width = len(self.head[self.index])
        for index, row in islice(enumerate(self.grid.rows()), self.index + 1, None):
            check_size(self.grid.source, index, width)
            yield int(self.grid.number_of(index)), [*map(tidy, row), *[""] * (width - len(row))]

    def replace_rows(self, labels: Sequence[str], rows: Sequence[tuple[int, Row]]) -> None:
        """Give the grid a new header and new rows, each with its number in the file."""
        self.grid = self.grid.rearranged([(int(self.grid.number_of(self.index)), labels), *rows])
        self.grid.former_labels = self.labels

    def note(self, text: str) -> None:
        """Add some words to the sentence that says how the table was read."""
        self.add_quirks(notes=(*self.grid.quirks.notes, text))

    def warn(self, text: str) -> None:
        """Add a warning about the table."""
        self.add_quirks(warnings=(*self.grid.quirks.warnings, text))

    def add_quirks(self, **quirks: Any) -> None:
        """Set fields of the grid's `Quirks`."""
        self.grid = attrs.evolve(self.grid, quirks=attrs.evolve(self.grid.quirks, **quirks))

    def map_columns(self, columns: Mapping[str, str]) -> None:
        """Map more of the file's columns to ours."""
        self.read["columns"] = {**self.read.get("columns", {}), **columns}


def cell_at(row: Row, position: int | None) -> str:
    """A row's cell as text, which is empty if the row or the header has no such column."""
    return as_text(row[position]) if position is not None and position < len(row) else ""


def decimal_or_zero(text: str) -> Decimal:
    """A plain number exactly as written, or 0 for anything else."""
    try:
        number = Decimal(text)
    except InvalidOperation:
        return Decimal(0)
    return number if number.is_finite() and abs(number.adjusted()) < 20 else Decimal(0)
