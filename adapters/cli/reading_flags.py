"""The flags that say how to read files, shared by every command that takes them."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import click

from ..files.flags import READING_FLAGS, ReadingFlag

_PREFIX = "reading_"


def reading_flags(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds the flags to a command, which gets those given as `options`: keywords for `ReadOptions`."""

    @functools.wraps(command)
    def with_options(*arguments: Any, **keywords: Any) -> Any:
        given = {flag.keyword: keywords.pop(_PREFIX + flag.keyword) for flag in READING_FLAGS}
        if sum(given[name] for name in ("day_first", "month_first", "year_first")) > 1:
            raise click.UsageError("Give only one of --day-first, --month-first and --year-first.")
        return command(
            *arguments, options={name: value for name, value in given.items() if value}, **keywords
        )

    decorated: Callable[..., Any] = with_options
    for flag in reversed(READING_FLAGS):
        words = flag.help + " May be repeated." * flag.is_repeated
        option = click.option(*flag.names, _PREFIX + flag.keyword, help=words, **_settings(flag))
        decorated = option(decorated)
    return decorated


def _settings(flag: ReadingFlag) -> dict[str, Any]:
    def value(_: click.Context, __: click.Parameter, typed: tuple[str, ...]) -> Any:
        try:
            return flag.value_of(typed)
        except ValueError as error:
            raise click.BadParameter(str(error)) from None

    if flag.form == "switch":
        return {"is_flag": True}
    choices = click.Choice(flag.choices) if flag.choices else None
    return {"multiple": True, "callback": value, "metavar": flag.metavar, "type": choices}
