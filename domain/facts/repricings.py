"""Facts that restate a price and leave the shares alone."""

import math

import attrs

from . import phrases
from .fact import Effects, Fact, example


@attrs.frozen(kw_only=True)
class Redenomination(Fact):
    """The security's prices are in `currency` from now on."""

    TOPIC, ORDER = "redenomination.1", 5
    EXAMPLE = example("ACME", effective="2023-01-02", currency="EUR")
    SYNONYMS = ("currency change",)
    MOVES_PRICE = CHANGES_STATUS = True
    currency: str

    def apply(self, effects: Effects) -> None:
        effects.redenominate(self.currency)

    def terms(self) -> str:
        return f"its prices are in {self.currency}, converted at the previous close's rate"


@attrs.frozen(kw_only=True)
class PriceAdjustment(Fact):
    """The price opens at `ex_price`, for an action whose terms are unknown or fit no other kind."""

    TOPIC, ORDER = "price_adjustment.1", 85
    EXAMPLE = example("ACME", effective="2024-06-10", ex_price="41.50")
    MOVES_PRICE = True
    ex_price: float

    def apply(self, effects: Effects) -> None:
        if not math.isnan(effects.price):
            effects.reprice(lambda _: self.ex_price)

    def terms(self) -> str:
        return f"it opens at {phrases.figure(self.ex_price)}"
