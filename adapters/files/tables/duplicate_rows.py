"""Says how to tell apart two rows that claim the same thing."""

from __future__ import annotations

from collections import Counter

from ..values.cells import argument, as_text, clipped
from ..values.numbers import is_number
from .table import Table


def cure_for_clashes(table: Table, pairs: list[tuple[int, int]]) -> str:
    """Advice for pairs of rows that clash: a filter, if a column that was ignored tells them apart."""
    used = {*table.header.positions.values(), *table.header.wide}
    has_others = any(label and position not in used for position, label in enumerate(table.header.labels))
    rows = table.grid.fetch(number for pair in pairs for number in pair) if has_others else {}
    choices = []
    for position, label in enumerate(table.header.labels):
        if label and position not in used:
            cells = {
                number: as_text(row[position]) if position < len(row) else "" for number, row in rows.items()
            }
            parted = sum(cells[first] != cells[second] for first, second in pairs)
            counts = Counter(cell for cell in cells.values() if cell)
            # A second price or a volume differs too, but is nothing to filter by.
            is_measure = all(map(is_number, counts)) and not all(len(cell) <= 2 for cell in counts)
            if parted * 2 > len(pairs) and not is_measure:
                choices.append((-parted, len(counts), position, counts))
    if not choices:
        return "Keep one of the two."
    _, _, position, counts = min(choices)
    label = table.header.labels[position]
    # The value that the table's first rows mostly have is likeliest to be the one wanted.
    usual = Counter(as_text(row[position]) for row in table.grid.head() if position < len(row))
    value = max(counts, key=lambda cell: (usual[cell], counts[cell]))
    return (
        f"The column {clipped(label)} tells them apart: choose with --where {argument(f'{label}={value}')}."
    )
