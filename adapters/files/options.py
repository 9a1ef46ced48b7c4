"""What a file does not say about itself. Each is a flag of `record` and a keyword of `Ledger.record`."""

from __future__ import annotations

import datetime
from collections.abc import Mapping, Sequence

import attrs

from groundrules.domain.errors import InputError, nearest
from .choices import DECIMAL_MARKS, DELIMITERS, TABLES


@attrs.frozen(kw_only=True)
class ReadOptions:
    encoding: str | None = None
    """The code page of text that is not Unicode. Windows-1252 if not stated."""
    delimiter: str | None = None
    """One character, or `comma`, `semicolon`, `tab`, `pipe` or `space`."""
    sheet: str | None = None
    """The one sheet of a workbook to read, by name or by number from 1."""
    table: str | None = None
    """Which of `TABLES` the files hold, where their columns do not settle it."""
    day_first: bool = False
    month_first: bool = False
    year_first: bool = False
    decimal: str | None = None
    """The decimal mark: `.` or `,`, or `point` or `comma`."""
    columns: Mapping[str, str] = attrs.Factory(dict)
    """The file's name for a column, and ours."""
    ignore: Sequence[str] = ()
    """Columns to leave out."""
    where: Mapping[str, str | Sequence[str]] = attrs.Factory(dict)
    """Keep the rows that hold this value, or one of these values, in each of these columns."""
    date: str | datetime.date | None = None
    """The date of prices, rates or events that have none."""
    security: str | None = None
    """The security of prices or events that name none."""
    currency: str | None = None
    """The currency of securities that have none."""
    country: str | None = None
    """The country of securities that have none."""
    base: str | None = None
    """The currency of which one unit buys each rate."""
    quote: str | None = None
    """The currency that each rate is counted in."""
    kind: str | None = None
    """The kind of events that have none."""
    adjusted: bool = False
    """Accept closes that are back-adjusted for splits and dividends."""
    skip_incomplete: bool = False
    """Leave out, and count, the rows that lack a required value."""

    def __attrs_post_init__(self) -> None:
        if self.day_first + self.month_first + self.year_first > 1:
            raise InputError("Give only one of --day-first, --month-first and --year-first.")
        if self.table is not None and self.table not in TABLES:
            hint = nearest(self.table, TABLES)
            raise InputError(f"--as takes {', '.join(TABLES)}, not {self.table!r}.{hint}")
        if self.decimal is not None and self.decimal not in DECIMAL_MARKS:
            raise InputError(f"--decimal takes point or comma, not {self.decimal!r}.")
        if (mark := self.delimiter_character) is not None and (len(mark) != 1 or mark in '"\r\n\0'):
            raise InputError(f"--delimiter takes one character, or tab or space, not {self.delimiter!r}.")

    @property
    def delimiter_character(self) -> str | None:
        return None if self.delimiter is None else DELIMITERS.get(self.delimiter.lower(), self.delimiter)

    @property
    def decimal_mark(self) -> str | None:
        return None if self.decimal is None else DECIMAL_MARKS[self.decimal]


DEFAULT_OPTIONS = ReadOptions()
