"""How a decision on record differs from the one that the rules give, in words."""

from __future__ import annotations

from datetime import date
from typing import Any

import attrs

from groundrules.domain.event import Event
from groundrules.storage.codec import to_builtins


def difference(found: Event, due: Event, day: date) -> str:
    """The first figure in which a stored decision differs from the due one, as the end of a sentence."""
    if type(found) is not type(due):
        return f"is a {found.kind} of {day}, where the rules give a {due.kind}"
    place, value, right = _first_unequal("", found, due)
    has = f"{place.lstrip('.')} {value!r:.120}"
    return f"is a {found.kind} of {day} with {has}, where the rules give {right!r:.120}"


def _first_unequal(place: str, found: Any, due: Any) -> tuple[str, Any, Any]:
    parts, right = _parts(found), _parts(due)
    if parts.keys() == right.keys():
        # Evidence comes last, because a wrong figure says more.
        for name in sorted(parts, key=lambda name: name == ".evidence"):
            if to_builtins(parts[name]) != to_builtins(right[name]):
                return _first_unequal(place + name, parts[name], right[name])
    return place, found, due


def _parts(value: Any) -> dict[str, Any]:
    if attrs.has(type(value)):
        return {f".{name}": part for name, part in attrs.asdict(value, recurse=False).items()}
    if hasattr(value, "_asdict"):
        return {f".{name}": part for name, part in value._asdict().items()}
    if isinstance(value, dict):
        return {f"[{key}]": part for key, part in value.items()}
    if isinstance(value, tuple):
        named = {f"[{part[0]}]": part for part in value if isinstance(part, tuple) and part}
        return named if len(named) == len(value) else {f"[{n}]": part for n, part in enumerate(value)}
    return {}
