"""The filters that choose a table's rows, and ids that are built from several columns."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from groundrules.domain.errors import InputError, Place, Problem
from ..column_names import KEYS
from ..formats.grid import Coded, Mask
from ..headers.header import Header
from ..options import ReadOptions
from ..values.cells import ALWAYS_BLANK, Cell, as_text, clipped, key_of, shown_list
from ..values.identifiers import exchange_code
from .report import Report


class Filter(NamedTuple):
    """Keeps, or drops, the rows that hold one of some values in a column."""

    position: int
    label: str
    values: list[str]
    keeps: bool

    def __str__(self) -> str:
        return (
            f"the filter {clipped(self.label)} {'is' if self.keeps else 'is not'} {shown_list(self.values)}"
        )


def filters_of(header: Header, options: ReadOptions) -> list[Filter]:
    """The filters that name a column of this table, by the file's name or by ours."""
    filters = []
    keys = [key_of(label) for label in header.labels] if options.where or options.drop else []
    for keeps, given in ((True, options.where), (False, options.drop)):
        for name, wanted in given.items():
            at = keys.index(key_of(name)) if key_of(name) in keys else header.positions.get(str(name).lower())
            if at is not None:
                values = wanted if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
                filters.append(Filter(at, header.labels[at], [str(value) for value in values], keeps))
    return filters


def passing(filter_: Filter, column: Coded, report: Report, *, alone: bool) -> Mask:
    """The rows that pass. A filter that no row of a whole table passes is a slip."""
    holding = column.holding({value.strip().casefold() for value in filter_.values}, str.casefold)
    keep = holding if filter_.keeps else ~holding
    if alone and len(keep) and not keep.any():
        found = shown_list(sorted({as_text(cell) for cell in column.cells}))
        place = Place(report.source, None, clipped(filter_.label))
        raise InputError([Problem(place, f"no row passes {filter_}. The column holds {found}.")])
    if not keep.all():
        report.count(len(keep) - int(keep.sum()), "row", f"left out by {filter_}")
    return keep


def joined_ids(parts: list[tuple[str, Coded]]) -> Coded:
    """Ids such as `MRK.XNYS`, from columns with their labels. An exchange is written as its code."""
    rows, codes = np.unique(
        np.column_stack([column.codes for _, column in parts]), axis=0, return_inverse=True
    )
    texts = [[_id_part(label, cell) for cell in column.cells] for label, column in parts]
    pieces = ([texts[part][code] for part, code in enumerate(row)] for row in rows.tolist())
    ids: list[Cell] = [".".join(filter(None, each)) if each[0] else "" for each in pieces]
    return Coded(ids, codes.ravel().astype(np.int32))


def _id_part(label: str, cell: Cell) -> str:
    text = "" if as_text(cell).lower() in ALWAYS_BLANK else as_text(cell)
    return (exchange_code(text) or text) if key_of(label) in KEYS["securities"]["exchange"] else text
