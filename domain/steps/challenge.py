"""The day's second step: outsiders that pass their test take a seat at once."""

from __future__ import annotations

from collections.abc import Iterator

from .. import index_days
from ..events.decisions import Evidence, Reason
from ..policies.challenge_tests import TESTS, Claim
from ..rulebook.groups import NO_GROUP
from ..rulebook.model import Challenger
from ..seating.eligibility import cause_of_change
from ..seating.seats import SeatChanges, Seatless


def challenge(contest: SeatChanges, family: str) -> None:
    rules = contest.rulebook.challengers
    _stop_waiting(contest)
    if rules.acquirer:
        for claim in _acquirers(contest):
            _try(contest, rules.acquirer, claim)
    if rules.group_change:
        for claim in _regrouped(contest):
            _try(contest, rules.group_change, claim)
    if rules.child:
        _test_seatless(contest, rules.child)
        for line, claim in _children(contest):
            if rules.child.seatless_days and not _inherits_a_vacancy(contest, rules.child, line, claim):
                _hold_seatless(contest, rules.child, line, claim)
            else:
                _try(contest, rules.child, claim)
    if rules.fast_entry:
        for line, fact in sorted(
            contest.units.view.today.fast_entries.items(), key=lambda item: item[1].security
        ):
            _try(contest, rules.fast_entry, Claim(contest.units.of_line(line), fact.id, "a fast entry"))
    if rules.newly_eligible:
        for claim in _newly_eligible(contest, family):
            _try(contest, rules.newly_eligible, claim)


def _stop_waiting(contest: SeatChanges) -> None:
    if contest.rulebook.vacancies.waiting == "new-to-group":
        units, today = contest.units, contest.units.view.today
        arrivals = [units.of_line(line) for line in (*today.fast_entries, *today.children)]
        for unit in arrivals + [claim.unit for claim in _acquirers(contest)]:
            contest.seats.steady_in[unit] = units.group[unit]


def _acquirers(contest: SeatChanges) -> Iterator[Claim]:
    units, market = contest.units, contest.units.view.market
    for line, fact in sorted(units.view.today.merged.items(), key=lambda item: item[1].security):
        vacancy = contest.departed.get(units.of_line(line))
        if vacancy is not None and fact.acquirer is not None:
            unit = units.of_line(market.line_of(fact.acquirer, fact))
            yield Claim(
                unit, fact.id, f"the acquirer of {fact.security}", vacancy.group, fact.new is not None
            )


def _regrouped(contest: SeatChanges) -> Iterator[Claim]:
    units = contest.units
    changes = {units.of_line(line): fact for line, fact in units.view.today.reclassified.items()}
    for unit, fact in sorted(changes.items(), key=lambda item: (item[1].security, units.name(item[0]))):
        if unit in contest.departed:
            yield Claim(unit, fact.id, "a constituent that changed group")


def _children(contest: SeatChanges) -> Iterator[tuple[int, Claim]]:
    units, market = contest.units, contest.units.view.market
    for line, fact in sorted(units.view.today.children.items(), key=lambda item: item[1].child):
        source = units.of_line(market.line_of(fact.security, fact))
        if (group := int(contest.held_before[source])) != NO_GROUP:
            yield line, Claim(units.of_line(line), fact.id, f"spun off from {fact.security}", group)


def _newly_eligible(contest: SeatChanges, family: str) -> Iterator[Claim]:
    units = contest.units
    for unit in units.in_id_order((units.group != NO_GROUP) & ~contest.seats.was_eligible):
        causes = (cause_of_change(units, family, line) for line in units.lines(unit))
        cause = next((cause for _, cause in filter(None, causes)), contest.unexplained)
        yield Claim(unit, cause, "newly eligible")


def _inherits_a_vacancy(contest: SeatChanges, rule: Challenger, line: int, claim: Claim) -> bool:
    """Whether a child needs no test of size, its source left the group today, and a seat there is free."""
    if rule.test != "same-group" or not contest.rulebook.reading.children_take_vacant_seats:
        return False
    market, today = contest.units.view.market, contest.units.view.today
    source = contest.units.of_line(market.line_of(today.children[line].security, today.children[line]))
    has_left = bool(contest.held()[source] != claim.from_group)
    return has_left and any(vacancy.group == claim.from_group for vacancy in contest.vacancies)


def _hold_seatless(contest: SeatChanges, rule: Challenger, line: int, claim: Claim) -> None:
    in_its_group = rule.test != "same-group" or contest.units.group[claim.unit] == claim.from_group
    if contest.may_challenge(claim.unit) and in_its_group:
        contest.seats.seatless[claim.unit] = Seatless(line, claim.cause)
        words = (
            f"{contest.units.name(claim.unit)} was {claim.role}, a constituent. It is held without a seat "
            f"until {rule.seatless_days} index days after its first close."
        )
        contest.entered[claim.unit] = Reason(
            rule.seatless_clause or rule.clause, claim.cause, Evidence(summary=words)
        )


def _test_seatless(contest: SeatChanges, rule: Challenger) -> None:
    seatless, units = contest.seats.seatless, contest.units
    first_close = index_days.shift(contest.day, -rule.seatless_days)
    for unit in sorted(seatless, key=units.name):
        line, cause = seatless[unit]
        if units.view.market.first_close[line] == first_close.toordinal():
            del seatless[unit]
            words = f"{units.name(unit)} was held without a seat after its spin-off, and did not win one."
            contest.left[unit] = Reason(rule.clause, cause, Evidence(summary=words))
            claim = Claim(unit, cause, "a spun-off child", int(units.group[unit]), ranked_at=first_close)
            if (failure := _try(contest, rule, claim)) is not None:
                contest.left[unit] = Reason(rule.clause, cause, failure)


def _try(contest: SeatChanges, rule: Challenger, claim: Claim) -> Evidence | None:
    """Seat the challenger if it passes. If it fails its test, the evidence of that."""
    if not contest.may_challenge(claim.unit):
        return None
    units = contest.units
    group = int(units.group[claim.unit])
    ranking = (
        units.ranking(claim.ranked_at)
        if claim.ranked_at
        else units.ranking_days_before(rule.ranked_days_before)
    )
    passed, evidence = TESTS[rule.test](contest, rule, claim, ranking, group)
    if not passed:
        if claim.unit in contest.departed:
            contest.cite(claim.unit, evidence.summary)
        return evidence
    vacancy = next((vacancy for vacancy in contest.vacancies if vacancy.group == group), None)
    room = _has_room(contest, group)
    contest.take_seat(claim.unit, group, Reason(rule.clause, claim.cause, evidence))
    if vacancy is not None:
        contest.vacancies.remove(vacancy)
        if vacancy.cause == claim.cause and claim.from_group != NO_GROUP:
            contest.left[vacancy.unit] = contest.left[vacancy.unit]._replace(rule=rule.clause)
        contest.cite(vacancy.unit, f"{units.name(claim.unit)} took the seat.")
    elif not room:
        displaceable = contest.seats.seat == group
        if contest.rulebook.reading.inclusions_are_guarded:
            displaceable[list(contest.seats.included)] = False
        order = ranking.order(displaceable)
        protected = rule.test == "share-terms" and order[-1] == claim.unit and len(order) > 1
        smallest = order[-2 if protected else -1]
        words = (
            f"{units.name(smallest)} was the smallest in {contest.groups.names[group]} once "
            f"{units.name(claim.unit)}, {claim.role}, had passed its test, and there was no free seat."
        )
        evidence = contest.around(ranking, words, order, smallest, claim.unit)
        contest.give_up_seat(smallest, Reason(rule.leave_clause or rule.clause, claim.cause, evidence))
    return None


def _has_room(contest: SeatChanges, group: int) -> bool:
    seat, total = contest.seats.seat, contest.rulebook.selection.total
    if total is None:
        return bool((seat == group).sum() < contest.seats.count[group])
    # With emerging-market places a group has no fixed size: only the index has.
    return bool((seat != NO_GROUP).sum() + len(contest.vacancies) < total)
