"""The steps that decide an index's constituents each day: leave, challenge, refill, review and weight."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from datetime import date

import attrs
import numpy as np

from .. import index_days
from ..arrays import Floats, Numbers, where
from ..causes import LAUNCH
from ..errors import CalculationError
from ..events.decisions import Decision, LimitsBound, Reason, ReferencePricesUsed
from ..events.recorded import SuppliedWeights
from ..facts import RuleException
from ..market.securities import impossible
from ..policies.weighting.entrants import note_large_entrants
from ..policies.weighting.weighing import WEIGHTINGS, WHOLE, Weighing
from ..rulebook.groups import NO_GROUP, family_of
from ..rulebook.model import Rulebook
from ..seating.seats import Caution, Reference, SeatChanges
from ..steps import review, supplied_lines
from ..steps.challenge import challenge
from ..steps.given_constituents import Given, given_seats
from ..steps.holdings import lines_held
from ..steps.inclusion import include
from ..steps.leave import leave, line_reason
from ..steps.refill import note_who_waits, refill
from ..wording import listed
from .portfolio import Portfolio


@attrs.define
class Membership:
    """Works out the lines that a family holds today, and keeps the reason for each change."""

    seating: SeatChanges
    lines_before: Numbers
    decisions: list[Decision] = attrs.Factory(list)
    review: str | None = None
    """The id of the launch, review or amendment that was held today."""
    recaps: dict[int, str] = attrs.Factory(dict)
    amendment: tuple[str, str] | None = None
    """The clause and id of today's amendment."""
    reweights: bool = False
    """Whether that amendment weights the index afresh."""
    weighing: Weighing = attrs.field(init=False)
    """Set by `holdings`."""

    _supplied: dict[int, float] = attrs.Factory(dict)
    _scheduled: Reference | None = None
    """The reference close of today's review or reweighting."""
    _stated: dict[int, Reference] = attrs.Factory(dict)
    """The reference closes that today's recaps state, by scope."""

    def ordinary_day(self) -> None:
        """Take the day's steps in order, on any day but that of a launch or an amendment's review."""
        seating = self.seating
        announced = seating.seats.announced.pop(seating.day, None)
        self._scheduled = seating.seats.references.pop(seating.day, None)
        if seating.rulebook.weighting.is_supplied:
            supplied_lines.follow_facts(seating)
            if table := seating.today.weights.get(seating.family):
                self.review, self._supplied = table.id, supplied_lines.take_weights(seating, table)
            self.follow_exceptions()
            return
        leave(seating, self.lines_before)
        holds_all = seating.rulebook.selection.policy == "all"
        if holds_all:
            self._seat_everyone(None)
        else:
            note_who_waits(seating)
            if announced is None:
                self._include()
            challenge(seating)
            refill(seating)
        if announced is not None:
            self.review = announced.id
            if announced.measured is not None:
                seating.seats.measured = announced.measured
                seating.take_results(announced.measured)
            if holds_all:
                self._seat_everyone(announced.id)
            else:
                ranking = review.announced_ranking(seating, announced)
                self.decisions += review.hold(seating, ranking, announced.id, announced.clause)
        if announced is not None or holds_all:
            self._include()
        self._recap()

    def follow_exceptions(self) -> None:
        """Apply today's inclusions and recaps, on a day when the other steps are not taken."""
        self._include()
        self._recap()

    def fresh_start(self, cause: str, clause: str, close: date | None, given: Given | None = None) -> None:
        """Give out every seat afresh, at a launch or an amendment's review."""
        seating = self.seating
        self.review = cause
        if seating.rulebook.weighting.is_supplied:
            self._supplied = supplied_lines.take_weights(seating, self._latest_weights(given))
            return
        seat = None if given is None else given_seats(seating, given)
        if seating.rulebook.selection.policy == "all":
            self._seat_everyone(cause)
        else:
            self.decisions += review.hold(seating, seating.units.ranking(close), cause, clause, seat)

    def _latest_weights(self, given: Given | None) -> SuppliedWeights:
        family, tables = self.seating.family, self.seating.units.market.weights
        if given is not None:
            raise CalculationError(f"{family} takes its constituents from its weights. Give no others.")
        if (table := tables.get(family)) is None:
            others = f" There are some for {listed(sorted(tables))}." if tables else ""
            raise CalculationError(
                f"No weights are on record for {family} by {self.seating.day}.{others} Record a table "
                f"with the columns index, effective, security and weight, for {family}."
            )
        return table

    def _seat_everyone(self, cause: str | None) -> None:
        """Seat all that is eligible. `cause` is a launch's or a review's, and None on any other day."""
        seating = self.seating
        units, clause = seating.units, seating.rulebook.selection.clause
        for unit in where(seating.seats.seat != units.group):
            if cause is None:
                line = next(line for line in units.lines(unit) if units.eligible_line[line])
                reason = line_reason(seating, line, clause)
            elif units.group[unit] == NO_GROUP and (failed := review.screened_out(seating, unit, cause)):
                reason = seating.left[unit] = failed
            else:
                reason = Reason.of(clause, cause, "The index holds all that is eligible, and only that.")
            seating.entered[unit] = reason
            seating.left.setdefault(unit, reason)
        seating.seats.seat = units.group.copy()

    def _exceptions(self, action: str) -> list[RuleException]:
        own = (e for e in self.seating.today.exceptions if family_of(e.index or "") == self.seating.family)
        return [fact for fact in own if fact.action == action]

    def _group_named(self, fact: RuleException) -> int | None:
        code = (fact.index or "").partition(".")[2]
        if code and code not in self.seating.groups.codes:
            raise impossible(fact, f"{self.seating.family} has no index {fact.index}.")
        return self.seating.groups.codes.index(code) if code else None

    def _include(self) -> None:
        for fact in self._exceptions("include"):
            if self.seating.rulebook.weighting.is_supplied:
                raise impossible(fact, f"{fact.index} holds only the lines that its weights name.")
            include(self.seating, fact, self._group_named(fact))

    def _recap(self) -> None:
        for fact in self._exceptions("recap"):
            if fault := recap_fault(self.seating.rulebook, fact):
                raise impossible(fact, fault)
            group, scopes = self._group_named(fact), self._scopes()
            scopes = [group] if group is not None and group in scopes else scopes
            self.recaps |= dict.fromkeys(scopes, fact.id)
            if fact.reference is not None:
                self._stated |= dict.fromkeys(scopes, self._reference_of(fact, fact.reference))

    def _reference_of(self, recap: RuleException, reference: date) -> Reference:
        close, market = index_days.on_or_before(reference), self.seating.units.market
        prices = market.reference_closes.at(close, self.seating.rulebook.fixing)
        if prices is None or np.isnan(prices).all():
            words = f"The recap {recap.id} is weighted at the open, as no price is on record by {close}."
            self.seating.warnings.append(Caution(WHOLE, "missing-field", words, "price", 1.0))
        return Reference(recap.id, close, np.empty(0) if prices is None else prices)

    def _scopes(self) -> Sequence[int]:
        return range(len(self.seating.groups)) if self.seating.rulebook.publish == "groups" else [WHOLE]

    def holdings(
        self, portfolio: Portfolio, currency: str, given: Given | None = None
    ) -> tuple[Numbers, Floats]:
        """The group in which each line is held today, and each line's factor."""
        seating = self.seating
        seats, units, held = seating.seats, seating.units, seating.held()
        seats.was_eligible = units.group != NO_GROUP
        lines = lines_held(seating, held, choose_again=self.review is not None)
        given_lines = {units.market.lines.number[security]: factor for security, factor in given or ()}
        if given_lines and seats.line:
            seats.line = {units.of_line(line): line for line in given_lines}
            lines = np.full_like(lines, NO_GROUP)
            lines[list(given_lines)] = held[list(seats.line)]
        weighing = Weighing(seating, currency, held, lines, portfolio.group, portfolio.capping)
        weighing.is_launch, weighing.supplied = self.review == LAUNCH, self._supplied
        self.weighing = weighing
        weighing.given = {
            units.of_line(line): factor for line, factor in given_lines.items() if factor is not None
        }
        due = self._scopes() if self.review or self.reweights or self._scheduled else self.recaps
        weighing.afresh = set(due) - {weighing.scope_of(int(held[unit])) for unit in weighing.given}
        references = {scope: self._stated.get(scope, self._scheduled) for scope in weighing.afresh}
        # Yesterday's close, adjusted for today's facts, is the open itself.
        eve = index_days.shift(seating.day, -1)
        weighing.references = {scope: each for scope, each in references.items() if each and each.close < eve}
        factors = WEIGHTINGS[seating.rulebook.weighting.policy](weighing)
        if seating.rulebook.capping and not weighing.is_launch:
            note_large_entrants(weighing, seating.rulebook.capping, factors)
        return lines, factors

    def evidence_of_weights(self, index_of: Callable[[int], str]) -> Iterator[Decision]:
        """Which limits bound in today's cappings, and which earlier prices its weightings used."""
        weighing, rulebook, day = self.weighing, self.seating.rulebook, self.seating.day
        has_group_limits = rulebook.capping and rulebook.capping.group_limits
        if rulebook.reading.cappings_state_their_limits or has_group_limits:
            for scope, limits in weighing.bound.items():
                cause = self._weighting_cause(scope) or ""
                yield LimitsBound(day=day, index=index_of(scope), cause=cause, limits=limits)
        for scope, reference in sorted(weighing.references.items()):
            lines, cause = weighing.lines_in(scope), self._weighting_cause(scope) or ""
            names = map(self.seating.units.market.lines.ids.__getitem__, lines.tolist())
            prices = dict(zip(names, weighing.prices(scope, lines, "USD").tolist(), strict=True))
            yield ReferencePricesUsed(
                day=day, index=index_of(scope), cause=cause, reference=reference.close, prices=prices
            )

    def why_added(self, line: int) -> Reason:
        """The clause, cause and evidence for a line that joins today."""
        return self._why(line, self.seating.entered)

    def why_removed(self, line: int) -> Reason:
        """The clause, cause and evidence for a line that leaves today."""
        return self._why(line, self.seating.left)

    def _why(self, line: int, reasons: dict[int, Reason]) -> Reason:
        """A unit's own reason, or else that for a change among the lines of a company that stays."""
        seating = self.seating
        units, rulebook = seating.units, seating.rulebook
        unit = units.of_line(line)
        has_moved = unit in reasons and seating.held_before[unit] != self.weighing.held[unit]
        if self.amendment is not None and self.review == self.amendment[1]:
            if reason := self._fact_that_barred(line):
                return reason
            amended = self.amended()
            return amended._replace(evidence=reasons[unit].evidence) if unit in reasons else amended
        if has_moved:
            return reasons[unit]
        lost = [
            n for n in units.lines(unit) if self.lines_before[n] != NO_GROUP and not units.eligible_line[n]
        ]
        if line in lost:
            return line_reason(seating, line, rulebook.vacancies.other.leave_clause)
        if rulebook.unit == "company":
            return line_reason(seating, line, rulebook.clauses.lines)
        cause = line_reason(seating, lost[0], "").cause if lost else self.review
        words = f"The lines through which {units.name(unit)} is held were chosen again."
        return Reason.of(rulebook.clauses.lines, cause or seating.unexplained, words)

    def amended(self) -> Reason:
        """The reason for a change that only today's amendment explains."""
        assert self.amendment is not None
        return Reason.of(*self.amendment, f"The index moved to the rulebook {self.seating.rulebook.id}.")

    def _fact_that_barred(self, line: int) -> Reason | None:
        """On the day of an amendment's review, the reason for a line that a fact took out anyway."""
        seating, rulebook = self.seating, self.seating.rulebook
        if rulebook.reading.amendments_carry_on and not seating.units.eligible_line[line]:
            reason = line_reason(seating, line, rulebook.vacancies.other.leave_clause)
            return None if reason.cause == seating.unexplained else reason
        return None

    def _weighting_cause(self, scope: int) -> str | None:
        """The id of the launch, review, amendment or recap by which a scope was weighted afresh today."""
        scheduled = self._scheduled.cause if self._scheduled else self.recaps.get(scope)
        return self.review or (self.seating.amendment if self.reweights else scheduled)

    def why_reweighted(self, line: int) -> tuple[str, str]:
        """The clause and the cause of a line's new factor."""
        capping, weighing = self.seating.rulebook.capping, self.weighing
        scope = weighing.scope_of(int(weighing.line_groups[line]))
        cause = self._weighting_cause(scope) or weighing.causes.get(line) or self.why_added(line).cause
        weighting = self.seating.rulebook.weighting
        if capping is None or not (weighting.is_by_cap or weighing.is_held_to_a_limit(scope, line)):
            return weighting.clause, cause
        return capping.recap_clause if cause == self.recaps.get(scope) else capping.clause, cause


def recap_fault(rulebook: Rulebook, fact: RuleException) -> str | None:
    """Why a rulebook refuses a recap, or None if it allows it."""
    if rulebook.capping is not None:
        days, clause = rulebook.capping.recap_notice_days, rulebook.capping.recap_clause
    elif rulebook.weighting.is_by_formula:
        days, clause = rulebook.weighting.recap_notice_days, rulebook.weighting.clause
    else:
        return f"{fact.index} is not capped."
    if (earliest := index_days.shift(fact.announced or fact.day, days)) > fact.day:
        announced = f"Announced on {fact.announced}, it can be effective from {earliest}."
        return (
            f"a recap needs {days} index days' notice [{clause}]. "
            f"{announced if fact.announced else 'State the day on which it was announced.'}"
        )
    return None
