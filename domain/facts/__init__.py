"""What happened in the market, or what a board decided: one class for each kind of fact.

`fields.py` says what each field means and which values it takes.
"""

from __future__ import annotations

from datetime import date
from typing import ClassVar

import attrs

from .. import index_days
from ..event import Event

UNIVERSES = ("all-cap", "developed", "multinational")
DEFAULT_NOTICE_DAYS = 2


@attrs.frozen(kw_only=True)
class Security(Event):
    """A line of stock, as it stood before every fact on record."""

    TOPIC = "security.1"
    security: str
    name: str | None = None
    company: str | None = None
    currency: str
    country: str
    shares: int
    free_float: float | None = None
    foreign_limit: float | None = None
    investability: float | None = None
    icb: str | None = None
    icb_legacy: str | None = None
    gcs: str | None = None
    universes: tuple[str, ...] = UNIVERSES
    joined: date | None = None


@attrs.frozen(kw_only=True)
class Withholding(Event):
    """The tax on dividends from a country's companies. With no date it has always applied."""

    TOPIC = "withholding.1"
    country: str
    withholding: float
    effective: date | None = None


@attrs.frozen(kw_only=True)
class Fact(Event):
    """A dated event. A day's facts apply by `ORDER`, then by id."""

    ORDER: ClassVar[int]
    id: str
    security: str
    effective: date | None = None
    announced: date | None = None

    @property
    def day(self) -> date:
        """The index day before whose open it applies."""
        if self.effective is not None:
            return index_days.on_or_after(self.effective)
        assert self.announced is not None
        return index_days.shift(self.announced, DEFAULT_NOTICE_DAYS)

    @property
    def securities(self) -> tuple[str, ...]:
        """Every security that it names."""
        others = (getattr(self, name, None) for name in ("child", "acquirer", "replaces"))
        return tuple(name for name in (self.security, *others) if name)


@attrs.frozen(kw_only=True)
class Addition(Fact):
    """The security joins the parent universes. `price` stands in until its first close."""

    TOPIC, ORDER = "addition.1", 1
    universes: tuple[str, ...] = UNIVERSES
    price: float | None = None


@attrs.frozen(kw_only=True)
class FastEntry(Addition):
    """A large new issue joins the parent universes, and may take a seat at once."""

    TOPIC = "fast_entry.1"


@attrs.frozen(kw_only=True)
class CashPayment(Fact):
    amount: float
    currency: str | None = None


@attrs.frozen(kw_only=True)
class Dividend(CashPayment):
    """An ordinary dividend. It feeds the total return and moves no divisor."""

    TOPIC, ORDER = "dividend.1", 2


@attrs.frozen(kw_only=True)
class SpecialDividend(CashPayment):
    """A one-off payment, taken off the price."""

    TOPIC, ORDER = "special_dividend.1", 3


@attrs.frozen(kw_only=True)
class CapitalRepayment(CashPayment):
    """Capital handed back to holders, taken off the price."""

    TOPIC, ORDER = "capital_repayment.1", 3


@attrs.frozen(kw_only=True)
class SpinOff(Fact):
    """Holders get `new` shares of `child` for every `held`. The other fields describe the child."""

    TOPIC, ORDER = "spin_off.1", 4
    child: str
    new: float
    held: float
    price: float | None = None
    name: str | None = None
    company: str | None = None
    currency: str | None = None
    country: str | None = None
    shares: int | None = None
    free_float: float | None = None
    foreign_limit: float | None = None
    investability: float | None = None
    icb: str | None = None
    icb_legacy: str | None = None
    gcs: str | None = None
    universes: tuple[str, ...] | None = None


@attrs.frozen(kw_only=True)
class Rights(Fact):
    """Holders may buy `new` shares for every `held`, at `price`."""

    TOPIC, ORDER = "rights.1", 5
    new: float
    held: float
    price: float


@attrs.frozen(kw_only=True)
class Buyback(Fact):
    """A compulsory purchase of `fraction` of every holding, at `price`."""

    TOPIC, ORDER = "buyback.1", 6
    fraction: float
    price: float


@attrs.frozen(kw_only=True)
class Bonus(Fact):
    """A scrip issue: `new` free shares for every `held`."""

    TOPIC, ORDER = "bonus.1", 7
    new: float
    held: float


@attrs.frozen(kw_only=True)
class Split(Fact):
    """Every `held` shares become `new`. Also a reverse split."""

    TOPIC, ORDER = "split.1", 8
    new: float
    held: float


@attrs.frozen(kw_only=True)
class Merger(Fact):
    """The security ends. With share terms, `acquirer` issues `new` shares for every `held`."""

    TOPIC, ORDER = "merger.1", 9
    acquirer: str | None = None
    new: float | None = None
    held: float | None = None
    shares: int | None = None
    price: float | None = None


@attrs.frozen(kw_only=True)
class Conversion(Merger):
    """The line ends by turning into another line, named as `acquirer`."""

    TOPIC = "conversion.1"


@attrs.frozen(kw_only=True)
class ShareChange(Fact):
    """The true number of shares changes. The parent series decides when indices follow."""

    TOPIC, ORDER = "share_change.1", 10
    shares: int


@attrs.frozen(kw_only=True)
class FreeFloatChange(Fact):
    """The true float or foreign limit changes. The parent series decides when indices follow."""

    TOPIC, ORDER = "free_float_change.1", 10
    free_float: float | None = None
    foreign_limit: float | None = None


@attrs.frozen(kw_only=True)
class WeightingChange(Fact):
    """Shares or investability as the parent series published them, in force at once."""

    TOPIC, ORDER = "weighting_change.1", 11
    shares: int | None = None
    investability: float | None = None


@attrs.frozen(kw_only=True)
class Reclassification(Fact):
    """A new classification or country, for every line of the company."""

    TOPIC, ORDER = "reclassification.1", 12
    icb: str | None = None
    icb_legacy: str | None = None
    gcs: str | None = None
    country: str | None = None
    periodic: bool = False

    @property
    def day(self) -> date:
        if self.periodic:
            return index_days.after_next_third_friday(self.effective or super().day)
        return super().day


@attrs.frozen(kw_only=True)
class Suspension(Fact):
    """Dealing stops and the price is frozen. If that lasts, the security is deleted."""

    TOPIC, ORDER = "suspension.1", 13
    exit: str = "zero"


@attrs.frozen(kw_only=True)
class Resumption(Fact):
    """Dealing starts again."""

    TOPIC, ORDER = "resumption.1", 13


@attrs.frozen(kw_only=True)
class Deletion(Fact):
    """The security leaves the parent universes, at `price` if stated."""

    TOPIC, ORDER = "deletion.1", 14
    universes: tuple[str, ...] = UNIVERSES
    price: float | None = None


@attrs.frozen(kw_only=True)
class Rename(Fact):
    """A new name or ticker. The security keeps its id."""

    TOPIC, ORDER = "rename.1", 15
    name: str | None = None
    ticker: str | None = None


@attrs.frozen(kw_only=True)
class RuleException(Fact):
    """A board's decision to depart from the rules, once."""

    TOPIC, ORDER = "exception.1", 15
    security: str = ""
    action: str
    reason: str
    approved_by: str
    index: str | None = None
    replaces: str | None = None
    until: date | None = None
    country: str | None = None
    fraction: float | None = None


KINDS: dict[str, type[Fact]] = {
    kind.TOPIC.rpartition(".")[0]: kind
    for kind in (
        *(Addition, FastEntry, Dividend, SpecialDividend, CapitalRepayment, SpinOff, Rights, Buyback),
        *(Bonus, Split, Conversion, Merger, ShareChange, FreeFloatChange, WeightingChange),
        *(Reclassification, Suspension, Resumption, Deletion, Rename, RuleException),
    )
}
