"""Applies a day's facts one at a time."""

from ..facts import Fact
from .fact_effects import FactEffects, Parents
from .securities import AppliedFacts, Market


class Opening:
    def __init__(self, market: Market, today: AppliedFacts, parents: Parents) -> None:
        self.market, self.today, self.parents = market, today, parents

    def apply(self, fact: Fact) -> None:
        FactEffects(self.market, self.today, self.parents, fact).apply()

    def convert(self, fact: Fact, amount: float, source: str, _: str) -> float:
        return FactEffects(self.market, self.today, self.parents, fact).in_own_currency(amount, source)
