"""`forecast`: each change that the facts on record will bring in the next index days."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from groundrules.domain.errors import InputError, NotFoundError
from groundrules.domain.messages import Message, call
from groundrules.projections.index_state.moments import When, moment_of, parse_date
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.results.rows import Rows
from .look_ahead import DAYS_AHEAD, ForecastChange, look_ahead

MOST_DAYS = 260
"""A year of index days. Each is calculated, so a mistyped number must not run for hours."""


def forecast(
    known: KnownLedger, names: Sequence[str] = (), *, days: int = DAYS_AHEAD, at: When | None = None
) -> Rows[ForecastChange]:
    """The changes after each index's last close. With `at`, those that were public at that day's close."""
    if isinstance(days, bool) or not isinstance(days, int) or not 1 <= days <= MOST_DAYS:
        raise InputError(f"A forecast covers from 1 to {MOST_DAYS} index days, not {days!r}.")
    if not known.indices:
        raise NotFoundError(
            "No index has been published, so there is nothing to forecast. Launch one and run."
        )
    asked, wanted = None if at is None else parse_date(at), known.expand(names)
    closes: dict[date, set[str]] = defaultdict(set)
    for row in map(known.index, wanted):
        if names or asked is None or row.started <= asked <= (known.last_day(row.family) or asked):
            closes[moment_of(known, row.id, asked).day].add(row.family)
    if not closes:
        raise NotFoundError(
            Message(f"No index was published on {asked}. For their dates, see ", call("indices"), ".")
        )
    # A series' own name takes in the indices that an amendment is about to start.
    whole = {name for name in names if name not in known.indices}
    rows = [
        change
        for close, families in closes.items()
        for family, outlook in look_ahead(known, families, close, days, public=at is not None).items()
        for change in outlook.changes
        if not names or family in whole or change.index in wanted or change.security is None
    ]
    return Rows(ForecastChange, sorted(rows, key=lambda row: (row.date, row.index)))
