"""The fields of a form that uploads files: the files, and how to read them."""

from __future__ import annotations

from typing import Annotated, Any, get_type_hints

import msgspec
from fastapi import File, Form, UploadFile

from groundrules.adapters.files.flags import READING_FLAGS
from groundrules.adapters.files.options import ReadOptions
from groundrules.domain.errors import InputError, Place
from .router import refuse_unknown

Files = Annotated[list[UploadFile], File(description="Any files that `record` reads. May be repeated.")]
Options = Annotated[str, Form(description='How to read them, as JSON: {"day_first": true}.')]


def read_options(text: str) -> dict[str, Any]:
    """The reading options of an upload, from JSON text, as keywords of `record`."""
    names = [flag.keyword for flag in READING_FLAGS if not flag.local]
    try:
        given = msgspec.json.decode(text, type=dict[str, Any])
        refuse_unknown(given, names, Place("options"), "option")
        hints = get_type_hints(ReadOptions) | {"date": str | None}
        return {name: msgspec.convert(value, hints[name]) for name, value in given.items()}
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(f"The options are refused: {error}.") from None
