"""A forward correction: wrong days stand, and the next day opens from the close that should have been."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from groundrules.domain.event import Event
from groundrules.domain.events import decisions
from groundrules.domain.events.decisions import Adjustment, DayClosed, HoldingsStated
from groundrules.domain.events.publication import CorrectedForward
from groundrules.projections.index_state.holdings import FamilyHoldings, fold_to
from groundrules.projections.read_model.as_known import KnownLedger

_RULE = "forward-correction"
_CHANGES_OF_MANDATE = (decisions.IndexStarted, decisions.IndexEnded, decisions.RulebookAdopted)


def same_mandate(old: Sequence[Event], new: Sequence[Event]) -> bool:
    """Whether a day starts, ends and amends the same indices. A forward correction mends only figures."""
    was, now = ([event for event in each if isinstance(event, _CHANGES_OF_MANDATE)] for each in (old, new))
    return was == now


def changes_to(
    known: KnownLedger,
    family: str,
    earlier: CorrectedForward | None,
    holdings: HoldingsStated,
    closed: DayClosed,
) -> dict[str, tuple[Adjustment, ...]]:
    """Each index's steps to the right close, from the published one or an `earlier` correction of it."""
    right = FamilyHoldings().evolve_all((holdings, closed))
    if earlier is None:
        wrong = fold_to(known, family, closed.day, "close")
    else:
        wrong = FamilyHoldings().evolve_all((earlier.holdings, earlier.closed))
    steps = {index: tuple(_steps(index, closed.day, wrong, right)) for index in sorted(right.closings)}
    return {index: found for index, found in steps.items() if found}


def _steps(index: str, day: date, wrong: FamilyHoldings, right: FamilyHoldings) -> Iterator[Adjustment]:
    """The divisor moves in the last step, because the right one comes from history and not from these."""
    was: Mapping[str, decisions.Holding] = wrong.holdings.get(index, {})
    now: Mapping[str, decisions.Holding] = right.holdings.get(index, {})
    before, after = wrong.closings[index].divisor, right.closings[index].divisor
    cause, prices = f"forward-{day}", wrong.prices | right.prices
    differing = sorted(line for line in was.keys() | now.keys() if was.get(line) != now.get(line))
    for line in differing:
        change = "added" if line not in was else "removed" if line not in now else "corrected"
        _, _, shares, investability, capping = now.get(line) or was[line]
        divisors = before, after if line == differing[-1] else before
        yield Adjustment(line, change, _RULE, cause, prices[line], shares, investability, capping, *divisors)
    if not differing and before != after:
        yield Adjustment("", "corrected", _RULE, cause, 0.0, 0, 0.0, 0.0, before, after)
