"""The flags that say how to read files, shared by every command that takes them."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import click

from ..files.choices import DECIMAL_MARKS, TABLES


def _pairs(parameter: click.Parameter, given: tuple[str, ...], *, last: bool) -> list[tuple[str, str]]:
    pairs = []
    for text in given:
        left, sign, right = text.rpartition("=") if last else text.partition("=")
        if not sign or not left.strip():
            raise click.BadParameter(f"write it as {parameter.metavar}, not {text!r}.")
        pairs.append((left.strip(), right.strip()))
    return pairs


def _mapping(_: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    return dict(_pairs(parameter, given, last=True))


def _filter(_: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> dict[str, list[str]]:
    wanted: dict[str, list[str]] = {}
    for column, value in _pairs(parameter, given, last=False):
        wanted.setdefault(column, []).append(value)
    return wanted


# Each keyword of ReadOptions, with its flags and click's settings for them.
_FLAGS: dict[str, tuple[str, dict[str, Any]]] = {
    "table": (
        "--as --table",
        {"type": click.Choice(TABLES), "help": "What the files hold, where their columns leave it open."},
    ),
    "sheet": ("--sheet", {"metavar": "NAME", "help": "Read only this sheet of a workbook."}),
    "encoding": (
        "--encoding",
        {"metavar": "NAME", "help": "The code page of text that is not Unicode. [default: windows-1252]"},
    ),
    "delimiter": ("--delimiter", {"metavar": "CHAR", "help": "What parts the columns, such as ';' or tab."}),
    "day_first": ("--day-first", {"is_flag": True, "help": "03/04/2024 is 3 April."}),
    "month_first": ("--month-first", {"is_flag": True, "help": "03/04/2024 is 4 March."}),
    "year_first": ("--year-first", {"is_flag": True, "help": "24/03/04 is 4 March 2024."}),
    "decimal": (
        "--decimal",
        {"type": click.Choice(list(DECIMAL_MARKS)), "metavar": "point|comma", "help": "The decimal mark."},
    ),
    "columns": (
        "--map",
        {
            "multiple": True,
            "callback": _mapping,
            "metavar": "SRC=COLUMN",
            "help": "Read the file's column SRC as COLUMN. May be repeated.",
        },
    ),
    "ignore": ("--ignore", {"multiple": True, "metavar": "COLUMN", "help": "Leave a column out."}),
    "where": (
        "--where",
        {
            "multiple": True,
            "callback": _filter,
            "metavar": "COLUMN=VALUE",
            "help": "Keep only these rows. Repeat it for more values or columns.",
        },
    ),
    "date": ("--date", {"metavar": "DATE", "help": "The date of prices, rates or events that have none."}),
    "security": ("--security", {"metavar": "ID", "help": "The security of prices or events that name none."}),
    "currency": ("--currency", {"metavar": "CCY", "help": "The currency of securities that have none."}),
    "country": ("--country", {"metavar": "CODE", "help": "The country of securities that have none."}),
    "base": ("--base", {"metavar": "CCY", "help": "The currency of which one unit buys each rate."}),
    "quote": ("--quote", {"metavar": "CCY", "help": "The currency that each rate is counted in."}),
    "kind": ("--kind", {"metavar": "KIND", "help": "The kind of events that have none."}),
    "adjusted": (
        "--adjusted",
        {"is_flag": True, "help": "Accept back-adjusted closes. Splits and dividends are not applied again."},
    ),
    "skip_incomplete": (
        "--skip-incomplete",
        {"is_flag": True, "help": "Leave out rows that lack a required value, and count them."},
    ),
}
_PREFIX = "reading_"


def reading_flags(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds the flags to a command, which gets those given as `options`: keywords for `ReadOptions`."""

    @functools.wraps(command)
    def with_options(*arguments: Any, **keywords: Any) -> Any:
        given = {name: keywords.pop(_PREFIX + name, None) for name in _FLAGS}
        if sum(bool(given[name]) for name in ("day_first", "month_first", "year_first")) > 1:
            raise click.UsageError("Give only one of --day-first, --month-first and --year-first.")
        return command(
            *arguments, options={name: value for name, value in given.items() if value}, **keywords
        )

    decorated: Callable[..., Any] = with_options
    for name, (flags, settings) in reversed(_FLAGS.items()):
        decorated = click.option(*flags.split(), _PREFIX + name, **settings)(decorated)
    return decorated
