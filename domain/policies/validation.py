"""What makes a rulebook unworkable although each of its values is in range: figures that a policy lacks,
would ignore, or cannot reconcile."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

import attrs

from ..facts.fields import FIELDS
from ..rulebook.groups import Groups
from ..rulebook.model import (
    Capping,
    Challenger,
    Challengers,
    Hours,
    ParentPolicy,
    Review,
    Rulebook,
    Selection,
)
from ..rulebook.review_schedule import reviews_from
from ..rulebook.trading_hours import closes_at, opens_at
from .registry import POLICIES, Keys

MOST_GROUPS = 500
MOST_GROUP_LIMITS = 6
MOST_STALE_DAYS = 366

Key = tuple[str, ...]


class Fault(NamedTuple):
    """`given` are the other keys that make this one wrong. An `unused` key is cured by removing it."""

    key: Key
    message: str
    given: tuple[Key, ...] = ()
    unused: bool = False


_INVESTABILITIES = {"banded": Keys(("bands",)), "actual": Keys((), ("low_threshold",))}
_TOTAL_RETURNS = {
    "none": Keys(),
    "ex-date": Keys(),
    "annualised": Keys((), ("window_days", "days_a_year")),
}
_TRIGGERS_OF_TEST = {"same-group": ("acquirer", "child"), "share-terms": ("acquirer",)}
_POLICY = ("selection", "policy")
_GROUPS = ("groups",)


def faults_of(rulebook: Rulebook) -> Iterator[Fault]:
    """All but those of the hours, which can be checked only once their zones are known to exist."""
    yield from _parent_faults(rulebook.parent)
    yield from _country_faults(rulebook)
    yield from _group_faults(rulebook)
    yield from _selection_faults(rulebook.selection)
    yield from _figures(rulebook.total_return, ("total_return",), "policy", _TOTAL_RETURNS)
    if rulebook.selection.policy == "all":
        yield from _faults_without_seats(rulebook)
    else:
        yield from _challenger_faults(rulebook)
    if rulebook.review:
        yield from _review_faults(rulebook.review)
    yield from _weighting_faults(rulebook)
    if rulebook.capping:
        yield from _capping_faults(rulebook.capping)
    if rulebook.stale_days > MOST_STALE_DAYS:
        yield Fault(("stale_days",), f"{rulebook.stale_days:,} is more than the limit of {MOST_STALE_DAYS}.")


def _is_set(section: Any, name: str) -> bool:
    return bool(getattr(section, name) != attrs.fields_dict(type(section))[name].default)


def _unused(key: Key, why: str, *given: Key) -> Fault:
    return Fault(key, f"{why}. Take it out.", given, unused=True)


def _figures(section: Any, table: Key, chooser: str, takes: dict[str, Keys]) -> Iterator[Fault]:
    """The keys that the table's policy needs and lacks, and those that only other policies read."""
    choice, given = getattr(section, chooser), (*table, chooser)
    needed, optional = takes[choice]
    for name in dict.fromkeys(name for other in takes.values() for name in other.needed + other.optional):
        if name in needed and not _is_set(section, name):
            yield Fault((*table, name), f"the {chooser} {choice!r} needs it. Add it.", (given,))
        elif name not in needed + optional and _is_set(section, name):
            users = " and ".join(repr(other) for other, own in takes.items() if name in own[0] + own[1])
            yield _unused((*table, name), f"the {chooser} {choice!r} does not use it, unlike {users}", given)


def _in_order(section: Any, table: Key, lower: str, higher: str, why: str) -> Iterator[Fault]:
    low, high = getattr(section, lower), getattr(section, higher)
    if low is not None and high is not None and low > high:
        words = f"{low:g} is more than {higher}, which is {high:g}: {why}."
        yield Fault((*table, lower), words, ((*table, higher),))


def _repeats(key: Key, values: Iterable[object]) -> Iterator[Fault]:
    for value, count in Counter(values).items():
        if count > 1:
            yield Fault(key, f"{value} is listed more than once. Keep one.")


def _rises(values: Sequence[float]) -> bool:
    return all(low < high for low, high in pairwise(values))


def _parent_faults(parent: ParentPolicy) -> Iterator[Fault]:
    yield from _repeats(("parent", "developed"), parent.developed)
    yield from _repeats(("parent", "emerging"), parent.emerging)
    for country in sorted({*parent.developed} & {*parent.emerging}):
        words = f"{country} is developed too. Keep it in one list."
        yield Fault(("parent", "emerging"), words, (("parent", "developed"),))

    table: Key = ("parent", "investability")
    policy = parent.investability
    yield from _figures(policy, table, "policy", _INVESTABILITIES)
    if policy.bands and not (_rises((policy.low_float, *policy.bands)) and policy.bands[-1] == 1):
        words = f"they must rise from above low_float, which is {policy.low_float:g}, and end at 1."
        yield Fault((*table, "bands"), words, ((*table, "low_float"),))

    table, quarterly = ("parent", "quarterly"), parent.quarterly
    yield from _repeats((*table, "months"), quarterly.months)
    for month in sorted({*quarterly.months_without_threshold} - {*quarterly.months}):
        words = f"{month} is not among the months, so it has no update."
        yield Fault((*table, "months_without_threshold"), words, ((*table, "months"),))

    why = "it is the lower bar, for a gap that also reaches the fraction"
    yield from _in_order(parent.interim, ("parent", "interim"), "small_value", "value", why)
    yield from _screen_faults(parent)


def _screen_faults(parent: ParentPolicy) -> Iterator[Fault]:
    table, screen = ("parent", "float_screen"), parent.float_screen
    low_float, caps = (*table, "low_float"), ("low_float_cap", "low_float_cap_emerging")
    if not screen.low_float:
        for name in caps:
            if getattr(screen, name):
                yield _unused((*table, name), "with no low_float it applies to nothing", low_float)
    elif screen.low_float <= screen.minimum:
        words = f"it must be above the minimum of {screen.minimum:g}, at which every line is out anyway."
        yield Fault(low_float, words, ((*table, "minimum"),))
    elif not (screen.low_float_cap or screen.low_float_cap_emerging):
        yield _unused(
            low_float, "with no low_float_cap it screens nothing", *((*table, name) for name in caps)
        )
    if liquidity := parent.liquidity_screen:
        table = ("parent", "liquidity_screen")
        yield from _in_order(liquidity, table, "failures_to_stay", "months", "no more than those can fail")
        why = "a line would go out and come back by turns"
        yield from _in_order(liquidity, table, "failures_to_enter", "failures_to_stay", why)
        if liquidity.days_with_volume > 31:
            yield Fault((*table, "days_with_volume"), "no month has so many days, so none would count.")


def _country_faults(rulebook: Rulebook) -> Iterator[Fault]:
    parent, regions = rulebook.parent, rulebook.groups.regions
    table = {*parent.developed, *(parent.emerging if rulebook.universe == "all-cap" else ())}
    setting = (("universe",), ("parent",))
    if not table:
        yield Fault(("parent", "developed"), "it is empty, so no line could be eligible.", setting)
    lists = {("countries",): rulebook.countries} | {(*_GROUPS, "regions", r): regions[r] for r in regions}
    for key, countries in lists.items():
        yield from _repeats(key, countries)
        for country in countries:
            if country in parent.emerging and country not in table:
                words = f"{country} is emerging in {parent.id}, so only the all-cap universe has it."
                yield Fault(key, words, setting)
            elif country not in table:
                hint = (
                    " Did you mean 'GB'?"
                    if country == "UK"
                    else " Add it to parent.developed or parent.emerging."
                )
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
        yield _unused(("selection", "total"), why, ("countries",), _GROUPS, *setting)


def _group_count(rulebook: Rulebook) -> int:
    return max(1, len(rulebook.groups.sectors)) * max(1, len(rulebook.groups.regions))


def _group_faults(rulebook: Rulebook) -> Iterator[Fault]:
    groups, by, sectors = rulebook.groups, (*_GROUPS, "by"), (*_GROUPS, "sectors")
    if groups.sectors and not groups.by:
        yield Fault(by, "sectors need it, to say whose codes they list: icb, icb_legacy or gcs.", (sectors,))
    if groups.by and not groups.sectors:
        yield _unused(by, "there are no sectors to sort lines into", sectors)
    if rulebook.publish != "whole" and not (groups.sectors or groups.regions):
        words = f"{rulebook.publish!r} needs sectors or regions. Add them, or publish 'whole'."
        yield Fault(("publish",), words, (_GROUPS,))
    if rulebook.vacancies.region_change and not groups.regions:
        yield _unused(("vacancies", "region_change"), "there are no regions", (*_GROUPS, "regions"))
    if (count := _group_count(rulebook)) > MOST_GROUPS:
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


def _selection_faults(selection: Selection) -> Iterator[Fault]:
    table = ("selection",)
    yield from _figures(selection, table, "policy", POLICIES["selection"])
    if selection.policy == "largest":
        yield from _in_order(selection, table, "seats", "total", "the total is for all groups together")
    elif selection.policy == "buffered":
        yield from _in_order(selection, table, "join_rank", "seats", "more could join than there are seats")
        why = "a constituent would leave while it ranks within the seats"
        yield from _in_order(selection, table, "seats", "stay_rank", why)
    elif not _rises([step.up_to for step in selection.steps]):
        yield Fault((*table, "steps"), "each up_to must be above the one before, or its step is never used.")


def _faults_without_seats(rulebook: Rulebook) -> Iterator[Fault]:
    why = "the selection policy 'all' holds everything eligible at once, so it has no"
    if rulebook.review and not (rulebook.capping or rulebook.weighting.policy == "equal"):
        yield _unused(("review",), f"{why} reviews, unless it has capping or equal weights to renew", _POLICY)
    if rulebook.challengers != Challengers():
        yield _unused(("challengers",), f"{why} challengers", _POLICY)
    if _is_set(rulebook.vacancies, "waiting"):
        yield _unused(("vacancies", "waiting"), f"{why} waiting", _POLICY)
    for kind in ("other", "merger", "takeover", "group_change", "region_change"):
        rule = getattr(rulebook.vacancies, kind)
        if rule and (_is_set(rule, "ranked_days_before") or _is_set(rule, "fill_clause")):
            words = f"{why} seats to refill, and a leave_clause is all that it reads here"
            yield _unused(("vacancies",), words, _POLICY)


def _challenger_faults(rulebook: Rulebook) -> Iterator[Fault]:
    for trigger in attrs.fields_dict(Challengers):
        rule: Challenger | None = getattr(rulebook.challengers, trigger)
        if rule is None:
            continue
        table = ("challengers", trigger)
        yield from _figures(rule, table, "test", POLICIES["challengers"])
        if trigger not in (triggers := _TRIGGERS_OF_TEST.get(rule.test, (trigger,))):
            words = f"{rule.test!r} is a test for {' or '.join(triggers)} only. Here nobody could pass it."
            yield Fault((*table, "test"), words)
        for name in ("seatless_days", "seatless_clause"):
            if trigger != "child" and _is_set(rule, name):
                yield _unused((*table, name), "only a child is held without a seat")
        if trigger == "child" and rule.seatless_days and rule.ranked_days_before:
            why = "a child that is held without a seat is ranked at its first close"
            yield _unused((*table, "ranked_days_before"), why, (*table, "seatless_days"))
        if trigger == "group_change" and _group_count(rulebook) == 1:
            yield _unused(table, "with one group, no constituent can move to another", _GROUPS)


def _review_faults(review: Review) -> Iterator[Fault]:
    months, days = ("review", "months"), ("review", "days")
    ranked_at, indicative_at = ("review", "ranked_at"), ("review", "indicative_at")
    yield from _repeats(months, review.months)
    if not review.months:
        yield Fault(months, "a review needs at least one month. For no reviews, set review = false.")
    if review.indicative_clause and not review.indicative_at:
        yield _unused(("review", "indicative_clause"), "there is no indicative_at", indicative_at)
    counts_days = "calendar-days-before" in (review.ranked_at, review.indicative_at)
    if counts_days and not review.days:
        yield Fault(days, "'calendar-days-before' needs it. Add it.", (ranked_at, indicative_at))
    elif review.days and not counts_days:
        yield _unused(days, "only 'calendar-days-before' uses it", ranked_at, indicative_at)
    elif review.indicative_at:
        # Weekdays fall on the same dates every 28 years.
        reviews = (dates for year in range(2000, 2028, 2) for dates in reviews_from(review, date(year, 1, 1)))
        if any(dates.indicative and dates.indicative >= dates.ranked for dates in reviews):
            words = f"it does not always come before ranked_at, which is {review.ranked_at!r}."
            yield Fault(indicative_at, words, (ranked_at, days), unused=True)


def _weighting_faults(rulebook: Rulebook) -> Iterator[Fault]:
    weighting, policy = rulebook.weighting, ("weighting", "policy")
    yield from _figures(weighting, ("weighting",), "policy", POLICIES["weighting"])
    if rulebook.capping and not weighting.is_by_cap:
        why = f"it would change the weights that the policy {weighting.policy!r} sets, and is for 'cap' only"
        yield _unused(("capping",), why, policy)
    if weighting.is_supplied:
        why = "the supplied weights alone say which lines are held"
        if rulebook.selection.policy != "all":
            yield Fault(_POLICY, f"{why}, so it must be 'all'. Extend all-cap.", (policy,))
        if rulebook.unit != "line":
            yield Fault(("unit",), f"{why}, so it must be 'line'.", (policy,))
        stated = {"groups": rulebook.groups.sectors or rulebook.groups.regions}
        for key, value in (
            stated | {"countries": rulebook.countries, "excluded_codes": rulebook.excluded_codes}
        ).items():
            if value:
                yield _unused((key,), why, policy)


def _group_limit_faults(capping: Capping) -> Iterator[Fault]:
    key = ("capping", "group_limits")
    if len(capping.group_limits) > MOST_GROUP_LIMITS:
        yield Fault(key, f"there can be at most {MOST_GROUP_LIMITS} of them.")
    yield from _repeats(
        key,
        (f"by {each.by}" + f", digits {each.digits}" * bool(each.digits) for each in capping.group_limits),
    )
    for each in capping.group_limits:
        if each.by == "country" and each.digits:
            yield Fault(key, "a limit by country takes no digits. Take them out.")
        elif each.by != "country" and (each.digits or 0) > (widest := max(FIELDS[each.by].options)):
            yield Fault(key, f"{each.by} codes have at most {widest} digits, not {each.digits}.")


def _capping_faults(capping: Capping) -> Iterator[Fault]:
    yield from _group_limit_faults(capping)
    table = ("capping",)
    yield from _figures(capping, table, "policy", POLICIES["capping"])
    if capping.policy == "stepped":
        limits = (capping.limit, *capping.steps, capping.rest or 0)
        if any(later > earlier for earlier, later in pairwise(limits)):
            words = "limit, each of the steps and rest must fall, or stay level, in that order."
            yield Fault((*table, "steps"), words, ((*table, "limit"), (*table, "rest")))
        if capping.large is not None and capping.large >= capping.limit:
            words = f"no weight is above the limit of {capping.limit:g}, so none would count as large."
            yield Fault((*table, "large"), words, ((*table, "limit"),))


def hours_faults(hours: Hours) -> Iterator[Fault]:
    """A whole year is tried, because zones change their clocks on different days."""
    close, given = ("hours", "close"), (("hours", "open"),)
    if not hours.close:
        yield Fault(close, "it needs at least one time.")
        return
    days = [date(2024, 1, 1) + timedelta(days=number) for number in range(367)]
    for day, following in pairwise(days):
        if not opens_at(hours, day) < closes_at(hours, day) <= opens_at(hours, following):
            words = f"it must come after the open, {hours.open}, and by the next day's, all year round."
            yield Fault(close, words, given)
            return
