"""The day's third step: each vacancy goes to the best-placed outsider."""

from __future__ import annotations

import numpy as np

from ..arrays import Flags
from ..events.decisions import Reason
from ..rulebook.groups import NO_GROUP
from ..seating.seats import SeatChanges

_RIVALS_SHOWN = 4


def note_who_waits(contest: SeatChanges) -> None:
    """A break in eligibility makes a unit wait until the next review."""
    seats, group = contest.seats, contest.units.group
    waiting = contest.rulebook.vacancies.waiting
    if waiting != "nobody":
        seats.steady_in[group != seats.steady_in if waiting == "new-to-group" else group == NO_GROUP] = (
            NO_GROUP
        )


def refill(contest: SeatChanges) -> None:
    units = contest.units
    for vacancy in contest.vacancies:
        name = contest.groups.names[vacancy.group]
        pool, among = contest.outsiders() & (units.group == vacancy.group), f"outsiders of {name}"
        if not pool.any() and contest.rulebook.selection.total:
            pool, among = (
                contest.outsiders() & units.emerging,
                f"emerging-market outsiders, as {name} had none",
            )
        if not pool.any():
            words = (
                f"Nothing can take the seat of {units.name(vacancy.unit)}. It lapses until the next review."
            )
            contest.warnings.append((vacancy.group, "vacancy", words))
            continue
        pool, preference = _preferred(contest, pool)
        ranking = units.ranking_days_before(vacancy.rule.ranked_days_before)
        order = ranking.order(pool)
        words = (
            f"{units.name(order[0])} took the seat of {units.name(vacancy.unit)}: it ranked first among "
            f"the {among}{preference}."
        )
        evidence = ranking.evidence(words, order, range(_RIVALS_SHOWN))
        contest.take_seat(
            order[0], int(units.group[order[0]]), Reason(vacancy.rule.fill_clause, vacancy.cause, evidence)
        )
        contest.cite(vacancy.unit, f"{units.name(order[0])} took the seat.")
    contest.vacancies.clear()


def _preferred(contest: SeatChanges, pool: Flags) -> tuple[Flags, str]:
    """The reserve list goes ahead of all others, and those who are waiting go behind."""
    on_reserve = np.zeros_like(pool)
    on_reserve[contest.seats.reserve] = True
    if (pool & on_reserve).any():
        return pool & on_reserve, " on the reserve list"
    steady = pool & (contest.seats.steady_in != NO_GROUP)
    if contest.rulebook.vacancies.waiting != "nobody" and steady.any():
        return steady, " that were not waiting for a review"
    return pool, ""
