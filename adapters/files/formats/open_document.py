"""A look through an OpenDocument spreadsheet (.ods) before it is loaded."""

from __future__ import annotations

from collections.abc import Iterator
from zipfile import ZipFile

from groundrules.domain.errors import Place
from .. import limits
from ..values.cells import SHEET_ERRORS, UNCALCULATED, refuse
from .workbook_inspection import Attributes, Repairs, walk_xml

_CELLS = ("table-cell", "covered-table-cell")


class OpenDocumentInspector:
    """Measures each sheet, and finds the cells that the loader would misread."""

    counts_from_1904 = False

    def __init__(self, archive: ZipFile, place: Place) -> None:
        self._place = place
        self._hidden: dict[str, bool] = {}
        self._repairs: dict[str, Repairs] = {}
        self._hidden_styles: set[str] = set()
        self._style = self._sheet = self._text = ""
        self._cell: Attributes = {}
        self._row = self._rows = self._column = self._last_column = self._cells = self._characters = 0
        walk_xml(archive, "content.xml", place, self._start, self._add_text, self._end)

    def sheets(self) -> dict[str, bool]:
        """Whether each sheet is hidden, by its name."""
        return self._hidden

    def inspect(self, name: str, _: Place) -> Repairs:
        return self._repairs[name]

    def _start(self, tag: str, attributes: Attributes) -> None:
        tag, given = (
            tag.rpartition(":")[2],
            {key.rpartition(":")[2]: value for key, value in attributes.items()},
        )
        if tag in _CELLS:
            self._cell, self._text = given, ""
        elif tag == "table-row":
            self._row, self._rows, self._column = (
                self._row + self._rows,
                _count(given, "number-rows-repeated"),
                0,
            )
        elif tag == "s":
            self._add_text(" " * min(_count(given, "c"), limits.FIELD_CHARACTERS + 1))
        elif tag == "table":
            self._sheet, self._row, self._rows, self._last_column = given["name"], 0, 0, 0
            self._hidden[self._sheet] = given.get("style-name") in self._hidden_styles
            self._repairs[self._sheet] = {}
        elif tag == "style":
            self._style = given.get("name", "")
        elif tag == "table-properties" and given.get("display") == "false":
            self._hidden_styles.add(self._style)
        elif tag == "null-date":
            self.counts_from_1904 = given.get("date-value", "").startswith("1904")

    def _add_text(self, more: str) -> None:
        self._text += more
        if len(self._text) > limits.FIELD_CHARACTERS:
            refuse(self._place, f"a cell is past the limit of {limits.FIELD_CHARACTERS:,} characters.")

    def _end(self, tag: str) -> None:
        if tag.rpartition(":")[2] not in _CELLS:
            return
        cell, text, first = self._cell, self._text.strip(), self._column
        self._column += (columns := _count(cell, "number-columns-repeated"))
        if not (text or cell.keys() & {"value-type", "formula", "value"}):
            return
        self._last_column = max(self._last_column, self._column)
        self._cells += columns * self._rows
        self._characters += len(text) * columns * self._rows
        most = max(self._cells, (self._row + self._rows) * self._last_column)
        if most > limits.SHEET_CELLS or self._characters > limits.WORKBOOK_BYTES // 4:
            refuse(self._place, f"it is past the limit of {limits.SHEET_CELLS:,} cells. Save it as CSV.")
        if (repair := _repair(cell, text)) is not None:
            self._repairs[self._sheet].update(dict.fromkeys(self._places(first), repair))

    def _places(self, first: int) -> Iterator[tuple[int, int]]:
        rows = range(self._row, self._row + self._rows)
        return ((row, column) for row in rows for column in range(first, self._column))


def _count(attributes: Attributes, name: str) -> int:
    if (count := int(attributes.get(name, 1))) < 0:
        raise ValueError("a negative count")
    return count


def _repair(cell: Attributes, text: str) -> str | None:
    kind = cell.get("value-type")
    if kind == "error" or text in SHEET_ERRORS:
        return text if text in SHEET_ERRORS or text == "#N/A" else "#VALUE!"
    if "formula" in cell and not text and kind != "string" and cell.get("value", "0") == "0":
        return UNCALCULATED
    if kind == "float" and text.isdigit() and text.startswith("0") and text.lstrip("0") == cell.get("value"):
        return text
    return text if kind is None and text else None
