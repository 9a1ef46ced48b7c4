"""The security that a user means by an id, a ticker, an identifier or a company's id."""

from __future__ import annotations

from datetime import date

from groundrules.domain.errors import NotFoundError, nearest
from groundrules.domain.facts import IDENTIFIERS
from ..read_model.as_known import KnownLedger


class Identities:
    def __init__(self, known: KnownLedger, day: date = date.max) -> None:
        """A name that has had several owners is that of its owner on the day."""
        self._directory, self._day = known.directory, day
        self.companies = self._directory.companies
        self._position = known.position if known.is_past else None

    def id_of(self, name: str) -> str:
        """The security that a name means on the day, or else on another. An ambiguous name is refused."""
        directory = self._directory
        if (security := directory.security_named(name, self._day)) is not None:
            return security
        ever = {owner for _, owner in directory.takers.get(name, ())[:1]}
        ever |= {holder for holder, _ in directory.holders.get(name, ())}
        return ever.pop() if len(ever) == 1 else name

    def identifiers(self, security: str) -> dict[str, str]:
        """Those that a security has on the day, by field."""
        values = ((field, self._directory.value(security, field, self._day)) for field in IDENTIFIERS)
        return {field: value for field, value in values if value is not None}

    def currency(self, security: str) -> str | None:
        return self._directory.value(security, "currency", self._day)

    def tickers_of(self, security: str) -> list[str]:
        """Its id, and every ticker that it ever takes."""
        takers = self._directory.takers
        return [security, *(t for t in takers if t != security and security in dict(takers[t]).values())]

    def lines_of(self, company: str) -> list[str]:
        return sorted(line for line, owner in self.companies.items() if owner == company)

    def lines_meant(self, name: str) -> list[str]:
        """One security, or all of a company's. An id means its own security, even one that has ended."""
        if (security := name if name in self.companies else self.id_of(name)) in self.companies:
            return [security]
        return self.lines_of(name)

    def unknown(self, name: str) -> NotFoundError:
        then = "" if self._position is None else f" at position {self._position}"
        names = [
            *sorted(self._directory.names),
            *self._directory.holders,
            *sorted(set(self.companies.values())),
        ]
        return NotFoundError(
            f"No security, ticker or company {name} is on record{then}.{nearest(name, names)}"
        )
