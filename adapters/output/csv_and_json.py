"""Results as CSV and JSON, at full precision, for the command line, the console and exports alike."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import lru_cache
from typing import Any

from groundrules.domain.messages import Cure, Message, worded
from groundrules.domain.wording import printable

_PLAIN, _REPEATED = {float, int, type(None)}, {str, bool, date}
_CELLS_REMEMBERED = 20_000
_FORMULA_STARTS = ("=", "+", "-", "@")
_UNESCAPED_CONTROL = re.compile("[\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def to_csv(
    columns: Sequence[str], rows: Iterable[Sequence[Any]], word_cure: Callable[[Cure], str] = str
) -> str:
    """A table as CSV text. `word_cure` words the cures in any messages, by default as Python calls."""

    def written(value: Any) -> Any:
        return _cell(worded(value, word_cure) if isinstance(value, Message) else value)

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    # The same ids, names and dates come up row after row.
    once = lru_cache(maxsize=_CELLS_REMEMBERED, typed=True)(_cell)
    writer.writerows(
        [
            cell if (kind := type(cell)) in _PLAIN else once(cell) if kind in _REPEATED else written(cell)
            for cell in row
        ]
        for row in rows
    )
    return text.getvalue()


def spreadsheet_text(text: str) -> str:
    """Text for a CSV cell, with an apostrophe before what a spreadsheet would run as a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return spreadsheet_text(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, tuple | list):
        return spreadsheet_text(";".join(map(str, value)))
    if isinstance(value, dict):
        return json.dumps(value, default=str)
    return value.isoformat() if isinstance(value, date) else value


def to_json(result: Any, word_cure: Callable[[Cure], str] = str) -> str:
    """A result as indented JSON, with control characters escaped so that it cannot steer a terminal."""
    import msgspec

    from groundrules.projections.results.rows import plain

    text = msgspec.json.format(msgspec.json.encode(plain(result, word_cure)), indent=2).decode()
    return _UNESCAPED_CONTROL.sub(lambda match: f"\\u{ord(match[0]):04x}", text) + "\n"
