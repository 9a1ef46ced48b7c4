"""What happens to the arguments of every verb before it runs.

numpy's numbers become Python's, a list may stand for several ids, and a database's password is refused.
"""

from __future__ import annotations

import functools
import inspect
import os
from collections.abc import Callable
from typing import Any, TypeVar

from groundrules.domain.errors import InputError
from groundrules.domain.messages import Message, option
from ..databases.addresses import has_password
from .arguments import arguments_of

_LedgerT = TypeVar("_LedgerT", bound=type)


def with_entry_checks(ledger_class: _LedgerT) -> _LedgerT:
    """Wrap each verb of the class, so that it checks and converts its arguments first."""
    for name, verb in inspect.getmembers(ledger_class, inspect.isfunction):
        if not name.startswith("_") and name != "close":
            setattr(ledger_class, name, _wrapped(verb))
    return ledger_class


def _wrapped(verb: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(verb)
    def method(self: Any, /, *arguments: Any, **keywords: Any) -> Any:
        if len(arguments) == 1 and isinstance(arguments[0], list | tuple) and _takes_many_ids(verb):
            arguments = tuple(arguments[0])
        # These two are given another ledger's address on purpose, and never show its password.
        if verb.__name__ not in ("copy", "backup"):
            _refuse_passwords([*arguments, *keywords.values()])
        plain = {name: _plain(value) for name, value in keywords.items()}
        numbers = (each.keyword for each in arguments_of(verb) if each.kind == "number")
        plain |= {name: _number(name, plain[name]) for name in numbers if name in plain}
        return verb(self, *map(_plain, arguments), **plain)

    return method


def _refuse_passwords(values: list[Any]) -> None:
    """An address in the wrong place would be repeated in a refusal, or kept on record for good."""
    if any(has_password(str(value)) for value in values if isinstance(value, str | os.PathLike)):
        advice = Message("Name the ledger with ", option(db=...), ".")
        raise InputError("A database's address and password were given in the wrong place. " + advice)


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
