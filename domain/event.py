"""The base of every stored event, and the register of their stable names."""

from __future__ import annotations

from typing import Any, ClassVar

import attrs

EVENT_CLASSES: dict[str, type[Event]] = {}


@attrs.frozen
class Event:
    """`TOPIC` is the stored name and version, such as `split.1`. It never changes once released."""

    TOPIC: ClassVar[str]

    def __init_subclass__(cls, **options: Any) -> None:
        # attrs makes each slotted class twice; the second, final one replaces the first.
        if "TOPIC" in cls.__dict__:
            EVENT_CLASSES[cls.TOPIC] = cls

    @property
    def kind(self) -> str:
        return self.TOPIC.rpartition(".")[0]
