"""A workbook whose own formulas recompute a level from its constituents."""

from __future__ import annotations

import io
import math
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import xlsxwriter

from groundrules.domain.wording import printable
from groundrules.projections.index_state.snapshot import Constituent, IndexSnapshot

_HEADINGS = (
    "Security", "Name", "Currency", "Price", "Rate", "Shares", "Investability", "Capping", "Value", "Weight",
)  # fmt: skip
# A workbook keeps 16 digits of each number, and adds them up in its own order.
_TOLERANCE = 1e-11


def value_of(line: Constituent) -> float:
    return line.price * line.rate * (line.shares * line.investability * line.capping)


def workbook(state: IndexSnapshot, seal: str, made: datetime) -> bytes:
    """The workbook's bytes. Each formula carries its result too, for viewers that do not calculate."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"created": made.replace(tzinfo=None)})
        values = [value_of(line) for line in state.constituents]
        _level_sheet(book, state, math.fsum(values), seal)
        _constituents_sheet(book, state.constituents, values)
    return stream.getvalue()


def _level_sheet(book: Any, state: IndexSnapshot, value: float, seal: str) -> None:
    sheet, bold = book.add_worksheet("Level"), book.add_format({"bold": True})
    figure = book.add_format({"num_format": "#,##0.000000", "align": "left"})
    last, level = max(len(state.constituents), 1) + 1, value / state.divisor if state.divisor else state.level
    rows: list[tuple[str, str | float | tuple[str, str | float]]] = [
        ("Index", state.index),
        ("Name", state.name),
        ("At", f"the {state.phase} of {state.date}"),
        ("Currency", state.currency),
        ("Market value", (f"=SUM(Constituents!I2:I{last})", value)),
        ("Divisor", state.divisor or "none, so the index holds its level"),
        ("Recomputed level", ("=B5/B6" if state.divisor else "=B8", level)),
        ("Published level", state.level),
        ("Difference", ("=B7-B8", level - state.level)),
        (
            "Agrees",
            (
                f'=IF(ABS(B9)<=B8*{_TOLERANCE:.11f},"yes","NO")',
                "yes" if abs(level - state.level) <= state.level * _TOLERANCE else "NO",
            ),
        ),
        ("Seal", seal),
    ]
    for row, (label, cell) in enumerate(rows):
        sheet.write_string(row, 0, label, bold)
        if isinstance(cell, tuple):
            sheet.write_formula(row, 1, cell[0], figure, cell[1])
        elif isinstance(cell, str):
            sheet.write_string(row, 1, printable(cell))
        else:
            sheet.write_number(row, 1, cell, figure)
    sheet.set_column(0, 0, 18)
    sheet.set_column(1, 1, 76)


def _constituents_sheet(book: Any, lines: Sequence[Constituent], values: Sequence[float]) -> None:
    sheet, whole = book.add_worksheet("Constituents"), math.fsum(values)
    thousands, percent = (book.add_format({"num_format": form}) for form in ("#,##0", "0.0000%"))
    sheet.write_row(0, 0, _HEADINGS, book.add_format({"bold": True}))
    for row, (line, value) in enumerate(zip(lines, values, strict=True), 1):
        for column, text in enumerate((line.security, line.name or "", line.currency)):
            sheet.write_string(row, column, printable(text))
        for column, number in enumerate(
            (line.price, line.rate, line.shares, line.investability, line.capping), 3
        ):
            sheet.write_number(row, column, number)
        sheet.write_formula(
            row, 8, "=" + "*".join(f"{column}{row + 1}" for column in "DEFGH"), thousands, value
        )
        sheet.write_formula(
            row, 9, f"=IF(Level!$B$5>0,I{row + 1}/Level!$B$5,0)", percent, whole and value / whole
        )
    sheet.freeze_panes(1, 1)
    sheet.set_column(0, 9, 13)
    sheet.set_column(1, 1, 36)
    sheet.set_column(5, 5, 18, thousands)
    sheet.set_column(8, 8, 22)
