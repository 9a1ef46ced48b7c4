"""Which of an index's rules differ between two rulebooks."""

from __future__ import annotations

from typing import Any

import attrs

from .groups import Groups
from .model import Rulebook


def changes_the_seats(old: Rulebook, new: Rulebook) -> bool:
    """Whether two rulebooks could give the seats to different units."""
    return _seat_rules(old) != _seat_rules(new)


def changes_the_weighting(old: Rulebook, new: Rulebook) -> bool:
    """Whether a move between two rulebooks calls for new weights."""
    return _weighting(old) != _weighting(new)


def changes_the_measures(old: Rulebook, new: Rulebook) -> bool:
    """Whether results that were measured under one rulebook are of no use under the other."""
    return _measures(old) != _measures(new)


def _measures(rulebook: Rulebook) -> object:
    screens = [_keys_that_decide(screen) for screen in rulebook.screens]
    return screens, rulebook.selection.rank_by, rulebook.weighting.by


def _seat_rules(rulebook: Rulebook) -> object:
    """Who is eligible, the groups, the unit and the selection. Names and clause numbers change no seat."""
    parent, countries = rulebook.parent, Groups(rulebook).countries
    excluded = {scheme: set(codes) for scheme, codes in rulebook.excluded_codes.items() if codes}
    market = rulebook.universe, countries, countries.intersection(parent.emerging), excluded
    screens = parent.float_screen, parent.liquidity_screen, _measures(rulebook)
    selection = rulebook.weighting.is_supplied or _keys_that_decide(rulebook.selection)
    return market, screens, groups_of(rulebook), rulebook.unit, selection


def groups_of(rulebook: Rulebook) -> object:
    """Its groups without their names, in a form that can be compared with another rulebook's."""
    groups = rulebook.groups
    sectors = {name: set(sector.codes) for name, sector in groups.sectors.items()}
    return groups.by, sectors, {name: set(countries) for name, countries in groups.regions.items()}


def _weighting(rulebook: Rulebook) -> object:
    return (
        rulebook.weighting.policy,
        rulebook.weighting.by,
        rulebook.capping and _keys_that_decide(rulebook.capping),
    )


def _keys_that_decide(table: Any) -> dict[str, Any]:
    """A table of the rulebook without its clause numbers and notice periods, which change no result."""
    keys = attrs.asdict(table, recurse=False)
    return {key: value for key, value in keys.items() if not key.endswith(("clause", "notice_days"))}
