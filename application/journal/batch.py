"""What one `record` takes: checked rows of any mix of tables, each with the place that it came from."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date
from typing import Any

import attrs

from groundrules.domain.errors import Place
from groundrules.domain.facts import Fact, Security, Withholding
from .quote_tables import Quotes, QuoteTables

__all__ = ["Batch", "Quotes", "Weight"]


@attrs.frozen
class Weight:
    """One row of a table of supplied weights."""

    index: str
    effective: date
    security: str
    weight: float


def _as_tables(tables: Iterable[Quotes]) -> QuoteTables:
    return tables if isinstance(tables, QuoteTables) else QuoteTables(tables)


@attrs.define
class Batch:
    securities: list[tuple[Place, Security]] = attrs.Factory(list)
    facts: list[tuple[Place, Fact]] = attrs.Factory(list)
    withholding: list[tuple[Place, Withholding]] = attrs.Factory(list)
    prices: QuoteTables = attrs.field(factory=QuoteTables, converter=_as_tables)
    rates: QuoteTables = attrs.field(factory=QuoteTables, converter=_as_tables)
    sources: list[str] = attrs.Factory(list)
    """The files' names, without their folders. They are kept in the ledger."""
    readings: list[str] = attrs.Factory(list)
    """How each file was read, a sentence for each table."""
    warnings: list[str] = attrs.Factory(list)
    adjusted_tickers: set[str] = attrs.Factory(set)
    """Tickers whose closes here are back-adjusted, and were accepted as such."""
    incidental_facts: set[str] = attrs.Factory(set)
    """The ids of facts that came as columns of a price file, which may cover securities that nobody wants."""
    weights: list[tuple[Place, Weight]] = attrs.Factory(list)
    security_columns: dict[str, frozenset[str]] = attrs.Factory(dict)
    """The fields that each security's table had. The others keep their values on record."""
    partial_securities: list[tuple[Place, dict[str, Any]]] = attrs.Factory(list)
    """Rows that lack a required column, and so can only correct securities on record. None clears a field."""
    new_security_warnings: dict[str, list[str]] = attrs.Factory(dict)
    """Words such as `with no free float: taken as 100%`, with the securities that they fit, if new."""

    def extend(self, other: Batch) -> None:
        for words, securities in other.new_security_warnings.items():
            self.new_security_warnings.setdefault(words, []).extend(securities)
        for name in attrs.fields_dict(Batch).keys() - {"new_security_warnings"}:
            mine = getattr(self, name)
            (mine.update if isinstance(mine, set | dict) else mine.extend)(getattr(other, name))
