"""Rows as objects with keys: JSON, JSON Lines, and Python's own mappings."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import IO, Any

import attrs

from groundrules.domain.errors import InputError, Place, Problem
from .. import limits
from ..values.cells import Cell, CellError, as_cell, clipped, key_of, refuse, shown
from ..values.dates import is_date
from .grid import Grid, Row
from .unpack import check_unpacked, peek, size_of

_START = re.compile(rb'(?:\xef\xbb\xbf)?\s*(?:\{\s*["}\']|\[\s*(?:[\[\]{"\d]|$))')
_SPACE = re.compile(r"\s*")
_WOULD_CHANGE_ROWS = ("kind", "currency", "effective", "announced")
_NAMES_OF_ROWS = ("results", "data", "rows", "items", "values", "events")
"""The keys under which a web service gives its rows, or an empty list if it has none."""
_TOO_DEEP = f"it is nested past the limit of {limits.NESTING} levels. Give a list of rows, each an object."


def is_json(stream: IO[bytes]) -> bool:
    """Whether the text starts as JSON or JSON Lines does."""
    return bool(_START.match(peek(stream, 4096)))


def object_grid(objects: Iterable[Any], source: str, saved_as: str = "") -> Grid:
    """Mappings as a grid. Every key that any row has is a column, and `None` is a blank line."""
    positions: dict[Any, int] = {}
    by_key: dict[str, int] = {}
    header: list[Cell] = []
    rows: list[Row] = [header]
    problems: list[Problem] = []
    for number, item in enumerate(objects, 1):
        row: list[Cell] = [""] * len(header)
        rows.append(row)
        if item is not None and not isinstance(item, Mapping):
            nested = isinstance(item, list) and any(isinstance(each, list | dict) for each in item)
            message = _TOO_DEEP if nested else 'a row must be an object, such as {"security": "ABC"}.'
            refuse(Place(source, number), message)
        for name, value in (item or {}).items():
            if name not in positions:
                # Rows may spell one key in several ways, but tickers that differ in a dot are not one key.
                key = key_of(str(name)) if str(name).islower() or _is_word(str(name)) else str(name)
                positions[name] = by_key.setdefault(key, len(header))
                if positions[name] == len(header):
                    header.append(str(name))
                    row.append("")
            try:
                cell = value if type(value) in (str, float) else as_cell(value)
                if row[positions[name]] not in ("", cell):
                    raise CellError("the row has this key twice, in two spellings. Keep one.")
                if type(cell) is str and len(cell) > limits.FIELD_CHARACTERS:
                    raise CellError(limits.FIELD_TOO_LONG)
                row[positions[name]] = cell
            except CellError as error:
                problems.append(Problem(Place(source, number, clipped(str(name))), error.message))
        if len(header) > limits.COLUMNS or number * len(header) > limits.SHEET_CELLS:
            most = f"{limits.COLUMNS:,} keys or {limits.SHEET_CELLS:,} cells"
            refuse(Place(source), f"it is past the limit of {most}. Split it, or save it as CSV.")
        if len(problems) >= limits.PROBLEMS:
            break
    if problems:
        raise InputError(problems)
    return Grid(source, rows.__iter__, saved_as, keyed=True)


def _is_word(name: str) -> bool:
    return name.istitle() and len(name) > 1


def json_grids(stream: IO[bytes], source: str) -> list[Grid]:
    """The tables in JSON or JSON Lines: a list of rows, or the shapes that pandas and web services give."""
    check_unpacked(Place(source), size_of(stream), None, limits.JSON_BYTES)
    stream.seek(0)
    documents = _documents(stream.read().decode("utf-8-sig"), source)
    start = list(islice(documents, 2 * limits.TITLE_ROWS + 2))
    given = [each for each in start if each is not None]
    if len(given) != 1 or len(start) > 2 * limits.TITLE_ROWS or not isinstance(given[0], list | dict):
        return [object_grid(chain(start, documents), source, "JSON Lines")]
    first = given[0]
    if isinstance(first, list):
        return [_list_grid(first, source)]
    if isinstance(first.get("columns"), list) and _is_list_of(first.get("data"), list):
        return [_list_grid([first["columns"], *first["data"]], source)]
    if dated := _dated_grid(first, source):
        return [dated]
    if isinstance(first.get("schema"), dict):
        del first["schema"]
    tables = {name: value for name, value in first.items() if _is_list_of(value, dict)}
    if not tables and isinstance(first.get("data"), dict) and _is_list_of(first["data"].get("rows"), dict):
        return [_list_grid(first["data"]["rows"], source)]
    if not tables and (
        first.get("resultsCount") == 0 or any(first.get(name) == [] for name in _NAMES_OF_ROWS)
    ):
        return [object_grid([], source, "JSON")]
    if not tables:
        return [object_grid([first], source, "JSON")]
    if beside := [name for name in first if name not in tables and key_of(name) in _WOULD_CHANGE_ROWS]:
        refuse(Place(source), f"{shown(beside[0])} stands outside the rows. Put it in each row.")
    grids = [_list_grid(rows, f"{source}, {clipped(name)}") for name, rows in tables.items()]
    return [attrs.evolve(grid, beside=_plain_values(first)) for grid in grids]


def _plain_values(document: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in document.items() if not isinstance(value, list | dict)}


def _dated_grid(document: dict[str, Any], source: str) -> Grid | None:
    """Rows under their dates, alone or beside an object that describes them; or columns keyed by date."""
    parts = [value for value in document.values() if isinstance(value, dict) and value]
    if not parts or len(parts) < len(document):
        return None
    for rows in (document, *parts):
        if all(is_date(day) and isinstance(row, dict) for day, row in rows.items()):
            grid = object_grid(({"date": day, **row} for day, row in rows.items()), source, "JSON")
            described = {} if rows is document else next((part for part in parts if part is not rows), {})
            return attrs.evolve(grid, beside=_plain_values(described))
    keys = dict.fromkeys(key for part in parts for key in part)
    if all(map(is_date, keys)) or all(key.isdigit() for key in keys):
        dated = not all(key.isdigit() and len(key) < 8 for key in keys)
        by_key = ({name: part.get(key) for name, part in document.items()} for key in keys)
        objects = ({"date": key, **row} if dated else row for key, row in zip(keys, by_key, strict=True))
        return object_grid(objects, source, "JSON")
    return None


def _is_list_of(value: Any, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], kind)


def _list_grid(items: list[Any], source: str) -> Grid:
    if _is_list_of(items, list) and all(isinstance(name, str) for name in items[0]):
        names = items[0]
        if len(set(names)) < len(names) or any(
            not isinstance(row, list) or len(row) != len(names) for row in items
        ):
            refuse(Place(source), "each row must have one value for each of the header's distinct names.")
        return object_grid((dict(zip(names, row, strict=True)) for row in items[1:]), source, "JSON")
    return object_grid(items, source, "JSON")


def _without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        for name, value in pairs:
            if found[name] is not value and found[name] != value:
                raise CellError(f"an object has the key {shown(name)} twice. Keep one.")
    return found


def _documents(text: str, source: str) -> Iterator[Any]:
    """Each JSON value, with `None` for each blank line, so that rows keep their lines' numbers."""
    decoder = json.JSONDecoder(object_pairs_hook=_without_repeated_keys)
    end = 0
    while (gap := _SPACE.match(text, end)) and (start := gap.end()) < len(text):
        yield from [None] * min(gap[0].count("\n") - (end > 0), limits.TITLE_ROWS)
        try:
            document, end = decoder.raw_decode(text, start)
        except json.JSONDecodeError as error:
            refuse(
                Place(source),
                f"it is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}.",
            )
        except RecursionError:
            refuse(Place(source), _TOO_DEEP)
        except CellError as error:
            refuse(Place(source), f"from line {text.count(chr(10), 0, start) + 1}, {error}")
        except ValueError:
            refuse(Place(source), "it holds a number with thousands of digits.")
        yield document
