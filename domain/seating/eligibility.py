"""Why a line is not eligible, and which of today's facts changed that."""

from __future__ import annotations

from typing import NamedTuple

from .. import index_days
from ..facts import RuleException
from ..market.securities import Market
from ..rulebook.groups import NO_GROUP, Groups, family_of
from ..rulebook.model import Rulebook
from .candidates import Units


class Bar(NamedTuple):
    """What keeps a line out: a short name, and the rest of a sentence that starts with the line's id."""

    name: str
    words: str


def exclusions_of(market: Market, family: str) -> list[tuple[int, RuleException]]:
    """Every exclusion that has started for this family, lapsed ones too, with its line."""
    return [
        (market.line_of(e.security, e), e) for e in market.exclusions if family_of(e.index or "") == family
    ]


def bar_against(rulebook: Rulebook, groups: Groups, units: Units, line: int) -> Bar | None:
    market, parent = units.view.market, units.view.parent
    country = market.country_of(line)
    if units.eligible_line[line]:
        return None
    if line in market.ended_by:
        return Bar("ended", f"has ended, by {market.ended_by[line]}")
    if rulebook.weighting.is_supplied:
        return _last_bar(units, line) if market.is_priced(line) else Bar("price", "has no price yet")
    if not units.in_universe[line]:
        return Bar("universe", f"is not in the {rulebook.universe} universe of {parent.policy.id}")
    if not market.is_priced(line):
        return Bar("price", "has no price yet")
    if not groups.admits_country(country):
        return Bar("country", f"is in {country}, which is not one of this index's countries")
    if units.line_group[line] == NO_GROUP:
        codes = ", ".join(f"{name} {code}" for name, code in market.codes_of(line).items() if code) or "none"
        return Bar("group", f"has a classification ({codes}) that is in none of this index's groups")
    if not parent.passes_float[line]:
        return Bar("float_screen", f"fails the float screen of {parent.policy.id}")
    if not parent.liquid[line]:
        return Bar("liquidity_screen", f"fails the liquidity screen of {parent.policy.id}")
    return _last_bar(units, line)


def _last_bar(units: Units, line: int) -> Bar:
    if units.need_investability and not units.view.parent.investability[line]:
        return Bar("investability", "has an investability of 0, so it cannot be weighted")
    return Bar("exception", "is excluded by a board's exception")


def cause_of_change(units: Units, family: str, line: int) -> tuple[str, str] | None:
    """What changed a line's eligibility or group today: its kind, and its id."""
    market, today, parent, notes = units.view
    yesterday = index_days.shift(today.day, -1)
    noted = notes.causes.get(line)
    if noted is not None and not units.in_universe[line]:
        return noted
    for excluded, exception in exclusions_of(market, family):
        lapsed = exception.until is not None and yesterday <= exception.until < today.day
        if excluded == line and (lapsed or exception.day == today.day):
            return "exception", exception.id
    if line in today.reclassified and (noted is None or units.line_group[line] == NO_GROUP):
        return "reclassification", today.reclassified[line].id
    if noted is None and market.first_close[line] == yesterday.toordinal():
        return "first_price", f"first-price-{yesterday}"
    if (
        noted is None
        and units.need_investability
        and bool(notes.previous_investability[line : line + 1].all()) != bool(parent.investability[line])
    ):
        return next((("investability", step.cause) for step in notes.steps if step.line == line), None)
    return noted
