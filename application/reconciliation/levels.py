"""Their levels beside ours: the days on which the two daily returns part, and what could be behind each."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from groundrules.domain import index_days
from groundrules.domain.errors import InputError, Problem
from groundrules.domain.wording import counted, figure, listed
from groundrules.projections.audit.explain_day import explain_day
from groundrules.projections.audit.provenance import facts_between
from groundrules.projections.index_state import history
from groundrules.projections.index_state.moments import When, moment_of
from groundrules.projections.read_model.as_known import KnownLedger
from .results import Discrepancy, Reconciliation, largest_first
from .scales import NOISE
from .theirs import Figure, TheirFigures, TheirLevel

_SERIES = ("level", "total_return", "net_return")
_MOST_DAYS_INVESTIGATED = 100
_LONGEST_GAP_INVESTIGATED = 10
_MOST_NAMED = 5


class _Parting(NamedTuple):
    """Two returns over the same span, which is longer than a day where their file has a gap."""

    since: date
    day: date
    series: str
    ours: float
    theirs: float

    @property
    def basis_points(self) -> float:
        return abs(self.theirs - self.ours) * 1e4


def compare_levels(
    known: KnownLedger, index: str, theirs: TheirFigures, at: When | None, tolerance_bp: float
) -> Reconciliation:
    last = None if at is None else moment_of(known, index, at).day
    ours, by_day = {row.date: row for row in history.levels(known, [index], end=last)}, _by_day(theirs.levels)
    partings: dict[date, _Parting] = {}
    sentences, days = [], set[date]()
    for series in _SERIES:
        shared = [
            (day, getattr(ours[day], series), given[series])
            for day, given in sorted(by_day.items())
            if day in ours and getattr(ours[day], series) and series in given and given[series].value > 0
        ]
        if len(shared) > 1:
            days.update(day for day, _, _ in shared)
            # A day on which the levels part is one row, though the total returns part with them.
            partings = {each.day: each for each in _partings(series, shared, tolerance_bp)} | partings
            (first, start, their_start), (day, end, their_end) = shared[0], shared[-1]
            drift = (their_end.value / their_start.value / (end / start) - 1) * 1e4
            sentences.append(
                f"From {first} to {day}, their {series.replace('_', ' ')} is {drift:+,.2f} bp against ours."
            )
    if not days:
        span = f"from {min(ours)} to {max(ours)}" if ours else "on no day"
        raise InputError(
            f"{theirs.source} has levels from {min(by_day)} to {max(by_day)}, and {index} {span}. "
            "A return needs two days that both have."
        )
    ranked = sorted(partings.values(), key=lambda each: -each.basis_points)
    rows = [
        _discrepancy(known, index, each, investigate=place < _MOST_DAYS_INVESTIGATED)
        for place, each in enumerate(ranked)
    ]
    beyond = f"by more than {figure(tolerance_bp)} bp, beyond their rounding"
    sentences = [
        f"{index} beside {theirs.source}, on the {len(days):,} days that both have.",
        *sentences,
        f"The daily returns part on {counted(len(rows), 'day') if rows else 'no day'} {beyond}.",
    ]
    unmatched = [str(day) for day in sorted(by_day) if min(days) < day < max(days) and day not in ours]
    warnings = (
        (f"Their levels of {listed(unmatched, _MOST_NAMED)} are of no index day.",) if unmatched else ()
    )
    return Reconciliation(
        index,
        "levels",
        max(days),
        tolerance_bp,
        not rows,
        largest_first(rows),
        tuple(sentences),
        (),
        warnings,
    )


def _by_day(levels: Sequence[TheirLevel]) -> dict[date, Mapping[str, Figure]]:
    first: dict[date, TheirLevel] = {}
    problems = [
        Problem(row.place, f"{row.day} has another level in row {first[row.day].place.row}. Keep one.")
        for row in levels
        if first.setdefault(row.day, row).figures != row.figures
    ]
    if problems:
        raise InputError(problems)
    return {day: row.figures for day, row in first.items()}


def _partings(
    series: str, shared: Sequence[tuple[date, float, Figure]], tolerance_bp: float
) -> Iterator[_Parting]:
    for (since, start, their_start), (day, end, their_end) in pairwise(shared):
        parting = _Parting(since, day, series, end / start - 1, their_end.value / their_start.value - 1)
        rounding = sum(each.step / 2 / each.value for each in (their_start, their_end)) * (1 + parting.theirs)
        if parting.basis_points > tolerance_bp + (rounding + NOISE) * 1e4:
            yield parting


def _discrepancy(known: KnownLedger, index: str, parting: _Parting, *, investigate: bool) -> Discrepancy:
    since, day, series, ours, theirs = parting
    span = list(index_days.index_days(index_days.shift(since, 1), day))
    words = [f"Since {since} our {series.replace('_', ' ')} moved {ours:+.4%}, and theirs {theirs:+.4%}."]
    suspects: list[str] = []
    if investigate and len(span) <= _LONGEST_GAP_INVESTIGATED:
        moves = _moves(known, index, span)
        facts = _facts(known, span, moves)
        suspects = _suspects(parting, moves, facts)
        largest = sorted(moves, key=lambda security: -abs(moves[security].contribution))[:_MOST_NAMED]
        for label, securities in (("Suspects", suspects), ("Our largest moves", largest)):
            told = [
                f"{s} ({moves[s].own_return:+.1%}, {moves[s].contribution * 1e4:+,.1f} bp)"
                for s in securities
            ]
            words += [f"{label}: {', '.join(told)}."] if told else []
        by_weight = sorted(facts, key=lambda security: -moves[security].weight)
        titles = [title for security in by_weight for title in facts[security]]
        words.append(f"Our facts: {listed(titles, _MOST_NAMED) or 'none'}.")
    suspect = suspects[0] if suspects else None
    return Discrepancy(day, suspect, "level", ours, theirs, parting.basis_points, " ".join(words))


class _Move(NamedTuple):
    """A line over a span, in fractions: its part in the index's return, its own return, and its weight."""

    contribution: float = 0.0
    own_return: float = 0.0
    weight: float = 0.0


def _moves(known: KnownLedger, index: str, span: Sequence[date]) -> dict[str, _Move]:
    moves: dict[str, _Move] = defaultdict(_Move)
    for day in span:
        explained = explain_day(known, index, day)
        for row in explained.contributions:
            own = row.price_to * row.rate_to / (row.price_from * row.rate_from) - 1
            part, before = row.total / (explained.previous_level or 1), moves[row.security]
            weight = part / own if own else 0.0
            moves[row.security] = _Move(
                before.contribution + part,
                (1 + before.own_return) * (1 + own) - 1,
                max(before.weight, weight),
            )
        for step in explained.steps:
            moves.setdefault(step.security, _Move())
    return dict(moves)


def _facts(known: KnownLedger, span: Sequence[date], lines: Mapping[str, _Move]) -> dict[str, list[str]]:
    """The titles of the span's facts, by the constituent that each is about."""
    titles: dict[str, list[str]] = defaultdict(list)
    for fact in facts_between(known, span[0], span[-1]):
        if held := [security for security in known.directory.securities_of(fact) if security in lines]:
            titles[held[0]].append(fact.title()[0])
    return titles


def _suspects(parting: _Parting, moves: Mapping[str, _Move], facts: Mapping[str, list[str]]) -> list[str]:
    """The lines that could account for the gap, the likeliest first.

    A missed action or a wrong close shows as a move of ours in the direction of the gap. The best suspect
    is the one whose return, once the gap is taken out of it, comes down the furthest towards the index's.
    """
    gap = parting.ours - parting.theirs

    def improvement(security: str) -> float:
        _, own, weight = moves[security]
        if parting.series != "level" or not weight:
            return 0.0
        excess = own - parting.theirs
        return abs(excess) - abs(excess - gap / weight)

    likely = sorted(
        (security for security in moves if improvement(security) > 0), key=improvement, reverse=True
    )
    with_facts = sorted(facts, key=lambda security: -moves[security].weight)
    # Failing those, the gap is nearest to one line's whole contribution.
    nearest = sorted(moves, key=lambda security: abs(moves[security].contribution - gap))[:1]
    return list(
        dict.fromkeys([*likely[:3], *with_facts[:2], *(nearest if parting.series == "level" else ())])
    )[:_MOST_NAMED]
