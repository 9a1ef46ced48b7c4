"""Faults in the market that a rulebook draws on: its parent series, its countries and its groups."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

from groundrules.domain.facts.fields import FIELDS
from groundrules.domain.rulebook.groups import Groups
from groundrules.domain.rulebook.model import FloatScreen, LiquidityScreen, ParentPolicy, Rulebook
from ..registry import Keys
from .faults import Fault, Key, order_faults, policy_key_faults, repeats, rises, unused

# Far more than any real index has, and few enough that a slip cannot make a launch run for hours.
MOST_GROUPS = 500

_INVESTABILITIES = {"banded": Keys(("bands",)), "actual": Keys((), ("low_threshold",))}
_GAPS = Keys(("value", "fraction", "notice_days"), ("small_value",))
_INTERIM_MEASURES = {"shares": _GAPS, "investable-shares": _GAPS, "every-change": Keys()}
_GROUPS = ("groups",)


def parent_faults(parent: ParentPolicy) -> Iterator[Fault]:
    """The faults of the `[parent]` table."""
    yield from repeats(("parent", "developed"), parent.developed)
    yield from repeats(("parent", "emerging"), parent.emerging)
    for country in sorted({*parent.developed} & {*parent.emerging}):
        words = f"{country} is developed too. Keep it in one list."
        yield Fault(("parent", "emerging"), words, (("parent", "developed"),))

    table: Key = ("parent", "investability")
    policy = parent.investability
    yield from policy_key_faults(policy, table, "policy", _INVESTABILITIES)
    if policy.bands and not (rises((policy.low_float, *policy.bands)) and policy.bands[-1] == 1):
        words = f"they must rise from above low_float, which is {policy.low_float:g}, and end at 1."
        yield Fault((*table, "bands"), words, ((*table, "low_float"),))

    table, quarterly = ("parent", "quarterly"), parent.quarterly
    yield from repeats((*table, "months"), quarterly.months)
    for month in sorted({*quarterly.months_without_threshold} - {*quarterly.months}):
        words = f"{month} is not among the months, so it has no update."
        yield Fault((*table, "months_without_threshold"), words, ((*table, "months"),))

    yield from policy_key_faults(parent.interim, ("parent", "interim"), "measure", _INTERIM_MEASURES)
    why = "it is the lower bar, for a gap that also reaches the fraction"
    yield from order_faults(parent.interim, ("parent", "interim"), "small_value", "value", why)
    if parent.float_screen:
        yield from _float_screen_faults(parent.float_screen)
    if parent.liquidity_screen:
        yield from _liquidity_screen_faults(parent.liquidity_screen)


def _float_screen_faults(screen: FloatScreen) -> Iterator[Fault]:
    table = ("parent", "float_screen")
    low_float, caps = (*table, "low_float"), ("low_float_cap", "low_float_cap_emerging")
    if not screen.low_float:
        for name in caps:
            if getattr(screen, name):
                yield unused((*table, name), "with no low_float it applies to nothing", low_float)
    elif screen.low_float <= screen.minimum:
        words = f"it must be above the minimum of {screen.minimum:g}, at which every line is out anyway."
        yield Fault(low_float, words, ((*table, "minimum"),))
    elif not (screen.low_float_cap or screen.low_float_cap_emerging):
        yield unused(
            low_float, "with no low_float_cap it screens nothing", *((*table, name) for name in caps)
        )


def _liquidity_screen_faults(screen: LiquidityScreen) -> Iterator[Fault]:
    table = ("parent", "liquidity_screen")
    yield from order_faults(screen, table, "failures_to_stay", "months", "no more than those can fail")
    why = "a line would go out and come back by turns"
    yield from order_faults(screen, table, "failures_to_enter", "failures_to_stay", why)
    if screen.days_with_volume > 31:
        yield Fault((*table, "days_with_volume"), "no month has so many days, so none would count.")


def country_faults(rulebook: Rulebook) -> Iterator[Fault]:
    """Countries and regions that could never hold an eligible line."""
    parent, regions = rulebook.parent, rulebook.groups.regions
    others = (*parent.emerging, *parent.unclassified)
    table = {*parent.developed, *(others if rulebook.universe == "all-cap" else ())}
    setting = (("universe",), ("parent",))
    if not table and parent.unclassified:
        words = f"{parent.id} calls no country developed. Use all-cap, and list the countries that you want."
        yield Fault(("universe",), words, setting)
    elif not table:
        yield Fault(("parent", "developed"), "it is empty, so no line could be eligible.", setting)
    lists = {("countries",): rulebook.countries} | {(*_GROUPS, "regions", r): regions[r] for r in regions}
    for key, countries in lists.items():
        yield from repeats(key, countries)
        for country in countries:
            if country in parent.emerging and country not in table:
                words = f"{country} is emerging in {parent.id}, so only the all-cap universe has it."
                yield Fault(key, words, setting)
            elif country not in table:
                usual = " Add it to parent.developed or parent.emerging."
                hint = " Did you mean 'GB'?" if country == "UK" else usual
                yield Fault(key, f"{country} is not among the countries of {parent.id}.{hint}", setting)
    region_of: dict[str, str] = {}
    for region, countries in regions.items():
        if not countries:
            yield Fault((*_GROUPS, "regions", region), "a region needs at least one country.")
        for country in countries:
            if (first := region_of.setdefault(country, region)) != region:
                words = f"{country} is in {first} too. Keep it in one region."
                yield Fault((*_GROUPS, "regions", region), words, ((*_GROUPS, "regions", first),))
    for country in rulebook.countries if regions else ():
        if country not in region_of:
            yield Fault(("countries",), f"{country} is in no region, so it could hold no seat.", (_GROUPS,))
    admitted = table.intersection(rulebook.countries or table, region_of or table)
    if rulebook.selection.total and admitted.isdisjoint(parent.emerging):
        why = "it gives places to emerging markets, and this index admits none"
        yield unused(("selection", "total"), why, ("countries",), _GROUPS, *setting)


def group_count(rulebook: Rulebook) -> int:
    """How many groups the sectors and regions make."""
    return max(1, len(rulebook.groups.sectors)) * max(1, len(rulebook.groups.regions))


def group_faults(rulebook: Rulebook) -> Iterator[Fault]:
    """Groups that overlap, are empty, or are too many."""
    groups, by, sectors = rulebook.groups, (*_GROUPS, "by"), (*_GROUPS, "sectors")
    if groups.sectors and not groups.by:
        yield Fault(by, "sectors need it, to say whose codes they list: icb, icb_legacy or gcs.", (sectors,))
    if groups.by and not groups.sectors:
        yield unused(by, "there are no sectors to sort lines into", sectors)
    if rulebook.publish != "whole" and not (groups.sectors or groups.regions):
        words = f"{rulebook.publish!r} needs sectors or regions. Add them, or publish 'whole'."
        yield Fault(("publish",), words, (_GROUPS,))
    if rulebook.vacancies.region_change and not groups.regions:
        yield unused(("vacancies", "region_change"), "there are no regions", (*_GROUPS, "regions"))
    if (count := group_count(rulebook)) > MOST_GROUPS:
        yield Fault(_GROUPS, f"these make {count:,} groups, and the limit is {MOST_GROUPS}.")
        return
    for code, times in Counter(code.casefold() for code in Groups(rulebook).codes).items():
        if times > 1:
            yield Fault(_GROUPS, f"two groups would both be called {code}. Rename one.")
    for scheme, codes in rulebook.excluded_codes.items():
        yield from _too_long(("excluded_codes", scheme), scheme, codes)
    owners: dict[str, str] = {}
    listed = sorted((code, name) for name, sector in groups.sectors.items() for code in sector.codes)
    for code, name in listed:
        if start := next((code[:end] for end in range(1, len(code) + 1) if code[:end] in owners), None):
            words = f"{code} is covered by {start} of {owners[start]} already. A code belongs to one sector."
            yield Fault((*sectors, name, "codes"), words, ((*sectors, owners[start], "codes"),))
        owners.setdefault(code, name)
    for name, sector in groups.sectors.items():
        if not sector.codes:
            yield Fault((*sectors, name, "codes"), "a sector needs at least one code.")
        elif groups.by:
            yield from _too_long((*sectors, name, "codes"), groups.by, sector.codes, by)


def _too_long(key: Key, scheme: str, codes: Iterable[str], *given: Key) -> Iterator[Fault]:
    widest = max(FIELDS[scheme].options)
    for code in codes:
        if len(code) > widest:
            yield Fault(key, f"{code} matches nothing: {scheme} codes have at most {widest} digits.", given)
