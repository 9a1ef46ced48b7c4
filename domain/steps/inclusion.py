"""A board's `include` exception: one unit takes another's seat until the next review."""

from __future__ import annotations

from ..events.decisions import Reason
from ..facts import RuleException
from ..market.securities import impossible
from ..rulebook.groups import NO_GROUP
from ..seating.seats import SeatChanges


def include(seating: SeatChanges, fact: RuleException, only_group: int | None) -> None:
    """Apply a board's inclusion. `only_group` is set if the exception names one group's index."""
    units, seats = seating.units, seating.seats
    joining, replaced = units.named(fact.security, fact), units.named(fact.replaces or "", fact)
    vacancy = next((vacancy for vacancy in seating.vacancies if vacancy.unit == replaced), None)
    group = int(seats.seat[replaced]) if vacancy is None else vacancy.group
    if group == NO_GROUP or only_group not in (None, group):
        raise impossible(fact, f"{fact.replaces} has no seat in {fact.index}.")
    if seats.seat[joining] != NO_GROUP:
        raise impossible(fact, f"{fact.security} already has a seat.")
    if units.group[joining] == NO_GROUP or units.suspended[joining]:
        raise impossible(fact, f"{fact.security} is suspended, or is not eligible for {fact.index}.")
    if units.group[joining] != group and seating.rulebook.reading.inclusions_are_guarded:
        names = f"{seating.groups.names[units.group[joining]]} and {seating.groups.names[group]}"
        raise impossible(fact, f"{fact.security} and {fact.replaces} lie in different groups: {names}.")
    words = f"{fact.security} took the seat of {fact.replaces}, approved by {fact.approved_by}: {fact.reason}"
    reason = Reason.of(seating.rulebook.clauses.exception, fact.id, words)
    if vacancy is None:
        seating.give_up_seat(replaced, reason)
    else:
        seating.vacancies.remove(vacancy)
    seats.seatless.pop(joining, None)
    seating.take_seat(joining, group, reason)
    seats.included[joining] = int(units.group[joining])
