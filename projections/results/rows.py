"""Results that are tables: lists of typed rows that convert to other libraries' frames."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from importlib import import_module
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast

import attrs

from groundrules.domain.messages import Cure, Message, worded

if TYPE_CHECKING:
    import polars

_RowT = TypeVar("_RowT")
_POLARS_TYPES = {
    "date": "Date", "Day": "Date", "datetime": "Datetime", "float": "Float64", "int": "Int64",
    "bool": "Boolean", "str": "String",
}  # fmt: skip
_PANDAS_TYPES = {
    "date": "datetime64[ns]", "Day": "datetime64[ns]", "datetime": "datetime64[ns, UTC]", "float": "float64",
    "int": "int64", "int | None": "Int64", "bool": "bool", "bool | None": "boolean", "str": "string",
}  # fmt: skip


class Table(NamedTuple):
    """Headings and rows of cells, for a file whose rows have no class."""

    columns: Sequence[str]
    rows: Iterable[Sequence[Any]]


class Rows(list[_RowT]):
    """A list of frozen rows of one class."""

    def __init__(self, row_class: type[_RowT], rows: Iterable[_RowT] = ()) -> None:
        super().__init__(rows)
        self.row_class = row_class

    @property
    def _fields(self) -> tuple[attrs.Attribute[Any], ...]:
        return public_fields(cast("type", self.row_class))

    @property
    def columns(self) -> list[str]:
        """The names of the columns, in order."""
        return list(map(_column_name, self._fields))

    def to_tuples(self) -> list[tuple[Any, ...]]:
        """Each row as a tuple, in the order of `columns`."""
        return list(map(attrgetter(*(field.name for field in self._fields)), self))

    def to_dicts(self) -> list[dict[str, Any]]:
        """Each row as a dict, by column."""
        columns = self.columns
        return [dict(zip(columns, row, strict=True)) for row in self.to_tuples()]

    def _typed_columns(self) -> Iterator[tuple[str, str, list[Any]]]:
        """Each column's name, the type that its field declares, and its cells."""
        for field in self._fields:
            declared = getattr(field.type, "__name__", str(field.type))
            yield _column_name(field), declared, list(map(attrgetter(field.name), self))

    def to_polars(self) -> polars.DataFrame:
        """A polars frame. A cell that holds a mapping or further results becomes JSON text."""
        import polars

        columns = []
        for name, declared, cells in self._typed_columns():
            if declared.removesuffix(" | None") not in _POLARS_TYPES and any(map(_is_nested, cells)):
                cells = [None if cell is None else json.dumps(plain(cell)) for cell in cells]
            dtype = _POLARS_TYPES.get(declared.removesuffix(" | None"))
            is_empty = all(cell is None for cell in cells)
            columns.append(
                polars.Series(
                    name, cells, getattr(polars, dtype) if dtype and is_empty else None, strict=False
                )
            )
        return polars.DataFrame(columns)

    def to_pandas(self) -> Any:
        """A pandas frame. Dates are datetime64, and a column keeps its dtype even when it is empty.

        pandas is not installed with groundrules.
        """
        pandas = import_module("pandas")
        columns = {}
        for name, declared, cells in self._typed_columns():
            dtype = _PANDAS_TYPES.get(declared) or _PANDAS_TYPES.get(declared.removesuffix(" | None"))
            columns[name] = pandas.Series(cells, dtype=dtype)
        return pandas.DataFrame(columns)


@cache
def public_fields(result_class: Any) -> tuple[attrs.Attribute[Any], ...]:
    """The fields of a result that users see: all but those whose metadata says `internal`."""
    return tuple(field for field in attrs.fields(result_class) if not field.metadata.get("internal"))


def _column_name(field: attrs.Attribute[Any]) -> str:
    """A field's own name, unless its metadata gives one that Python cannot use, such as `from`."""
    return str(field.metadata.get("column", field.name))


def _is_nested(cell: Any) -> bool:
    if isinstance(cell, list | tuple):
        return not all(isinstance(item, str) for item in cell)
    return isinstance(cell, dict | Cure) or attrs.has(type(cell))


def plain(
    value: Any, word_cure: Callable[[Cure], str] = str, cure_as_data: Callable[[Cure], Any] = vars
) -> Any:
    """Any result as dicts, lists and scalars, with fields in their declared order.

    `word_cure` words the cures in its messages, by default as Python calls. `cure_as_data` gives the fields
    of a cure that stands alone.
    """

    def convert(value: Any) -> Any:
        if isinstance(value, str | int | float | None):
            return worded(value, word_cure) if type(value) is Message else value
        if attrs.has(type(value)):
            fields = public_fields(cast("type", type(value)))
            return {_column_name(field): convert(getattr(value, field.name)) for field in fields}
        if isinstance(value, Cure):
            value = cure_as_data(value)
        elif hasattr(value, "_asdict"):
            value = value._asdict()
        if isinstance(value, dict):
            return {str(key): convert(item) for key, item in value.items()}
        if isinstance(value, list | tuple | set | frozenset):
            return list(map(convert, value))
        return value.isoformat() if hasattr(value, "isoformat") else value

    return convert(value)
