"""The tests that an outsider must pass to take a seat between reviews."""

import math
from collections.abc import Callable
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


class Trial(NamedTuple):
    """One challenger before its test, with the group that it would join."""

    seating: SeatChanges
    rule: Challenger
    claim: Claim
    ranking: Ranking
    group: int

    @property
    def who(self) -> str:
        """The start of a sentence, such as `ACME, a fast entry,`."""
        return f"{self.seating.units.name(self.claim.unit)}, {self.claim.role},"

    @property
    def group_name(self) -> str:
        """The name of the group that it would join."""
        return self.seating.groups.names[self.group]

    def among_constituents(self) -> list[int]:
        """The group's constituents and the challenger, best first."""
        flags = self.seating.seats.seat == self.group
        flags[self.claim.unit] = True
        return self.ranking.order(flags)


Verdict = tuple[bool, Evidence]
TESTS = Policies[Callable[[Trial], Verdict]]("challengers")


@TESTS.add("same-group")
def _same_group(trial: Trial) -> Verdict:
    return trial.group == trial.claim.from_group, Evidence(summary=f"{trial.who} is in {trial.group_name}.")


@TESTS.add("share-terms")
def _share_terms(trial: Trial) -> Verdict:
    paid = "paid in shares" if trial.claim.share_terms else "paid no shares"
    return trial.claim.share_terms, Evidence(summary=f"{trial.who} {paid}.")


@TESTS.add("rank-among-eligible", needed=("rank",))
@TESTS.add("rank-among-constituents", needed=("rank",))
def _within_rank(trial: Trial) -> Verdict:
    seating, rule, claim, ranking, group = trial
    if rule.test == "rank-among-eligible":
        rivals = (seating.seats.seat == group) | (seating.outsiders() & (seating.units.group == group))
        order, among = ranking.order(rivals), "all eligible"
    else:
        order, among = trial.among_constituents(), "the constituents and itself"
    rank, needed = order.index(claim.unit) + 1, rule.rank or 0
    words = f"{trial.who} ranked {rank} among {among} in {trial.group_name}, and needed {needed} or better."
    return rank <= needed, ranking.evidence(words, order, (rank - 2, rank - 1, rank, needed - 1))


@TESTS.add("larger-than-smallest")
def _larger_than_smallest(trial: Trial) -> Verdict:
    order = trial.among_constituents()
    passed = order[-1] != trial.claim.unit or len(order) == 1
    was = "was" if passed else "was not"
    words = f"{trial.who} {was} larger than the smallest constituent of {trial.group_name}."
    return passed, trial.ranking.around(words, order, trial.claim.unit, order[-1])


@TESTS.add("share-of-group", needed=("share",))
def _share_of_group(trial: Trial) -> Verdict:
    seating, rule, claim, ranking, group = trial
    order, share = trial.among_constituents(), rule.share or 0
    total = math.fsum(ranking.caps[where(seating.seats.seat == group)])
    words = (
        f"{trial.who} needed a full cap above {share * 100:g}% of the "
        f"USD {total:,.0f} of the constituents of {trial.group_name}."
    )
    return bool(above(ranking.caps[claim.unit], total * share)), ranking.around(words, order, claim.unit)
