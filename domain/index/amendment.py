"""What an amendment disturbs, and how the seats carry over when it holds no review."""

from __future__ import annotations

from copy import deepcopy
from typing import Any

import attrs
import numpy as np

from ..arrays import Numbers, padded, where
from ..events.recorded import Amendment
from ..rulebook.groups import NO_GROUP, Groups
from ..rulebook.model import Rulebook
from ..seating.candidates import Units
from ..seating.measurement import Measurement
from ..seating.seats import Seats
from ..steps.measuring import without_a_review


def holds_a_review(old: Rulebook, amendment: Amendment) -> bool:
    """Whether an amendment gives out the seats afresh."""
    new = amendment.rulebook
    if not new.reading.amendments_carry_on:
        return True
    if new.weighting.is_supplied and not old.weighting.is_supplied:
        return True
    return _seat_rules(old) != _seat_rules(new) if amendment.review is None else amendment.review


def changes_the_weighting(old: Rulebook, new: Rulebook) -> bool:
    """Whether a move between two rulebooks calls for new weights."""
    return _weighting(old) != _weighting(new)


def changes_the_measures(old: Rulebook, new: Rulebook) -> bool:
    """Whether results that were measured under one rulebook are of no use under the other."""
    return _measures(old) != _measures(new)


def _measures(rulebook: Rulebook) -> object:
    screens = [_keys_that_decide(screen) for screen in rulebook.screens]
    return screens, rulebook.selection.rank_by, rulebook.weighting.by


def _seat_rules(rulebook: Rulebook) -> object:
    """Who is eligible, the groups, the unit and the selection. Names and clause numbers change no seat."""
    parent, countries = rulebook.parent, Groups(rulebook).countries
    excluded = {scheme: set(codes) for scheme, codes in rulebook.excluded_codes.items() if codes}
    market = rulebook.universe, countries, countries.intersection(parent.emerging), excluded
    screens = parent.float_screen, parent.liquidity_screen, _measures(rulebook)
    selection = rulebook.weighting.is_supplied or _keys_that_decide(rulebook.selection)
    return market, screens, _groups(rulebook), rulebook.unit, selection


def _groups(rulebook: Rulebook) -> object:
    groups = rulebook.groups
    sectors = {name: set(sector.codes) for name, sector in groups.sectors.items()}
    return groups.by, sectors, {name: set(countries) for name, countries in groups.regions.items()}


def _weighting(rulebook: Rulebook) -> object:
    return (
        rulebook.weighting.policy,
        rulebook.weighting.by,
        rulebook.capping and _keys_that_decide(rulebook.capping),
    )


def _keys_that_decide(table: Any) -> dict[str, Any]:
    """A table of the rulebook without its clause numbers and notice periods, which change no result."""
    keys = attrs.asdict(table, recurse=False)
    return {key: value for key, value in keys.items() if not key.endswith(("clause", "notice_days"))}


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
    if (old.unit, _groups(old)) == (new.unit, _groups(new)):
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
