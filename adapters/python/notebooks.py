"""What every verb does for a Python caller: it takes numpy's numbers, and advises in keywords."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar

import attrs

from groundrules.domain.errors import GroundrulesError, InputError
from .arguments import arguments_of
from .keywords import Translator

_LedgerT = TypeVar("_LedgerT", bound=type)
_ADVICE = ("warnings", "notes", "readings", "summary", "holds", "cause")
"""The fields of a result that may hold advice. Others quote the record, and stay as they are."""


def for_notebooks(ledger_class: _LedgerT) -> _LedgerT:
    """Wraps each verb of the class."""
    verbs = {name: member for name, member in vars(ledger_class).items() if inspect.isfunction(member)}
    for name, verb in verbs.items():
        setattr(ledger_class, name, _wrapped(verb, Translator(verbs, name)))
    return ledger_class


def _wrapped(verb: Callable[..., Any], translate: Translator) -> Callable[..., Any]:
    @functools.wraps(verb)
    def method(self: Any, /, *arguments: Any, **keywords: Any) -> Any:
        if len(arguments) == 1 and isinstance(arguments[0], list | tuple) and _takes_many_ids(verb):
            arguments = tuple(arguments[0])
        plain = {name: _plain(value) for name, value in keywords.items()}
        numbers = (each.keyword for each in arguments_of(verb) if each.kind == "number")
        plain |= {name: _number(name, plain[name]) for name in numbers if name in plain}
        call = functools.partial(verb, self, *map(_plain, arguments), **plain)
        if not self._advises_in_keywords:
            return call()
        try:
            return _reworded(call(), translate)
        except GroundrulesError as error:
            error.args = (translate(str(error)),)
            if isinstance(error, InputError):
                error.problems = tuple(
                    each._replace(message=translate(each.message)) for each in error.problems
                )
            raise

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


def _reworded(value: Any, translate: Translator) -> Any:
    """A result, with the advice in it translated."""
    if not attrs.has(type(value)):
        return value
    changes: dict[str, Any] = {}
    for name in attrs.fields_dict(type(value)).keys() & _ADVICE:
        if isinstance(part := getattr(value, name), str):
            changes[name] = translate(part)
        # `Rows` are left alone: they quote the record.
        elif type(part) in (list, tuple):
            each = (translate(item) if isinstance(item, str) else _reworded(item, translate) for item in part)
            changes[name] = type(part)(each)
    return attrs.evolve(value, **changes) if changes else value
