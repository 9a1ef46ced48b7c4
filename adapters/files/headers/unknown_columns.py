"""In a table of events or rates, a column that we do not know may be the one that matters."""

from __future__ import annotations

import re
from itertools import islice

from groundrules.domain.errors import Place, Problem
from groundrules.domain.messages import Message, option
from ..column_names import ADJUSTED_CLOSE_KEYS, EVIDENCE_COLUMNS, KEYS
from ..hints import COLUMN, VALUE, hint
from ..values.cells import as_text, clipped, is_blank, shown, shown_list, tidy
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
_NOT_TO_HAPPEN = re.compile(
    r"(?i)\W*(?:(?:cancell?ed|withdrawn|pending|unconfirmed|postponed)\b|(?:canc|with|preu|prec|comu)$)"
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
    is_rates = headers[0].table == "rates"
    read = {at for each in headers for at in (*each.positions.values(), *each.wide, *each.id_parts)}
    read |= row.ignored | row.filtered | row.field_columns().keys()
    unknown = [
        label
        for at, label in enumerate(row.labels)
        if at not in read
        and not _REMARK.fullmatch(row.keys[at])
        and not (is_rates and row.keys[at] in _BESIDE_A_RATE)
        # Where only some columns are mapped to pairs, other columns of numbers are other series.
        and not (headers[0].wide and all(is_number(cell) or is_blank(cell) for cell in row.cells_at(at)))
    ]
    if not unknown:
        remarks = [at for at in range(len(row.labels)) if at not in read]
        has_status = is_rates or "status" in headers[0].positions
        return [] if has_status else _remarks_that_are_statuses(row, remarks)
    message = Message(
        f"in a table of {'rates' if is_rates else 'events'}, an unknown column may change what a row means: ",
        f"{shown_list(unknown)}.",
        hint(" If it does not, leave it out with ", option(ignore=unknown)),
        hint(" If it does, say what it is with ", option(columns={unknown[0]: COLUMN})),
        hint(" Or choose rows with ", option(where={unknown[0]: VALUE})),
    )
    return [Problem(row.place, message)]


def _remarks_that_are_statuses(row: Candidate, positions: list[int]) -> list[Problem]:
    """A problem for the first remark, such as `Cancelled by issuer`, that says its row may not happen."""
    body = islice(enumerate(row.grid.rows() if positions else ()), row.index + 1, None)
    for index, cells in body:
        for at in positions:
            if at < len(cells) and _NOT_TO_HAPPEN.match(text := as_text(tidy(cells[at]))):
                label = row.labels[at]
                message = Message(
                    f"{shown(text)} says that this may not happen. If so, remove the row.",
                    hint(" If the column holds statuses, use ", option(columns={label: "status"})),
                    hint(" If the row does stand, use ", option(ignore=[label])),
                )
                return [
                    Problem(Place(row.grid.source, int(row.grid.number_of(index)), clipped(label)), message)
                ]
    return []
