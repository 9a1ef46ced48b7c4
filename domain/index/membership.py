"""The seat mechanism, the same for every rulebook: leave, challenge, refill, review, cap."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

import attrs
import numpy as np

from .. import index_days
from ..arrays import Floats, Numbers, column, where
from ..events.decisions import Decision, Evidence, Reason
from ..facts import RuleException
from ..market.securities import impossible
from ..rulebook.groups import NO_GROUP, family_of
from ..rulebook.model import Rulebook
from ..rulebook.review_schedule import reviews_from
from ..seating.candidates import Ranking
from ..seating.seats import SeatChanges
from ..steps import holdings, review
from ..steps.challenge import challenge
from ..steps.given_constituents import Given, given_seats
from ..steps.inclusion import include
from ..steps.leave import leave, line_reason
from ..steps.refill import note_who_waits, refill


@attrs.define
class Membership:
    """Works out the lines that a family holds today, and keeps the reason for each change."""

    family: str
    contest: SeatChanges
    lines_before: Numbers
    decisions: list[Decision] = attrs.Factory(list)
    review: str | None = None
    """The id of the launch, review or amendment that was held today."""
    recaps: dict[int, str] = attrs.Factory(dict)
    amendment: tuple[str, str] | None = None
    """The clause and id of today's amendment, after which any figure may differ."""

    _held: Numbers = column(np.intp)

    def ordinary_day(self) -> None:
        contest = self.contest
        seats, units = contest.seats, contest.units
        exceptions = [e for e in units.view.today.exceptions if family_of(e.index or "") == self.family]
        inclusions = [e for e in exceptions if e.action == "include"]
        caps = seats.review_caps.pop(contest.day, None)
        leave(contest, self.family, self.lines_before)
        if contest.rulebook.selection.policy == "all":
            self._seat_everyone(None)
        else:
            note_who_waits(contest)
            if caps is None:
                self._include(inclusions)
            challenge(contest, self.family)
            refill(contest)
        if caps is not None and contest.rulebook.review is not None:
            self._hold_announced_review(caps, contest.rulebook.review.clause)
        if caps is not None or contest.rulebook.selection.policy == "all":
            self._include(inclusions)
        for fact in exceptions:
            if fact.action == "recap":
                self._recap(fact)

    def fresh_start(self, cause: str, clause: str, close: date | None, given: Given | None = None) -> None:
        """A launch or an amendment: a review with no day before it to take into account."""
        contest = self.contest
        seat = None if given is None else given_seats(contest, given)
        self.review = cause
        if contest.rulebook.selection.policy == "all":
            self._seat_everyone(cause)
        else:
            self.decisions += review.hold(contest, contest.units.ranking(close), cause, clause, seat)

    def _seat_everyone(self, cause: str | None) -> None:
        contest = self.contest
        units, clause = contest.units, contest.rulebook.selection.clause
        for unit in where(contest.seats.seat != units.group):
            if cause is None:
                line = next(line for line in units.lines(unit) if units.eligible_line[line])
                reason = line_reason(contest, self.family, line, clause)
            else:
                reason = Reason(
                    clause, cause, Evidence(summary="The index holds all that is eligible, and only that.")
                )
            contest.entered[unit] = reason
            contest.left.setdefault(unit, reason)
        contest.seats.seat = units.group.copy()

    def _hold_announced_review(self, caps: Floats, clause: str) -> None:
        contest, view = self.contest, self.contest.units.view
        dates = next(reviews_from(contest.rulebook.review, contest.day))
        unit_caps = contest.units.caps_from(view.parent.caps_at(view.market, caps))
        ranking = Ranking(contest.units, unit_caps, dates.ranked)
        self.review = dates.id
        self.decisions += review.hold(contest, ranking, dates.id, clause)

    def _group_named(self, fact: RuleException) -> int | None:
        code = (fact.index or "").partition(".")[2]
        if code and code not in self.contest.groups.codes:
            raise impossible(fact, f"{self.family} has no index {fact.index}.")
        return self.contest.groups.codes.index(code) if code else None

    def _include(self, inclusions: Sequence[RuleException]) -> None:
        for fact in inclusions:
            include(self.contest, fact, self._group_named(fact))

    def _recap(self, fact: RuleException) -> None:
        if fault := recap_fault(self.contest.rulebook, fact):
            raise impossible(fact, fault)
        group = self._group_named(fact)
        scopes = self._capping_scopes()
        self.recaps |= dict.fromkeys([group] if group is not None and group in scopes else scopes, fact.id)

    def _capping_scopes(self) -> Sequence[int]:
        return range(len(self.contest.groups)) if self.contest.rulebook.publish == "groups" else [NO_GROUP]

    def holdings(self, given: Given | None = None) -> tuple[Numbers, Floats]:
        """The group in which each line is held today, and each line's capping factor."""
        contest = self.contest
        seats, units = contest.seats, contest.units
        held = self._held = contest.held()
        seats.was_eligible = units.group != NO_GROUP
        lines = holdings.lines_held(contest, held, choose_again=self.review is not None)
        given_lines = {units.view.market.lines.number[security]: factor for security, factor in given or ()}
        if given_lines and seats.line:
            seats.line = {units.of_line(line): line for line in given_lines}
            lines = np.full_like(lines, NO_GROUP)
            lines[list(given_lines)] = held[list(seats.line)]
        given_factors = {
            units.of_line(line): factor for line, factor in given_lines.items() if factor is not None
        }
        given_groups = {
            int(held[unit]) if contest.rulebook.publish == "groups" else NO_GROUP for unit in given_factors
        }
        holdings.cap(
            contest, held, lines, set(self._capping_scopes() if self.review else self.recaps) - given_groups
        )
        seats.capping |= given_factors
        return lines, holdings.line_factors(contest)

    def why_added(self, line: int) -> Reason:
        return self._why(line, self.contest.entered)

    def why_removed(self, line: int) -> Reason:
        return self._why(line, self.contest.left)

    def _why(self, line: int, reasons: dict[int, Reason]) -> Reason:
        """A unit's own reason, or else that for a change among the lines of a company that stays."""
        contest = self.contest
        units, rulebook = contest.units, contest.rulebook
        unit = units.of_line(line)
        if self.amendment is not None:
            moved = Evidence(summary=f"The index moved to the rulebook {rulebook.id}.")
            return Reason(*self.amendment, reasons[unit].evidence if unit in reasons else moved)
        if unit in reasons and contest.held_before[unit] != self._held[unit]:
            return reasons[unit]
        lost = [
            n for n in units.lines(unit) if self.lines_before[n] != NO_GROUP and not units.eligible_line[n]
        ]
        if line in lost:
            return line_reason(contest, self.family, line, rulebook.vacancies.other.leave_clause)
        if rulebook.unit == "company":
            return line_reason(contest, self.family, line, rulebook.clauses.lines)
        cause = line_reason(contest, self.family, lost[0], "").cause if lost else self.review
        words = f"The lines through which {units.name(unit)} is held were chosen again."
        return Reason(rulebook.clauses.lines, cause or f"eligibility-{contest.day}", Evidence(summary=words))

    def why_capped(self, line: int) -> tuple[str, str]:
        policy = self.contest.rulebook.capping
        assert policy is not None
        if self.review is None:
            scope = int(self._held[self.contest.units.of_line(line)])
            if cause := self.recaps.get(scope, self.recaps.get(NO_GROUP)):
                return policy.recap_clause, cause
        return policy.clause, self.review or self.why_added(line).cause


def recap_fault(rulebook: Rulebook, fact: RuleException) -> str | None:
    """Why a rulebook refuses this recap, if it does."""
    if rulebook.capping is None:
        return f"{fact.index} is not capped."
    days = rulebook.capping.recap_notice_days
    if (earliest := index_days.shift(fact.announced or fact.day, days)) > fact.day:
        announced = f"Announced on {fact.announced}, it can be effective from {earliest}."
        return (
            f"a recap needs {days} index days' notice [{rulebook.capping.recap_clause}]. "
            f"{announced if fact.announced else 'State the day on which it was announced.'}"
        )
    return None
