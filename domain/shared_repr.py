"""A base for large families of attrs classes, which makes them quicker to define."""

from __future__ import annotations

from typing import Any

import attrs


class SharedRepr:
    """Gives its subclasses one `__repr__`. attrs would compile one for each, a third of the class's cost."""

    __slots__ = ()

    def __init_subclass__(cls, **options: Any) -> None:
        cls.__repr__ = SharedRepr.__repr__  # type: ignore[method-assign]

    def __repr__(self) -> str:
        kind: Any = type(self)
        shown = (f"{field.name}={getattr(self, field.name)!r}" for field in attrs.fields(kind) if field.repr)
        return f"{kind.__name__}({', '.join(shown)})"
