"""What a file does not say about itself. Each option is a keyword of `Ledger.record`, and a flag.

It imports nothing heavy, not even attrs, so that the command line's help can list the options at once.
"""
# Each helper below makes a dataclass field, so no default is shared.
# ruff: noqa: RUF009

from __future__ import annotations

import codecs
import datetime
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from groundrules.domain.errors import InputError, nearest
from groundrules.domain.wording import printable

TABLES = ("securities", "prices", "rates", "withholding", "events", "weights", "fields")
DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "pipe": "|", "space": " "}
DECIMAL_MARKS = {".": ".", ",": ",", "point": ".", "dot": ".", "comma": ","}
NO_PROFILE = "none"
"""The profile that turns off the recognition of vendors' files."""
_FORMS: dict[str, tuple[str, Any]] = {
    "text": ("text", lambda: None),
    "choice": ("text", lambda: None),
    "switch": ("true or false", bool),
    "list": ("a list of names", tuple),
    "mapping": ("a mapping from columns", dict),
    "filter": ("a mapping from columns to values", dict),
}
"""For each form of option: what it takes, in words, and what makes its default."""


def _option(form: str, metavar: str, help_: str, **more: Any) -> Any:
    """A field whose metadata is the rest of its `flags.ReadingFlag`."""
    metadata = {"form": form, "metavar": metavar, "help": help_, **more}
    return field(default_factory=_FORMS[form][1], metadata=metadata)


def _text(metavar: str, help_: str, **more: Any) -> Any:
    return _option("text", metavar, help_, **more)


def _switch(help_: str) -> Any:
    return _option("switch", "", help_)


class UnknownOptionError(InputError, TypeError):
    """A keyword is no reading option. Python's own error for that is a `TypeError`, so this is one too."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read the files of one command. The flags, HTTP fields and form fields are made from this."""

    profile: str | None = _text("NAME", "Read by this saved profile or vendor's layout, or by none.")
    save_profile: str | None = _text("NAME", "Save these reading flags under a name.", local=True)
    table: str | None = _option("choice", "TABLE", "What the files hold, if unclear.", choices=TABLES)
    sheet: str | None = _text("NAME", "Read only this sheet of a workbook.")
    """Its name, or its number from 1."""
    encoding: str | None = _text(
        "NAME", "The encoding of text that is not UTF-8, such as cp1252 or shift_jis."
    )
    delimiter: str | None = _text("CHAR", "What separates the columns, such as ';' or tab.")
    day_first: bool = _switch("03/04/2024 is 3 April.")
    month_first: bool = _switch("03/04/2024 is 4 March.")
    year_first: bool = _switch("24/03/04 is 4 March 2024.")
    timezone: str | None = _text(
        "ZONE", "The market's time zone, such as Asia/Tokyo, for dates stamped in another."
    )
    decimal: str | None = _option("choice", "point|comma", "The decimal mark.", choices=(*DECIMAL_MARKS,))
    columns: Mapping[str, str] = _option(
        "mapping", "SRC=COLUMN", "Read the file's column SRC as COLUMN. A+B=security builds an id from two."
    )
    """COLUMN may also be a currency pair."""
    scale: Mapping[str, str | float] = _option(
        "mapping", "COLUMN=FACTOR", "Multiply a column, as in Shares=1000."
    )
    """The factor replaces any unit in the header."""
    ignore: Sequence[str] = _option("list", "COLUMN", "Leave a column out.")
    fields: Sequence[str] = _option("list", "A,B", "Also record these columns as fields.")
    where: Mapping[str, str | Sequence[str]] = _option("filter", "COLUMN=VALUE", "Keep only these rows.")
    """A row is kept if each of these columns holds one of its values."""
    drop: Mapping[str, str | Sequence[str]] = _option("filter", "COLUMN=VALUE", "Leave these rows out.")
    """A row is left out if any of these columns holds one of its values."""
    date: str | datetime.date | None = _text(
        "DATE", "The date of rows that have none, and of a snapshot of securities."
    )
    security: str | None = _text("ID", "The security of prices or events that name none.")
    currency: str | None = _text("CCY", "The currency of securities that have none.")
    country: str | None = _text("CODE", "The country of securities that have none.")
    base: str | None = _text("CCY", "The currency of which one unit buys each rate.")
    quote: str | None = _text("CCY", "The currency that each rate is counted in.")
    fixing: str | None = _text("NAME", "The fixing of rates that name none, such as wm-reuters.")
    kind: str | None = _text("KIND", "The kind of events that have none.")
    for_index: str | None = _text("ID", "The index of weights that name none.")
    adjusted: bool = _switch("Accept back-adjusted closes. Splits and dividends are not applied again.")
    as_traded: bool = _switch("Take closes as traded, though their layout is usually back-adjusted.")
    skip_incomplete: bool = _switch("Leave out rows that lack a required value, and count them.")

    def __post_init__(self) -> None:
        for name, value in self.stated().items():
            form = self.__dataclass_fields__[name].metadata["form"]
            if form == "list" and isinstance(value, str):
                object.__setattr__(self, name, (value,))
            elif not _has_form(name, form, value):
                raise wrong_option(name, _FORMS[form][0], value)
        parts = (part.strip() for names in self.fields or () for part in names.split(","))
        object.__setattr__(self, "fields", tuple(dict.fromkeys(filter(None, parts))))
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
        return {name: value for name, value in vars(self).items() if value}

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


def _has_form(name: str, form: str, value: Any) -> bool:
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
    known = ReadOptions.__dataclass_fields__
    for name in keywords:
        if name not in known:
            raise UnknownOptionError(
                f"There is no reading option {printable(name, 60)!r}.{nearest(name, known)}"
            )
    return ReadOptions(**{name: value for name, value in keywords.items() if value is not None})
