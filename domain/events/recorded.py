"""What the ledger records besides facts: prices, rates, launches, amendments and withdrawals."""

from __future__ import annotations

import re
import struct
from datetime import date

import attrs

from .. import index_days
from ..event import Event
from ..facts import Fact
from ..rulebook.differences import changes_the_seats
from ..rulebook.model import Rulebook
from ..wording import counted

_STRUCT_CODES = {"<u2": "<H", "<u4": "<I", "<f8": "<d"}
_CANCELLED_IN_SUMMARY = re.compile(r"Cancelled (.+?)(, the \w+ effective [\d-]+|: [\d,]+ prices)?\.")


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
    """The ledger's format: its first event, and stated again whenever the format is raised."""

    TOPIC = "ledger.1"
    format: int


@attrs.frozen(kw_only=True)
class FormatRaised(Event):
    """Stops an earlier release that has the ledger open already, since it does not know this topic."""

    TOPIC = "format_raised.1"


@attrs.frozen(kw_only=True)
class TickersListed(Event):
    """Tickers seen for the first time. Prices name a ticker by its place among all those listed."""

    TOPIC = "tickers.1"
    tickers: tuple[str, ...]
    currencies: dict[str, str | None] | None = None
    """The currency stated for the closes of each ticker that has no security yet. None withdraws one."""


@attrs.frozen(kw_only=True)
class PricesRecorded(Event):
    """Closes of one date. A later event overrides an earlier one, and a price of NaN withdraws."""

    TOPIC = "prices.1"
    day: date
    tickers: Packed
    prices: Packed
    volumes: Packed | None = None
    previous_closes: Packed | None = None
    """The exchange's own previous closes. Like the next two, they serve the checks and move no level."""
    highs: Packed | None = None
    lows: Packed | None = None


@attrs.frozen(kw_only=True)
class ClosesBackAdjusted(Event):
    """A ticker's closes from one date to another already allow for its splits and dividends, or none do."""

    TOPIC = "back_adjusted.1"
    ticker: str
    span: tuple[date, date] | None


@attrs.frozen(kw_only=True)
class RatesRecorded(Event):
    """Rates of one date, for pairs written `EUR/USD` or `EUR/USD@FIXING`. They override as prices do."""

    TOPIC = "rates.1"
    day: date
    pairs: tuple[str, ...]
    rates: Packed

    def by_pair(self) -> dict[str, float]:
        """Each pair's rate. NaN withdraws one."""
        return dict(zip(self.pairs, self.rates.values(), strict=True))


@attrs.frozen(kw_only=True)
class FactWithdrawn(Event):
    """A fact no longer counts: it was cancelled, or a corrected one follows."""

    TOPIC = "withdrawal.1"
    id: str
    reason: str


@attrs.frozen(kw_only=True)
class SecurityWithdrawn(Event):
    """A security is no longer on record, as if its row had never been given."""

    TOPIC = "security_withdrawal.1"
    security: str
    reason: str


@attrs.frozen(kw_only=True)
class WithholdingWithdrawn(Event):
    """A country's withholding rate of one date, or its undated one, is no longer on record."""

    TOPIC = "withholding_withdrawal.1"
    country: str
    effective: date | None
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
class LaunchWithdrawn(Event):
    """A launch no longer counts, and its id is free. A `Restated` from its first day comes with this."""

    TOPIC = "launch_withdrawal.1"
    family: str
    reason: str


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
    review: bool | None = None
    """Whether it holds a review. None leaves that to the rules."""
    renames: bool = False
    """Whether the indices take the new rulebook's names. Before release 2.0 they kept their own."""

    def terms(self) -> str:
        return f"{self.index} follows {self.rulebook.id} ({self.reason})"

    def holds_a_review(self, old: Rulebook) -> bool:
        """Whether it gives out the seats afresh, in place of any review that has been announced."""
        new = self.rulebook
        moves_to_supplied_weights = new.weighting.is_supplied and not old.weighting.is_supplied
        if moves_to_supplied_weights or not new.reading.amendments_carry_on:
            return True
        return changes_the_seats(old, new) if self.review is None else self.review


@attrs.frozen(kw_only=True)
class Cessation(Mandate):
    """An index ends. This is effective the index day after its last close, so no published day changes."""

    TOPIC = "cessation.1"
    reason: str

    @classmethod
    def of(cls, index: str, on: date, reason: str) -> Cessation:
        """The cessation of an index whose last close is on or before a date."""
        last = index_days.on_or_before(on)
        return cls(
            id=f"{index}-cessation-{last}", effective=index_days.shift(last, 1), index=index, reason=reason
        )

    @property
    def last_day(self) -> date:
        """The day of the index's last close."""
        return index_days.shift(self.day, -1)

    def terms(self) -> str:
        return f"{self.index} ends at the close of {self.last_day} ({self.reason})"


@attrs.frozen(kw_only=True)
class SuppliedWeights(Mandate):
    """An index's constituents from one date, with their weights as given: by security, and not scaled."""

    TOPIC = "weights.1"
    weights: tuple[tuple[str, float], ...]

    @property
    def securities(self) -> tuple[str, ...]:
        return tuple(security for security, _ in self.weights)

    def terms(self) -> str:
        return f"{self.index} takes the weights supplied for {counted(len(self.weights), 'line')}"

    def title(self) -> tuple[str, tuple[str, ...]]:
        lines = counted(len(self.weights), "line")
        return f"the weights supplied for {lines} of {self.index}", ("index", "weights")


@attrs.frozen(kw_only=True)
class FindingAcknowledged(Event):
    """An operator looked at a finding of `check`, and says that the data is right."""

    TOPIC = "acknowledgement.1"
    finding: str
    reason: str


@attrs.frozen(kw_only=True)
class AcknowledgementWithdrawn(Event):
    """A finding is open again."""

    TOPIC = "acknowledgement_withdrawal.1"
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
    spans: tuple[tuple[date, date], ...] | None = None
    """Runs of index days, outside which no day's stream holds anything. The first release left it out."""
    families: tuple[str, ...] = ()
    """The only launches that this entry could change, if it changes nothing in the market."""
    cancels: str | None = None
    undoes: int | None = None
    reference_closes: tuple[date, ...] = ()
    """The closes that any recap has named as its reference, over this entry and all before it."""
    closure_days: tuple[date, ...] = ()
    """The index days under which this entry filed a market closure."""
    earlier_closures: int | None = None
    """The latest entry before this one that filed any, or 0. Earlier releases left it out."""

    @property
    def cancelled(self) -> str | None:
        """The id that `cancel` was given. The first release kept it only in the summary."""
        told = self.command == "cancel" and _CANCELLED_IN_SUMMARY.fullmatch(self.summary)
        return self.cancels or (told[1] if told else None)

    @property
    def is_about_launches(self) -> bool:
        """Whether it only starts, amends, ends or withdraws an index."""
        return self.command in ("launch", "amend", "cease") or (self.cancels or "").startswith("launch:")
