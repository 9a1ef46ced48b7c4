"""Results as CSV and JSON, at full precision, for the command line, the console and exports alike."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from itertools import islice
from types import NoneType
from typing import Any

from groundrules.domain.messages import Cure, Message, worded
from groundrules.domain.wording import printable

_SIMPLE = {float, int, str, bool, date}
_ROWS_AT_ONCE = 20_000
"""It only bounds the memory that a long table takes."""
_FORMULA_STARTS = ("=", "+", "-", "@")
_UNESCAPED_CONTROL = re.compile("[\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def to_csv(
    columns: Sequence[str], rows: Iterable[Sequence[Any]], word_cure: Callable[[Cure], str] = str
) -> str:
    """A table as CSV text. `word_cure` words the cures in any messages, by default as Python calls."""

    def written(value: Any) -> str:
        return _cell(worded(value, word_cure) if isinstance(value, Message) else value)

    lines, rest = [",".join(map(_quoted, columns))], iter(rows)
    while batch := list(islice(rest, _ROWS_AT_ONCE)):
        by_column = [_column(cells, written) for cells in zip(*batch, strict=True)]
        lines += map(",".join, zip(*by_column, strict=True))
    # A reader would skip an empty line, so a row of one empty cell is quoted.
    return "".join([f"{line}\n" if line or not columns else '""\n' for line in lines])


def _column(cells: Sequence[Any], written: Callable[[Any], str]) -> Iterable[str]:
    """The texts of a column's cells. Ids, dates and factors come up row after row, and are written once.

    That makes a large table more than twice as quick to write as the `csv` module does it.
    """
    kinds = set(map(type, cells)) - {NoneType}
    if len(kinds) > 1 or not kinds <= _SIMPLE:
        return map(written, cells)
    distinct = set(cells)
    is_numeric = kinds <= {float, int} and None not in distinct
    # A set cannot tell 0.0 from -0.0.
    if len(distinct) > len(cells) / 2 or (float in kinds and 0 in distinct):
        return map(repr if is_numeric else _cell, cells)
    return map({cell: _cell(cell) for cell in distinct}.__getitem__, cells)


def spreadsheet_text(text: str) -> str:
    """Text for a CSV cell, with an apostrophe before what a spreadsheet would run as a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return _quoted(spreadsheet_text(value))
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, tuple | list):
        return _cell(";".join(map(str, value)))
    if isinstance(value, dict):
        return _quoted(json.dumps(value, default=str))
    return value.isoformat() if isinstance(value, date) else _quoted(str(value))


def _quoted(text: str) -> str:
    if "," in text or '"' in text or "\n" in text or "\r" in text:
        return '"' + text.replace('"', '""') + '"'
    return text


def to_json(result: Any, word_cure: Callable[[Cure], str] = str) -> str:
    """A result as indented JSON, with control characters escaped so that it cannot steer a terminal."""
    import msgspec

    from groundrules.projections.results.rows import plain

    text = msgspec.json.format(msgspec.json.encode(plain(result, word_cure)), indent=2).decode()
    return _UNESCAPED_CONTROL.sub(lambda match: f"\\u{ord(match[0]):04x}", text) + "\n"
