"""The day's first step: a unit that is no longer eligible in its group leaves a vacancy there."""

from __future__ import annotations

from ..arrays import Numbers
from ..events.decisions import Reason
from ..rulebook.groups import NO_GROUP
from ..rulebook.model import VacancyRule
from ..seating.eligibility import Change
from ..seating.seats import SeatChanges, Vacancy


def leave(seating: SeatChanges, lines_held: Numbers) -> None:
    """Unseat each unit that is no longer eligible. `lines_held` has each line's group of yesterday."""
    seats, units = seating.seats, seating.units
    for unit in units.in_id_order((seats.seat != NO_GROUP) & (seats.seat != units.group)):
        if seats.included.get(unit) != units.group[unit]:
            rule, reason = _departure(seating, unit, lines_held)
            vacancy = Vacancy(int(seats.seat[unit]), unit, rule, reason.cause)
            seating.give_up_seat(unit, reason)
            seating.vacancies.append(vacancy)
            seating.departed[unit] = vacancy
    for unit in sorted(seats.seatless, key=units.name):
        if units.group[unit] != seating.held_before[unit]:
            seating.left[unit] = seating.entered[unit] = _departure(seating, unit, lines_held)[1]
            if units.group[unit] == NO_GROUP:
                del seats.seatless[unit]


def _departure(seating: SeatChanges, unit: int, lines_held: Numbers) -> tuple[VacancyRule, Reason]:
    """Why a unit leaves, with the rule for filling its seat: a merger, a new group, or anything else."""
    units, rules = seating.units, seating.rulebook.vacancies
    market, today = units.market, units.view.today
    lines = sorted(units.lines(unit), key=lambda line: lines_held[line] == NO_GROUP)
    if mergers := [today.merged[line] for line in lines if line in today.merged]:
        merger = mergers[0]
        buyer = merger.acquirer and units.named(merger.acquirer, merger)
        by_constituent = isinstance(buyer, int) and seating.held_before[buyer] != NO_GROUP
        rule = (None if by_constituent else rules.takeover) or rules.merger or rules.other
        into = f" into {merger.acquirer}" if merger.acquirer else ""
        words = f"{merger.security} ended by a {merger.kind}{into}."
        return rule, Reason.of(rule.leave_clause, merger.id, words)
    line = lines[0]
    group = seating.groups.place(market.country_of(line), market.codes_of(line))
    # Only a board's inclusion makes the group that a unit was eligible in differ from that of its seat.
    was_in = seating.seats.included.get(unit, seating.held_before[unit])
    if line in today.reclassified and group != was_in:
        scheme = seating.rulebook.groups.by
        by_country = scheme is None or getattr(today.reclassified[line], scheme) is None
        rule = (rules.region_change if by_country else None) or rules.group_change or rules.other
        now = "none of the index's groups" if group == NO_GROUP else seating.groups.names[group]
        words = f"{units.name(unit)} was reclassified, and now falls in {now}."
        return rule, Reason.of(rule.leave_clause, today.reclassified[line].id, words)
    changed = (line for line in lines if units.eligibility.change(line))
    return rules.other, line_reason(seating, next(changed, line), rules.other.leave_clause)


def line_reason(seating: SeatChanges, line: int, usual_clause: str) -> Reason:
    """Why a line became eligible today, or stopped being so."""
    lines = seating.units.eligibility
    change = lines.change(line) or Change(seating.unexplained)
    words = change.words or lines.why_out(line) or "became eligible"
    return Reason.of(change.clause or usual_clause, change.cause, f"{lines.market.lines.ids[line]} {words}.")
