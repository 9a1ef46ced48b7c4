"""Facts that count twice, or that undo another. These checks need no prices."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from datetime import date, timedelta

from groundrules.domain import facts
from groundrules.domain.facts import Fact
from groundrules.domain.market.trading_day import DayInputs
from ..check_inputs import CheckInputs
from ..findings import Finding, cancel_command, correct_command, finding
from ..scanned_market import AFTER_A_SPLIT, Detector, ScannedMarket
from ..split_ratios import apart, multiplier, named

NEIGHBOURING = timedelta(days=5)
AROUND_A_SPLIT = timedelta(days=30)
"""A count from before a split may arrive a quarter later. One that repeats the split comes close to it."""
SMALLEST_SPLIT = 0.17


class Duplicates(Detector):
    def __init__(self, scanned: ScannedMarket) -> None:
        super().__init__(scanned)
        self._counted: set[str] = set()
        self._latest: dict[Hashable, tuple[date, Fact]] = {}

    def findings(self) -> list[Finding]:
        splits = (fact for fact in self._scanned.splits if fact.security in self._counted)
        return [*self.found, *counts_against_splits(self._scanned.source, splits)]

    def look(self, inputs: DayInputs) -> None:
        if (day := inputs.day) >= self._scanned.reporting_from:
            self._counted.update(fact.security for fact in inputs.facts)
        for fact in inputs.facts:
            if (key := _terms(fact)) is None:
                continue
            earlier, self._latest[key] = self._latest.get(key), (day, fact)
            if earlier and day - earlier[0] <= NEIGHBOURING:
                first, second = sorted((earlier[1], fact), key=lambda each: (each.day, each.id))
                when = "the same day" if first.day == day else str(first.day)
                cause = f"It looks recorded twice: {named(second)} repeats {named(first)} of {when}."
                command = cancel_command(second.id, f"duplicate of {first.id}")
                self.found.append(
                    finding("duplicate", day, fact.security, (first.id, second.id), cause, command)
                )
                self._scanned.duplicated |= {first.id, second.id}


def _terms(fact: Fact) -> Hashable | None:
    """Equal for facts that do the same, even under another kind's name."""
    if type(fact) is facts.ShareChange:
        return None
    if isinstance(fact, facts.CashPayment):
        return fact.security, fact.amount
    if isinstance(fact, facts.Split | facts.Bonus):
        return fact.security, "split", round(multiplier(fact), 9)
    if isinstance(fact, facts.Rights | facts.Buyback):
        return fact.security, fact.kind, round(multiplier(fact), 9), fact.price
    return (fact.security, "spin_off", fact.child) if isinstance(fact, facts.SpinOff) else None


def counts_against_splits(check_inputs: CheckInputs, splits: Iterable[Fact]) -> Iterator[Finding]:
    securities = {fact.security for fact in splits if apart(multiplier(fact)) > SMALLEST_SPLIT}
    for security, history in check_inputs.facts_of(securities).items():
        row = check_inputs.inputs.securities.get(security)
        yield from _counts(history, float(row.shares) if row else None)


def _counts(history: list[Fact], shares: float | None) -> Iterator[Finding]:
    """Follows one security's shares. After a doubtful count it goes on from the likely one."""
    splits = [
        (place, fact)
        for place, fact in enumerate(history)
        if isinstance(fact, facts.Split | facts.Bonus) and apart(multiplier(fact)) > SMALLEST_SPLIT
    ]
    for place, fact in enumerate(history):
        if not isinstance(fact, facts.ShareChange | facts.WeightingChange) or fact.shares is None:
            shares = shares and shares * multiplier(fact)
            continue
        before, shares = shares, float(fact.shares)
        for split_place, split in splits if before else ():
            ratio, is_after = multiplier(split), split_place < place
            distance = abs(fact.day - split.day)
            change, near = fact.shares / (before or 1), min(apart(ratio) / 4, 0.1)
            went = f"The count goes from {before:,.0f} to {fact.shares:,} by {named(fact)}"
            if is_after and distance <= AFTER_A_SPLIT and apart(change * ratio) < near:
                kind, shares = "shares-undo-split", fact.shares * ratio
                cause = (
                    f"{went}, which undoes {named(split)}: it looks like a share count from before the split."
                )
            elif distance <= AROUND_A_SPLIT and apart(change, ratio) < near:
                kind, shares = "shares-repeat-split", fact.shares / ratio
                cause = f"{went}, and {named(split)} of {split.day} multiplies it too, so it counts twice."
            else:
                continue
            command = correct_command(
                fact, "share count on the wrong side of a split", shares=max(round(shares), 1)
            )
            yield finding(kind, fact.day, fact.security, (fact.id, fact.shares), cause, command)
            break
