"""`upcoming`: what is scheduled after the last published close."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import islice

import attrs

from groundrules.domain import index_days
from groundrules.domain.causes import CauseKind
from groundrules.domain.events.decisions import ReviewAnnounced
from groundrules.domain.facts.pending import PendingAction
from groundrules.domain.index.aggregate import IndexAggregate
from groundrules.domain.rulebook.groups import NO_GROUP, family_of
from groundrules.domain.rulebook.review_schedule import ReviewDates, reviews_from
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.queries import facts_between, pending_actions
from groundrules.projections.results.event_words import is_dated
from groundrules.projections.results.rows import Rows
from ..calculation.inputs import Inputs, joining
from ..calculation.replay import Replay, last_days
from ..publishing.run import families_named
from .parent_schedule import quarterly_updates
from .review_list import JOINING, LEAVING, OVERTAKEN, coming_review_list

_REVIEW_MOVES = {
    JOINING: ("addition", "it joins at the review"),
    LEAVING: ("removal", "it leaves at the review"),
    OVERTAKEN: ("overtaken", "it does not change at the review"),
}


@attrs.frozen
class Scheduled:
    """One thing that is to come, or in force."""

    date: date | None
    """None for what is in force, or waits for a close that has not come."""
    kind: str
    index: str | None
    security: str | None
    detail: str
    cause: str
    """The id of the fact, review or update behind it."""


def upcoming(known: KnownLedger, names: Sequence[str] = (), end: date | None = None) -> Rows[Scheduled]:
    """What is scheduled up to `end`; with none, every fact and the next review and quarterly update."""
    inputs = Inputs(known.store)
    families = families_named(inputs, names) if inputs.launches or names else []
    ends = last_days(inputs)
    closed = {family: known.last_day(family) or inputs.launches[family].day for family in families}
    closed = {family: day for family, day in closed.items() if day < ends.get(family, date.max)}
    families = list(closed)
    today = min(closed.values(), default=inputs.last_priced_day or index_days.EARLIEST)
    rows = list(_facts(known, inputs, today, families if names else None))
    for day in sorted(set(closed.values())):
        together = [family for family in families if closed[family] == day]
        rows += [row for family in together for row in _reviews(known, inputs, family, day, end)]
        # A replay that resumes at the close itself has no view of that day.
        replay = Replay(inputs, together, index_days.shift(day, -1), isolate=True)
        replay.advance_to(day)
        faults = dict.fromkeys(error.message for _, error in replay.stopped.values())
        rows += [Scheduled(None, "fault", None, None, fault, "run") for fault in faults]
        for aggregate in replay.aggregates.values():
            rows += _from_parent(replay, aggregate, end)
            rows += _from_seats(replay, aggregate)

    def is_wanted(row: Scheduled) -> bool:
        has_ceased = (row.date or today) > ends.get(row.index or "", date.max) and row.kind != "cessation"
        return not has_ceased and (end is None or (row.date or end) <= end)

    rows.sort(key=lambda row: (row.date or date.max, row.kind, row.index or "", row.security or ""))
    return Rows(Scheduled, filter(is_wanted, rows))


def _facts(
    known: KnownLedger, inputs: Inputs, today: date, families: Sequence[str] | None
) -> Iterator[Scheduled]:
    joinings = filter(None, map(joining, inputs.securities.values()))
    # An action that is not confirmed is still to come, even when the day that it gave has passed.
    overdue = (fact for fact in pending_actions(known) if fact.day <= today)
    for fact in (*facts_between(known, index_days.shift(today, 1), date.max), *joinings, *overdue):
        index, is_pending = getattr(fact, "index", None), isinstance(fact, PendingAction)
        is_wanted = index is None or families is None or family_of(index) in families
        if is_wanted and (fact.day > today or is_pending):
            about = f"{fact.subject}: " if fact.subject and fact.SECURITY == "none" else ""
            security = known.directory.subject_of(fact, fact.security) or fact.security or None
            day = fact.day if is_dated(fact) else None
            yield Scheduled(day, fact.kind, index, security, about + fact.terms(), fact.id)


def reviews_to_come(
    inputs: Inputs, family: str, today: date, end: date | None = None
) -> Iterator[ReviewDates]:
    """The coming reviews and reweightings, each under the rulebook in force when it is ranked."""
    launch = inputs.launches[family]
    amendments = sorted((fact for fact in inputs.amendments if fact.index == family), key=lambda f: f.day)
    starts = [launch.day, *(fact.day for fact in amendments), date.max]
    rulebooks = [launch.rulebook, *(fact.rulebook for fact in amendments)]
    called_off = [
        fact.day for old, fact in zip(rulebooks, amendments, strict=False) if fact.holds_a_review(old)
    ]
    return (
        dates
        for rulebook, start, until in zip(rulebooks, starts, starts[1:], strict=False)
        for dates in reviews_from(rulebook.review, index_days.shift(today, 1), inputs.sessions(rulebook), end)
        if start <= dates.ranked < until
        and not any(dates.ranked < day <= dates.effective for day in called_off)
    )


def _reviews(
    known: KnownLedger, inputs: Inputs, family: str, today: date, end: date | None
) -> Iterator[Scheduled]:
    """The steps of coming reviews."""
    has_reweighting = False
    for dates in reviews_to_come(inputs, family, today, end):
        # With no end: the next review, and the first reweighting if that comes sooner.
        if end or not (dates.is_reweighting and has_reweighting):
            steps = (step for step in _steps(dates) if step[0] > today)
            yield from (Scheduled(day, kind, family, None, words, dates.id) for day, kind, words in steps)
        if dates.is_reweighting:
            has_reweighting = True
            continue
        yield from _results(known, family, dates, today)
        if not end:
            return


def _steps(dates: ReviewDates) -> Iterator[tuple[date, str, str]]:
    """The day, kind and words of each step of a review or a reweighting."""
    if dates.weighted < dates.implemented:
        words = f"the weights of {dates.effective} are worked out at this close"
        yield dates.weighted, "reference_close", words
    if dates.is_reweighting:
        yield dates.effective, "reweighting", "the weights are renewed, and nobody joins or leaves"
        return
    if dates.indicative:
        yield dates.indicative, "indicative_ranking", "this close gives the review's indicative list"
    yield dates.ranked, "review_ranking", "the review is ranked and announced at this close"
    yield dates.effective, "review", f"the review ranked at {dates.ranked} takes effect"


def _results(known: KnownLedger, family: str, dates: ReviewDates, today: date) -> Iterator[Scheduled]:
    """Who joins and leaves at a review that has been ranked: the same list as in the subscribers' files."""
    day = dates.ranked if dates.ranked <= today else dates.indicative
    for event in known.decisions(family, day, day) if day and day <= today else ():
        if isinstance(event, ReviewAnnounced) and event.review == dates.id:
            status = "indicative" if event.indicative else "announced"
            basis = f"({status} on {event.day}, under {event.rule})"
            moves = coming_review_list(known, family, event, today)
            for security, change, difference in moves:
                kind, words = _REVIEW_MOVES[change]
                words = f"{words} {basis}" + (f". {difference}" if difference else "")
                yield Scheduled(dates.effective, f"{status}_{kind}", family, security, words, dates.id)
            if all(move.change == OVERTAKEN for move in moves):
                words = f"nobody joins or leaves at the review {basis}"
                yield Scheduled(dates.effective, f"{status}_no_change", family, None, words, dates.id)


def _from_parent(replay: Replay, aggregate: IndexAggregate, end: date | None) -> Iterator[Scheduled]:
    family, today = aggregate.family, replay.closed
    market, _, parent, _ = replay.view(family)
    policy, groups = parent.policy, aggregate.state.portfolio.group

    def is_held(line: int) -> bool:
        return line < len(groups) and bool(groups[line] != NO_GROUP)

    for day in islice(quarterly_updates(policy, index_days.shift(today, 1), end), None if end else 1):
        words = f"{policy.id} updates shares and floats, and runs its screens"
        yield Scheduled(day, "quarterly_update", family, None, words, CauseKind.QUARTERLY_UPDATE.on(day))
    for day, queued in parent.queued.items():
        for line, cause in queued.items():
            changes = []
            if parent.shares[line] != market.shares[line]:
                changes.append(f"shares go from {parent.shares[line]:,.0f} to {market.shares[line]:,.0f}")
            factor = parent.target_investability(market, line)
            if policy.interim.measure == "investable-shares" and factor != parent.investability[line]:
                changes.append(f"investability goes from {parent.investability[line]:.6g} to {factor:.6g}")
            if changes and is_held(line):
                yield Scheduled(
                    day, "share_update", family, market.lines.ids[line], " and ".join(changes), cause
                )
    for line, halt in market.halts.items():
        if is_held(line) and (day := halt.deletion_day(policy) or today) > today:
            price = "zero" if halt.fact.exit == "zero" else "its last price"
            words = (
                f"suspended since {halt.fact.day}, it leaves at {price} "
                f"unless it resumes by {index_days.shift(day, -1)} or is retained"
            )
            yield Scheduled(day, "suspension_deadline", family, market.lines.ids[line], words, halt.fact.id)


def _from_seats(replay: Replay, aggregate: IndexAggregate) -> Iterator[Scheduled]:
    market, rulebook, seats = replay.view(aggregate.family).market, aggregate.rulebook, aggregate.state.seats
    wait = rulebook.challengers.child.seatless_days if rulebook.challengers.child else 0
    for line, cause in seats.seatless.values():
        if first := market.first_close.item(line):
            day = index_days.shift(date.fromordinal(first), wait)
            words = f"held without a seat, it is tested on the ranks of {date.fromordinal(first)}"
        else:
            day, words = None, f"held without a seat, it is tested {wait} index days after its first close"
        yield Scheduled(day, "child_test", aggregate.family, market.lines.ids[line], words, cause)
    if seats.reserve:
        register = market.lines if rulebook.unit == "line" else market.companies
        words = "in order: " + ", ".join(register.ids[unit] for unit in seats.reserve)
        yield Scheduled(
            None, "reserve_list", aggregate.family, None, words, rulebook.selection.reserve_clause
        )
