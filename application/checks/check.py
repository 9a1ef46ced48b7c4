"""`check`: the findings of a period, ranked by their impact on the indices that are launched."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import pairwise

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import InputError, nearest
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.securities import securities_meant
from ..calculation.inputs import Inputs
from ..calculation.replay import Replay
from .findings import Finding, Findings, acknowledgements
from .impact import rounded_bp
from .index_findings import index_findings, published_warnings
from .scan import Scan, finding_kinds
from .trials import with_tried_cures
from .weighing import Weighing

_A_YEAR = timedelta(days=366)
_WORTH_A_JUMP = timedelta(days=30)
"""Loading a checkpoint costs roughly as much as replaying a few weeks."""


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
    """The findings raised in a period. With `holding`, those that hold a day of it, whenever raised."""
    if start and end and start > end:
        raise InputError(f"The period starts on {start}, after its end on {end}. Swap the dates.")
    if kind is not None and kind not in (kinds := finding_kinds()):
        raise InputError(
            f"No finding is of the kind {kind}.{nearest(kind, kinds)} The kinds are {', '.join(kinds)}."
        )
    inputs, first, last = Inputs(known.store), start or date.min, end or date.max
    scan, reasons, hold_bp = Scan(inputs, first), acknowledgements(inputs), inputs.desk.controls.hold_bp
    subjects = _subjects_named(known, inputs, scan.findings, security, start, end) if security else None

    def is_wanted(finding: Finding) -> bool:
        return (
            (holding or first <= finding.date)
            and finding.date <= last
            and (subjects is None or any(_concerns(finding, each) for each in subjects))
            and kind in (None, finding.kind)
            and (acknowledged or finding.reason_given(reasons) is None)
        )

    wanted = [finding for finding in (scan.remembered if holding else scan.findings) if is_wanted(finding)]
    found, left_out = [], 0
    for finding in filter(is_wanted, weighed(known, inputs, wanted, first, last if holding else date.max)):
        if (reason := finding.reason_given(reasons)) is not None:
            finding = attrs.evolve(finding, acknowledged=reason, holds="")
        would_hold = not inputs.launches and finding.impact_bp >= hold_bp and reason is None
        if holding and not (finding.holds or would_hold):
            continue
        if everything or finding.can_matter(finding.impact_bp, hold_bp):
            found.append(finding)
        else:
            left_out += 1
    return Findings(with_tried_cures(inputs, found), left_out)


def weighed(
    known: KnownLedger, inputs: Inputs, findings: Sequence[Finding], first: date, last: date
) -> list[Finding]:
    """These findings and the indices' own, each with its largest impacts on the days from first to last."""
    by_id = {finding.id: finding for finding in findings}
    replay = _Replaying(known, inputs, findings, first)
    published = ((each.date, each) for _, each in index_findings(published_warnings(known, first)))
    for day, found in (*published, *replay.findings(last)):
        if first <= day <= last:
            so_far = by_id.get(found.id, found)
            impacts = {index: max(bp, so_far.impacts.get(index, 0)) for index, bp in found.impacts.items()}
            held = {*so_far.holds.split(";"), *found.holds.split(";")} - {""}
            by_id[found.id] = so_far.weighed(so_far.impacts | impacts, held, so_far.seat or found.seat)
    return [
        attrs.evolve(each, impact_bp=max(each.impact_bp, rounded_bp(each.market_bp)))
        if each.date >= replay.unweighed_from
        else each
        for each in by_id.values()
    ]


def _subjects_named(
    known: KnownLedger,
    inputs: Inputs,
    findings: Sequence[Finding],
    name: str,
    start: date | None,
    end: date | None,
) -> list[str]:
    """The ids of the securities that a user named, or else the country, currency, pair or index as given."""
    codes = {code for row in inputs.securities.values() for code in (row.country, row.currency)}
    is_other = any(finding.security == name and finding.about != "security" for finding in findings)
    if name not in inputs.securities and (
        is_other or name in known.indices or codes.issuperset(name.split("/"))
    ):
        return [name]
    return securities_meant(known, name, start, end)


def _concerns(finding: Finding, subject: str) -> bool:
    return subject == finding.security or any(subject in each.errors for each in finding.exposures)


class _Replaying:
    """A replay of every launch over the days that some findings bear on, and those not yet published."""

    def __init__(self, known: KnownLedger, inputs: Inputs, findings: Sequence[Finding], first: date) -> None:
        self._inputs, self._first = inputs, first
        self._weighing = Weighing(findings, inputs.desk.controls.hold_bp)
        self._spans = [(each.day, each.until or each.day) for found in findings for each in found.exposures]
        ceased = {fact.index for fact in inputs.cessations}
        for family in inputs.launches.keys() - ceased:
            published = known.last_day(family) or inputs.launches[family].day
            if published < (inputs.last_priced_day or published):
                self._spans.append((index_days.shift(published, 1), date.max))
        self.unweighed_from = date.max if inputs.launches else date.min
        """From this day some index has no weights, and the whole market's stand in."""

    def findings(self, through: date) -> Iterator[tuple[date, Finding]]:
        """Each finding as it is weighed on each day, with that day."""
        inputs, weighing = self._inputs, self._weighing
        if not (self._spans and inputs.launches and inputs.last_priced_day):
            return
        launched = max(launch.day for launch in inputs.launches.values())
        spans = [span for span in inputs.spans if span[1] >= launched]
        gaps = (before for (_, before), (after, _) in pairwise(spans) if after - before > _A_YEAR)
        end = min(next(gaps, date.max), inputs.last_priced_day)
        replay: Replay | None = None
        for start, until in sorted(self._spans):
            eve = min(index_days.shift(max(start, self._first), -1), end)
            last = min(index_days.shift(min(until, through, end), 1), end)
            if replay is None or (eve - replay.closed > _WORTH_A_JUMP and eve < last):
                resumed = Replay(inputs, inputs.launches, eve, isolate=True)
                replay = resumed if replay is None or resumed.closed > replay.closed else replay
            while replay.closed < last:
                day = replay.next_day
                weighing.before_open(replay)
                yield from ((day, finding) for _, finding in weighing.at_open(replay, replay.open()))
                yield from ((day, finding) for _, finding in weighing.at_close(replay, replay.close()))
            self.unweighed_from = min((self.unweighed_from, *(day for day, _ in replay.stopped.values())))
        if replay is not None and replay.closed >= end:
            yield from weighing.after_the_end(replay)
