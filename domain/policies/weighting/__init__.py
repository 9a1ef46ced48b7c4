"""The weighting policies, which give each line that is held its factor."""

from . import equal_and_supplied, market_cap, price

__all__ = ["equal_and_supplied", "market_cap", "price"]
