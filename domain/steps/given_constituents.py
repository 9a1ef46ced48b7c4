"""A launch with given constituents, for someone who takes over a running index."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Numbers, where
from ..errors import InputError, Place, Problem, nearest
from ..policies.selection import select
from ..rulebook.groups import NO_GROUP
from ..seating.seats import SeatChanges

Given = Sequence[tuple[str, float | None]]


def given_seats(seating: SeatChanges, given: Given) -> Numbers:
    """The seats that a launch's given constituents take. A problem's `row` is a place in `given`, from 0."""
    units, market, rulebook = seating.units, seating.units.market, seating.rulebook
    seat = np.full(len(units), NO_GROUP)
    problems: list[Problem] = []
    rows: dict[int, int] = {}
    listed = {security for security, _ in given}
    for row, (security, capping) in enumerate(given):
        line = market.lines.number.get(security)
        if line is None:
            fault = f"is not a security on record.{nearest(security, market.lines.ids)}"
        elif why := units.eligibility.why_out(line):
            fault = f"is not eligible on {seating.day}: it {why}. Take it out, or record what is missing."
        elif capping not in (None, 1) and rulebook.capping is None and not rulebook.weighting.is_by_formula:
            fault = f"has a capping factor, but {rulebook.id} is not capped. Leave the factor out."
        else:
            unit = units.of_line(line)
            first = rows.setdefault(unit, row)
            seat[unit] = units.group[unit]
            siblings = [market.lines.ids[n] for n in units.lines(unit) if units.eligible_line[n]]
            if first != row and (rulebook.unit != "company" or given[first][0] == security):
                fault = f"is surplus: its seat is already held through {given[first][0]}. Take one out."
            elif given[first][1] != capping:
                fault = f"has another capping factor than {given[first][0]}, a line of the same company."
            elif rulebook.unit == "company" and (missing := [n for n in siblings if n not in listed]):
                fault = f"is held with all its company's eligible lines. Add {', '.join(missing)}."
            else:
                continue
        problems.append(Problem(Place(row=row, column="security"), f"{security} {fault}"))
    if not problems:
        problems = _count_problems(seating, seat, rows)
    if problems:
        raise InputError(problems)
    return seat


def _count_problems(seating: SeatChanges, seat: Numbers, rows: dict[int, int]) -> list[Problem]:
    policy, units = seating.rulebook.selection, seating.units
    if policy.policy == "all":
        missing = units.in_id_order((seat == NO_GROUP) & (units.group != NO_GROUP))
        words = "is eligible, and this index holds everything eligible. Add it, or record an exclusion."
        return [Problem(Place(), f"{units.name(unit)} {words}") for unit in missing]
    surplus: list[tuple[int, str]] = []
    if policy.total:
        surplus = [(unit, f"the index has {policy.total} seats") for unit in list(rows)[policy.total :]]
    else:
        for group, choice in enumerate(select(seating, units.ranking(seating.day)).by_group):
            members = sorted(where(seat == group), key=rows.__getitem__)
            why = f"{seating.groups.names[group]} has {choice.seats} seats"
            surplus += [(unit, why) for unit in members[choice.seats :]]
    return [
        Problem(
            Place(row=rows[unit], column="security"), f"{units.name(unit)} is surplus: {why}. Take one out."
        )
        for unit, why in surplus
    ]
