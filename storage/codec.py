"""Values to bytes and back, with msgspec.

msgspec knows `date` but not its subclasses. Under freezegun every date is one, and so is every `date` in
an annotation, so all encoding goes through these hooks.
"""

from __future__ import annotations

from collections.abc import Callable
from datetime import date, datetime
from functools import cache
from typing import Any, TypeVar

import msgspec

_ValueT = TypeVar("_ValueT")


def encode_other(value: Any) -> Any:
    """Turn a subclass of `date` or `str`, which msgspec does not know, into text."""
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, str):
        # A `Message`. This gives its text as an exact `str`, which is all that msgspec takes.
        return str.__str__(value)
    raise NotImplementedError(f"{type(value).__name__} cannot be stored")


def decode_other(kind: type, stored: Any) -> Any:
    """Read a date for a field whose annotation is a subclass of `date`."""
    if issubclass(kind, date):
        return (
            stored
            if isinstance(stored, date)
            else (datetime if issubclass(kind, datetime) else date).fromisoformat(stored)
        )
    raise NotImplementedError(f"{kind.__name__} cannot be read")


to_msgpack = msgspec.msgpack.Encoder(enc_hook=encode_other).encode
to_json = msgspec.json.Encoder(enc_hook=encode_other, order="sorted").encode


def to_builtins(value: object) -> Any:
    """A value as the dicts, lists and scalars that would be stored for it."""
    return msgspec.to_builtins(value, enc_hook=encode_other)


def msgpack_reader(kind: type[_ValueT]) -> Callable[[bytes | msgspec.Raw], _ValueT]:
    """A function that decodes MessagePack into this type, and checks it."""
    return msgspec.msgpack.Decoder(kind, dec_hook=decode_other).decode


def json_reader(kind: type[_ValueT]) -> Callable[[str | bytes], _ValueT]:
    """A function that decodes JSON into this type, and checks it."""
    return _json_decoder(kind).decode  # type: ignore[arg-type]


@cache
def _json_decoder(kind: type) -> msgspec.json.Decoder[Any]:
    return msgspec.json.Decoder(kind, dec_hook=decode_other)
