"""The fields table: users' own numbers and texts about securities, a row or a column for each field."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from groundrules.application.journal.batch import FieldValue
from groundrules.domain.errors import Place
from groundrules.domain.facts.fields import FIELDS, LARGEST_NUMBER, value_fault
from ..formats.grid import Coded
from ..values.cells import Cell, CellError, as_text, clipped, is_blank, shown
from ..values.numbers import is_number, parse_number
from ..values.units import scaled
from .parsers import parse_id, parse_text
from .rows import Rows, Values, distinct, made_from, refuse_mixed_percentages, require
from .table import Table

_CODE = re.compile(r"0\d+")


def read_fields(table: Table) -> list[tuple[Place, FieldValue]]:
    """Each value of each field. A blank is kept, since it ends a field."""
    header = table.header
    positions = list(header.wide) or [header.positions["value"]]
    rows = Rows(table, unparsed=("value",))
    rows.fill("effective", table.flag_date(), "date")
    rows.fill("security", table.flag("security", parse_id))

    def make(values: Values, place: Place) -> FieldValue:
        require(values, ("effective", "security", "field"), "a field's value", place)
        return FieldValue(values["effective"], values["security"], values["field"], values.get("value"))

    def each_value() -> Iterator[tuple[Place, FieldValue]]:
        for position in positions:
            if header.wide:
                rows.columns["field"] = Coded.filled(header.wide[position], len(table))
            rows.columns["value"] = _values(table, position, rows.columns["field"])
            yield from made_from(table, rows.each(), make)

    return distinct(
        table,
        each_value(),
        lambda each: (each.effective, each.security, each.field),
        lambda each: f"{clipped(each.field)} of {shown(each.security)} on {each.effective}",
    )


def _values(table: Table, position: int, fields: Coded) -> Coded:
    """A column of values. `NA` or `null` is a blank in a field of numbers, and text in a field of texts."""
    column, factor = table.coded_at(position), table.header.unit_at(position).factor

    def parse(cell: Cell) -> Any:
        if cell != cell or not is_number(cell) or _CODE.fullmatch(as_text(cell)):
            text = parse_text(cell)
            if text and (fault := value_fault(FIELDS["name"], text)):
                raise CellError(fault)
            return text
        if abs(number := scaled(parse_number(cell, table.mark, percent=True), factor)) > LARGEST_NUMBER:
            raise CellError(f"{shown(cell)} is past the limit of {LARGEST_NUMBER:g}. Check its unit.")
        return number + 0.0

    values = table.parse(column, clipped(table.header.labels[position]), parse)
    is_nothing = column.matching(lambda cell: is_blank(cell) or as_text(cell).lower() == "nan")
    is_numeric = values.matching(lambda value: isinstance(value, float))
    refuse_mixed_percentages(table, position, values, fields, "values of this field")
    return values.cleared(is_nothing & np.isin(fields.codes, fields.codes[is_numeric]))
