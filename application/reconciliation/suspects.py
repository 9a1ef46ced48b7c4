"""Which constituents could be behind a day from which their levels and ours stay apart."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from groundrules.domain.facts import Fact
from groundrules.domain.wording import listed
from groundrules.projections.audit.explain_day import explain_day
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.queries import facts_between

_MOST_NAMED = 5
_NEAR = 0.1
"""A judgement: how near to the gap, as a part of it, a line's contribution must be to make it a suspect."""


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
    titles = [fact.title()[0] for security in by_weight for fact in facts[security]]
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


def _facts(known: KnownLedger, span: Sequence[date], lines: Mapping[str, _Move]) -> dict[str, list[Fact]]:
    """The span's facts, by the constituent that each is about."""
    found: dict[str, list[Fact]] = defaultdict(list)
    for fact in facts_between(known, span[0], span[-1]):
        if held := [security for security in known.directory.securities_of(fact) if security in lines]:
            found[held[0]].append(fact)
    return found


def _suspects(parting: Parting, moves: Mapping[str, _Move], facts: Mapping[str, list[Fact]]) -> list[str]:
    """The lines that could account for the gap, the likeliest first.

    A missed action or a wrong close shows as a move of ours in the direction of the gap. The best suspect
    is the one whose return, once the gap is taken out of it, comes down the furthest towards the index's.
    One that does not come at least halfway is no suspect, since on any day some line comes a little way.
    """
    gap, is_level = parting.ours - parting.theirs, parting.series == "level"

    def improvement(security: str) -> float:
        _, own, weight = moves[security]
        if not is_level or not weight:
            return 0.0
        excess = own - parting.theirs
        left = abs(excess - gap / weight)
        return abs(excess) - left if left < abs(excess) / 2 else 0.0

    likely = sorted((each for each in moves if improvement(each) > 0), key=improvement, reverse=True)
    # An ordinary dividend or a new count of shares may part the returns, but hardly the levels.
    eventful = (each for each, its in facts.items() if not (is_level and all(fact.ROUTINE for fact in its)))
    with_facts = sorted(eventful, key=lambda security: -moves[security].weight)
    # If they have kept a stale price, the gap is that line's whole contribution.
    stale = (each for each in moves if is_level and abs(moves[each].contribution - gap) < abs(gap) * _NEAR)
    return list(dict.fromkeys([*likely[:3], *with_facts[:2], *stale]))[:_MOST_NAMED]
