"""`check`: the findings of a period, ranked by their impact on the indices that are launched."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import pairwise

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import InputError, NotFoundError, nearest
from groundrules.projections.read_model.as_known import KnownLedger
from ..calculation.inputs import Inputs
from ..calculation.replay import Replay
from .evidence.doubts import Doubt
from .findings import Finding, Findings, acknowledgements, can_matter
from .holds import Impact, Scales
from .scan import Scan, finding_kinds

_A_YEAR = timedelta(days=366)


def check(
    known: KnownLedger,
    start: date | None = None,
    end: date | None = None,
    security: str | None = None,
    acknowledged: bool = False,
    *,
    kind: str | None = None,
    holding: bool = False,
    everything: bool = False,
) -> Findings:
    """With `holding`, those that hold an index on a day of the period, whenever they were raised."""
    if start and end and start > end:
        raise InputError(f"The period starts on {start}, after its end on {end}. Swap the dates.")
    if kind is not None and kind not in (kinds := finding_kinds()):
        raise InputError(
            f"No finding is of the kind {kind}.{nearest(kind, kinds)} The kinds are {', '.join(kinds)}."
        )
    inputs, first, last = Inputs(known.store), start or date.min, end or date.max
    doubts, reasons, hold_bp = (
        Scan(inputs, first).doubts,
        acknowledgements(inputs),
        inputs.desk.controls.hold_bp,
    )
    if security and security not in inputs.securities:
        security = known.directory.security_named(security, last) or security
    if security and not any(_concerns(doubt, security) for doubt in doubts):
        codes = {code for row in inputs.securities.values() for code in (row.country, row.currency)}
        if security not in (ids := known.security_ids()) and not codes.issuperset(security.split("/")):
            raise NotFoundError(f"{security} is not a security on record.{nearest(security, ids)}")
    doubts = [
        doubt
        for doubt in doubts
        if (holding or first <= doubt.date)
        and doubt.date <= last
        and (security is None or _concerns(doubt, security))
        and kind in (None, doubt.kind)
        and (acknowledged or doubt.acknowledged(reasons) is None)
    ]
    impacts: dict[str, dict[str, float]] = defaultdict(dict)
    weighing = _Weighing(inputs, doubts, first)
    for doubt, _, day, by_index in weighing.impacts(last if holding else date.max):
        if first <= day and (day <= last or not holding):
            largest = impacts[doubt.id]
            largest |= {index: max(bp, largest.get(index, 0)) for index, bp in by_index.items()}
    found, left_out = [], 0
    for doubt in doubts:
        finding = Finding.of(doubt, impacts[doubt.id], hold_bp, doubt.acknowledged(reasons))
        if doubt.date >= weighing.unweighed_from:
            finding = attrs.evolve(finding, impact_bp=max(finding.impact_bp, float(f"{doubt.market_bp:.6g}")))
        if holding and not (
            finding.holds
            or (not inputs.launches and finding.impact_bp >= hold_bp and finding.acknowledged is None)
        ):
            continue
        if everything or can_matter(doubt, finding.impact_bp, hold_bp):
            found.append(finding)
        else:
            left_out += 1
    return Findings(found, left_out)


def _concerns(doubt: Doubt, security: str) -> bool:
    return security == doubt.subject or any(security in stake.errors for stake in doubt.stakes)


class _Weighing:
    """A replay of every launch over the days that some doubts bear on."""

    def __init__(self, inputs: Inputs, doubts: Sequence[Doubt], first: date) -> None:
        self._inputs, self._doubts, self._first = inputs, [doubt for doubt in doubts if doubt.stakes], first
        self.unweighed_from = date.max if inputs.launches else date.min
        """From this day some index has no weights, and the whole market's stand in."""

    def impacts(self, through: date) -> Iterator[Impact]:
        inputs, scales = self._inputs, Scales(self._doubts)
        if not (self._doubts and inputs.launches and inputs.last_priced_day):
            return
        launched = max(launch.day for launch in inputs.launches.values())
        gaps = (before for before, after in pairwise(inputs.input_days(launched)) if after - before > _A_YEAR)
        end = min(next(gaps, date.max), inputs.last_priced_day)
        first = max(self._first, min(stake.day for doubt in self._doubts for stake in doubt.stakes))
        last = min(max(doubt.last_day for doubt in self._doubts), through, end)
        replay = Replay(inputs, inputs.launches, min(index_days.shift(first, -1), end), isolate=True)
        while replay.closed < min(index_days.shift(last, 1), end):
            scales.before_open(replay)
            replay.open()
            yield from scales.after_open(replay)
            replay.close()
        if replay.closed >= end:
            yield from scales.after_the_end(replay)
        self.unweighed_from = min((day for day, _ in replay.stopped.values()), default=date.max)
