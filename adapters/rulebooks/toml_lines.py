"""The line on which each key of a TOML text is set. `tomllib` keeps no positions."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator
from typing import Any

# In lines. Each further line is parsed with all before it, so past this the rest go without line numbers.
_LONGEST_STATEMENT = 300


def key_lines(text: str) -> dict[tuple[str, ...], int]:
    """The line of each key of a valid text. The keys of an inline table get the line on which it starts."""
    lines: dict[tuple[str, ...], int] = {}
    table: tuple[str, ...] = ()
    screens = 0
    for number, is_header, keys in _statements(text.split("\n")):
        paths = list(_paths(keys, () if is_header else table))
        if is_header and isinstance(keys.get("screens"), list):
            screens += 1
            paths.append(("screens", str(screens)))
        for path in paths:
            lines.setdefault(path, number)
        if is_header:
            table = paths[-1]
    return lines


def _statements(lines: list[str]) -> Iterator[tuple[int, bool, dict[str, Any]]]:
    """A statement is the fewest lines that parse, which leaves all syntax to the real parser."""
    start = 0
    for end in range(1, len(lines) + 1):
        try:
            keys = tomllib.loads("\n".join(lines[start:end]) + "\n")
        except tomllib.TOMLDecodeError:
            if end - start > _LONGEST_STATEMENT:
                return
            continue
        yield start + 1, lines[start].lstrip().startswith("["), keys
        start = end


def _paths(keys: dict[str, Any], table: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    for name, value in keys.items():
        yield (*table, name)
        if isinstance(value, dict):
            yield from _paths(value, (*table, name))
