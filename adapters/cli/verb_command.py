"""Commands whose arguments and flags are made from the method of `Ledger` that has their name."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import click

from .options import db_option

if TYPE_CHECKING:
    from ..python.arguments import Argument

_TYPES: dict[str, Any] = {"whole": int, "number": float, "path": click.Path()}


def verb_command(function: Callable[..., None]) -> click.Command:
    """The function gets the verb's arguments as keywords. One that it declares itself is not generated."""
    return click.command(cls=_VerbCommand)(db_option(function))


class _VerbCommand(click.Command):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self._declared: list[click.Parameter] = vars(self).pop("params")

    @cached_property
    def params(self) -> list[click.Parameter]:  # type: ignore[override]
        """Made on first use, so that `groundrules --help` does not import the verbs."""
        from ..python.arguments import arguments_of
        from ..python.ledger import Ledger

        declared = {parameter.name: parameter for parameter in reversed(self._declared)}
        arguments = arguments_of(getattr(Ledger, str(self.name)))
        made = [declared.get(argument.keyword) or _parameter(argument) for argument in arguments]
        return [
            *made,
            *(each for each in self._declared if each not in made and each.name != "db"),
            declared["db"],
        ]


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
        settings |= {"multiple": True, "callback": partial(_once, argument.default)}
    return click.Option([f"--{flag}", argument.keyword], metavar=argument.metavar, help=words, **settings)


def _once(default: Any, _: click.Context, __: click.Parameter, values: tuple[Any, ...]) -> Any:
    """click would keep the last of two values, and `log --index A --index B` would pass over A."""
    if len(set(values)) > 1:
        raise click.BadParameter(f"it is given as both {values[0]!r} and {values[-1]!r}. Keep one.")
    return values[0] if values else default
