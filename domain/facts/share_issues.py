"""Actions that multiply every holding: rights and bonus issues, buybacks and splits."""

from fractions import Fraction

import attrs

from ..exact_arithmetic import as_typed, ratio
from ..wording import percent
from . import phrases
from .fact import Contradictions, Effects, Fact, example


@attrs.frozen(kw_only=True)
class Rights(Fact):
    """Holders may buy `new` shares for every `held`, at `price`."""

    TOPIC, ORDER, MOVES_PRICE = "rights.1", 50, True
    EXAMPLE = example("ACME", effective="2024-06-10", new="1", held="4", price="8")
    SYNONYMS = ("rights issue",)
    FIELD_HELP = (("price", "The subscription price of each new share."),)
    new: float
    held: float
    price: float
    currency: str | None = None
    ex_price: float | None = None

    @property
    def multiplier(self) -> Fraction:
        return 1 + ratio(self.new, self.held)

    def apply(self, effects: Effects) -> None:
        offer = effects.in_own_currency(self.price, self.currency)
        if effects.is_above(offer):
            part = effects.share_of_holding(self.multiplier - 1)
            paid, growth = float(part) * offer, float(1 + part)
            effects.reprice(lambda price: (price + paid) / growth, 1 + part, paid_for=True)
            effects.divide_dividends(1 + part, past_too=False)

    def terms(self) -> str:
        offer = f"{phrases.shares(self.new, 'new ')} for {phrases.holding(self.held)}"
        price = phrases.money(self.price, self.currency)
        return f"holders may buy {offer}, at {price}{phrases.opening_at(self.ex_price)}"

    def title(self) -> tuple[str, tuple[str, ...]]:
        return _titled_by_ratio(self, "rights issue")


@attrs.frozen(kw_only=True)
class Buyback(Fact):
    """A compulsory purchase of `fraction` of every holding, at `price`."""

    TOPIC, ORDER, MOVES_PRICE = "buyback.1", 60, True
    EXAMPLE = example("ACME", effective="2024-06-10", fraction="10%", price="55")
    FIELD_HELP = (
        ("price", "The price paid for each share."),
        ("fraction", "The part of each holding bought."),
    )
    fraction: float
    price: float
    currency: str | None = None
    ex_price: float | None = None

    @property
    def multiplier(self) -> Fraction:
        return 1 - as_typed(self.fraction)

    def apply(self, effects: Effects) -> None:
        kept, offer = self.multiplier, effects.in_own_currency(self.price, self.currency)
        effects.reprice(lambda price: (price - self.fraction * offer) / float(kept), kept)
        effects.divide_dividends(kept, past_too=False)

    def contradictions(self) -> Contradictions:
        if self.fraction in (0, 1):
            yield "fraction", "A buyback takes more than none and less than all. For all, record a deletion."

    def terms(self) -> str:
        part, price = percent(self.fraction), phrases.money(self.price, self.currency)
        return f"{part} of every holding is bought back at {price}{phrases.opening_at(self.ex_price)}"


@attrs.frozen(kw_only=True)
class Subdivision(Fact):
    """Multiplies the shares by `multiplier`, and divides the price and past dividends by it."""

    MOVES_PRICE = SUBDIVIDES = IN_ADJUSTED_PRICES = True
    ex_price: float | None = None

    def apply(self, effects: Effects) -> None:
        _subdivide(effects, self.multiplier)


def _subdivide(effects: Effects, multiplier: Fraction) -> None:
    effects.reprice(lambda price: price / float(multiplier), multiplier)
    effects.divide_dividends(multiplier, past_too=True)


@attrs.frozen(kw_only=True)
class Bonus(Subdivision):
    """A scrip issue: `new` free shares for every `held`."""

    TOPIC, ORDER = "bonus.1", 70
    EXAMPLE = example("ACME", effective="2024-06-10", new="1", held="10")
    SYNONYMS = ("bonus issue", "scrip issue")
    new: float
    held: float

    @property
    def multiplier(self) -> Fraction:
        return 1 + ratio(self.new, self.held)

    def apply(self, effects: Effects) -> None:
        _subdivide(effects, 1 + effects.share_of_holding(self.multiplier - 1))

    def terms(self) -> str:
        given = f"{phrases.shares(self.new, 'free ')} for {phrases.holding(self.held)}"
        return f"holders get {given}{phrases.opening_at(self.ex_price)}"

    def title(self) -> tuple[str, tuple[str, ...]]:
        return _titled_by_ratio(self, "bonus issue")


@attrs.frozen(kw_only=True)
class Split(Subdivision):
    """Every `held` shares become `new`. Also a reverse split."""

    TOPIC, ORDER = "split.1", 80
    EXAMPLE = example("NVDA", effective="2024-06-10", new="10", held="1")
    SYNONYMS = ("stock split", "share split")
    new: float
    held: float

    @property
    def multiplier(self) -> Fraction:
        return ratio(self.new, self.held)

    def terms(self) -> str:
        change = f"{phrases.holding(self.held)} become{'s' * (self.held == 1)} {phrases.figure(self.new)}"
        return change + phrases.opening_at(self.ex_price)

    def title(self) -> tuple[str, tuple[str, ...]]:
        return _titled_by_ratio(self, "split")


def _titled_by_ratio(fact: Rights | Bonus | Split, noun: str) -> tuple[str, tuple[str, ...]]:
    new, held = (f"{count:,}".removesuffix(".0") for count in (fact.new, fact.held))
    return f"the {new}-for-{held} {noun} of {fact.security}", ("new", "held")
