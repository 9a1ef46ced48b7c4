"""The reading options as data, from which the flags, HTTP fields and form fields are made.

It imports nothing heavy, so that `--help` can list them at once.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

TABLES = ("securities", "prices", "rates", "withholding", "events", "weights", "fields")
DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "pipe": "|", "space": " "}
DECIMAL_MARKS = {".": ".", ",": ",", "point": ".", "dot": ".", "comma": ","}


class ReadingFlag(NamedTuple):
    """One reading option, as the command line and the console offer it."""

    keyword: str
    """The field of `ReadOptions`, and the keyword in Python."""
    names: tuple[str, ...]
    form: Literal["text", "switch", "choice", "list", "mapping", "filter"]
    """A mapping and a filter are typed `A=B`; a filter keeps every B."""
    metavar: str
    help: str
    choices: tuple[str, ...] = ()
    local: bool = False
    """Whether it writes to the machine that it runs on, and so is not offered over HTTP."""

    @property
    def is_repeated(self) -> bool:
        """Whether it may be given several times."""
        return self.form in ("list", "mapping", "filter")

    def value_of(self, typed: Sequence[str]) -> Any:
        """The keyword's value, from the text typed each time the flag was given."""
        if self.form == "switch":
            return bool(typed) and typed[-1].lower() not in ("", "0", "false", "no", "off")
        if self.form in ("text", "choice"):
            return typed[-1] if typed else None
        if self.form == "list":
            return list(typed)
        values: dict[str, Any] = {}
        for text in typed:
            left, sign, right = text.rpartition("=") if self.form == "mapping" else text.partition("=")
            if not sign or not (key := left.strip()):
                raise ValueError(f"write it as {self.metavar}, not {text!r}.")
            values[key] = right.strip() if self.form == "mapping" else [*values.get(key, ()), right.strip()]
        return values


def _flag(keyword: str, metavar: str, help_: str) -> ReadingFlag:
    names = (f"--{keyword.replace('_', '-')}",)
    return ReadingFlag(keyword, names, "text" if metavar else "switch", metavar, help_)


READING_FLAGS = (
    _flag("profile", "NAME", "Read by this saved profile or vendor's layout, or by none."),
    _flag("save_profile", "NAME", "Save these reading flags under a name.")._replace(local=True),
    ReadingFlag(
        "table",
        ("--as", "--table"),
        "choice",
        "TABLE",
        "What the files hold, if unclear.",
        TABLES,
    ),
    _flag("sheet", "NAME", "Read only this sheet of a workbook."),
    _flag("encoding", "NAME", "The encoding of text that is not UTF-8, such as cp1252 or shift_jis."),
    _flag("delimiter", "CHAR", "What separates the columns, such as ';' or tab."),
    _flag("day_first", "", "03/04/2024 is 3 April."),
    _flag("month_first", "", "03/04/2024 is 4 March."),
    _flag("year_first", "", "24/03/04 is 4 March 2024."),
    _flag("timezone", "ZONE", "The market's time zone, such as Asia/Tokyo, for dates stamped in another."),
    ReadingFlag("decimal", ("--decimal",), "choice", "point|comma", "The decimal mark.", (*DECIMAL_MARKS,)),
    ReadingFlag(
        "columns",
        ("--map",),
        "mapping",
        "SRC=COLUMN",
        "Read the file's column SRC as COLUMN. A+B=security builds an id from two.",
    ),
    ReadingFlag("scale", ("--scale",), "mapping", "COLUMN=FACTOR", "Multiply a column, as in Shares=1000."),
    ReadingFlag("ignore", ("--ignore",), "list", "COLUMN", "Leave a column out."),
    ReadingFlag("fields", ("--fields",), "list", "A,B", "Also record these columns as fields."),
    ReadingFlag("where", ("--where",), "filter", "COLUMN=VALUE", "Keep only these rows."),
    ReadingFlag("drop", ("--drop",), "filter", "COLUMN=VALUE", "Leave these rows out."),
    _flag("date", "DATE", "The date of rows that have none, and of a snapshot of securities."),
    _flag("security", "ID", "The security of prices or events that name none."),
    _flag("currency", "CCY", "The currency of securities that have none."),
    _flag("country", "CODE", "The country of securities that have none."),
    _flag("base", "CCY", "The currency of which one unit buys each rate."),
    _flag("quote", "CCY", "The currency that each rate is counted in."),
    _flag("fixing", "NAME", "The fixing of rates that name none, such as wm-reuters."),
    _flag("kind", "KIND", "The kind of events that have none."),
    _flag("for_index", "ID", "The index of weights that name none."),
    _flag("adjusted", "", "Accept back-adjusted closes. Splits and dividends are not applied again."),
    _flag("as_traded", "", "Take closes as traded, though their layout is usually back-adjusted."),
    _flag("skip_incomplete", "", "Leave out rows that lack a required value, and count them."),
)
FLAG_OF = {flag.keyword: flag for flag in READING_FLAGS}
