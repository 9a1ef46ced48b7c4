"""Runs resume from checkpoints, so a forged one would become tomorrow's level. Compare them with a replay."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

import numpy as np

from groundrules.storage.store import Store
from ..calculation.checkpoints import Checkpoint, CheckpointListing, listings, thaw
from ..calculation.replay import Replay
from .log import JournalSummary


class CheckpointComparison:
    def __init__(self, store: Store, journal: JournalSummary) -> None:
        self._store, self._journal = store, journal
        self._by_day: dict[date, list[CheckpointListing]] = defaultdict(list)
        for listing in listings(store):
            self._by_day[listing.day].append(listing)
        self.compared: set[CheckpointListing] = set()
        self.wrong: list[date] = []

    @contextmanager
    def paused(self) -> Iterator[None]:
        kept, self._by_day = self._by_day, {}
        try:
            yield
        finally:
            self._by_day = kept

    def compare(self, replay: Replay) -> None:
        """Compare the close just made with each checkpoint of it that rests on the same inputs."""
        for listing in self._by_day.get(replay.closed, ()):
            differs_from = self._journal.differs_from(listing.entry, replay.inputs.entry)
            if listing.entry > self._journal.last or listing.day >= differs_from:
                continue
            if (stored := thaw(self._store, listing)) is not None:
                self.compared.add(listing)
                if not _same(stored, replay):
                    self.wrong.append(listing.day)


def _same(stored: Checkpoint, replay: Replay) -> bool:
    """Whether they agree in what a level is made of. The rest shows in later decisions."""
    market = replay.trading_day.market
    parents = {parent.policy: parent for parent in replay.trading_day.state.parents}
    portfolios = [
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
        *((kept, due, ("group", "capping")) for kept, due in portfolios),
    ]
    # Securities recorded at different times take their numbers in a different order.
    ids = stored.market_state.market.lines.ids
    numbers = np.array([market.lines.number.get(line, -1) for line in ids], np.intp)
    there = np.flatnonzero(numbers >= 0)
    try:
        return all(kept.accounts == due.accounts for kept, due in portfolios) and all(
            np.array_equal(getattr(kept, name)[there], getattr(due, name)[numbers[there]], equal_nan=True)
            for kept, due, columns in tables
            for name in columns
        )
    except IndexError:
        return False
