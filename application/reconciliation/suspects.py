"""Which constituents could be behind a day from which their levels and ours stay apart."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from groundrules.domain.wording import listed
from groundrules.projections.audit.explain_day import explain_day
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.queries import facts_between

_MOST_NAMED = 5


class Parting(NamedTuple):
    """Our return and theirs over the same index days, which are several where their file has a gap."""

    days: Sequence[date]
    series: str
    ours: float
    theirs: float


def investigate(known: KnownLedger, index: str, parting: Parting) -> tuple[str | None, list[str]]:
    """The likeliest suspect, and sentences on all of them, our largest moves and our facts."""
    moves, sentences = _moves(known, index, parting.days), []
    facts = _facts(known, parting.days, moves)
    suspects = _suspects(parting, moves, facts)
    largest = sorted(moves, key=lambda security: -abs(moves[security].contribution))[:_MOST_NAMED]
    for label, securities in (("Suspects", suspects), ("Our largest moves", largest)):
        told = [
            f"{s} ({moves[s].own_return:+.1%}, {moves[s].contribution * 1e4:+,.1f} bp)" for s in securities
        ]
        sentences += [f"{label}: {', '.join(told)}."] if told else []
    by_weight = sorted(facts, key=lambda security: -moves[security].weight)
    titles = [title for security in by_weight for title in facts[security]]
    return next(iter(suspects), None), [*sentences, f"Our facts: {listed(titles, _MOST_NAMED) or 'none'}."]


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


def _suspects(parting: Parting, moves: Mapping[str, _Move], facts: Mapping[str, list[str]]) -> list[str]:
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
