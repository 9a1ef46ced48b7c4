"""The day's last step: from seats to the lines that are held."""

import numpy as np

from ..arrays import Numbers, where
from ..rulebook.groups import NO_GROUP
from ..seating.seats import SeatChanges


def lines_held(seating: SeatChanges, held: Numbers, *, choose_again: bool) -> Numbers:
    """The group in which each line is held, or NO_GROUP."""
    units, seats = seating.units, seating.seats
    if seating.rulebook.unit != "company-largest-line":
        by_line = held if units.are_lines else held[units.market.company]
        return np.where(units.eligible_line, by_line, NO_GROUP)
    for unit in where(held != seating.held_before):
        seats.line.pop(unit, None)
    kept = () if choose_again else seats.line.items()
    seats.line = {unit: line for unit, line in kept if units.eligible_line[line]}
    for unit in where(held != NO_GROUP):
        if unit not in seats.line:
            seats.line[unit] = _largest_line(seating, unit)
    groups = np.full(len(units.eligible_line), NO_GROUP)
    groups[list(seats.line.values())] = held[list(seats.line)]
    return groups


def _largest_line(seating: SeatChanges, unit: int) -> int:
    """The company's eligible line with the largest investable cap at the open."""
    market, today, parent, _ = seating.units.view
    lines = [line for line in seating.units.lines(unit) if seating.units.eligible_line[line]]
    rates = market.required_rates(np.array(lines), "USD", today.day)
    caps = market.price[lines] * rates * parent.shares[lines] * parent.investability[lines]
    return lines[int(caps.argmax())]
