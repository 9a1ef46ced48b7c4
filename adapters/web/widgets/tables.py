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

from groundrules.adapters.output.columns import CHANGES, Column
from groundrules.adapters.output.csv_and_json import to_csv
from groundrules.domain.rulebook.groups import family_of
from groundrules.projections.read_model.securities import folded
from groundrules.projections.results.rows import Rows
from ..requests import filters
from ..requests.context import LedgerRequest
from ..requests.cures import link_to

PAGE_ROWS = 50
_STYLES = {"wrap": "wrap", "list": "list", "code": "code", "cause": "code", "tag": ""}
_MEDIA_TYPES = {
    "csv": "text/csv",
    "html": "text/html",
    "ics": "text/calendar",
    "json": "application/json",
    "zip": "application/zip",
}


class Cell(NamedTuple):
    """A cell, ready to draw. `tone` colours a rise or a fall, and `bar` is a percentage of the largest."""

    column: Column
    text: str
    link: str | None
    tone: str
    bar: float | None


@attrs.frozen
class Table:
    """The cells of one page of a table."""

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
        """The number of the first row on this page, counted from 1."""
        return (self.page - 1) * PAGE_ROWS + 1

    @staticmethod
    def classes(column: Column) -> str:
        """The CSS classes of a column's cells."""
        style = "number" if _is_numeric(column) else _STYLES.get(column.form, "text")
        return style + " minor" * column.minor

    def next_sort(self, column: Column) -> str:
        """The `sort` that a click on a heading asks for. Numbers start with the largest."""
        descending = self.sort == column.key or (_is_numeric(column) and self.sort != f"-{column.key}")
        return "-" * descending + column.key


def linked(columns: Sequence[Column], **links: Callable[[Any], str | None]) -> list[Column]:
    """The columns, with these links for the cells under these keys."""
    return [column._replace(link=links.get(column.key, column.link)) for column in columns]


def change_columns(request: LedgerRequest) -> list[Column]:
    """The columns of published changes, each linked to the index on that day and to its reason."""
    return linked(
        CHANGES,
        index=lambda row: request.index(row.index, at=row.date),
        change=lambda row: request.why(row.index, row.security, row.date),
    )


def paged(request: LedgerRequest, rows: Rows[Any], columns: Sequence[Column], sort: str = "") -> Table:
    """The page that the parameters `q`, `sort` and `page` ask for. `sort` is the default."""
    chosen, every_column, columns = list(rows), columns, _shown(columns, rows)
    if wanted := folded(request.get("q") or ""):
        worded = [column for column in columns if not _is_numeric(column)]
        chosen = [row for row in chosen if any(wanted in folded(str(c.of(row) or "")) for c in worded)]
    if (asked := request.get("sort") or "").removeprefix("-") in (column.key for column in columns):
        sort = asked
    if sort:
        by = next(column for column in every_column if column.key == sort.removeprefix("-"))
        chosen = _sorted(chosen, by, descending=sort.startswith("-"))
    pages, number = max(math.ceil(len(chosen) / PAGE_ROWS), 1), request.get("page") or ""
    page = min(max(int(number), 1), pages) if re.fullmatch("[0-9]{1,9}", number) else 1
    cells = _cells(request, chosen[(page - 1) * PAGE_ROWS : page * PAGE_ROWS], columns, rows)
    return Table(columns, cells, Rows(rows.row_class, chosen), sort, page, pages)


def fixed(
    request: LedgerRequest, rows: Rows[Any], columns: Sequence[Column], most: int | None = None
) -> Table:
    """The first rows, in the order given."""
    columns = _shown(columns, rows)
    return Table(columns, _cells(request, rows[:most], columns, rows), rows)


def respond(request: LedgerRequest, template: str, table: Table, file: str, /, **context: Any) -> Response:
    """The page, or for `format=csv` all the rows of its table."""
    if request.get("format") == "csv":
        return csv_response(table.rows, file)
    return request.page(template, table=table, **context)


def as_csv(rows: Rows[Any]) -> bytes:
    """All the rows and all their fields, with each cure as the words of its link."""
    return to_csv(rows.columns, rows.to_tuples(), lambda cure: link_to(cure).words).encode(errors="replace")


def csv_response(rows: Rows[Any], name: str) -> Response:
    """All the rows, as a CSV file to download."""
    return download(f"{name}.csv", as_csv(rows))


def download(name: str, content: bytes | str) -> Response:
    """A file to download, of the type that its name ends in. The name is made safe for any file system."""
    headers = {"Content-Disposition": f'attachment; filename="{re.sub("[^A-Za-z0-9._-]", "_", name)}"'}
    return Response(
        content, media_type=_MEDIA_TYPES.get(name.rpartition(".")[2], "text/plain"), headers=headers
    )


def zip_response(files: Mapping[str, bytes], name: str) -> Response:
    """Files by name, as one zip file to download."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for file, content in files.items():
            archive.writestr(file, content)
    return download(f"{name}.zip", packed.getvalue())


def _sorted(rows: list[Any], column: Column, *, descending: bool) -> list[Any]:
    """The rows in order of one column. Those with no value come last either way."""
    values = [value.casefold() if isinstance(value, str) else value for value in map(column.of, rows)]
    stated = [place for place, value in enumerate(values) if value is not None]
    stated.sort(key=values.__getitem__, reverse=descending)
    return [rows[place] for place in stated] + [row for row in rows if column.of(row) is None]


def _is_numeric(column: Column) -> bool:
    return column.form in filters.NUMBERS


def _shown(columns: Sequence[Column], rows: Sequence[Any]) -> list[Column]:
    """The columns that a page shows: those in which some row has a value."""
    return [
        column
        for column in columns
        if column.only != "terminal" and any(column.of(row) not in (None, "", ()) for row in rows)
    ]


def _cells(
    request: LedgerRequest, shown: Sequence[Any], columns: Sequence[Column], every: Sequence[Any]
) -> list[list[Cell]]:
    largest = {column.key: max(map(column.of, every)) for column in columns if column.form == "weight"}

    def cell(row: Any, column: Column) -> Cell:
        value = column.of(row)
        text = filters.NUMBERS.get(column.form, filters.text)(value)
        tone = filters.direction(value) if _is_numeric(column) and text.startswith(("+", "−")) else ""
        link = _address(request, row, column) if text else None
        bar = round(value / largest[column.key] * 100, 1) if largest.get(column.key) else None
        return Cell(column, text, link, tone, bar)

    return [[cell(row, column) for column in columns] for row in shown]


def _address(request: LedgerRequest, row: Any, column: Column) -> str | None:
    """Where a cell leads. A preview or a forecast may name an index that has no page yet."""
    if column.link:
        return column.link(row)
    value = column.of(row)
    if column.form == "clause" and family_of(row.index) in request.launches:
        return request.clause(row.index, value, row.date)
    if column.form == "index" and value in request.known.indices:
        return request.index(value)
    if column.form == "security":
        return request.security(value)
    return request.cause(value) if column.form == "cause" else None
