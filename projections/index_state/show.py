"""`show`: an index at any date or instant."""

from __future__ import annotations

from datetime import datetime

from ..read_model.as_known import KnownLedger
from .moments import When, moment_of, parse_when
from .snapshot import IndexSnapshot, snapshot


def show(known: KnownLedger, index: str, at: When | None = None) -> IndexSnapshot:
    """An index at a date's close or at an instant; by default, at the latest close."""
    if at is not None and isinstance(when := parse_when(at), datetime):
        # Most questions are about a date, and need not load real time's events.
        from .instants import snapshot_at

        return snapshot_at(known, index, when)
    return snapshot(known, index, moment_of(known, index, at))
