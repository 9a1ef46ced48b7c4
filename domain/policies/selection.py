"""Who gets the seats at a launch or a review."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import accumulate, compress

import attrs
import numpy as np

from ..arrays import Flags, Numbers
from ..exact_arithmetic import at_least
from ..rulebook import measures
from ..rulebook.groups import NO_GROUP
from ..rulebook.model import Selection
from ..seating.candidates import Ranking
from ..seating.seats import SeatChanges
from .registry import Policies


@attrs.define
class GroupChoice:
    """One group's ranking, and who is chosen from it. `clauses` are for units that a special rule decided."""

    order: list[int]
    seats: int
    chosen: list[int]
    words: str
    """What it took to be chosen."""
    clauses: dict[int, str] = attrs.Factory(dict)


@attrs.define
class Outcome:
    """What a selection gives: the group in which each unit has a seat, and how each group chose."""

    seat: Numbers
    by_group: list[GroupChoice]
    emerging: list[int]
    """The ranking of emerging-market units outside their groups' seats, if the rulebook has such places."""


SELECTIONS = Policies[Callable[[Selection, list[int], Ranking, Flags], GroupChoice]]("selection")
_RESERVE = ("reserve", "reserve_clause")
_RANK_BY = ("rank_by", "ascending")


def review_field(seating: SeatChanges, left_out: Flags | None = None) -> Flags:
    """The units that a review ranks. A suspended outsider is not one, unless all that is eligible is held."""
    field: Flags = seating.units.group != NO_GROUP
    if seating.rulebook.selection.policy != "all":
        field &= (seating.seats.seat != NO_GROUP) | ~seating.units.suspended
    return field if left_out is None else field & ~left_out


def select(seating: SeatChanges, ranking: Ranking) -> Outcome:
    """Apply the rulebook's selection policy to each group's ranking. It changes no seat."""
    policy, units = seating.rulebook.selection, seating.units
    seated, rivals = seating.seats.seat != NO_GROUP, review_field(seating, ranking.left_out)
    seat, choices = np.full(len(units), NO_GROUP), []
    for group in range(len(seating.groups)):
        choices.append(
            SELECTIONS[policy.policy](policy, ranking.order(rivals & (units.group == group)), ranking, seated)
        )
        seat[choices[-1].chosen] = group
    emerging = []
    if policy.total:
        emerging = ranking.order(rivals & units.emerging & (seat == NO_GROUP))
        placed = emerging[: max(0, policy.total - int((seat != NO_GROUP).sum()))]
        seat[placed] = units.group[placed]
    return Outcome(seat, choices, emerging)


def draw_reserve(policy: Selection, choices: Sequence[GroupChoice], seat: Numbers) -> list[int]:
    """Each group's highest-ranked units that have no seat."""
    if not policy.reserve:
        return []
    rests = (
        [unit for unit in c.order[: c.seats + policy.reserve] if seat[unit] == NO_GROUP] for c in choices
    )
    return [unit for rest in rests for unit in rest[: policy.reserve]]


@SELECTIONS.add("all")
def _all(_: Selection, order: list[int], __: Ranking, ___: Flags) -> GroupChoice:
    return GroupChoice(order, len(order), order, "all that is eligible is held")


@SELECTIONS.add("largest", ("seats",), ("total", "emerging_clause", *_RESERVE, *_RANK_BY))
def _largest(policy: Selection, order: list[int], _: Ranking, __: Flags) -> GroupChoice:
    seats = policy.seats or 0
    words = _largest_get_seats(seats)
    if policy.rank_by:
        best = "lowest" if policy.ascending else "highest"
        words = f"the {seats} with the {best} {measures.named(policy.rank_by)} get a seat"
    return GroupChoice(order, seats, order[:seats], words)


def _largest_get_seats(seats: int) -> str:
    return "the largest gets the seat" if seats == 1 else f"the largest {seats} get a seat"


@SELECTIONS.add(
    "buffered", ("seats", "join_rank", "stay_rank"), ("leave_clause", "balance_clause", *_RESERVE, *_RANK_BY)
)
def _buffered(policy: Selection, order: list[int], ranking: Ranking, seated: Flags) -> GroupChoice:
    seats, join_rank, stay_rank = policy.seats or 0, policy.join_rank or 0, policy.stay_rank or 0
    within = ranking.within(stay_rank, order)
    staying = [unit for unit in within if seated[unit]]
    joining = [unit for unit in ranking.within(join_rank, order) if not seated[unit]]
    kept = staying[: seats - len(joining)]
    qualified = {*kept, *joining}
    making_up = [unit for unit in order[:seats] if unit not in qualified][: seats - len(qualified)]
    outside = order[len(within) :]
    clauses = dict.fromkeys(compress(outside, seated[outside].tolist()), policy.leave_clause or policy.clause)
    clauses |= dict.fromkeys(staying[len(kept) :] + making_up, policy.balance_clause or policy.clause)
    words = (
        f"an outsider joins at {join_rank} or better, a constituent stays at {stay_rank} or better, "
        f"and rank then brings the number to {seats}"
    )
    return GroupChoice(order, seats, kept + joining + making_up, words, clauses)


@SELECTIONS.add("coverage", ("seats", "coverage", "steps"), _RESERVE)
def _coverage(policy: Selection, order: list[int], ranking: Ranking, _: Flags) -> GroupChoice:
    caps, coverage = ranking.caps[order].tolist(), policy.coverage or 0
    wanted = math.fsum(caps) * coverage
    needed = next(
        (count for count, sum_ in enumerate(accumulate(caps), 1) if at_least(sum_, wanted)), len(caps)
    )
    seats = next((step.seats for step in policy.steps if needed <= step.up_to), policy.seats or 0)
    words = f"{needed} reach {coverage * 100:g}% of the group's full cap, so {_largest_get_seats(seats)}"
    return GroupChoice(order, seats, order[:seats], words)
