"""Replays that stand at a published close, for a look-ahead to go on from."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date

from groundrules.domain import index_days
from groundrules.domain.events.decisions import DayClosed, DayOpened, Decision
from groundrules.projections.index_state.holdings import FamilyHoldings
from groundrules.projections.read_model.as_known import KnownLedger
from ..calculation.checkpoints import Checkpoint, CheckpointListing
from ..calculation.inputs import Inputs
from ..calculation.replay import DAYS_WORTH_A_CHECKPOINT, Replay
from ..calculation.snapshots import Packing, unpack
from ..checks.scan import Scan


class Replays:
    """Makes the replays of one command, each from the nearest work that the command has done already."""

    def __init__(self) -> None:
        self._inputs: Inputs | None = None
        self._replay: Replay | None = None
        self._scan: Scan | None = None
        self._checkpoint: tuple[CheckpointListing, Packing] | None = None

    def take_over(self, replay: Replay, scan: Scan | None) -> None:
        """Keep the work that a run has finished with."""
        self._inputs, self._replay, self._scan = replay.inputs, replay, scan

    def inputs(self, known: KnownLedger, entry: int) -> Inputs:
        """The inputs at a journal entry. The latest are kept, since a large market is slow to decode."""
        if self._inputs is not None and self._inputs.entry == entry:
            return self._inputs
        inputs = Inputs(known.store, entry)
        if self._inputs is None or self._inputs.entry < entry:
            self._inputs = inputs
        return inputs

    def at(self, inputs: Inputs, families: Sequence[str], close: date) -> tuple[Replay, Scan | None]:
        """A replay of these launches at a close, for the caller to keep, and any scan that came with it."""
        replay = self._replay
        is_there = replay is not None and replay.inputs is inputs and replay.closed == close
        if replay and is_there and set(families) <= replay.aggregates.keys() and not replay.stopped:
            self._replay = None
            for family in replay.aggregates.keys() - families:
                replay.drop(family)
            return replay, self._scan
        start = self._own_checkpoint(inputs, families, close) or close
        replay = Replay(inputs, families, start, isolate=True)
        is_far = index_days.shift(replay.closed, DAYS_WORTH_A_CHECKPOINT) <= close
        replay.advance_to(close)
        # A restatement voids the ledger's checkpoints, and each of its days would start from before it.
        if is_far and not inputs.has_draft and not replay.stopped:
            self._checkpoint = replay.checkpoint()
        return replay, None

    def _own_checkpoint(self, inputs: Inputs, families: Sequence[str], close: date) -> Checkpoint | None:
        if self._checkpoint is None or inputs.has_draft:
            return None
        listing, state = self._checkpoint
        is_of_use = listing.entry == inputs.entry and listing.day <= close
        return unpack(bytes(state), Checkpoint) if is_of_use and set(families) <= listing.contents else None


def holdings_at_open(replay: Replay, family: str, made: Iterable[Decision]) -> FamilyHoldings:
    """A launch at the open of a day that was just closed with no new quotes, given that day's decisions."""
    figures = (each for each in made if isinstance(each, DayOpened | DayClosed))
    return FamilyHoldings().evolve_all((replay.holdings(family), *figures))
