"""Runs resume from checkpoints, so a forged one would become tomorrow's level. Compare them with a replay."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

import numpy as np

from groundrules.domain.market.securities import Market
from groundrules.storage.store import Store
from ..calculation.checkpoints import Checkpoint, CheckpointListing, catalogue
from ..calculation.replay import Replay
from .log import JournalSummary


class CheckpointComparison:
    """Compares each stored checkpoint with a replay as that passes its day, and notes the wrong ones."""

    def __init__(self, store: Store, journal: JournalSummary) -> None:
        self._saved, self._journal = catalogue(store), journal
        self._by_day: dict[date, list[CheckpointListing]] = defaultdict(list)
        for listing in self._saved.listings():
            self._by_day[listing.day].append(listing)
        self.compared: set[CheckpointListing] = set()
        self.wrong: list[date] = []

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Compare nothing meanwhile, as when a replay goes through superseded days."""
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
            if (stored := self._saved.read(listing, Checkpoint)) is not None:
                self.compared.add(listing)
                if not _same(stored, replay):
                    self.wrong.append(listing.day)


def _same(stored: Checkpoint, replay: Replay) -> bool:
    """Whether they agree in what a level is made of. The rest shows in later decisions."""
    replayed = {
        key: (version.state.market, parent)
        for version in replay.markets.versions
        for key, parent in zip(version.keys, version.state.parents, strict=True)
    }
    try:
        for version in stored.markets:
            for key, parent in zip(version.keys, version.state.parents, strict=True):
                if key not in replayed:
                    continue
                kept, (market, due) = version.state.market, replayed[key]
                tables: list[tuple[object, object, tuple[str, ...]]] = [
                    (kept, market, ("price", "shares", "free_float", "suspended")),
                    (parent, due, ("shares", "investability", "universes")),
                ]
                for family, state in stored.families.items():
                    if family in replay.aggregates and replay.view(family).parent is due:
                        portfolio = replay.aggregates[family].state.portfolio
                        if state.portfolio.accounts != portfolio.accounts:
                            return False
                        tables.append((state.portfolio, portfolio, ("group", "capping")))
                if not _same_columns(kept, market, tables):
                    return False
    except (IndexError, ValueError):
        return False
    return True


def _same_columns(
    stored: Market, replayed: Market, tables: list[tuple[object, object, tuple[str, ...]]]
) -> bool:
    # Securities recorded at different times take their numbers in a different order.
    numbers = np.array([replayed.lines.number.get(line, -1) for line in stored.lines.ids], np.intp)
    there = np.flatnonzero(numbers >= 0)
    return all(
        np.array_equal(getattr(kept, name)[there], getattr(due, name)[numbers[there]], equal_nan=True)
        for kept, due, columns in tables
        for name in columns
    )
