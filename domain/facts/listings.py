"""Changes to a security's listing: it joins or leaves, is suspended, reclassified or renamed."""

from datetime import date
from typing import ClassVar

import attrs

from .. import index_days
from . import phrases
from .fact import Contradictions, Effects, Fact, example
from .security import IDENTIFIERS, UNIVERSES


@attrs.frozen(kw_only=True)
class UniverseChange(Fact):
    """The security joins or leaves some of the parent universes."""

    CHANGES_STATUS = True
    universes: tuple[str, ...] = UNIVERSES
    price: float | None = None
    currency: str | None = None

    def contradictions(self) -> Contradictions:
        if not self.universes:
            what = phrases.with_article(self.kind, starts_sentence=True)
            yield "universes", f"{what} of no universe does nothing. Leave it empty for all of them."
        if self.currency and self.price is None:
            yield "currency", "There is no price for it to be the currency of. Leave it empty."


@attrs.frozen(kw_only=True)
class Addition(UniverseChange):
    """The security joins the parent universes. `price` stands in until its first close."""

    TOPIC, ORDER = "addition.1", 10
    EXAMPLE = example("NEWCO", effective="2024-06-24", universes="all-cap;developed")
    FIELD_HELP = (("price", "A price that stands in until its first close."),)
    FAST: ClassVar[bool] = False

    def apply(self, effects: Effects) -> None:
        effects.join(self.universes, self.price, self.currency, fast=self.FAST)

    def terms(self) -> str:
        price = f", at {phrases.money(self.price, self.currency)} until its first close" if self.price else ""
        seat = ", and may take a seat at once" * self.FAST
        return f"it joins {phrases.universes(self.universes)}{price}{seat}"


@attrs.frozen(kw_only=True)
class FastEntry(Addition):
    """A large new issue joins the parent universes, and may take a seat at once."""

    TOPIC, FAST = "fast_entry.1", True
    EXAMPLE = example("RIVN", effective="2021-11-17", price="78")


@attrs.frozen(kw_only=True)
class Reclassification(Fact):
    """A new classification or country, for every line of the company."""

    TOPIC, ORDER = "reclassification.1", 120
    EXAMPLE = example("ACME", effective="2024-06-10", icb="4020", periodic=True)
    NEEDS_ONE_OF = ("icb", "icb_legacy", "gcs", "country")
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

    @property
    def own_date(self) -> date:
        return self.day if self.periodic else super().own_date

    def apply(self, effects: Effects) -> None:
        effects.reclassify({"icb": self.icb, "icb_legacy": self.icb_legacy, "gcs": self.gcs}, self.country)

    def terms(self) -> str:
        return f"{phrases.new_values(self, self.NEEDS_ONE_OF)}, for every line of the company"


@attrs.frozen(kw_only=True)
class Suspension(Fact):
    """Dealing stops and the price is frozen. If that lasts, the security is deleted."""

    TOPIC, ORDER, CHANGES_STATUS = "suspension.1", 130, True
    EXAMPLE = example("ACME", effective="2024-06-10", exit="last")
    exit: str = "zero"

    def apply(self, effects: Effects) -> None:
        effects.suspend()

    def terms(self) -> str:
        price = "zero" if self.exit == "zero" else "its last price"
        return f"its price is frozen, and if dealing does not resume in time it leaves at {price}"


@attrs.frozen(kw_only=True)
class Resumption(Fact):
    """Dealing starts again."""

    TOPIC, ORDER, CHANGES_STATUS = "resumption.1", 130, True
    EXAMPLE = example("ACME", effective="2024-06-14")

    def apply(self, effects: Effects) -> None:
        effects.resume()

    def terms(self) -> str:
        return "dealing starts again"


@attrs.frozen(kw_only=True)
class Deletion(UniverseChange):
    """The security leaves the parent universes, at `price` if stated."""

    TOPIC, ORDER = "deletion.1", 140
    EXAMPLE = example("ACME", effective="2024-06-10", price="0")
    SYNONYMS, MAY_BE_ZERO = ("delisting",), ("price",)
    FIELD_HELP = (("price", "The exit price, zero included. Default: its last close."),)

    def apply(self, effects: Effects) -> None:
        effects.leave(self.universes, self.price, self.currency)

    def terms(self) -> str:
        price = phrases.exit_price(self.price, self.currency)
        return f"it leaves {phrases.universes(self.universes)} at {price}"


@attrs.frozen(kw_only=True)
class Rename(Fact):
    """A new name, ticker or identifier. The security keeps its id."""

    TOPIC, ORDER, CHANGES_STATUS = "rename.1", 150, True
    EXAMPLE = example("FB", effective="2022-06-09", ticker="META")
    SYNONYMS, NEEDS_ONE_OF = ("name change", "ticker change"), ("name", "ticker", *IDENTIFIERS)
    name: str | None = None
    ticker: str | None = None
    isin: str | None = None
    sedol: str | None = None
    cusip: str | None = None
    figi: str | None = None
    ric: str | None = None
    exchange: str | None = None

    def apply(self, effects: Effects) -> None:
        effects.rename(self.ticker, self.exchange)

    def terms(self) -> str:
        return phrases.new_values(self, self.NEEDS_ONE_OF)
