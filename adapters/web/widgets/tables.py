"""Tables that are filtered, sorted and paged on the server, and answers that are downloads."""

from __future__ import annotations

import io
import math
import re
import zipfile
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import attrs
from fastapi.responses import Response

from groundrules.adapters.output.csv_and_json import to_csv
from groundrules.projections.results.rows import Rows
from ..requests import filters
from ..requests.context import LedgerRequest

PAGE_ROWS = 50


@attrs.frozen
class Column:
    """A column. `form` is a number's filter, `text`, `wrap`, `code` or `tag`. Phones drop `minor` ones."""

    key: str
    label: str
    form: str = "text"
    link: Callable[[Any], str | None] | None = None
    minor: bool = False
    bar: bool = False
    value: Callable[[Any], Any] | None = None
    """For a column that is no field of the row."""

    def of(self, row: Any) -> Any:
        return self.value(row) if self.value else getattr(row, self.key)

    @property
    def numeric(self) -> bool:
        return self.form in filters.NUMBERS

    @property
    def classes(self) -> str:
        return ("number" if self.numeric else "" if self.form == "tag" else self.form) + " minor" * self.minor


class Cell(NamedTuple):
    column: Column
    text: str
    link: str | None
    tone: str
    bar: float | None


@attrs.frozen
class Table:
    columns: Sequence[Column]
    cells: list[list[Cell]]
    rows: Rows[Any]
    """Of every page, filtered and sorted."""
    sort: str | None = None
    """A column's key, after `-` if descending. None where the table cannot be sorted."""
    page: int = 1
    pages: int = 1

    @property
    def first(self) -> int:
        return (self.page - 1) * PAGE_ROWS + 1

    def next_sort(self, column: Column) -> str:
        descending = self.sort == column.key or (column.numeric and self.sort != f"-{column.key}")
        return "-" * descending + column.key


def paged(request: LedgerRequest, rows: Rows[Any], columns: Sequence[Column], sort: str = "") -> Table:
    """The page that the parameters `q`, `sort` and `page` ask for. `sort` is the default."""
    chosen = list(rows)
    if wanted := (request.get("q") or "").casefold():
        worded = [column for column in columns if not column.numeric]
        chosen = [row for row in chosen if any(wanted in str(c.of(row) or "").casefold() for c in worded)]
    if (asked := request.get("sort") or "").removeprefix("-") in (column.key for column in columns):
        sort = asked
    if sort:
        by = next(column for column in columns if column.key == sort.removeprefix("-"))
        chosen = _sorted(chosen, by, descending=sort.startswith("-"))
    pages, number = max(math.ceil(len(chosen) / PAGE_ROWS), 1), request.get("page") or ""
    page = min(max(int(number), 1), pages) if re.fullmatch("[0-9]{1,9}", number) else 1
    cells = _cells(chosen[(page - 1) * PAGE_ROWS : page * PAGE_ROWS], columns, rows)
    return Table(columns, cells, Rows(rows.row_class, chosen), sort, page, pages)


def fixed(rows: Rows[Any], columns: Sequence[Column], most: int | None = None) -> Table:
    """The first rows, in the order given."""
    return Table(columns, _cells(rows[:most], columns, rows), rows)


def respond(
    request: LedgerRequest, template: str, table: Table, file: str, status: int = 200, /, **context: Any
) -> Response:
    """The page, or for `format=csv` all the rows of its table."""
    if request.get("format") == "csv" and status == 200:
        return csv_response(table.rows, file)
    return request.page(template, status, table=table, **context)


def csv_response(rows: Rows[Any], name: str) -> Response:
    text = to_csv(rows.columns, rows.to_tuples()).encode(errors="replace")
    return Response(text, media_type="text/csv", headers=attachment(f"{name}.csv"))


def zip_response(files: Mapping[str, bytes], name: str) -> Response:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for file, content in files.items():
            archive.writestr(file, content)
    return Response(packed.getvalue(), media_type="application/zip", headers=attachment(f"{name}.zip"))


def attachment(name: str) -> dict[str, str]:
    return {"Content-Disposition": f'attachment; filename="{re.sub("[^A-Za-z0-9._-]", "_", name)}"'}


def _sorted(rows: list[Any], column: Column, *, descending: bool) -> list[Any]:
    """The rows in order of one column. Those with no value come last either way."""
    values = [value.casefold() if isinstance(value, str) else value for value in map(column.of, rows)]
    stated = [place for place, value in enumerate(values) if value is not None]
    stated.sort(key=values.__getitem__, reverse=descending)
    return [rows[place] for place in stated] + [row for row in rows if column.of(row) is None]


def _cells(shown: Sequence[Any], columns: Sequence[Column], every: Sequence[Any]) -> list[list[Cell]]:
    largest = {c.key: max((c.of(row) for row in every), default=0) for c in columns if c.bar}

    def cell(row: Any, column: Column) -> Cell:
        value = column.of(row)
        text = filters.NUMBERS.get(column.form, filters.text)(value)
        tone = filters.direction(value) if column.numeric and text.startswith(("+", "−")) else ""
        link = column.link(row) if column.link and text else None
        bar = round(value / largest[column.key] * 100, 1) if largest.get(column.key) else None
        return Cell(column, text, link, tone, bar)

    return [[cell(row, column) for column in columns] for row in shown]
