"""A look through a workbook's XML before it is loaded.

The loader lays out a sheet's whole rectangle in memory, and takes an error, or a formula with no value, for
a blank. This measures the rectangle and finds those cells.
"""

from __future__ import annotations

import posixpath
import re
from collections.abc import Callable
from functools import cache
from xml.parsers import expat
from zipfile import ZipFile

from groundrules.domain.errors import Place
from .. import limits
from ..values.cells import UNCALCULATED, refuse

_TRUE = ("1", "true")
Attributes = dict[str, str]
Repairs = dict[tuple[int, int], str]
"""The text that a cell should have, by its row and column from 0."""


def _ignore(*_: object) -> None:
    return None


@cache
def _column_number(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters.upper())))


def walk_xml(
    archive: ZipFile,
    part: str,
    place: Place,
    start: Callable[[str, Attributes], None] = _ignore,
    text: Callable[[str], None] = _ignore,
    end: Callable[[str], None] | None = None,
) -> None:
    def doctype(*_: object) -> None:
        refuse(place, "the workbook declares XML entities, as no spreadsheet does. Save it again.")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.CharacterDataHandler = start, text
    parser.EndElementHandler, parser.StartDoctypeDeclHandler = end, doctype
    with archive.open(part) as stream:
        while block := stream.read(limits.MEGABYTE):
            parser.Parse(block)
    parser.Parse(b"", True)


class WorkbookInspector:
    def __init__(self, archive: ZipFile, place: Place) -> None:
        self._archive, self._place = archive, place
        self._parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        if len(self._parts) < len(archive.namelist()):
            raise ValueError("two parts have one name")
        self._string_lengths = self._measure_strings()
        self._zero_padding = self._find_zero_padding()
        self._sheets = self._find_sheets()
        settings = dict(self._elements("xl/workbook.xml"))
        self.counts_from_1904 = settings.get("workbookPr", {}).get("date1904") in _TRUE
        # A library cannot calculate, so it saves 0 for each formula and asks Excel to work them out.
        self._never_calculated = (
            settings.get("calcPr", {"fullCalcOnLoad": "1"}).get("fullCalcOnLoad") in _TRUE
        )

    def _walk(self, part: str, *handlers: Callable[..., None]) -> None:
        if name := self._parts.get(part.lower()):
            walk_xml(self._archive, name, self._place, *handlers)

    def _elements(self, part: str) -> list[tuple[str, Attributes]]:
        found: list[tuple[str, Attributes]] = []

        def start(tag: str, attributes: Attributes) -> None:
            if len(found) >= limits.SHEET_CELLS // 30:
                raise ValueError("too many elements")
            found.append(
                (tag.rpartition(":")[2], {key.rpartition(":")[2]: attributes[key] for key in attributes})
            )

        self._walk(part, start)
        return found

    def _measure_strings(self) -> list[int]:
        lengths = [0]

        def start(tag: str, attributes: Attributes) -> None:
            if (
                int(attributes.get("uniqueCount", 0)) > limits.SHEET_CELLS
                or len(lengths) > limits.SHEET_CELLS
            ):
                refuse(self._place, f"it is past the limit of {limits.SHEET_CELLS:,} cells. Save it as CSV.")
            if tag == "si" or tag.endswith(":si"):
                lengths.append(0)

        def text(characters: str) -> None:
            lengths[-1] += len(characters)

        self._walk("xl/sharedStrings.xml", start, text)
        return lengths[1:]

    def _find_zero_padding(self) -> dict[str, int]:
        """The styles that show a number such as 5 as 0005, with the width that each gives it."""
        formats: dict[str, int] = {}
        styles: list[int] = []
        for tag, attributes in self._elements("xl/styles.xml"):
            if tag == "numFmt" and re.fullmatch("0{2,30}", attributes.get("formatCode", "")):
                formats[attributes["numFmtId"]] = len(attributes["formatCode"])
            elif tag == "cellXfs":
                styles.clear()
            elif tag == "xf":
                styles.append(formats.get(attributes.get("numFmtId", ""), 0))
        return {str(style): width for style, width in enumerate(styles) if width}

    def sheets(self) -> dict[str, bool]:
        """Whether each worksheet is hidden, by its name."""
        return {name: hidden for name, (_, hidden) in self._sheets.items()}

    def _find_sheets(self) -> dict[str, tuple[str, bool]]:
        """Each worksheet's part, and whether it is hidden, by its name."""
        links = self._elements("xl/_rels/workbook.xml.rels")
        targets = {each["Id"]: each for tag, each in links if tag == "Relationship"}
        found = {}
        for tag, sheet in self._elements("xl/workbook.xml"):
            if tag == "sheet" and (link := targets[sheet["id"]])["Type"].endswith("/worksheet"):
                target = (
                    link["Target"]
                    if link["Target"].startswith("xl/")
                    else posixpath.join("xl", link["Target"])
                )
                if sheet["name"] in found or target.lstrip("/").lower() not in self._parts:
                    raise ValueError("a sheet is missing or repeated")
                found[sheet["name"]] = target.lstrip("/"), sheet.get("state", "visible") != "visible"
        return found

    def inspect(self, name: str, place: Place) -> Repairs:
        """Refuses a sheet that is past a limit, and finds the cells that the loader would misread."""
        repairs: Repairs = {}
        row = column = last_row = last_column = characters = 0
        cell: Attributes = {}
        value, in_value, has_formula = "", False, False

        def start(tag: str, attributes: Attributes) -> None:
            nonlocal row, column, cell, value, in_value, has_formula
            tag = tag.rpartition(":")[2]
            in_value = tag in ("v", "t")
            if tag == "c":
                cell, value, has_formula, column = attributes, "", False, column + 1
                if reference := attributes.get("r"):
                    letters = reference.rstrip("0123456789")
                    row, column = int(reference[len(letters) :]), _column_number(letters)
            elif tag == "row":
                row, column = int(attributes.get("r", row + 1)), 0
            elif tag == "f":
                has_formula = True

        def text(more: str) -> None:
            nonlocal value
            if in_value:
                value += more
                if len(value) > limits.FIELD_CHARACTERS:
                    most = f"{limits.FIELD_CHARACTERS:,} characters"
                    refuse(place._replace(row=row), f"a cell is past the limit of {most}.")

        def end(tag: str) -> None:
            nonlocal last_row, last_column, characters
            if (tag != "c" and not tag.endswith(":c")) or not (value or has_formula or "t" in cell):
                return
            if row > last_row or column > last_column:
                last_row, last_column = max(row, last_row), max(column, last_column)
                if last_row * last_column > limits.SHEET_CELLS:
                    refuse(
                        place._replace(row=row),
                        f"a value here takes the sheet past the limit of {limits.SHEET_CELLS:,} cells. "
                        "Delete stray cells, or save it as CSV.",
                    )
            kind = cell.get("t", "n")
            if kind == "s" and value:
                characters += self._string_lengths[int(value)]
                if characters > limits.WORKBOOK_BYTES // 4:
                    refuse(
                        place,
                        f"its text is past the limit of {limits.megabytes(limits.WORKBOOK_BYTES // 4)}.",
                    )
            elif kind == "e" or (has_formula and not value and kind != "str"):
                repairs[row - 1, column - 1] = value or UNCALCULATED
            elif has_formula and self._never_calculated and value in ("", "0", "0.0"):
                repairs[row - 1, column - 1] = UNCALCULATED
            elif kind == "n" and value.isdigit() and cell.get("s") in self._zero_padding:
                repairs[row - 1, column - 1] = value.zfill(self._zero_padding[cell["s"]])

        self._walk(self._sheets[name][0], start, text, end)
        return repairs
