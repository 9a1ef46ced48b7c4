"""Who holds an index's seats, and the record of one day's moves."""

from __future__ import annotations

from datetime import date
from typing import NamedTuple

import attrs
import numpy as np

from ..arrays import Flags, Floats, Numbers, column, padded
from ..causes import CauseKind
from ..events.decisions import Reason
from ..market.securities import AppliedFacts
from ..rulebook.groups import NO_GROUP, Groups
from ..rulebook.model import Rulebook, VacancyRule
from .candidates import Units
from .measurement import Measurement


class Seatless(NamedTuple):
    """A spun-off child that is held while it waits for its test."""

    line: int
    cause: str


@attrs.define
class AnnouncedReview:
    """What a review's announcement fixed."""

    id: str
    ranked: date
    clause: str
    line_caps: Floats
    """NaN for a line that had no price."""
    weighted: date
    """Its reference close."""
    measured: Measurement | None = None
    ranked_in: Numbers = column(np.intp)
    """The group in which each unit was ranked, or NO_GROUP."""
    unit_caps: Floats = column(np.float64)

    def without_places(self) -> AnnouncedReview:
        """The same review, for a rulebook whose units or ranks differ from those that were announced."""
        return attrs.evolve(self, ranked_in=np.empty(0, np.intp), unit_caps=np.empty(0))


@attrs.define
class Reference:
    """The close at which a weighting is worked out, before the day on which it takes effect."""

    cause: str
    close: date
    prices: Floats
    """In US dollars, and adjusted for each corporate action since. NaN for a line that had no price."""


@attrs.define
class Seats:
    """Who holds an index's seats, and what is fixed for its coming reviews. Columns and keys are by unit."""

    seat: Numbers = column(np.intp)
    """The group in which the unit has a seat, or NO_GROUP."""
    count: list[int] = attrs.Factory(list)
    """Each group's number of seats."""
    seatless: dict[int, Seatless] = attrs.Factory(dict)
    included: dict[int, int] = attrs.Factory(dict)
    """Units that a board put in a seat, with the group that they were eligible in."""
    steady_in: Numbers = column(np.intp)
    """The group in which the unit has been eligible since the last review. Any other unit is waiting."""
    was_eligible: Flags = column(np.bool_)
    reserve: list[int] = attrs.Factory(list)
    announced: dict[date, AnnouncedReview] = attrs.Factory(dict)
    """By effective day."""
    line: dict[int, int] = attrs.Factory(dict)
    """The line through which a company is held, where only one is."""
    capping: dict[int, float] = attrs.Factory(dict)
    """Factors other than 1."""
    measured: Measurement | None = None
    """The results in force, for a rulebook that screens, ranks or weights by measures."""
    references: dict[date, Reference] = attrs.Factory(dict)
    """Those of the reviews and reweightings to come, by effective day."""

    def grow(self, size: int) -> None:
        """Make room for units that have come on record since."""
        self.seat = padded(self.seat, size, NO_GROUP)
        self.steady_in = padded(self.steady_in, size, NO_GROUP)
        self.was_eligible = padded(self.was_eligible, size, False)


class Caution(NamedTuple):
    """A warning about one group, or about the whole index. It becomes a `Warned` with the same fields."""

    group: int
    about: str
    message: str
    security: str = ""
    misplaced: float | None = None


class Vacancy(NamedTuple):
    """A seat that a unit left today, with the rule for filling it."""

    group: int
    unit: int
    rule: VacancyRule
    cause: str


@attrs.define
class SeatChanges:
    """One index's seats on one day, with the reason for each move that the day's steps have made so far."""

    rulebook: Rulebook
    groups: Groups
    seats: Seats
    units: Units
    held_before: Numbers
    """The group in which each unit was held yesterday, with a seat or without."""
    vacancies: list[Vacancy] = attrs.Factory(list)
    departed: dict[int, Vacancy] = attrs.Factory(dict)
    entered: dict[int, Reason] = attrs.Factory(dict)
    left: dict[int, Reason] = attrs.Factory(dict)
    warnings: list[Caution] = attrs.Factory(list)
    amendment: str | None = None
    """The id of today's amendment, which is the cause of any change that no fact explains."""

    @property
    def unexplained(self) -> str:
        """The cause to give for a change that none of today's facts explains."""
        return self.amendment or CauseKind.UNEXPLAINED.on(self.day)

    @property
    def today(self) -> AppliedFacts:
        """What the day's facts did."""
        return self.units.view.today

    @property
    def day(self) -> date:
        """The day being calculated."""
        return self.today.day

    @property
    def family(self) -> str:
        """The id of the launch."""
        return self.units.eligibility.family

    def take_results(self, measured: Measurement) -> None:
        """See the rest of the day through the results of another measurement."""
        units = Units(self.units.eligibility.under(measured))
        units.rankings = self.units.rankings
        self.units = units

    def held(self) -> Numbers:
        """The group in which each unit is held now, with a seat or without, or NO_GROUP."""
        held = self.seats.seat.copy()
        for unit in self.seats.seatless:
            held[unit] = self.units.group[unit]
        return held

    def outsiders(self) -> Flags:
        """The eligible units that could take a seat."""
        outside: Flags = (self.units.group != NO_GROUP) & (self.held() == NO_GROUP)
        return outside & ~self.units.suspended

    def may_challenge(self, unit: int) -> bool:
        """Whether a unit is an eligible outsider that is not suspended."""
        outside = self.seats.seat[unit] == NO_GROUP and unit not in self.seats.seatless
        return bool(outside and self.units.group[unit] != NO_GROUP and not self.units.suspended[unit])

    def take_seat(self, unit: int, group: int, reason: Reason) -> None:
        """Seat a unit in a group."""
        self.seats.seat[unit] = group
        self.entered[unit] = reason

    def give_up_seat(self, unit: int, reason: Reason) -> None:
        """Unseat a unit. If it has lost two seats today, the reason for losing yesterday's is kept."""
        if self.seats.seat[unit] == self.held_before[unit] or unit not in self.left:
            self.left[unit] = reason
        self.seats.seat[unit] = NO_GROUP
        self.seats.included.pop(unit, None)

    def cite(self, unit: int, summary: str) -> None:
        """Add a sentence to the reason for which a unit left."""
        rule, cause, evidence = self.left[unit]
        self.left[unit] = Reason(rule, cause, attrs.evolve(evidence, summary=f"{evidence.summary} {summary}"))
