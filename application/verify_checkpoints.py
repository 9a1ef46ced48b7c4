"""Runs resume from checkpoints, so a forged one would become tomorrow's level. Compare them with a replay."""

from __future__ import annotations

import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from typing import Any

import attrs
import msgspec
import numpy as np

from ..storage.envelope import DamagedEventError
from ..storage.store import Store
from . import checkpoints
from .checkpoints import Checkpoint, Listing
from .replay import Replay
from .verify_log import Journal

_UNUSABLE = (DamagedEventError, msgspec.MsgspecError, zlib.error)


def listings(store: Store) -> list[Listing]:
    """Those that a run could choose from, the latest first."""
    found: list[Listing] = []
    with suppress(*_UNUSABLE):
        for listing in checkpoints._listings(store, date.max):
            found.append(listing)
    return found


def frozen_state(store: Store, listing: Listing) -> bytes | None:
    with suppress(*_UNUSABLE):
        for envelope in store.read_snapshots(listing.name):
            return msgspec.msgpack.decode(envelope.stamp.body, type=bytes)
    return None


class CheckpointComparison:
    def __init__(self, store: Store, journal: Journal) -> None:
        self._store, self._journal = store, journal
        self._by_day: dict[date, list[Listing]] = defaultdict(list)
        for listing in listings(store):
            self._by_day[listing.day].append(listing)
        self.compared: set[Listing] = set()
        self.wrong: list[date] = []

    @contextmanager
    def paused(self) -> Iterator[None]:
        kept, self._by_day = self._by_day, {}
        try:
            yield
        finally:
            self._by_day = kept

    def compare(self, replay: Replay) -> None:
        """With the checkpoints of the close just made that its inputs would have produced too."""
        for listing in self._by_day.get(replay.closed, ()):
            differs_from = self._journal.differs_from(listing.entry, replay.inputs.entry)
            if listing.entry > self._journal.last or listing.day >= differs_from:
                continue
            stored = self._thaw(listing)
            # Securities recorded since then take other numbers, and the two states no longer line up.
            if stored is not None and (
                listing.entry == replay.inputs.entry
                or stored.world.market.lines.ids == replay.world.market.lines.ids
            ):
                self.compared.add(listing)
                if not _same(stored, replay):
                    self.wrong.append(listing.day)

    def _thaw(self, listing: Listing) -> Checkpoint | None:
        with suppress(*_UNUSABLE):
            state = zlib.decompress(frozen_state(self._store, listing) or b"")
            return msgspec.msgpack.decode(state, type=Checkpoint, dec_hook=checkpoints._decode_column)
        return None


def _same(stored: Checkpoint, replay: Replay) -> bool:
    world, parents = replay.world.state, {parent.policy: parent for parent in replay.world.state.parents}
    pairs = [
        ((stored.day, stored.world.begun), (replay.closed, world.begun)),
        (stored.world.market, world.market),
        *((parent, parents[parent.policy]) for parent in stored.world.parents if parent.policy in parents),
        *(
            (state, replay.aggregates[f].state)
            for f, state in stored.families.items()
            if f in replay.aggregates
        ),
    ]
    return all(_equal(kept, due) for kept, due in pairs)


def _equal(kept: Any, due: Any) -> bool:
    """Field by field, since an object may also hold what it has cached. NaN equals NaN."""
    if isinstance(due, np.ndarray):
        return kept.dtype == due.dtype and np.array_equal(kept, due.ravel(), equal_nan=True)
    if attrs.has(type(due)):
        names = attrs.fields_dict(type(due))
        return type(kept) is type(due) and all(_equal(getattr(kept, n), getattr(due, n)) for n in names)
    if isinstance(due, dict):
        return kept.keys() == due.keys() and all(_equal(kept[key], value) for key, value in due.items())
    if isinstance(due, list | tuple) and due and not isinstance(due[0], str | int):
        return len(kept) == len(due) and all(map(_equal, kept, due))
    return bool(kept == due or (kept != kept and due != due))
