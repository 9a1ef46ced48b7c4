"""Words a cure for the terminal, as a command or flags that can be pasted into a POSIX shell."""

from __future__ import annotations

import shlex
from collections.abc import Iterator
from typing import Any

import click

from groundrules.domain.messages import Cure, Message
from .options import named_location

# Each kind of fact is a command of its own under `event`, so these two come before its flags.
_EVENT_OPERANDS = ("kind", "security")


def for_terminal(text: str) -> str:
    """The text of a message, with each of its cures as a command."""
    if not isinstance(text, Message):
        return text
    pieces = [as_command(part) if isinstance(part, Cure) else part for part in text.parts]
    for place, part in enumerate(text.parts):
        # A command that ends its line is left bare, for pasting. Backticks show where any other ends.
        if isinstance(part, Cure) and part.verb and "".join(pieces[place + 1 :]).partition("\n")[0]:
            pieces[place] = f"`{pieces[place]}`"
    return "".join(pieces)


def as_command(cure: Cure) -> str:
    """A whole command for the ledger in hand or, for a cure with no verb, just its flags."""
    parameters = _parameters_of(cure.verb)
    given = cure.arguments | dict.fromkeys(cure.asks, ...)
    if cure.verb == "event":
        positional = list(_EVENT_OPERANDS)
    else:
        positional = [name for name, each in parameters.items() if isinstance(each, click.Argument)]
    operands = list(map(_operand, cure.operands))
    for name in positional:
        # Python's `acknowledge(finding, *more)` has the one argument `findings` here.
        if (keyword := next((each for each in (name, name[:-1]) if each in given), None)) is not None:
            value = given.pop(keyword)
            operands.append(_placeholder(keyword, parameters.get(name)) if value is ... else _text(value))
    if cure.verb in ("record", "preview") and not operands:
        operands = ["FILE"]
    flags = [word for keyword, value in given.items() for word in _flag(keyword, value, parameters)]
    if not cure.verb:
        return shlex.join([*operands, *flags])
    if any(operand.startswith("-") for operand in operands):
        # An id may start with a dash. A kind of fact never does, and must come before its flags.
        kind = [operands.pop(0)] if cure.verb == "event" else []
        return shlex.join([*_program(), cure.verb, *kind, *flags, "--", *operands])
    return shlex.join([*_program(), cure.verb, *operands, *flags])


def _program() -> list[str]:
    location = named_location() if click.get_current_context(silent=True) else None
    # A URL may hold a password, so it is not repeated.
    return ["groundrules", *(("--db", location) if location and "://" not in location else ())]


def _parameters_of(verb: str) -> dict[str, click.Parameter]:
    """A command's parameters, by their Python keywords. With no verb, those of the command in hand."""
    if (context := click.get_current_context(silent=True)) is None:
        return {}
    root = context.find_root()
    assert isinstance(root.command, click.Group)
    name = verb or root.invoked_subcommand
    command = root.command.get_command(root, name) if name in root.command.list_commands(root) else None
    return {str(each.name).removeprefix("reading_"): each for each in command.params} if command else {}


def _flag(keyword: str, value: Any, parameters: dict[str, click.Parameter]) -> Iterator[str]:
    parameter = parameters.get(keyword)
    flag = parameter.opts[0] if parameter else f"--{keyword.rstrip('_').replace('_', '-')}"
    if isinstance(value, bool) and getattr(parameter, "is_flag", True):
        yield flag if value else flag.replace("--", "--no-", 1)
        return
    if value is ...:
        texts = [_placeholder(keyword, parameter)]
    elif isinstance(value, dict):
        texts = [f"{left}={_text(right)}" for left, rights in value.items() for right in _each(rights)]
    else:
        texts = list(map(_text, _each(value)))
    for text in texts:
        yield from [f"{flag}={text}"] if text.startswith("-") else [flag, text]


def _placeholder(keyword: str, parameter: click.Parameter | None) -> str:
    """The capitals that stand for a value which the user must supply."""
    metavar = ((parameter and parameter.metavar) or "").strip("[].")
    return metavar if metavar.replace("_", "").isalpha() else keyword.rstrip("_").upper()


def _operand(value: Any) -> str:
    """Rows for `record` cannot be typed on a command line, so they stand as a file."""
    return "FILE" if isinstance(value, list | tuple | dict) else _text(value)


def _each(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
