"""The base of every stored event, the register of their stable names, and the format that each needs."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import Any, ClassVar, TypeVar

import attrs

EVENT_CLASSES: dict[str, type[Event]] = {}
CURRENCIES_ADDED_IN = {"KWF": 2}
"""Minor units that an earlier format's release would take for currencies of their own."""
_ValueT = TypeVar("_ValueT")


@attrs.frozen
class Event:
    """Anything that the ledger stores. `TOPIC`, such as `split.1`, is its name and version for good."""

    TOPIC: ClassVar[str]
    FORMAT: ClassVar[int] = 1
    """The first format of the ledger that has this class."""

    def __init_subclass__(cls, **options: Any) -> None:
        # attrs makes each slotted class twice; the second, final one replaces the first.
        if "TOPIC" in cls.__dict__:
            EVENT_CLASSES[cls.TOPIC] = cls
        # Or attrs would compile one for each class, which is a tenth of every command's start.
        cls.__repr__ = Event.__repr__  # type: ignore[method-assign]

    def __repr__(self) -> str:
        shown = (f"{f.name}={getattr(self, f.name)!r}" for f in attrs.fields(type(self)) if f.repr)
        return f"{type(self).__name__}({', '.join(shown)})"

    @property
    def kind(self) -> str:
        return self.TOPIC.rpartition(".")[0]

    def format_needed(self) -> int:
        """The oldest format whose release would read this very event rightly."""
        needed = self.FORMAT
        if (currency := getattr(self, "currency", None)) in CURRENCIES_ADDED_IN:
            needed = max(needed, CURRENCIES_ADDED_IN[currency])
        for name, default, format_ in _added_fields(type(self)):  # type: ignore[arg-type]
            if format_ > needed and getattr(self, name) != default:
                needed = format_
        return needed


def added_in(format_: int, *, default: _ValueT) -> _ValueT:
    """A field that earlier releases would be wrong to ignore. It needs that format unless at its default."""
    return attrs.field(default=default, metadata={"added_in": format_})


@cache
def _added_fields(cls: type) -> tuple[tuple[str, Any, int], ...]:
    return tuple(
        (f.name, f.default, f.metadata["added_in"]) for f in attrs.fields(cls) if "added_in" in f.metadata
    )


def format_of_contents(value: object) -> int:
    """The format that the `added_in` fields need, at any depth of a value such as a rulebook."""
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, tuple | list):
        return max(map(format_of_contents, value), default=1)
    if not attrs.has(cls := type(value)):
        return 1
    own = (format_ for name, default, format_ in _added_fields(cls) if getattr(value, name) != default)
    return max(format_of_contents([getattr(value, field.name) for field in attrs.fields(cls)]), *own, 1)


def every_event_class() -> dict[str, type[Event]]:
    """Each class by its topic, after loading every module of the folders `events` and `facts`."""
    for folder in (import_module(f"{__package__}.{name}") for name in ("events", "facts")):
        for module in iter_modules(folder.__path__):
            import_module(f"{folder.__name__}.{module.name}")
    return EVENT_CLASSES
