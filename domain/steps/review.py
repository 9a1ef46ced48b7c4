"""The day's fourth step: announcing a review, and holding it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import Numbers, padded, where
from ..events.decisions import Decision, Evidence, Reason, ReserveListDrawn, ReviewAnnounced, ReviewHeld
from ..policies.selection import Outcome, draw_reserve, review_field, select
from ..rulebook.groups import NO_GROUP
from ..rulebook.review_schedule import ReviewDates
from ..seating.candidates import Ranking
from ..seating.seats import AnnouncedReview, SeatChanges

_RANKS_KEPT_PAST_THE_SEATS = 25


def announce(
    contest: SeatChanges, dates: ReviewDates, clause: str, *, indicative: bool
) -> Iterator[Decision]:
    """At a close. A firm announcement fixes the caps, and puts its reserve list in force."""
    units, seats, view = contest.units, contest.seats, contest.units.view
    ranking = units.ranking(contest.day)
    outcome = select(contest, ranking)
    reserve = draw_reserve(contest.rulebook.selection, outcome.by_group, outcome.seat)
    now, then = contest.held() != NO_GROUP, outcome.seat != NO_GROUP
    yield ReviewAnnounced(
        day=contest.day,
        review=dates.id,
        effective=dates.effective,
        indicative=indicative,
        rule=clause,
        joining=tuple(map(units.name, units.in_id_order(then & ~now))),
        leaving=tuple(map(units.name, units.in_id_order(now & ~then))),
        reserve=tuple(map(units.name, reserve)),
    )
    if not indicative:
        announced = AnnouncedReview(dates.id, dates.ranked, clause, view.parent.full_caps(view.market))
        if contest.rulebook.selection.stay_rank:
            announced.ranked_in = np.where(review_field(contest), units.group, NO_GROUP)
            announced.unit_caps = ranking.caps
        seats.announced[dates.effective] = announced
        yield from _put_in_reserve(contest, reserve, dates.id)


def announced_ranking(contest: SeatChanges, announced: AnnouncedReview) -> Ranking:
    """Today's eligible units, on the caps that the announcement fixed."""
    units, edition, (market, _, parent, _) = contest.units, contest.rulebook.reading, contest.units.view
    ranking = Ranking(units, units.caps_from(parent.caps_at(market, announced.line_caps)), announced.ranked)
    if edition.reviews_need_a_price:
        priced = ~np.isnan(padded(announced.line_caps, len(market), np.nan))
        ranking.left_out = (contest.held() == NO_GROUP) & ~units.with_eligible_line(priced)
    if edition.announced_places_stand:
        ranked_in = padded(announced.ranked_in, len(units), NO_GROUP)
        gone = (ranked_in != NO_GROUP) & ~(
            review_field(contest, ranking.left_out) & (units.group == ranked_in)
        )
        ranking.gone = [(ranked_in.item(u), announced.unit_caps.item(u), units.name(u)) for u in where(gone)]
    return ranking


def hold(
    contest: SeatChanges, ranking: Ranking, cause: str, clause: str, given: Numbers | None = None
) -> Iterator[Decision]:
    """Seat whom the selection policy chooses, or else the `given` units. It ends all waiting."""
    seats, groups, policy = contest.seats, contest.groups, contest.rulebook.selection
    outcome = select(contest, ranking)
    seat = outcome.seat if given is None else given
    held = contest.held()
    seats.seatless.clear()
    for unit in where(held != seat):
        reason = _reason(contest, ranking, outcome, unit, cause)
        if given is not None:
            reason = Reason(
                "given-at-launch", cause, Evidence(summary="It was among the constituents given.")
            )
        if held[unit] != NO_GROUP:
            contest.give_up_seat(unit, reason)
        if seat[unit] != NO_GROUP:
            contest.take_seat(unit, int(seat[unit]), reason)
    seats.seat, seats.count = seat, [choice.seats for choice in outcome.by_group]
    seats.steady_in, seats.included = contest.units.group.copy(), {}
    for group, wanted in enumerate(seats.count):
        if (filled := int((seat == group).sum())) < wanted:
            words = f"Only {filled} of the {wanted} seats of {groups.names[group]} are filled."
            contest.warnings.append((group, "vacancy", words))
    yield ReviewHeld(
        day=contest.day,
        review=cause,
        rule=clause,
        seats=dict(zip(groups.codes, seats.count, strict=True)),
        evidence={
            code: ranking.evidence(
                choice.words, choice.order, range(choice.seats + _RANKS_KEPT_PAST_THE_SEATS)
            )
            for code, choice in zip(groups.codes, outcome.by_group, strict=True)
        },
    )
    yield from _put_in_reserve(contest, draw_reserve(policy, outcome.by_group, seat), cause)


def _reason(contest: SeatChanges, ranking: Ranking, outcome: Outcome, unit: int, cause: str) -> Reason:
    policy, name, group = contest.rulebook.selection, contest.units.name(unit), int(contest.units.group[unit])
    if group == NO_GROUP or unit not in outcome.by_group[group].order:
        return Reason(policy.clause, cause, Evidence(summary=f"{name} was suspended or not eligible."))
    choice = outcome.by_group[group]
    place = choice.order.index(unit)
    words = f"{name} ranked {place + 1} in {contest.groups.names[group]}, where {choice.words}."
    if unit in outcome.emerging and outcome.seat[unit] != NO_GROUP:
        words += f" It ranked {outcome.emerging.index(unit) + 1} for the emerging-market places."
        return Reason(policy.emerging_clause, cause, contest.around(ranking, words, outcome.emerging, unit))
    evidence = ranking.evidence(words, choice.order, (place - 1, place, place + 1, choice.seats - 1))
    return Reason(choice.clauses.get(unit, policy.clause), cause, evidence)


def _put_in_reserve(contest: SeatChanges, reserve: list[int], cause: str) -> Iterator[Decision]:
    policy = contest.rulebook.selection
    contest.seats.reserve = reserve
    if policy.reserve:
        names = tuple(map(contest.units.name, reserve))
        yield ReserveListDrawn(day=contest.day, units=names, rule=policy.reserve_clause, cause=cause)
