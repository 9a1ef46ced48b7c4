"""What the ledger records besides facts: prices, rates, launches, amendments and withdrawals."""

from __future__ import annotations

from datetime import date

import attrs

from .events import Event
from .facts import Fact
from .rulebook import Rulebook

_event = attrs.frozen(kw_only=True)


@_event
class Packed:
    """A column of numbers: little-endian `data` of a numpy `type`, to be divided by 10 ** `decimals`."""

    type: str
    decimals: int
    data: bytes = attrs.field(repr=False)


@_event
class LedgerCreated(Event):
    """The first event of every ledger."""

    TOPIC = "ledger.1"
    format: int


@_event
class TickersListed(Event):
    """Tickers seen for the first time. Prices name a ticker by its place among all those listed."""

    TOPIC = "tickers.1"
    tickers: tuple[str, ...]


@_event
class PricesRecorded(Event):
    """Closes of one date. A later event overrides an earlier one, and a price of NaN withdraws."""

    TOPIC = "prices.1"
    day: date
    tickers: Packed
    prices: Packed
    volumes: Packed | None = None


@_event
class RatesRecorded(Event):
    """Rates of one date, for pairs written `EUR/USD`. They override and withdraw as prices do."""

    TOPIC = "rates.1"
    day: date
    pairs: tuple[str, ...]
    rates: Packed


@_event
class FactWithdrawn(Event):
    """A fact no longer counts: it was cancelled, or a corrected one follows."""

    TOPIC = "withdrawal.1"
    id: str
    reason: str


@_event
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


@_event
class Amendment(Fact):
    """A running index moves to another rulebook."""

    TOPIC, ORDER = "amendment.1", 16
    security: str = ""
    index: str
    rulebook: Rulebook
    reason: str


@_event
class FindingAcknowledged(Event):
    """An operator looked at a finding of `check`, and says that the data is right."""

    TOPIC = "acknowledgement.1"
    finding: str
    reason: str


@_event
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
    adjusted_tickers: tuple[str, ...] = ()
    """Tickers whose closes were accepted as back-adjusted."""
