"""Snapshots of the whole calculation at a close, so that one more day costs the same after ten years.

They are no part of the record. One that is damaged, out of date or from other rules is passed over.
"""

from __future__ import annotations

import zlib
from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import date
from hashlib import sha256
from typing import Any, TypeVar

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


def pack(state: object) -> bytes:
    """A value that holds numpy columns, as compressed bytes."""
    # Only the runs of zeros are worth squeezing, and looking for nothing else is far quicker.
    squeeze = zlib.compressobj(1, strategy=zlib.Z_RLE)
    return squeeze.compress(msgspec.msgpack.encode(state, enc_hook=_encode_column)) + squeeze.flush()


def unpack(packed: bytes, kind: type[_StateT]) -> _StateT:
    return msgspec.msgpack.decode(zlib.decompress(packed), type=kind, dec_hook=_decode_column)


def freeze(checkpoint: Checkpoint, entry: int) -> tuple[CheckpointListing, bytes]:
    parents = tuple(_fingerprint(lineage) for version in checkpoint.markets for lineage in version.lineages)
    families = tuple(sorted(checkpoint.families))
    return CheckpointListing(checkpoint.day, entry, families, parents), pack(checkpoint)


def save(store: Store, listing: CheckpointListing, state: bytes) -> None:
    """Store a checkpoint whose days are all in the ledger, unless another run has stored it already."""
    first = listing.day.toordinal() * _A_DAY
    with suppress(ConflictError, DamagedEventError):
        store.save_snapshot(listing.name, 1, "checkpoint.1", msgspec.msgpack.encode(state))
        latest = next(store.read_snapshots(_CATALOGUE, lte=first + _A_DAY - 1), None)
        version = max(first, latest.originator_version + 1 if latest else 0)
        store.save_snapshot(_CATALOGUE, version, "listing.1", codec.to_msgpack(listing))


def latest(inputs: Inputs, families: Collection[str], plan: MarketPlan, by: date) -> Checkpoint | None:
    """The latest snapshot up to a day that these inputs would have produced too."""
    differs_from: dict[int, date] = {}
    for listing in listings(inputs.store, by):
        launched = {family for family in families if inputs.launches[family].day <= listing.day}
        wanted = {_fingerprint(lineage) for lineage in plan.needed_at(listing.day)}
        if launched <= set(listing.families) and wanted <= set(listing.parents):
            if listing.entry not in differs_from:
                differs_from[listing.entry] = inputs.differs_from(listing.entry)
            still_true = listing.day < differs_from[listing.entry] and _same_securities(inputs, listing)
            if still_true and (checkpoint := thaw(inputs.store, listing)) is not None:
                return checkpoint
    return None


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
