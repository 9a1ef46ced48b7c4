"""Cash paid to holders."""

import math

import attrs

from . import phrases
from .fact import Effects, Fact, example


@attrs.frozen(kw_only=True)
class CashPayment(Fact):
    """An amount for each share held before the other facts of its date."""

    amount: float
    currency: str | None = None


@attrs.frozen(kw_only=True)
class Dividend(CashPayment):
    """An ordinary dividend. It feeds the total return and moves no divisor."""

    TOPIC, ORDER = "dividend.1", 20
    EXAMPLE = example("SHEL", effective="2024-05-16", amount="0.344", currency="USD")
    SYNONYMS = ("cash dividend", "ordinary dividend", "regular dividend", "div")
    IN_ADJUSTED_PRICES = ROUTINE = True

    def apply(self, effects: Effects) -> None:
        effects.pay_dividend(effects.in_own_currency(self.amount, self.currency))

    def terms(self) -> str:
        return f"it pays {phrases.money(self.amount, self.currency)} a share, into the total return"


@attrs.frozen(kw_only=True)
class Distribution(CashPayment):
    """A payment that is taken off the price, so that the divisor keeps it."""

    ORDER, MOVES_PRICE = 30, True
    ex_price: float | None = None

    def apply(self, effects: Effects) -> None:
        if not math.isnan(effects.price):
            amount = effects.in_own_currency(self.amount, self.currency)
            effects.reprice(lambda price: price - amount)

    def terms(self) -> str:
        paid = phrases.money(self.amount, self.currency)
        return f"it pays {paid} a share, taken off the price{phrases.opening_at(self.ex_price)}"


@attrs.frozen(kw_only=True)
class SpecialDividend(Distribution):
    """A one-off payment, taken off the price."""

    TOPIC = "special_dividend.1"
    EXAMPLE = example("COST", effective="2023-12-27", amount="15")


@attrs.frozen(kw_only=True)
class CapitalRepayment(Distribution):
    """Capital handed back to holders, taken off the price."""

    TOPIC = "capital_repayment.1"
    EXAMPLE = example("ACME", effective="2024-06-10", amount="2.50")
    SYNONYMS = ("return of capital", "capital return")
