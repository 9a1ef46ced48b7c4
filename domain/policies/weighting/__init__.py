"""The weighting policies, which give each line that is held its factor."""

from . import market_cap, price, target_weights

__all__ = ["market_cap", "price", "target_weights"]
