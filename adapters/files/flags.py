"""The reading options as the command line, HTTP and the console offer them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from typing import Any, Literal, NamedTuple

from .options import ReadOptions


class ReadingFlag(NamedTuple):
    """One reading option, as the command line and the console offer it."""

    keyword: str
    """The field of `ReadOptions`, and the keyword in Python."""
    names: tuple[str, ...]
    form: Literal["text", "switch", "choice", "list", "mapping", "filter"]
    """A mapping and a filter are typed `A=B`; a filter keeps every B."""
    metavar: str
    help: str
    choices: tuple[str, ...] = ()
    local: bool = False
    """Whether it writes to the machine that it runs on, and so is not offered over HTTP."""

    @property
    def is_repeated(self) -> bool:
        """Whether it may be given several times."""
        return self.form in ("list", "mapping", "filter")

    def value_of(self, typed: Sequence[str]) -> Any:
        """The keyword's value, from the text typed each time the flag was given."""
        if self.form == "switch":
            return bool(typed) and typed[-1].lower() not in ("", "0", "false", "no", "off")
        if self.form in ("text", "choice"):
            return typed[-1] if typed else None
        if self.form == "list":
            return list(typed)
        values: dict[str, Any] = {}
        for text in typed:
            left, sign, right = text.rpartition("=") if self.form == "mapping" else text.partition("=")
            if not sign or not (key := left.strip()):
                raise ValueError(f"write it as {self.metavar}, not {text!r}.")
            values[key] = right.strip() if self.form == "mapping" else [*values.get(key, ()), right.strip()]
        return values


def _names_of(keyword: str) -> tuple[str, ...]:
    others = {"table": ("--as", "--table"), "columns": ("--map",)}
    return others.get(keyword, (f"--{keyword.replace('_', '-')}",))


READING_FLAGS = tuple(ReadingFlag(f.name, _names_of(f.name), **f.metadata) for f in fields(ReadOptions))
FLAG_OF = {flag.keyword: flag for flag in READING_FLAGS}
