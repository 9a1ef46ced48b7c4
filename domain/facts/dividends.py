"""Cash paid to holders."""

import math

import attrs

from . import phrases
from .fact import Effects, Fact


@attrs.frozen(kw_only=True)
class CashPayment(Fact):
    """An amount for each share, taken off the price unless it is an ordinary dividend."""

    ORDER, MOVES_PRICE = 30, True
    amount: float
    currency: str | None = None

    def apply(self, effects: Effects) -> None:
        if not math.isnan(effects.price):
            amount = effects.in_own_currency(self.amount, self.currency)
            effects.reprice(lambda price: price - amount)

    def terms(self) -> str:
        goes = "taken off the price" if self.MOVES_PRICE else "into the total return"
        currency = f" {self.currency}" if self.currency else ""
        return f"it pays {phrases.figure(self.amount)}{currency} a share, {goes}"


@attrs.frozen(kw_only=True)
class Dividend(CashPayment):
    """An ordinary dividend. It feeds the total return and moves no divisor."""

    TOPIC, ORDER = "dividend.1", 20
    EXAMPLE = "SHEL --effective 2024-05-16 --amount 0.344 --currency USD"
    SYNONYMS = ("cash dividend", "ordinary dividend", "regular dividend", "div")
    MOVES_PRICE, IN_ADJUSTED_PRICES, ROUTINE = False, True, True

    def apply(self, effects: Effects) -> None:
        effects.pay_dividend(effects.in_own_currency(self.amount, self.currency))


@attrs.frozen(kw_only=True)
class SpecialDividend(CashPayment):
    """A one-off payment, taken off the price."""

    TOPIC = "special_dividend.1"
    EXAMPLE = "COST --effective 2023-12-27 --amount 15"


@attrs.frozen(kw_only=True)
class CapitalRepayment(CashPayment):
    """Capital handed back to holders, taken off the price."""

    TOPIC = "capital_repayment.1"
    EXAMPLE = "ACME --effective 2024-06-10 --amount 2.50"
    SYNONYMS = ("return of capital", "capital return")
