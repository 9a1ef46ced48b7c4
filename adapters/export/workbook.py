"""A workbook whose own formulas recompute a level, and the divisor from the day before's."""

from __future__ import annotations

import io
import math
from collections.abc import Sequence
from datetime import datetime
from itertools import zip_longest
from typing import Any

import xlsxwriter

from groundrules.domain.wording import printable
from groundrules.projections.index_state.snapshot import Constituent, IndexSnapshot
from groundrules.projections.results.answers import DivisorStep

_HEADINGS = (
    "Security", "Name", "Currency", "Price", "Rate", "Shares", "Investability", "Capping", "Value", "Weight",
)  # fmt: skip
# A workbook keeps 16 digits of each number, and adds them up in its own order.
_TOLERANCE = 1e-11
_DIVISOR_TOLERANCE = 1e-9
"""Wider, because the steps are added to yesterday's value and may all but cancel it."""
_FIGURES = ("price", "rate", "shares", "investability", "capping")
_Cell = str | float | tuple[str, str | float]
"""Text, a number, or a formula with its result."""


def workbook(
    state: IndexSnapshot,
    previous: IndexSnapshot | None,
    steps: Sequence[DivisorStep],
    seal: str,
    made: datetime,
) -> bytes:
    """The workbook's bytes. Each formula carries its result too, for viewers that do not calculate."""
    stream = io.BytesIO()
    # The previous close is the corrected one, so the step that led to it is over.
    steps = [step for step in steps if step.security]
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"created": made.replace(tzinfo=None)})
        _summary_sheet(book, "Level", _level_rows(state, seal))
        _lines_sheet(book, "Constituents", state.constituents, "Level!$B$5")
        _summary_sheet(book, "Divisor", _divisor_rows(state, previous, steps))
        _lines_sheet(book, "Previous", previous.constituents if previous else (), "Divisor!$B$2")
        _steps_sheet(book, steps)
    return stream.getvalue()


def _total(sheet: str, column: str, values: Sequence[float]) -> tuple[str, float]:
    return f"=SUM({sheet}!{column}2:{column}{max(len(values), 1) + 1})", math.fsum(values)


def _verdict(difference: str, scale: str, tolerance: float, *, agrees: bool) -> _Cell:
    return f'=IF(ABS({difference})<={scale}*{tolerance:.11f},"yes","NO")', "yes" if agrees else "NO"


def _level_rows(state: IndexSnapshot, seal: str) -> list[tuple[str, _Cell]]:
    value = _total("Constituents", "I", [line.market_value for line in state.constituents])
    level = value[1] / state.divisor if state.divisor else state.level
    agrees = abs(level - state.level) <= state.level * _TOLERANCE
    return [
        ("Index", state.index),
        ("Name", state.name),
        ("At", f"the {state.phase} of {state.date}"),
        ("Currency", state.currency),
        ("Market value", value),
        ("Divisor", state.divisor or "none, so the index holds its level"),
        ("Recomputed level", ("=B5/B6" if state.divisor else "=B8", level)),
        ("Published level", state.level),
        ("Difference", ("=B7-B8", level - state.level)),
        ("Agrees", _verdict("B9", "B8", _TOLERANCE, agrees=agrees)),
        ("Seal", seal),
    ]


def _divisor_rows(
    state: IndexSnapshot, previous: IndexSnapshot | None, steps: Sequence[DivisorStep]
) -> list[tuple[str, _Cell]]:
    value = _total(
        "Previous", "I", [line.market_value for line in (previous.constituents if previous else ())]
    )
    exits = _total("Steps", "P", [_gain(step) * (step.change == "revalued") for step in steps])
    gains = _total("Steps", "O", [_gain(step) for step in steps])
    old, new = (previous.divisor if previous else None) or 0.0, state.divisor or 0.0
    held = previous.level if previous else steps[0].level if steps else state.level
    level = (value[1] + exits[1]) / old if old else held
    divisor = (value[1] + gains[1]) / level if new else 0.0
    agrees = abs(divisor - new) <= (old + new) * _DIVISOR_TOLERANCE
    return [
        ("Previous close", str(previous.date) if previous else "none: the index starts here"),
        ("Previous value", value),
        ("Previous divisor", old),
        ("Exit prices' gain", exits),
        ("Opening level", ("=(B2+B4)/B3", level) if old else level),
        ("All steps' gain", gains),
        ("Recomputed divisor", ("=(B2+B6)/B5", divisor) if new else 0.0),
        ("Published divisor", new),
        ("Agrees", _verdict("B7-B8", "(B3+B8)", _DIVISOR_TOLERANCE, agrees=agrees)),
    ]


def _figures(step: DivisorStep, side: str) -> list[float]:
    return [getattr(step, f"{name}_{side}") or 0.0 for name in _FIGURES]


def _gain(step: DivisorStep) -> float:
    return math.prod(_figures(step, "after")) - math.prod(_figures(step, "before"))


def _write(sheet: Any, row: int, cells: Sequence[_Cell], formats: Sequence[Any] = ()) -> None:
    """Text is only ever written as a string, whatever it starts with."""
    for column, (cell, form) in enumerate(zip_longest(cells, formats)):
        if isinstance(cell, tuple):
            sheet.write_formula(row, column, cell[0], form, cell[1])
        elif isinstance(cell, str):
            sheet.write_string(row, column, printable(cell), form)
        else:
            sheet.write_number(row, column, cell, form)


def _product(columns: str, row: int) -> str:
    return "*".join(f"{column}{row + 1}" for column in columns)


def _summary_sheet(book: Any, name: str, rows: Sequence[tuple[str, _Cell]]) -> None:
    sheet = book.add_worksheet(name)
    formats = (
        book.add_format({"bold": True}),
        book.add_format({"num_format": "#,##0.000000", "align": "left"}),
    )
    for row, cells in enumerate(rows):
        _write(sheet, row, cells, formats)
    sheet.set_column(0, 0, 20)
    sheet.set_column(1, 1, 76)


def _table_sheet(book: Any, name: str, headings: Sequence[str], widths: dict[int, int]) -> Any:
    sheet = book.add_worksheet(name)
    sheet.write_row(0, 0, headings, book.add_format({"bold": True}))
    sheet.freeze_panes(1, 1)
    for column, heading in enumerate(headings):
        sheet.set_column(column, column, widths.get(column, max(13, len(heading) + 2)))
    return sheet


def _lines_sheet(book: Any, name: str, lines: Sequence[Constituent], whole: str) -> None:
    sheet = _table_sheet(book, name, _HEADINGS, {1: 36, 5: 18, 8: 22})
    thousands, percent = (book.add_format({"num_format": form}) for form in ("#,##0", "0.0000%"))
    for row, line in enumerate(lines, 1):
        value = f"={_product('DEFGH', row)}", line.market_value
        weight = f"=IF({whole}>0,I{row + 1}/{whole},0)", line.weight
        figures = (getattr(line, each) for each in _FIGURES)
        cells = line.security, line.name or "", line.currency, *figures, value, weight
        _write(sheet, row, cells, (*[None] * 5, thousands, None, None, thousands, percent))


def _steps_sheet(book: Any, steps: Sequence[DivisorStep]) -> None:
    figures = (f"{name.capitalize()} {side}" for side in ("before", "after") for name in _FIGURES)
    headings = "Security", "Change", "Rule", "Cause", *figures, "Gain in value", "Gain by exit price"
    sheet = _table_sheet(book, "Steps", headings, {3: 30, 6: 18, 11: 18, 14: 22, 15: 22})
    for row, step in enumerate(steps, 1):
        gain = f"={_product('JKLMN', row)}-{_product('EFGHI', row)}", _gain(step)
        by_exit: _Cell = (f"=O{row + 1}", gain[1]) if step.change == "revalued" else 0.0
        about = step.security, step.change, step.rule, step.cause
        _write(sheet, row, (*about, *_figures(step, "before"), *_figures(step, "after"), gain, by_exit))
