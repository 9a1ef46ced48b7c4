"""Which lines are eligible for an index today, what keeps each other line out, and what changed that."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date
from functools import reduce
from operator import and_, attrgetter
from typing import ClassVar, NamedTuple

import attrs

from ..arrays import Flags
from ..facts import RuleException
from ..market.parent_series import universe_bits
from ..market.trading_day import MarketView
from ..rulebook.groups import NO_GROUP, family_of
from ..rulebook.model import Rulebook
from .line_groups import LineGroups
from .measurement import Measurement

_CHANGES_WITH_A_CLAUSE = ("float_screen", "liquidity_screen", "suspension", "exception", "country_status")


class Change(NamedTuple):
    """What changed a line's eligibility today."""

    cause: str
    clause: str | None = None
    """None leaves the clause to the step that acts on the change."""
    words: str | None = None
    """The rest of a sentence that starts with the line's id, where the screen's own words say too little."""


class Figures(NamedTuple):
    """A line's value of a measure, beside the bound that it missed."""

    measure: str | None = None
    value: float | str | None = None
    bound: float | None = None


class Screen:
    """One condition of eligibility: its test, its words, and the cause and clause of a change in it.

    `screens.py` holds the list of them.
    """

    NAME: ClassVar[str]
    LEFT_OUT: str
    """Describes the lines that fail it, after a count such as `12 lines`."""
    PRECEDENCE: ClassVar[int] = 9
    """Where several screens report a change on one day, the lowest gives the cause, and then the first."""
    BINDS_SUPPLIED_WEIGHTS: ClassVar[bool] = False
    """Supplied weights choose their own lines, so most screens do not apply to them."""

    def applies(self, rulebook: Rulebook) -> bool:
        """Whether an index has this screen."""
        return self.BINDS_SUPPLIED_WEIGHTS or not rulebook.weighting.is_supplied

    def passes(self, lines: Eligibility) -> Flags:
        """The test, for every line at once. It runs each day for each index, so it must be quick."""
        raise NotImplementedError

    def words(self, lines: Eligibility, line: int) -> str:
        """Why a line fails, as the rest of a sentence that starts with its id."""
        raise NotImplementedError

    def change(self, lines: Eligibility, line: int) -> Change | None:
        """What happened today that could have changed this screen's result for a line, if anything did."""
        return None

    def clause(self, lines: Eligibility) -> str | None:
        """The clause that sets this screen, if it has one of its own."""
        return None

    def details(self, lines: Eligibility, line: int) -> Iterator[str]:
        """Further sentences for `explain`, about a line that fails."""
        return iter(())

    def figures(self, lines: Eligibility, line: int) -> Figures:
        """For `explain`, what a failing line was measured on, if this screen tests a measure."""
        return Figures()

    def facts(self, lines: Eligibility, line: int) -> Iterator[tuple[str, str]]:
        """For `explain`, each fact behind a failure: the start of a sentence, and the id that ends it."""
        return iter(())


@attrs.define(slots=False, eq=False, repr=False)
class Eligibility:
    """The lines of the market on one day, as one index's screens see them."""

    family: str
    rulebook: Rulebook
    screens: Sequence[Screen]
    view: MarketView
    day: date
    line_groups: LineGroups
    measured: Measurement | None

    def __attrs_post_init__(self) -> None:
        self.market, self.parent = self.view.market, self.view.parent
        self.group = self.line_groups.today(self.view)
        """The group in which each line could be eligible, or NO_GROUP."""
        self.in_universe: Flags = (self.parent.universes & universe_bits((self.rulebook.universe,))) != 0
        if self.measured is not None:
            self.measured.grow(len(self.market))
        self.results = [screen.passes(self) for screen in self.screens]
        self.is_eligible: Flags = reduce(and_, self.results)

    def under(self, measured: Measurement | None) -> Eligibility:
        """The same day with the results of another measurement, or with none."""
        return attrs.evolve(self, measured=measured)

    def failed_screen(self, line: int) -> Screen | None:
        """The first screen that keeps a line out, or None if it is eligible."""
        tested = zip(self.screens, self.results, strict=True)
        return next((screen for screen, passes in tested if not passes[line]), None)

    def why_out(self, line: int) -> str | None:
        """Why a line is not eligible, as the rest of a sentence that starts with its id."""
        screen = self.failed_screen(line)
        return screen.words(self, line) if screen else None

    def change(self, line: int) -> Change | None:
        """What changed a line's eligibility or group today, if anything did."""
        changes = (screen.change(self, line) for screen in sorted(self.screens, key=attrgetter("PRECEDENCE")))
        return next(filter(None, changes), None) or self.noted(line)

    def noted(self, line: int) -> Change | None:
        """The fact or update that the parent series noted for a line today, such as an addition."""
        if (noted := self.view.notes.causes.get(line)) is None:
            return None
        clause = getattr(self.rulebook.clauses, noted.what) if noted.what in _CHANGES_WITH_A_CLAUSE else None
        words = None
        if noted.what == "suspension":
            days = self.parent.policy.suspension_days
            words = f"was still suspended after {days} index days, so its parent series deleted it"
        return Change(noted.id, clause, words)

    def exclusions(self) -> list[tuple[int, RuleException]]:
        """Each exclusion from this launch's indices that has started, lapsed or not, with its line."""
        market = self.market
        own = (fact for fact in market.exclusions if family_of(fact.index or "") == self.family)
        return [(market.line_of(fact.security, fact), fact) for fact in own]

    def excludes(self, line: int, fact: RuleException) -> bool:
        """Whether an exclusion is in force, and names the whole launch or the index of the line's group."""
        group, codes = self.group[line], self.line_groups.groups.codes
        own_index = self.family if group == NO_GROUP else f"{self.family}.{codes[group]}"
        return fact.index in (self.family, own_index) and self.day <= (fact.until or self.day)
