"""What a file does not say about itself. Each option is a keyword of `Ledger.record`, and a flag."""

from __future__ import annotations

import codecs
import datetime
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from groundrules.domain.errors import InputError, nearest
from groundrules.domain.wording import printable
from .flags import DECIMAL_MARKS, DELIMITERS, FLAG_OF, TABLES

NO_PROFILE = "none"
"""The profile that turns off the recognition of vendors' files."""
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


def _split_at_commas(names: Sequence[str]) -> Sequence[str]:
    if not _has_form("fields", names := _as_names(names)):
        return names
    return tuple(dict.fromkeys(part.strip() for name in names for part in name.split(",") if part.strip()))


class UnknownOptionError(InputError, TypeError):
    """A keyword is no reading option. Python's own error for that is a `TypeError`, so this is one too."""


@attrs.frozen(kw_only=True)
class ReadOptions:
    """How to read the files of one command. `flags.READING_FLAGS` has an entry for each field."""

    encoding: str | None = None
    """The encoding of text that is not UTF-8 and has no byte-order mark."""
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
    """The date of rows that have none. It makes a table of securities a snapshot."""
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
    as_traded: bool = False
    """Take closes as traded although they look back-adjusted, as a vendor's closes of the latest day are."""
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
    fields: Sequence[str] = attrs.field(default=(), converter=_split_at_commas)
    """Columns of a dated table to record as fields, under these names."""
    profile: str | None = None
    """A saved profile or a vendor's layout to read by, or `none` to recognise no layout."""
    save_profile: str | None = None
    """The name under which to save these options, once the files have been read."""

    def __attrs_post_init__(self) -> None:
        for name, value in self.stated().items():
            if not _has_form(name, value):
                raise wrong_option(name, _FORMS[FLAG_OF[name].form], value)
        if self.day_first + self.month_first + self.year_first > 1:
            raise InputError("Dates have one order. Choose day first, month first or year first.")
        if self.adjusted and self.as_traded:
            raise InputError("Closes are either adjusted or as traded. Choose one.")
        if self.table is not None and self.table not in TABLES:
            raise wrong_option("table", ", ".join(TABLES), self.table, nearest(self.table, TABLES))
        if self.decimal is not None and self.decimal not in DECIMAL_MARKS:
            raise wrong_option("decimal", "point or comma", self.decimal)
        if (mark := self.delimiter_character) is not None and (len(mark) != 1 or mark in '"\r\n\0'):
            raise wrong_option("delimiter", "one character, or tab or space", self.delimiter)
        if self.encoding and not _is_encoding(self.encoding):
            raise wrong_option("encoding", "a name such as utf-8, cp1252 or shift_jis", self.encoding)

    def stated(self) -> dict[str, Any]:
        """The options that were given."""
        return {name: value for name, value in attrs.asdict(self, recurse=False).items() if value}

    @property
    def delimiter_character(self) -> str | None:
        """The delimiter itself, where it was given by name."""
        return None if self.delimiter is None else DELIMITERS.get(self.delimiter.lower(), self.delimiter)

    @property
    def decimal_mark(self) -> str | None:
        """`.` or `,`, if a decimal mark was given."""
        return None if self.decimal is None else DECIMAL_MARKS[self.decimal]


def option_name(keyword: str) -> str:
    """An option in words that fit a flag, a keyword and a form's field alike."""
    return f"The option '{keyword.replace('_', ' ')}'"


def wrong_option(keyword: str, takes: str, given: Any, hint: str = "") -> InputError:
    """The refusal of a value that an option cannot take."""
    return InputError(f"{option_name(keyword)} takes {takes}, not {printable(repr(given), 60)}.{hint}")


def _is_encoding(name: str) -> bool:
    try:
        # Python also has codecs, such as rot13, that are no encodings of text.
        "a".encode(name)
        codecs.getincrementaldecoder(name)
    except (LookupError, ValueError):
        return False
    return True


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


class UnreadAction(NamedTuple):
    """A row of a vendor's file that tells of an action, but not in terms that can be read."""

    row: int
    security: str
    day: str
    kind: str
    """The likeliest kind of fact."""
    words: str
    """What the file calls it."""


@attrs.frozen(kw_only=True)
class Quirks:
    """What a vendor's layout knows of its files that no flag can say."""

    layout: str = ""
    """The words that name it in a reading."""
    adjusted: bool = False
    """Its closes are back-adjusted."""
    split_adjusted: str = ""
    """A sentence that says when its past closes are adjusted for splits, which no column shows."""
    list_name: str = ""
    """What tells this list of securities from any other: the layout's name, and the fund's."""
    other_rows: Mapping[int, str] = attrs.Factory(dict)
    """The rows that are no ordinary shares, by number, each with what it is instead."""
    absent_columns: Sequence[str] = ()
    """The columns that a user's profile tells those rows by, and that the file lacks."""
    used_columns: Collection[int] = ()
    """The positions of the columns that a step has read, to make others of them."""
    unread_actions: Sequence[UnreadAction] = ()
    further_payments: Collection[int] = ()
    """The rows whose payment is a second one, though it equals another of the same day."""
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
