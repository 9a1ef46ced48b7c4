"""The findings that recording has noted. This module is light, because every run imports it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from datetime import date

import msgspec

from groundrules.domain.errors import GroundrulesError
from groundrules.domain.events.recorded import FindingAcknowledged
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.storage import streams
from groundrules.storage.codec import msgpack_reader, to_msgpack
from groundrules.storage.store import Store
from .findings import Finding

_NAME, _TOPIC = "findings/1", "findings.1"
_MOST_KEPT, _MOST_SHOWN = 200, 5


def noted(store: Store) -> list[Finding]:
    with suppress(GroundrulesError, msgspec.MsgspecError):
        for envelope in store.read_snapshots(_NAME):
            return msgpack_reader(list[Finding])(envelope.stamp.body)
    return []


def save_notes(store: Store, entry: int, findings: Sequence[Finding]) -> None:
    store.save_snapshot(_NAME, entry, _TOPIC, to_msgpack(findings[-_MOST_KEPT:]))


def in_brief(findings: Sequence[Finding]) -> list[str]:
    """Warnings for the latest few."""
    latest = sorted(findings, key=lambda each: (each.date, each.id))[-_MOST_SHOWN:]
    lines = [
        f"{each.security or 'Closes'} on {each.date}: {each.cause} See `groundrules check`."
        for each in latest
    ]
    if len(findings) > len(latest):
        lines.append(f"`groundrules check` lists at least {len(findings) - len(latest):,} more findings.")
    return lines


def about_published(known: KnownLedger, first: date, last: date) -> list[str]:
    """Warnings of the noted findings, not acknowledged, on days that a run has just published."""
    with suppress(GroundrulesError):
        if found := [each for each in noted(known.store) if first <= each.date <= last]:
            accepted = acknowledgements(known)
            return in_brief([each for each in found if each.id not in accepted])
    return []


def acknowledgements(known: KnownLedger) -> dict[str, str]:
    """The reason for each finding that is acknowledged, by its id."""
    events = (envelope.open() for envelope in known.store.read(streams.ACKNOWLEDGEMENTS))
    return {event.finding: event.reason for event in events if isinstance(event, FindingAcknowledged)}
