"""Which security a name means on each day. Every layer above the rules asks here.

A security keeps its id for ever, while facts change its ticker, name, currency and identifiers. The rules
read a name in two ways, and this module must agree with them (`domain/market/trading_day.py`):

- A close belongs to whoever last took its ticker, or else to the security with that id.
- A fact belongs to the security with that id. If there is none, or that one has ended, it belongs to
  whoever has the ticker by the time that the fact applies.

So after T merges into SBC and SBC takes the ticker T, later closes and facts under `T` are SBC's.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from operator import attrgetter

from groundrules.domain.errors import InputError
from groundrules.domain.event import Event
from groundrules.domain.events.recorded import FactWithdrawn, SecurityWithdrawn
from groundrules.domain.facts import IDENTIFIERS, Fact, Merger, Redenomination, Rename, Security, SpinOff
from groundrules.domain.wording import listed

_NAMING = tuple(field for field in IDENTIFIERS if field != "exchange")
"""The identifiers by which a security can be named."""
_DESCRIPTION = ("name", *IDENTIFIERS)
_description_of_row = attrgetter(*_DESCRIPTION)
_Turn = tuple[date, date, int, str]


class AmbiguousNameError(InputError):
    """A name fits more than one security."""


def _turn(fact: Fact) -> _Turn:
    """A fact's place in the order in which the rules apply facts."""
    return fact.day, fact.own_date, fact.ORDER, fact.id


class Directory:
    """Every security's ticker, identifiers, name and currency over time."""

    def __init__(self, securities: dict[str, Security], facts: Iterable[Fact]) -> None:
        self._rows, self._facts = securities, {fact.id: fact for fact in facts}
        self.companies = {name: row.company or name for name, row in securities.items()}
        """Every security, spun-off children included, with its company."""
        self.ended: dict[str, date] = {}
        """The day of the merger or conversion that ends a security."""
        self.takers: dict[str, list[tuple[date, str]]] = {}
        """Each ticker that a rename gives, with the days from which securities take it."""
        self.holders: dict[str, list[tuple[str, str]]] = {}
        """Each identifier, with every security that ever has it, and in which field."""
        self._changes: dict[str, dict[str, list[tuple[date, str]]]] = defaultdict(lambda: defaultdict(list))
        self._ended_at: dict[str, _Turn] = {}
        self._taken_at: dict[str, list[tuple[_Turn, str]]] = defaultdict(list)
        for field in _NAMING:
            for name, row in securities.items():
                if (value := getattr(row, field)) is not None:
                    self.holders.setdefault(value, []).append((name, field))
        ordered = sorted(self._facts.values(), key=_turn)
        self._renames = {(fact.day, fact.ticker): fact for fact in ordered if isinstance(fact, Rename)}
        for fact in ordered:
            self._apply(fact)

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
        if (securities, facts) == (self._rows, self._facts):
            return self
        return Directory(securities, facts.values())

    def _apply(self, fact: Fact) -> None:
        if not isinstance(fact, Merger | Redenomination | Rename | SpinOff):
            return
        security = self._sole_fit(fact, fact.security)
        if isinstance(fact, Merger):
            self.ended.setdefault(security, fact.day)
            self._ended_at.setdefault(security, _turn(fact))
        elif isinstance(fact, SpinOff):
            child = self._sole_fit(fact, fact.child)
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
            if isinstance(fact, Rename) and fact.ticker:
                self.takers.setdefault(fact.ticker, []).append((fact.day, security))
                self._taken_at[fact.ticker].append((_turn(fact), security))

    def _sole_fit(self, fact: Fact, name: str) -> str:
        # A fact that is not recorded yet may still name its security by an identifier.
        found = self._fitting(name, fact.day, self.subject_of(fact, name), eve_too=True)
        return found[0] if len(found) == 1 else name

    def _change(self, security: str, field: str, day: date, value: str | None) -> None:
        if value is not None:
            self._changes[security][field].append((day, value))
            if field in _NAMING:
                self.holders.setdefault(value, []).append((security, field))

    # What a security is called.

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

    def description(self, security: str, day: date) -> tuple[str | None, ...]:
        """A security's name and then its identifiers, on a day. It is quicker than asking for each."""
        if security not in self._changes and (row := self._rows.get(security)):
            return tuple(_description_of_row(row))
        return tuple(self.value(security, field, day) for field in _DESCRIPTION)

    def identifiers(self, security: str, day: date = date.max) -> dict[str, str]:
        """The identifiers that a security has on a day, by field."""
        values = ((field, self.value(security, field, day)) for field in IDENTIFIERS)
        return {field: value for field, value in values if value is not None}

    def tickers_of(self, security: str) -> list[str]:
        """A security's id, and then each ticker that it takes, oldest first."""
        return [security, *(ticker for _, ticker in self._changes.get(security, {}).get("ticker", ()))]

    def names_of(self, security: str, day: date = date.max) -> Iterator[tuple[str, str]]:
        """All that a security is or was called by a day, each after its kind, such as `former ticker`."""
        yield "id", security
        seen, changes = {None, security}, self._changes.get(security, {})
        earlier = {date.min, *(since for values in changes.values() for since, _ in values if since < day)}
        for when in (day, *(sorted(earlier) if changes else ())):
            for field in ("name", "ticker", *_NAMING):
                if (value := self.value(security, field, when)) not in seen:
                    seen.add(value)
                    yield field if when == day else f"former {field}", str(value)

    def lines_of(self, company: str) -> list[str]:
        """A company's securities, by id."""
        return sorted(line for line, owner in self.companies.items() if owner == company)

    # What the rules make of a stored name.

    def owner_of_closes(self, ticker: str, day: date) -> str | None:
        """The security that closes under a ticker count for on an index day."""
        taken = (security for since, security in reversed(self.takers.get(ticker, ())) if since <= day)
        return next(taken, ticker if ticker in self.companies else None)

    def tickers_counted(self, security: str, day: date) -> list[str]:
        """The tickers whose closes count for a security on an index day. The first that has one wins."""
        taken = [t for since, t in self._changes.get(security, {}).get("ticker", ()) if since <= day]
        newest_first = dict.fromkeys([*reversed(taken), security])
        return [
            ticker for ticker in newest_first if (self.owner_of_closes(ticker, day) or ticker) == security
        ]

    def securities_of(self, fact: Fact) -> tuple[str, ...]:
        """The id of each security that a stored fact names. A name that is nobody's stays as it is."""
        return tuple(self.subject_of(fact, name) or name for name in fact.securities)

    def subject_of(self, fact: Fact, name: str) -> str | None:
        """The security that the rules take one of a fact's names for, when the fact's turn comes."""
        if name not in self._ended_at and name in self.companies:
            return name
        turn = _turn(fact)
        if not self._has_ended(name, turn):
            return self._id_or_taker(name, turn)
        # The heir has an ended security's ticker for the whole day of the rename, though renames apply late.
        rename = self._renames.get((fact.day, name))
        heir = self._id_or_taker(rename.security, turn) if rename else self._taker(name, turn)
        return name if heir is None or self._has_ended(heir, turn) else heir

    def _has_ended(self, security: str, turn: _Turn) -> bool:
        return self._ended_at.get(security, turn) < turn

    def _id_or_taker(self, name: str, turn: _Turn) -> str | None:
        return name if name in self.companies else self._taker(name, turn)

    def _taker(self, ticker: str, turn: _Turn) -> str | None:
        return next((taker for at, taker in reversed(self._taken_at.get(ticker, ())) if at < turn), None)

    # What a name in a file or a question means.

    def subject(self, name: str, day: date) -> str | None:
        """The security that an id or a ticker means on a day. An id is its own up to the day it ends."""
        if name in self.companies and self.ended.get(name, date.max) >= day:
            return name
        return self.owner_of_closes(name, day)

    def security_named(self, name: str, day: date, *, eve_too: bool = True) -> str | None:
        """The security that an id, a ticker or an identifier means on a day. An ambiguous one is refused.

        A day's facts apply before its open, so with `eve_too` an identifier of the day before will do.
        """
        return _only_one(name, day, self._fitting(name, day, self.subject(name, day), eve_too=eve_too))

    def security_named_in(self, fact: Fact, name: str) -> str | None:
        """As `security_named`, for a name in a fact. Where the rules know the name, their reading counts."""
        subject = self.subject_of(fact, name) or self.subject(name, fact.day)
        return _only_one(name, fact.day, self._fitting(name, fact.day, subject, eve_too=True))

    def lookup(self, name: str, day: date = date.max) -> str | None:
        """As `security_named`, but a name that only one security ever has means that one on any day."""
        if (security := self.security_named(name, day)) is not None:
            return security
        ever = {taker for _, taker in self.takers.get(name, ())[:1]}
        ever |= {holder for holder, _ in self.holders.get(name, ())}
        return ever.pop() if len(ever) == 1 else None

    def _fitting(self, name: str, day: date, subject: str | None, *, eve_too: bool) -> list[str]:
        """The name's subject as an id or a ticker, and its holders as an identifier. Live ones come first."""
        found = set() if subject is None else {subject}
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
            days.update(since for values in self._changes.get(security, {}).values() for since, _ in values)
            days.update(since for t in self.tickers_of(security) for since, _ in self.takers.get(t, ()))
        return sorted(days - {date.min})

    def hint(self, name: str) -> str:
        """A sentence, with a leading space, if the name is some security's on other days; else nothing."""
        for since, security in self.takers.get(name, ())[:1]:
            return f" {security} takes that ticker on {since}."
        for security, field in self.holders.get(name, ())[:1]:
            return f" It is the {field.upper()} of {security} on other days."
        return ""


def _only_one(name: str, day: date, found: list[str]) -> str | None:
    if len(found) > 1:
        when = "" if day == date.max else f" on {day}"
        raise AmbiguousNameError(
            f"{name} fits {len(found)} securities{when}: {listed(found)}. Name the one meant by its id, "
            "or by an identifier that it alone has."
        )
    return found[0] if found else None
