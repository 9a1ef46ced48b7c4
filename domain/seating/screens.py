"""The one list of screens. A line is eligible for an index if it passes all that apply to that index."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .. import index_days
from ..arrays import Flags
from ..causes import CauseKind
from ..rulebook.groups import NO_GROUP
from ..rulebook.model import Rulebook
from ..wording import dollars, percent
from .eligibility import Change, Eligibility, Screen
from .rulebook_screens import rulebook_screens


class NotEnded(Screen):
    """The line has not ended by a merger or a conversion."""

    NAME, LEFT_OUT = "ended", "that have ended"
    PRECEDENCE = 1
    BINDS_SUPPLIED_WEIGHTS = True

    def passes(self, lines: Eligibility) -> Flags:
        alive: Flags = ~lines.market.ended
        # An ended line is in a universe only if an addition failed on it. That fault must stop the index.
        return alive if lines.rulebook.weighting.is_supplied else alive | lines.in_universe

    def words(self, lines: Eligibility, line: int) -> str:
        return f"has ended, by {lines.market.ended_by[line]}"

    def change(self, lines: Eligibility, line: int) -> Change | None:
        # Whatever takes a line out of the universe comes first, even where there is no screen of universes.
        return None if lines.in_universe[line] else lines.noted(line)

    def facts(self, lines: Eligibility, line: int) -> Iterator[tuple[str, str]]:
        yield "That is", lines.market.ended_by[line]


class InUniverse(Screen):
    """The line is in the universe of the parent series that the rulebook names."""

    NAME, LEFT_OUT = "universe", "outside the index's universe"

    def passes(self, lines: Eligibility) -> Flags:
        return lines.in_universe

    def words(self, lines: Eligibility, line: int) -> str:
        return f"is not in the {lines.rulebook.universe} universe of {lines.parent.policy.id}"


class NotExcluded(Screen):
    """No board's exception keeps the line out."""

    NAME, LEFT_OUT = "exception", "excluded by a board's exception"
    PRECEDENCE = 2
    BINDS_SUPPLIED_WEIGHTS = True

    def passes(self, lines: Eligibility) -> Flags:
        passes = np.ones(len(lines.market), np.bool_)
        for line, fact in lines.exclusions():
            passes[line] &= not lines.excludes(line, fact)
        return passes

    def words(self, lines: Eligibility, line: int) -> str:
        return "is excluded by a board's exception"

    def change(self, lines: Eligibility, line: int) -> Change | None:
        yesterday = index_days.shift(lines.day, -1)
        for excluded, fact in lines.exclusions():
            has_lapsed = fact.until is not None and yesterday <= fact.until < lines.day
            if excluded == line and (has_lapsed or fact.day == lines.day):
                return Change(fact.id, self.clause(lines))
        return None

    def clause(self, lines: Eligibility) -> str | None:
        return lines.rulebook.clauses.exception

    def facts(self, lines: Eligibility, line: int) -> Iterator[tuple[str, str]]:
        own = (fact for excluded, fact in lines.exclusions() if excluded == line)
        return (("That is", fact.id) for fact in own if lines.excludes(line, fact))


class InCountry(Screen):
    """The line's country is in the parent's table, and is one of the index's."""

    NAME, LEFT_OUT = "country", "in countries that the index or its parent series does not admit"

    def passes(self, lines: Eligibility) -> Flags:
        return lines.line_groups.in_country

    def words(self, lines: Eligibility, line: int) -> str:
        return f"is in {lines.market.country_of(line)}, which is not one of this index's countries"


class InGroup(Screen):
    """The line's classification falls in one of the index's groups, and is not an excluded one."""

    NAME, LEFT_OUT = "group", "whose classification is in none of the index's groups"
    PRECEDENCE = 3

    def passes(self, lines: Eligibility) -> Flags:
        in_a_group: Flags = lines.group != NO_GROUP
        return in_a_group

    def words(self, lines: Eligibility, line: int) -> str:
        codes = ", ".join(f"{name} {code}" for name, code in lines.market.codes_of(line).items() if code)
        return f"has a classification ({codes or 'none'}) that is in none of this index's groups"

    def change(self, lines: Eligibility, line: int) -> Change | None:
        fact = lines.view.today.reclassified.get(line)
        if fact is not None and (lines.noted(line) is None or lines.group[line] == NO_GROUP):
            return Change(fact.id)
        return None

    def details(self, lines: Eligibility, line: int) -> Iterator[str]:
        if (by := lines.rulebook.groups.by) and not lines.market.codes[by][line]:
            yield f"The groups go by {by}, and it has no such code on record."


class HasPrice(Screen):
    """The line has had a close, or a stated price that stands in for one."""

    NAME, LEFT_OUT = "price", "with no close yet"
    BINDS_SUPPLIED_WEIGHTS = True

    def passes(self, lines: Eligibility) -> Flags:
        priced: Flags = ~np.isnan(lines.market.price)
        return priced

    def words(self, lines: Eligibility, line: int) -> str:
        return "has no price yet"

    def change(self, lines: Eligibility, line: int) -> Change | None:
        yesterday = index_days.shift(lines.day, -1)
        if lines.noted(line) is None and lines.market.first_close[line] == yesterday.toordinal():
            return Change(CauseKind.FIRST_PRICE.on(yesterday))
        return None


class EnoughFloat(Screen):
    """The line passed the parent series' float screen when that last ran."""

    NAME, LEFT_OUT = "float_screen", "that fail the float screen"

    def passes(self, lines: Eligibility) -> Flags:
        return lines.parent.passes_float

    def words(self, lines: Eligibility, line: int) -> str:
        return f"fails the float screen of {lines.parent.policy.id}"

    def details(self, lines: Eligibility, line: int) -> Iterator[str]:
        market, parent = lines.market, lines.parent
        if (rule := parent.policy.float_screen) is None:
            return
        free_float = market.free_float.item(line)
        words = "It has no float" if np.isnan(free_float) else f"Its float is now {percent(free_float)}"
        words += f". The screen needs more than {percent(rule.minimum)}"
        if rule.low_float > rule.minimum:
            emerging = market.country_of(line) in parent.countries(market).emerging
            needed = dollars(rule.low_float_cap_emerging if emerging else rule.low_float_cap)
            cap = dollars(parent.full_caps(market).item(line))
            words += f", and up to {percent(rule.low_float)} a full cap above {needed}, where it has {cap}"
        yield f"{words}. It is run again at each quarterly update."


class Liquid(Screen):
    """The line passed the parent series' liquidity screen when that last ran."""

    NAME, LEFT_OUT = "liquidity_screen", "that fail the liquidity screen"

    def passes(self, lines: Eligibility) -> Flags:
        return lines.parent.liquid

    def words(self, lines: Eligibility, line: int) -> str:
        return f"fails the liquidity screen of {lines.parent.policy.id}"

    def details(self, lines: Eligibility, line: int) -> Iterator[str]:
        if rule := lines.parent.policy.liquidity_screen:
            turnover = lines.market.turnover_thresholds.get(lines.market.country_of(line), rule.turnover)
            yield (
                f"To get in, it must trade {percent(turnover)} of its investable shares a month in all but "
                f"{rule.failures_to_enter} of the last {rule.months} months, or in every month if it "
                "has fewer on record. The screen is run again at each quarterly update."
            )


class Investable(Screen):
    """The line's investability is above zero, so that a factor can give it a weight."""

    NAME, LEFT_OUT = "investability", "with an investability of 0"

    def applies(self, rulebook: Rulebook) -> bool:
        # Under cap weights it is the parent's float screen that deals with such lines, if there is one.
        return not rulebook.weighting.is_by_cap or rulebook.parent.float_screen is None

    def passes(self, lines: Eligibility) -> Flags:
        return lines.parent.investability > 0

    def words(self, lines: Eligibility, line: int) -> str:
        return "has an investability of 0, so it cannot be weighted"

    def change(self, lines: Eligibility, line: int) -> Change | None:
        notes = lines.view.notes
        was_investable = bool(notes.previous_investability[line : line + 1].all())
        if lines.noted(line) is None and was_investable != bool(lines.parent.investability[line]):
            return next((Change(step.cause) for step in notes.steps if step.line == line), None)
        return None


# A line is said to fail the first of these that it fails. Decisions on record say so, and `verify` compares
# their words, so a new screen goes at the end.
SCREENS: list[Screen] = [
    NotEnded(),
    InUniverse(),
    HasPrice(),
    InCountry(),
    InGroup(),
    EnoughFloat(),
    Liquid(),
    Investable(),
    NotExcluded(),
]


def screens_of(rulebook: Rulebook) -> list[Screen]:
    """The screens that apply to an index: those of the list, and then its rulebook's own."""
    return [screen for screen in SCREENS if screen.applies(rulebook)] + rulebook_screens(rulebook)
