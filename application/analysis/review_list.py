"""Who joins and leaves at a coming review: the one list behind the notices and `upcoming`."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from datetime import date
from typing import NamedTuple

from groundrules.domain.events.decisions import ReviewAnnounced
from groundrules.projections.index_state.holdings import FamilyHoldings, fold_to
from groundrules.projections.read_model.as_known import KnownLedger
from .look_ahead import ComingOpen, look_ahead

JOINING, LEAVING, OVERTAKEN = "joining", "leaving", "overtaken"
_UNCHECKED = "It may change: a fault, or an entry that awaits approval, stops us calculating the review."


class ReviewMove(NamedTuple):
    """One line's part in a coming review."""

    security: str
    """A line. Where the review could not be calculated ahead, a joiner may be a company."""
    change: str
    """`joining` or `leaving`; or `overtaken`, for an announced move that will not happen at the review."""
    difference: str = ""
    """How this differs from the announcement, if it does."""


def review_list(
    known: KnownLedger,
    announced: ReviewAnnounced,
    family: str,
    indices: Collection[str],
    now: FamilyHoldings,
    after: ComingOpen | None,
) -> list[ReviewMove]:
    """The changes in some of a launch's indices from a close to the review's open, as in the pro forma file.

    Without that open, as for an indicative list, they are the announced ones that have not happened yet.
    """
    by_company = known.rulebook(family, announced.day).unit != "line"

    def units(lines: Collection[str]) -> dict[str, str]:
        return {line: known.directory.companies.get(line, line) if by_company else line for line in lines}

    held, is_whole = units(_lines(now, indices)), set(now.holdings) <= set(indices) or family in indices
    if after is None:
        # An announcement does not say which group a company joins, so each group's index lists them all.
        will_hold = {line: unit for line, unit in held.items() if unit not in announced.leaving}
        will_hold |= {unit: unit for unit in announced.joining if unit not in held.values()}
    else:
        will_hold = units(_lines(after.holdings, indices))
    return list(_compared(announced, held, will_hold, is_whole=is_whole))


def _lines(holdings: FamilyHoldings, indices: Collection[str]) -> set[str]:
    return {line for index in indices for line in holdings.holdings.get(index, ())}


def _compared(
    announced: ReviewAnnounced, held: dict[str, str], will_hold: dict[str, str], *, is_whole: bool
) -> Iterator[ReviewMove]:
    """`held` and `will_hold` give each line's unit. `is_whole` is false for one group of a series."""
    joining, leaving = sorted(will_hold.keys() - held.keys()), sorted(held.keys() - will_hold.keys())
    unannounced = "It was not in the announcement."
    for line in joining:
        yield ReviewMove(line, JOINING, "" if will_hold[line] in announced.joining else unannounced)
    for line in leaving:
        yield ReviewMove(line, LEAVING, "" if held[line] in announced.leaving else unannounced)
    members = set(held.values())
    for unit in sorted(set(announced.joining) - {will_hold[line] for line in joining}):
        if unit in members:
            yield ReviewMove(unit, OVERTAKEN, "It was announced as joining, and has joined already.")
        elif is_whole:
            yield ReviewMove(unit, OVERTAKEN, "It was announced as joining, and no longer does.")
    for unit in sorted(set(announced.leaving) - {held[line] for line in leaving}):
        if unit in members:
            yield ReviewMove(unit, OVERTAKEN, "It was announced as leaving, and now stays.")
        elif is_whole:
            yield ReviewMove(unit, OVERTAKEN, "It was announced as leaving, and has left already.")


def coming_review_list(
    known: KnownLedger, family: str, announced: ReviewAnnounced, close: date
) -> list[ReviewMove]:
    """The list of a whole launch, as its files of that close give it."""
    now, after = fold_to(known, family, close, "close"), None
    if not announced.indicative:
        after = look_ahead(known, [family], close, to_review=True)[family].after_review
    indices = {*now.holdings, *(after.holdings.holdings if after else ())}
    moves = review_list(known, announced, family, indices, now, after)
    if after or announced.indicative:
        return moves
    return [move._replace(difference=move.difference or _UNCHECKED) for move in moves]
