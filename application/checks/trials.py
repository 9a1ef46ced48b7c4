"""Tries each cure that a detector suggests, so that only those that work are offered.

A cure works if, with it applied in memory, the finding is gone, no other has appeared, and the line's closes
are explained about as well as by the best of the others. A form with blanks cannot be tried, and stays.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import InputError
from groundrules.domain.facts import CashPayment, Dividend
from groundrules.domain.messages import Cure
from ..calculation.inputs import Inputs
from .cured_inputs import CuredInputs, ReadDay, fact_near
from .evidence import cures
from .evidence.surprise import market_move
from .findings import Finding
from .scan import Scan

_MOST_TRIED = 50
"""Cures are tried for this many findings at once, the largest first. The others offer only their forms."""
_DAYS_FOLLOWED = 3
"""For how many index days after its last change a cure is followed. The next close is what tests it."""
_DAYS_MISDATED = 10
"""How many index days from a dividend that seems to be missing a misdated one is looked for."""
_AS_GOOD, _CLEARLY_BETTER = 6.0, 4.0
"""Differences of misfit. One close that is two usual moves out adds 4, and chance does that now and then."""
_WORTH_A_JUMP = timedelta(days=400)
"""Snapshots of a long history are a year apart, so over a shorter gap it is as quick to read on."""
_NO_OBJECTION = ("shares-undo-split", "ambiguous-security")
"""Findings that a right cure can bring. A vendor's count from before a split undoes it once the split is on
record, and after two lines swap tickers a fact is ambiguous under either name."""
_UNKNOWN = (
    " No cure that was tried fits the figures, so the cause is unknown. Look up the exchange's closes and "
    "the company's notices of those days."
)


class _Trial(NamedTuple):
    """A cure, and the inputs that it would give."""

    cure: Cure
    inputs: CuredInputs
    moves_a_fact: bool


class _Outcome(NamedTuple):
    findings: list[Finding]
    misfits: dict[date, float]
    """For each day on which the finding's line has a close, the square of its move in usual moves."""


def with_tried_cures(inputs: Inputs, findings: Sequence[Finding]) -> list[Finding]:
    """These findings, each offering only the cures that work, the best first."""
    read: ReadDay = lru_cache(maxsize=64)(inputs.day)
    by_size = sorted(findings, key=lambda finding: (not finding.holds, -finding.impact_bp))
    offered = [each.offering([c for c in each.cures if not cures.is_complete(c)]) for each in by_size]
    planned = []
    for place, finding in enumerate(by_size[:_MOST_TRIED]):
        by_size[place] = finding = _with_nearby_payments(read, finding)
        if trials := list(_trials(inputs, read, finding)):
            days = [index_days.on_or_after(finding.date), *(d for t in trials for d in t.inputs.days_changed)]
            eve, last = index_days.shift(min(days), -1), index_days.shift(max(days), _DAYS_FOLLOWED)
            planned.append((eve, last, place, trials))
    scan, read_to = None, date.min
    for eve, last, place, trials in sorted(planned, key=lambda plan: plan[:3]):
        if scan is None or eve - read_to > _WORTH_A_JUMP:
            scan = Scan(inputs, eve, eve)
        deque(scan.read(read_to := eve), maxlen=0)
        unchanged = CuredInputs(inputs, read, None, eve)
        offered[place] = _judged(by_size[place], scan, unchanged, trials, eve, last)
    return offered


def _with_nearby_payments(read: ReadDay, finding: Finding) -> Finding:
    """A dividend that seems to be missing may be on record under another date. Moving it is tried first."""
    if finding.kind != "unrecorded-dividend":
        return finding
    first, last = (index_days.shift(finding.date, days) for days in (-_DAYS_MISDATED, _DAYS_MISDATED))
    facts = (fact for day in index_days.index_days(first, last) for fact in read(day).facts)
    payments = (fact for fact in facts if isinstance(fact, CashPayment) and fact.security == finding.security)
    moved = (cures.date_event(cures.fields_of(fact), finding.date) for fact in payments)
    return attrs.evolve(finding, cures=(*moved, *finding.cures))


def _trials(inputs: Inputs, read: ReadDay, finding: Finding) -> Iterator[_Trial]:
    """The finding's complete cures and, for an action that it doubts, that action a day earlier or later."""
    own = [cure for cure in finding.cures if cures.is_complete(cure)]
    offered = [cure.arguments for cure in own]
    moved = [cure for cure in _moved_by_a_day(inputs, read, finding) if cure.arguments not in offered]
    for cure in (*moved, *own):
        try:
            yield _Trial(cure, CuredInputs(inputs, read, cure, finding.date), cure in moved)
        except InputError:
            continue


def _moved_by_a_day(inputs: Inputs, read: ReadDay, finding: Finding) -> Iterator[Cure]:
    fact = fact_near(read, finding.facts[0], finding.date) if len(finding.facts) == 1 else None
    if fact is not None and (fact.MOVES_PRICE or isinstance(fact, Dividend)):
        for day in (index_days.shift(fact.day, -1), index_days.shift(fact.day, 1)):
            if day <= (inputs.last_priced_day or date.min):
                yield cures.date_event(cures.fields_of(fact), day)


def _judged(
    finding: Finding, scan: Scan, unchanged: CuredInputs, trials: list[_Trial], eve: date, last: date
) -> Finding:
    """The finding with the cures that work. `scan` has been read up to `eve`, before any of them applies."""
    # A notice is about a fact that cannot apply or is unconfirmed, and no close is there to be explained.
    has_closes = finding.about == "security" and not finding.is_notice
    usual = scan.usual_move(finding.security) if has_closes else None
    before = _outcome(scan.branch(unchanged), last, finding.security, usual)
    working: list[tuple[float, _Trial]] = []
    for trial in trials:
        cured = trial.inputs
        start = Scan(cured, eve, eve) if cured.changes_a_description else scan.branch(cured)
        after = _outcome(start, last, finding.security, usual)
        if _is_cleared(finding, trial.cure, before.findings, after.findings):
            working.append((sum(after.misfits.get(day, each) for day, each in before.misfits.items()), trial))
    moved, kept = _best_fitting(working, sum(before.misfits.values()))
    # Forms keep the places that the detector gave them, and the cures that work fill the others.
    in_order = iter(kept)
    own = [
        next(in_order) if cure in kept else cure
        for cure in finding.cures
        if cure in kept or not cures.is_complete(cure)
    ]
    # A form for a row is no use beside a cure that has filled that row in.
    own = [cure for cure in own if cure in kept or not any(_is_form_of(cure, each) for each in kept)]
    is_a_guess = not finding.is_notice and finding.kind not in _NO_OBJECTION
    if is_a_guess and not (moved or kept) and any(map(cures.is_complete, finding.cures[:1])):
        finding = attrs.evolve(finding, cause=finding.cause + _UNKNOWN)
    return finding.offering([*moved, *own])


def _is_form_of(form: Cure, cure: Cure) -> bool:
    blank, filled = cures.rows_of(form), cures.rows_of(cure)
    return len(blank) == len(filled) == 1 and all(v in (None, filled[0].get(k)) for k, v in blank[0].items())


def _best_fitting(working: list[tuple[float, _Trial]], uncured: float) -> tuple[list[Cure], list[Cure]]:
    """Of the cures that clear a finding, each with its misfit, those that explain the closes well.

    The first list has those that move a fact by a day. Any action can be moved, so that is offered only
    where nothing else does as well. The second keeps the detector's order, unless the closes clearly
    prefer a later cure.
    """
    own = [(misfit, trial.cure) for misfit, trial in working if not trial.moves_a_fact]
    to_beat = min([uncured, *(misfit for misfit, _ in own)]) - _CLEARLY_BETTER
    moved = [(misfit, trial.cure) for misfit, trial in working if trial.moves_a_fact and misfit < to_beat]
    best = min([uncured, *(misfit for misfit, _ in (*own, *moved))])
    own.sort(key=lambda each: each[0] > best + _CLEARLY_BETTER)
    return [cure for _, cure in moved], [cure for misfit, cure in own if misfit <= best + _AS_GOOD]


def _outcome(scan: Scan, last: date, security: str, usual: float | None) -> _Outcome:
    misfits = {}
    for day in scan.read(last):
        if usual and day.closed[line := day.market.lines.number[security]]:
            misfits[day.date] = ((day.total_move(line) - market_move(day, line)) / usual) ** 2
    return _Outcome(scan.remembered, misfits)


def _is_cleared(finding: Finding, cure: Cure, before: list[Finding], after: list[Finding]) -> bool:
    """Whether the finding is gone, and no other has come that was not there without the cure."""
    others = {(each.date, each.security) for each in before if each.key != finding.key}
    # A line's new ticker brings its closes to light, and with them any split that came on the same day.
    allowed = (
        (*_NO_OBJECTION, "unrecorded-split") if cure.arguments.get("kind") == "rename" else _NO_OBJECTION
    )
    for each in after:
        is_new = (each.date, each.security) not in others and each.kind not in allowed
        if each.key == finding.key or (is_new and each.security == finding.security):
            return False
        # A whole day's true closes bring their own news, which says nothing against recording them.
        is_news = finding.about != "security" and each.about == "security"
        if is_new and not is_news and each.can_matter(each.market_bp, 1):
            return False
    return True
