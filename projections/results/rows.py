"""Results that are tables: lists of typed rows that convert to other libraries' frames."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from importlib import import_module
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast

import attrs

if TYPE_CHECKING:
    import polars

_RowT = TypeVar("_RowT")
_DTYPES = {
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
    def columns(self) -> list[str]:
        return [field.name for field in attrs.fields(cast("type[attrs.AttrsInstance]", self.row_class))]

    def to_tuples(self) -> list[tuple[Any, ...]]:
        return list(map(attrgetter(*self.columns), self))

    def to_dicts(self) -> list[dict[str, Any]]:
        columns = self.columns
        return [dict(zip(columns, row, strict=True)) for row in self.to_tuples()]

    def to_polars(self) -> polars.DataFrame:
        import polars

        return polars.DataFrame(self.to_tuples(), schema=self.columns, orient="row", infer_schema_length=None)

    def to_pandas(self, *, typed: bool = False) -> Any:
        """A pandas frame. With `typed`, dates are datetime64 and an empty column keeps its own dtype.

        pandas is not installed with groundrules.
        """
        frame = import_module("pandas").DataFrame(self.to_tuples(), columns=self.columns)
        for field in attrs.fields(cast("type[attrs.AttrsInstance]", self.row_class)) if typed else ():
            declared = getattr(field.type, "__name__", str(field.type))
            if dtype := _DTYPES.get(declared) or _DTYPES.get(declared.removesuffix(" | None")):
                # From the rows, since the frame has turned whole numbers beside a gap into floats.
                cells = list(map(attrgetter(field.name), self))
                frame[field.name] = import_module("pandas").Series(cells, dtype=dtype)
        return frame


def plain(value: Any) -> Any:
    """Any result as dicts, lists and scalars, with fields in their declared order."""
    if isinstance(value, str | int | float | None):
        return value
    if attrs.has(type(value)):
        return {field.name: plain(getattr(value, field.name)) for field in attrs.fields(type(value))}
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | set | frozenset):
        return [plain(item) for item in value]
    return value.isoformat() if hasattr(value, "isoformat") else value
