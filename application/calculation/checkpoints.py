"""Snapshots of the whole calculation at a close, so that one more day costs the same after ten years.

They are no part of the record. One that is damaged, out of date or from other rules is passed over.
"""

from __future__ import annotations

import zlib
from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import date
from functools import cache
from hashlib import sha256
from itertools import groupby
from threading import Thread
from typing import Any, SupportsBytes, TypeVar

import attrs
import msgspec
import numpy as np

from groundrules.domain.errors import ConflictError
from groundrules.domain.index.aggregate import IndexState
from groundrules.domain.market.markets import MarketPlan, MarketVersion
from groundrules.storage import codec, streams
from groundrules.storage.envelope import DamagedEventError
from groundrules.storage.store import Store
from .inputs import Inputs

RULES_VERSION = 3
"""Raise this when a rule is corrected or the state changes shape: older snapshots then go unused."""
_CATALOGUE = f"checkpoints/{RULES_VERSION}"
_A_DAY = 1_000_000
_PAGE = 50
UNUSABLE = (DamagedEventError, msgspec.MsgspecError, zlib.error)
_StateT = TypeVar("_StateT")


@attrs.define
class Checkpoint:
    day: date
    markets: list[MarketVersion]
    families: dict[str, IndexState]


@attrs.frozen
class CheckpointListing:
    """What a snapshot holds, so that choosing one does not read them all."""

    day: date
    entry: int
    families: tuple[str, ...]
    parents: tuple[str, ...]

    @property
    def contents(self) -> frozenset[str]:
        return frozenset((*self.families, *self.parents))

    @property
    def name(self) -> str:
        return f"{_CATALOGUE}/{_fingerprint(self)}"


def _fingerprint(value: object) -> str:
    return sha256(codec.to_json(value)).hexdigest()[:24]


def _encode_column(cells: Any) -> Any:
    if not isinstance(cells, np.ndarray):
        return codec.encode_other(cells)
    return cells.dtype.str, np.ascontiguousarray(cells).view(np.uint8).data


def _decode_column(kind: Any, stored: Any) -> Any:
    if isinstance(stored, str):
        return codec.decode_other(kind, stored)
    return np.frombuffer(stored[1], dtype=stored[0]).copy()


def _encoded(state: object) -> bytes:
    return msgspec.msgpack.encode(state, enc_hook=_encode_column)


def _squeezed(content: bytes) -> bytes:
    # Only the runs of zeros are worth squeezing, and looking for nothing else is far quicker.
    squeeze = zlib.compressobj(1, strategy=zlib.Z_RLE)
    return squeeze.compress(content) + squeeze.flush()


def pack(state: object) -> bytes:
    """A value that holds numpy columns, as compressed bytes."""
    return _squeezed(_encoded(state))


class Packing:
    """`pack` of a large value as it stands now, compressed on another core while the days go on."""

    def __init__(self, state: object) -> None:
        content, self._done = _encoded(state), list[bytes]()
        self._thread = Thread(target=lambda: self._done.append(_squeezed(content)))
        self._thread.start()

    def __bytes__(self) -> bytes:
        self._thread.join()
        return self._done[0]


def unpack(packed: bytes, kind: type[_StateT]) -> _StateT:
    return msgspec.msgpack.decode(zlib.decompress(packed), type=kind, dec_hook=_decode_column)


def freeze(checkpoint: Checkpoint, entry: int) -> tuple[CheckpointListing, Packing]:
    parents = tuple(_fingerprint(lineage) for version in checkpoint.markets for lineage in version.lineages)
    families = tuple(sorted(checkpoint.families))
    return CheckpointListing(checkpoint.day, entry, families, parents), Packing(checkpoint)


def save(store: Store, listing: CheckpointListing, state: SupportsBytes) -> None:
    """Store a checkpoint whose days are all in the ledger, unless another run has stored it already."""
    first = listing.day.toordinal() * _A_DAY
    with suppress(ConflictError, DamagedEventError):
        store.save_snapshot(listing.name, 1, "checkpoint.1", msgspec.msgpack.encode(bytes(state)))
        latest = next(store.read_snapshots(_CATALOGUE, lte=first + _A_DAY - 1), None)
        version = max(first, latest.originator_version + 1 if latest else 0)
        store.save_snapshot(_CATALOGUE, version, "listing.1", codec.to_msgpack(listing))


def latest(inputs: Inputs, families: Collection[str], plan: MarketPlan, by: date) -> Checkpoint | None:
    """The latest snapshot up to a day that these inputs would have produced too.

    Launches that were run apart, as jobs or shards, have snapshots of their own. Those of one day are joined.
    """
    differs_from = cache(inputs.differs_from)

    def is_still_true(listing: CheckpointListing) -> bool:
        return listing.day < differs_from(listing.entry) and _same_securities(inputs, listing)

    for day, of_the_day in groupby(listings(inputs.store, by), key=lambda listing: listing.day):
        wanted = {family for family in families if inputs.launches[family].day <= day}
        wanted |= {_fingerprint(lineage) for lineage in plan.needed_at(day)}
        candidates = sorted(of_the_day, key=lambda listing: -len(wanted & listing.contents))
        if not wanted <= set().union(*(listing.contents for listing in candidates)):
            continue
        joined = Checkpoint(day, [], {})
        for listing in candidates:
            is_of_use = not wanted.isdisjoint(listing.contents) and is_still_true(listing)
            if is_of_use and (part := thaw(inputs.store, listing)) and _join(joined, part):
                wanted -= listing.contents
                if not wanted:
                    return joined
    return None


def _join(whole: Checkpoint, part: Checkpoint) -> bool:
    """Add another snapshot of the same close, unless a market that both have differs between them."""
    markets = {_history(version): version for version in whole.markets}
    pairs = [(version, markets.get(_history(version))) for version in part.markets]
    if any(twin and _bare(twin) != _bare(version) for version, twin in pairs):
        return False
    for version, twin in pairs:
        if twin is None:
            whole.markets.append(version)
            continue
        for lineage, parent in zip(version.lineages, version.state.parents, strict=True):
            if lineage not in twin.lineages:
                twin.lineages.append(lineage)
                twin.state.parents.append(parent)
    whole.families |= part.families
    return True


def _history(version: MarketVersion) -> str:
    """What tells one market from another: its edition, or the fork that made it."""
    lineage = version.lineages[0]
    return _fingerprint(lineage if lineage.source else lineage.edition)


def _bare(version: MarketVersion) -> object:
    """What can differ between two right snapshots of a market: its numbering, and its series' faults."""
    market = version.state.market
    registers = market.lines, market.companies, market.currencies, market.countries
    return [register.ids for register in registers], market.faults


def frozen_state(store: Store, listing: CheckpointListing) -> bytes | None:
    with suppress(*UNUSABLE):
        for envelope in store.read_snapshots(listing.name):
            return msgspec.msgpack.decode(envelope.stamp.body, type=bytes)
    return None


def thaw(store: Store, listing: CheckpointListing) -> Checkpoint | None:
    with suppress(*UNUSABLE):
        return unpack(frozen_state(store, listing) or b"", Checkpoint)
    return None


def _same_securities(inputs: Inputs, listing: CheckpointListing) -> bool:
    """Whether no later entry gave the checkpoint securities that these inputs do not know."""
    if listing.entry <= inputs.entry:
        return True
    last = inputs.store.read(streams.SECURITIES, desc=True, limit=1)
    return not last or last[0].stamp.entry <= inputs.entry


def listings(store: Store, by: date = date.max) -> Iterator[CheckpointListing]:
    """The listings of the checkpoints up to a day, the latest first."""
    last, read = (by.toordinal() + 1) * _A_DAY - 1, codec.msgpack_reader(CheckpointListing)
    with suppress(*UNUSABLE):
        while page := list(store.read_snapshots(_CATALOGUE, lte=last, limit=_PAGE)):
            yield from (read(envelope.stamp.body) for envelope in page)
            last = page[-1].originator_version - 1
