"""Snapshots of a scan at a close, so that checking one more day costs the same after ten years.

They are no part of the record. One that is damaged, out of date or from other checks is passed over.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from hashlib import sha256

import attrs
import msgspec

from groundrules.domain.errors import GroundrulesError
from groundrules.storage import codec
from groundrules.storage.store import Store
from ..calculation import checkpoints
from ..calculation.inputs import Inputs
from .detectors import DETECTORS
from .evidence.doubts import Doubt
from .market_watch import WatchState

CHECKS_VERSION = 8
"""Raise this when a check or a threshold changes: older snapshots then go unused."""
_A_DAY, _PAGE = 1_000_000, 8


@attrs.define
class ScanState:
    watch: WatchState = attrs.Factory(WatchState)
    memories: dict[str, bytes] = attrs.Factory(dict)
    """Each check's memory, packed, by its class's name."""
    earlier: dict[str, Doubt] = attrs.Factory(dict)


@attrs.frozen
class Stretch:
    """The days since the snapshot of `after`, with the doubts that they raised or put differently."""

    after: date | None
    day: date
    entry: int
    packed_doubts: bytes

    @property
    def doubts(self) -> list[Doubt]:
        return checkpoints.unpack(self.packed_doubts, list[Doubt])


def _catalogue() -> str:
    names = sha256(" ".join(detector.__name__ for detector in DETECTORS).encode()).hexdigest()[:8]
    return f"scans/{checkpoints.RULES_VERSION}.{CHECKS_VERSION}.{names}"


def _name(stretch: Stretch) -> str:
    return f"{_catalogue()}/{stretch.day}/{stretch.entry}"


def save(store: Store, stretch: Stretch, state: bytes) -> None:
    """Store a snapshot, unless another command has stored it already or the ledger cannot be written."""
    first = stretch.day.toordinal() * _A_DAY
    with suppress(GroundrulesError):
        if not any(store.read_snapshots(_name(stretch))):
            store.save_snapshot(_name(stretch), 1, "scan.1", msgspec.msgpack.encode(state))
        latest = next(store.read_snapshots(_catalogue(), lte=first + _A_DAY - 1), None)
        version = max(first, latest.originator_version + 1 if latest else 0)
        store.save_snapshot(_catalogue(), version, "stretch.1", codec.to_msgpack(stretch))


def resume(inputs: Inputs, since: date, by: date) -> tuple[date | None, ScanState, dict[str, Doubt]]:
    """The day and state of the latest true snapshot up to `by`, and the doubts back to `since`."""
    with suppress(*checkpoints.UNUSABLE):
        chain: list[Stretch] = []
        for stretch in _still_true(inputs, by):
            if not chain or stretch.day == chain[-1].after:
                chain.append(stretch)
                if stretch.day < since or stretch.after is None or stretch.after < since:
                    for envelope in inputs.store.read_snapshots(_name(chain[0])):
                        state = checkpoints.unpack(
                            msgspec.msgpack.decode(envelope.stamp.body, type=bytes), ScanState
                        )
                        doubts = {doubt.id: doubt for each in reversed(chain) for doubt in each.doubts}
                        return chain[0].day, state, doubts | state.earlier
                    break
    return None, ScanState(), {}


def _still_true(inputs: Inputs, by: date) -> Iterator[Stretch]:
    """The stretches that these inputs would have produced too, the latest first."""
    last, read = (by.toordinal() + 1) * _A_DAY - 1, codec.msgpack_reader(Stretch)
    differs_from: dict[int, date] = {}
    while page := list(inputs.store.read_snapshots(_catalogue(), lte=last, limit=_PAGE)):
        last = page[-1].originator_version - 1
        for stretch in (read(envelope.stamp.body) for envelope in page):
            if stretch.entry not in differs_from:
                differs_from[stretch.entry] = inputs.differs_from(stretch.entry, market_only=True)
            if stretch.day < differs_from[stretch.entry] and stretch.entry <= inputs.entry:
                yield stretch
