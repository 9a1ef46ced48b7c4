"""What groundrules tells its users, as data: sentences, and the cures that they offer.

Only a way in knows how its user would carry out a cure. The terminal prints one as a command, and the console
as a link to a filled form. So a message keeps its cures apart from its words, and nothing reads them back
out of text:

    Message("Entry 8 awaits approval: ", call("approve", 8))
    Message("To replace it, add ", option(correct=...), ".")
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Self

_OPERAND_NAMES = ("entries", "indices", "sources")
"""What the verbs call their `*arguments`. A cure may ask for them, but Python takes them by no keyword."""


# Not attrs, which the help of the command line would then have to import.
@dataclass(frozen=True)
class Cure:
    """Something that the user can do next: a verb of the `Ledger`, with its arguments."""

    verb: str
    """Empty if the arguments are to be added to the command that the user has just given."""
    arguments: dict[str, Any] = field(default_factory=dict, hash=False)
    """By Python keyword, as values that JSON can hold. A date is ISO text."""
    asks: tuple[str, ...] = ()
    """The keywords whose values only the user can supply, such as `reason`."""
    operands: tuple[Any, ...] = field(default=(), hash=False)
    """What has no keyword: index ids for `publish`, entries for `approve`, or a list of rows for `record`."""
    words: str = ""
    """What it would do, in a few words, for a list of cures or a button."""

    def titled(self, words: str) -> Cure:
        """The same cure, with words that say what it would do."""
        return replace(self, words=words)

    def __str__(self) -> str:
        """The cure as Python, such as `undo(entry=8, reason=...)`."""
        arguments = ", ".join(
            [
                *map(_literal, self.operands),
                *("..." for keyword in self.asks if keyword in _OPERAND_NAMES),
                *(f"{keyword}={_literal(value)}" for keyword, value in self.arguments.items()),
                *(f"{keyword}=..." for keyword in self.asks if keyword not in _OPERAND_NAMES),
            ]
        )
        return f"{self.verb}({arguments})" if self.verb else arguments


def call(verb: str, /, *operands: Any, **arguments: Any) -> Cure:
    """A cure, written as its Python call. The user must supply a `...`, and None is left out."""
    return Cure(
        verb,
        {name: _storable(value) for name, value in arguments.items() if value not in (None, ...)},
        tuple(name for name, value in arguments.items() if value is ...),
        tuple(map(_storable, operands)),
    )


def option(**arguments: Any) -> Cure:
    """A cure that adds arguments to the command in hand, such as `option(decimal="comma")`."""
    return call("", **arguments)


class Message(str):
    """Text that remembers the cures in it. As a plain string, it gives each as a Python call.

    `+` and `joined` keep the cures. An f-string or `str.join` would lose them.
    """

    parts: tuple[str | Cure, ...]

    def __new__(cls, *pieces: str | Cure) -> Self:
        parts = tuple(part for piece in pieces for part in parts_of(piece))
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = parts
        return message

    def __getnewargs__(self) -> tuple[str | Cure, ...]:  # type: ignore[override]
        return self.parts

    def __add__(self, other: str) -> Message:
        return Message(self, other)

    def __radd__(self, other: str) -> Message:
        return Message(other, self)

    @property
    def cures(self) -> tuple[Cure, ...]:
        """Its cures, in the order in which it offers them."""
        return tuple(part for part in self.parts if isinstance(part, Cure))


def parts_of(text: str | Cure) -> tuple[str | Cure, ...]:
    """The words and cures of a message. Plain text is one part."""
    return text.parts if isinstance(text, Message) else (text,)


def joined(separator: str, pieces: Iterable[str | Cure]) -> Message:
    """Join messages as `str.join` would, keeping their cures."""
    return Message(*[part for piece in pieces for part in (separator, piece)][1:])


def worded(text: str, word_cure: Callable[[Cure], str]) -> str:
    """The text of a message, with each cure as one way in words it."""
    return "".join(word_cure(part) if isinstance(part, Cure) else part for part in parts_of(text))


def _storable(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _storable(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_storable(each) for each in value]
    if isinstance(value, float):
        # numpy's floats are floats too, but cannot be stored as they are.
        return float(value)
    return value if value is None or isinstance(value, str | int) else str(value)


def _literal(value: Any) -> str:
    """A value as Python source, with text in double quotes where it holds none."""
    text = repr(value)
    return f'"{text[1:-1]}"' if isinstance(value, str) and '"' not in value else text
