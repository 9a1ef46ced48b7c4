"""New share counts, floats and investability factors."""

import attrs

from . import phrases
from .fact import Effects, Fact, example


@attrs.frozen(kw_only=True)
class ShareChange(Fact):
    """The true number of shares changes. The parent series decides when indices follow."""

    TOPIC, ORDER, ROUTINE = "share_change.1", 100, True
    EXAMPLE = example("ACME", announced="2024-06-10", shares="1200000000")
    shares: int

    def apply(self, effects: Effects) -> None:
        effects.set_true_shares(self.shares)

    def terms(self) -> str:
        return f"it has {self.shares:,} shares, which indices take up when their parent series does"


@attrs.frozen(kw_only=True)
class FreeFloatChange(Fact):
    """The true float or foreign limit changes. The parent series decides when indices follow."""

    TOPIC, ORDER = "free_float_change.1", 100
    EXAMPLE = example("ACME", effective="2024-06-10", free_float="65%")
    NEEDS_ONE_OF = ("free_float", "foreign_limit")
    free_float: float | None = None
    foreign_limit: float | None = None

    def apply(self, effects: Effects) -> None:
        effects.set_true_float(self.free_float, self.foreign_limit)

    def terms(self) -> str:
        return phrases.new_values(self, self.NEEDS_ONE_OF)


@attrs.frozen(kw_only=True)
class WeightingChange(Fact):
    """Shares or investability as the parent series published them, in force at once."""

    TOPIC, ORDER = "weighting_change.1", 110
    EXAMPLE = example("ACME", effective="2024-06-24", investability="0.75")
    NEEDS_ONE_OF = ("shares", "investability")
    shares: int | None = None
    investability: float | None = None

    def apply(self, effects: Effects) -> None:
        effects.set_weighting(self.shares, self.investability)

    def terms(self) -> str:
        return f"{phrases.new_values(self, self.NEEDS_ONE_OF)}, in every index at once"
