"""Lets every verb take what a notebook has at hand: numpy's numbers, and a list in place of several ids."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from groundrules.domain.errors import InputError
from .arguments import arguments_of

_LedgerT = TypeVar("_LedgerT", bound=type)


def for_notebooks(ledger_class: _LedgerT) -> _LedgerT:
    """Wrap each verb of the class, so that it converts such arguments first."""
    verbs = {name: member for name, member in vars(ledger_class).items() if inspect.isfunction(member)}
    for name, verb in verbs.items():
        setattr(ledger_class, name, _wrapped(verb))
    return ledger_class


def _wrapped(verb: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(verb)
    def method(self: Any, /, *arguments: Any, **keywords: Any) -> Any:
        if len(arguments) == 1 and isinstance(arguments[0], list | tuple) and _takes_many_ids(verb):
            arguments = tuple(arguments[0])
        plain = {name: _plain(value) for name, value in keywords.items()}
        numbers = (each.keyword for each in arguments_of(verb) if each.kind == "number")
        plain |= {name: _number(name, plain[name]) for name in numbers if name in plain}
        return verb(self, *map(_plain, arguments), **plain)

    return method


def _takes_many_ids(verb: Callable[..., Any]) -> bool:
    """Whether `levels(ids)` can only mean `levels(*ids)`. To `record`, a list is a table."""
    return any(argument.many and argument.kind != "path" for argument in arguments_of(verb))


def _number(keyword: str, value: Any) -> float | None:
    try:
        return None if value is None else float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{keyword} must be a number, not {value!r:.40}.") from None


def _plain(value: Any) -> Any:
    """A number of numpy's as Python's own. Its dates need no help: whatever reads a date takes them."""
    if type(value).__module__ != "numpy" or value.shape or value.dtype.kind == "M":
        return value
    # By way of its digits, so that a float32 of 0.485 stays 0.485.
    return float(str(value)) if value.dtype.kind == "f" else value.item()
