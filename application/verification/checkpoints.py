"""Runs resume from checkpoints, so a forged one would become tomorrow's level. Compare them with a replay."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

import numpy as np

from groundrules.storage.store import Store
from ..calculation.checkpoints import Checkpoint, Listing, listings, thaw
from ..calculation.replay import Replay
from .log import Journal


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
            if (stored := thaw(self._store, listing)) is not None:
                self.compared.add(listing)
                if not _same(stored, replay):
                    self.wrong.append(listing.day)


def _same(stored: Checkpoint, replay: Replay) -> bool:
    """In what a level is made of. The rest has several right forms, and shows in later decisions."""
    market, parents = (
        replay.trading_day.market,
        {parent.policy: parent for parent in replay.trading_day.state.parents},
    )
    portfolio = [
        (state.portfolio, replay.aggregates[family].state.portfolio)
        for family, state in stored.families.items()
        if family in replay.aggregates
    ]
    tables: list[tuple[object, object, tuple[str, ...]]] = [
        (stored.market_state.market, market, ("price", "shares", "free_float", "suspended")),
        *(
            (parent, parents[parent.policy], ("shares", "investability", "universes"))
            for parent in stored.market_state.parents
            if parent.policy in parents
        ),
        *((kept, due, ("group", "capping")) for kept, due in portfolio),
    ]
    # Securities recorded at different times take their numbers in a different order.
    numbers = np.array(
        [market.lines.number.get(line, -1) for line in stored.market_state.market.lines.ids], np.intp
    )
    there = np.flatnonzero(numbers >= 0)
    try:
        return all(kept.accounts == due.accounts for kept, due in portfolio) and all(
            np.array_equal(getattr(kept, name)[there], getattr(due, name)[numbers[there]], equal_nan=True)
            for kept, due, columns in tables
            for name in columns
        )
    except IndexError:
        return False
