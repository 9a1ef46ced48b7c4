"""The day's third step: each vacancy goes to the best-placed outsider."""

from __future__ import annotations

import numpy as np

from ..arrays import Flags
from ..events.decisions import Reason
from ..rulebook.groups import NO_GROUP
from ..seating.seats import Caution, SeatChanges

# How much of the ranking the evidence keeps: the winner and three rivals. It changes no decision.
_RIVALS_SHOWN = 4


def note_who_waits(seating: SeatChanges) -> None:
    """Make each unit whose eligibility has had a break wait until the next review."""
    seats, group = seating.seats, seating.units.group
    waiting = seating.rulebook.vacancies.waiting
    if waiting != "nobody":
        has_had_a_break = group != seats.steady_in if waiting == "new-to-group" else group == NO_GROUP
        seats.steady_in[has_had_a_break] = NO_GROUP


def refill(seating: SeatChanges) -> None:
    """Fill the vacancies, oldest first. One that nobody can take lapses until the next review."""
    units = seating.units
    for vacancy in seating.vacancies:
        name, leaver = seating.groups.names[vacancy.group], units.name(vacancy.unit)
        pool, among = seating.outsiders() & (units.group == vacancy.group), f"outsiders of {name}"
        if not pool.any() and seating.rulebook.selection.total:
            pool = seating.outsiders() & units.emerging
            among = f"emerging-market outsiders, as {name} had none"
        if not pool.any():
            words = f"Nothing can take the seat of {leaver}. It lapses until the next review."
            seating.warnings.append(Caution(vacancy.group, "vacancy", words))
            continue
        pool, preference = _preferred(seating, pool)
        ranking = units.ranking_days_before(vacancy.rule.ranked_days_before)
        order = ranking.order(pool)
        heir, heir_name = order[0], units.name(order[0])
        words = f"{heir_name} took the seat of {leaver}: it ranked first among the {among}{preference}."
        evidence = ranking.evidence(words, order, range(_RIVALS_SHOWN))
        reason = Reason(vacancy.rule.fill_clause, vacancy.cause, evidence)
        seating.take_seat(heir, int(units.group[heir]), reason)
        seating.cite(vacancy.unit, f"{heir_name} took the seat.")
    seating.vacancies.clear()


def _preferred(seating: SeatChanges, pool: Flags) -> tuple[Flags, str]:
    """The reserve list goes ahead of all others, and those who are waiting go behind."""
    on_reserve = np.zeros_like(pool)
    on_reserve[seating.seats.reserve] = True
    if (pool & on_reserve).any():
        return pool & on_reserve, " on the reserve list"
    steady = pool & (seating.seats.steady_in != NO_GROUP)
    if seating.rulebook.vacancies.waiting != "nobody" and steady.any():
        return steady, " that were not waiting for a review"
    return pool, ""
