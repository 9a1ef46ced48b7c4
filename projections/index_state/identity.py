"""The security that a user means by an id, a later ticker or a company's id."""

from __future__ import annotations

from datetime import date

from groundrules.domain.errors import NotFoundError, nearest
from ..read_model.as_known import STANDS, KnownLedger


class Identities:
    def __init__(self, known: KnownLedger, day: date = date.max) -> None:
        """A ticker that has had several owners is that of its owner on the day."""
        self.companies: dict[str, str] = dict(
            known.query(f"select security, company from securities where {STANDS}")
        )
        self._renamed: dict[str, str] = {}
        self._position = known.position if known.is_past else None
        rows = known.query(
            "select kind, date, security, counterparty, json_extract(fields, '$.company') from facts "
            "indexed by facts_with_counterparty where counterparty is not null "
            f"and kind in ('spin_off', 'rename') and {STANDS} order by date, id"
        )
        for kind, dated, security, other, company in rows:
            if kind == "spin_off":
                self.companies[other] = company or self.companies.get(other, other)
            elif dated <= str(day) or other not in self._renamed:
                self._renamed[other] = self.id_of(security)

    def id_of(self, ticker: str) -> str:
        return ticker if ticker in self.companies else self._renamed.get(ticker, ticker)

    def tickers_of(self, security: str) -> list[str]:
        return [security, *(ticker for ticker, owner in self._renamed.items() if owner == security != ticker)]

    def lines_of(self, company: str) -> list[str]:
        return sorted(line for line, owner in self.companies.items() if owner == company)

    def lines_meant(self, name: str) -> list[str]:
        """One security, or all of a company's."""
        if (security := self.id_of(name)) in self.companies:
            return [security]
        return self.lines_of(name)

    def unknown(self, name: str) -> NotFoundError:
        then = "" if self._position is None else f" at position {self._position}"
        hint = nearest(name, [*sorted(self.companies), *self._renamed, *sorted(set(self.companies.values()))])
        return NotFoundError(f"No security, ticker or company {name} is on record{then}.{hint}")
