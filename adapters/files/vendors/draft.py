"""A grid while a layout's step rearranges it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal, InvalidOperation
from itertools import islice
from typing import Any

import attrs
import numpy as np

from ..formats.grid import Grid, Row, check_size
from ..options import ReadOptions
from ..quirks import Quirks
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

    @property
    def quirks(self) -> Quirks:
        """The grid's oddities, to which a step may add."""
        return self.grid.quirks

    def position(self, names: str) -> int | None:
        """The place of the first of the columns `A|B` that the header has."""
        keys = [key_of(label) for label in self.labels]
        return next((keys.index(key) for key in map(key_of, names.split("|")) if key in keys), None)

    def position_for(self, setting: str) -> int | None:
        """The place of the column that one of the layout's settings names. By default it has that name."""
        return self.position(self.settings.get(setting, setting))

    def body(self) -> Iterator[tuple[int, list[Cell]]]:
        """The rows under the header, none narrower than it, each with its number."""
        width = len(self.head[self.index])
        for index, row in islice(enumerate(self.grid.rows()), self.index + 1, None):
            check_size(self.grid.source, index, width)
            yield int(self.grid.number_of(index)), [*map(tidy, row), *[""] * (width - len(row))]

    def replace_rows(self, labels: Sequence[str], rows: Sequence[tuple[int, Row]]) -> None:
        """Give the grid a new header and new rows, each with its number in the file."""
        numbers = np.array([self.grid.number_of(self.index), *(number for number, _ in rows)], np.int32)
        cells = [labels, *(row for _, row in rows)]
        self.grid = self.grid.with_rows(
            cells.__iter__, numbering=numbers.__getitem__, former_labels=self.labels
        )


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
