"""Commands whose arguments and flags are made from the method of `Ledger` that has their name."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import click

from .options import db_option, format_option, given_once

if TYPE_CHECKING:
    from ..python.arguments import Argument

_TYPES: dict[str, Any] = {"whole": int, "number": float, "path": click.Path(), "rulebook": click.Path()}


def verb_command(function: Callable[..., None]) -> click.Command:
    """Make a command of a function, which gets the verb's arguments as keywords.

    An option that the function declares itself is not generated. If it takes `form`, it gets --format.
    If it takes `options`, it gets the reading flags.
    """
    declared = {each.name for each in getattr(function, "__click_params__", ())}
    command = click.command(cls=_VerbCommand)
    if "form" in function.__annotations__ and "form" not in declared:
        function = format_option(function)
    return command(db_option(function))


class _VerbCommand(click.Command):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self._declared: list[click.Parameter] = vars(self).pop("params")

    @cached_property
    def params(self) -> list[click.Parameter]:  # type: ignore[override]
        """Made on first use, so that `groundrules --help` does not import the verbs."""
        from ..python.arguments import arguments_of
        from ..python.ledger import Ledger

        declared = {parameter.name: parameter for parameter in self._declared}
        arguments = arguments_of(getattr(Ledger, str(self.name)))
        made = [declared.get(argument.keyword) or _parameter(argument) for argument in arguments]
        others = [each for each in self._declared if each not in made]
        if "options" in self.callback.__annotations__:
            from .reading_flags import reading_flags

            others += reading_flags()
        return [*made, *sorted(others, key=lambda each: (each.name == "db", each.name == "form"))]


def _parameter(argument: Argument) -> click.Parameter:
    settings: dict[str, Any] = {"required": argument.required, "type": _TYPES.get(argument.kind)}
    if argument.positional:
        metavar = argument.metavar if argument.required else f"[{argument.metavar}]"
        count = -1 if argument.many else 1
        return click.Argument(
            [argument.keyword], metavar=metavar + "..." * argument.many, nargs=count, **settings
        )
    flag = argument.name.replace("_", "-")
    words = argument.help.replace("`", "")
    if argument.kind in ("flag", "switch"):
        flag += f"/--no-{flag}" * (argument.kind == "switch")
        return click.Option(
            [f"--{flag}", argument.keyword], is_flag=True, default=argument.default, help=words
        )
    if argument.keyword != "by":
        settings |= given_once(argument.default)
    return click.Option([f"--{flag}", argument.keyword], metavar=argument.metavar, help=words, **settings)
