"""Faults in a rulebook's weighting, limits and total return."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from groundrules.domain.exact_arithmetic import as_typed
from groundrules.domain.facts.fields import FIELDS
from groundrules.domain.rulebook import measures
from groundrules.domain.rulebook.model import Capping, Rulebook
from ..registry import POLICIES, Keys
from .faults import Fault, order_faults, policy_key_faults, repeats, unused

# Our choice: it is more than we know any provider to use, and it bounds the solver's work.
MOST_GROUP_LIMITS = 6

_TOTAL_RETURNS = {
    "none": Keys(),
    "ex-date": Keys(),
    "ex-date-close": Keys(),
    "annualised": Keys((), ("window_days", "days_a_year")),
}
_POLICY = ("selection", "policy")


def weight_faults(rulebook: Rulebook) -> Iterator[Fault]:
    """The faults of `[weighting]`, `[capping]` and `[total_return]`."""
    yield from policy_key_faults(rulebook.total_return, ("total_return",), "policy", _TOTAL_RETURNS)
    yield from _weighting_faults(rulebook)
    if rulebook.capping:
        yield from _capping_faults(rulebook.capping)


def _weighting_faults(rulebook: Rulebook) -> Iterator[Fault]:
    weighting, policy = rulebook.weighting, ("weighting", "policy")
    yield from policy_key_faults(weighting, ("weighting",), "policy", POLICIES["weighting"])
    if rulebook.capping and not (weighting.is_by_cap or weighting.is_by_formula):
        why = f"it would change the weights that the policy {weighting.policy!r} sets"
        yield unused(("capping",), f"{why}, and is for 'cap', 'equal' and 'proportional' only", policy)
    for measure in weighting.by:
        if measure in measures.TEXTS:
            yield Fault(("weighting", "by"), f"{measure} is a text, and weights need a figure.")
    if weighting.policy == "proportional" and rulebook.unit != "line":
        words = "a measure is a line's own, so under proportional weights it must be 'line'."
        yield Fault(("unit",), words, (policy,))
    if weighting.is_supplied:
        why = "the supplied weights alone say which lines are held"
        if rulebook.selection.policy != "all":
            yield Fault(_POLICY, f"{why}, so it must be 'all'. Extend all-cap.", (policy,))
        if rulebook.unit != "line":
            yield Fault(("unit",), f"{why}, so it must be 'line'.", (policy,))
        if rulebook.groups.sectors or rulebook.groups.regions:
            yield unused(("groups",), why, policy)
        for key in ("screens", "countries", "excluded_codes"):
            if getattr(rulebook, key):
                yield unused((key,), why, policy)


def _group_limit_faults(capping: Capping) -> Iterator[Fault]:
    key = ("capping", "group_limits")
    if len(capping.group_limits) > MOST_GROUP_LIMITS:
        yield Fault(key, f"there can be at most {MOST_GROUP_LIMITS} of them.")
    kinds = (f"by {each.by}" + f", digits {each.digits}" * bool(each.digits) for each in capping.group_limits)
    yield from repeats(key, kinds)
    for each in capping.group_limits:
        if each.by == "country" and each.digits:
            yield Fault(key, "a limit by country takes no digits. Take them out.")
        elif each.by != "country" and (each.digits or 0) > (widest := max(FIELDS[each.by].options)):
            yield Fault(key, f"{each.by} codes have at most {widest} digits, not {each.digits}.")


def _capping_faults(capping: Capping) -> Iterator[Fault]:
    yield from _group_limit_faults(capping)
    table = ("capping",)
    yield from policy_key_faults(capping, table, "policy", POLICIES["capping"])
    if capping.policy == "stepped":
        limits = (capping.limit, *capping.steps, capping.rest or 0)
        if any(later > earlier for earlier, later in pairwise(limits)):
            words = "limit, each of the steps and rest must fall, or stay level, in that order."
            yield Fault((*table, "steps"), words, ((*table, "limit"), (*table, "rest")))
        stepped = sum(map(as_typed, (capping.limit, *capping.steps)))
        if capping.large_total is not None and stepped > as_typed(capping.large_total):
            words = (
                f"limit and steps add up to {float(stepped):g}, which is more than {capping.large_total:g}, "
                "so the steps could leave the large weights above it. Lower them, or use the policy "
                "'concentration', which has only limit, large and large_total."
            )
            yield Fault((*table, "large_total"), words, ((*table, "limit"), (*table, "steps")))
    if capping.large is not None and capping.large >= capping.limit:
        words = f"no weight is above the limit of {capping.limit:g}, so none would count as large."
        yield Fault((*table, "large"), words, ((*table, "limit"),))
    elif capping.policy == "concentration":
        yield from order_faults(capping, table, "large", "large_total", "no weight could be above it")
    yield from order_faults(capping, table, "floor", "limit", "no weight could meet both")
    if capping.floor and capping.group_limits:
        yield Fault(
            (*table, "floor"), "it cannot be used with group_limits. Keep one.", ((*table, "group_limits"),)
        )
