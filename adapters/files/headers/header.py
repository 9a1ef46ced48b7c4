"""A table's header, once it is found: which table it is, and where each column is."""

from __future__ import annotations

import re

import attrs

from ..values.cells import key_of
from ..values.codes import is_currency

PAIR = re.compile(r"([A-Za-z]{3})[-/_ .]?([A-Za-z]{3})(?:=X)?")
_UNIT = re.compile(r"\s*(?:[(\[](?:%|in %|[$€£¥]|[A-Z]{3})[)\]]|%|[ _](?i:pct|percent))$")


@attrs.frozen
class Header:
    table: str
    index: int
    """Its place among the grid's rows, from 0."""
    labels: list[str]
    """The header as the file has it."""
    positions: dict[str, int]
    """Where each of the table's columns is."""
    wide: tuple[int, ...] = ()
    """The columns that each hold one security's prices, or one currency's rates."""
    adjusted_by: str | None = None
    """What shows that the closes are back-adjusted."""


def column_key(label: str) -> str:
    return key_of(_UNIT.sub("", label[:200]))


def is_percent_label(label: str) -> bool:
    return bool(re.search(r"%|[ _](?:pct|percent)$", label, re.IGNORECASE))


def is_pair(text: str) -> bool:
    match = PAIR.fullmatch(text)
    return match is not None and all(map(is_currency, match.groups()))
