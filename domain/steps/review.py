"""The day's fourth step: announcing a review, and holding it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import Flags, Numbers, padded, where
from ..events.decisions import Decision, Reason, ReserveListDrawn, ReviewAnnounced, ReviewHeld
from ..policies.selection import Outcome, draw_reserve, review_field, select
from ..rulebook.groups import NO_GROUP
from ..rulebook.review_schedule import ReviewDates
from ..seating.candidates import Ranking
from ..seating.rulebook_screens import MeetsRequirement, WasMeasured
from ..seating.seats import AnnouncedReview, Caution, SeatChanges
from . import measuring

# How far past the last seat the evidence goes, so that near misses can be explained. It changes no decision.
_RANKS_KEPT_PAST_THE_SEATS = 25


def announce(seating: SeatChanges, dates: ReviewDates, held: Flags) -> Iterator[Decision]:
    """Say at this close what the review would do. `held` flags the constituent lines.

    A firm announcement fixes the caps and measures for the review, and puts its reserve list in force.
    """
    policy, indicative = seating.rulebook.review, seating.day != dates.ranked
    assert policy is not None
    clause = (policy.indicative_clause if indicative else None) or policy.clause
    if seating.rulebook.measures:
        results, cautions = measuring.measure(seating.units.eligibility, held, dates.id, dates.effective)
        seating.take_results(results)
        seating.warnings += [] if indicative else cautions
    units, seats, view = seating.units, seating.seats, seating.units.view
    ranking = units.ranking(seating.day)
    outcome = select(seating, ranking)
    reserve = draw_reserve(seating.rulebook.selection, outcome.by_group, outcome.seat)
    now, then = seating.held() != NO_GROUP, outcome.seat != NO_GROUP
    yield ReviewAnnounced(
        day=seating.day,
        review=dates.id,
        effective=dates.effective,
        indicative=indicative,
        rule=clause,
        joining=tuple(map(units.name, units.in_id_order(then & ~now))),
        leaving=tuple(map(units.name, units.in_id_order(now & ~then))),
        reserve=tuple(map(units.name, reserve)),
    )
    if not indicative:
        caps = view.parent.full_caps(view.market)
        measured = units.eligibility.measured
        announced = AnnouncedReview(dates.id, dates.ranked, clause, caps, dates.weighted, measured)
        if seating.rulebook.selection.stay_rank:
            announced.ranked_in = np.where(review_field(seating), units.group, NO_GROUP)
            announced.unit_caps = ranking.caps
        seats.announced[dates.effective] = announced
        # Before an amendment, another schedule may have kept reference prices for the same day.
        seats.references.pop(dates.effective, None)
        yield from _put_in_reserve(seating, reserve, dates.id)


def announced_ranking(seating: SeatChanges, announced: AnnouncedReview) -> Ranking:
    """Today's eligible units, on the caps that the announcement fixed."""
    units, edition, (market, _, parent, _) = seating.units, seating.rulebook.reading, seating.units.view
    if seating.rulebook.selection.rank_by:
        ranking = as_announced = units.ranking()
    else:
        caps = units.caps_from(parent.caps_at(market, announced.line_caps))
        ranking = Ranking(units, caps, announced.ranked)
        as_announced = Ranking(units, announced.unit_caps, announced.ranked)
    if edition.reviews_need_a_price:
        priced = ~np.isnan(padded(announced.line_caps, len(market), np.nan))
        ranking.left_out = (seating.held() == NO_GROUP) & ~units.with_eligible_line(priced)
    if edition.announced_places_stand:
        ranked_in = padded(announced.ranked_in, len(units), NO_GROUP)
        still_there = review_field(seating, ranking.left_out) & (units.group == ranked_in)
        gone = (ranked_in != NO_GROUP) & ~still_there
        ranking.gone = [(ranked_in.item(unit), as_announced.key(unit)) for unit in where(gone)]
    return ranking


def hold(
    seating: SeatChanges, ranking: Ranking, cause: str, clause: str, given: Numbers | None = None
) -> Iterator[Decision]:
    """Seat whom the selection policy chooses, or else the `given` units. It ends all waiting."""
    seats, groups, policy = seating.seats, seating.groups, seating.rulebook.selection
    outcome = select(seating, ranking)
    seat = outcome.seat if given is None else given
    held = seating.held()
    for unit in seats.seatless:
        # One that has just failed the review's screens no longer has a group of its own.
        held[unit] = held[unit] if held[unit] != NO_GROUP else max(seating.held_before[unit], 0)
    seats.seatless.clear()
    for unit in where(held != seat):
        reason = _reason(seating, ranking, outcome, unit, cause)
        if given is not None:
            reason = Reason.of("given-at-launch", cause, "It was among the constituents given.")
        if held[unit] != NO_GROUP:
            seating.give_up_seat(unit, reason)
        if seat[unit] != NO_GROUP:
            seating.take_seat(unit, int(seat[unit]), reason)
    seats.seat, seats.count = seat, [choice.seats for choice in outcome.by_group]
    seats.steady_in, seats.included = seating.units.group.copy(), {}
    for group, wanted in enumerate(seats.count):
        if (filled := int((seat == group).sum())) < wanted:
            words = f"Only {filled} of the {wanted} seats of {groups.names[group]} are filled."
            seating.warnings.append(Caution(group, "vacancy", words))
    counts = dict(zip(groups.codes, seats.count, strict=True))
    evidence = {
        code: ranking.evidence(choice.words, choice.order, range(choice.seats + _RANKS_KEPT_PAST_THE_SEATS))
        for code, choice in zip(groups.codes, outcome.by_group, strict=True)
    }
    yield ReviewHeld(day=seating.day, review=cause, rule=clause, seats=counts, evidence=evidence)
    yield from _put_in_reserve(seating, draw_reserve(policy, outcome.by_group, seat), cause)


def _reason(seating: SeatChanges, ranking: Ranking, outcome: Outcome, unit: int, cause: str) -> Reason:
    policy, name, group = seating.rulebook.selection, seating.units.name(unit), int(seating.units.group[unit])
    if group == NO_GROUP or unit not in outcome.by_group[group].order:
        unranked = Reason.of(policy.clause, cause, f"{name} was suspended or not eligible.")
        return screened_out(seating, unit, cause) or unranked
    choice = outcome.by_group[group]
    place = choice.order.index(unit)
    words = f"{name} ranked {place + 1} in {seating.groups.names[group]}, where {choice.words}."
    if unit in outcome.emerging and outcome.seat[unit] != NO_GROUP:
        words += f" It ranked {outcome.emerging.index(unit) + 1} for the emerging-market places."
        return Reason(policy.emerging_clause, cause, ranking.around(words, outcome.emerging, unit))
    evidence = ranking.evidence(words, choice.order, (place - 1, place, place + 1, choice.seats - 1))
    return Reason(choice.clauses.get(unit, policy.clause), cause, evidence)


def screened_out(seating: SeatChanges, unit: int, cause: str) -> Reason | None:
    """The reason for a unit to leave at a review because it failed the rulebook's own screens, if it did."""
    lines = seating.units.eligibility
    for line in seating.units.lines(unit):
        if isinstance(screen := lines.failed_screen(line), MeetsRequirement | WasMeasured):
            words = f"{lines.market.lines.ids[line]} {screen.words(lines, line)}."
            return Reason.of(screen.clause(lines) or seating.rulebook.selection.clause, cause, words)
    return None


def _put_in_reserve(seating: SeatChanges, reserve: list[int], cause: str) -> Iterator[Decision]:
    policy = seating.rulebook.selection
    seating.seats.reserve = reserve
    if policy.reserve:
        names = tuple(map(seating.units.name, reserve))
        yield ReserveListDrawn(day=seating.day, units=names, rule=policy.reserve_clause, cause=cause)
