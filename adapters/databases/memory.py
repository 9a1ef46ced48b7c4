"""A ledger that lives in memory, for scenarios, backtests and notebooks."""

from __future__ import annotations

from collections.abc import Sequence
from operator import attrgetter
from uuid import UUID

from eventsourcing.persistence import AggregateRecorder, StoredEvent
from eventsourcing.popo import POPOAggregateRecorder, POPOFactory

from groundrules.storage.store import Store


def open_store() -> Store:
    """A new and empty ledger."""
    return Store({"PERSISTENCE_MODULE": f"{Factory.__module__}:{Factory.__name__}"})


class _SnapshotRecorder(POPOAggregateRecorder):
    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Sequence[StoredEvent]:
        # The library gives them in the order in which they were saved, and a database in order of version.
        stored = super().select_events(originator_id, gt=gt, lte=lte)
        return sorted(stored, key=attrgetter("originator_version"), reverse=desc)[:limit]


class Factory(POPOFactory):
    """Gives the eventsourcing library that recorder of snapshots in place of its own."""

    def aggregate_recorder(self, purpose: str = "events") -> AggregateRecorder:
        return _SnapshotRecorder()
