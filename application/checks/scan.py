"""Runs every check over the market's days, from the latest snapshot on. It knows nothing of indices.

A doubt's stakes rest only on the days up to theirs, so a scan day by day and one in bulk agree.
"""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date, timedelta

import attrs
import numpy as np

from groundrules.domain import index_days
from groundrules.domain.wording import listed
from ..calculation import checkpoints
from ..calculation.inputs import Inputs
from . import saved_scans
from .detectors import DETECTORS
from .evidence import cures
from .evidence.doubts import Doubt, joined
from .evidence.market_day import Detector, MarketDay
from .impact import Holdings, Indices
from .market_watch import MarketWatch
from .saved_scans import Stretch

_DAYS_A_SNAPSHOT, _DAYS_WORTH_A_SNAPSHOT = 260, 5
_REMEMBERED = timedelta(days=45)
_LONGEST_GAP_WALKED = 15
_MANY = 20


class Scan:
    """The doubts that bear on the days from `since`, found by reading the input up to `through`."""

    def __init__(
        self, inputs: Inputs, since: date = date.min, through: date = date.max, *, as_due: bool = False
    ) -> None:
        """With `as_due`, `through` is read even if no close has come for it, and kept as `last_day`."""
        self._inputs, self._unsaved = inputs, list[tuple[Stretch, bytes]]()
        self.last_day: MarketDay | None = None
        self._doubts: dict[str, Doubt] = {}
        self._since = since
        if not inputs.securities:
            return
        by = index_days.shift(through, -1) if as_due else through
        self._saved, self._state, self._doubts = saved_scans.resume(inputs, since, by)
        memories = self._state.memories
        self._detectors = [
            checkpoints.unpack(memories[kind.__name__], kind) if memories else kind() for kind in DETECTORS
        ]
        self._stretch: dict[str, Doubt] = {}
        with np.errstate(all="ignore"):
            self._read(through, through if as_due else inputs.last_priced_day or date.min)

    @property
    def doubts(self) -> list[Doubt]:
        """By date, then id."""
        kept = (doubt for doubt in self._doubts.values() if not doubt.is_answered)
        return sorted(
            (doubt for doubt in kept if max(doubt.date, doubt.last_day) >= self._since),
            key=lambda doubt: (doubt.date, doubt.id),
        )

    def keep(self) -> None:
        """Save the work for the next command. With a draft, call it only once that is committed."""
        for snapshot in self._unsaved:
            saved_scans.save(self._inputs.store, *snapshot)
        self._unsaved = []

    def _read(self, through: date, last_due: date) -> None:
        inputs, state, priced = self._inputs, self._state, 0
        watch = MarketWatch(state.watch, inputs)
        last_priced = inputs.last_priced_day or date.min
        # The last days are the likeliest to be added to or corrected, so the snapshot stays behind them.
        closing = (
            index_days.shift(last_priced, -_DAYS_WORTH_A_SNAPSHOT) if inputs.last_priced_day else date.max
        )
        for today in self._days(through, last_due):
            day = watch.step(inputs.day(today), state.earlier, is_due=today <= last_due)
            for detector in self._detectors:
                if found := list(detector.look(day)):
                    self._note(day, detector, found)
            watch.learn(day)
            self.last_day = day
            if day.closed_today.any():
                priced += 1
                if (
                    priced >= (_DAYS_WORTH_A_SNAPSHOT if today >= closing else _DAYS_A_SNAPSHOT)
                    and today < last_priced
                ):
                    self._snapshot(today)
                    priced = 0

    def _days(self, through: date, last_due: date) -> Iterator[date]:
        """The days with any input, and after each the first few that should have had some."""
        days = [
            day
            for day in self._inputs.input_days(index_days.shift(self._saved, 1) if self._saved else date.min)
            if day <= through
        ]
        last = self._saved
        for day in (*days, None):
            end = min(last_due, through, index_days.shift(day, -1) if day else date.max)
            if last and last < end:
                yield from index_days.index_days(
                    index_days.shift(last, 1), min(end, index_days.shift(last, _LONGEST_GAP_WALKED))
                )
            if last := day:
                yield last

    def _note(self, day: MarketDay, detector: Detector, found: list[Doubt]) -> None:
        new = [doubt for doubt in found if doubt.date == day.date and doubt.id not in self._doubts]
        if detector.MANY_AT_ONCE and len(new) > _MANY:
            largest = sorted(new, key=lambda doubt: -_on_the_market(day, doubt))
            cause = (
                f"{len(new):,} securities {detector.MANY_AT_ONCE}. The largest: "
                f"{listed([doubt.subject for doubt in largest], 5)}. {largest[0].subject}: "
                f"{largest[0].cause}"
            )
            whole = joined(
                largest,
                cause,
                [cures.record_file("Record the right figures", "wrong file"), *largest[0].cures],
            )
            found = [*(doubt for doubt in found if doubt.date != day.date), whole]
        for doubt in found:
            doubt = attrs.evolve(doubt, market_bp=max(doubt.market_bp, _on_the_market(day, doubt)))
            self._doubts[doubt.id] = self._stretch[doubt.id] = self._state.earlier[doubt.id] = doubt

    def _snapshot(self, day: date) -> None:
        state = self._state
        for name in [name for name, doubt in state.earlier.items() if doubt.last_day < day - _REMEMBERED]:
            del state.earlier[name]
        state.memories = {type(detector).__name__: checkpoints.pack(detector) for detector in self._detectors}
        entry = self._inputs.entry + self._inputs.has_draft
        stretch = Stretch(self._saved, day, entry, checkpoints.pack(list(self._stretch.values())))
        self._unsaved.append((stretch, checkpoints.pack(state)))
        self._saved, self._stretch = day, {}


def _on_the_market(day: MarketDay, doubt: Doubt) -> float:
    """The impact of today's stakes on the whole market, weighted by investable value."""
    stakes = [stake for stake in doubt.stakes if stake.day == day.date]
    if not stakes:
        return 0.0
    before, after = (Holdings(values, np.zeros(len(values), np.intp)) for values in day.market_values)
    whole = Indices(day.market, (None,), before, after, day.currency)
    return max(float(whole.impact(stake, is_its_day=True)[0]) for stake in stakes)
