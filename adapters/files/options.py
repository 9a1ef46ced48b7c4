"""What a file does not say about itself. Each is a flag of `record` and a keyword of `Ledger.record`."""

from __future__ import annotations

import datetime
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import attrs

from groundrules.domain.errors import InputError, nearest
from groundrules.domain.wording import printable
from .flags import DECIMAL_MARKS, DELIMITERS, FLAG_OF, TABLES

_FORMS = {
    "text": "text",
    "choice": "text",
    "switch": "true or false",
    "list": "a list of names",
    "mapping": "a mapping from columns",
    "filter": "a mapping from columns to values",
}


def _as_names(names: Sequence[str]) -> Sequence[str]:
    return (names,) if isinstance(names, str) else names


class UnknownOptionError(InputError, TypeError):
    """A keyword is no reading option. Python's own error for that is a `TypeError`, so this is one too."""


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
    """The file's name for a column, and ours. `A+B` makes one id of two; ours may be a currency pair."""
    ignore: Sequence[str] = attrs.field(default=(), converter=_as_names)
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
    timezone: str | None = None
    """The zone in which a stamp with an offset becomes a date."""
    scale: Mapping[str, str | float] = attrs.Factory(dict)
    """A factor for each of these columns. It replaces any unit in the header."""
    drop: Mapping[str, str | Sequence[str]] = attrs.Factory(dict)
    """Leave out the rows that hold this value, or one of these values, in any of these columns."""
    fixing: str | None = None
    """The fixing of rates that name none."""
    for_index: str | None = None
    """The index of weights that name none."""
    profile: str | None = None
    """A saved profile or a vendor's layout to read by, or `none` to recognise no layout."""
    save_profile: str | None = None
    """The name under which to save these options, once the files have been read."""

    def __attrs_post_init__(self) -> None:
        for name, value in self.stated().items():
            if not _has_form(name, value):
                flag = FLAG_OF[name]
                raise InputError(
                    f"{flag.names[0]} takes {_FORMS[flag.form]}, not {printable(repr(value), 60)}."
                )
        if self.day_first + self.month_first + self.year_first > 1:
            raise InputError("Give only one of --day-first, --month-first and --year-first.")
        if self.table is not None and self.table not in TABLES:
            hint = nearest(self.table, TABLES)
            raise InputError(f"--as takes {', '.join(TABLES)}, not {self.table!r}.{hint}")
        if self.decimal is not None and self.decimal not in DECIMAL_MARKS:
            raise InputError(f"--decimal takes point or comma, not {self.decimal!r}.")
        if (mark := self.delimiter_character) is not None and (len(mark) != 1 or mark in '"\r\n\0'):
            raise InputError(f"--delimiter takes one character, or tab or space, not {self.delimiter!r}.")

    def stated(self) -> dict[str, Any]:
        """The options that were given."""
        return {name: value for name, value in attrs.asdict(self, recurse=False).items() if value}

    @property
    def delimiter_character(self) -> str | None:
        return None if self.delimiter is None else DELIMITERS.get(self.delimiter.lower(), self.delimiter)

    @property
    def decimal_mark(self) -> str | None:
        return None if self.decimal is None else DECIMAL_MARKS[self.decimal]


def _has_form(name: str, value: Any) -> bool:
    form = FLAG_OF[name].form
    if form == "switch":
        return value in (True, False)
    if form == "list":
        return isinstance(value, Collection) and all(isinstance(each, str) for each in value)
    if form in ("mapping", "filter"):
        return isinstance(value, Mapping) and (
            name != "columns" or all(isinstance(each, str) for each in value.values())
        )
    return isinstance(value, str) or name in ("date", "security", "sheet")


def options_from(keywords: Mapping[str, Any]) -> ReadOptions:
    """Options from a caller's keywords, of which any may be misspelt."""
    for name in keywords:
        if name not in FLAG_OF:
            raise UnknownOptionError(
                f"There is no reading option {printable(name, 60)!r}.{nearest(name, FLAG_OF)}"
            )
    return ReadOptions(**keywords)


@attrs.frozen(kw_only=True)
class Quirks:
    """What a vendor's layout knows of its files that no flag can say."""

    layout: str = ""
    """The words that name it in a reading."""
    adjusted: bool = False
    """Its closes are back-adjusted."""
    midpoints: bool = False
    """A minus marks a close that is a midpoint, and a volume that is unknown. A close of 0 is none."""
    restated_dividends: bool = False
    """Its dividends are divided by every later split."""
    holdings: bool = False
    """Its shares are what a fund holds."""
    values: Mapping[str, Mapping[str, str]] = attrs.Factory(dict)
    """For a column of ours, the vendor's words and ours."""
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()


DEFAULT_OPTIONS = ReadOptions()
NO_QUIRKS = Quirks()
