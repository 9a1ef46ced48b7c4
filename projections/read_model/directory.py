"""Who is who on each day: every security's ticker, identifiers, name and currency, as facts change them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, timedelta

from groundrules.domain.errors import InputError
from groundrules.domain.event import Event
from groundrules.domain.events.recorded import FactWithdrawn, SecurityWithdrawn
from groundrules.domain.facts import IDENTIFIERS, Fact, Merger, Redenomination, Rename, Security, SpinOff
from groundrules.domain.wording import listed

_NAMING = tuple(field for field in IDENTIFIERS if field != "exchange")
"""The identifiers by which a security can be named."""


class AmbiguousNameError(InputError):
    """A name fits more than one security on a day."""


class Directory:
    def __init__(self, securities: dict[str, Security], facts: Iterable[Fact]) -> None:
        self._rows, self._facts = securities, {fact.id: fact for fact in facts}
        self.companies = {name: row.company or name for name, row in securities.items()}
        """Every security, spun-off children included, with its company."""
        self.ended: dict[str, date] = {}
        self.takers: dict[str, list[tuple[date, str]]] = {}
        """Each ticker that a rename gives, with the days from which securities take it."""
        self.holders: dict[str, list[tuple[str, str]]] = {}
        """Each identifier, with every security that ever has it, and in which field."""
        self._changes: dict[str, dict[str, list[tuple[date, str]]]] = defaultdict(lambda: defaultdict(list))
        for field in _NAMING:
            for name, row in securities.items():
                if (value := getattr(row, field)) is not None:
                    self.holders.setdefault(value, []).append((name, field))
        for fact in sorted(self._facts.values(), key=lambda fact: (fact.day, fact.ORDER, fact.id)):
            self._take(fact)

    def after(self, draft: Iterable[Event]) -> Directory:
        """The directory as it would be with some events that are not recorded yet."""
        securities, facts = dict(self._rows), dict(self._facts)
        for event in draft:
            if isinstance(event, Fact):
                if event.CHANGES_STATUS:
                    facts[event.id] = event
            elif isinstance(event, Security):
                securities[event.security] = event
            elif isinstance(event, FactWithdrawn):
                facts.pop(event.id, None)
            elif isinstance(event, SecurityWithdrawn):
                securities.pop(event.security, None)
        return (
            self
            if (securities, facts) == (self._rows, self._facts)
            else Directory(securities, facts.values())
        )

    def _take(self, fact: Fact) -> None:
        if not isinstance(fact, Merger | Redenomination | Rename | SpinOff):
            return
        security = self._sole(fact.security, fact.day)
        if isinstance(fact, Merger):
            self.ended.setdefault(security, fact.day)
        elif isinstance(fact, SpinOff):
            child = self._sole(fact.child, fact.day)
            if child not in self.companies:
                # A new child may have closes before it exists.
                self._change(child, "currency", date.min, self.value(security, "currency", fact.day))
            since = fact.day if child in self.companies else date.min
            self.companies[child] = fact.company or self.companies.get(child, child)
            for field in ("name", "currency", *IDENTIFIERS):
                self._change(child, field, since, getattr(fact, field, None))
        else:
            for field in ("name", "ticker", "currency", *IDENTIFIERS):
                self._change(security, field, fact.day, getattr(fact, field, None))

    def _sole(self, name: str, day: date) -> str:
        found = self._fitting(name, day, eve_too=True)
        return found[0] if len(found) == 1 else name

    def _change(self, security: str, field: str, day: date, value: str | None) -> None:
        if value is not None:
            self._changes[security][field].append((day, value))
            if field == "ticker":
                self.takers.setdefault(value, []).append((day, security))
            elif field in _NAMING:
                self.holders.setdefault(value, []).append((security, field))

    @property
    def names(self) -> set[str]:
        """Every id and ticker that a stored fact may name."""
        return self.companies.keys() | self.takers.keys()

    def value(self, security: str, field: str, day: date = date.max) -> str | None:
        """A security's `ticker`, `name`, `currency` or one of its identifiers, on a day."""
        if security in self._changes:
            for since, value in reversed(self._changes[security].get(field, ())):
                if since <= day:
                    return value
        return security if field == "ticker" else getattr(self._rows.get(security), field, None)

    def owner_of_closes(self, ticker: str, day: date) -> str | None:
        """The security that closes under a ticker count for on an index day."""
        taken = (security for since, security in reversed(self.takers.get(ticker, ())) if since <= day)
        return next(taken, ticker if ticker in self.companies else None)

    def subject(self, name: str, day: date) -> str | None:
        """The security that a stored fact of that day is about: the id's own, unless that has ended."""
        if name in self.companies and self.ended.get(name, date.max) >= day:
            return name
        return self.owner_of_closes(name, day)

    def security_named(self, name: str, day: date, *, eve_too: bool = True) -> str | None:
        """The security that an id, a ticker or an identifier means on a day. An ambiguous one is refused.

        A day's facts apply before its open, so with `eve_too` an identifier of the day before will do.
        """
        found = self._fitting(name, day, eve_too=eve_too)
        if len(found) > 1:
            when = "" if day == date.max else f" on {day}"
            raise AmbiguousNameError(
                f"{name} fits {len(found)} securities{when}: {listed(found)}. Name the one meant by its id, "
                "or by an identifier that it alone has."
            )
        return found[0] if found else None

    def _fitting(self, name: str, day: date, *, eve_too: bool) -> list[str]:
        found = {security} if (security := self.subject(name, day)) is not None else set()
        if holders := self.holders.get(name) or (not found and self.holders.get(name.upper())):
            for when in (day, *([day - timedelta(days=1)] if eve_too else ())):
                if fitting := {
                    s for s, field in holders if self.value(s, field, when) in (name, name.upper())
                }:
                    found |= fitting
                    break
        return sorted([each for each in found if self.ended.get(each, date.max) >= day] or found)

    def turning_points(self, name: str) -> list[date]:
        """The days from which a name may mean another security, ticker or currency."""
        holders = self.holders.get(name) or self.holders.get(name.upper()) or []
        securities = {name, *(s for s, _ in holders), *(s for _, s in self.takers.get(name, ()))}
        days = {self.ended[s] + timedelta(days=1) for s in securities if s in self.ended}
        for security in securities:
            changes = self._changes.get(security, {})
            days.update(since for values in changes.values() for since, _ in values)
            tickers = (security, *(ticker for _, ticker in changes.get("ticker", ())))
            days.update(since for ticker in tickers for since, _ in self.takers.get(ticker, ()))
        return sorted(days - {date.min})

    def hint(self, name: str) -> str:
        """A sentence, with a leading space, if the name is some security's on other days; else nothing."""
        for since, security in self.takers.get(name, ())[:1]:
            return f" {security} takes that ticker on {since}."
        for security, field in self.holders.get(name, ())[:1]:
            return f" It is the {field.upper()} of {security} on other days."
        return ""
