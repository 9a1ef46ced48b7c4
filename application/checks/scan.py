"""Runs every detector over the market's days, from the latest snapshot on. It knows nothing of indices.

A detector sees no close of a later day, so a scan day by day and one in bulk raise the same findings.
"""

from __future__ import annotations

import pickle
from collections.abc import Iterator
from copy import copy
from datetime import date, timedelta

import attrs
import numpy as np

from groundrules.domain import index_days
from groundrules.domain.wording import listed
from ..calculation.inputs import Inputs
from ..calculation.snapshots import Packing, pack, unpack
from . import index_findings, saved_scans
from .detectors import DETECTORS
from .evidence import cures
from .evidence.market_day import Detector, MarketDay
from .findings import Exposure, Finding, combined
from .impact import WHOLE, Holdings, Indices
from .market_watch import MarketWatch
from .saved_scans import ScanState, Stretch

_DAYS_BETWEEN_SNAPSHOTS, _DAYS_BETWEEN_RECENT_SNAPSHOTS = 260, 5
_REMEMBERED = timedelta(days=70)
"""How long a finding is remembered after its last day. It covers the wait from a ranking to its review."""
_A_YEAR = timedelta(days=366)
_FAILED = "check-failed"
_MOST_LISTED_APART, _MOST_OF_A_MARKET = 20, 0.02
"""More new findings than both of these, from one detector on one day, are taken for one fault in a file."""


class Scan:
    """The findings that bear on the days from `since`, found by reading the input up to `through`."""

    def __init__(
        self, inputs: Inputs, since: date = date.min, through: date = date.max, *, as_due: bool = False
    ) -> None:
        """With `as_due`, `through` is read even if no close has come for it, and kept as `last_day`."""
        self._inputs, self._since = inputs, since
        self._unsaved: list[tuple[Stretch, Packing]] = []
        self._since_snapshot: dict[str, Finding] = {}
        self._unpriced_before = date.min
        self.last_day: MarketDay | None = None
        by = index_days.shift(through, -1) if as_due else through
        self._saved, self._state, self._findings = saved_scans.resume(inputs, since, by)
        self._read_to = self._saved
        self._detectors = _remembered(self._state)
        if inputs.securities:
            self._read_and_snapshot(through, through if as_due else None)

    @property
    def findings(self) -> list[Finding]:
        """The findings that bear on the days from `since`, by date and then id."""
        return [each for each in self.remembered if max(each.date, each.last_day) >= self._since]

    @property
    def remembered(self) -> list[Finding]:
        """Those findings, and the ones of the weeks before, which may have decided a review's ranking."""
        standing = (finding for finding in self._findings.values() if not finding.is_answered)
        return sorted(standing, key=lambda finding: (finding.date, finding.id))

    def keep(self) -> None:
        """Save the work for the next command. With a draft, call it only once that is committed."""
        for stretch, state in self._unsaved:
            saved_scans.save(self._inputs.store, stretch, bytes(state))
        self._unsaved = []

    def usual_move(self, security: str) -> float | None:
        """The usual size of a line's daily move, as far as it has been read. None if it is not yet known."""
        watch = self._state.watch
        line = watch.market_state.market.lines.number.get(security)
        return None if line is None or line >= len(watch.habits.variance) else watch.habits.usual_move(line)

    def branch(self, inputs: Inputs) -> Scan:
        """A copy that can `read` on through other inputs, which differ only on days still to be read."""
        branch = copy(self)
        branch._inputs, branch._since_snapshot, branch._unsaved = inputs, {}, []
        # Pickling is the quickest deep copy of these, and the bytes never leave this function.
        watch, branch._detectors = pickle.loads(pickle.dumps((self._state.watch, self._detectors)))
        branch._state = ScanState(watch, {}, dict(self._state.earlier))
        branch._findings = dict(self._state.earlier)
        return branch

    def read(self, through: date, last_due: date | None = None) -> Iterator[MarketDay]:
        """Read on up to a day, giving each day once the detectors have seen it."""
        inputs, last_due = self._inputs, last_due or self._inputs.last_priced_day or date.min
        watch = MarketWatch(self._state.watch, inputs)
        of_facts = [detector for detector in self._detectors if not detector.READS_CLOSES_ONLY]
        for today in self._days(through, last_due):
            with np.errstate(all="ignore"):
                read = inputs.day(today)
                is_due = today <= last_due and (bool(read.closes) or self._is_followed(today))
                day = watch.step(read, self._state.earlier, is_due=is_due)
                self._forget(today)
                for detector in self._detectors if day.is_due or read.closes else of_facts:
                    try:
                        if found := list(detector.look(day)):
                            self._note(day, detector, found)
                    except (ArithmeticError, LookupError, ValueError) as error:
                        self._note(day, detector, [_failure(today, detector, error)])
                watch.learn(day)
            self.last_day, self._read_to = day, today
            yield day

    def _read_and_snapshot(self, through: date, last_due: date | None) -> None:
        last_priced, priced = self._inputs.last_priced_day, 0
        # The last days are the likeliest to be added to or corrected, so the snapshot stays behind them.
        recent = index_days.shift(last_priced, -_DAYS_BETWEEN_RECENT_SNAPSHOTS) if last_priced else date.max
        for day in self.read(through, last_due):
            if day.closed_today.any():
                priced += 1
                wanted = _DAYS_BETWEEN_RECENT_SNAPSHOTS if day.date >= recent else _DAYS_BETWEEN_SNAPSHOTS
                if priced >= wanted and day.date < (last_priced or date.min):
                    self._snapshot(day.date)
                    priced = 0

    def _days(self, through: date, last_due: date) -> Iterator[date]:
        """The days with any input, and those in the year after each that should have had some."""
        last = self._read_to
        days = self._inputs.input_days(index_days.shift(last, 1) if last else date.min)
        for day in (*(day for day in days if day <= through), None):
            end = min(last_due, through, index_days.shift(day, -1) if day else date.max)
            if last and last < end:
                yield from index_days.index_days(index_days.shift(last, 1), min(end, last + _A_YEAR))
            if last := day:
                yield last

    def _is_followed(self, day: date) -> bool:
        """Whether closes come again within a year. If not, the next ones are strays, and no day is due."""
        inputs, last = self._inputs, day + _A_YEAR
        if last > (inputs.last_priced_day or date.min):
            return True
        for each in index_days.index_days(max(day, self._unpriced_before), last):
            self._unpriced_before = each
            if inputs.day(each).closes:
                return True
        return False

    def _forget(self, day: date) -> None:
        earlier = self._state.earlier
        if day.weekday() == 0:
            for name in [name for name, finding in earlier.items() if finding.last_day < day - _REMEMBERED]:
                del earlier[name]

    def _note(self, day: MarketDay, detector: Detector, found: list[Finding]) -> None:
        """File a detector's findings, as one if they are very many."""
        new = [finding for finding in found if finding.date == day.date and finding.key not in self._findings]
        if detector.MANY_AT_ONCE and len(new) > max(_MOST_LISTED_APART, len(day.closed) * _MOST_OF_A_MARKET):
            largest = sorted(new, key=lambda finding: -_on_the_market(day, finding))
            cause = (
                f"{len(new):,} securities {detector.MANY_AT_ONCE}. The largest: "
                f"{listed([finding.security for finding in largest], 5)}. {largest[0].security}: "
                f"{largest[0].cause}"
            )
            whole = combined(largest, cause, [cures.record_file("Record the right figures", "wrong file")])
            found = [*(each for each in found if each.date != day.date or each.key in self._findings), whole]
        for finding in found:
            finding = attrs.evolve(finding, market_bp=max(finding.market_bp, _on_the_market(day, finding)))
            key = finding.key
            self._findings[key] = self._since_snapshot[key] = self._state.earlier[key] = finding

    def _snapshot(self, day: date) -> None:
        state = self._state
        state.memories = {type(detector).__name__: pack(detector) for detector in self._detectors}
        entry = self._inputs.entry + self._inputs.has_draft
        stretch = Stretch(self._saved, day, entry, pack(list(self._since_snapshot.values())))
        self._unsaved.append((stretch, Packing(state)))
        self._saved, self._since_snapshot = day, {}


def _remembered(state: ScanState) -> list[Detector]:
    return [unpack(state.memories[kind.__name__], kind) if state.memories else kind() for kind in DETECTORS]


def finding_kinds() -> list[str]:
    """Every kind of finding, in alphabetical order."""
    return sorted(
        {_FAILED, *index_findings.KINDS, *(kind for detector in DETECTORS for kind in detector.KINDS)}
    )


def _failure(day: date, detector: Detector, error: Exception) -> Finding:
    """A check that breaks on odd figures must neither stop a run nor let its day through the gate."""
    name = type(detector).__name__
    cause = f"The check {name} could not read this day ({error!r}). Look at its input yourself."
    cure, exposure = (
        cures.record_file("Record the right figures", "wrong figures"),
        Exposure(day, "unknown", {}),
    )
    return Finding.of(day, "", _FAILED, name, cause, [cure], exposure, is_notice=True)


def _on_the_market(day: MarketDay, finding: Finding) -> float:
    """The impact of today's exposures on the whole market, weighted by investable value."""
    exposures = [exposure for exposure in finding.exposures if exposure.day == day.date]
    if not exposures:
        return 0.0
    before, after = (Holdings(values, np.zeros(len(values), np.intp)) for values in day.market_values)
    whole = Indices(day.market, np.array([[WHOLE]]), before, after, day.currency)
    impacts = (whole.impact(exposure, is_its_day=True) for exposure in exposures)
    return max((float(each[0]) for each in impacts if each is not None), default=0.0)
