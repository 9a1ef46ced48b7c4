"""Actions that multiply every holding: rights and bonus issues, buybacks and splits."""

from fractions import Fraction

import attrs

from ..exact_arithmetic import as_typed, ratio
from . import phrases
from .fact import Contradictions, Effects, Fact


@attrs.frozen(kw_only=True)
class Rights(Fact):
    """Holders may buy `new` shares for every `held`, at `price`."""

    TOPIC, ORDER, MOVES_PRICE = "rights.1", 50, True
    EXAMPLE = "ACME --effective 2024-06-10 --new 1 --held 4 --price 8"
    SYNONYMS = ("rights issue",)
    new: float
    held: float
    price: float

    @property
    def multiplier(self) -> Fraction:
        return 1 + ratio(self.new, self.held)

    def apply(self, effects: Effects) -> None:
        # With no price to compare, the offer counts as taken up.
        if not effects.price <= self.price:
            paid, growth = float(self.multiplier - 1) * self.price, float(self.multiplier)
            effects.reprice(lambda price: (price + paid) / growth, self.multiplier)

    def terms(self) -> str:
        offer = f"{phrases.shares(self.new, 'new ')} for {phrases.holding(self.held)}"
        return f"holders may buy {offer}, at {phrases.figure(self.price)}"

    def title(self) -> tuple[str, tuple[str, ...]]:
        return f"the {phrases.new_for_held(self.new, self.held)} rights issue of {self.security}", (
            "new",
            "held",
        )


@attrs.frozen(kw_only=True)
class Buyback(Fact):
    """A compulsory purchase of `fraction` of every holding, at `price`."""

    TOPIC, ORDER, MOVES_PRICE = "buyback.1", 60, True
    EXAMPLE = "ACME --effective 2024-06-10 --fraction 10% --price 55"
    fraction: float
    price: float

    @property
    def multiplier(self) -> Fraction:
        return 1 - as_typed(self.fraction)

    def apply(self, effects: Effects) -> None:
        kept = self.multiplier
        effects.reprice(lambda price: (price - self.fraction * self.price) / float(kept), kept)

    def contradictions(self) -> Contradictions:
        if self.fraction in (0, 1):
            yield "fraction", "a buyback takes more than none and less than all. For all, record a deletion."

    def terms(self) -> str:
        part = phrases.percent(self.fraction)
        return f"{part} of every holding is bought back at {phrases.figure(self.price)}"


@attrs.frozen(kw_only=True)
class Subdivision(Fact):
    """Multiplies the shares by `multiplier`, and divides the price and past dividends by it."""

    MOVES_PRICE = SUBDIVIDES = IN_ADJUSTED_PRICES = True

    def apply(self, effects: Effects) -> None:
        multiplier = self.multiplier
        effects.reprice(lambda price: price / float(multiplier), multiplier)
        effects.divide_dividends(multiplier)


@attrs.frozen(kw_only=True)
class Bonus(Subdivision):
    """A scrip issue: `new` free shares for every `held`."""

    TOPIC, ORDER = "bonus.1", 70
    EXAMPLE = "ACME --effective 2024-06-10 --new 1 --held 10"
    SYNONYMS = ("bonus issue", "scrip issue")
    new: float
    held: float

    @property
    def multiplier(self) -> Fraction:
        return 1 + ratio(self.new, self.held)

    def terms(self) -> str:
        return f"holders get {phrases.shares(self.new, 'free ')} for {phrases.holding(self.held)}"

    def title(self) -> tuple[str, tuple[str, ...]]:
        return f"the {phrases.new_for_held(self.new, self.held)} bonus issue of {self.security}", (
            "new",
            "held",
        )


@attrs.frozen(kw_only=True)
class Split(Subdivision):
    """Every `held` shares become `new`. Also a reverse split."""

    TOPIC, ORDER = "split.1", 80
    EXAMPLE = "NVDA --effective 2024-06-10 --new 10 --held 1"
    SYNONYMS = ("stock split", "share split")
    new: float
    held: float

    @property
    def multiplier(self) -> Fraction:
        return ratio(self.new, self.held)

    def terms(self) -> str:
        return f"{phrases.holding(self.held)} become{'s' * (self.held == 1)} {phrases.figure(self.new)}"

    def title(self) -> tuple[str, tuple[str, ...]]:
        return f"the {phrases.new_for_held(self.new, self.held)} split of {self.security}", ("new", "held")
