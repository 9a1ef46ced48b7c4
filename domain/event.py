"""The base of every stored event, and the register of their stable names."""

from __future__ import annotations

from importlib import import_module
from pkgutil import iter_modules
from typing import Any, ClassVar

import attrs

from .shared_repr import SharedRepr

EVENT_CLASSES: dict[str, type[Event]] = {}


@attrs.frozen
class Event(SharedRepr):
    """Anything that the ledger stores. `TOPIC`, such as `split.1`, is its name and version for good."""

    TOPIC: ClassVar[str]

    def __init_subclass__(cls, **options: Any) -> None:
        # attrs makes each slotted class twice; the second, final one replaces the first.
        if "TOPIC" in cls.__dict__:
            EVENT_CLASSES[cls.TOPIC] = cls
        super().__init_subclass__(**options)

    @property
    def kind(self) -> str:
        """Its topic without the version, such as `split`."""
        return self.TOPIC.rpartition(".")[0]


def every_event_class() -> dict[str, type[Event]]:
    """Each class by its topic, after loading every module of the folders `events` and `facts`."""
    for folder in (import_module(f"{__package__}.{name}") for name in ("events", "facts")):
        for module in iter_modules(folder.__path__):
            import_module(f"{folder.__name__}.{module.name}")
    return EVENT_CLASSES
