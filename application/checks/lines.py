"""Securities cut down to what the checks need: in full, they would be half the cost of checking a day."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import date

import msgspec
import numpy as np

from groundrules.domain import facts
from groundrules.domain.arrays import Register
from groundrules.domain.market.securities import Market


class Line(msgspec.Struct, frozen=True, gc=False):
    security: str
    currency: str
    shares: int
    universes: tuple[str, ...] = facts.UNIVERSES
    joined: date | None = None

    @classmethod
    def of(cls, row: facts.Security) -> Line:
        return cls(row.security, row.currency, row.shares, row.universes, row.joined)

    def as_security(self) -> facts.Security:
        return facts.Security(**msgspec.structs.asdict(self), country="", company=" ")


def with_children(lines: Mapping[str, Line], earlier: Iterable[facts.Fact]) -> dict[str, Line]:
    """Listing earlier spin-offs' children together is far quicker than applying each spin-off."""
    rows = dict(lines)
    for fact in earlier:
        if isinstance(fact, facts.SpinOff) and fact.child not in rows and (source := rows.get(fact.security)):
            universes = source.universes if fact.universes is None else fact.universes
            rows[fact.child] = Line(fact.child, fact.currency or source.currency, source.shares, universes)
    return rows


def market_of(lines: Mapping[str, Line]) -> Market:
    """A market in which every line has the same company, country and classification."""
    market, ids = Market(), sorted(lines)
    if ids:
        market.list_securities([lines[ids[0]].as_security()])
        for name, cells in list(vars(market).items()):
            if isinstance(cells, np.ndarray):
                setattr(market, name, cells.repeat(len(ids)))
        market.codes = {name: codes * len(ids) for name, codes in market.codes.items()}
        market.lines = Register(ids, np.arange(len(ids)), np.arange(len(ids)))
        rows = [lines[name] for name in ids]
        market.currency[:] = market.currencies.add([row.currency for row in rows])
        market.shares[:] = [row.shares for row in rows]
    return market
