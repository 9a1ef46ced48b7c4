"""In a table of events or rates, a column that we do not know may be the one that matters."""

from __future__ import annotations

import re

from groundrules.domain.errors import Problem
from groundrules.domain.messages import Message, option
from ..column_names import ADJUSTED_CLOSE_KEYS, EVIDENCE_COLUMNS, KEYS
from ..values.cells import is_blank, key_of, shown_list
from ..values.numbers import is_number
from .candidate import Candidate
from .header import Header

_REMARK = re.compile(
    r".*(?:notes?|comments?|remarks?|description|narrative|memo|source|url|link)\d*"
    r"|desc|text|details?|vendor|provider|author|ref|frequency|sector|industry"
    r"|(?:company|security|issuer|stock|currency|long|short)?name|issuer"
    r"|(?:last)?(?:created|updated|modified|loaded|retrieved|entered|checked)(?:at|on|by)?"
    r"|(?:unnamed\d*|index|row|rowno|rownumber|no|srno|sno)?"
)
_BESIDE_A_RATE = frozenset(
    (
        *(key for name in (*EVIDENCE_COLUMNS, "volume", "dividend", "split") for key in KEYS["prices"][name]),
        *("open", "bid", "ask", "changepercent", "capitalgains", "country", *ADJUSTED_CLOSE_KEYS),
    )
)
"""What a download of closes has, when its ticker is a currency pair."""


def unknown_columns(row: Candidate, headers: list[Header]) -> list[Problem]:
    """A problem that names them, unless each is plainly a remark. A layout knows its vendor's columns."""
    if row.grid.quirks.layout or not all(each.table in ("events", "actions", "rates") for each in headers):
        return []
    options, is_rates = row.options, headers[0].table == "rates"
    read = {at for each in headers for at in (*each.positions.values(), *each.wide, *each.id_parts)}
    read |= row.ignored | row.field_columns().keys()
    filtered = {key_of(name) for name in (*options.where, *options.drop)}
    unknown = [
        label
        for at, label in enumerate(row.labels)
        if at not in read
        and key_of(label) not in filtered
        and not _REMARK.fullmatch(row.keys[at])
        and not (is_rates and row.keys[at] in _BESIDE_A_RATE)
        # Where only some columns are mapped to pairs, other columns of numbers are other series.
        and not (headers[0].wide and all(is_number(cell) or is_blank(cell) for cell in row.cells_at(at)))
    ]
    if not unknown:
        return []
    message = Message(
        f"in a table of {'rates' if is_rates else 'events'}, an unknown column may change what a row means: ",
        f"{shown_list(unknown)}. If it does not, leave it out with ",
        option(ignore=unknown),
        ". Otherwise say what it is with ",
        option(columns={unknown[0]: "COLUMN"}),
        ", or choose rows with ",
        option(where={unknown[0]: "VALUE"}),
        ".",
    )
    return [Problem(row.place, message)]
