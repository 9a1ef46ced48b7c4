"""A parent series' table of countries, after the changes of status that concern it."""

from collections.abc import Iterable
from typing import NamedTuple

from ..facts import CountryStatus
from ..rulebook.model import ParentPolicy


class CountryTable(NamedTuple):
    """The countries of a parent series, by their status on one day."""

    developed: frozenset[str]
    emerging: frozenset[str]
    admitted: frozenset[str]
    """Every country in the table, whether it has either status or none."""
    tranches: dict[str, float]
    """The part of their investable shares that indices hold, for countries where that is not all."""


def concerns(fact: CountryStatus, policy: ParentPolicy) -> bool:
    """Whether a change of status applies to this parent series."""
    return fact.parent in (None, policy.id)


def country_table(policy: ParentPolicy, facts: Iterable[CountryStatus]) -> CountryTable:
    """The policy's own table, changed by each country's latest fact. `facts` are oldest first."""
    status = dict.fromkeys(policy.unclassified, "unclassified")
    status |= dict.fromkeys(policy.developed, "developed") | dict.fromkeys(policy.emerging, "emerging")
    latest = {fact.country: fact for fact in facts if concerns(fact, policy)}
    status |= {country: fact.status for country, fact in latest.items()}
    return CountryTable(
        frozenset(country for country in status if status[country] == "developed"),
        frozenset(country for country in status if status[country] == "emerging"),
        frozenset(country for country in status if status[country] != "none"),
        {country: fact.fraction for country, fact in latest.items() if fact.fraction and fact.fraction < 1},
    )
