"""What the desk needs to know of the ledger as a whole."""

from __future__ import annotations

from ..read_model.as_known import KnownLedger


def last_change(known: KnownLedger) -> int:
    """The position of the last event that is not part of a real-time feed, which moves no close."""
    row = known.one(
        "select position from events where position <= :known "
        "and kind not in ('ticks', 'ticks_stated', 'values_published') order by position desc"
    )
    return row[0] if row else 0
