"""Faults in how a rulebook gives out seats: its selection, challengers and screens."""

from __future__ import annotations

from collections.abc import Iterator

from groundrules.domain.facts.fields import FIELDS
from groundrules.domain.rulebook import measures
from groundrules.domain.rulebook.model import Rulebook, ScreenRule, Selection
from ..registry import POLICIES
from .faults import Fault, Key, is_set, order_faults, policy_key_faults, rises, unused
from .markets import group_count

_TRIGGERS_OF_TEST = {"same-group": ("acquirer", "child"), "share-terms": ("acquirer",)}
_POLICY, _GROUPS, _RANK_BY = ("selection", "policy"), ("groups",), ("selection", "rank_by")


def seat_faults(rulebook: Rulebook) -> Iterator[Fault]:
    """The faults of `[selection]`, `[vacancies]` and `[challengers]`."""
    yield from _selection_faults(rulebook.selection)
    if rulebook.selection.policy == "all":
        yield from _faults_without_seats(rulebook)
    else:
        yield from _challenger_faults(rulebook)
        yield from _ranking_faults(rulebook)


def _selection_faults(selection: Selection) -> Iterator[Fault]:
    table = ("selection",)
    yield from policy_key_faults(selection, table, "policy", POLICIES["selection"])
    if selection.policy == "largest":
        yield from order_faults(selection, table, "seats", "total", "the total is for all groups together")
    elif selection.policy == "buffered":
        why = "more could join than there are seats"
        yield from order_faults(selection, table, "join_rank", "seats", why)
        why = "a constituent would leave while it ranks within the seats"
        yield from order_faults(selection, table, "seats", "stay_rank", why)
    elif not rises([step.up_to for step in selection.steps]):
        yield Fault((*table, "steps"), "each up_to must be above the one before, or its step is never used.")


def _faults_without_seats(rulebook: Rulebook) -> Iterator[Fault]:
    why = "the selection policy 'all' holds everything eligible at once, so it has no"
    if rulebook.review and not (rulebook.capping or rulebook.weighting.is_by_formula or rulebook.screens):
        yield unused(("review",), f"{why} reviews, unless it has screens to run or weights to renew", _POLICY)
    if rulebook.challengers.stated:
        yield unused(("challengers",), f"{why} challengers", _POLICY)
    if is_set(rulebook.vacancies, "waiting"):
        yield unused(("vacancies", "waiting"), f"{why} waiting", _POLICY)
    for rule in rulebook.vacancies.stated.values():
        if is_set(rule, "ranked_days_before") or is_set(rule, "fill_clause"):
            words = f"{why} seats to refill, and a leave_clause is all that it reads here"
            yield unused(("vacancies",), words, _POLICY)


def _challenger_faults(rulebook: Rulebook) -> Iterator[Fault]:
    for trigger, rule in rulebook.challengers.stated.items():
        table = ("challengers", trigger)
        yield from policy_key_faults(rule, table, "test", POLICIES["challengers"])
        if trigger not in (triggers := _TRIGGERS_OF_TEST.get(rule.test, (trigger,))):
            words = f"{rule.test!r} is a test for {' or '.join(triggers)} only. Here nobody could pass it."
            yield Fault((*table, "test"), words)
        for name in ("seatless_days", "seatless_clause"):
            if trigger != "child" and is_set(rule, name):
                yield unused((*table, name), "only a child is held without a seat")
        if trigger == "child" and rule.seatless_days and rule.ranked_days_before:
            why = "a child that is held without a seat is ranked at its first close"
            yield unused((*table, "ranked_days_before"), why, (*table, "seatless_days"))
        if trigger == "group_change" and group_count(rulebook) == 1:
            yield unused(table, "with one group, no constituent can move to another", _GROUPS)


def _ranking_faults(rulebook: Rulebook) -> Iterator[Fault]:
    if (measure := rulebook.selection.rank_by) is None:
        if rulebook.selection.ascending:
            yield unused(("selection", "ascending"), "there is no rank_by to reverse", _RANK_BY)
        return
    if measure in measures.TEXTS:
        yield Fault(_RANK_BY, f"{measure} is a text, and a ranking needs a figure.")
    if rulebook.unit != "line":
        yield Fault(("unit",), "a measure is a line's own, so under rank_by it must be 'line'.", (_RANK_BY,))
    why = "under rank_by, ranks change only at a review"
    if rulebook.challengers.stated:
        yield unused(("challengers",), f"{why}, so nobody can challenge in between", _RANK_BY)
    for kind, rule in rulebook.vacancies.stated.items():
        if rule.ranked_days_before:
            yield unused(("vacancies", kind, "ranked_days_before"), why, _RANK_BY)


def screen_faults(rulebook: Rulebook) -> Iterator[Fault]:
    """The faults of each entry of `[[screens]]`."""
    for number, screen in enumerate(rulebook.screens, 1):
        table, name = ("screens", str(number)), screen.field
        is_listed = bool(screen.one_of or screen.none_of)
        if screen.is_numeric == is_listed:
            words = "give at_least or at_most for a figure, or else one_of or none_of for a text."
            yield Fault(table, f"it has {'both kinds of' if is_listed else 'no'} test: {words}")
        elif is_listed and name in measures.FIGURES:
            yield Fault((*table, "field"), f"{name} is a figure. Test it with at_least or at_most.")
        elif screen.is_numeric and name in measures.TEXTS:
            yield Fault((*table, "field"), f"{name} is a text. Test it with one_of or none_of.")
        yield from order_faults(screen, table, "at_least", "at_most", "no line could pass")
        yield from _to_stay_faults(screen, table)
        for text in sorted({*screen.one_of} & {*screen.none_of}):
            yield Fault((*table, "none_of"), f"{text} is in one_of too. Keep it in one list.")
        for key in ("one_of", "none_of") if name in measures.CLASSIFICATIONS else ():
            widest = max(FIELDS[name].options)
            for code in getattr(screen, key):
                if not (code.isascii() and code.isdigit() and len(code) <= widest):
                    words = f"{code!r} matches nothing: {name} codes are up to {widest} digits."
                    yield Fault((*table, key), words)
        for key in ("at_least", "at_most", "to_stay") if name == "dividend_yield" else ():
            if (bound := getattr(screen, key) or 0) >= 1:
                yield Fault((*table, key), f"a yield is a fraction. Write {bound:g}% as {bound / 100:g}.")


def _to_stay_faults(screen: ScreenRule, table: Key) -> Iterator[Fault]:
    if screen.to_stay is None:
        return
    if (screen.at_least is None) == (screen.at_most is None):
        words = "it replaces one bound, so it needs either at_least or at_most. For both, write two screens."
        yield Fault((*table, "to_stay"), words)
        return
    why = "it would be harder to stay than to enter"
    yield from order_faults(screen, table, "to_stay", "at_least", why)
    yield from order_faults(screen, table, "at_most", "to_stay", why)
