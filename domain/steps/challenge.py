"""The day's second step: outsiders that pass their test take a seat at once."""

from __future__ import annotations

from collections.abc import Iterator

import attrs

from .. import index_days
from ..events.decisions import Evidence, Reason
from ..policies.challenge_tests import TESTS, Claim, Trial
from ..rulebook.groups import NO_GROUP
from ..rulebook.model import Challenger
from ..seating.seats import SeatChanges, Seatless


def challenge(seating: SeatChanges) -> None:
    """Test each kind of challenger that the rulebook allows, in the rules' order."""
    rules = seating.rulebook.challengers
    _stop_waiting(seating)
    if rules.acquirer:
        for claim in _acquirers(seating):
            _seat_if_it_passes(seating, rules.acquirer, claim)
    if rules.group_change:
        for claim in _regrouped(seating):
            _seat_if_it_passes(seating, rules.group_change, claim)
    if rules.child:
        _test_seatless(seating, rules.child)
        for line, claim in _children(seating):
            if rules.child.seatless_days and not _inherits_a_vacancy(seating, rules.child, line, claim):
                _hold_seatless(seating, rules.child, line, claim)
            else:
                _seat_if_it_passes(seating, rules.child, claim)
    if rules.fast_entry:
        for line, fact in sorted(seating.today.fast_entries.items(), key=lambda item: item[1].security):
            _seat_if_it_passes(
                seating, rules.fast_entry, Claim(seating.units.of_line(line), fact.id, "a fast entry")
            )
    if rules.newly_eligible:
        for claim in _newly_eligible(seating):
            _seat_if_it_passes(seating, rules.newly_eligible, claim)


def _stop_waiting(seating: SeatChanges) -> None:
    """Let today's fast entries, children and acquirers fill a vacancy without waiting for a review."""
    if seating.rulebook.vacancies.waiting == "new-to-group":
        units, today = seating.units, seating.today
        arrivals = [units.of_line(line) for line in (*today.fast_entries, *today.children)]
        for unit in arrivals + [claim.unit for claim in _acquirers(seating)]:
            seating.seats.steady_in[unit] = units.group[unit]


def _acquirers(seating: SeatChanges) -> Iterator[Claim]:
    for line, fact in sorted(seating.today.merged.items(), key=lambda item: item[1].security):
        vacancy = seating.departed.get(seating.units.of_line(line))
        if vacancy is not None and fact.acquirer is not None:
            unit, role = seating.units.named(fact.acquirer, fact), f"the acquirer of {fact.security}"
            yield Claim(unit, fact.id, role, vacancy.group, share_terms=fact.new is not None)


def _regrouped(seating: SeatChanges) -> Iterator[Claim]:
    units = seating.units
    changes = {units.of_line(line): fact for line, fact in units.view.today.reclassified.items()}
    for unit, fact in sorted(changes.items(), key=lambda item: (item[1].security, units.name(item[0]))):
        if unit in seating.departed:
            yield Claim(unit, fact.id, "a constituent that changed group")


def _children(seating: SeatChanges) -> Iterator[tuple[int, Claim]]:
    units = seating.units
    for line, fact in sorted(seating.today.children.items(), key=lambda item: item[1].child):
        if (group := int(seating.held_before[units.named(fact.security, fact)])) != NO_GROUP:
            yield line, Claim(units.of_line(line), fact.id, f"spun off from {fact.security}", group)


def _newly_eligible(seating: SeatChanges) -> Iterator[Claim]:
    units = seating.units
    for unit in units.in_id_order((units.group != NO_GROUP) & ~seating.seats.was_eligible):
        changes = filter(None, map(units.eligibility.change, units.lines(unit)))
        cause = next((change.cause for change in changes), seating.unexplained)
        yield Claim(unit, cause, "newly eligible")


def _inherits_a_vacancy(seating: SeatChanges, rule: Challenger, line: int, claim: Claim) -> bool:
    """Whether a child needs no test of size, its source left the group today, and a seat there is free."""
    if rule.test != "same-group" or not seating.rulebook.reading.children_take_vacant_seats:
        return False
    spin_off = seating.today.children[line]
    has_left = bool(seating.held()[seating.units.named(spin_off.security, spin_off)] != claim.from_group)
    return has_left and any(vacancy.group == claim.from_group for vacancy in seating.vacancies)


def _hold_seatless(seating: SeatChanges, rule: Challenger, line: int, claim: Claim) -> None:
    in_its_group = rule.test != "same-group" or seating.units.group[claim.unit] == claim.from_group
    if seating.may_challenge(claim.unit) and in_its_group:
        seating.seats.seatless[claim.unit] = Seatless(line, claim.cause)
        words = (
            f"{seating.units.name(claim.unit)} was {claim.role}, a constituent. It is held without a seat "
            f"until {rule.seatless_days} index days after its first close."
        )
        seating.entered[claim.unit] = Reason.of(rule.seatless_clause or rule.clause, claim.cause, words)


def _test_seatless(seating: SeatChanges, rule: Challenger) -> None:
    """Test each child whose days without a seat are over, on the ranks of its first close."""
    seatless, units = seating.seats.seatless, seating.units
    first_close = index_days.shift(seating.day, -rule.seatless_days)
    at_first_close = attrs.evolve(rule, ranked_days_before=rule.seatless_days)
    for unit in sorted(seatless, key=units.name):
        line, cause = seatless[unit]
        if units.market.first_close[line] == first_close.toordinal():
            del seatless[unit]
            words = f"{units.name(unit)} was held without a seat after its spin-off, and did not win one."
            seating.left[unit] = Reason.of(rule.clause, cause, words)
            claim = Claim(unit, cause, "a spun-off child", int(units.group[unit]))
            if (failure := _seat_if_it_passes(seating, at_first_close, claim)) is not None:
                seating.left[unit] = Reason(rule.clause, cause, failure)


def _seat_if_it_passes(seating: SeatChanges, rule: Challenger, claim: Claim) -> Evidence | None:
    """Seat the challenger if it passes. If it fails its test, the evidence of that."""
    if not seating.may_challenge(claim.unit):
        return None
    units = seating.units
    group = int(units.group[claim.unit])
    ranking = units.ranking_days_before(rule.ranked_days_before)
    passed, evidence = TESTS[rule.test](Trial(seating, rule, claim, ranking, group))
    if not passed:
        if claim.unit in seating.departed:
            seating.cite(claim.unit, evidence.summary)
        return evidence
    vacancy = next((vacancy for vacancy in seating.vacancies if vacancy.group == group), None)
    room = _has_room(seating, group)
    seating.take_seat(claim.unit, group, Reason(rule.clause, claim.cause, evidence))
    if vacancy is not None:
        seating.vacancies.remove(vacancy)
        if vacancy.cause == claim.cause and claim.from_group != NO_GROUP:
            seating.left[vacancy.unit] = seating.left[vacancy.unit]._replace(rule=rule.clause)
        seating.cite(vacancy.unit, f"{units.name(claim.unit)} took the seat.")
    elif not room:
        displaceable = seating.seats.seat == group
        if seating.rulebook.reading.inclusions_are_guarded:
            displaceable[list(seating.seats.included)] = False
        order = ranking.order(displaceable)
        protected = rule.test == "share-terms" and order[-1] == claim.unit and len(order) > 1
        smallest = order[-2 if protected else -1]
        words = (
            f"{units.name(smallest)} was the smallest in {seating.groups.names[group]} once "
            f"{units.name(claim.unit)}, {claim.role}, had passed its test, and there was no free seat."
        )
        evidence = ranking.around(words, order, smallest, claim.unit)
        seating.give_up_seat(smallest, Reason(rule.leave_clause or rule.clause, claim.cause, evidence))
    return None


def _has_room(seating: SeatChanges, group: int) -> bool:
    seat, total = seating.seats.seat, seating.rulebook.selection.total
    if total is None:
        return bool((seat == group).sum() < seating.seats.count[group])
    # With emerging-market places a group has no fixed size: only the index has.
    return bool((seat != NO_GROUP).sum() + len(seating.vacancies) < total)
