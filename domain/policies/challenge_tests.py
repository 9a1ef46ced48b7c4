"""The tests that an outsider must pass to take a seat between reviews."""

import math
from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from ..arrays import where
from ..events.decisions import Evidence
from ..exact_arithmetic import above
from ..rulebook.groups import NO_GROUP
from ..rulebook.model import Challenger
from ..seating.candidates import Ranking
from ..seating.seats import SeatChanges
from .registry import Policies


class Claim(NamedTuple):
    """An outsider's ground for challenging today."""

    unit: int
    cause: str
    role: str
    """What the challenger is, in words."""
    from_group: int = NO_GROUP
    """The group of the constituent that it bought, or was spun off from."""
    share_terms: bool = False
    ranked_at: date | None = None


Verdict = tuple[bool, Evidence]
TESTS = Policies[Callable[[SeatChanges, Challenger, Claim, Ranking, int], Verdict]]("challengers")


def _with_constituents(seating: SeatChanges, claim: Claim, ranking: Ranking, group: int) -> list[int]:
    flags = seating.seats.seat == group
    flags[claim.unit] = True
    return ranking.order(flags)


@TESTS.add("same-group")
def _same_group(seating: SeatChanges, _: Challenger, claim: Claim, __: Ranking, group: int) -> Verdict:
    words = f"{seating.units.name(claim.unit)}, {claim.role}, is in {seating.groups.names[group]}."
    return group == claim.from_group, Evidence(summary=words)


@TESTS.add("share-terms")
def _share_terms(seating: SeatChanges, _: Challenger, claim: Claim, __: Ranking, ___: int) -> Verdict:
    paid = "paid in shares" if claim.share_terms else "paid no shares"
    return claim.share_terms, Evidence(summary=f"{seating.units.name(claim.unit)}, {claim.role}, {paid}.")


@TESTS.add("rank-among-eligible", needed=("rank",))
@TESTS.add("rank-among-constituents", needed=("rank",))
def _rank(seating: SeatChanges, rule: Challenger, claim: Claim, ranking: Ranking, group: int) -> Verdict:
    if rule.test == "rank-among-eligible":
        rivals = (seating.seats.seat == group) | (seating.outsiders() & (seating.units.group == group))
        order, among = ranking.order(rivals), "all eligible"
    else:
        order, among = _with_constituents(seating, claim, ranking, group), "the constituents and itself"
    rank, needed = order.index(claim.unit) + 1, rule.rank or 0
    words = (
        f"{seating.units.name(claim.unit)}, {claim.role}, ranked {rank} among {among} in "
        f"{seating.groups.names[group]}, and needed {needed} or better."
    )
    return rank <= needed, ranking.evidence(words, order, (rank - 2, rank - 1, rank, needed - 1))


@TESTS.add("larger-than-smallest")
def _larger(seating: SeatChanges, _: Challenger, claim: Claim, ranking: Ranking, group: int) -> Verdict:
    order = _with_constituents(seating, claim, ranking, group)
    passed = order[-1] != claim.unit or len(order) == 1
    words = (
        f"{seating.units.name(claim.unit)}, {claim.role}, was {'' if passed else 'not '}larger than "
        f"the smallest constituent of {seating.groups.names[group]}."
    )
    return passed, seating.around(ranking, words, order, claim.unit, order[-1])


@TESTS.add("share-of-group", needed=("share",))
def _share(seating: SeatChanges, rule: Challenger, claim: Claim, ranking: Ranking, group: int) -> Verdict:
    order, share = _with_constituents(seating, claim, ranking, group), rule.share or 0
    total = math.fsum(ranking.caps[where(seating.seats.seat == group)])
    words = (
        f"{seating.units.name(claim.unit)}, {claim.role}, needed a full cap above {share * 100:g}% of the "
        f"USD {total:,.0f} of the constituents of {seating.groups.names[group]}."
    )
    return bool(above(ranking.caps[claim.unit], total * share)), seating.around(
        ranking, words, order, claim.unit
    )
