"""What the ledger records besides facts: prices, rates, launches, amendments and withdrawals."""

from __future__ import annotations

import struct
from datetime import date

import attrs

from ..event import Event
from ..facts import Fact
from ..rulebook.model import Rulebook

_STRUCT_CODES = {"<u2": "<H", "<u4": "<I", "<f8": "<d"}


@attrs.frozen(kw_only=True)
class Packed:
    """A column of numbers: little-endian `data` of a numpy `type`, to be divided by 10 ** `decimals`."""

    type: str
    decimals: int
    data: bytes = attrs.field(repr=False)

    def values(self) -> list[float]:
        """The numbers, without loading numpy. `packing.unpack` is quicker for a long column."""
        stored = struct.iter_unpack(_STRUCT_CODES[self.type], self.data)
        return [value / 10.0**self.decimals for (value,) in stored]


@attrs.frozen(kw_only=True)
class LedgerCreated(Event):
    """The first event of every ledger."""

    TOPIC = "ledger.1"
    format: int


@attrs.frozen(kw_only=True)
class TickersListed(Event):
    """Tickers seen for the first time. Prices name a ticker by its place among all those listed."""

    TOPIC = "tickers.1"
    tickers: tuple[str, ...]


@attrs.frozen(kw_only=True)
class PricesRecorded(Event):
    """Closes of one date. A later event overrides an earlier one, and a price of NaN withdraws."""

    TOPIC = "prices.1"
    day: date
    tickers: Packed
    prices: Packed
    volumes: Packed | None = None


@attrs.frozen(kw_only=True)
class ClosesBackAdjusted(Event):
    """A ticker's closes from one date to another already allow for its splits and dividends, or none do."""

    TOPIC = "back_adjusted.1"
    ticker: str
    span: tuple[date, date] | None


@attrs.frozen(kw_only=True)
class RatesRecorded(Event):
    """Rates of one date, for pairs written `EUR/USD`. They override and withdraw as prices do."""

    TOPIC = "rates.1"
    day: date
    pairs: tuple[str, ...]
    rates: Packed

    def by_pair(self) -> dict[str, float]:
        return dict(zip(self.pairs, self.rates.values(), strict=True))


@attrs.frozen(kw_only=True)
class FactWithdrawn(Event):
    """A fact no longer counts: it was cancelled, or a corrected one follows."""

    TOPIC = "withdrawal.1"
    id: str
    reason: str


@attrs.frozen(kw_only=True)
class IndexLaunched(Event):
    """The start of an index, or of a family of them, with all the rules that it will follow."""

    TOPIC = "launch.1"
    family: str
    day: date
    rulebook: Rulebook
    base: float | None = None
    currency: str
    constituents: tuple[tuple[str, float | None], ...] | None = None
    """Lines and capping factors that replace the launch's own selection."""


@attrs.frozen(kw_only=True)
class Mandate(Fact):
    """A dated instruction to one index. It changes nothing in the market."""

    ORDER = 1000
    security: str = ""
    index: str

    def title(self) -> tuple[str, tuple[str, ...]]:
        return f"the {self.kind} of {self.index}", ("index",)


@attrs.frozen(kw_only=True)
class Amendment(Mandate):
    """A running index moves to another rulebook."""

    TOPIC = "amendment.1"
    rulebook: Rulebook
    reason: str

    def terms(self) -> str:
        return f"{self.index} follows {self.rulebook.id} ({self.reason})"


@attrs.frozen(kw_only=True)
class FindingAcknowledged(Event):
    """An operator looked at a finding of `check`, and says that the data is right."""

    TOPIC = "acknowledgement.1"
    finding: str
    reason: str


@attrs.frozen(kw_only=True)
class EntryMade(Event):
    """One command's worth of input. The journal of these says what a run must look at again."""

    TOPIC = "entry.1"
    command: str
    summary: str
    sources: tuple[str, ...] = ()
    reason: str | None = None
    affects_from: date | None = None
    """The first index day that this entry could change."""
    first_day: date | None = None
    """The first day with any input, over this entry and all before it."""
    first_priced: date | None = None
    last_priced: date | None = None
    """The last date with a price, over this entry and all before it."""
