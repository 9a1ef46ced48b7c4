"""What one `record` takes: checked rows of any mix of tables, each with the place that it came from."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from groundrules.domain.errors import Place
from groundrules.domain.facts import Fact, Security, Withholding


@attrs.frozen(eq=False)
class Quotes:
    """One table of prices or of rates, as columns of equal length in any row order."""

    source: str
    symbols: Sequence[str]
    """Distinct tickers or identifiers, as the file has them, or currency pairs written `EUR/USD`."""
    symbol: NDArray[np.int32]
    """Each row's place in `symbols`."""
    day: NDArray[np.int32]
    """Each row's date, as `date.toordinal()`."""
    value: NDArray[np.float64]
    """The price or rate: finite and above zero."""
    row: NDArray[np.int32]
    """Each row's number in its file."""
    volume: NDArray[np.float64] | None = None
    """Shares traded: zero or more, and NaN where the file does not say."""
    currency: str | None = None
    """The currency that the file states for these closes."""
    fixing: str | None = None
    """The fixing that these rates belong to."""


@attrs.frozen
class Weight:
    """One row of a table of supplied weights."""

    index: str
    effective: date
    security: str
    weight: float


@attrs.define
class Batch:
    securities: list[tuple[Place, Security]] = attrs.Factory(list)
    facts: list[tuple[Place, Fact]] = attrs.Factory(list)
    withholding: list[tuple[Place, Withholding]] = attrs.Factory(list)
    prices: list[Quotes] = attrs.Factory(list)
    rates: list[Quotes] = attrs.Factory(list)
    sources: list[str] = attrs.Factory(list)
    """The files' names, without their folders. They are kept in the ledger."""
    readings: list[str] = attrs.Factory(list)
    """How each file was read, a sentence for each table."""
    warnings: list[str] = attrs.Factory(list)
    adjusted_tickers: set[str] = attrs.Factory(set)
    """Tickers whose closes here are back-adjusted, and were accepted as such."""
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
