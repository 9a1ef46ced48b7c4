"""The flags that say how to read files, shared by every command that takes them."""

from __future__ import annotations

from typing import Any

import click

from ..files.flags import READING_FLAGS, ReadingFlag

_ORDERS_OF_A_DATE = {"day_first", "month_first", "year_first"}


def reading_flags() -> list[click.Option]:
    """The flags. Their command gets those that are given as `options`: keywords for `ReadOptions`."""
    return [_option(flag) for flag in READING_FLAGS]


def _option(flag: ReadingFlag) -> click.Option:
    def gather(ctx: click.Context, _: click.Parameter, typed: Any) -> None:
        options = ctx.params.setdefault("options", {})
        try:
            value = typed if flag.form == "switch" else flag.value_of(typed)
        except ValueError as error:
            raise click.BadParameter(str(error)) from None
        if value:
            options[flag.keyword] = value
        if len(_ORDERS_OF_A_DATE & options.keys()) > 1:
            raise click.UsageError("Give only one of --day-first, --month-first and --year-first.")

    settings: dict[str, Any] = {"is_flag": True}
    if flag.form != "switch":
        choices = click.Choice(flag.choices) if flag.choices else None
        settings = {"multiple": True, "metavar": flag.metavar, "type": choices}
    words = flag.help + " May be repeated." * flag.is_repeated
    names = [*flag.names, f"reading_{flag.keyword}"]
    return click.Option(names, help=words, callback=gather, expose_value=False, **settings)
