"""Runs every check over the market's days, from the latest snapshot on. It knows nothing of indices.

A finding's exposures rest only on the days up to theirs, so a scan day by day and one in bulk agree.
"""

from __future__ import annotations

from collections.abc import Iterator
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
from .findings import Exposure, Finding, combined, finding_id
from .impact import WHOLE, Holdings, Indices
from .market_watch import MarketWatch
from .saved_scans import Stretch

_DAYS_A_SNAPSHOT, _DAYS_WORTH_A_SNAPSHOT = 260, 5
_REMEMBERED, _A_YEAR = timedelta(days=45), timedelta(days=366)
_FAILED = "check-failed"
_MANY = 20


class Scan:
    """The findings that bear on the days from `since`, found by reading the input up to `through`."""

    def __init__(
        self, inputs: Inputs, since: date = date.min, through: date = date.max, *, as_due: bool = False
    ) -> None:
        """With `as_due`, `through` is read even if no close has come for it, and kept as `last_day`."""
        self._inputs, self._unsaved = inputs, list[tuple[Stretch, Packing]]()
        self.last_day: MarketDay | None = None
        self._findings: dict[str, Finding] = {}
        self._since, self._unpriced_before = since, date.min
        if not inputs.securities:
            return
        by = index_days.shift(through, -1) if as_due else through
        self._saved, self._state, self._findings = saved_scans.resume(inputs, since, by)
        memories = self._state.memories
        self._detectors = [
            unpack(memories[kind.__name__], kind) if memories else kind() for kind in DETECTORS
        ]
        self._stretch: dict[str, Finding] = {}
        with np.errstate(all="ignore"):
            self._read(through, through if as_due else inputs.last_priced_day or date.min)

    @property
    def findings(self) -> list[Finding]:
        """By date, then id."""
        findings = self._findings.values()
        kept = (
            finding
            for finding in findings
            if max(finding.date, finding.last_day) >= self._since and not finding.is_answered
        )
        return sorted(kept, key=lambda finding: (finding.date, finding.id))

    def keep(self) -> None:
        """Save the work for the next command. With a draft, call it only once that is committed."""
        for stretch, state in self._unsaved:
            saved_scans.save(self._inputs.store, stretch, bytes(state))
        self._unsaved = []

    def _read(self, through: date, last_due: date) -> None:
        inputs, state, priced = self._inputs, self._state, 0
        watch = MarketWatch(state.watch, inputs)
        of_facts = [detector for detector in self._detectors if not detector.READS_CLOSES_ONLY]
        last_priced = inputs.last_priced_day or date.min
        # The last days are the likeliest to be added to or corrected, so the snapshot stays behind them.
        closing = (
            index_days.shift(last_priced, -_DAYS_WORTH_A_SNAPSHOT) if inputs.last_priced_day else date.max
        )
        for today in self._days(through, last_due):
            read = inputs.day(today)
            day = watch.step(
                read,
                state.earlier,
                is_due=today <= last_due and (bool(read.closes) or self._is_followed(today)),
            )
            self._forget(today)
            for detector in self._detectors if day.is_due or read.closes else of_facts:
                try:
                    if found := list(detector.look(day)):
                        self._note(day, detector, found)
                except (ArithmeticError, LookupError, ValueError) as error:
                    self._note(day, detector, [_failure(today, detector, error)])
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
        """The days with any input, and those in the year after each that should have had some."""
        days = [
            day
            for day in self._inputs.input_days(index_days.shift(self._saved, 1) if self._saved else date.min)
            if day <= through
        ]
        last = self._saved
        for day in (*days, None):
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
        new = [finding for finding in found if finding.date == day.date and finding.key not in self._findings]
        if detector.MANY_AT_ONCE and len(new) > _MANY:
            largest = sorted(new, key=lambda finding: -_on_the_market(day, finding))
            cause = (
                f"{len(new):,} securities {detector.MANY_AT_ONCE}. The largest: "
                f"{listed([finding.security for finding in largest], 5)}. {largest[0].security}: "
                f"{largest[0].cause}"
            )
            whole = combined(
                largest,
                cause,
                [cures.record_file("Record the right figures", "wrong file"), *largest[0].cures],
            )
            found = [*(finding for finding in found if finding.date != day.date), whole]
        for finding in found:
            finding = attrs.evolve(finding, market_bp=max(finding.market_bp, _on_the_market(day, finding)))
            key = finding.key
            self._findings[key] = self._stretch[key] = self._state.earlier[key] = finding

    def _snapshot(self, day: date) -> None:
        state = self._state
        state.memories = {type(detector).__name__: pack(detector) for detector in self._detectors}
        entry = self._inputs.entry + self._inputs.has_draft
        stretch = Stretch(self._saved, day, entry, pack(list(self._stretch.values())))
        self._unsaved.append((stretch, Packing(state)))
        self._saved, self._stretch = day, {}


def finding_kinds() -> list[str]:
    return sorted(
        {_FAILED, *index_findings.KINDS, *(kind for detector in DETECTORS for kind in detector.KINDS)}
    )


def _failure(day: date, detector: Detector, error: Exception) -> Finding:
    """A check that breaks on odd figures must neither stop a run nor let its day through the gate."""
    name = type(detector).__name__
    cause = f"The check {name} could not read this day ({error!r}). Look at its input yourself."
    candidates = (cures.record_file("Record the right figures", "wrong figures"),)
    return Finding(
        finding_id(day, "", name),
        day,
        "",
        _FAILED,
        cause,
        candidates,
        (Exposure(day, "unknown", {}),),
        about="market",
        is_notice=True,
    )


def _on_the_market(day: MarketDay, finding: Finding) -> float:
    """The impact of today's exposures on the whole market, weighted by investable value."""
    exposures = [exposure for exposure in finding.exposures if exposure.day == day.date]
    if not exposures:
        return 0.0
    before, after = (Holdings(values, np.zeros(len(values), np.intp)) for values in day.market_values)
    whole = Indices(day.market, np.array([[WHOLE]]), before, after, day.currency)
    impacts = (whole.impact(exposure, is_its_day=True) for exposure in exposures)
    return max((float(each[0]) for each in impacts if each is not None), default=0.0)
