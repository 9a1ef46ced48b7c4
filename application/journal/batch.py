"""What one `record` takes: checked rows of any mix of tables, each with the place that it came from."""

from __future__ import annotations

from collections.abc import Sequence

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
    """Distinct tickers, or currency pairs written `EUR/USD`."""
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
