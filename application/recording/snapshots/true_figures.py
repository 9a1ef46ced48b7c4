"""What the facts on record make of a security's count, float and classification on a snapshot's day.

This reads a security's own facts and no prices, so it takes every rights issue to be taken up. That is
enough here: at worst a snapshot records a count that the ledger already had, which changes nothing.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import Any

import attrs

from groundrules.domain import index_days
from groundrules.domain.facts import Addition, Deletion, Fact, Merger, Security, SpinOff
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.directory import Directory
from groundrules.projections.read_model.queries import among

WEIGHTING_FIELDS = ("free_float", "foreign_limit", "investability")
CLASSIFYING_FIELDS = ("country", "icb", "icb_legacy", "gcs")
_LONGEST_LAG = timedelta(days=100)
"""A vendor that takes its counts from quarterly filings shows an action within a quarter and a few days."""
_LONGEST_LEAD = timedelta(days=30)
"""Some vendors change the count on a split's record date, at most a few weeks before its ex-date."""


@attrs.define
class TrueFigures:
    """One security at a close, and what its facts do to its count around that day."""

    values: dict[str, Any]
    """Its float and classification at the next open, by field."""
    universes: set[str]
    """Those that it is in at the next open."""
    shares: float
    """Its count at the close."""
    has_left: bool = False
    """Whether a deletion or a merger has taken it out of every universe by the next open."""
    overnight: float = 1.0
    """What actions multiply the count by between that close and the next open."""
    earlier_counts: list[tuple[float, float]] = attrs.Factory(list)
    """The count before and after each recent action, oldest first."""
    later_counts: list[float] = attrs.Factory(list)
    """The count after each fact that is soon to come."""


class FactsBySecurity:
    """The facts on record and those of a batch, read for one security at a time."""

    def __init__(self, known: KnownLedger, rows: Mapping[str, Security], directory: Directory) -> None:
        self._known, self._rows, self._directory = known, rows, directory
        self._drafted: dict[str, list[Fact]] = {}
        self._replaced: set[str] = set()

    def with_drafted(self, facts: Iterable[Fact], withdrawn: Iterable[str]) -> FactsBySecurity:
        """Count these facts too, in place of any with their ids, and not those that are withdrawn."""
        self._replaced.update(withdrawn)
        for fact in facts:
            self._replaced.add(fact.id)
            for name in fact.securities:
                self._drafted.setdefault(name, []).append(fact)
        return self

    def figures(self, security: str, day: date) -> TrueFigures:
        """A security's figures at the close of an index day."""
        row, next_open = self._rows.get(security), index_days.shift(day, 1)
        values = {field: getattr(row, field, None) for field in (*WEIGHTING_FIELDS, *CLASSIFYING_FIELDS)}
        count = float(row.shares if row else 0)
        found = TrueFigures(values, set(row.universes if row else ()), count)
        for fact in self.about(security):
            if fact.day > day + _LONGEST_LEAD:
                break
            is_its_own = self._directory.subject_of(fact, fact.security) == security
            before = count
            if isinstance(fact, SpinOff) and not is_its_own and row is None:
                count = self._start_child(found, fact)
            elif isinstance(fact, Merger) and not is_its_own:
                count = self._after_issue(count, fact)
            elif is_its_own:
                stated = None if fact.COUNTERPARTY else getattr(fact, "shares", None)
                count = stated or count * float(fact.multiplier)
                if fact.day <= next_open:
                    _follow(found, fact)
            is_action = count != before > 0 and (fact.multiplier != 1 or isinstance(fact, Merger))
            if fact.day <= day:
                found.shares = count
                found.earlier_counts += [(before, count)] * (is_action and day - fact.day <= _LONGEST_LAG)
            elif count != before:
                found.later_counts.append(count)
                found.overnight *= count / before if is_action and fact.day == next_open else 1
        return found

    def about(self, security: str) -> list[Fact]:
        """The facts that name a security, by its id or one of its tickers, in the order that they apply."""
        names = self._directory.tickers_of(security)
        facts = {fact.id: fact for name in names for fact in self._drafted.get(name, ())}
        for column in ("security", "counterparty is not null and counterparty"):
            found = self._known.facts(
                f"{column} {among('names')} and kind != 'dividend'", names=json.dumps(names)
            )
            facts |= {fact.id: fact for _, fact in found if fact.id not in self._replaced}
        meant = (
            fact
            for fact in facts.values()
            if any(self._directory.subject_of(fact, name) == security for name in fact.securities)
        )
        return sorted(meant, key=lambda fact: (fact.day, fact.own_date, fact.ORDER, fact.id))

    def _eve_of(self, fact: Fact) -> TrueFigures:
        """The figures of a fact's own security, with no regard to anything from the fact's day on."""
        earlier = FactsBySecurity(self._known, self._rows, self._directory)
        earlier._drafted, earlier._replaced = self._drafted, self._replaced | {fact.id}
        security = self._directory.subject_of(fact, fact.security) or fact.security
        return earlier.figures(security, index_days.shift(fact.day, -1))

    def _start_child(self, child: TrueFigures, fact: SpinOff) -> float:
        """Give a spun-off child what it inherits or its fact states, and return its count."""
        parent = self._eve_of(fact)
        for field, inherited in parent.values.items():
            child.values[field] = inherited if getattr(fact, field) is None else getattr(fact, field)
        child.universes = parent.universes if fact.universes is None else set(fact.universes)
        return fact.shares or parent.shares * fact.new / fact.held

    def _after_issue(self, count: float, fact: Merger) -> float:
        """An acquirer's count after a merger."""
        if fact.shares or not (fact.new and fact.held):
            return fact.shares or count
        return count + self._eve_of(fact).shares * fact.new / fact.held


def _follow(found: TrueFigures, fact: Fact) -> None:
    """Apply what one of a security's own facts does to everything but its count."""
    if isinstance(fact, Addition):
        found.universes.update(fact.universes)
        found.has_left = False
    elif isinstance(fact, Deletion | Merger):
        found.universes.difference_update(
            fact.universes if isinstance(fact, Deletion) else tuple(found.universes)
        )
        found.has_left = not found.universes
    elif not fact.COUNTERPARTY:
        stated = {field: getattr(fact, field, None) for field in found.values}
        found.values |= {field: value for field, value in stated.items() if value is not None}
