"""How the seats carry over an amendment that holds no review."""

from __future__ import annotations

from copy import deepcopy

import attrs
import numpy as np

from ..arrays import Numbers, padded, where
from ..rulebook.differences import changes_the_measures, groups_of
from ..rulebook.groups import NO_GROUP, Groups
from ..rulebook.model import Rulebook
from ..seating.candidates import Units
from ..seating.measurement import Measurement
from ..seating.seats import Seats
from ..steps.measuring import without_a_review


def take_new_measures(seats: Seats, old: Rulebook, new: Rulebook, measured: Measurement | None) -> bool:
    """For an amendment that holds no review, replace any results that no longer fit. True if it does."""
    if not changes_the_measures(old, new):
        return False
    seats.measured = measured and without_a_review(measured, seats.measured, len(new.screens))
    for day, announced in seats.announced.items():
        results = measured and attrs.evolve(deepcopy(measured), cause=announced.id, in_force_from=day)
        seats.announced[day] = attrs.evolve(announced.without_places(), measured=results)
    return True


def carried_over(
    seats: Seats, old: Rulebook, new: Rulebook, units: Units, line_groups: Numbers
) -> tuple[Seats, Numbers]:
    """The seats, and the group in which each line is held, in the new rulebook's units and groups."""
    old_codes, codes = Groups(old).codes, Groups(new).codes
    counts = dict(zip(old_codes, seats.count, strict=False))
    count = [counts.get(code, new.selection.seats or 0) for code in codes]
    if (old.unit, groups_of(old)) == (new.unit, groups_of(new)):
        return attrs.evolve(seats, count=count), line_groups
    market = units.market
    lines = np.arange(len(market))
    old_units, new_units = lines if old.unit == "line" else market.company, units.of_lines(lines)
    same_units = (old.unit == "line") == units.are_lines
    reserve = seats.reserve if same_units else []
    carried = Seats(count=count, reserve=reserve, measured=seats.measured, references=seats.references)
    carried.announced = {day: review.without_places() for day, review in seats.announced.items()}
    carried.grow(len(units))
    steady = new_units[padded(seats.steady_in, len(market), NO_GROUP)[old_units] != NO_GROUP]
    carried.steady_in[steady] = units.group[steady]
    carried.was_eligible[new_units[padded(seats.was_eligible, len(market), False)[old_units]]] = True
    groups = np.full(len(market), NO_GROUP)
    for line in where(line_groups != NO_GROUP):
        was, unit, code = old_units.item(line), new_units.item(line), old_codes[line_groups[line]]
        if (group := units.group.item(unit)) == NO_GROUP:
            # It keeps its old seat for a moment, so as to leave a vacancy there.
            group = codes.index(code) if code in codes else NO_GROUP
        groups[line] = group
        if was not in seats.seatless:
            carried.seat[unit] = group
        elif group != NO_GROUP:
            carried.seatless[unit] = seats.seatless[was]
        if was in seats.included and units.group[unit] != NO_GROUP:
            carried.included[unit] = group
        if was in seats.capping:
            carried.capping[unit] = seats.capping[was]
        if was in seats.line and new.unit == old.unit:
            carried.line[unit] = line
    carried.seatless = {
        unit: child for unit, child in carried.seatless.items() if carried.seat[unit] == NO_GROUP
    }
    return carried, groups
