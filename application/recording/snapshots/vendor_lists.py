"""What each vendor's snapshots have said so far, against which its next one is compared."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

import attrs

from groundrules.domain.events.feeds import Figure, SnapshotRecorded
from groundrules.projections.read_model.journal import undone
from groundrules.storage import streams
from ...journal.entry import Entry


def snapshots_on_record(entry: Entry) -> list[SnapshotRecorded]:
    """Those of entries that stand, in order of recording. The entry's own are not among them."""
    stored = entry.store.read(streams.SNAPSHOTS)
    gone = undone(entry.known) if stored else {}
    events = (each.open() for each in stored if each.stamp.entry not in gone)
    return [event for event in events if isinstance(event, SnapshotRecorded)]


@attrs.define
class VendorList:
    """One vendor's list as it stood on a day."""

    figures: dict[str, dict[str, Figure]] = attrs.Factory(lambda: defaultdict(dict))
    """By field and then by security, the last figure that it gave. A security that has gone keeps its own."""
    listed: set[str] = attrs.Factory(set)
    """The securities that are on it."""
    ever_listed: set[str] = attrs.Factory(set)
    listed_only_later: set[str] = attrs.Factory(set)
    """The securities that its later snapshots list first. There are some only when a snapshot comes late."""
    first_day: date | None = None
    """The day of its first snapshot, even if that is a later one."""
    last_day: date | None = None
    """The day of its latest snapshot so far."""
    has_later: bool = False
    """Whether a snapshot of a later day is on record."""

    @classmethod
    def on(cls, day: date, vendor: str, snapshots: Iterable[SnapshotRecorded]) -> VendorList:
        """The list after every snapshot of that vendor up to the day, and including it."""
        state = cls()
        for snapshot in sorted(
            (each for each in snapshots if each.vendor == vendor), key=lambda each: each.day
        ):
            state.first_day = state.first_day or snapshot.day
            if snapshot.day > day:
                state.listed_only_later.update(set(snapshot.arrived) - state.ever_listed)
                state.has_later = True
                continue
            state.last_day = snapshot.day
            for field, figures in snapshot.figures.items():
                state.figures[field].update(figures)
            state.listed.difference_update(snapshot.gone)
            state.listed.update(snapshot.arrived)
            state.ever_listed.update(snapshot.arrived)
        return state
