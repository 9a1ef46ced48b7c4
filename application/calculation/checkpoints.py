"""Checkpoints: snapshots of the whole calculation, so that one more day costs the same after ten years."""

from __future__ import annotations

from collections.abc import Collection
from datetime import date
from itertools import groupby
from typing import SupportsBytes

import attrs

from groundrules.domain.index.aggregate import IndexState
from groundrules.domain.market.markets import MarketPlan, MarketVersion
from groundrules.storage import streams
from groundrules.storage.store import Store
from .inputs import Inputs
from .snapshots import RULES_VERSION, Catalogue, Packing, fingerprint


@attrs.define
class Checkpoint:
    """The markets and the indices at one close: all that a replay needs to go on from there."""

    day: date
    markets: list[MarketVersion]
    families: dict[str, IndexState]


@attrs.frozen
class CheckpointListing:
    """The launches and the parent series that a checkpoint holds."""

    day: date
    entry: int
    families: tuple[str, ...]
    parents: tuple[str, ...]
    """The fingerprint of each parent series."""

    @property
    def contents(self) -> frozenset[str]:
        """Its launches and parent series together, to compare with those that a replay needs."""
        return frozenset((*self.families, *self.parents))


def catalogue(store: Store) -> Catalogue[CheckpointListing]:
    """The checkpoints that these rules have saved in a ledger."""
    return Catalogue(store, f"checkpoints/{RULES_VERSION}", CheckpointListing)


def freeze(checkpoint: Checkpoint, entry: int) -> tuple[CheckpointListing, Packing]:
    """Copy a checkpoint's state as it is now, to be saved once its days are in the ledger."""
    parents = tuple(fingerprint(key) for version in checkpoint.markets for key in version.keys)
    families = tuple(sorted(checkpoint.families))
    return CheckpointListing(checkpoint.day, entry, families, parents), Packing(checkpoint)


def save(store: Store, listing: CheckpointListing, state: SupportsBytes) -> None:
    """Store a checkpoint whose days are all in the ledger."""
    catalogue(store).save(listing, bytes(state))


def latest(inputs: Inputs, families: Collection[str], plan: MarketPlan, by: date) -> Checkpoint | None:
    """The latest checkpoint up to a day that these inputs would have produced too.

    Launches that were run apart, as jobs or shards, have their own, and those of one day are joined.
    """
    saved = catalogue(inputs.store)

    def is_still_true(listing: CheckpointListing) -> bool:
        return listing.day < inputs.differs_from(listing.entry) and _same_securities(inputs, listing)

    for day, of_the_day in groupby(saved.listings(by), key=lambda listing: listing.day):
        wanted = {family for family in families if inputs.launches[family].day <= day}
        wanted |= {fingerprint(key) for key in plan.needed_at(day)}
        candidates = sorted(of_the_day, key=lambda listing: -len(wanted & listing.contents))
        if not wanted <= set().union(*(listing.contents for listing in candidates)):
            continue
        joined = Checkpoint(day, [], {})
        for listing in candidates:
            is_of_use = not wanted.isdisjoint(listing.contents) and is_still_true(listing)
            if is_of_use and (part := saved.read(listing, Checkpoint)) and _join(joined, part):
                wanted -= listing.contents
                if not wanted:
                    return joined
    return None


def _join(whole: Checkpoint, part: Checkpoint) -> bool:
    """Add another snapshot of the same close, unless a market that both have differs between them."""
    markets = {_origin(version): version for version in whole.markets}
    pairs = [(version, markets.get(_origin(version))) for version in part.markets]
    if any(twin and _numbering_and_faults(twin) != _numbering_and_faults(version) for version, twin in pairs):
        return False
    for version, twin in pairs:
        if twin is None:
            whole.markets.append(version)
            continue
        for key, parent in zip(version.keys, version.state.parents, strict=True):
            if key not in twin.keys:
                twin.keys.append(key)
                twin.state.parents.append(parent)
    whole.families |= part.families
    return True


def _origin(version: MarketVersion) -> str:
    """What tells one market from another: its edition, or the fork that made it."""
    key = version.keys[0]
    return fingerprint(key if key.source else key.edition)


def _numbering_and_faults(version: MarketVersion) -> object:
    """What can differ between two right snapshots of a market: its numbering, and its series' faults."""
    market = version.state.market
    registers = market.lines, market.companies, market.currencies, market.countries
    return [register.ids for register in registers], market.faults


def _same_securities(inputs: Inputs, listing: CheckpointListing) -> bool:
    """Whether no later entry gave the checkpoint securities that these inputs do not know."""
    if listing.entry <= inputs.entry:
        return True
    last = inputs.store.read(streams.SECURITIES, desc=True, limit=1)
    return not last or last[0].stamp.entry <= inputs.entry
