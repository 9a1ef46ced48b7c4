"""Addresses of pages, and the values that fill a form from its address."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any
from urllib.parse import quote, urlencode


def link(path: str, /, **query: Any) -> str:
    """An address with its query. Parameters that are None or empty are left out."""
    stated = urlencode({name: value for name, value in query.items() if value not in (None, "")})
    return f"{quote(path)}?{stated}" if stated else quote(path)


def typed(values: Mapping[str, Any]) -> dict[str, str]:
    """Values as a user would type them into a form. None is left out."""
    return {name: _text(value) for name, value in values.items() if value is not None}


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, Mapping):
        pairs = ((key, each) for key, one in value.items() for each in (one if type(one) is list else [one]))
        return ";".join(f"{key}={_text(each)}" for key, each in pairs)
    if isinstance(value, tuple | list):
        return ";".join(map(_text, value)) or "none"
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
